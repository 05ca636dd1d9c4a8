//! Running sums of every metric, for the population, a group or a time bin.

use crate::model::{Averages, Metric, PopulationAverages};
use crate::scenario::Point;
use crate::study::statistics::{EstimatedMean, Moments};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct MetricSums {
    /// In the order of [`Metric::ALL`]. Work saved by an earlier release lacks the last ones.
    moments: Vec<Moments>,
}

impl Default for MetricSums {
    fn default() -> Self {
        Self::new(vec![Moments::default(); Metric::ALL.len()])
    }
}

impl MetricSums {
    pub fn new(moments: Vec<Moments>) -> Self {
        Self { moments }
    }

    pub(super) fn add(&mut self, averages: &PopulationAverages, theta: f64) {
        for (&metric, moments) in Metric::ALL.iter().zip(&mut self.moments) {
            moments.add(population_metric(averages, metric, theta));
        }
    }

    /// Drops the metrics that `other` lacks.
    pub(super) fn merge(&mut self, other: &Self) {
        self.moments.truncate(other.moments.len());
        for (moments, more) in self.moments.iter_mut().zip(&other.moments) {
            moments.merge(more);
        }
    }

    pub fn mean(&self, metric: Metric, replications: u32) -> EstimatedMean {
        let moments = self.moments.get(metric as usize);
        moments.map_or(EstimatedMean::UNKNOWN, |moments| moments.mean(replications))
    }
}

pub(crate) fn population_metric(averages: &PopulationAverages, metric: Metric, theta: f64) -> f64 {
    match metric {
        Metric::BothInfected => averages.both_infected,
        _ => averages.mean.metric(metric, theta),
    }
}

/// The averages of each group by role, from each person's. Empty without groups.
pub(crate) fn group_averages(point: &Point, people: &[Averages]) -> Vec<PopulationAverages> {
    let Some(groups) = &point.roster.groups else { return Vec::new() };

    let mut sums = vec![GroupSum::default(); groups.names.len()];
    for (&group, &person) in groups.of_person.iter().zip(people) {
        let sum = &mut sums[group as usize];
        sum.averages += person;
        sum.members += 1;
    }

    let average = |sum: GroupSum| PopulationAverages {
        mean: sum.averages.as_reported(sum.members),
        // A contact belongs to no one group.
        both_infected: f64::NAN,
    };
    sums.into_iter().map(average).collect()
}

#[derive(Clone, Default)]
struct GroupSum {
    averages: Averages,
    members: usize,
}
