//! A compass search for the best plan in the compartmental model. It changes one rate or one share
//! at a time, meets the budget again, and keeps the change if it lowers the objective.

use super::epidemic::Epidemic;
use super::treatment::{Role, Treatment};
use crate::Result;
use crate::model::{Label, Schedule};
use crate::monitor::Monitor;
use crate::numeric::Bracket;
use crate::optimizer::ceiling::{Ceiling, HEADROOM};
use crate::optimizer::rates::{PerRate, RateKind, Rates};
use crate::optimizer::totals::PlanTotals;
use crate::optimizer::{Problem, heuristics};

/// From coarse to fine. The shares are powers of two, so that their sums are exact.
const STRIDES: &[Stride] = &[
    Stride { factor: 4.0, share: 1.0 },
    Stride { factor: 2.0, share: 0.25 },
    Stride { factor: 1.4, share: 0.0625 },
    Stride { factor: 1.15, share: 0.015_625 },
];
/// The most passes over all changes at one stride, and the most repeats of one change.
const MOST_PASSES: usize = 4;
/// A change must gain this share, which is above what the budget's tolerance can bring.
const WORTHWHILE: f64 = 2e-4;
const BUDGET_TOLERANCE: f64 = 2e-5;
const MOST_SCALINGS: usize = 20;
/// A plan is suggested only if it gains this share on the one before. Trials cannot see less.
const DISTINCT: f64 = 0.005;

/// Settled plans that promise more than `uniform`, each more than the one before. The first only
/// changes rates, and so relies less on the model. They are near their budget, but not on it.
pub(in crate::optimizer) fn suggested_plans(
    problem: &Problem,
    monitor: &dyn Monitor,
) -> Result<Vec<Vec<Schedule>>> {
    let epidemic = Epidemic::new(problem);
    let search = Search { problem, epidemic, ceiling: Ceiling::new(problem), monitor };

    let uniform = search.with_everyone(Role::Tested)?;
    let by_rates = search.descend(uniform.clone(), &search.changes_of_rates())?;

    // Isolation comes at the epidemic threshold from below, and the other starts from above.
    let changes = search.all_changes();
    let mut best = search.descend(by_rates.clone(), &changes)?;
    for role in search.roles().filter(|&role| role != Role::Tested) {
        let found = search.descend(search.with_everyone(role)?, &changes)?;
        if found.gains_on(&best, DISTINCT) {
            best = found;
        }
    }

    let mut plans = Vec::new();
    let mut last = uniform;
    for found in [by_rates, best] {
        if found.gains_on(&last, DISTINCT) {
            plans.push(search.schedules(&found.treatments));
            last = found;
        }
    }
    Ok(plans)
}

/// How far a change goes.
#[derive(Clone, Copy)]
struct Stride {
    /// On a rate.
    factor: f64,
    /// Of a kind.
    share: f64,
}

/// A change to one kind's treatment.
#[derive(Clone, Copy)]
enum Change {
    Faster(RateKind),
    Slower(RateKind),
    Move { from: Role, to: Role },
}

/// A treatment for each kind, on the budget.
#[derive(Clone)]
struct Valued {
    treatments: Vec<Treatment>,
    /// Summed over people. Infinite if the plan cannot keep to the budget.
    error: f64,
}

impl Valued {
    fn gains_on(&self, other: &Self, share: f64) -> bool {
        self.error < (1.0 - share) * other.error
    }
}

struct Search<'a> {
    problem: &'a Problem,
    epidemic: Epidemic<'a>,
    ceiling: Ceiling,
    monitor: &'a dyn Monitor,
}

