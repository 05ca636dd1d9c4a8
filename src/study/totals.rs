//! What is kept of a point's replications: running sums, whose size does not grow with their number, and
//! a bounded number of single ones.

use super::practice::ActivitySums;
use super::runs::Run;
use super::sums::{Mean, Moments, Sum};
use crate::engine::{LagHistograms, PopulationAverages, Replication, WrongLabels};
use crate::model::{Averages, Lag, Metric};
use crate::scenario::Point;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// The sums over some of a point's replications.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Totals {
    /// The replications counted, in order, with no two ranges touching.
    pub done: Vec<Range<u32>>,
    pub whole: MetricSums,
    pub groups: Vec<MetricSums>,
    pub timeline: Vec<MetricSums>,
    pub people: Vec<PersonSums>,
    /// For each person, under a list policy.
    pub practice: Vec<ActivitySums>,
    /// The first replications one by one, in any order.
    pub runs: Vec<Run>,
    /// The sum and the sum of squares of each `Replication::drift`.
    pub drift: [[i128; 2]; 2],
    /// The episodes that the horizon cut off. `None` with any work from a release before 0.3.
    pub unfinished: Option<WrongLabels>,
}

impl Totals {
    pub fn new(point: &Point) -> Self {
        let groups = point.roster.groups.as_ref().map_or(0, |groups| groups.names.len());
        let people = if point.output.people { point.truth.people.len() } else { 0 };
        Self {
            groups: vec![MetricSums::default(); groups],
            timeline: vec![MetricSums::default(); point.output.timeline],
            people: vec![PersonSums::default(); people],
            unfinished: Some(WrongLabels::default()),
            ..Self::default()
        }
    }

    /// Puts the runs in order. Work saved by a release that kept none leaves gaps, and then all go.
    pub fn settle_runs(&mut self, kept: u32) {
        self.runs.sort_unstable_by_key(|run| run.replication);
        if self.runs.len() < self.count().min(kept) as usize {
            self.runs.clear();
        }
    }

    pub fn count(&self) -> u32 {
        self.done.iter().map(|range| range.end - range.start).sum()
    }

    /// The size of these sums and of a plan for `people`, in units of one person's sums.
    pub fn rows(&self, people: usize) -> usize {
        people / 4 + self.people.len() + 4 * (self.timeline.len() + self.groups.len())
    }

    /// One past the last replication counted.
    pub fn end(&self) -> u32 {
        self.done.last().map_or(0, |range| range.end)
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        other.done.iter().any(|range| self.missing(range.clone()) != [range.clone()])
    }

    /// The parts of `wanted` that are not counted yet.
    pub fn missing(&self, wanted: Range<u32>) -> Vec<Range<u32>> {
        let starts = std::iter::once(0).chain(self.done.iter().map(|range| range.end));
        let ends = self.done.iter().map(|range| range.start).chain([u32::MAX]);
        let gaps =
            starts.zip(ends).map(|(start, end)| start.max(wanted.start)..end.min(wanted.end));
        gaps.filter(|gap| !gap.is_empty()).collect()
    }

    pub fn add(
        &mut self,
        point: &Point,
        replications: Range<u32>,
        batch: &[Replication],
        kept: u32,
    ) {
        let theta = point.goal.theta;
        self.runs.extend(
            (replications.start..kept)
                .zip(batch)
                .map(|(index, measured)| Run::new(index, measured)),
        );
        for replication in batch {
            self.whole.add(&replication.whole, theta);
            let bins = self.timeline.iter_mut().zip(&replication.timeline);
            bins.for_each(|(sums, bin)| sums.add(bin, theta));
            self.people.iter_mut().zip(&replication.people).for_each(|(sums, own)| sums.add(own));
            for (sums, mean) in self.groups.iter_mut().zip(group_means(point, &replication.people))
            {
                sums.add(&PopulationAverages { mean, both_infected: f64::NAN }, theta);
            }
            self.practice.resize(replication.activity.len(), ActivitySums::default());
            for ((sums, &counts), own) in
                self.practice.iter_mut().zip(&replication.activity).zip(&replication.people)
            {
                sums.add(counts, own.isolated);
            }
            self.add_drift(
                [replication.drift.infected, replication.drift.isolated]
                    .map(i128::from)
                    .map(|drift| [drift, drift * drift]),
            );
            self.add_unfinished(Some(replication.unfinished));
        }
        self.mark_done([replications]);
    }

    /// Adds the sums over other replications of the same point.
    pub fn merge(&mut self, other: &Self) {
        self.whole.merge(&other.whole);
        self.groups.iter_mut().zip(&other.groups).for_each(|(a, b)| a.merge(b));
        self.timeline.iter_mut().zip(&other.timeline).for_each(|(a, b)| a.merge(b));
        self.people.iter_mut().zip(&other.people).for_each(|(a, b)| a.merge(b));
        self.practice.iter_mut().zip(&other.practice).for_each(|(a, b)| a.merge(b));
        self.runs.extend_from_slice(&other.runs);
        self.add_drift(other.drift);
        self.add_unfinished(other.unfinished);
        self.mark_done(other.done.iter().cloned());
    }

