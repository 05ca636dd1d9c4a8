//! One person with exponential spells, whose tests come one over the rate apart. The method is
//! Markov renewal: solve the chain embedded at the tests, and integrate over the gaps between them.
//!
//! Each test that is due is done with the chance u, the uptake. So the time from one test to the
//! next is a geometric number of gaps.

use super::integrals::{Decay, ExpectedAge, FlipRates, RightWrong, StretchShares};
use crate::model::{Averages, PerLag, PerState, Person, Tests, TestsDone};
use crate::theory::ages::Ages;

/// Both rates of `done` are above 0.
#[inline]
pub(super) fn averages(person: &Person, done: &TestsDone, tests: &Tests, ages: Ages) -> Averages {
    let lambda = person.infection_rate;
    let mu = person.recovery_rate;
    let p = tests.false_positive;
    let q = tests.false_negative;
    let uptake = person.uptake;

    // How fast the truth is forgotten, in the gap that follows each result.
    let screen_gap = uptake / done.screen_rate;
    let retest_gap = uptake / done.retest_rate;
    let screen_decay = Decay::new((lambda + mu) * screen_gap);
    let retest_decay = if retest_gap == screen_gap {
        screen_decay
    } else {
        Decay::new((lambda + mu) * retest_gap)
    };

    // The chance that a gap ends with a test, or else that the truth is forgotten in it.
    let renewal =
        |decay: Decay, gap: f64| uptake + (1.0 - uptake) * (lambda + mu) * gap * decay.mean;
    let screen_renewal = renewal(screen_decay, screen_gap);
    let retest_renewal = renewal(retest_decay, retest_gap);

    // The truth at successive tests is a two-state chain. These are its stationary weights.
    let screen_mixing = screen_decay.mean * screen_gap / screen_renewal;
    let retest_mixing = retest_decay.mean * retest_gap / retest_renewal;
    let healthy = mu * (q * screen_mixing + (1.0 - q) * retest_mixing);
    let infected = lambda * ((1.0 - p) * screen_mixing + p * retest_mixing);

    let after_negative = Gap {
        length: screen_gap,
        decay: screen_decay,
        weights: RightWrong { right: healthy * (1.0 - p), wrong: infected * q },
        rates: FlipRates { to_wrong: lambda, to_right: mu },
        repeat_error: q,
        uptake,
        renewal: screen_renewal,
    };
    let after_positive = Gap {
        length: retest_gap,
        decay: retest_decay,
        weights: RightWrong { right: infected * (1.0 - q), wrong: healthy * p },
        rates: FlipRates { to_wrong: mu, to_right: lambda },
        repeat_error: p,
        uptake,
        renewal: retest_renewal,
    };
    let per_time = 1.0 / (after_negative.time() + after_positive.time());

    let free = after_negative.shares(per_time, ages);
    let isolated = after_positive.shares(per_time, ages);
    Averages::from_shares(
        PerState {
            healthy: free.right,
            missed: free.wrong,
            stale: isolated.wrong,
            found: isolated.right,
        },
        PerLag { missed: free.age, stale: isolated.age },
        (healthy + infected) * per_time,
    )
}

/// The time until the next test is due, under the label of a given result.
struct Gap {
    length: f64,
    /// Of the memory of the truth at the test.
    decay: Decay,
    /// The stationary weights of tests that give this result rightly and wrongly.
    weights: RightWrong,
    /// At which changes of the truth make the label wrong and right.
    rates: FlipRates,
    /// The chance that the next test confirms a wrong label.
    repeat_error: f64,
    uptake: f64,
    /// The chance that the gap ends with a test, or else that the truth is forgotten in it.
    renewal: f64,
}

impl Gap {
    /// The time in such gaps, on the scale of the weights.
    #[inline]
    fn time(&self) -> f64 {
        self.weights.total() * self.length / self.uptake
    }

    /// The weights of all the gaps that begin with a right label and with a wrong one, whether at a
    /// test or at a refusal.
    #[inline]
    fn beginnings(&self) -> RightWrong {
        let Self { length, decay, weights, rates, uptake, renewal, .. } = *self;
        if uptake == 1.0 {
            return weights;
        }
        let refusals = weights.total() * (1.0 - uptake) / uptake;
        let forgotten = refusals * decay.mean * length;
        RightWrong {
            right: (weights.right + forgotten * rates.to_right) / renewal,
            wrong: (weights.wrong + forgotten * rates.to_wrong) / renewal,
        }
    }

    /// `per_time` turns weights into tests per unit time.
    #[inline]
    fn shares(&self, per_time: f64, ages: Ages) -> StretchShares {
        let Self { length, decay, rates, repeat_error, uptake, .. } = *self;
        let rates = rates.per(length);
        let begin = self.beginnings().map(|weight| weight * length * per_time);

        let age = ages.if_wanted(|| {
            let ExpectedAge { end, mean, survival } = ExpectedAge::new(rates);
            // Each refusal or wrong result hands the episode's age on to the next gap: a geometric
            // series.
            let handed_on = (1.0 - uptake) + uptake * repeat_error;
            let carried = handed_on * begin.dot(end) / (1.0 - handed_on * survival.end);
            length * (begin.dot(mean) + carried * survival.mean)
        });

        // What has forgotten how it began is right or wrong in proportion to the rates.
        let forgotten = begin.total() * decay.lost;
        StretchShares {
            right: begin.right * decay.mean + forgotten * rates.to_right,
            wrong: begin.wrong * decay.mean + forgotten * rates.to_wrong,
            age,
        }
    }
}
