//! What is kept of every point, to compare it with any other.

use super::basis::Basis;
use crate::fit::Quantity;
use crate::model::{CostParts, Goal, Metric, Scoring, Statistic};
use crate::output::wording::Wording;
use crate::scenario::Scenario;
use crate::study::{
    CostBreakdown, DrawResult, Estimate, Outcome, Overspending, PairedSample, PointResult, Ratio,
    RetainedReplication, TestRates, cost_per_infection_averted, paired_difference,
};
use std::sync::Arc;

/// The most untested people whom an answer names.
const MAX_NAMES: usize = 8;

pub(crate) struct PointSummary {
    pub case: String,
    pub swept: Vec<String>,
    /// The name of the caller's own policy, if one took the place of the scenario's.
    pub custom_policy: Option<String>,
    pub goal: Goal,
    pub scoring: Scoring,
    /// What the options are ranked by: their cost, or else this one's objective.
    pub criterion: Metric,
    /// `None` if nothing has a price.
    costs: Option<Box<CostBreakdown>>,
    pub people: usize,
    /// That of an outbreak, or of a window of stays. `None` if the point is about the long run.
    pub outbreak_horizon: Option<f64>,
    /// Whether the scenario, or its stays, give the horizon.
    pub names_horizon: bool,
    pub has_spread: bool,
    pub has_stages: bool,
    pub has_stays: bool,
    /// Before any factor. `None` without mixing, and with stays, which cut infections short.
    pub mixing_r0: Option<f64>,
    /// Whether it has no factor and no timed contacts.
    pub is_told_truth: bool,
    /// What is fitted to the records.
    pub fitted: Vec<Quantity>,
    pub replications: u32,
    pub overspending: Option<Overspending>,
    /// How many people `none` or `fixed` labels infected for good, without being asked to.
    pub isolated_unasked: usize,
    /// `None` under a list policy.
    pub plan: Option<PlanTotals>,
    /// What the point reports.
    pub statistics: Vec<Statistic>,
    /// `None` if nothing was simulated.
    pub infections: Option<InfectionQuantiles>,
    /// Empty if no input is in doubt.
    pub draws: Arc<Vec<DrawResult>>,
    /// For each of [`Metric::ALL`].
    estimates: Vec<Estimate>,
    /// For each of `OutbreakShare::ALL` that the point reports, which are the first ones.
    shares: Vec<Estimate>,
    /// Single replications, for paired differences. Empty if the scenario has no other point.
    retained: Vec<RetainedReplication>,
}

pub(crate) struct PlanTotals {
    pub screen_total: f64,
    pub retest_total: f64,
    pub people_tested: usize,
    /// The names of those who are not tested, if they are few.
    pub untested: Option<Vec<String>>,
}

/// How the number of infections varies between replications.
#[derive(Clone, Copy)]
pub(crate) struct InfectionQuantiles {
    /// The 5% quantile.
    pub low: f64,
    pub median: f64,
    /// The 95% quantile.
    pub high: f64,
}

/// The best point has the least. Any point within its budget comes before any that is over it.
#[derive(PartialEq, PartialOrd)]
pub(super) struct Rank {
    is_over_budget: bool,
    value: f64,
}

impl PointSummary {
    pub(super) fn new(scenario: &Scenario, result: &PointResult, ranks_by_cost: bool) -> Self {
        let planned = &result.planned;
        let point = &planned.point;
        let retained = if scenario.point_count() > 1 { result.retained() } else { &[] };
        let fitted = point.fit.iter().flat_map(|fit| &fit.fitted).map(|fitted| fitted.quantity);
        let mut fitted: Vec<_> = fitted.collect();
        fitted.dedup();
        Self {
            case: point.case.clone(),
            swept: point.swept.clone(),
            custom_policy: planned.own_policy(),
            goal: point.goal,
            scoring: planned.scoring,
            criterion: if ranks_by_cost { Metric::Cost } else { point.goal.objective.metric() },
            costs: planned.has_cost().then(|| Box::new(result.cost_breakdown())),
            people: point.truth.people.len(),
            outbreak_horizon: (!result.is_long_run()).then_some(point.simulation.horizon),
            names_horizon: point.names_horizon || planned.hospital.is_some(),
            has_spread: point.truth.has_spread(),
            has_stages: point.has_stages,
            has_stays: planned.hospital.is_some(),
            mixing_r0: point.assumed.mixing_r0().filter(|_| planned.hospital.is_none()),
            is_told_truth: point.is_told_truth(),
            fitted,
            replications: result.replications(),
            overspending: result.overspending,
            isolated_unasked: result.isolated_unasked(),
            plan: planned.programme().protocol().is_none().then(|| PlanTotals::new(result)),
            statistics: result.statistics().collect(),
            infections: InfectionQuantiles::new(result),
            draws: Arc::clone(&result.draws),
            estimates: Metric::ALL.iter().map(|&metric| result.estimate(metric)).collect(),
            shares: result.outbreak_shares().map(|share| result.share(share)).collect(),
            retained: retained.iter().map(RetainedReplication::without_curve).collect(),
        }
    }

