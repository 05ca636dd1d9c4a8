//! Projected descent on the rates of the people who are tested, with everyone else's label left as
//! it is.
//!
//! Each rate is multiplied up or down by how far its marginal gain is from the budget's price, and
//! that price is set so that the step lands on the budget. As in Rprop, a rate's stride grows while
//! it keeps its direction and shrinks when it turns, which needs no line search and no second
//! derivative.

use super::chosen_rates::{Slopes, is_screened, rate_range, scaled, scaled_plan};
use super::surrogate::Surrogate;
use crate::Result;
use crate::model::Schedule;
use crate::numeric::Bracket;
use crate::optimizer::TwoStateProblem;
use crate::optimizer::rates::{PerRate, RateKind, Rates};
use crate::optimizer::totals::PlanTotals;

/// A plan may pass the budget by this share while it is being improved, and pays for the excess.
const LEEWAY: f64 = 0.02;
const MOST_STEPS: usize = 80;
/// A descent ends when several steps have gained less than this share.
const STALLED: f64 = 2e-5;
/// The most that one step changes the logarithm of a rate, roughly.
const LARGEST_CHANGE: f64 = 0.7;

/// A plan, with what the surrogate says of it.
#[derive(Clone)]
pub(super) struct PricedPlan {
    pub plan: Vec<Schedule>,
    /// The objective, summed over people, with any excess over the budget charged at `price`.
    pub merit: f64,
    /// What one more unit of budget takes off the merit: 0 if some is left over.
    pub price: f64,
}

/// When a descent gives up, if it has not stalled before.
#[derive(Clone, Copy)]
pub(super) struct Stop {
    /// Once the surrogate's work reaches this.
    pub work: u64,
    /// Once it plainly cannot get below this.
    pub merit_to_beat: f64,
}

impl Stop {
    pub fn at_work(work: u64) -> Self {
        Self { work, merit_to_beat: f64::INFINITY }
    }
}

/// The best plan on the way downhill from `plan`.
pub(super) fn descend(
    surrogate: &mut Surrogate,
    mut plan: Vec<Schedule>,
    stop: Stop,
) -> Result<PricedPlan> {
    let problem = surrogate.problem();
    let goal = &problem.goal;
    let budget = goal.budget_or_zero();

    let mut best = PricedPlan { plan: plan.clone(), merit: f64::INFINITY, price: 0.0 };
    let mut strides = vec![PerRate::both(Stride::FIRST); plan.len()];
    let mut history = History::default();
    for _ in 0..MOST_STEPS {
        let assessment = surrogate.assess(&plan)?;
        let PlanTotals { error, spend } = assessment.totals;
        if spend > 2.0 * budget {
            plan = scaled_plan(goal, &plan, budget / spend);
            continue;
        }

        let step = Step { problem, plan: &plan, slopes: &assessment.slopes, strides: &strides };
        let price = step.price_to_spend(budget - spend, error / budget);
        if spend <= (1.0 + LEEWAY) * budget {
            let merit = error + price * (spend - budget).max(0.0);
            if merit < best.merit {
                best = PricedPlan { plan: plan.clone(), merit, price };
            }
            history.best_merits.push(best.merit);

            let is_done = history.has_stalled(merit, best.merit)
                || history.cannot_reach(stop.merit_to_beat, best.merit)
                || surrogate.work >= stop.work
                || !plan.iter().any(is_screened);
            if is_done {
                break;
            }
        }

        let factors: Vec<_> = (0..plan.len()).map(|person| step.factors(person, price)).collect();
        for (person, factors) in factors.into_iter().enumerate() {
            plan[person] = scaled(goal, &plan[person], factors);
            strides[person].screen.adapt(factors.screen);
            strides[person].retest.adapt(factors.retest);
        }
    }
    Ok(best)
}

/// How a descent has gone.
#[derive(Default)]
struct History {
    /// The best merit so far, after each step that was near the budget.
    best_merits: Vec<f64>,
}

impl History {
    /// How far the best merit has fallen in the last `steps`, if there have been so many.
    fn gain_in(&self, steps: usize) -> Option<f64> {
        let before = self.best_merits.iter().nth_back(steps)?;
        Some(before - self.best_merits.last()?)
    }

