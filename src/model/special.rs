//! Special cases of the general model. Closed forms and fast engines take only these types.
//!
//! Each conversion takes every part of the model apart, with no `..`, so that a new setting does
//! not compile until someone decides whether the special case can hold it.

use super::{
    Assay, AssayId, Branch, Contacts, HEALTHY, Illness, Isolation, Mixing, Model, PerState, Person,
    Spell, Spells, Stage, State, TestsDone, Timing, Variation,
};
use std::ops::Deref;
use std::sync::Arc;

/// People who are healthy or infected, stay, and are labelled by their latest result alone.
#[derive(Clone, Debug)]
pub(crate) struct TwoState {
    pub people: Arc<[Person]>,
    pub spells: Spells,
    pub contacts: Option<Contacts>,
    pub tests: Tests,
}

impl TwoState {
    /// The contacts, if any infection can pass along them.
    pub fn spread(&self) -> Option<&Contacts> {
        self.contacts.as_ref().filter(|contacts| contacts.can_transmit())
    }
}

impl TryFrom<&Model> for TwoState {
    /// What the model has that does not fit, in the words of a message.
    type Error = &'static str;

    fn try_from(model: &Model) -> Result<Self, Self::Error> {
        // Groups and the rates of mixing matter only if any two people mix.
        let Model {
            people,
            groups: _,
            wards,
            illness,
            contacts,
            mixing: _,
            variation,
            assays,
            timing,
            isolation,
        } = model;

        if wards.is_some() {
            return Err("stays");
        }
        let Illness { stages } = illness;
        let [healthy, infected] = &stages[..] else { return Err(STAGES) };
        let tests = two_state_tests(assays, *timing)?;
        if people.iter().any(never_changes) {
            return Err(STAGES);
        }
        let spells = Spells { healthy: healthy_spell(healthy), infected: only_spell(infected)? };

        // The spell of an isolation matters only if it has a length.
        let Isolation { length, spell: _, leak } = *isolation;
        if length.is_some() {
            return Err("the length of isolation");
        }
        if leak > 0.0 && model.has_spread() {
            return Err("leaky isolation");
        }
        if people.iter().any(has_turnover) {
            return Err("turnover");
        }
        if model.has_mixing() {
            return Err("mixing");
        }
        // Infection from outside has the susceptibility in its rate.
        if model.has_spread() && people.iter().any(|person| person.susceptibility != 1.0) {
            return Err("susceptibility");
        }
        let Variation {
            infection: None,
            contacts: None,
            mixing: None,
            timetable: None,
            stays: None,
        } = variation
        else {
            return Err("factors and the times of contacts");
        };

        let contacts = contacts
            .as_ref()
            .map(|Contacts { rate, graph }| Contacts { rate: *rate, graph: graph.clone() });
        Ok(Self { people: people.clone(), spells, contacts, tests })
    }
}

/// Only `[stages]` can state most of what the two-state model lacks.
const STAGES: &str = "the stages";

fn two_state_tests(assays: &[Assay], timing: Timing) -> Result<Tests, &'static str> {
    // Prices change no event. Only a service pools samples or uses the other assays.
    let Assay { name: _, errors, delay, cost: _, pooling: _ } = &assays[AssayId::DEFAULT.index()];
    match errors[..] {
        [false_positive, false_negative] if false_positive + false_negative < 1.0 => {
            Ok(Tests { false_positive, false_negative, timing, delay: *delay })
        }
        _ => Err(STAGES),
    }
}

/// The rest is the same in every illness: see [`Stage::healthy`].
fn healthy_spell(healthy: &Stage) -> Spell {
    let Stage {
        name: _,
        rate: _,
        spell,
        infected: _,
        infectiousness: _,
        reporting_rate: _,
        next: _,
    } = healthy;
    *spell
}

