//! Single replications, which are kept for quantiles and for differences paired by replication.

use super::result::Estimate;
use super::sums::{Mean, careful_sum};
use super::totals::value;
use crate::engine::{PopulationAverages, Replication};
use crate::model::{Metric, named};
use crate::scenario::Point;
use serde::{Deserialize, Serialize};

/// The first replications of this many keep their timeline of the share infected, in at most so many bins.
const COURSES: u32 = 200;
pub(crate) const COURSE_BINS: usize = 200;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Run {
    /// From 0.
    pub replication: u32,
    whole: PopulationAverages,
    pub course: Vec<f32>,
}

impl Run {
    pub(super) fn new(replication: u32, measured: &Replication) -> Self {
        let bins = crate::numeric::thinned(
            measured.timeline.iter().filter(|_| replication < COURSES).collect(),
            COURSE_BINS,
        );
        Self {
            replication,
            whole: measured.whole,
            course: bins.iter().map(|bin| bin.mean.infected as f32).collect(),
        }
    }

    pub fn without_course(&self) -> Self {
        Self { course: Vec::new(), ..*self }
    }

    /// How many of a point's replications are kept, so that a scenario's memory stays bounded.
    pub fn kept(point: &Point, points: usize) -> u32 {
        let (all, most) =
            if point.output.replications { (10_000_000, u32::MAX) } else { (2_000_000, 100_000) };
        ((all / points) as u32).clamp(100, most)
    }

    pub fn value(&self, metric: Metric, theta: f64) -> f64 {
        value(&self.whole, metric, theta)
    }
}

/// A total over the horizon and the whole population.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Infections,
    Tests,
    MissedTime,
    StaleTime,
    IsolatedTime,
}

named!(Outcome { Infections => "infections", Tests => "tests", MissedTime => "missed_time", StaleTime => "stale_time", IsolatedTime => "isolated_time" });

impl Outcome {
    pub const QUANTILES: [f64; 5] = [0.05, 0.25, 0.5, 0.75, 0.95];

    pub fn metric(self) -> Metric {
        match self {
            Self::Infections => Metric::Infections,
            Self::Tests => Metric::Tests,
            Self::MissedTime => Metric::Missed,
            Self::StaleTime => Metric::Stale,
            Self::IsolatedTime => Metric::Isolated,
        }
    }

    pub fn is_time(self) -> bool {
        !matches!(self, Self::Infections | Self::Tests)
    }

    /// What turns its metric into its total over `time`.
    pub fn scale(self, people: usize, time: f64) -> f64 {
        if self.is_time() { people as f64 * time } else { time }
    }
}

/// One point less another, over the replications that both have. Each side comes with its θ.
pub(crate) fn difference(metric: Metric, sides: [(&[Run], f64); 2], theory: f64) -> Estimate {
    let [(ours, theta), (theirs, their_theta)] = sides;
    let pairs = || {
        ours.iter().zip(theirs).map(|(a, b)| (a.value(metric, theta), b.value(metric, their_theta)))
    };
    let count = pairs().len() as f64;
    let sum = careful_sum(pairs().map(|(a, b)| a - b));
    let scatter = careful_sum(pairs().map(|(a, b)| (a - b - sum / count) * (a - b - sum / count)));
    let mean = Mean::new(sum, scatter, count as u32, 1e-10);
    Estimate::new(theory, mean, super::student::half_width(count as u32))
}
