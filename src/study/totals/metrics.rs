//! Running sums of every metric, for the population, a group or a time bin.

use crate::model::{Averages, Metric, PopulationAverages, Scoring};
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

    pub fn add(&mut self, averages: &PopulationAverages, scoring: &Scoring) {
        for (&metric, moments) in Metric::ALL.iter().zip(&mut self.moments) {
            moments.add(scoring.metric(averages, metric));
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

/// The averages of one group by role.
pub(crate) struct GroupAverages {
    pub averages: PopulationAverages,
    pub members: f64,
}

/// The averages of each group, from each person's. Empty without groups. `test_costs` are each
/// person's under a simulated service, and otherwise empty.
pub(crate) fn group_averages(
    point: &Point,
    people: &[Averages],
    test_costs: &[f64],
) -> Vec<GroupAverages> {
    let Some(groups) = &point.roster.groups else { return Vec::new() };

    let mut sums = vec![GroupSum::default(); groups.names.len()];
    for (person, (&group, &averages)) in groups.of_person.iter().zip(people).enumerate() {
        let sum = &mut sums[group as usize];
        sum.averages += averages;
        sum.test_cost += test_costs.get(person).unwrap_or(&f64::NAN);
        sum.members += 1.0;
    }

    let average = |sum: GroupSum| GroupAverages {
        averages: PopulationAverages {
            mean: sum.averages.as_reported(sum.members),
            // A contact belongs to no one group.
            both_infected: f64::NAN,
            test_cost: sum.test_cost,
        },
        members: sum.members,
    };
    sums.into_iter().map(average).collect()
}

#[derive(Clone, Default)]
struct GroupSum {
    averages: Averages,
    test_cost: f64,
    members: f64,
}
