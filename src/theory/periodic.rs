//! One person with exponential spells, whose tests come one over the rate apart.

use super::person::Ages;
use super::two_state_integrals::{Ageing, Fading, dot};
use crate::model::{Averages, Person, Schedule, Tests};

/// Both rates of `schedule` are above 0.
#[inline]
pub(super) fn averages(
    person: &Person,
    schedule: &Schedule,
    tests: &Tests,
    ages: Ages,
) -> Averages {
    let (lambda, mu) = (person.infection_rate, person.recovery_rate);
    let (p, q) = (tests.false_positive, tests.false_negative);
    // Arrays of two are indexed by the label, unless they say otherwise.
    let gaps = [1.0 / schedule.screen_rate, 1.0 / schedule.retest_rate];
    let first = Fading::new((lambda + mu) * gaps[0]);
    let fading =
        [first, if gaps[0] == gaps[1] { first } else { Fading::new((lambda + mu) * gaps[1]) }];

    // The truth at successive tests is a two-state chain. These are its weights.
    let mixing = [fading[0].mean * gaps[0], fading[1].mean * gaps[1]];
    let healthy = mu * dot([q, 1.0 - q], mixing);
    let infected = lambda * dot([1.0 - p, p], mixing);
    // For each label, the weights of a test that gives it rightly and wrongly.
    let results = [[healthy * (1.0 - p), infected * q], [infected * (1.0 - q), healthy * p]];
    let given = results.map(|[right, wrong]| right + wrong);
    let per_time = 1.0 / dot(given, gaps);

    let under = |label: usize| {
        let (gap, Fading { mean, gone, .. }) = (gaps[label], fading[label]);
        let (spoil, mend, error) = [(lambda, mu, q), (mu, lambda, p)][label];
        let (spoil, mend) = (spoil * gap, mend * gap);
        let begin = results[label].map(|weight| weight * gap * per_time);
        let mixed = (begin[0] + begin[1]) * gone;
        let age = ages.if_wanted(|| {
            let ageing = Ageing::new(spoil, mend);
            // Each wrong result hands the episode's age on to the next gap.
            let carried = error * dot(begin, ageing.end) / (1.0 - error * ageing.survival.end);
            gap * (dot(begin, ageing.mean) + carried * ageing.survival.mean)
        });
        (begin[0] * mean + mixed * mend, begin[1] * mean + mixed * spoil, age)
    };
    let ((clear, missed, missed_age), (found, stale, stale_age)) = (under(0), under(1));
    let done = (healthy + infected) * per_time;
    Averages::from_shares(
        [clear, missed, stale, found].into(),
        crate::model::PerLag { missed: missed_age, stale: stale_age },
        done,
    )
}
