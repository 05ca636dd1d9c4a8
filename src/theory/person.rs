//! One independent person: which formula applies, and what is exact when none does.

use super::{periodic, poisson, spells};
use crate::model::{
    Averages, Goal, Label, Objective, Person, Schedule, Spell, Spells, Tests, Timing,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ages {
    Wanted,
    Skipped,
}

impl Ages {
    pub fn for_goal(goal: &Goal) -> Self {
        if goal.objective == Objective::DeltaS { Self::Wanted } else { Self::Skipped }
    }

    pub fn if_wanted(self, age: impl FnOnce() -> f64) -> f64 {
        if self == Self::Wanted { age() } else { f64::NAN }
    }
}

/// The long run of one independent person, as reached from a healthy start: exact where known and
/// NaN where not. An age is infinite where a wrong label lasts for ever. Skipping the ages saves
/// most of the time under periodic tests and other spells.
#[inline]
pub(crate) fn averages(
    person: &Person,
    schedule: &Schedule,
    spells: &Spells,
    tests: &Tests,
    ages: Ages,
) -> Averages {
    Averages { infections: person.incidence(), ..labels(person, schedule, spells, tests, ages) }
}

#[inline]
fn labels(
    person: &Person,
    schedule: &Schedule,
    spells: &Spells,
    tests: &Tests,
    ages: Ages,
) -> Averages {
    if schedule.screen_rate == 0.0 || schedule.retest_rate == 0.0 {
        return match final_label(person, schedule, spells, tests) {
            Some(label) => with_final_label(person, schedule, spells, label),
            None => whatever_the_model(person, schedule, tests),
        };
    }
    let memoryless = spells.are_exponential() || truth_is_constant(person);
    let instant = match (tests.timing, memoryless) {
        (Timing::Poisson, true) => poisson::averages(person, schedule, tests),
        (Timing::Periodic, true) => periodic::averages(person, schedule, tests, ages),
        (Timing::Poisson, false) => {
            spells::averages(&person.plannable(), schedule, spells, tests, ages)
        }
        (Timing::Periodic, false) => return whatever_the_model(person, schedule, tests),
    };
    if tests.delay == 0.0 {
        return instant;
    }
    let one_rate = schedule.screen_rate == schedule.retest_rate;
    if truth_is_constant(person) && (one_rate || instant.missed + instant.stale == 0.0) {
        instant
    } else if one_rate && memoryless {
        delayed(instant, person, tests.delay)
    } else {
        whatever_the_model(person, schedule, tests)
    }
}

pub(super) fn truth_is_constant(person: &Person) -> bool {
    person.infection_rate == 0.0 || person.recovery_rate == 0.0
}

/// The label that an independent person ends up with for good, if a test rate of 0 gives one.
pub(super) fn final_label(
    person: &Person,
    schedule: &Schedule,
    spells: &Spells,
    tests: &Tests,
) -> Option<Label> {
    if schedule.screen_rate == 0.0 {
        return Some(schedule.fixed_label.unwrap_or(Label::Healthy));
    }
    if schedule.retest_rate > 0.0 {
        return None;
    }
    if tests.false_positive > 0.0 || person.recovery_rate == 0.0 {
        return Some(Label::Infected);
    }
    if person.infection_rate == 0.0 {
        return Some(Label::Healthy);
    }
    // Periodic tests can fall in step with fixed spells, and never meet an infection.
    let clockwork = spells.healthy == Spell::Fixed && spells.infected == Spell::Fixed;
    (tests.timing == Timing::Poisson || !clockwork).then_some(Label::Infected)
}

/// Every spell of one kind is a whole episode of a wrong label.
fn with_final_label(
    person: &Person,
    schedule: &Schedule,
    spells: &Spells,
    label: Label,
) -> Averages {
    let (lambda, mu) = (person.infection_rate, person.recovery_rate);
    let (healthy, infected) = (mu / (lambda + mu), lambda / (lambda + mu));
    let age = |share: f64, spell: Spell, rate: f64| share * spell.second_moment() / (2.0 * rate);
    let (shares, ages) = match label {
        Label::Healthy => {
            ([healthy, infected, 0.0, 0.0], [age(infected, spells.infected, mu), 0.0])
        }
        Label::Infected => {
            ([0.0, 0.0, healthy, infected], [0.0, age(healthy, spells.healthy, lambda)])
        }
    };
    let isolated = f64::from(label == Label::Infected);
    let done = schedule.rate(label == Label::Infected);
    Averages {
        isolated,
        ..Averages::from_shares(
            shares.into(),
            crate::model::PerLag { missed: ages[0], stale: ages[1] },
            done,
        )
    }
}

/// With one rate, the label is the instant label of `delay` ago, and the truth has moved on since.
pub(crate) fn delayed(instant: Averages, person: &Person, delay: f64) -> Averages {
    let (lambda, mu) = (person.infection_rate, person.recovery_rate);
    let (healthy, infected) = (mu / (lambda + mu), lambda / (lambda + mu));
    let forgotten = -libm::expm1(-(lambda + mu) * delay);
    let free = (healthy - instant.stale).max(0.0) + instant.missed;
    let blend = |now: f64, by_chance: f64| now * (1.0 - forgotten) + by_chance * forgotten;
    Averages {
        missed: blend(instant.missed, infected * free),
        stale: blend(instant.stale, healthy * instant.isolated),
        missed_age: f64::NAN,
        stale_age: f64::NAN,
        ..instant
    }
}

/// Tests do not change the truth, and at one rate they sample it without bias.
fn whatever_the_model(person: &Person, schedule: &Schedule, tests: &Tests) -> Averages {
    let (lambda, mu) = (person.infection_rate, person.recovery_rate);
    let (healthy, infected) = (mu / (lambda + mu), lambda / (lambda + mu));
    let mut known = Averages { infected, ..Averages::UNKNOWN };
    if schedule.screen_rate == schedule.retest_rate {
        known.isolated = healthy * tests.false_positive + infected * (1.0 - tests.false_negative);
        known.tests = schedule.screen_rate;
    }
    known
}
