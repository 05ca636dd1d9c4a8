//! The adjoint method on the mean field: one more solve gives the effect of every person's schedule
//! on the whole population's totals.
//!
//! A person's *harm* is their adjoint variable: what one more unit of their exposure, before
//! correction, adds to a total.

use super::chosen_rates::{self, Slopes};
use super::gauss_seidel::{Unknown, converge};
use super::mean_field::MeanField;
use super::member::{Member, Source};
use crate::model::{BudgetCounts, Schedule};
use crate::optimizer::totals::PlanTotals;

/// Above the epidemic threshold with no infection, one more case does unbounded harm.
const MOST_HARM: f64 = 1e50;

/// Everyone's harm under the latest plan. The next plan's solution starts from it.
#[derive(Clone)]
pub(super) struct Adjoint {
    harms: PlanTotals<Vec<Unknown>>,
}

impl Adjoint {
    pub fn new(people: usize) -> Self {
        let zeros = vec![Unknown::default(); people];
        Self { harms: PlanTotals { error: zeros.clone(), spend: zeros } }
    }

    /// Solves the adjoint equations, for the plan that `mean_field` was last solved for.
    pub fn solve(&mut self, mean_field: &MeanField) {
        let people = 0..mean_field.members.len();
        let sensitivities: Vec<_> =
            people.map(|person| Sensitivity::of(mean_field, person)).collect();
        solve_harms(mean_field, &sensitivities, |totals| totals.error, &mut self.harms.error);

        let goal = &mean_field.problem.goal;
        let spend_depends_on_exposure =
            goal.budget_counts == BudgetCounts::Tests && goal.has_two_rates();
        if spend_depends_on_exposure {
            solve_harms(mean_field, &sensitivities, |totals| totals.spend, &mut self.harms.spend);
        }
    }

    /// The population's totals, up to a constant, as a function of this one person's schedule.
    pub fn totals_varying(
        &self,
        mean_field: &MeanField,
        person: usize,
    ) -> impl Fn(Schedule) -> PlanTotals {
        let problem = mean_field.problem;
        let exposure = mean_field.exposure(person);
        let onward_error = OnwardHarm::of(mean_field, person, &self.harms.error);
        let onward_spend = OnwardHarm::of(mean_field, person, &self.harms.spend);

        move |schedule| {
            let member = Member::new(problem, person, schedule);
            let shares = member.shares(exposure);
            let source = mean_field.source_with(&member, shares);
            let onward =
                PlanTotals { error: onward_error.at(source), spend: onward_spend.at(source) };
            member.totals(&problem.goal, shares) + onward
        }
    }

    /// The slopes of the population's totals in one person's rates.
    pub fn slopes(&self, mean_field: &MeanField, person: usize) -> Slopes {
        let totals_under = self.totals_varying(mean_field, person);
        let schedule = mean_field.members[person].schedule;
        let here = totals_under(schedule);
        chosen_rates::slopes(&mean_field.problem.goal, &schedule, here, totals_under)
    }
}

/// Solves for everyone's harm to the one total that `pick` picks.
fn solve_harms(
    mean_field: &MeanField,
    sensitivities: &[Sensitivity],
    pick: impl Fn(&PlanTotals) -> f64,
    harms: &mut [Unknown],
) {
    let next_harm = |person: usize, harms: &[Unknown]| {
        let Sensitivity { totals, source } = &sensitivities[person];
        let contacts = HarmToContacts::of(mean_field, person, harms);

        let through_missed = contacts.by_rate * source.missed;
        let through_saturation =
            contacts.by_squared_rate * mean_field.source(person).missed * source.saturation;
        let harm = pick(totals) + through_missed - through_saturation;
        (mean_field.corrections[person] * harm).clamp(-MOST_HARM, MOST_HARM)
    };
    for members in mean_field.clusters.iter() {
        converge(members, harms, |_, _| (), next_harm);
    }
}

/// The derivatives of a person's own totals and source in their exposure.
struct Sensitivity {
    totals: PlanTotals,
    source: Source,
}

impl Sensitivity {
    fn of(mean_field: &MeanField, person: usize) -> Self {
        let member = &mean_field.members[person];
        let exposure = mean_field.exposure(person);
        let step = 1e-7 * (exposure + member.person.infection_rate + member.person.recovery_rate);

        let shares = member.shares(exposure + step);
        let totals = member.totals(&mean_field.problem.goal, shares);
        let before = mean_field.source(person);
        let after = mean_field.source_with(member, shares);
        Self {
            totals: mean_field.totals(person).slope_to(totals, step),
            source: Source {
                missed: (after.missed - before.missed) / step,
                saturation: (after.saturation - before.saturation) / step,
            },
        }
    }
}

/// The sum of the harms of a person's contacts, weighted by the rate of each contact as saturation
/// damps it.
#[derive(Default)]
struct HarmToContacts {
    by_rate: f64,
    by_squared_rate: f64,
}

impl HarmToContacts {
    #[inline]
    fn of(mean_field: &MeanField, person: usize, harms: &[Unknown]) -> Self {
        let contacts = mean_field.contacts;
        let saturation = mean_field.source(person).saturation;

        let mut sums = Self::default();
        for (other, weight) in contacts.graph.weighted_neighbours(person) {
            let rate = contacts.rate * weight;
            let damped = rate / (1.0 + rate * saturation);
            sums.by_rate += harms[other].value * damped;
            sums.by_squared_rate += harms[other].value * damped * damped;
        }
        sums
    }
}

/// How a total depends on someone's [`Source`], through all the people whom they may infect.
#[derive(Clone, Copy)]
struct OnwardHarm {
    per_missed: f64,
    /// The mean rate of their contacts, as damped by saturation and weighted by harm.
    mean_rate: f64,
    /// Their saturation under the present plan.
    saturation: f64,
}

impl OnwardHarm {
    fn of(mean_field: &MeanField, person: usize, harms: &[Unknown]) -> Self {
        let HarmToContacts { by_rate, by_squared_rate } =
            HarmToContacts::of(mean_field, person, harms);
        Self {
            per_missed: by_rate,
            mean_rate: if by_rate == 0.0 { 0.0 } else { by_squared_rate / by_rate },
            saturation: mean_field.source(person).saturation,
        }
    }

    /// Exact to first order, and sensible far from the present plan too.
    fn at(&self, source: Source) -> f64 {
        let damping = 1.0 + self.mean_rate * (source.saturation - self.saturation);
        self.per_missed * source.missed / damping.max(1e-3)
    }
}
