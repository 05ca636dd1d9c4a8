//! Grid search and dynamic programming: searches too plain to share a fault with the optimizer.

use super::scoring::totals_of;
use crate::model::{BudgetCounts, Label, Objective, Person, Schedule};
use crate::optimizer::TwoStateProblem;
use crate::optimizer::rates::PerRate;
use crate::optimizer::totals::PlanTotals;

/// The dynamic programme cuts the budget into this many equal steps.
const STEPS: usize = 240;

/// A square grid in (ln s, ln c).
struct Grid {
    centre: PerRate,
    /// From the centre to an edge.
    reach: f64,
    /// The points between the centre and an edge.
    steps: i32,
}

impl Grid {
    /// All its points, or under an objective with one rate a finer line along its diagonal.
    fn points(&self, objective: Objective) -> Vec<PerRate> {
        let has_two_rates = objective == Objective::Delta;
        let steps = if has_two_rates { self.steps } else { 4 * self.steps };
        let offset = |step: i32| self.reach * f64::from(step) / f64::from(steps);

        let mut points = Vec::new();
        for row in -steps..=steps {
            let columns = if has_two_rates { -steps..=steps } else { row..=row };
            points.extend(columns.map(|column| PerRate {
                screen: self.centre.screen + offset(row),
                retest: self.centre.retest + offset(column),
            }));
        }
        points
    }
}

fn schedule_at(log_rates: PerRate) -> Schedule {
    log_rates.map(|log| log.exp().min(1e12)).to_schedule()
}

/// The error under the better of the fixed labels that are allowed.
fn untested_error(problem: &TwoStateProblem, person: &Person) -> f64 {
    Label::ALL
        .iter()
        .map(|&label| Schedule::untested(label))
        .filter(|schedule| problem.goal.allows(schedule))
        .map(|schedule| totals_of(problem, person, &schedule).error)
        .fold(f64::INFINITY, f64::min)
}

/// The least error + price·spend of one person, from a wide grid and ever finer ones round its
/// best point.
pub(in crate::optimizer) fn least_cost(
    problem: &TwoStateProblem,
    person: &Person,
    price: f64,
) -> f64 {
    let relaxation_rate = person.infection_rate + person.recovery_rate;
    let centre = PerRate::both((relaxation_rate / person.uptake).min(1e12).ln());
    let mut grid = Grid { centre, reach: 14.0, steps: 35 };
    let mut least = f64::INFINITY;
    for round in 0..15 {
        let mut best_point = grid.centre;
        for point in grid.points(problem.goal.objective) {
            let PlanTotals { error, spend } = totals_of(problem, person, &schedule_at(point));
            let cost = error + price * spend;
            if cost < least {
                least = cost;
                best_point = point;
            }
        }
        grid = Grid { centre: best_point, reach: 0.5_f64.powi(round), steps: 4 };
    }
    least.min(untested_error(problem, person))
}

/// The value of the best plan that a dynamic programme finds.
pub(in crate::optimizer) fn dynamic_programme(problem: &TwoStateProblem) -> f64 {
    let step = problem.goal.budget.unwrap() / STEPS as f64;

    // The least error of the people so far, by the steps of budget that they share.
    let mut least = vec![0.0; STEPS + 1];
    for person in problem.people() {
        let mut own = vec![untested_error(problem, person); STEPS + 1];
        for schedule in &schedules_to_try(problem, person, step) {
            let PlanTotals { error, spend } = totals_of(problem, person, schedule);
            let steps_needed = (spend / step - 1e-12).ceil().max(1.0) as usize;
            if let Some(least_own) = own.get_mut(steps_needed) {
                *least_own = least_own.min(error);
            }
        }

        let best_split = |total: usize| {
            let errors = (0..=total).map(|steps| least[total - steps] + own[steps]);
            errors.fold(f64::INFINITY, f64::min)
        };
        least = (0..=STEPS).map(best_split).collect();
    }
    least[STEPS] / problem.people().len() as f64
}

/// Rates that add up to whole steps of budget, and a grid of others.
fn schedules_to_try(problem: &TwoStateProblem, person: &Person, step: f64) -> Vec<Schedule> {
    if step == 0.0 {
        return Vec::new();
    }
    let are_refusals_free =
        problem.goal.budget_counts == BudgetCounts::Tests && person.uptake > 0.0;
    let step = if are_refusals_free { step / person.uptake } else { step };

    let mut schedules = Vec::new();
    for spend in (1..=STEPS).map(|steps| steps as f64 * step) {
        schedules.push(Schedule::rates(spend, spend));
        if problem.goal.objective == Objective::Delta {
            for share in (1..24).map(|part| f64::from(part) / 24.0) {
                schedules.push(Schedule::rates(spend * share, spend * (1.0 - share)));
            }
        }
    }

    let grid = Grid { centre: PerRate::both((step * 40.0).ln()), reach: 5.0, steps: 25 };
    schedules.extend(grid.points(problem.goal.objective).into_iter().map(schedule_at));
    schedules.retain(|schedule| problem.goal.allows(schedule));
    schedules
}
