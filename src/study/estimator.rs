//! Sets a point's simulated means, with their Student's t intervals, beside its exact values.

use super::estimate::Estimate;
use super::planned::PlannedPoint;
use super::statistics::{EstimatedMean, student_t};
use super::totals::{GroupAverages, MetricSums, PointTotals, ShareSums};
use crate::model::{Averages, Metric, OutbreakShare, PopulationAverages, Statistic};

/// Gives any [`Estimate`] of one point.
#[derive(Clone, Copy)]
pub(super) struct Estimator<'a> {
    pub planned: &'a PlannedPoint,
    /// `None` if nothing was simulated.
    pub totals: Option<&'a PointTotals>,
    /// Student's t for this many replications. It takes a search, so it is found only once.
    pub critical_value: f64,
}

impl Estimator<'_> {
    pub fn replications(&self) -> u32 {
        self.totals.map_or(0, PointTotals::count)
    }

    pub fn population(&self, metric: Metric) -> Estimate {
        let sums = self.totals.map(|totals| &totals.population);
        self.of_several(metric, self.planned.exact(metric.into()), sums)
    }

    /// `theory` holds the group's exact values.
    pub fn group(&self, group: usize, theory: &GroupAverages, metric: Metric) -> Estimate {
        let sums = self.totals.map(|totals| &totals.groups[group]);
        let scoring = self.planned.scoring.for_group(theory.members);
        self.of_several(metric, scoring.metric(&theory.averages, metric), sums)
    }

    /// Over one bin of the timeline.
    pub fn bin(&self, bin: usize, metric: Metric) -> Estimate {
        let theory = match self.planned.prediction.timeline.get(bin) {
            Some(&exact) => exact,
            None if self.planned.is_stationary() => self.planned.theory,
            None => PopulationAverages::new(Averages::UNKNOWN, f64::NAN),
        };
        let sums = self.totals.map(|totals| &totals.timeline[bin]);
        self.of_several(metric, self.planned.scoring.metric(&theory, metric), sums)
    }

    /// The share of people in one stage, over one bin of the timeline.
    pub fn stage(&self, bin: usize, stage: usize) -> Estimate {
        let exact_rows = &self.planned.prediction.stages;
        let exact_row = if self.planned.is_long_run() {
            exact_rows.first().filter(|_| self.planned.is_stationary())
        } else {
            exact_rows.get(bin)
        };
        let mean = match self.totals.and_then(|totals| totals.stages.get(bin)) {
            Some(sums) => sums[stage].mean(self.replications()),
            None => EstimatedMean::UNKNOWN,
        };
        Estimate::new(exact_row.map_or(f64::NAN, |row| row[stage]), mean, self.critical_value)
    }

    /// The mean over the replications that have this share. Theory gives none.
    pub fn share(&self, share: OutbreakShare) -> Estimate {
        let Some(sums) = self.share_sums(share) else { return Estimate::default() };
        let critical_value = if sums.replications == self.replications() {
            self.critical_value
        } else {
            student_t::critical_value(sums.replications)
        };
        Estimate::new(f64::NAN, sums.mean(), critical_value)
    }

    /// `None` unless every replication measured an outbreak.
    pub fn share_sums(&self, share: OutbreakShare) -> Option<&ShareSums> {
        Some(self.totals?.outbreak.as_ref()?.of(share))
    }

    pub fn person(&self, person: usize, metric: Metric) -> Estimate {
        let theta = self.planned.point.goal.theta;
        let theory = self.planned.prediction.people.get(person).unwrap_or(&Averages::UNKNOWN);
        let mean = match self.totals.and_then(|totals| totals.people.get(person)) {
            Some(sums) => sums.mean(metric, theta, self.replications()),
            None => EstimatedMean::UNKNOWN,
        };
        Estimate::new(theory.metric(metric, theta), mean, self.critical_value)
    }

    /// The value in each retained replication that has one.
    pub fn retained_values(&self, statistic: Statistic) -> impl Iterator<Item = f64> {
        let scoring = &self.planned.scoring;
        let retained = self.totals.iter().flat_map(|totals| &totals.retained);
        retained.filter_map(move |replication| replication.value(statistic, scoring))
    }

    /// What the programme takes from its budget: the exact value, or else the simulated one.
    pub fn budget_used(&self) -> Option<f64> {
        self.planned.exact_spend().or_else(|| self.budgeted_tests().simulated)
    }

    /// The tests that a budget counts, which are all but the single tests after a positive pool.
    pub fn budgeted_tests(&self) -> Estimate {
        match self.totals.and_then(|totals| totals.service.places(self.replications())) {
            Some(places) => Estimate::new(f64::NAN, places, self.critical_value),
            None => self.population(Metric::Tests),
        }
    }

    /// A metric of several people together.
    fn of_several(&self, metric: Metric, exact: f64, sums: Option<&MetricSums>) -> Estimate {
        let mean =
            sums.map_or(EstimatedMean::UNKNOWN, |sums| sums.mean(metric, self.replications()));
        Estimate::new(exact, mean, self.critical_value)
    }
}
