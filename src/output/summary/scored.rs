//! What is kept of every point, to compare it with any other.

use crate::model::{Goal, Metric, TimeUnit};
use crate::output::wording::Wording;
use crate::study::{Estimate, Outcome, PointResult, Run, difference};

/// Two searches for the same plan agree to about this share.
const NEGLIGIBLE: f64 = 1e-6;

pub(crate) struct Scored {
    pub case: String,
    pub swept: Vec<String>,
    pub goal: Goal,
    pub people: usize,
    /// The horizon, after a healthy start.
    pub outbreak: Option<f64>,
    pub has_spread: bool,
    pub metrics: Vec<Metric>,
    /// For each of [`Metric::ALL`].
    estimates: Vec<Estimate>,
    /// The [`Outcome::QUANTILES`] of the number of infections.
    pub infections: [f64; 5],
    runs: Vec<Run>,
}

impl Scored {
    pub(super) fn new(result: &PointResult, is_compared: bool) -> Self {
        let point = &result.planned.point;
        let runs = result.runs().iter().filter(|_| is_compared).map(Run::without_course);
        Self {
            case: point.case.clone(),
            swept: point.swept.clone(),
            goal: point.goal,
            people: point.model.people.len(),
            outbreak: (!result.is_long_run()).then_some(point.simulation.horizon),
            has_spread: point.model.spread().is_some(),
            metrics: result.metrics().collect(),
            estimates: Metric::ALL.iter().map(|&metric| result.estimate(metric)).collect(),
            infections: result.outcome(Outcome::Infections).1,
            runs: runs.collect(),
        }
    }

    pub fn estimate(&self, metric: Metric) -> Estimate {
        self.estimates[metric as usize]
    }

    /// Whether its value on an axis is a name, and not a number.
    pub fn is_named(&self, axis: usize) -> bool {
        axis.checked_sub(1).is_none_or(|key| self.swept[key].parse::<f64>().is_err())
    }

    pub fn error(&self) -> Option<f64> {
        self.estimate(self.goal.objective.metric()).best()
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

    /// [`Self::less`], but exactly 0 where it is too small for anyone to act on.
    pub fn change_from(&self, other: &Self, metric: Metric) -> Estimate {
        let (change, size) =
            (self.less(other, metric), self.estimate(metric).best().unwrap_or(0.0));
        match change.best() {
            Some(value) if value.abs() <= NEGLIGIBLE * size.abs() => {
                Estimate { theory: Some(0.0), ..Estimate::default() }
            }
            _ => change,
        }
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
