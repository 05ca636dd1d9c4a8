//! Scales a plan to its budget.
//!
//! The tests done need not grow with the rates: no one is tested during a timed isolation, and a
//! fast retest ends the label that calls for it. So every search here has a ceiling.

use super::{Plan, Problem, trial};
use crate::limits;
use crate::model::{BudgetCounts, Goal, Schedule};
use crate::numeric::{Bracket, SampleMean, solve_rising, solve_rising_up_to};
use crate::text::medium;

/// A plan is scaled up by at most this factor. No rate passes this multiple of the faster of the
/// illness and an equal share of the budget.
const HEADROOM: f64 = 1_000.0;
/// Retests go on until the result comes. More than this many in that time are wasted.
const RETESTS_IN_A_DELAY: f64 = 10.0;
/// The share of the budget by which a plan that is tuned in simulations may miss it.
pub(crate) const TOLERANCE: f64 = 0.01;
const MOST_TRIALS: usize = 12;
/// A plan that spends more than this many budgets is first scaled down on short probes.
const FAR_OVER: f64 = 4.0;
/// A plan that spends less than this share of the budget has a reason to.
const MOSTLY_SPENT: f64 = 0.9;

/// How closely a simulation measures the tests done.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Accuracy {
    /// To about 1%, from any start.
    Rough,
    /// To about 0.2%, for a plan that is already near its budget.
    Fine,
}

/// A plan on its budget, or as far towards it as the ceiling allows.
pub(super) struct Scaled {
    pub schedules: Vec<Schedule>,
    /// Per unit time.
    spent: f64,
    is_at_ceiling: bool,
}

/// Multiplies every rate of `plan` by the one factor at which it does the budget's tests.
pub(super) fn meet_in_tests(problem: &Problem, mut plan: Plan) -> Plan {
    let given = problem.settle(plan.schedules);
    if !given.iter().any(Schedule::is_tested) {
        return Plan { schedules: given, ..plan };
    }
    let mut scaled = to_budget(problem, &given, Accuracy::Rough);
    if trial::exact(problem, &scaled.schedules).is_none_or(|exact| exact.tests.is_nan()) {
        scaled = to_budget(problem, &scaled.schedules, Accuracy::Fine);
        if scaled.shortfall(problem).is_none() {
            let note =
                "the plan meets its budget of tests to within about 1%, by trial simulations";
            plan.notes.push(note.into());
        }
    }
    plan.notes.extend(scaled.shortfall(problem));
    Plan { schedules: scaled.schedules, ..plan }
}

/// [`meet_in_tests`], unless the plan has a reason to leave much of the budget unspent.
pub(super) fn within_tests(problem: &Problem, plan: Plan) -> Plan {
    let schedules = Ceiling::new(problem).scaled(&plan.schedules, 1.0);
    let done = trial::exact(problem, &schedules).map(|exact| exact.tests);
    let plan = Plan { schedules, ..plan };
    let is_sparing = done.is_some_and(|done| done < MOSTLY_SPENT * budget(problem));
    if is_sparing { plan } else { meet_in_tests(problem, plan) }
}

/// Scales a settled plan until it spends the budget. One that cannot keep to it tests no one.
pub(super) fn to_budget(problem: &Problem, plan: &[Schedule], accuracy: Accuracy) -> Scaled {
    let has_one_rate = plan.iter().all(|own| own.screen_rate == own.retest_rate);
    let scaled = if budget(problem) == 0.0 || !plan.iter().any(Schedule::is_tested) {
        None
    } else if problem.budget_counts() == BudgetCounts::Rates || has_one_rate {
        by_rates(problem, plan)
    } else {
        let ceiling = Ceiling::new(problem);
        match trial::exact(problem, &ceiling.scaled(plan, 1.0)) {
            Some(exact) if exact.tests.is_finite() => by_theory(problem, plan, &ceiling),
            _ => by_simulation(problem, plan, &ceiling, accuracy),
        }
    };
    scaled.unwrap_or_else(|| {
        let idle = |own: &Schedule| if own.is_tested() { Schedule::rates(0.0, 0.0) } else { *own };
        Scaled {
            schedules: problem.settle(plan.iter().map(idle).collect()),
            spent: 0.0,
            is_at_ceiling: false,
        }
    })
}

impl Scaled {
    /// Says why, if the plan tests people and still leaves some of the budget.
    pub fn shortfall(&self, problem: &Problem) -> Option<String> {
        let budget = budget(problem);
        let cause = if self.is_at_ceiling {
            "faster tests would not do many more: a result changes the label, and with it the \
             rate of tests"
        } else {
            "its tests could be counted only roughly, and it must not pass the budget"
        };
        (0.0 < self.spent && self.spent < (1.0 - 1.5 * TOLERANCE) * budget).then(|| {
            format!(
                "the plan does only about {} of {} tests per unit time, since {cause}",
                medium(self.spent),
                medium(budget)
            )
        })
    }
}

fn budget(problem: &Problem) -> f64 {
    problem.budget().unwrap_or(0.0)
}