    fn add_drift(&mut self, drift: [[i128; 2]; 2]) {
        let sums = self.drift.as_flattened_mut().iter_mut();
        sums.zip(drift.as_flattened()).for_each(|(sum, more)| *sum += more);
    }

    fn add_unfinished(&mut self, more: Option<WrongLabels>) {
        match (&mut self.unfinished, more) {
            (Some(unfinished), Some(more)) => *unfinished += more,
            _ => self.unfinished = None,
        }
    }

    fn mark_done(&mut self, ranges: impl IntoIterator<Item = Range<u32>>) {
        self.done.extend(ranges);
        self.done.sort_by_key(|range| range.start);
        self.done.dedup_by(|next, joined| {
            let touches = joined.end == next.start;
            if touches {
                joined.end = next.end;
            }
            touches
        });
    }
}

/// The mean of each group by role, with its total of tests. Empty without groups.
pub(super) fn group_means(point: &Point, people: &[Averages]) -> Vec<Averages> {
    let Some(groups) = &point.roster.groups else { return Vec::new() };
    let mut sums = vec![(Averages::default(), 0); groups.names.len()];
    for (&group, &own) in groups.of_person.iter().zip(people) {
        let (sum, size) = &mut sums[group as usize];
        (*sum, *size) = (*sum + own, *size + 1);
    }
    sums.into_iter().map(|(sum, size)| sum.as_reported(size)).collect()
}

/// Moments for each [`Metric`] in order. Work saved by an earlier release lacks the last ones.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct MetricSums(Vec<Moments>);

impl Default for MetricSums {
    fn default() -> Self {
        Self(vec![Moments::default(); Metric::ALL.len()])
    }
}

impl MetricSums {
    pub fn of(moments: Vec<Moments>) -> Self {
        Self(moments)
    }

    fn add(&mut self, window: &PopulationAverages, theta: f64) {
        for (&metric, moments) in Metric::ALL.iter().zip(&mut self.0) {
            moments.add(value(window, metric, theta));
        }
    }

    fn merge(&mut self, other: &Self) {
        self.0.truncate(other.0.len());
        self.0.iter_mut().zip(&other.0).for_each(|(a, b)| a.merge(b));
    }

    pub fn mean(&self, metric: Metric, count: u32) -> Mean {
        self.0.get(metric as usize).map_or(Mean::NONE, |moments| moments.mean(count))
    }
}

pub(super) fn value(window: &PopulationAverages, metric: Metric, theta: f64) -> f64 {
    match metric {
        Metric::BothInfected => window.both_infected,
        _ => window.mean.metric(metric, theta),
    }
}

/// One person's sums: few and small, as there may be millions of people.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct PersonSums {
    /// Of missed, stale, Δ^s and infected.
    values: [Sum<3>; 4],
    squares: [Sum<3>; 4],
    /// Of missed × stale, which the spread of any mix of the two needs.
    crossed: Sum<3>,
}

impl PersonSums {
    fn add(&mut self, own: &Averages) {
        let values = [own.missed, own.stale, own.missed_age + own.stale_age, own.infected];
        for (i, value) in values.into_iter().enumerate() {
            self.values[i].add(value);
            self.squares[i].add(value * value);
        }
        self.crossed.add(own.missed * own.stale);
    }

    fn merge(&mut self, other: &Self) {
        self.values.iter_mut().zip(other.values).for_each(|(a, b)| a.merge(b));
        self.squares.iter_mut().zip(other.squares).for_each(|(a, b)| a.merge(b));
        self.crossed.merge(other.crossed);
    }

    pub fn mean(&self, metric: Metric, theta: f64, count: u32) -> Mean {
        let own = |i: usize| (self.values[i].total(), self.squares[i].total());
        let mix = |a: f64, b: f64| {
            let ((missed, missed2), (stale, stale2)) = (own(0), own(1));
            let squares = a * a * missed2 + 2.0 * a * b * self.crossed.total() + b * b * stale2;
            (a * missed + b * stale, squares)
        };
        let (sum, squares) = match metric {
            Metric::Missed => own(0),
            Metric::Stale => own(1),
            Metric::DeltaS => own(2),
            Metric::Infected => own(3),
            Metric::Delta => mix(theta, 1.0 - theta),
            Metric::DeltaE => mix(1.0, 1.0),
            _ => return Mean::NONE,
        };
        // Squares rounded to 16 digits resolve a spread to about 7.
        Mean::new(sum, squares - sum * sum / f64::from(count), count, 1e-7)
    }
}

/// What is reported of one kind of episode.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct LagSummary {
    pub episodes: u64,
    /// At `Lag::QUANTILES`; NaN without episodes.
    pub lengths: [f64; 3],
}

impl LagSummary {
    pub(super) fn of(lags: &LagHistograms) -> [Self; 2] {
        [Lag::Missed, Lag::Stale].map(|lag| Self {
            episodes: lags.episodes(lag),
            lengths: Lag::QUANTILES.map(|quantile| lags.quantile(lag, quantile)),
        })
    }
}
