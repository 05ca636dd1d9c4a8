//! The approximate model of a whole network, and its adjoint. A pass over either costs time in
//! proportion to the contacts.

use super::member::{Member, SPEND, Source, Totals, VALUE, rates_each, slopes};
use crate::model::{BudgetCounts, Clusters, Contacts, Schedule};
use crate::optimizer::TwoStateProblem;

const TOLERANCE: f64 = 1e-6;
const SWEEPS_PER_JUMP: usize = 4;
const MOST_SWEEPS: usize = 200;

/// Everyone's exposure under the latest plan. The next plan starts from it.
#[derive(Clone)]
pub(super) struct Field<'a> {
    pub problem: &'a TwoStateProblem,
    pub contacts: &'a Contacts,
    pub clusters: &'a Clusters,
    /// Without saturation, this is the plain mean-field model.
    pub saturates: bool,
    /// Multiplies each person's exposure, to match what was measured.
    pub correction: Vec<f64>,
    pub members: Vec<Member>,
    exposures: Vec<(f64, Source)>,
    /// What one more unit of exposure, before correction, adds to each total.
    harms: [Vec<(f64, ())>; 2],
}

/// How a total depends on someone's [`Source`], through all the people whom they may infect.
#[derive(Clone, Copy, Default)]
pub(super) struct Onward {
    per_missed: f64,
    /// The mean rate of their contacts, as damped by saturation and weighted by harm.
    closeness: f64,
    saturation: f64,
}

impl Onward {
    /// Exact to first order, and sensible far from the current plan too.
    pub fn at(&self, source: Source) -> f64 {
        let damping = 1.0 + self.closeness * (source.saturation - self.saturation);
        self.per_missed * source.missed / damping.max(1e-3)
    }
}

impl<'a> Field<'a> {
    pub fn new(
        problem: &'a TwoStateProblem,
        contacts: &'a Contacts,
        clusters: &'a Clusters,
    ) -> Self {
        let people = problem.people();
        let mut correction = vec![1.0; people.len()];
        for members in clusters.iter() {
            // No infection ever enters such a cluster, however fast it would spread.
            if members.iter().all(|&k| people[k as usize].infection_rate == 0.0) {
                members.iter().for_each(|&k| correction[k as usize] = 0.0);
            }
        }
        Self {
            problem,
            contacts,
            clusters,
            saturates: true,
            correction,
            members: Vec::new(),
            exposures: vec![Default::default(); people.len()],
            harms: [VALUE, SPEND].map(|_| vec![Default::default(); people.len()]),
        }
    }

    /// Finds the exposures under `plan`.
    pub fn settle(&mut self, plan: &[Schedule]) {
        self.members.clear();
        self.members.extend(plan.iter().enumerate().map(|(k, &s)| Member::new(self.problem, k, s)));
        let mut exposures = std::mem::take(&mut self.exposures);
        let source = |k: usize, exposure| self.source(&self.members[k], exposure);
        for members in self.clusters.iter() {
            converge(members, &mut exposures, source, |k, all| {
                self.correction[k] * self.exposure_from(k, |other| all[other].1)
            });
        }
        self.exposures = exposures;
    }

    /// The uncorrected exposure of a person whose contacts are these `sources`.
    #[inline]
    pub fn exposure_from(&self, person: usize, sources: impl Fn(usize) -> Source) -> f64 {
        let each = self.contacts.graph.weighted_neighbours(person).map(|(other, weight)| {
            let (rate, source) = (self.contacts.rate * weight, sources(other));
            rate * source.missed / (1.0 + rate * source.saturation)
        });
        each.sum()
    }

    #[inline]
    fn source(&self, member: &Member, exposure: f64) -> Source {
        self.source_with(member, member.shares(exposure))
    }

    #[inline]
    pub fn source_with(&self, member: &Member, shares: [f64; 4]) -> Source {
        let source = member.source(shares);
        if self.saturates { source } else { Source { saturation: 0.0, ..source } }
    }

    pub fn shares(&self, person: usize) -> [f64; 4] {
        self.members[person].shares(self.exposures[person].0)
    }

    pub fn totals(&self, person: usize) -> Totals {
        self.members[person].totals(self.problem, self.shares(person))
    }

