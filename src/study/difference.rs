//! The paired Student's t interval for the difference between two points. Replications of the same
//! number have common random numbers, so pairing them cancels much of the noise.

use super::estimate::Estimate;
use super::statistics::{EstimatedMean, SampleSums, compensated_sum, student_t};
use super::totals::RetainedReplication;
use crate::model::{Scoring, Statistic};

/// One point's side of a comparison.
pub(crate) struct PairedSample<'a> {
    /// In order.
    pub replications: &'a [RetainedReplication],
    pub scoring: &'a Scoring,
    /// The exact value of the statistic that is compared.
    pub theory: Option<f64>,
}

/// `ours` less `theirs`, over the replications in which both have a value.
pub(crate) fn paired_difference(
    statistic: Statistic,
    ours: &PairedSample,
    theirs: &PairedSample,
) -> Estimate {
    let pairs = ours.replications.iter().zip(theirs.replications);
    let differences = pairs.filter_map(|(our, their)| {
        Some(our.value(statistic, ours.scoring)? - their.value(statistic, theirs.scoring)?)
    });

    let count = differences.clone().count() as u32;
    let sum = compensated_sum(differences.clone());
    let deviations = differences.map(|difference| difference - sum / f64::from(count));
    let squared_deviations = compensated_sum(deviations.map(|deviation| deviation * deviation));
    let sums = SampleSums { count, sum, squared_deviations };

    let mean = EstimatedMean::new(sums, EstimatedMean::FINE_RESOLUTION);
    let theory = ours.theory.unwrap_or(f64::NAN) - theirs.theory.unwrap_or(f64::NAN);
    Estimate::new(theory, mean, student_t::critical_value(count))
}
