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
mod phased;
mod phases;
pub(crate) mod poisson;
mod predict;
mod prediction;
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
pub(crate) use prediction::{PredictedBin, Prediction, mean};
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
    prediction.forget_labels();
    if model.spread().is_some() {
        prediction.people.fill(Averages::UNKNOWN);
    }
    Prediction { start_is_exact: false, ..prediction }
}

/// A start near the long run, found with little work.
pub(crate) fn start(model: &Model, plan: &[Schedule]) -> SteadyStart {
    match TwoState::try_from(model) {
        Ok(model) => predict::start(&model, plan),
        Err(_) => general::start(model, plan),
    }
}
