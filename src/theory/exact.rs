//! The paper's formulas, for users of the library.

use super::two_state::poisson;
use crate::model::{Averages, Metric, Person, Schedule, Tests};
use crate::{Error, Result};

/// The long run of one person in the paper's model: no contacts, exponential spells, and tests at
/// random times whose results come at once.
///
/// Someone who is never tested has their schedule's fixed label, or else stays labelled healthy.
/// The person has each test that is asked for with the chance [`Person::uptake`].
///
/// # Errors
///
/// If `false_positive` (p) or `false_negative` (q) is below 0, or p + q is not below 1.
///
/// ```
/// use epilag::{Person, Schedule, theory};
///
/// // Infected a third of the time, and tested perfectly three times per unit time.
/// let person = Person::new(1.0, 2.0)?;
/// let exact = theory::exact(&person, &Schedule::new(3.0, 3.0)?, 0.0, 0.0)?;
/// assert!((exact.infected() - 1.0 / 3.0).abs() < 1e-12);
/// assert!((exact.delta(0.5) - 1.0 / 9.0).abs() < 1e-12);
/// # Ok::<(), epilag::Error>(())
/// ```
pub fn exact(
    person: &Person,
    schedule: &Schedule,
    false_positive: f64,
    false_negative: f64,
) -> Result<Exact> {
    let are_valid =
        false_positive >= 0.0 && false_negative >= 0.0 && false_positive + false_negative < 1.0;
    if !are_valid {
        return Err(Error::input(format!(
            "false_positive is {false_positive} and false_negative is {false_negative}; each must \
             be 0 or more, and their sum less than 1"
        )));
    }
    let tests = Tests { false_positive, false_negative, ..Tests::default() };
    Ok(Exact(poisson::averages(person, &schedule.done_by(person), &tests)))
}

/// One person's long-run averages, from [`exact`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Exact(Averages);

impl Exact {
    fn averages(&self) -> &Averages {
        let Self(averages) = self;
        averages
    }

    /// Δ1: the share of time infected and labelled healthy.
    pub fn missed(&self) -> f64 {
        self.averages().missed
    }

    /// Δ2: the share of time healthy and labelled infected.
    pub fn stale(&self) -> f64 {
        self.averages().stale
    }

    /// Δ = θ·missed + (1 − θ)·stale.
    pub fn delta(&self, theta: f64) -> f64 {
        self.averages().metric(Metric::Delta, theta)
    }

    /// Δ^e = missed + stale.
    pub fn delta_e(&self) -> f64 {
        self.missed() + self.stale()
    }

    /// Δ^s: the mean age of a wrong label, with 0 for a right one. It is infinite when a wrong
    /// label lasts for ever.
    pub fn delta_s(&self) -> f64 {
        self.averages().missed_age + self.averages().stale_age
    }

    /// The share of time infected.
    pub fn infected(&self) -> f64 {
        self.averages().infected
    }

    /// The share of time labelled infected.
    pub fn isolated(&self) -> f64 {
        self.averages().isolated
    }

    /// Tests done per unit time.
    pub fn tests(&self) -> f64 {
        self.averages().tests
    }
}