    pub fn estimate(&self, statistic: impl Into<Statistic>) -> Estimate {
        match statistic.into() {
            Statistic::Metric(metric) => self.estimates[metric as usize],
            Statistic::Share(share) => self.shares.get(share as usize).copied().unwrap_or_default(),
            Statistic::CostBeforeInfections => match &self.costs {
                Some(costs) => costs.before_infections,
                None => self.estimate(Metric::Cost),
            },
        }
    }

    /// What its replications are called, where they are not about the long run.
    pub fn runs(&self) -> &'static str {
        if self.has_stays { "simulations" } else { "outbreaks" }
    }

    /// Whether anything has a price.
    pub fn has_cost(&self) -> bool {
        self.costs.is_some()
    }

    /// Whether the costs of the two are for as many people, the same time and the same `[costs]`.
    pub(super) fn has_same_accounts(&self, other: &Self) -> bool {
        self.scoring.people == other.scoring.people
            && self.outbreak_horizon == other.outbreak_horizon
            && self.scoring.prices.outcomes == other.scoring.prices.outcomes
    }

    /// Per unit time. They are the exact ones if nothing was simulated.
    pub(super) fn cost_parts(&self, basis: Basis) -> CostParts {
        match &self.costs {
            None => CostParts::default(),
            Some(costs) if basis == Basis::Exact || self.replications == 0 => costs.exact,
            Some(costs) => costs.simulated,
        }
    }

    /// The metric that its policy minimises.
    pub fn objective(&self) -> Metric {
        self.goal.objective.metric()
    }

    pub fn is_over_budget(&self) -> bool {
        self.overspending.is_some()
    }

    pub(super) fn rank(&self, basis: Basis) -> Rank {
        let value = basis.value_of(self.estimate(self.criterion));
        Rank { is_over_budget: self.is_over_budget(), value: value.unwrap_or(f64::INFINITY) }
    }

    /// This point less `other`, paired by replication.
    pub fn minus(&self, other: &Self, statistic: Statistic) -> Estimate {
        let exact = |point: &Self| point.estimate(statistic).theory.unwrap_or(f64::NAN);
        paired_difference(statistic, &self.sample(), &other.sample(), exact(self) - exact(other))
    }

    /// In place of `other`. `None` unless the replications give it a bounded interval.
    pub(super) fn cost_per_infection_averted(&self, other: &Self) -> Option<Ratio> {
        cost_per_infection_averted(&self.sample(), &other.sample())
    }

    fn sample(&self) -> PairedSample<'_> {
        PairedSample { replications: &self.retained, scoring: &self.scoring }
    }

    /// The factor that turns a metric into its total for everyone over [`Self::period`]. A total
    /// of time is in days.
    pub fn scale(&self, total: Outcome, wording: Wording) -> f64 {
        let period = self.outbreak_horizon.unwrap_or(wording.year_length());
        let days = if total.is_time() { wording.days_per_unit() } else { 1.0 };
        total.scale(self.scoring.people, period) * days
    }

    /// The time that totals are for: "over 90 days", "a year" or "per unit time".
    pub fn period(&self, wording: Wording) -> String {
        match self.outbreak_horizon {
            Some(horizon) if wording.unit.is_some() => format!("over {}", wording.time(horizon)),
            Some(horizon) => format!("over a time of {}", wording.time(horizon)),
            None => wording.per_year(),
        }
    }
}

impl PlanTotals {
    fn new(result: &PointResult) -> Self {
        let TestRates { screen: screen_total, retest: retest_total } = result.rate_totals();
        let schedules = result.schedules();
        let people_tested = result.people_tested();

        let untested = (0..schedules.len()).filter(|&person| !schedules[person].is_tested());
        let names = untested.map(|person| result.planned.point.public_name(person));
        let are_few = schedules.len() - people_tested <= MAX_NAMES;
        let untested = are_few.then(|| names.collect());
        Self { screen_total, retest_total, people_tested, untested }
    }
}

impl InfectionQuantiles {
    fn new(result: &PointResult) -> Option<Self> {
        let [low, _, median, _, high] = result.outcome(Outcome::Infections).quantiles;
        (!low.is_nan()).then_some(Self { low, median, high })
    }
}
