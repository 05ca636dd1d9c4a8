//! What is kept of every point, to compare it with any other.

use super::change::Basis;
use crate::model::{Goal, Metric, TimeUnit};
use crate::output::wording::Wording;
use crate::study::{Estimate, Outcome, Overspending, PointResult, Run, difference};

/// The most untested people whom an answer names.
const MOST_NAMES: usize = 8;

pub(crate) struct Scored {
    pub case: String,
    pub swept: Vec<String>,
    /// The policy's name, if it took the place of the scenario's.
    pub own_policy: Option<String>,
    pub goal: Goal,
    pub people: usize,
    /// The horizon, after a healthy start.
    pub outbreak: Option<f64>,
    pub has_spread: bool,
    pub replications: u32,
    pub overspending: Option<Overspending>,
    /// Those whom `none` or `fixed` labels infected for good, without being asked to.
    pub isolated_unasked: usize,
    /// `None` under a list policy.
    pub plan: Option<PlanTotals>,
    pub metrics: Vec<Metric>,
    /// For each of [`Metric::ALL`].
    estimates: Vec<Estimate>,
    /// The [`Outcome::QUANTILES`] of the number of infections.
    pub infections: [f64; 5],
    runs: Vec<Run>,
}

pub(crate) struct PlanTotals {
    pub screen_total: f64,
    pub retest_total: f64,
    pub people_tested: usize,
    /// Their names, if they are few.
    pub untested: Option<Vec<String>>,
}

impl PlanTotals {
    fn new(result: &PointResult) -> Self {
        let [screen_total, retest_total] = result.rate_totals();
        let people_tested = result.people_tested();
        let schedules = result.schedules();
        let untested = (0..schedules.len()).filter(|&person| !schedules[person].is_tested());
        let names = untested.map(|person| result.planned.point.public_name(person));
        let are_few = schedules.len() - people_tested <= MOST_NAMES;
        Self {
            screen_total,
            retest_total,
            people_tested,
            untested: are_few.then(|| names.collect()),
        }
    }
}

impl Scored {
    pub(super) fn new(result: &PointResult, is_compared: bool) -> Self {
        let planned = &result.planned;
        let point = &planned.point;
        let runs = result.runs().iter().filter(|_| is_compared).map(Run::without_course);
        Self {
            case: point.case.clone(),
            swept: point.swept.clone(),
            own_policy: planned.own_policy(),
            goal: point.goal,
            people: point.truth.people.len(),
            outbreak: (!result.is_long_run()).then_some(point.simulation.horizon),
            has_spread: point.truth.spread().is_some(),
            replications: result.replications(),
            overspending: result.overspending,
            isolated_unasked: result.isolated_unasked(),
            plan: planned.programme().protocol().is_none().then(|| PlanTotals::new(result)),
            metrics: result.metrics().collect(),
            estimates: Metric::ALL.iter().map(|&metric| result.estimate(metric)).collect(),
            infections: result.outcome(Outcome::Infections).1,
            runs: runs.collect(),
        }
    }

    pub fn estimate(&self, metric: Metric) -> Estimate {
        self.estimates[metric as usize]
    }

    /// The metric that its policy minimises.
    pub fn objective(&self) -> Metric {
        self.goal.objective.metric()
    }

    /// The best point has the least: any that is within its budget comes first, and then by error.
    pub(super) fn rank(&self, basis: Basis) -> impl PartialOrd + use<> {
        let error = basis.of(self.estimate(self.objective()));
        (self.overspending.is_some(), error.unwrap_or(f64::INFINITY))
    }

    /// Whether its value on an axis is a name, and not a number.
    pub fn is_named(&self, axis: usize) -> bool {
        axis.checked_sub(1).is_none_or(|key| self.swept[key].parse::<f64>().is_err())
    }

    /// This point less `other`, paired by replication.
    pub fn less(&self, other: &Self, metric: Metric) -> Estimate {
        let [ours, theirs] =
            [self, other].map(|point| point.estimate(metric).theory.unwrap_or(f64::NAN));
        difference(
            metric,
            [self, other].map(|point| (&point.runs[..], point.goal.theta)),
            ours - theirs,
        )
    }

    /// What turns an outcome's metric into its total over the outbreak, a year or a unit of time.
    /// Time is told in days.
    pub fn scale(&self, outcome: Outcome, wording: Wording) -> f64 {
        let year = wording.unit.map_or(1.0, |unit| TimeUnit::Year.per(unit));
        let days =
            wording.unit.filter(|_| outcome.is_time()).map_or(1.0, |unit| unit.per(TimeUnit::Day));
        outcome.scale(self.people, self.outbreak.unwrap_or(year)) * days
    }

    /// The time that [`Self::scale`] is for.
    pub fn period(&self, wording: Wording) -> String {
        match (self.outbreak, wording.unit) {
            (Some(horizon), Some(_)) => format!("over {}", wording.time(horizon)),
            (Some(horizon), None) => format!("over a time of {}", wording.time(horizon)),
            (None, unit) => Wording::per(unit.map(|_| TimeUnit::Year)),
        }
    }
}
