//! The best rates for the people who are tested, with everyone else's label left as it is.

use super::member::{SPEND, Totals, VALUE, is_tested, rate_range, rates_each, scaled};
use super::surrogate::Surrogate;
use crate::model::Schedule;
use crate::numeric::Bracket;
use crate::optimizer::TwoStateProblem;

/// A plan may pass the budget by this share while it is being improved, and pays for the excess.
const LEEWAY: f64 = 0.02;
const MOST_STEPS: usize = 80;
/// A descent ends when several steps have gained less than this share.
const STALLED: f64 = 2e-5;

#[derive(Clone)]
pub(super) struct Candidate {
    pub plan: Vec<Schedule>,
    /// The objective, summed over people, with any excess over the budget charged at `price`.
    pub merit: f64,
    /// What one more unit of budget takes off the merit: 0 if some is left over.
    pub price: f64,
}

/// Improves `plan` until it stalls, plainly cannot reach `to_beat`, or the work reaches `until`.
///
/// Each rate is multiplied up or down by how far its marginal gain is from the budget's price.
/// Its stride grows while it keeps its direction and shrinks when it turns, which needs no line
/// search and no second derivative.
pub(super) fn descend(
    model: &mut Surrogate,
    mut plan: Vec<Schedule>,
    to_beat: f64,
    until: u64,
) -> Candidate {
    let problem = model.field.problem;
    let budget = problem.budget().unwrap_or(0.0);
    let mut best = Candidate { plan: plan.clone(), merit: f64::INFINITY, price: 0.0 };
    let mut strides = vec![[Stride { length: 1.0, last: 0.0 }; 2]; plan.len()];
    let mut history = Vec::new();
    for _ in 0..MOST_STEPS {
        let assessment = model.assess(&plan);
        let [value, spend] = assessment.totals;
        if spend > 2.0 * budget {
            plan.iter_mut().for_each(|s| *s = scaled(problem, s, [budget / spend; 2]));
            continue;
        }
        let step = Step { problem, plan: &plan, slopes: &assessment.slopes, strides: &strides };
        let price = step.price(budget - spend, value / budget);
        if spend <= (1.0 + LEEWAY) * budget {
            let merit = value + price * (spend - budget).max(0.0);
            if merit < best.merit {
                best = Candidate { plan: plan.clone(), merit, price };
            }
            history.push(best.merit);
            let gained = |steps| history.iter().nth_back(steps).map(|before| before - best.merit);
            // Strides that overshoot gain nothing for a while, and need time to shrink.
            let wait = if merit <= (1.0 + STALLED) * best.merit { 4 } else { 10 };
            let stalled = gained(wait).is_some_and(|gain| gain <= STALLED * best.merit);
            let hopeless = gained(2).is_some_and(|gain| best.merit - 5.0 * gain > to_beat);
            if stalled || hopeless || model.work >= until || !plan.iter().any(is_tested) {
                break;
            }
        }
        let factors: Vec<_> = (0..plan.len()).map(|person| step.factors(person, price)).collect();
        for ((schedule, strides), factors) in plan.iter_mut().zip(&mut strides).zip(factors) {
            *schedule = scaled(problem, schedule, factors);
            strides.iter_mut().zip(factors).for_each(|(stride, factor)| stride.took(factor));
        }
    }
    best
}

#[derive(Clone, Copy)]
struct Stride {
    length: f64,
    last: f64,
}

impl Stride {
    fn took(&mut self, factor: f64) {
        let turned = (factor - 1.0) * std::mem::replace(&mut self.last, factor - 1.0) < 0.0;
        self.length = (self.length * if turned { 0.5 } else { 1.25 }).min(30.0);
    }
}

struct Step<'a> {
    problem: &'a TwoStateProblem,
    plan: &'a [Schedule],
    slopes: &'a [[Totals; 2]],
    strides: &'a [[Stride; 2]],
}

impl Step<'_> {
    /// What to multiply a person's rates by at this price.
    fn factors(&self, person: usize, price: f64) -> [f64; 2] {
        let (schedule, mut factors) = (&self.plan[person], [1.0; 2]);
        if !is_tested(schedule) {
            return factors;
        }
        let (least, most) = rate_range(self.problem, person);
        for (rate, factor) in factors.iter_mut().enumerate().take(rates_each(self.problem)) {
            let slope = self.slopes[person][rate];
            let (gain, cost) = (-slope[VALUE], price * slope[SPEND]);
            let urge = (gain - cost) / (gain.abs() + cost.abs()).max(f64::MIN_POSITIVE);
            let change = (self.strides[person][rate].length * urge).clamp(-0.7, 0.7);
            let now = schedule.rate(rate == 1);
            let is_retest = rate + 1 == rates_each(self.problem);
            let least =
                if is_retest { least.max(self.problem.goal.min_retest_rate) } else { least };
            // A rate that scaling took out of its range is not pushed back in.
            let (low, high) = ((least / now).min(1.0), (most / now).max(1.0));
            *factor = ((2.0 + change) / (2.0 - change)).clamp(low, high);
        }
        factors
    }

    /// The price at which the step would spend `room` more, to first order.
    fn price(&self, room: f64, guess: f64) -> f64 {
        let excess = |price: f64| {
            let extra = |person: usize| {
                let (factors, slopes) = (self.factors(person, price), self.slopes[person]);
                (factors[0] - 1.0) * slopes[0][SPEND] + (factors[1] - 1.0) * slopes[1][SPEND]
            };
            (0..self.plan.len()).map(extra).sum::<f64>() - room
        };
        let budget = self.problem.budget().unwrap_or(0.0);
        if excess(0.0) <= 0.0 {
            return 0.0;
        }
        let (mut bracket, mut price) = (Bracket::default(), if guess > 0.0 { guess } else { 1.0 });
        for _ in 0..30 {
            let over = excess(price) / budget;
            match bracket.next(price, -over) {
                Some(next) if over.abs() > 1e-8 && next < 1e9 * guess => price = next,
                _ => break,
            }
        }
        price
    }
}

/// Multiplies all rates so that the model spends `target`, to rounding and never more.
pub(super) fn spend_exactly(
    model: &mut Surrogate,
    plan: &[Schedule],
    target: f64,
) -> Vec<Schedule> {
    let problem = model.field.problem;
    let times = |by: f64| -> Vec<_> { plan.iter().map(|s| scaled(problem, s, [by; 2])).collect() };
    let (mut bracket, mut by, mut within) = (Bracket::default(), 1.0, None);
    for _ in 0..60 {
        let share = model.totals(&times(by))[SPEND] / target;
        within = if share <= 1.0 { Some(by) } else { within };
        // Aiming just below the target lands on its good side. Tests done can level off as rates
        // grow, and then the target is out of reach.
        match bracket.next(by, libm::log(share) + 5e-8) {
            Some(next) if !(1.0 - 1e-7..=1.0).contains(&share) && next < 100.0 => by = next,
            _ => break,
        }
    }
    times(within.unwrap_or(0.0))
}
