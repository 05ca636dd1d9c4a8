//! Plans whose numbers are right, but that a planner might not expect or want.

use super::PointResult;
use crate::model::{BudgetCounts, Metric, Person, Schedule};
use crate::optimizer::Standing;
use crate::text::{counted, medium};
use crate::theory::poisson;

/// A wait for a retest is pointed out from this many mean illnesses on.
const LONG_WAIT: f64 = 2.5;
/// So are tests that come to less than this share of the budget.
const UNDERSPENT: f64 = 0.75;

pub(super) fn plan_warnings(result: &PointResult) -> Vec<String> {
    if result.planned.lists.is_some() {
        return Vec::new();
    }
    let checks = [withdrawn_bound, underspending, isolation_for_good, long_waits];
    checks.into_iter().filter_map(|check| check(result)).collect()
}

fn withdrawn_bound(result: &PointResult) -> Option<String> {
    let bound = result
        .planned
        .solution
        .lower_bound
        .filter(|_| result.is_long_run() && result.lower_bound().is_none())?;
    let cause = if bound.is_nan() {
        "some plan's error could not be computed".into()
    } else {
        format!("this plan's exact value is below it ({bound:e})")
    };
    Some(format!(
        "the lower bound is withdrawn, since {cause}, and a better plan may exist. Rates that lie \
         very far apart can cause this; otherwise it is a fault in epilag"
    ))
}

fn underspending(result: &PointResult) -> Option<String> {
    let point = &result.planned.point;
    let is_implied = point.goal.has_two_rates()
        && !point.names_budget_counts
        && point.goal.budget_counts == BudgetCounts::Rates;
    let budget = point
        .goal
        .budget
        .filter(|&budget| is_implied && result.budget_used() > Some(0.9 * budget))?;
    let roughly = |(person, schedule)| {
        poisson::averages(person, schedule, &result.planned.nearest.tests).tests
    };
    let tests = result.estimate(Metric::Tests);
    let tests = tests.best().unwrap_or_else(|| people(result).map(roughly).sum());
    (tests < UNDERSPENT * budget).then(|| {
        format!(
            "only about {} tests are done per unit time, since the budget limits the sum of the \
             screening and retest rates, as in the paper. To do {} tests, set \
             policy.budget_counts = \"tests\"; to keep this plan, set it to \"rates\"",
            medium(tests),
            medium(budget)
        )
    })
}

fn isolation_for_good(result: &PointResult) -> Option<String> {
    let is_for_good = |(person, schedule): &(&Person, &Schedule)| {
        person.recovery_rate > 0.0
            && person.turnover_rate == 0.0
            && result.planned.point.goal.retests
            && schedule.retest_rate == 0.0
            && (schedule.starts_labelled() || schedule.screen_rate > 0.0)
    };
    let isolated = people(result).filter(is_for_good).count();
    let who = counted(isolated, "person is", "people are");
    (isolated > 0).then(|| {
        format!(
            "{who} labelled infected and never retested, so isolated for good; `optimal` avoids \
             that if you set policy.min_retest_rate"
        )
    })
}

fn long_waits(result: &PointResult) -> Option<String> {
    let planned = &result.planned;
    if planned.solution.standing == Standing::Given
        || planned.point.goal.min_retest_rate > 0.0
        || !planned.point.goal.retests
    {
        return None;
    }
    let waits = people(result).filter(|(_, schedule)| schedule.screen_rate > 0.0).map(
        |(person, schedule)| {
            // Leaving ends a wait too.
            let mean = |rate: f64| (rate + person.turnover_rate).recip();
            (mean(schedule.retest_rate), mean(person.recovery_rate))
        },
    );
    let long: Vec<_> = waits.filter(|(wait, illness)| *wait > LONG_WAIT * illness).collect();
    let unit = planned.point.time_unit.map_or(String::new(), |unit| format!(" {}s", unit.name()));
    let &(wait, illness) = long.get(long.len() / 2)?;
    Some(format!(
        "after a positive result, {} a long time in isolation for a retest, such as {}{unit} \
         after an illness of {}{unit}; to limit that, set policy.min_retest_rate",
        counted(long.len(), "person waits", "people wait"),
        medium(wait),
        medium(illness)
    ))
}

fn people(result: &PointResult) -> impl Iterator<Item = (&Person, &Schedule)> {
    result.planned.point.model.people.iter().zip(result.schedules())
}