fn by_rates(problem: &Problem, plan: &[Schedule]) -> Option<Scaled> {
    let goal = &problem.goal;
    let at = |factor: f64| plan.iter().map(move |own| scaled(goal, own, factor));
    let spend = |factor| at(factor).map(|own| goal.spend(&own, own.screen_rate)).sum();
    let factor = solve_rising(budget(problem), 1.0, spend)?;
    Some(Scaled { schedules: at(factor).collect(), spent: spend(factor), is_at_ceiling: false })
}

fn by_theory(problem: &Problem, plan: &[Schedule], ceiling: &Ceiling) -> Option<Scaled> {
    // Rates too fast for theory are treated as too dear.
    let done = |factor: f64| {
        let tests = trial::exact(problem, &ceiling.scaled(plan, factor)).map(|exact| exact.tests);
        tests.filter(|tests| tests.is_finite()).unwrap_or(f64::INFINITY)
    };
    let factor = solve_rising_up_to(budget(problem), 1.0, HEADROOM, done)?;
    Some(Scaled {
        schedules: ceiling.scaled(plan, factor),
        spent: done(factor),
        is_at_ceiling: factor == HEADROOM,
    })
}

fn by_simulation(
    problem: &Problem,
    plan: &[Schedule],
    ceiling: &Ceiling,
    accuracy: Accuracy,
) -> Option<Scaled> {
    let (round, tolerance) = match accuracy {
        Accuracy::Rough => (0, TOLERANCE),
        Accuracy::Fine => (2, 0.002),
    };
    let yardstick = ceiling.scaled(plan, 1.0);
    let mut bracket = Bracket::default();
    let mut factor = match accuracy {
        Accuracy::Rough => affordable_factor(problem, plan, &yardstick, ceiling)?,
        Accuracy::Fine => 1.0,
    };
    let mut within = None;
    for _ in 0..MOST_TRIALS {
        let schedules = ceiling.scaled(plan, factor);
        let trial = trial::run(problem, &schedules, &yardstick, round);
        let SampleMean { mean: spent, std_error: error } = SampleMean::of(&trial.tests);
        // The final plan stays one standard error under the budget, and three under 101% of it.
        let margin = match accuracy {
            Accuracy::Rough => 0.0,
            Accuracy::Fine => error.max(3.0 * error - TOLERANCE * budget(problem)),
        };
        let miss = libm::log((spent + margin) / budget(problem));
        if miss <= tolerance {
            within = Some(Scaled { schedules, spent, is_at_ceiling: factor == HEADROOM });
        }
        match bracket.next(factor, miss).map(|next| next.min(HEADROOM)) {
            Some(next) if miss.abs() > tolerance && next != factor => factor = next,
            _ => break,
        }
    }
    within
}

/// A factor of at most 1 at which the plan is not far over its budget, and so is cheap to simulate.
/// `None` if lower rates hardly help, as when a least retest rate holds the spending up.
fn affordable_factor(
    problem: &Problem,
    plan: &[Schedule],
    yardstick: &[Schedule],
    ceiling: &Ceiling,
) -> Option<f64> {
    let mut factor = 1.0;
    let mut last_excess = f64::INFINITY;
    loop {
        let spent = trial::probe(problem, &ceiling.scaled(plan, factor), yardstick);
        let excess = spent / budget(problem);
        if excess <= FAR_OVER {
            return Some(factor);
        }
        let has_halved = excess <= last_excess / 2.0;
        if !has_halved {
            return None;
        }
        factor /= excess;
        last_excess = excess;
    }
}

/// The fastest rates that a search for a budget of tests may try.
struct Ceiling {
    goal: Goal,
    any_test: f64,
    /// Unless the person is screened faster still.
    retest: f64,
}

impl Ceiling {
    fn new(problem: &Problem) -> Self {
        let nearest = problem.nearest();
        let paces =
            nearest.people().iter().map(|person| person.infection_rate + person.recovery_rate);
        let equal_share = budget(problem) / problem.people().len() as f64;
        Self {
            goal: problem.goal,
            any_test: HEADROOM * paces.fold(equal_share, f64::max),
            retest: RETESTS_IN_A_DELAY / problem.delay(),
        }
    }

    fn scaled(&self, plan: &[Schedule], factor: f64) -> Vec<Schedule> {
        let capped = |own: &Schedule| {
            let screen_rate = (own.screen_rate * factor).min(self.any_test);
            let fastest_retest = self.retest.max(screen_rate).min(self.any_test);
            let retest_rate = (own.retest_rate * factor).min(fastest_retest);
            let capped = Schedule { screen_rate, retest_rate, ..*own };
            if own.is_tested() { scaled(&self.goal, &capped, 1.0) } else { *own }
        };
        plan.iter().map(capped).collect()
    }
}

/// With symptoms, someone may be retested who is never screened.
pub(super) fn scaled(goal: &Goal, schedule: &Schedule, factor: f64) -> Schedule {
    if !schedule.is_tested() {
        return *schedule;
    }
    let rates =
        [false, true].map(|labelled| (schedule.rate(labelled) * factor).min(*limits::RATES.end()));
    let [screen_rate, retest_rate] = goal.floored(rates);
    Schedule { screen_rate, retest_rate, ..*schedule }
}
