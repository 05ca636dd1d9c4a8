//! Programmes that cannot work as their authors would expect.

use super::cause::Warning;
use super::isolation::endless_isolation;
use super::shortage::{foreseen_shortage, simulated_shortage};
use crate::programme::Chooser;
use crate::scenario::Point;
use crate::study::estimator::Estimator;

/// Those that are known before anything is planned.
pub(crate) fn foreseen_warnings(point: &Point) -> Vec<Warning> {
    let isolation = endless_isolation(point, point.policy.kind.tests_by_itself());
    isolation.into_iter().chain(foreseen_shortage(point)).collect()
}

/// Empty under a plan of rates.
pub(crate) fn programme_warnings(estimator: Estimator) -> Vec<Warning> {
    let point = &estimator.planned.point;
    let Some(protocol) = estimator.planned.programme().protocol() else { return Vec::new() };
    let isolation = endless_isolation(point, !matches!(protocol.chooser, Chooser::RulesAlone));
    let shortage = match estimator.totals {
        Some(_) => simulated_shortage(estimator),
        None => foreseen_shortage(point),
    };
    isolation.into_iter().chain(shortage).collect()
}