    /// Solves the adjoint equations for the settled plan.
    pub fn trace_harm(&mut self) {
        let problem = self.problem;
        // How each person's own totals and source answer to their exposure.
        let answers: Vec<(Totals, Source)> = (self.members.iter().zip(&self.exposures).enumerate())
            .map(|(k, (member, &(exposure, source)))| {
                let person = member.person;
                let step = 1e-7 * (exposure + person.infection_rate + person.recovery_rate);
                let shares = member.shares(exposure + step);
                let (here, there) = (self.totals(k), member.totals(problem, shares));
                let moved = self.source_with(member, shares);
                let missed = (moved.missed - source.missed) / step;
                let saturation = (moved.saturation - source.saturation) / step;
                ([VALUE, SPEND].map(|t| (there[t] - here[t]) / step), Source { missed, saturation })
            })
            .collect();
        let spend_spreads =
            problem.goal.budget_counts == BudgetCounts::Tests && rates_each(problem) == 2;
        for total in [VALUE, SPEND].into_iter().take(1 + usize::from(spend_spreads)) {
            let mut harms = std::mem::take(&mut self.harms[total]);
            let next = |k: usize, harms: &[(f64, ())]| {
                let ((own, moved), [first, second]) = (answers[k], self.reach(k, harms));
                let damped = second * self.exposures[k].1.missed * moved.saturation;
                // Above the epidemic threshold with no infection, one more case does unbounded harm.
                (self.correction[k] * (own[total] + first * moved.missed - damped))
                    .clamp(-1e50, 1e50)
            };
            self.clusters.iter().for_each(|members| converge(members, &mut harms, |_, _| (), next));
            self.harms[total] = harms;
        }
    }

    /// Over a person's contacts, the sums of harm times the damped rate, and times its square.
    #[inline]
    fn reach(&self, person: usize, harms: &[(f64, ())]) -> [f64; 2] {
        let saturation = self.exposures[person].1.saturation;
        self.contacts.graph.weighted_neighbours(person).fold(
            [0.0; 2],
            |[first, second], (other, weight)| {
                let rate = self.contacts.rate * weight;
                let damped = rate / (1.0 + rate * saturation);
                [first + harms[other].0 * damped, second + harms[other].0 * damped * damped]
            },
        )
    }

    /// After [`Field::trace_harm`]: the population's totals, up to a constant, if only this person
    /// had another schedule.
    pub fn outlook(&self, person: usize) -> impl Fn(Schedule) -> Totals {
        let (exposure, Source { saturation, .. }) = self.exposures[person];
        let onward = [VALUE, SPEND].map(|total| {
            let [per_missed, second] = self.reach(person, &self.harms[total]);
            let closeness = if per_missed == 0.0 { 0.0 } else { second / per_missed };
            Onward { per_missed, closeness, saturation }
        });
        move |schedule| {
            let member = Member::new(self.problem, person, schedule);
            let shares = member.shares(exposure);
            let (own, source) =
                (member.totals(self.problem, shares), self.source_with(&member, shares));
            [VALUE, SPEND].map(|total| own[total] + onward[total].at(source))
        }
    }

    /// After [`Field::trace_harm`]: the totals' derivatives in the logarithms of a person's rates.
    pub fn slopes(&self, person: usize) -> [Totals; 2] {
        let (outlook, schedule) = (self.outlook(person), self.members[person].schedule);
        slopes(self.problem, &schedule, outlook(schedule), &outlook)
    }
}

/// Gauss–Seidel sweeps over one cluster. Each entry is a number and what is `derived` from it.
///
/// Near the epidemic threshold one mode dies very slowly, so every few sweeps the numbers jump to
/// where the last two steps say that they are heading.
fn converge<T>(
    members: &[u32],
    entries: &mut [(f64, T)],
    derived: impl Fn(usize, f64) -> T,
    next: impl Fn(usize, &[(f64, T)]) -> f64,
) {
    let members = || members.iter().map(|&member| member as usize);
    members().for_each(|k| entries[k].1 = derived(k, entries[k].0));
    let mut steps = vec![0.0; members().len()];
    let mut slowest: f64 = 0.5;
    for sweep in 1..=MOST_SWEEPS {
        let (mut moved, mut size, mut along, mut before) = (0.0, 0.0, 0.0, 0.0);
        for (k, step) in members().zip(&mut steps) {
            let new = next(k, entries);
            let last = std::mem::replace(step, new - entries[k].0);
            entries[k] = (new, derived(k, new));
            (moved, size) = (moved + step.abs(), size + new.abs());
            (along, before) = (along + *step * last, before + last * last);
        }
        let jumps = sweep % SWEEPS_PER_JUMP == 0;
        let ratio = along / before;
        if jumps {
            slowest = slowest.max(ratio).min(0.999);
        }
        if moved == 0.0 || (sweep >= SWEEPS_PER_JUMP && moved <= TOLERANCE * (1.0 - slowest) * size)
        {
            return;
        }
        if jumps && ratio > 0.0 {
            let to_come = if ratio < 1.0 { (ratio / (1.0 - ratio)).min(1e3) } else { 20.0 };
            for (k, step) in members().zip(&steps).filter(|&(_, &step)| step != 0.0) {
                let now = entries[k].0;
                let new = now * (1.0 + to_come * step / now).clamp(0.25, 4.0);
                entries[k] = (new, derived(k, new));
            }
        }
    }
}
