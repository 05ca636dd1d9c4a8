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

use crate::model::{Goal, Model, Outbreak, Rounds};
use crate::{Error, Result};
use adaptive::Prepared;
pub(crate) use bound::lower_bound;
pub(crate) use service::{Record, Service};
use std::fmt;
use std::sync::{Arc, OnceLock};
pub use view::{ListPolicy, View};

/// Who makes the list.
#[derive(Clone)]
pub(crate) enum Chooser {
    Adaptive,
    Rota,
    Custom(Arc<dyn ListPolicy>),
}

/// A list policy, prepared once for all its replications.
pub(crate) struct Lists {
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

impl Lists {
    /// `shows_beliefs` keeps them even for a policy that has no use for them.
    pub fn new(
        model: &Model,
        goal: &Goal,
        outbreak: Option<&Outbreak>,
        rounds: Rounds,
        chooser: Chooser,
        shows_beliefs: bool,
    ) -> Self {
        let (ranks, believes) = (
            matches!(chooser, Chooser::Adaptive),
            shows_beliefs || !matches!(chooser, Chooser::Rota),
        );
        Self {
            prepared: believes
                .then(|| adaptive::prepare(model, goal, outbreak, rounds.interval, ranks)),
            note: adaptive::simplifications(model).filter(|_| believes),
            model: model.clone(),
            budget: goal.budget.unwrap_or(0.0),
            rounds,
            chooser,
            failure: OnceLock::new(),
        }
    }

    pub fn check(&self) -> Result<()> {
        self.failure.get().cloned().map_or(Ok(()), Err)
    }
}

impl fmt::Debug for Lists {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lists").field("rounds", &self.rounds).finish_non_exhaustive()
    }
}
