//! What the paper's two methods share: they know only the paper's model.

use super::Problem;
use crate::model::{Timing, TwoState};

/// A note on what the method called `name` leaves out of this problem, if anything.
pub(super) fn blind_spots(problem: &Problem, name: &str, knows_errors: bool) -> Option<String> {
    let (misfit, model) = (TwoState::try_from(&problem.model).err(), problem.nearest().model);
    let tests = model.tests;
    let errors = tests.false_positive + tests.false_negative > 0.0;
    let ignored: Vec<_> = [
        (misfit.is_some(), misfit.unwrap_or_default()),
        (model.spread().is_some(), "the contacts"),
        (errors && !knows_errors, "false results"),
        (tests.timing == Timing::Periodic, "periodic timing"),
        (tests.delay > 0.0, "the delay"),
        (!model.spells.are_exponential(), "the shape of the spells"),
    ]
    .into_iter()
    .filter_map(|(present, what)| present.then_some(what))
    .collect();
    let list = Some(ignored.join(", ")).filter(|list| !list.is_empty())?;
    Some(format!(
        "\"{name}\" plans on the paper's model, so it ignores {list}; compare policy.kind = \
         \"optimal\""
    ))
}
