//! Rules that need more tests than there are.

use super::cause::{Cause, Warning};

use crate::model::{Demand, TimeUnit};
use crate::scenario::Point;
use crate::study::estimator::Estimator;
use crate::study::rules::{Waits, rule_results};
use crate::text::{percent, quoted, rounded};

/// Demand counts as more than the budget from this many times it.
const OVER_BUDGET: f64 = 1.01;
/// Rules that fill this share of all places could use more.
const ALL_PLACES: f64 = 0.98;
/// A rule is held up if more than this share of its samples are put off.
const OFTEN_PUT_OFF: f64 = 0.05;

const FIX: &str = "raise policy.budget, test less often, or put what matters most first in \
                   policy.rules";

/// From the demand that is known without a simulation.
pub(super) fn foreseen_shortage(point: &Point) -> Option<Warning> {
    let budget = point.goal.budget.filter(|_| !point.policy.rules.is_empty())?;
    let demand = Demand::of(&point.policy.rules, &point.truth, &point.policy.rounds).places;
    let period = point.time_unit.map_or("unit time", TimeUnit::name);
    (demand > OVER_BUDGET * budget).then(|| {
        Cause::ShortOfTests.warning(format!(
            "the rules need more tests than there are: while no one is isolated, routine and \
             arrival tests alone come to about {} per {period}, and the budget is {}; {FIX}",
            rounded(demand),
            rounded(budget)
        ))
    })
}

/// From the samples that were put off.
pub(super) fn simulated_shortage(estimator: Estimator) -> Option<Warning> {
    let point = &estimator.planned.point;
    let budget = point.goal.budget?;

    let mut places = 0.0;
    let mut held_up: Vec<(&str, Waits)> = Vec::new();
    for result in rule_results(estimator).iter().filter(|result| result.source.rule.is_some()) {
        let yields = result.yields?;
        places += yields.places;
        let waits = yields.waits.filter(|waits| waits.put_off > OFTEN_PUT_OFF);
        held_up.extend(waits.map(|waits| (result.name, waits)));
    }
    let is_full = places >= ALL_PLACES * budget;

    let severity = |waits: &Waits| if waits.mean.is_nan() { f64::INFINITY } else { waits.mean };
    let worst = held_up.iter().max_by(|(_, a), (_, b)| severity(a).total_cmp(&severity(b)));
    let Some(&(name, waits)) = worst else {
        // Samples that have been waiting since the warm-up are not counted as put off.
        return foreseen_shortage(point).filter(|_| is_full);
    };

    let time = |time: f64| TimeUnit::in_words(time, point.time_unit);
    let fate = if waits.mean.is_nan() {
        format!("the samples of {} were never taken", quoted(name))
    } else {
        format!(
            "{} of the samples of {} were put off, and its mean wait is {}, and its longest {}",
            percent(waits.put_off),
            quoted(name),
            time(waits.mean),
            time(waits.longest)
        )
    };
    Some(Cause::ShortOfTests.warning(if is_full {
        format!("the rules need more tests than there are: {fate}; {FIX}")
    } else {
        format!(
            "in some rounds the rules need more tests than there are: {fate}; raise \
             policy.budget, or give those rounds more of it with policy.pattern"
        )
    }))
}
