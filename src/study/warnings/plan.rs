//! Plans whose numbers are right, but that a planner might not expect or want.

use super::cause::{Cause, Warning};
use crate::model::{BudgetCounts, Label, Metric, Person, Schedule};
use crate::optimizer::{PlanStatus, PolicyKind};
use crate::programme::Programme;
use crate::study::estimator::Estimator;
use crate::study::planned::PlannedPoint;
use crate::study::spending::Overspending;
use crate::text::{counted, medium};
use crate::theory::poisson;

/// A wait for a retest is long from this many mean illnesses on.
const LONG_WAIT: f64 = 2.5;
/// A plan that spends more than this share of its budget is limited by it.
const BUDGET_BINDS: f64 = 0.9;
/// Tests that come to less than this share of such a budget call for a warning.
const UNDERSPENT: f64 = 0.75;

const FIX_FOR_SERVICE: &str = "a round's tests come at its start, so make simulation.horizon a \
                               whole number of cycles of policy.interval and policy.pattern";

pub(crate) fn plan_warnings(
    estimator: Estimator,
    overspending: Option<Overspending>,
) -> Vec<Warning> {
    let planned = estimator.planned;
    let mut warnings = Vec::new();
    match planned.programme() {
        Programme::Service(_) => {
            warnings.extend(over_budget(planned, overspending, FIX_FOR_SERVICE));
        }
        Programme::Rates(plan) => {
            warnings.extend(over_budget(planned, overspending, fix_for_rates(planned)));
            warnings.extend(withdrawn_bound(planned));
            warnings.extend(underspending(estimator, plan));
            // These are about people who keep one schedule for good.
            if !planned.point.is_papers_problem() && planned.hospital.is_none() {
                let for_good = || isolation_for_good(planned, plan);
                warnings.extend(isolation_of_untested(planned).or_else(for_good));
                warnings.extend(isolation_for_ever(planned, plan));
                warnings.extend(long_waits(planned, plan));
            }
        }
    }
    warnings
}

fn over_budget(
    planned: &PlannedPoint,
    overspending: Option<Overspending>,
    fix: &str,
) -> Option<Warning> {
    let Overspending { spent, budget } = overspending?;
    let unit = match planned.point.goal.budget_counts {
        BudgetCounts::Tests => "tests per unit time",
        BudgetCounts::Rates => "in rates of screening and retesting",
    };
    Some(Cause::Overspending.warning(format!(
        "`{}` is over its budget: it spends {} of {} {unit}; {fix}",
        planned.policy,
        medium(spent),
        medium(budget)
    )))
}

/// What to do about a plan of rates that is over its budget.
fn fix_for_rates(planned: &PlannedPoint) -> &'static str {
    let counts_tests = planned.point.goal.budget_counts == BudgetCounts::Tests;
    match planned.builtin {
        None | Some(PolicyKind::Fixed) => "lower its rates, or raise policy.budget",
        Some(_) if !planned.point.is_told_truth() && counts_tests => {
            "it planned for the stated rates, without any factor or times of contact, so compare it \
             only with options whose policy.budget is that large"
        }
        Some(_) if planned.point.goal.min_retest_rate > 0.0 => {
            "lower policy.min_retest_rate, or raise policy.budget"
        }
        Some(_) => "compare it only with options whose policy.budget is that large",
    }
}

fn withdrawn_bound(planned: &PlannedPoint) -> Option<Warning> {
    let bound = planned.solution.lower_bound?;
    if !planned.is_as_planned() || planned.lower_bound().is_some() {
        return None;
    }

    let reason = if bound.is_nan() {
        "some plan's error could not be computed".into()
    } else {
        format!("this plan's exact value is below it ({bound:e})")
    };
    Some(Cause::WithdrawnBound.warning(format!(
        "the lower bound is withdrawn, since {reason}, and a better plan may exist. Rates that lie \
         very far apart can cause this; otherwise it is a fault in epilag"
    )))
}