impl Search<'_> {
    /// Those that the budget and the rules of isolation allow.
    fn roles(&self) -> impl Iterator<Item = Role> {
        let goal = &self.problem.goal;
        Role::ALL.into_iter().filter(|role| match role {
            Role::Tested => goal.budget_or_zero() > 0.0,
            Role::Isolated => goal.retests && goal.allows(&Schedule::untested(Label::Infected)),
            Role::Free => true,
        })
    }

    fn changes_of_rates(&self) -> Vec<Change> {
        let chosen = RateKind::chosen(&self.problem.goal).iter();
        chosen.flat_map(|&rate| [Change::Faster(rate), Change::Slower(rate)]).collect()
    }

    fn all_changes(&self) -> Vec<Change> {
        let mut changes = self.changes_of_rates();
        for from in self.roles() {
            let others = self.roles().filter(|&to| to != from);
            changes.extend(others.map(|to| Change::Move { from, to }));
        }
        changes
    }

    fn with_everyone(&self, role: Role) -> Result<Valued> {
        let treatment = Treatment::of_all(role, heuristics::equal_share(self.problem));
        self.valued(vec![treatment; self.epidemic.kinds().len()])
    }

    fn descend(&self, mut best: Valued, changes: &[Change]) -> Result<Valued> {
        for &stride in STRIDES {
            for _ in 0..MOST_PASSES {
                let error_before = best.error;
                for kind in 0..best.treatments.len() {
                    for &change in changes {
                        best = self.pursue(best, kind, change, stride)?;
                    }
                }
                if best.error == error_before {
                    break;
                }
            }
        }
        self.without_token_tests(best)
    }

    /// Slower and slower tests never become none, so this frees each kind whose tests gain nothing.
    fn without_token_tests(&self, mut best: Valued) -> Result<Valued> {
        for kind in 0..best.treatments.len() {
            let Some(freed) = best.treatments[kind].with_moved(1.0, Role::Tested, Role::Free)
            else {
                continue;
            };
            let tried = self.valued_with(&best, kind, freed)?;
            if !best.gains_on(&tried, WORTHWHILE) {
                best = tried;
            }
        }
        Ok(best)
    }

    /// Repeats one change while it gains.
    fn pursue(
        &self,
        mut best: Valued,
        kind: usize,
        change: Change,
        stride: Stride,
    ) -> Result<Valued> {
        for _ in 0..MOST_PASSES {
            let Some(changed) = self.changed(best.treatments[kind], change, stride) else { break };
            let tried = self.valued_with(&best, kind, changed)?;
            if !tried.gains_on(&best, WORTHWHILE) {
                break;
            }
            best = tried;
        }
        Ok(best)
    }

    /// `None` if the change would affect no one.
    fn changed(&self, treatment: Treatment, change: Change, stride: Stride) -> Option<Treatment> {
        let factors = match change {
            Change::Faster(rate) => PerRate::factor_on(rate, stride.factor),
            Change::Slower(rate) => PerRate::factor_on(rate, stride.factor.recip()),
            Change::Move { from, to } => return treatment.with_moved(stride.share, from, to),
        };
        let rates = Rates::of(&treatment.schedule).times_each(factors, &self.problem.goal);
        let mut changed = treatment;
        changed.schedule = rates.put_in(&treatment.schedule);
        (treatment.share(Role::Tested) > 0.0).then_some(changed)
    }

    /// `plan` with another `treatment` for one kind.
    fn valued_with(&self, plan: &Valued, kind: usize, treatment: Treatment) -> Result<Valued> {
        let mut treatments = plan.treatments.clone();
        treatments[kind] = treatment;
        self.valued(treatments)
    }

    /// Multiplies all rates until the model spends the budget, or they reach their ceiling.
    fn valued(&self, treatments: Vec<Treatment>) -> Result<Valued> {
        self.monitor.check()?;
        let budget = self.problem.goal.budget_or_zero();

        let mut best = Valued { treatments: treatments.clone(), error: f64::INFINITY };
        let mut bracket = Bracket::default();
        let mut factor = 1.0;
        for _ in 0..MOST_SCALINGS {
            let scaled = self.scaled(&treatments, factor);
            let PlanTotals { error, spend } = self.totals(&scaled);
            let excess = if spend > 0.0 { libm::log(spend / budget) } else { 0.0 };
            if excess <= BUDGET_TOLERANCE {
                best = Valued { treatments: scaled, error };
            }

            match bracket.next(factor, excess).map(|next| next.min(HEADROOM)) {
                Some(next) if excess.abs() > BUDGET_TOLERANCE && next != factor => factor = next,
                _ => break,
            }
        }
        Ok(best)
    }

    fn scaled(&self, treatments: &[Treatment], factor: f64) -> Vec<Treatment> {
        let mut scaled = treatments.to_vec();
        for (kind, treatment) in scaled.iter_mut().enumerate() {
            let person = self.epidemic.person(kind);
            treatment.schedule = self.ceiling.scaled_schedule(person, &treatment.schedule, factor);
        }
        scaled
    }

    fn totals(&self, treatments: &[Treatment]) -> PlanTotals {
        let kinds = treatments.iter().enumerate();
        let parts: Vec<_> = kinds.flat_map(|(kind, treatment)| treatment.parts(kind)).collect();
        self.epidemic.totals(&parts)
    }

    fn schedules(&self, treatments: &[Treatment]) -> Vec<Schedule> {
        let mut plan = vec![Schedule::UNSCHEDULED; self.problem.people().len()];
        for (members, treatment) in self.epidemic.kinds().zip(treatments) {
            treatment.assign(members, &mut plan);
        }
        self.problem.settle_sparing_refusers(plan)
    }
}
