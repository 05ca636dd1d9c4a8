//! Calibrates the mean field to a measurement, with empirical Bayes shrinkage: noisy evidence on
//! one person is pulled towards everyone's.

use super::mean_field::MeanField;
use super::measure::Measurement;
use super::member::Source;

/// What everyone's correction is believed to be, before any evidence.
const POOLED_PRIOR: Prior = Prior { mean: 1.0, std_dev: 0.3 };
/// How far one person's correction is believed to lie from everyone's, as a share of it.
const PERSONAL_STD_DEV: f64 = 0.15;

/// Sets each person's correction so that the mean field, solved for the measured plan, explains the
/// infections that they caught from contacts.
pub(super) fn calibrate(mean_field: &mut MeanField, measured: &Measurement) {
    let people = 0..measured.people.len();
    let sources: Vec<_> = people
        .clone()
        .map(|person| mean_field.source_with(&mean_field.members[person], measured.shares(person)))
        .collect();
    let evidence: Vec<_> =
        people.map(|person| Evidence::on(person, mean_field, measured, &sources)).collect();

    let pooled = Evidence::pooled(&evidence).correction(POOLED_PRIOR);
    let prior = Prior { mean: pooled, std_dev: PERSONAL_STD_DEV * pooled };
    for (correction, own) in mean_field.corrections.iter_mut().zip(evidence) {
        // A correction of 0 marks a cluster that no infection enters.
        if *correction > 0.0 {
            *correction = own.correction(prior);
        }
    }
}

/// A belief about a correction.
#[derive(Clone, Copy)]
struct Prior {
    mean: f64,
    std_dev: f64,
}

/// Infections from contacts, per unit time.
#[derive(Default)]
struct Evidence {
    /// As measured.
    caught: f64,
    /// By the uncorrected mean field, from the measured sources.
    expected: f64,
    /// Of `caught`.
    variance: f64,
}

impl Evidence {
    fn on(
        person: usize,
        mean_field: &MeanField,
        measured: &Measurement,
        sources: &[Source],
    ) -> Self {
        let rates = mean_field.members[person].person;
        let infected = measured.people[person].infected;
        let exposure = mean_field.exposure_from(person, |other| sources[other]);
        let expected = measured.shares(person).healthy * exposure;

        // In the long run there are as many infections as recoveries. Some come from outside.
        let recoveries = rates.recovery_rate * infected;
        let caught = recoveries - rates.infection_rate * (1.0 - infected);
        let variance = 2.0 * recoveries.max(expected) / measured.time;
        if expected > 0.0 { Self { caught, expected, variance } } else { Self::default() }
    }

    fn pooled(everyone: &[Self]) -> Self {
        Self {
            caught: everyone.iter().map(|own| own.caught).sum(),
            expected: everyone.iter().map(|own| own.expected).sum(),
            variance: everyone.iter().map(|own| own.variance).sum(),
        }
    }

    /// The posterior mean of caught/expected, held to a plausible range.
    fn correction(&self, prior: Prior) -> f64 {
        let Self { caught, expected, variance } = *self;
        let signal = (prior.std_dev * expected) * (prior.std_dev * expected);
        let posterior =
            prior.mean + (caught / expected - prior.mean) * signal / (signal + variance);
        if posterior.is_finite() { posterior.clamp(0.1, 3.0) } else { prior.mean }
    }
}