/// The spell of an illness's only stage, if that stage is the paper's "infected".
fn only_spell(stage: &Stage) -> Result<Spell, &'static str> {
    // An only stage is always infected, and its rate is also everyone's recovery rate.
    let Stage { name: _, rate: _, spell, infected: _, infectiousness, reporting_rate, next } =
        stage;
    if *infectiousness != 1.0 || next[..] != [Branch::certain(HEALTHY)] {
        return Err(STAGES);
    }
    if *reporting_rate > 0.0 {
        return Err("reports of symptoms");
    }
    Ok(*spell)
}

fn never_changes(person: &Person) -> bool {
    person.infection_rate + person.recovery_rate == 0.0
}

fn has_turnover(person: &Person) -> bool {
    // Who arrives matters only if anyone does. Uptake only thins the tests: see `TestsDone`.
    let Person {
        infection_rate: _,
        recovery_rate: _,
        turnover_rate,
        arriving_infected: _,
        susceptibility: _,
        uptake: _,
    } = *person;
    turnover_rate != 0.0
}

impl From<&TwoState> for Model {
    fn from(model: &TwoState) -> Self {
        let TwoState { people, spells, contacts, tests } = model;
        let Tests { false_positive, false_negative, timing, delay } = *tests;
        let assay = Assay::plain([false_positive, false_negative].into(), delay);
        Self {
            people: people.clone(),
            groups: None,
            wards: None,
            illness: (*spells).into(),
            contacts: contacts.clone(),
            mixing: Mixing::default(),
            variation: Variation::default(),
            assays: [assay].into(),
            timing,
            isolation: Isolation::AS_IN_PAPER,
        }
    }
}

/// The one assay of a [`TwoState`] model, with its timing. The default is the paper's: perfect, at
/// random times, and instant.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Tests {
    /// p. With q it sums to less than 1.
    pub false_positive: f64,
    /// q.
    pub false_negative: f64,
    pub timing: Timing,
    /// Time from sample to result.
    pub delay: f64,
}

impl Tests {
    /// The chance that a test of someone in `state` contradicts their label.
    pub fn flip_chance(&self, state: State) -> f64 {
        match state {
            State::Healthy => self.false_positive,
            State::Missed => 1.0 - self.false_negative,
            State::Stale => 1.0 - self.false_positive,
            State::Found => self.false_negative,
        }
    }

    /// The rate at which instant Poisson tests change the label of someone in `state`.
    pub fn flip_rate(&self, done: &TestsDone, state: State) -> f64 {
        done.rate(state.labelled()) * self.flip_chance(state)
    }

    pub fn flip_rates(&self, done: &TestsDone) -> PerState {
        PerState::from_fn(|state| self.flip_rate(done, state))
    }

    /// Whether tests come at random times and their results at once.
    pub fn are_instant_poisson(&self) -> bool {
        self.timing == Timing::Poisson && self.delay == 0.0
    }
}

/// The paper's model: [`TwoState`] people whose states form a Markov chain with constant rates.
#[derive(Clone, Debug)]
pub(crate) struct Markov(TwoState);

impl TryFrom<&TwoState> for Markov {
    /// What the paper's model has and this one lacks, in the words of a message.
    type Error = &'static str;

    fn try_from(model: &TwoState) -> Result<Self, Self::Error> {
        let TwoState { people: _, spells, contacts, tests } = model;
        let Spells { healthy, infected } = *spells;
        let Tests { false_positive: _, false_negative: _, timing, delay } = *tests;
        // A constant rate on a fixed graph keeps the chain Markov.
        let (None | Some(Contacts { rate: _, graph: _ })) = contacts;

        if healthy != Spell::Exponential || infected != Spell::Exponential {
            return Err("exponential spells");
        }
        match timing {
            Timing::Periodic => Err("Poisson tests"),
            Timing::Poisson if delay > 0.0 => Err("results with no delay"),
            Timing::Poisson => Ok(Self(model.clone())),
        }
    }
}

impl Deref for Markov {
    type Target = TwoState;

    fn deref(&self) -> &TwoState {
        &self.0
    }
}
