//! Chooses, from the rates, how long a start that is not quite steady needs to become so.

use crate::model::{Model, NEGLIGIBLE_RATE, Person, Schedule, Spell, State, TwoState};
use crate::programme::Protocol;

/// Memories to wait: the start's error shrinks by e for each.
const LABEL_MEMORIES: f64 = 12.0;
/// More for spread, as infection that passes from person to person fades slower than one spell.
const SPREAD_MEMORIES: f64 = 40.0;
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
    pub fn choose(model: &Model, plan: &[Schedule], horizon: f64) -> Self {
        let nearest = model.nearest_two_state();
        let labels = nearest.people.iter().zip(plan).map(|(person, schedule)| {
            label_memory(&nearest, person, &model.nearest_schedule(schedule))
        });
        let needed = LABEL_MEMORIES * labels.fold(stage_memory(model), f64::max)
            + spread_time(&nearest, plan);
        let affordable = MOST_EVENTS * plan.len() as f64 / super::workload::event_rate(model, plan);
        let affordable = if affordable.is_finite() { affordable } else { 0.0 };
        Self { needed, length: needed.min(affordable.max(MOST_HORIZONS * horizon)) }
    }

    /// A list settles about as fast as equal rates of tests would.
    pub fn for_service(truth: &Model, protocol: &Protocol, horizon: f64) -> Self {
        let people = truth.people.len();
        let rate = (protocol.budget / people as f64).min(protocol.rounds.interval.recip());
        let alike = vec![Schedule::rates(rate, rate); people];
        let Self { needed, length } = Self::choose(truth, &alike, horizon);
        let affordable = (MOST_ROUNDS * protocol.rounds.interval).max(MOST_HORIZONS * horizon);
        Self { needed, length: length.min(affordable) }
    }
}

/// About how long stages remember how they began. Two states start in their long run.
fn stage_memory(model: &Model) -> f64 {
    if TwoState::try_from(model).is_ok() {
        return 0.0;
    }
    let memory = |run: &[Person]| {
        let stays = model.illness.stage_times(&run[0]).into_iter().zip(&*model.illness.stages);
        stays.map(|(time, stage)| time * (stage.spell.second_moment() / 2.0).max(1.0)).sum::<f64>()
    };
    // The time in each stage does not depend on how often a person is infected.
    let once_infected = |person: &Person| Person { infection_rate: 0.0, ..*person }.key();
    let runs = model.people.chunk_by(|a, b| once_infected(a) == once_infected(b));
    runs.map(memory).filter(|time| time.is_finite()).fold(0.0, f64::max)
        + model.isolation.length.unwrap_or(0.0)
}

/// A person's λ and μ, slowed where spells have a long tail.
fn forgetting_rates(model: &TwoState, person: &Person) -> (f64, f64) {
    let slowed = |rate: f64, spell: Spell| rate / (spell.second_moment() / 2.0).max(1.0);
    (
        slowed(person.infection_rate, model.spells.healthy),
        slowed(person.recovery_rate, model.spells.infected),
    )
}

/// About how long a person's label, and its age, remember how they began.
fn label_memory(model: &TwoState, person: &Person, schedule: &Schedule) -> f64 {
    if schedule.fixed_label.is_some() {
        return 0.0;
    }
    let (lambda, mu) = forgetting_rates(model, person);
    let [up0, up1, down0, down1] = model.tests.flip_rates(schedule).to_array();
    let (turn0, turn1) = (up0 + down0, up1 + down1);
    let slowest_mode =
        (lambda * turn1 + mu * turn0 + turn0 * turn1) / (lambda + mu + turn0 + turn1);
    // What never changes has nothing to forget.
    let rates =
        [slowest_mode, mu + up1, lambda + down0].into_iter().filter(|&rate| rate > NEGLIGIBLE_RATE);
    rates.map(f64::recip).fold(0.0, f64::max) + model.tests.delay
}

/// About how long the slowest cluster's epidemic takes to settle.
fn spread_time(model: &TwoState, plan: &[Schedule]) -> f64 {
    let Some(contacts) = model.spread() else { return 0.0 };
    let settling = |members: &[u32]| {
        let (mut memory, mut imports, mut onward, mut onward_squared) = (0.0, 0.0, 0.0, 0.0);
        for index in members.iter().map(|&member| member as usize) {
            let person = &model.people[index];
            let (lambda, mu) = forgetting_rates(model, person);
            let found = model.tests.flip_rate(&plan[index], State::Missed);
            let stopped = person.recovery_rate + (found.recip() + model.tests.delay).recip();
            let reach = contacts.rate * contacts.graph.strength(index);
            let infects = (reach / stopped).min(members.len() as f64);
            memory = f64::max(memory, (lambda + mu).recip());
            imports += person.infection_rate;
            (onward, onward_squared) = (onward + infects, onward_squared + infects * infects);
        }
        // An epidemic that can sustain itself must first wait for a case from outside.
        let first_import = if onward_squared > onward { 5.0 / imports } else { 0.0 };
        if imports > 0.0 { SPREAD_MEMORIES * memory + first_import } else { 0.0 }
    };
    let clusters = contacts.graph.clusters();
    clusters.iter().filter(|members| members.len() > 1).map(settling).fold(0.0, f64::max)
}
