//! Scales a plan to its budget, by root finding on one factor that multiplies every rate.
//!
//! The spend at a factor is read from the rates where it can be, then taken from theory, and
//! otherwise measured in trial simulations.

use super::ceiling::{Ceiling, HEADROOM};
use super::trial::Trials;
use super::{Plan, Problem, exact, rates};
use crate::Result;
use crate::model::{BudgetCounts, Schedule};
use crate::monitor::Monitor;
use crate::numeric::{Bracket, SampleMean, solve_rising, solve_rising_up_to};
use crate::text::medium;

/// The share of the budget by which a plan that is tuned in simulations may miss it.
pub(crate) const TOLERANCE: f64 = 0.01;
const MOST_TRIALS: usize = 12;
/// A plan that spends more than this many budgets is first scaled down on short probes.
const FAR_OVER: f64 = 4.0;
/// A plan that spends less than this share of the budget is taken to do so on purpose.
const MOSTLY_SPENT: f64 = 0.9;

/// How closely a simulation measures the tests done.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Accuracy {
    /// To about 1%, from any start.
    Rough,
    /// To about 0.2%, for a plan that is already near its budget.
    Fine,
}

impl Accuracy {
    fn tolerance(self) -> f64 {
        match self {
            Self::Rough => TOLERANCE,
            Self::Fine => 0.002,
        }
    }

    /// The round of trials that is long enough for it.
    fn round(self) -> u16 {
        match self {
            Self::Rough => 0,
            Self::Fine => 2,
        }
    }

    /// How far under the budget to aim, given the standard error of the measured spend.
    fn margin(self, std_error: f64, budget: f64) -> f64 {
        match self {
            Self::Rough => 0.0,
            // Stay one standard error under the budget, and three under 101% of it.
            Self::Fine => std_error.max(3.0 * std_error - TOLERANCE * budget),
        }
    }
}

/// A plan on its budget, or as far towards it as the ceiling allows.
pub(super) struct ScaledPlan {
    pub schedules: Vec<Schedule>,
    /// Per unit time.
    spent: f64,
    is_at_ceiling: bool,
}

impl ScaledPlan {
    /// `plan` with its tests taken away.
    fn untested(problem: &Problem, plan: &[Schedule]) -> Self {
        let schedules = plan
            .iter()
            .map(|&schedule| if schedule.is_tested() { Schedule::UNSCHEDULED } else { schedule });
        Self { schedules: problem.settle(schedules.collect()), spent: 0.0, is_at_ceiling: false }
    }

    /// Says why, if the plan tests people and still leaves some of the budget.
    pub fn shortfall_note(&self, problem: &Problem) -> Option<String> {
        let budget = problem.goal.budget_or_zero();
        let falls_short = 0.0 < self.spent && self.spent < (1.0 - 1.5 * TOLERANCE) * budget;
        if !falls_short {
            return None;
        }

        let cause = if self.is_at_ceiling {
            "faster tests would not do many more: a result changes the label, and with it the \
             rate of tests"
        } else {
            "its tests could be counted only roughly, and it must not pass the budget"
        };
        Some(format!(
            "the plan does only about {} of {} tests per unit time, since {cause}",
            medium(self.spent),
            medium(budget)
        ))
    }
}

/// Multiplies every rate of `plan` by the one factor at which it does the budget's tests.
pub(super) fn meet_in_tests(problem: &Problem, plan: Plan, monitor: &dyn Monitor) -> Result<Plan> {
    let Plan { schedules, mut notes } = plan;
    let schedules = problem.settle(schedules);
    if !schedules.iter().any(Schedule::is_tested) {
        return Ok(Plan { schedules, notes });
    }

    let mut scaled = scale_to_budget(problem, &schedules, Accuracy::Rough, monitor)?;
    let needs_trials =
        exact::tests(problem, &scaled.schedules).is_nan() && !problem.tests_die_out();
    if needs_trials {
        scaled = scale_to_budget(problem, &scaled.schedules, Accuracy::Fine, monitor)?;
    }

    if let Some(shortfall) = scaled.shortfall_note(problem) {
        notes.push(shortfall);
    } else if needs_trials {
        let note = "the plan meets its budget of tests to within about 1%, by trial simulations";
        notes.push(note.into());
    }
    Ok(Plan { schedules: scaled.schedules, notes })
}

/// [`meet_in_tests`], unless the plan leaves much of the budget unspent on purpose.
pub(super) fn keep_within_tests(
    problem: &Problem,
    plan: Plan,
    monitor: &dyn Monitor,
) -> Result<Plan> {
    let schedules = Ceiling::new(problem).scaled(&plan.schedules, 1.0);
    let leaves_much =
        exact::tests(problem, &schedules) < MOSTLY_SPENT * problem.goal.budget_or_zero();

    let plan = Plan { schedules, ..plan };
    if leaves_much { Ok(plan) } else { meet_in_tests(problem, plan, monitor) }
}

