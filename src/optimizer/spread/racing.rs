//! Picks among candidate plans by racing: they are measured for longer and longer, and each is
//! dropped once it is unlikely to be half a percent better than the leader.

use super::baselines::Baselines;
use super::chosen_rates::is_screened;
use super::mean_field::MeanField;
use super::measure::{Measurement, Measurer, PILOT_EVENTS, pilot_events};
use crate::Result;
use crate::model::Schedule;
use crate::optimizer::totals::PlanTotals;

/// The race ends with the first round that has this many events.
const LAST_ROUND_EVENTS: f64 = 16.0 * PILOT_EVENTS;
/// Budget left over earns at most this share of a plan's error.
const MOST_CREDIT: f64 = 0.02;

/// How one candidate did in a round.
#[derive(Clone, Copy)]
struct Score {
    candidate: usize,
    /// The total error, with a charge for the spend over or under the budget.
    merit: f64,
    std_error: f64,
}

impl Score {
    /// Two standard errors of the difference between two merits.
    fn noise(&self, other: &Self) -> f64 {
        2.0 * (self.std_error * self.std_error + other.std_error * other.std_error).sqrt()
    }

    fn clearly_beats(&self, leader: &Self) -> bool {
        self.merit + self.noise(leader) < leader.merit
    }

    fn may_beat(&self, leader: &Self) -> bool {
        self.merit - self.noise(leader) < 0.995 * leader.merit
    }
}

/// The index of the best of `plans`, with spend over or under the budget charged at `price`.
///
/// The first is the favourite: another must beat it by more than noise.
pub(super) fn race(
    measurer: &mut Measurer,
    mean_field: &mut MeanField,
    plans: &[Vec<Schedule>],
    price: f64,
) -> Result<usize> {
    let problem = mean_field.problem;
    let budget = problem.goal.budget_or_zero();

    let mut running: Vec<usize> = (0..plans.len()).collect();
    let mut events = pilot_events(problem.people().len());
    while running.len() > 1 {
        let mut scores = Vec::new();
        for candidate in running {
            let plan = &plans[candidate];
            let Measurement { totals, std_errors, .. } =
                measurer.measure(mean_field, plan, events)?;
            let has_tests = plan.iter().any(is_screened);
            let charge = if has_tests { price * (totals.spend - budget) } else { 0.0 };
            let merit = totals.error + charge.max(-MOST_CREDIT * totals.error);
            scores.push(Score { candidate, merit, std_error: std_errors.error });
        }

        let mut leader = scores[0];
        for score in &scores {
            if score.clearly_beats(&leader) {
                leader = *score;
            }
        }
        if events >= LAST_ROUND_EVENTS {
            return Ok(leader.candidate);
        }

        scores.retain(|score| score.candidate == leader.candidate || score.may_beat(&leader));
        running = scores.iter().map(|score| score.candidate).collect();
        events *= 4.0;
    }
    Ok(running[0])
}

/// Where values are exact, even a baseline that is better by a hair takes the place of `plan`.
pub(super) fn unless_beaten(
    measurer: &Measurer,
    mean_field: &MeanField,
    mut plan: Vec<Schedule>,
    baselines: &Baselines,
) -> Vec<Schedule> {
    let Some(measured) = measurer.exact(mean_field, &plan) else { return plan };
    let budget = mean_field.problem.goal.budget_or_zero();

    let mut least_error = measured.totals.error;
    for baseline in baselines.plans() {
        let Some(measured) = measurer.exact(mean_field, baseline) else { continue };
        let PlanTotals { error, spend } = measured.totals;
        if spend <= budget * (1.0 + 1e-13) && error < least_error {
            least_error = error;
            plan.clone_from(baseline);
        }
    }
    plan
}
