//! `optimal`, for people who do not infect each other: the best plan, and a proof.
//!
//! | File | Job |
//! | --- | --- |
//! | `setting` | The model to plan on. |
//! | `curve` | One person's best plan at a price or a spend, from `closed` or by `descent`. |
//! | `class` | Alike people, and ranges of their spend. |
//! | `dual` | Everyone's best plan at a price, which bounds all plans. |
//! | `search`, `duality_gap` | Find the price, and branch where no price meets the budget. |
//! | `why_untested` | Says why no one is tested. |

mod allocation;
mod class;
mod closed;
mod curve;
mod descent;
mod dual;
mod duality_gap;
mod search;
mod setting;
#[cfg(test)]
mod tests;
mod why_untested;

use super::{Plan, Problem, Solution, Standing, TwoStateProblem, budget};
use crate::model::{BudgetCounts, Model, Person, Schedule, TwoState};
use crate::numeric::CHUNK;
use crate::optimizer::totals::totals;
use class::Class;
use curve::Curve;
use dual::Dual;
use rayon::prelude::*;
use search::{Caps, Outcome};
use setting::Setting;

/// The largest gap of a plan that is called the best.
const CLOSED_GAP: f64 = 1e-6;
/// From this budget on, one more unit is a step so small that the price says what it buys.
const MARGINAL: f64 = 1000.0;
/// Below this much work, solving again is cheap whatever the budget.
const CHEAP: u64 = 100_000;

/// Beyond this many different people, a chain is solved only for rates rounded to about 6%.
const MOST_CHAINS: usize = 500;

/// The best plan for these people if they had no contacts.
pub(super) fn independent(problem: &TwoStateProblem) -> Solution {
    within(problem, Caps::USUAL)
}

fn within(problem: &TwoStateProblem, caps: Caps) -> Solution {
    let setting = Setting::nearest(problem);
    let (budget, people) = (problem.budget().unwrap_or(0.0), problem.people().len() as f64);
    let sorted = SortedPeople::new(problem.people(), &setting);
    let mut dual = sorted.dual(&setting, budget);
    let outcome = search::search(&mut dual, caps);
    let mut plan: Plan = sorted.schedules(&dual, &outcome).into_iter().collect();
    let work = dual.work;
    drop(dual);

    if !outcome.picks.iter().any(|pick| pick.choice.is_tested()) {
        plan.notes.push(why_untested::explain(&setting, budget, &sorted.curves));
    }
    if !setting.is_exact() {
        return on_the_nearest_model(problem, &setting, plan);
    }
    let is_closed = outcome.bound >= outcome.error * (1.0 - CLOSED_GAP);
    if !is_closed {
        plan.notes.push(
            "the search reached its cap on work; no plan is better than this one by more than the \
             gap"
            .into(),
        );
    }
    let gain = if budget >= MARGINAL && work > CHEAP {
        outcome.price
    } else {
        let caps = Caps { total: caps.total / 8, ..caps };
        outcome.error - search::search(&mut sorted.dual(&setting, budget + 1.0), caps).error
    };
    Solution {
        schedules: problem.settle(plan.schedules),
        standing: if is_closed { Standing::GapClosed } else { Standing::BestFound },
        lower_bound: Some(setting.bound(outcome.bound, problem.people().len())),
        gain_from_one_more: Some(gain.max(0.0) / people),
        notes: plan.notes,
    }
}

/// The best plan found for these people on their own, from the exact values of `chain`.
pub(super) fn on_chain(problem: &Problem, chain: Model) -> Plan {
    let (setting, budget) = (Setting::of_chain(problem, chain), problem.budget().unwrap_or(0.0));
    let mut sorted = SortedPeople::new(problem.people(), &setting);
    if sorted.curves.len() > MOST_CHAINS {
        sorted = SortedPeople::new(
            &Vec::from_iter(problem.people().iter().map(|p| p.rounded(3))),
            &setting,
        );
    }
    let mut dual = sorted.dual(&setting, budget);
    let outcome = search::search(&mut dual, Caps { total: Caps::USUAL.total / 20, ..Caps::USUAL });
    let plan = Plan::from_iter(problem.settle(sorted.schedules(&dual, &outcome)));
    if plan.schedules.iter().any(Schedule::is_tested) {
        return plan;
    }
    plan.with_note(why_untested::explain(&setting, budget, &sorted.curves))
}

fn on_the_nearest_model(problem: &TwoStateProblem, setting: &Setting, mut plan: Plan) -> Solution {
    plan.notes.push(format!(
        "no formula gives {} here, so a better plan may exist; this one was made as if {}",
        setting.goal.objective.name(),
        setting.changes.join(" and ")
    ));
    if setting.has_two_rates() && setting.goal.budget_counts == BudgetCounts::Tests {
        let model = TwoState { contacts: None, ..problem.model.clone() };
        plan = budget::meet_in_tests(&TwoStateProblem { model, ..problem.clone() }.general(), plan);
    }
    Solution::best_found(Plan { schedules: problem.settle(plan.schedules), ..plan })
}

