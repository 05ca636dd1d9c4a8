//! Simpler models that stand in for one which theory cannot solve.

use super::phases::phase_count;
use crate::model::{
    Assay, Averages, Illness, Isolation, Markov, Mixing, Model, Schedule, Spell, Stage,
    SteadyStart, Timing, TwoState, Variation,
};
use crate::theory::mean_field;
use crate::theory::two_state::poisson;

/// The nearest model in which independent people have exact values: no spread, no factors, instant
/// Poisson tests, and spells of `most_phases` at most.
pub(crate) fn nearest_chain(model: &Model, most_phases: usize) -> Model {
    // Every field is named, so that a new one does not compile until it has a stand-in.
    let Model {
        people,
        groups,
        wards: _,
        illness,
        contacts: _,
        mixing: _,
        variation: _,
        assays: _,
        timing: _,
        isolation,
    } = model;
    let Assay { name: _, errors, delay: _, cost: _, pooling: _ } = model.default_assay();
    let Isolation { length, spell, leak } = *isolation;

    // An isolation of fixed length has an exact method of its own.
    let spell = if spell == Spell::Fixed { spell } else { nearest_erlang(spell, most_phases) };
    Model {
        people: people.clone(),
        groups: groups.clone(),
        wards: None,
        illness: with_spells(illness, |spell| nearest_erlang(spell, most_phases)),
        contacts: None,
        mixing: Mixing::default(),
        variation: Variation::default(),
        assays: [Assay::plain(errors.clone(), 0.0)].into(),
        timing: Timing::Poisson,
        isolation: Isolation { length, spell, leak },
    }
}

/// The spell itself if it has few enough phases, and otherwise the gamma of whole shape that comes
/// nearest to its variance.
fn nearest_erlang(spell: Spell, most_phases: usize) -> Spell {
    if phase_count(spell).is_some_and(|count| count <= most_phases) {
        return spell;
    }
    let variance = spell.second_moment() - 1.0;
    Spell::Gamma { shape: variance.recip().round().clamp(1.0, most_phases as f64) }
}

/// The illness with each stage's spell changed, and its mean as it was.
pub(super) fn with_spells(illness: &Illness, change: impl Fn(Spell) -> Spell) -> Illness {
    let changed = |stage: &Stage| Stage { spell: change(stage.spell), ..stage.clone() };
    Illness { stages: illness.stages.iter().map(changed).collect() }
}

/// The same people, of whom none infects another.
pub(crate) fn without_spread(model: &Model) -> Model {
    // Every field is named, so that a new one does not compile until it is decided whether it lets
    // tests change the illness. Spread is the only way, as isolation then prevents infections.
    let Model {
        people,
        groups,
        wards,
        illness,
        contacts,
        mixing: _,
        variation,
        assays,
        timing,
        isolation,
    } = model.clone();
    let Variation { infection, contacts: _, mixing: _, timetable: _, stays } = variation;
    Model {
        people,
        groups,
        wards,
        illness,
        // Contacts that pass nothing on are still pairs of people.
        contacts: contacts.filter(|_| !model.has_spread()),
        mixing: Mixing::default(),
        variation: Variation { infection, stays, ..Variation::default() },
        assays,
        timing,
        isolation,
    }
}

/// The same people with this `illness`, and no setting of tests or isolation that theory refuses.
/// If `model` has no spread, its illness runs as it does in this one when no one is tested.
pub(super) fn illness_only(model: &Model, illness: Illness) -> Model {
    let Model { assays, timing, .. } = nearest_chain(model, 1);
    let isolation = Isolation::AS_IN_PAPER;
    Model { illness, contacts: None, assays, timing, isolation, ..without_spread(model) }
}

/// The people of a model with spread, each on their own, if they have two states and no isolation
/// leaks. Spread then only adds to the rate at which the healthy and free are infected.
pub(super) fn two_state_people(model: &Model) -> Option<TwoState> {
    if !model.has_spread() || model.isolation.leak > 0.0 {
        return None;
    }
    TwoState::try_from(&Model { variation: Variation::default(), ..without_spread(model) }).ok()
}

/// The same, if they are also the paper's people.
pub(super) fn markov_people(model: &Model) -> Option<Markov> {
    Markov::try_from(&two_state_people(model)?).ok()
}

/// Everyone as the nearest two-state person would be. A warm-up does the rest.
pub(crate) fn approximate_start(model: &Model, plan: &[Schedule]) -> SteadyStart {
    start_given(model, plan, &[])
}

/// The same, but with the exact shares of those `people` whose averages are known.
pub(super) fn start_given(model: &Model, plan: &[Schedule], people: &[Averages]) -> SteadyStart {
    let nearest = model.nearest_two_state();
    let mut shares = Vec::with_capacity(plan.len());
    let mut unsolved = Vec::new();
    for (place, (person, schedule)) in nearest.people.iter().zip(plan).enumerate() {
        match people.get(place).filter(|averages| !averages.missed.is_nan()) {
            Some(averages) => shares.push(averages.shares()),
            None => {
                let done = model.nearest_tests_done(place, schedule);
                shares.push(poisson::shares(person, &done, &nearest.tests));
                unsolved.push(place as u32);
            }
        }
    }

    // Contacts alone, among people who have more than two states, are left to the warm-up.
    if !unsolved.is_empty() && (model.has_mixing() || two_state_people(model).is_some()) {
        mean_field::add_spread(model, plan, &unsolved, &mut shares);
    }
    SteadyStart { shares, joint: Vec::new() }
}