/// A budget counts rates unless the scenario says otherwise, and the user may have meant tests.
fn underspending(estimator: Estimator, plan: &[Schedule]) -> Option<Warning> {
    let planned = estimator.planned;
    let goal = &planned.point.goal;
    let budget = goal.budget?;
    let counts_rates_by_default = goal.has_two_rates()
        && goal.budget_counts == BudgetCounts::Rates
        && !planned.point.names_budget_counts;
    if !counts_rates_by_default || estimator.budget_used()? <= BUDGET_BINDS * budget {
        return None;
    }

    let tests = estimator.population(Metric::Tests).best();
    let tests = tests.or_else(|| approximate_tests(planned, plan))?;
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

/// The tests per unit time in the nearest two-state model, without contacts. `None` with mixing or
/// rates that change, which may well cause most infections.
fn approximate_tests(planned: &PlannedPoint, plan: &[Schedule]) -> Option<f64> {
    let truth = &planned.point.truth;
    if truth.has_mixing() || truth.variation.changes_in_time() {
        return None;
    }
    let tests = &planned.nearest_two_state.tests;
    let each = people(planned, plan)
        .map(|(person, schedule)| poisson::averages(person, &schedule.done_by(person), tests));
    Some(each.map(|averages| averages.tests).sum())
}

fn isolation_of_untested(planned: &PlannedPoint) -> Option<Warning> {
    let isolated = planned.isolated_unasked();
    let proviso = if planned.point.is_told_truth() { "" } else { " at the stated rates" };
    (isolated > 0).then(|| {
        Cause::IsolationOfUntested.warning(format!(
            "`{}` gives the untested the label with the lower long-run error{proviso}, so {} \
             isolated for good; to isolate none of them, set policy.fixed_label = \"{}\"",
            planned.policy,
            counted(isolated, "person is", "people are"),
            Label::Healthy.name()
        ))
    })
}

fn isolation_for_good(planned: &PlannedPoint, plan: &[Schedule]) -> Option<Warning> {
    if !planned.point.goal.retests {
        return None;
    }
    let is_label_asked_for =
        planned.has_stated_rates() && planned.point.policy.fixed_label == Some(Label::Infected);

    let mut isolated = 0;
    for (person, schedule) in people(planned, plan) {
        let gets_labelled = schedule.done_by(person).screen_rate > 0.0
            || (schedule.starts_labelled() && !is_label_asked_for);
        let recovers_and_stays = person.recovery_rate > 0.0 && person.turnover_rate == 0.0;
        if gets_labelled && recovers_and_stays && schedule.retest_rate == 0.0 {
            isolated += 1;
        }
    }

    (isolated > 0).then(|| {
        Cause::IsolationForGood.warning(format!(
            "{} labelled infected and never retested, so isolated for good; `optimal` avoids that \
             if you set policy.min_retest_rate",
            counted(isolated, "person is", "people are")
        ))
    })
}

fn isolation_for_ever(planned: &PlannedPoint, plan: &[Schedule]) -> Option<Warning> {
    let truth = &planned.point.truth;
    let ends_up_isolated = |(person, schedule): &(&Person, &Schedule)| {
        let gets_labelled = match schedule.fixed_label {
            Some(label) => label == Label::Infected,
            None => schedule.done_by(person).screen_rate > 0.0 || truth.illness.has_reports(),
        };
        gets_labelled && truth.never_releases(person)
    };
    let isolated = people(planned, plan).filter(ends_up_isolated).count();

    (isolated > 0 && planned.is_long_run()).then(|| {
        Cause::IsolationForGood.warning(format!(
            "nothing ends an isolation, so the long run is just that {} up isolated for good; \
             give population.turnover_rate, or set simulation.start = \"healthy\" to follow a \
             stretch of time",
            counted(isolated, "person ends", "people end")
        ))
    })
}

/// Mean lengths of time for one person who has tested positive.
struct WaitForRetest {
    wait: f64,
    illness: f64,
}

impl WaitForRetest {
    fn new(person: &Person, schedule: &Schedule) -> Self {
        // Leaving ends both too.
        Self {
            wait: (schedule.done_by(person).retest_rate + person.turnover_rate).recip(),
            illness: (person.recovery_rate + person.turnover_rate).recip(),
        }
    }

    fn is_long(&self) -> bool {
        self.wait > LONG_WAIT * self.illness
    }
}

fn long_waits(planned: &PlannedPoint, plan: &[Schedule]) -> Option<Warning> {
    let point = &planned.point;
    if planned.solution.status == PlanStatus::Given
        || point.goal.min_retest_rate > 0.0
        || !point.goal.retests
    {
        return None;
    }

    let long_waits: Vec<_> = people(planned, plan)
        .filter(|(_, schedule)| schedule.screen_rate > 0.0)
        .map(|(person, schedule)| WaitForRetest::new(person, schedule))
        .filter(WaitForRetest::is_long)
        .collect();
    let example = long_waits.get(long_waits.len() / 2)?;
    let unit = point.time_unit.map_or(String::new(), |unit| format!(" {}s", unit.name()));
    Some(Cause::LongWaits.warning(format!(
        "after a positive result, {} a long time in isolation for a retest, such as {}{unit} \
         after an illness of {}{unit}; to limit that, set policy.min_retest_rate",
        counted(long_waits.len(), "person waits", "people wait"),
        medium(example.wait),
        medium(example.illness)
    )))
}

fn people<'a>(
    planned: &'a PlannedPoint,
    plan: &'a [Schedule],
) -> impl Iterator<Item = (&'a Person, &'a Schedule)> {
    planned.point.truth.people.iter().zip(plan)
}
