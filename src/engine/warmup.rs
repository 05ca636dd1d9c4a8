//! Chooses the warm-up (burn-in) that a start needs to become steady, as a multiple of the
//! relaxation times that the rates imply.

use super::workload::event_rate;
use crate::model::{
    Model, NEGLIGIBLE_RATE, Person, Place, Schedule, Spell, State, TestsDone, TwoState,
};
use crate::programme::Protocol;

/// Relaxation times to wait: the start's error shrinks by a factor of e in each.
const LABEL_RELAXATIONS: f64 = 12.0;
/// More for spread, as infection that passes from person to person fades slower than one spell.
const SPREAD_RELAXATIONS: f64 = 40.0;
/// Cases from outside to wait for, where an epidemic needs one to take off.
const IMPORTED_CASES: f64 = 5.0;

/// Periods to wait for, where rates repeat: a start knows only their means.
const CYCLES: f64 = 3.0;
/// The warm-up stops at this many horizons, or this many events a person, whichever is longer.
const MOST_HORIZONS: f64 = 10.0;
const MOST_EVENTS: f64 = 2_000.0;
/// Rounds are held even when nothing happens, so the events alone do not limit their work.
const MOST_ROUNDS: f64 = 50_000.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Warmup {
    /// What the rates call for.
    pub needed: f64,
    /// As much of it as is affordable.
    pub length: f64,
}

impl Warmup {
    pub fn is_short(&self) -> bool {
        self.length < self.needed
    }

    pub fn choose(model: &Model, plan: &[Schedule], horizon: f64) -> Self {
        let nearest = model.nearest_two_state();
        let label_times = plan.iter().enumerate().map(|(place, schedule)| {
            let done = model.nearest_tests_done(place, schedule);
            label_relaxation_time(&nearest, &nearest.people[place], &done)
        });
        let slowest = label_times.fold(stage_relaxation_time(model), f64::max);
        let needed = LABEL_RELAXATIONS * slowest
            + spread_settling_time(model, &nearest, plan)
            + CYCLES * model.variation.periods().fold(0.0, f64::max);

        let event_limit = MOST_EVENTS * plan.len() as f64 / event_rate(model, plan);
        let event_limit = if event_limit.is_finite() { event_limit } else { 0.0 };
        let affordable = event_limit.max(MOST_HORIZONS * horizon);
        Self { needed, length: needed.min(affordable) }
    }

    /// A service settles about as fast as equal rates of tests would, once its rules have run their
    /// course.
    pub fn for_service(truth: &Model, protocol: &Protocol, horizon: f64) -> Self {
        let people = truth.people.len();
        let interval = protocol.rounds.interval;
        let test_rate = (protocol.foreseen_samples() / people as f64).min(interval.recip());
        let equal_rates = vec![Schedule::rates(test_rate, test_rate); people];
        let Self { needed, length } = Self::choose(truth, &equal_rates, horizon);
        let stays = truth.people.iter().map(|person| person.turnover_rate.recip());
        let longest_stay = stays.fold(0.0, f64::max);
        let durations =
            protocol.rules.iter().map(|rule| rule.duration(&truth.assays, longest_stay));
        let longest_rule = durations.fold(0.0, f64::max);
        let for_rules = LABEL_RELAXATIONS * longest_rule;

        let affordable = (MOST_ROUNDS * interval).max(MOST_HORIZONS * horizon);
        Self { needed: needed + for_rules, length: (length + for_rules).min(affordable) }
    }
}

/// How many times longer than an exponential spell of the same mean a spell takes to be forgotten:
/// the mean time left in it, over its mean. Never less than 1.
fn tail_factor(spell: Spell) -> f64 {
    (spell.second_moment() / 2.0).max(1.0)
}

/// About how long stages depend on how they began. Two states start in their long run.
fn stage_relaxation_time(model: &Model) -> f64 {
    if TwoState::try_from(model).is_ok() {
        return 0.0;
    }

    // The time in each stage does not depend on how often a person is infected.
    let course_key = |person: &Person| Person { infection_rate: 0.0, ..*person }.key();
    let mut slowest: f64 = 0.0;
    for alike in model.people.chunk_by(|a, b| course_key(a) == course_key(b)) {
        let times = model.illness.stage_times(&alike[0]);
        let stages = times.iter().zip(&*model.illness.stages);
        let course: f64 = stages.map(|(time, stage)| time * tail_factor(stage.spell)).sum();
        if course.is_finite() {
            slowest = slowest.max(course);
        }
    }
    // An isolation that never ends has no time left to forget.
    slowest + model.isolation.length.filter(|length| length.is_finite()).unwrap_or(0.0)
}