    fn has_stalled(&self, latest_merit: f64, best_merit: f64) -> bool {
        // Strides that overshoot gain nothing for a while, and need time to shrink.
        let is_near_best = latest_merit <= (1.0 + STALLED) * best_merit;
        let patience = if is_near_best { 4 } else { 10 };
        self.gain_in(patience).is_some_and(|gain| gain <= STALLED * best_merit)
    }

    /// Whether ten more steps at the pace of the last two would still leave it above `target`.
    fn cannot_reach(&self, target: f64, best_merit: f64) -> bool {
        self.gain_in(2).is_some_and(|gain| best_merit - 5.0 * gain > target)
    }
}

/// The step size of one rate.
#[derive(Clone, Copy)]
struct Stride {
    length: f64,
    /// The last factor, less 1.
    last_change: f64,
}

impl Stride {
    const FIRST: Self = Self { length: 1.0, last_change: 0.0 };

    /// Learns from a step that multiplied the rate by `factor`.
    fn adapt(&mut self, factor: f64) {
        let change = factor - 1.0;
        let has_turned = change * self.last_change < 0.0;
        let growth = if has_turned { 0.5 } else { 1.25 };
        *self = Self { length: (self.length * growth).min(30.0), last_change: change };
    }
}

/// One step from a plan, as a function of the price.
struct Step<'a> {
    problem: &'a TwoStateProblem,
    plan: &'a [Schedule],
    slopes: &'a [Slopes],
    strides: &'a [PerRate<Stride>],
}

impl Step<'_> {
    /// What to multiply a person's rates by at this price.
    fn factors(&self, person: usize, price: f64) -> PerRate {
        let goal = &self.problem.goal;
        let schedule = &self.plan[person];
        let mut factors = PerRate::both(1.0);
        if !is_screened(schedule) {
            return factors;
        }

        let range = rate_range(self.problem, person);
        for &kind in RateKind::chosen(goal) {
            let is_for_retests = kind == RateKind::Retest || !goal.has_two_rates();
            let least =
                if is_for_retests { range.low.max(goal.min_retest_rate) } else { range.low };

            // A rate that scaling took out of its range is not pushed back in.
            let rate = Rates::of(schedule)[kind];
            let least_factor = (least / rate).min(1.0);
            let most_factor = (range.high / rate).max(1.0);
            factors[kind] = self.free_factor(person, kind, price).clamp(least_factor, most_factor);
        }
        factors
    }

    /// The factor on one rate, whatever its range.
    fn free_factor(&self, person: usize, kind: RateKind, price: f64) -> f64 {
        let slope = self.slopes[person][kind];
        let gain = -slope.error;
        let cost = price * slope.spend;
        // From −1 to 1.
        let net_gain = (gain - cost) / (gain.abs() + cost.abs()).max(f64::MIN_POSITIVE);

        let stride = self.strides[person][kind].length;
        let change = (stride * net_gain).clamp(-LARGEST_CHANGE, LARGEST_CHANGE);
        // The Padé approximant of exp(change).
        (2.0 + change) / (2.0 - change)
    }

    /// How much more the plan would spend after the step at this price, to first order.
    fn extra_spend(&self, price: f64) -> f64 {
        let of_each = self.slopes.iter().enumerate().map(|(person, slopes)| {
            let factors = self.factors(person, price);
            (factors.screen - 1.0) * slopes.screen.spend
                + (factors.retest - 1.0) * slopes.retest.spend
        });
        of_each.sum()
    }

    /// The price at which the step would spend `room` more, or 0 if none would spend so much.
    fn price_to_spend(&self, room: f64, guess: f64) -> f64 {
        if self.extra_spend(0.0) - room <= 0.0 {
            return 0.0;
        }

        let budget = self.problem.goal.budget_or_zero();
        let mut price = if guess > 0.0 { guess } else { 1.0 };
        let mut bracket = Bracket::default();
        for _ in 0..30 {
            let excess = (self.extra_spend(price) - room) / budget;
            match bracket.next(price, -excess) {
                Some(next) if excess.abs() > 1e-8 && next < 1e9 * guess => price = next,
                _ => break,
            }
        }
        price
    }
}
