//! One independent person: which formula applies, and what is exact when none does.

use super::{periodic, poisson, spells};
use crate::model::{
    Averages, Label, PerLag, PerState, Person, Schedule, Spell, Spells, Tests, TestsDone, Timing,
};
use crate::theory::ages::Ages;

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
    let averages = all_but_infections(person, &schedule.done_by(person), spells, tests, ages);
    Averages { infections: person.incidence(), ..averages }
}

#[inline]
fn all_but_infections(
    person: &Person,
    done: &TestsDone,
    spells: &Spells,
    tests: &Tests,
    ages: Ages,
) -> Averages {
    // Every field is named, so that a new one does not compile until a formula is chosen for it.
    let Tests { false_positive: _, false_negative: _, timing, delay } = *tests;

    if done.screen_rate == 0.0 || done.retest_rate == 0.0 {
        return match final_label(person, done, spells, tests) {
            Some(label) => with_final_label(person, done, spells, label),
            None => without_a_formula(person, done, tests),
        };
    }

    let is_memoryless = spells.are_exponential() || truth_is_constant(person);
    let instant = match timing {
        Timing::Poisson if is_memoryless => poisson::averages(person, done, tests),
        Timing::Poisson => spells::averages(&person.plannable(), done, spells, tests, ages),
        Timing::Periodic if is_memoryless => periodic::averages(person, done, tests, ages),
        Timing::Periodic => return without_a_formula(person, done, tests),
    };
    if delay == 0.0 {
        return instant;
    }

    let has_one_rate = done.screen_rate == done.retest_rate;
    let is_never_wrong = instant.missed + instant.stale == 0.0;
    if truth_is_constant(person) && (has_one_rate || is_never_wrong) {
        instant
    } else if has_one_rate && is_memoryless {
        delayed(instant, person, delay)
    } else {
        without_a_formula(person, done, tests)
    }
}

/// Whether the person is healthy for good or infected for good, in the long run.
pub(super) fn truth_is_constant(person: &Person) -> bool {
    person.infection_rate == 0.0 || person.recovery_rate == 0.0
}

/// One less the prevalence, but with no digits lost when that is near 1.
fn healthy_share(person: &Person) -> f64 {
    person.recovery_rate / (person.infection_rate + person.recovery_rate)
}

/// The label that an independent person ends up with for good, if a test rate of 0 gives one.
pub(super) fn final_label(
    person: &Person,
    done: &TestsDone,
    spells: &Spells,
    tests: &Tests,
) -> Option<Label> {
    if done.screen_rate == 0.0 {
        return Some(done.fixed_label.unwrap_or(Label::Healthy));
    }
    if done.retest_rate > 0.0 {
        return None;
    }

    // The person is screened but never retested, so the first positive result is final.
    if tests.false_positive > 0.0 || person.recovery_rate == 0.0 {
        return Some(Label::Infected);
    }
    if person.infection_rate == 0.0 {
        return Some(Label::Healthy);
    }
    // Periodic tests can fall in step with fixed spells, and never meet an infection.
    let spells_are_fixed = spells.healthy == Spell::Fixed && spells.infected == Spell::Fixed;
    (tests.timing == Timing::Poisson || !spells_are_fixed).then_some(Label::Infected)
}

/// Under a label that never changes, every spell of one kind is a whole episode of a wrong label.
fn with_final_label(person: &Person, done: &TestsDone, spells: &Spells, label: Label) -> Averages {
    let healthy = healthy_share(person);
    let infected = person.prevalence();

    let mut shares = PerState::default();
    let mut ages = PerLag::default();
    match label {
        Label::Healthy => {
            shares.healthy = healthy;
            shares.missed = infected;
            ages.missed = renewal_age(infected, spells.infected, person.recovery_rate);
        }
        Label::Infected => {
            shares.stale = healthy;
            shares.found = infected;
            ages.stale = renewal_age(healthy, spells.healthy, person.infection_rate);
        }
    }

    let is_labelled = label == Label::Infected;
    let averages = Averages::from_shares(shares, ages, done.rate(is_labelled));
    Averages { isolated: f64::from(is_labelled), ..averages }
}

/// The mean age of spells that end at `rate` and take `time_share` of all time, with 0 outside
/// them. Within a spell of length L it is `E[L²] / 2E[L]`.
fn renewal_age(time_share: f64, spell: Spell, rate: f64) -> f64 {
    time_share * spell.second_moment() / (2.0 * rate)
}

/// The averages when results take `delay`, from those when they are `instant`. With one rate of
/// tests, the label is the instant label of `delay` ago, and the truth has moved on since.
pub(crate) fn delayed(instant: Averages, person: &Person, delay: f64) -> Averages {
    let healthy = healthy_share(person);
    let infected = person.prevalence();
    let free = (healthy - instant.stale).max(0.0) + instant.missed;

    // With this chance the truth has been drawn afresh, independently of the label.
    let forgotten = -libm::expm1(-(person.infection_rate + person.recovery_rate) * delay);
    let blend = |as_was: f64, by_chance: f64| as_was * (1.0 - forgotten) + by_chance * forgotten;
    Averages {
        missed: blend(instant.missed, infected * free),
        stale: blend(instant.stale, healthy * instant.isolated),
        missed_age: f64::NAN,
        stale_age: f64::NAN,
        ..instant
    }
}

/// What holds for any spells and timing: tests do not change the truth, and at one rate they
/// sample it without bias.
fn without_a_formula(person: &Person, done: &TestsDone, tests: &Tests) -> Averages {
    let infected = person.prevalence();
    let mut known = Averages { infected, ..Averages::UNKNOWN };
    if done.screen_rate == done.retest_rate {
        known.isolated =
            healthy_share(person) * tests.false_positive + infected * (1.0 - tests.false_negative);
        known.tests = done.screen_rate;
    }
    known
}
