//! One person with exponential spells, whose tests come one over the rate apart. The method is
//! Markov renewal: solve the chain embedded at the tests, and integrate over the gaps between them.

use super::integrals::{Decay, ExpectedAge, FlipRates, RightWrong, StretchShares};
use crate::model::{Averages, PerLag, PerState, Person, Schedule, Tests};
use crate::theory::ages::Ages;

/// Both rates of `schedule` are above 0.
#[inline]
pub(super) fn averages(
    person: &Person,
    schedule: &Schedule,
    tests: &Tests,
    ages: Ages,
) -> Averages {
    let lambda = person.infection_rate;
    let mu = person.recovery_rate;
    let p = tests.false_positive;
    let q = tests.false_negative;

    // How fast the truth is forgotten, in the gap that follows each result.
    let screen_gap = 1.0 / schedule.screen_rate;
    let retest_gap = 1.0 / schedule.retest_rate;
    let screen_decay = Decay::new((lambda + mu) * screen_gap);
    let retest_decay = if retest_gap == screen_gap {
        screen_decay
    } else {
        Decay::new((lambda + mu) * retest_gap)
    };

    // The truth at successive tests is a two-state chain. These are its stationary weights.
    let screen_mixing = screen_decay.mean * screen_gap;
    let retest_mixing = retest_decay.mean * retest_gap;
    let healthy = mu * (q * screen_mixing + (1.0 - q) * retest_mixing);
    let infected = lambda * ((1.0 - p) * screen_mixing + p * retest_mixing);

    let after_negative = Gap {
        length: screen_gap,
        decay: screen_decay,
        weights: RightWrong { right: healthy * (1.0 - p), wrong: infected * q },
        rates: FlipRates { to_wrong: lambda, to_right: mu },
        repeat_error: q,
    };
    let after_positive = Gap {
        length: retest_gap,
        decay: retest_decay,
        weights: RightWrong { right: infected * (1.0 - q), wrong: healthy * p },
        rates: FlipRates { to_wrong: mu, to_right: lambda },
        repeat_error: p,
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

/// The time from a test with a given result until the next test.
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
}

impl Gap {
    /// The time in such gaps, on the scale of the weights.
    #[inline]
    fn time(&self) -> f64 {
        self.weights.total() * self.length
    }

    /// `per_time` turns weights into tests per unit time.
    #[inline]
    fn shares(&self, per_time: f64, ages: Ages) -> StretchShares {
        let Self { length, decay, weights, rates, repeat_error } = *self;
        let rates = rates.per(length);
        let begin = weights.map(|weight| weight * length * per_time);

        let age = ages.if_wanted(|| {
            let ExpectedAge { end, mean, survival } = ExpectedAge::new(rates);
            // Each wrong result hands the episode's age on to the next gap: a geometric series.
            let carried = repeat_error * begin.dot(end) / (1.0 - repeat_error * survival.end);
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
