//! Cost-effectiveness: each option's cost set against its infections.
//!
//! That cost leaves out the price of the infections, which would otherwise count on both sides.
//! An option is compared only with its peers: those that differ from it in nothing but choices.

use super::basis::Basis;
use super::change::Change;
use super::increment::Increment;
use super::options::Options;
use crate::model::{CostParts, Metric, Statistic};
use crate::study::Outcome;

/// An option is tried against at most this many that seem to beat it.
const MAX_RIVALS: usize = 8;

pub(crate) struct Appraisal<'a> {
    pub options: &'a Options<'a>,
    /// Exact if every option has an exact cost and exact infections.
    basis: Basis,
    peer_groups: Vec<Peers>,
    /// For each option, its index in `peer_groups`. `None` for a duplicate.
    group_of: Vec<Option<usize>>,
}

pub(crate) struct Peers {
    /// Those whose cost and infections are known, in the order of the options.
    pub placed: Vec<Placed>,
    /// Those within their budgets that no other seems to beat, from the cheapest up.
    unbeaten: Vec<Placed>,
    /// Those of them that cost the least at some price of an infection. Noise is not allowed for.
    pub frontier: Vec<Placed>,
}

/// An option on the cost-effectiveness plane. Both are per unit time.
#[derive(Clone, Copy)]
pub(crate) struct Placed {
    pub option: usize,
    pub cost: f64,
    pub infections: f64,
}

impl<'a> Appraisal<'a> {
    /// `None` if nothing has a price.
    pub fn new(options: &'a Options<'a>) -> Option<Self> {
        if !options.points.iter().any(|point| point.has_cost()) {
            return None;
        }
        let is_exact = |metric: Metric| options.statistic_basis(metric.into()) == Basis::Exact;
        let are_exact = is_exact(Metric::Cost) && is_exact(Metric::Infections);
        let mut appraisal = Self {
            options,
            basis: if are_exact { Basis::Exact } else { Basis::Simulated },
            peer_groups: Vec::new(),
            group_of: vec![None; options.points.len()],
        };
        appraisal.group_peers();
        Some(appraisal)
    }

    fn group_peers(&mut self) {
        let points = self.options.points;
        for group in self.options.peer_groups() {
            for &option in &group {
                self.group_of[option] = Some(self.peer_groups.len());
            }
            let placed: Vec<_> = group.iter().filter_map(|&option| self.place(option)).collect();
            let is_allowed = |placed: &Placed| !points[placed.option].is_over_budget();
            let unbeaten = unbeaten(placed.iter().copied().filter(is_allowed).collect());
            let frontier = lower_convex_hull(&unbeaten);
            self.peer_groups.push(Peers { placed, unbeaten, frontier });
        }
    }

    fn place(&self, option: usize) -> Option<Placed> {
        let cost = self.value(option, Statistic::CostBeforeInfections)?;
        Some(Placed { option, cost, infections: self.value(option, Metric::Infections.into())? })
    }

    /// Whether an option's values are exact, and not simulated.
    pub fn is_exact(&self, option: usize) -> bool {
        self.basis == Basis::Exact || self.options.points[option].replications == 0
    }

    /// Per unit time.
    pub fn value(&self, option: usize, statistic: Statistic) -> Option<f64> {
        self.basis.value_of(self.options.points[option].estimate(statistic))
    }

    pub fn parts(&self, option: usize) -> CostParts {
        self.options.points[option].cost_parts(self.basis)
    }

    /// The factor that turns an option's money or infections per unit time into its total.
    pub fn scale(&self, option: usize) -> f64 {
        self.options.points[option].scale(Outcome::Cost, self.options.wording)
    }

    /// Ours less theirs, per unit time.
    pub(super) fn change(&self, ours: usize, theirs: usize, statistic: Statistic) -> Change {
        let points = self.options.points;
        Change::between(&points[ours], &points[theirs], statistic, self.basis)
    }

    /// `None` for a duplicate.
    pub fn peers(&self, option: usize) -> Option<&Peers> {
        Some(&self.peer_groups[self.group_of[option]?])
    }

    pub(super) fn are_peers(&self, ours: usize, theirs: usize) -> bool {
        self.group_of[ours].is_some() && self.group_of[ours] == self.group_of[theirs]
    }

    pub fn is_on_frontier(&self, option: usize) -> bool {
        let Some((peers, own)) = self.peers(option).zip(self.place(option)) else { return false };
        // Options that are the same in both stand there together.
        let position = peers.frontier.partition_point(|vertex| vertex.cost < own.cost);
        let is_same =
            |vertex: &Placed| vertex.cost == own.cost && vertex.infections == own.infections;
        peers.frontier.get(position).is_some_and(is_same)
            && !self.options.points[option].is_over_budget()
    }

    /// The peer that has the choices of an option's baseline.
    pub fn baseline(&self, option: usize) -> Option<usize> {
        let stated = self.options.scenario.baseline(option)?;
        let baseline = self.options.grid.under_conditions_of(stated, option);
        (baseline != option && self.are_peers(option, baseline)).then_some(baseline)
    }

    /// What `ours` costs and averts in place of `theirs`.
    pub fn increment(&self, ours: usize, theirs: usize) -> Increment {
        let points = self.options.points;
        let extra_cost = self.change(ours, theirs, Statistic::CostBeforeInfections);
        let averted = self.change(theirs, ours, Metric::Infections.into());
        Increment::new(extra_cost, averted, || {
            points[ours].cost_per_infection_averted(&points[theirs])
        })
    }

    /// A peer within its budget that surely has both a lower cost and fewer infections.
    pub fn beaten_by(&self, option: usize) -> Option<usize> {
        let own = self.place(option)?;
        // Along the unbeaten, the cost rises and the infections fall.
        let unbeaten = &self.peers(option)?.unbeaten;
        let cheaper = &unbeaten[..unbeaten.partition_point(|rival| rival.cost < own.cost)];
        let rivals =
            &cheaper[cheaper.partition_point(|rival| rival.infections >= own.infections)..];
        let step = rivals.len().div_ceil(MAX_RIVALS).max(1);

        let is_better = |&rival: &usize| {
            let is_lower = |statistic| self.change(option, rival, statistic).sure_rise().is_some();
            is_lower(Statistic::CostBeforeInfections) && is_lower(Metric::Infections.into())
        };
        rivals.iter().step_by(step).map(|rival| rival.option).find(is_better)
    }
}

fn unbeaten(mut options: Vec<Placed>) -> Vec<Placed> {
    options.sort_by(|a, b| a.cost.total_cmp(&b.cost).then(a.infections.total_cmp(&b.infections)));
    let mut fewest = f64::INFINITY;
    options.retain(|option| {
        let is_fewer = option.infections < fewest;
        fewest = fewest.min(option.infections);
        is_fewer
    });
    options
}

/// `unbeaten` are in order of cost.
fn lower_convex_hull(unbeaten: &[Placed]) -> Vec<Placed> {
    let price =
        |from: Placed, to: Placed| (to.cost - from.cost) / (from.infections - to.infections);
    let mut frontier: Vec<Placed> = Vec::new();
    for &next in unbeaten {
        while let [.., before, last] = frontier[..]
            && price(before, last) > price(last, next)
        {
            frontier.pop();
        }
        frontier.push(next);
    }
    frontier
}