/// A person's λ and μ, slowed where spells have a long tail.
struct EffectiveRates {
    infection: f64,
    recovery: f64,
}

impl EffectiveRates {
    fn new(model: &TwoState, person: &Person) -> Self {
        Self {
            infection: person.infection_rate / tail_factor(model.spells.healthy),
            recovery: person.recovery_rate / tail_factor(model.spells.infected),
        }
    }
}

/// About how long a person's label, and its age, depend on how they began.
fn label_relaxation_time(model: &TwoState, person: &Person, done: &TestsDone) -> f64 {
    if done.fixed_label.is_some() {
        return 0.0;
    }

    let EffectiveRates { infection, recovery } = EffectiveRates::new(model, person);
    let flips = model.tests.flip_rates(done);
    // The rates at which the label relaxes under each true state, and about the slower mode of the
    // two together.
    let while_healthy = flips.healthy + flips.stale;
    let while_infected = flips.missed + flips.found;
    let slowest_mode =
        (infection * while_infected + recovery * while_healthy + while_healthy * while_infected)
            / (infection + recovery + while_healthy + while_infected);
    let missed_ends = recovery + flips.missed;
    let stale_ends = infection + flips.stale;

    // What never changes needs no time to settle.
    let rates = [slowest_mode, missed_ends, stale_ends].into_iter();
    let times = rates.filter(|&rate| rate > NEGLIGIBLE_RATE).map(f64::recip);
    times.fold(0.0, f64::max) + model.tests.delay
}

/// About how long the slowest cluster's epidemic takes to settle.
fn spread_settling_time(model: &Model, nearest: &TwoState, plan: &[Schedule]) -> f64 {
    if !model.has_spread() {
        return 0.0;
    }
    let mixing_scale = model.nearest_mixing_scale();
    let meeting_rate = |place: Place| {
        let along_contacts =
            nearest.spread().map_or(0.0, |contacts| contacts.rate * contacts.graph.strength(place));
        along_contacts + mixing_scale * model.mixing_rate(place)
    };

    let clusters = model.clusters();
    let with_others = clusters.iter().filter(|members| members.len() > 1);
    with_others
        .map(|members| cluster_settling_time(nearest, plan, meeting_rate, members))
        .fold(0.0, f64::max)
}

fn cluster_settling_time(
    model: &TwoState,
    plan: &[Schedule],
    meeting_rate: impl Fn(Place) -> f64,
    members: &[u32],
) -> f64 {
    let mut relaxation_time: f64 = 0.0;
    let mut import_rate = 0.0;
    let mut onward_sum = 0.0;
    let mut onward_squares = 0.0;
    for &member in members {
        let index = member as usize;
        let person = &model.people[index];
        let rates = EffectiveRates::new(model, person);
        relaxation_time = relaxation_time.max((rates.infection + rates.recovery).recip());
        import_rate += person.infection_rate;

        // The people whom this one would infect before they recover or are isolated.
        let detection_rate = model.tests.flip_rate(&plan[index].done_by(person), State::Missed);
        let isolation_rate = (detection_rate.recip() + model.tests.delay).recip();
        let onward = (meeting_rate(index) / (person.recovery_rate + isolation_rate))
            .min(members.len() as f64);
        onward_sum += onward;
        onward_squares += onward * onward;
    }
    if import_rate == 0.0 {
        return 0.0;
    }

    // The reproduction number on a network is about Σ onward² / Σ onward. An epidemic that can
    // sustain itself must first wait for a case from outside.
    let sustains_itself = onward_squares > onward_sum;
    let wait_for_import = if sustains_itself { IMPORTED_CASES / import_rate } else { 0.0 };
    SPREAD_RELAXATIONS * relaxation_time + wait_for_import
}