/// Scales a settled plan until it spends the budget. One that cannot keep to it tests no one.
pub(super) fn scale_to_budget(
    problem: &Problem,
    plan: &[Schedule],
    accuracy: Accuracy,
    monitor: &dyn Monitor,
) -> Result<ScaledPlan> {
    monitor.check()?;

    let scaled = if problem.goal.budget_or_zero() == 0.0 || !plan.iter().any(Schedule::is_tested) {
        None
    } else if problem.budget_counts() == BudgetCounts::Rates || rates::ignores_labels(plan) {
        by_rates(problem, plan)
    } else if problem.tests_die_out() {
        // The long run has no tests at any rate, so the budget is met while everyone is still free.
        by_rates(problem, plan)
    } else {
        let ceiling = Ceiling::new(problem);
        if exact::tests(problem, &ceiling.scaled(plan, 1.0)).is_finite() {
            by_theory(problem, plan, &ceiling)
        } else {
            by_simulation(problem, plan, &ceiling, accuracy, monitor)?
        }
    };
    Ok(scaled.unwrap_or_else(|| ScaledPlan::untested(problem, plan)))
}

fn by_rates(problem: &Problem, plan: &[Schedule]) -> Option<ScaledPlan> {
    let goal = &problem.goal;
    let plan_at = |factor| plan.iter().map(move |schedule| rates::scaled(goal, schedule, factor));
    let spend_at = |factor| rates::spend_from_rates(goal, problem.people(), plan_at(factor));

    let factor = solve_rising(goal.budget_or_zero(), 1.0, spend_at)?;
    Some(ScaledPlan {
        schedules: plan_at(factor).collect(),
        spent: spend_at(factor),
        is_at_ceiling: false,
    })
}

fn by_theory(problem: &Problem, plan: &[Schedule], ceiling: &Ceiling) -> Option<ScaledPlan> {
    let tests_at = |factor: f64| {
        let tests = exact::tests(problem, &ceiling.scaled(plan, factor));
        // Rates too fast for theory are treated as over the budget.
        if tests.is_finite() { tests } else { f64::INFINITY }
    };

    let factor = solve_rising_up_to(problem.goal.budget_or_zero(), 1.0, HEADROOM, tests_at)?;
    Some(ScaledPlan {
        schedules: ceiling.scaled(plan, factor),
        spent: tests_at(factor),
        is_at_ceiling: factor == HEADROOM,
    })
}

/// The last plan tried that kept to the budget, if any did.
fn by_simulation(
    problem: &Problem,
    plan: &[Schedule],
    ceiling: &Ceiling,
    accuracy: Accuracy,
    monitor: &dyn Monitor,
) -> Result<Option<ScaledPlan>> {
    let budget = problem.goal.budget_or_zero();
    let reference = ceiling.scaled(plan, 1.0);
    let trials = Trials::new(problem, &reference, monitor);
    let first_factor = match accuracy {
        Accuracy::Rough => affordable_factor(&trials, plan, ceiling)?,
        Accuracy::Fine => Some(1.0),
    };
    let Some(mut factor) = first_factor else { return Ok(None) };

    let mut bracket = Bracket::default();
    let mut within_budget = None;
    for _ in 0..MOST_TRIALS {
        let schedules = ceiling.scaled(plan, factor);
        let trial = trials.run(&schedules, accuracy.round())?;
        let SampleMean { mean: spent, std_error } = SampleMean::of(&trial.tests);

        let excess = libm::log((spent + accuracy.margin(std_error, budget)) / budget);
        if excess <= accuracy.tolerance() {
            let is_at_ceiling = factor == HEADROOM;
            within_budget = Some(ScaledPlan { schedules, spent, is_at_ceiling });
        }

        match bracket.next(factor, excess).map(|next| next.min(HEADROOM)) {
            Some(next) if excess.abs() > accuracy.tolerance() && next != factor => factor = next,
            _ => break,
        }
    }
    Ok(within_budget)
}

/// A factor of at most 1 at which the plan is not far over its budget, and so is cheap to simulate.
/// `None` if lower rates hardly help, as when a least retest rate holds the spending up.
fn affordable_factor(trials: &Trials, plan: &[Schedule], ceiling: &Ceiling) -> Result<Option<f64>> {
    let budget = trials.problem.goal.budget_or_zero();
    let mut factor = 1.0;
    let mut last_budgets_spent = f64::INFINITY;
    loop {
        let budgets_spent = trials.probe_tests(&ceiling.scaled(plan, factor))? / budget;
        if budgets_spent <= FAR_OVER {
            return Ok(Some(factor));
        }

        let has_halved = budgets_spent <= last_budgets_spent / 2.0;
        if !has_halved {
            return Ok(None);
        }
        factor /= budgets_spent;
        last_budgets_spent = budgets_spent;
    }
}