/// Whether a bound for this problem is proven, and does not rest on a numerical search.
pub(crate) fn has_proof(problem: &Problem) -> bool {
    problem.two_state().is_some_and(|problem| Setting::nearest(&problem).has_proof())
}

/// The bound that `optimal` would report, if it applies to these settled schedules.
pub(super) fn bound_for(problem: &TwoStateProblem, schedules: &[Schedule]) -> Option<f64> {
    let (budget, model, setting) = (problem.budget()?, &problem.model, Setting::nearest(problem));
    let one_rate = || schedules.iter().all(|s| s.screen_rate == s.retest_rate);
    let is_allowed = schedules.iter().all(|schedule| problem.goal.allows(schedule));
    if model.spread().is_some()
        || !setting.is_exact()
        || !is_allowed
        || !(setting.has_two_rates() || one_rate())
    {
        return None;
    }
    let [error, spend] = {
        let each: Vec<_> = problem.people().iter().zip(schedules).collect();
        totals(&each, |(person, schedule)| {
            let averages = setting.averages(person, schedule);
            [problem.goal.value(&averages), problem.goal.spend(schedule, averages.tests)]
        })
    };
    // Rates typed to add up to the budget may pass it by rounding.
    if !error.is_finite() || spend > budget * (1.0 + 1e-9) {
        return None;
    }
    let mut dual = SortedPeople::new(problem.people(), &setting).dual(&setting, budget);
    let bound = search::search(&mut dual, Caps::USUAL).bound;
    // An overspend of rounding size must not put the plan below the bound.
    let bound = if spend > budget * (1.0 + 1e-12) { bound.min(error) } else { bound };
    Some(setting.bound(bound, schedules.len()))
}

/// The people, sorted into kinds with the same rates.
struct SortedPeople {
    /// Everyone's index, kind by kind.
    order: Vec<u32>,
    /// Where each kind begins in `order`, and where the last one ends.
    starts: Vec<u32>,
    curves: Vec<Curve>,
}

impl SortedPeople {
    fn new(people: &[Person], setting: &Setting) -> Self {
        let keyed = people.iter().map(Person::key);
        let mut keyed: Vec<_> = keyed.zip(0_u32..).collect();
        keyed.par_sort_unstable();
        let (mut starts, mut curves) = (vec![0], Vec::new());
        for kind in keyed.chunk_by(|a, b| a.0 == b.0) {
            starts.push(starts[curves.len()] + kind.len() as u32);
            curves.push(Curve::new(setting, people[kind[0].1 as usize]));
        }
        Self { order: keyed.into_iter().map(|(_, index)| index).collect(), starts, curves }
    }

    fn dual<'a>(&self, setting: &'a Setting, budget: f64) -> Dual<'a> {
        let class = |kind: usize| {
            let members = self.starts[kind]..self.starts[kind + 1];
            (budget > 0.0).then(|| Class::new(setting, budget, self.curves[kind], members))?
        };
        let kinds = (0..self.curves.len()).into_par_iter().with_min_len(CHUNK / 4);
        let classes: Vec<_> = kinds.filter_map(class).collect();
        let mut in_class = classes.iter().map(|class| class.first).peekable();
        let others = self.curves.iter().zip(self.starts.windows(2));
        let others = others.filter(|(_, span)| in_class.next_if_eq(&span[0]).is_none());
        let errors: Vec<_> =
            others.map(|(curve, span)| curve.untested * f64::from(span[1] - span[0])).collect();
        let [fixed_error, _] = totals(&errors, |&error| [error, 0.0]);
        let work = 4 * setting.effort() * self.curves.len() as u64;
        Dual { setting, budget, classes, fixed_error, thresholds: Default::default(), work }
    }

    /// Among alike people, those listed first get the most tests.
    fn schedules(&self, dual: &Dual, outcome: &Outcome) -> Vec<Schedule> {
        let mut schedules = vec![Schedule::rates(0.0, 0.0); self.order.len()];
        for picks in outcome.picks.chunk_by(|a, b| a.class == b.class) {
            let members = &self.order[dual.classes[picks[0].class as usize].first as usize..];
            let rates = picks
                .iter()
                .rev()
                .flat_map(|p| std::iter::repeat_n(p.choice.rates, p.count as usize));
            for (&member, [s, c]) in members.iter().zip(rates) {
                schedules[member as usize] = Schedule::rates(s, c);
            }
        }
        schedules
    }
}
