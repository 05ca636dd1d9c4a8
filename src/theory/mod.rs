//! Exact values, as pure functions. Nothing here simulates, and no reported value is an
//! approximation.
//!
//! [`exact()`] gives the paper's formulas for one person. [`solve`](crate::solve) gives all that is
//! known about a whole scenario.

mod chain;
pub(crate) mod cluster;
mod exact;
mod general;
mod lags;
mod network;
mod periodic;
mod person;
mod phases;
pub(crate) mod poisson;
mod predict;
mod product;
mod spells;
mod start;
mod stationary;
#[cfg(test)]
mod tests;
mod timed;
mod transient;
mod two_state_integrals;

use crate::model::{Averages, Label, Model, Schedule, SteadyStart, TwoState};
pub use exact::{Exact, exact};
pub(crate) use general::{alone, nearest_chain};
pub(crate) use person::{Ages, averages, delayed};
pub(crate) use phases::Phases;
pub(crate) use predict::predict_briefly;
pub(crate) use transient::predict_outbreak;

/// The long run. `plan` has a settled schedule for each person.
pub(crate) fn predict(model: &Model, plan: &[Schedule]) -> Prediction {
    match TwoState::try_from(model) {
        Ok(model) => predict::two_state(&model, plan),
        Err(_) => general::predict(model, plan, network::WORK),
    }
}

/// The long run's means over people, as far as a small share of [`predict()`]'s work finds them.
pub(crate) fn means_briefly(model: &Model, plan: &[Schedule]) -> Averages {
    let people = match TwoState::try_from(model) {
        Ok(model) => match model.spread() {
            Some(contacts) => network::predict(&model, contacts, plan, network::WORK / 40).people,
            None => predict::independent(&model, plan, |_| true).people,
        },
        Err(_) if model.spread().is_some() => {
            general::predict(model, plan, network::WORK / 1000).people
        }
        Err(_) => general::predict(model, plan, network::WORK).people,
    };
    mean(&people)
}

/// The long run under daily lists, of which theory knows only what tests cannot change.
pub(crate) fn predict_illness(model: &Model) -> Prediction {
    let apart = Model {
        contacts: model.contacts.clone().filter(|_| model.spread().is_none()),
        ..model.clone()
    };
    let mut prediction =
        predict(&apart, &vec![Schedule::untested(Label::Healthy); model.people.len()]);
    prediction.keep_illness(model.spread().is_none());
    Prediction { start_is_exact: false, ..prediction }
}

/// Summed in chunks, so that rounding stays far below the margin of a bound.
pub(crate) fn mean(people: &[Averages]) -> Averages {
    let chunks = people.chunks(4096).map(|chunk| chunk.iter().copied().sum());
    chunks.sum::<Averages>().as_reported(people.len())
}

/// A start near the long run, found with little work.
pub(crate) fn start(model: &Model, plan: &[Schedule]) -> SteadyStart {
    match TwoState::try_from(model) {
        Ok(model) => predict::start(&model, plan),
        Err(_) => general::start(model, plan),
    }
}

/// All that theory knows about a model under a plan.
#[derive(Debug)]
pub(crate) struct Prediction {
    /// Each person's averages, NaN where unknown.
    pub people: Vec<Averages>,
    /// The share of contacts with both people infected, NaN where unknown or without contacts.
    pub both_infected: f64,
    /// For each `Lag`, the lengths at `Lag::QUANTILES`, NaN where unknown or without episodes.
    pub lags: [[f64; 3]; 2],
    /// Why some values are unknown, for the terminal. Empty when all are known.
    pub notes: Vec<String>,
    /// After a healthy start: for each bin, the means over people and the share of contacts both infected.
    pub timeline: Vec<(Averages, f64)>,
    pub start: SteadyStart,
    /// Whether `start` is the long run itself, so that it needs no warm-up.
    pub start_is_exact: bool,
}

impl Prediction {
    /// With nothing else known.
    fn of(people: Vec<Averages>) -> Self {
        let (notes, timeline, start) = Default::default();
        Self {
            people,
            both_infected: f64::NAN,
            lags: [[f64::NAN; 3]; 2],
            notes,
            timeline,
            start,
            start_is_exact: false,
        }
    }

    /// Forgets all about labels, and about the illness too unless it `is_known`.
    fn keep_illness(&mut self, is_known: bool) {
        for own in self.people.iter_mut().chain(self.timeline.iter_mut().map(|(mean, _)| mean)) {
            let Averages { infected, infections, .. } =
                if is_known { *own } else { Averages::UNKNOWN };
            *own = Averages { infected, infections, ..Averages::UNKNOWN };
        }
        (self.lags, self.notes) = ([[f64::NAN; 3]; 2], Vec::new());
    }
}
