//! Plans whose numbers are right, but that a planner might not expect or want.

use super::{Cause, Overspending, PointResult, Warning};
use crate::model::{BudgetCounts, Label, Metric, Person, Schedule};
use crate::optimizer::{PolicyKind, Standing};
use crate::text::{counted, medium};
use crate::theory::poisson;

/// A wait for a retest is pointed out from this many mean illnesses on.
const LONG_WAIT: f64 = 2.5;
/// So are tests that come to less than this share of the budget.
const UNDERSPENT: f64 = 0.75;

pub(super) fn plan_warnings(result: &PointResult) -> Vec<Warning> {
    let mut warnings = vec![overspending(result)];
    if result.planned.programme().protocol().is_none() {
        warnings.extend([withdrawn_bound(result), underspending(result)]);
    }
    if result.planned.programme().protocol().is_none() && !result.planned.point.is_papers_problem()
    {
        warnings.push(isolation_of_untested(result).or_else(|| isolation_for_good(result)));
        warnings.push(long_waits(result));
    }
    warnings.into_iter().flatten().collect()
}

fn overspending(result: &PointResult) -> Option<Warning> {
    let Overspending { spent, budget } = result.overspending?;
    let planned = &result.planned;
    let what = match planned.point.goal.budget_counts {
        BudgetCounts::Tests => "tests per unit time",
        BudgetCounts::Rates => "in rates of screening and retesting",
    };
    let fix = match planned.builtin {
        _ if planned.programme().protocol().is_some() => {
            "a round's tests come at its start, so make simulation.horizon a whole number of \
             cycles of policy.interval and policy.pattern"
        }
        None | Some(PolicyKind::Fixed) => "lower its rates, or raise policy.budget",
        Some(_) if planned.point.goal.min_retest_rate > 0.0 => {
            "lower policy.min_retest_rate, or raise policy.budget"
        }
        Some(_) => "compare it only with options whose policy.budget is that large",
    };
    Some(Cause::Overspending.warning(format!(
        "`{}` is over its budget: it spends {} of {} {what}; {fix}",
        planned.policy,
        medium(spent),
        medium(budget)
    )))
}

fn withdrawn_bound(result: &PointResult) -> Option<Warning> {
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
    Some(Cause::WithdrawnBound.warning(format!(
        "the lower bound is withdrawn, since {cause}, and a better plan may exist. Rates that lie \
         very far apart can cause this; otherwise it is a fault in epilag"
    )))
}

fn underspending(result: &PointResult) -> Option<Warning> {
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
        Cause::Underspending.warning(format!(
            "only about {} tests are done per unit time, since the budget limits the sum of the \
             screening and retest rates, as in the paper. To do {} tests, set \
             policy.budget_counts = \"tests\"; to keep this plan, set it to \"rates\"",
            medium(tests),
            medium(budget)
        ))
    })
}

fn isolation_of_untested(result: &PointResult) -> Option<Warning> {
    let isolated = result.isolated_unasked();
    (isolated > 0).then(|| {
        Cause::IsolationOfUntested.warning(format!(
            "`{}` gives the untested the label with the lower long-run error, so {} isolated for \
             good; to isolate none of them, set policy.fixed_label = \"{}\"",
            result.planned.policy,
            counted(isolated, "person is", "people are"),
            Label::Healthy.name()
        ))
    })
}

fn isolation_for_good(result: &PointResult) -> Option<Warning> {
    let is_asked = result.planned.point.policy.fixed_label == Some(Label::Infected)
        && result.planned.has_typed_rates();
    let is_for_good = |(person, schedule): &(&Person, &Schedule)| {
        person.recovery_rate > 0.0
            && person.turnover_rate == 0.0
            && result.planned.point.goal.retests
            && schedule.retest_rate == 0.0
            && (schedule.starts_labelled() && !is_asked || schedule.screen_rate > 0.0)
    };
    let isolated = people(result).filter(is_for_good).count();
    let who = counted(isolated, "person is", "people are");
    (isolated > 0).then(|| {
        Cause::IsolationForGood.warning(format!(
            "{who} labelled infected and never retested, so isolated for good; `optimal` avoids \
             that if you set policy.min_retest_rate"
        ))
    })
}

fn long_waits(result: &PointResult) -> Option<Warning> {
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
    Some(Cause::LongWaits.warning(format!(
        "after a positive result, {} a long time in isolation for a retest, such as {}{unit} \
         after an illness of {}{unit}; to limit that, set policy.min_retest_rate",
        counted(long.len(), "person waits", "people wait"),
        medium(wait),
        medium(illness)
    )))
}

fn people(result: &PointResult) -> impl Iterator<Item = (&Person, &Schedule)> {
    result.planned.point.truth.people.iter().zip(result.schedules())
}
