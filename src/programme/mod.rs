//! Policies that choose a list of people in each round, within a hard capacity.
//!
//! A [`Service`] holds all that a health service has observed, and nothing else. The engine feeds
//! it simulated events, and `next` feeds it records.

mod adaptive;
mod bound;
mod classes;
mod grid;
mod service;
mod vectors;
mod view;

use crate::model::{AssumedModel, Goal, Model, Outbreak, Place, Rounds, Schedule};
use crate::{Error, Result};
use adaptive::Prepared;
pub(crate) use bound::lower_bound;
pub(crate) use service::{Record, Service};
use std::fmt;
use std::sync::{Arc, OnceLock};
pub use view::{ListPolicy, View};

/// How people are tested and labelled.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Programme<'a> {
    /// Each place is tested at the rates of its schedule, whatever is learnt of the others.
    Rates(&'a [Schedule]),
    /// A [`Service`] follows this protocol, and chooses whom to sample in each round.
    Service(&'a Protocol),
}

impl<'a> Programme<'a> {
    /// The tests that a place gets at a rate. A service has none: it asks for each sample.
    #[inline]
    pub fn schedule(self, place: Place) -> &'a Schedule {
        match self {
            Self::Rates(plan) => &plan[place],
            Self::Service(_) => &Schedule::UNSCHEDULED,
        }
    }

    /// `None` for a service.
    pub fn plan(self) -> Option<&'a [Schedule]> {
        match self {
            Self::Rates(plan) => Some(plan),
            Self::Service(_) => None,
        }
    }

    /// `None` for a plan of rates.
    #[inline]
    pub fn protocol(self) -> Option<&'a Protocol> {
        match self {
            Self::Rates(_) => None,
            Self::Service(protocol) => Some(protocol),
        }
    }
}

/// Who makes the list.
#[derive(Clone)]
pub(crate) enum Chooser {
    Adaptive,
    Rota,
    Custom(Arc<dyn ListPolicy>),
}

/// What a list policy is prepared for.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Simulation,
    /// A replay of records, which shows beliefs under any policy. The first `present` people are
    /// there for the list, and the rest count only for what they passed on before they left.
    Replay {
        present: usize,
    },
}

/// A list policy, prepared once for all its replications.
pub(crate) struct Protocol {
    pub model: Model,
    pub rounds: Rounds,
    pub budget: f64,
    pub chooser: Chooser,
    /// `None` when no one needs beliefs.
    prepared: Option<Box<dyn Prepared>>,
    /// Says so if beliefs use a simpler model than the scenario's.
    pub note: Option<String>,
    /// The first error of a custom policy, after which no more rounds are run.
    pub failure: OnceLock<Error>,
}

impl Protocol {
    pub fn new(
        model: &AssumedModel,
        goal: &Goal,
        outbreak: Option<&Outbreak>,
        rounds: Rounds,
        chooser: Chooser,
        purpose: Purpose,
    ) -> Self {
        let ranks = matches!(chooser, Chooser::Adaptive);
        let believes = !matches!((purpose, &chooser), (Purpose::Simulation, Chooser::Rota));
        let present = match purpose {
            Purpose::Simulation => model.people.len(),
            Purpose::Replay { present } => present,
        };
        Self {
            prepared: believes
                .then(|| adaptive::prepare(model, present, goal, outbreak, rounds.interval, ranks)),
            note: adaptive::simplifications(model).filter(|_| believes),
            model: Model::clone(model),
            budget: goal.budget.unwrap_or(0.0),
            rounds,
            chooser,
            failure: OnceLock::new(),
        }
    }

    /// The share of their time that a person is infected in the long run, if beliefs are kept.
    pub fn long_run_share(&self, who: usize) -> Option<f64> {
        Some(self.prepared.as_ref()?.long_run_share(&self.model, who))
    }

    pub fn check(&self) -> Result<()> {
        self.failure.get().cloned().map_or(Ok(()), Err)
    }
}

impl fmt::Debug for Protocol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Protocol").field("rounds", &self.rounds).finish_non_exhaustive()
    }
}
