//! The paired Student's t interval for the difference between two points. Replications of the same
//! number have common random numbers, so pairing them cancels much of the noise.

use super::estimate::Estimate;
use super::statistics::{EstimatedMean, Ratio, SampleSums, student_t};
use super::totals::RetainedReplication;
use crate::model::{Metric, Scoring, Statistic};

/// One point's side of a comparison.
pub(crate) struct PairedSample<'a> {
    /// In order.
    pub replications: &'a [RetainedReplication],
    pub scoring: &'a Scoring,
}

/// `ours` less `theirs`, over the replications in which both have a value. `theory` is the exact
/// difference, or NaN.
pub(crate) fn paired_difference(
    statistic: Statistic,
    ours: &PairedSample,
    theirs: &PairedSample,
    theory: f64,
) -> Estimate {
    let sums = SampleSums::of(differences(statistic, ours, theirs));
    let critical_value = student_t::critical_value(sums.count);
    Estimate::new(theory, EstimatedMean::new(sums, EstimatedMean::FINE_RESOLUTION), critical_value)
}

/// What `ours` costs more than `theirs`, before the price of infections, for each infection fewer.
/// `None` unless the replications give it a bounded interval.
pub(crate) fn cost_per_infection_averted(
    ours: &PairedSample,
    theirs: &PairedSample,
) -> Option<Ratio> {
    let extra_costs = differences(Statistic::CostBeforeInfections, ours, theirs);
    let averted = differences(Metric::Infections.into(), theirs, ours);
    Ratio::of_means(extra_costs, averted)
}

fn differences(
    statistic: Statistic,
    ours: &PairedSample,
    theirs: &PairedSample,
) -> impl Iterator<Item = f64> + Clone {
    let pairs = ours.replications.iter().zip(theirs.replications);
    pairs.filter_map(move |(our, their)| {
        Some(our.value(statistic, ours.scoring)? - their.value(statistic, theirs.scoring)?)
    })
}
