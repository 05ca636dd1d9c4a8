//! Special cases of the general model. Closed forms and fast engines take only these types.
//!
//! Each conversion names every field that it reads, with no `..`, so that a new setting does not
//! compile until someone decides whether the special case can hold it.

use super::{
    Assay, Contacts, FIRST_STAGE, HEALTHY, Illness, Isolation, Model, Person, Schedule, Spell,
    Spells, Stage, Tests, Timing,
};
use std::sync::Arc;

/// The rate of recovery that stands for 0 in the nearest two-state model, which divides by it.
pub(crate) const NEVER: f64 = 1e-30;

/// People who are healthy or infected, stay, and are labelled by their latest result alone.
#[derive(Clone, Debug)]
pub(crate) struct TwoState {
    pub people: Arc<[Person]>,
    pub spells: Spells,
    pub contacts: Option<Contacts>,
    pub tests: Tests,
}

impl TwoState {
    pub fn spread(&self) -> Option<&Contacts> {
        self.contacts.as_ref().filter(|contacts| contacts.spread())
    }
}

impl TryFrom<&Model> for TwoState {
    /// What the model has that does not fit.
    type Error = &'static str;

    fn try_from(model: &Model) -> Result<Self, Self::Error> {
        let Model { people, illness: Illness { stages }, contacts, tests, isolation } = model;
        let Assay { errors, timing, delay } = tests;
        let Isolation { length, spell: _, leak } = *isolation;
        let ([healthy, infected], &[false_positive, false_negative]) = (&stages[..], &errors[..])
        else {
            return Err("the stages");
        };
        // A lone stage's rate is also everyone's recovery rate.
        let Stage { name: _, rate: _, spell, infected: _, infectiousness, reporting_rate, next } =
            infected;
        let stays = |&Person {
                         infection_rate: _,
                         recovery_rate: _,
                         turnover_rate,
                         arriving_infected: _,
                     }: &Person| turnover_rate == 0.0;
        let is_plain = *infectiousness == 1.0
            && next[..] == [(HEALTHY, 1.0)]
            && false_positive + false_negative < 1.0;
        let misfits = [
            (
                !is_plain
                    || people
                        .iter()
                        .any(|person| person.infection_rate + person.recovery_rate == 0.0),
                "the stages",
            ),
            (*reporting_rate > 0.0, "reports of symptoms"),
            (length.is_some(), "the length of isolation"),
            (leak > 0.0 && model.spread().is_some(), "leaky isolation"),
            (!people.iter().all(stays), "turnover"),
        ];
        match misfits.into_iter().find(|&(present, _)| present) {
            Some((_, misfit)) => Err(misfit),
            None => Ok(Self {
                people: people.clone(),
                spells: Spells { healthy: healthy.spell, infected: *spell },
                contacts: contacts.clone(),
                tests: Tests { false_positive, false_negative, timing: *timing, delay: *delay },
            }),
        }
    }
}

impl From<&TwoState> for Model {
    fn from(TwoState { people, spells, contacts, tests }: &TwoState) -> Self {
        let Tests { false_positive, false_negative, timing, delay } = *tests;
        Self {
            people: people.clone(),
            illness: (*spells).into(),
            contacts: contacts.clone(),
            tests: Assay { errors: [false_positive, false_negative].into(), timing, delay },
            isolation: Isolation::PAPERS,
        }
    }
}

/// The paper's model: [`TwoState`] people whose states form a Markov chain.
#[derive(Clone, Debug)]
pub(crate) struct Markov(TwoState);

impl TryFrom<&TwoState> for Markov {
    /// What the paper's model has and this one lacks.
    type Error = &'static str;

    fn try_from(model: &TwoState) -> Result<Self, Self::Error> {
        let TwoState { people: _, contacts: _, spells, tests } = model;
        let Tests { false_positive: _, false_negative: _, timing, delay } = *tests;
        match timing {
            _ if !spells.are_exponential() => Err("exponential spells"),
            Timing::Periodic => Err("Poisson tests"),
            _ if delay > 0.0 => Err("results with no delay"),
            Timing::Poisson => Ok(Self(model.clone())),
        }
    }
}

impl std::ops::Deref for Markov {
    type Target = TwoState;

    fn deref(&self) -> &TwoState {
        &self.0
    }
}

/// Approximations that size a run, start it and suggest plans. No result comes from them.
impl Model {
    /// The model itself if it has two states, and otherwise one with about its prevalence.
    pub fn nearest(&self) -> TwoState {
        TwoState::try_from(self).unwrap_or_else(|_| {
            let runs = self.people.chunk_by(|a, b| a == b);
            let people =
                runs.flat_map(|run| std::iter::repeat_n(self.nearest_person(&run[0]), run.len()));
            let Self { illness, tests, .. } = self;
            let infectiousness = illness
                .mean_while_infected(&self.people[0], |stage| illness.stages[stage].infectiousness);
            let false_positive = tests.errors[HEALTHY].min(0.9);
            let infected = if illness.stages.len() == 2 {
                illness.stages[FIRST_STAGE].spell
            } else {
                Spell::Exponential
            };
            TwoState {
                people: people.collect(),
                spells: Spells { healthy: illness.stages[HEALTHY].spell, infected },
                contacts: self
                    .contacts
                    .clone()
                    .map(|contacts| Contacts { rate: contacts.rate * infectiousness, ..contacts }),
                tests: Tests {
                    false_positive,
                    false_negative: self.false_negative().min(0.99 - false_positive),
                    timing: tests.timing,
                    delay: tests.delay,
                },
            }
        })
    }

    pub fn nearest_person(&self, person: &Person) -> Person {
        let times = self.illness.times(person);
        let [spared, infected] = [false, true].map(|infected| self.illness.total(&times, infected));
        let arrivals = person.turnover_rate * person.arriving_infected;
        let mut infection_rate = person.infection_rate + arrivals;
        if (spared + infected).is_finite() {
            infection_rate /=
                (1.0 + person.infection_rate * spared - arrivals * infected).max(1e-12);
        }
        Person::staying(infection_rate, infected.recip().max(NEVER))
    }

    /// The schedule under which a label would last about as long without a set length of isolation.
    pub fn nearest_schedule(&self, schedule: &Schedule) -> Schedule {
        Schedule {
            retest_rate: self.isolation.length.map_or(schedule.retest_rate, f64::recip),
            ..*schedule
        }
    }
}
