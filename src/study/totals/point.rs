//! All the running sums of one point.

use super::activity::ActivitySums;
use super::drift::DriftSums;
use super::metrics::{MetricSums, group_averages};
use super::outbreak::{OutbreakSums, OutbreakValues};
use super::person::PersonSums;
use super::ranges::ReplicationSet;
use super::retained::RetainedReplication;
use super::rules::ServiceSums;
use crate::engine::{Replication, WrongLabels};
use crate::model::{Occupancy, Scoring};
use crate::scenario::Point;
use crate::study::statistics::Moments;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// The sums over some of a point's replications.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct PointTotals {
    /// The replications that have been added.
    pub done: ReplicationSet,
    pub population: MetricSums,
    /// For each group by role, or with stays each ward.
    pub groups: Vec<MetricSums>,
    /// For each time bin.
    pub timeline: Vec<MetricSums>,
    /// For each person, if `output.people` is on.
    pub people: Vec<PersonSums>,
    /// For each person, under a service.
    pub activity: Vec<ActivitySums>,
    /// The first replications one by one, in any order until [`Self::sort_retained`].
    pub retained: Vec<RetainedReplication>,
    pub drift: DriftSums,
    /// The episodes that the horizon cut off. `None` with any work from a release before 0.3.
    pub unfinished: Option<WrongLabels>,
    /// `None` for the long run, and with any work from a release before 0.3.
    pub outbreak: Option<OutbreakSums>,
    /// For each time bin, the share in each stage. Empty without `[stages]`, and with any work from
    /// a release before 0.3.
    pub stages: Vec<Vec<Moments>>,
    pub service: ServiceSums,
    /// For each ward, under a service with stays.
    pub ward_activity: Vec<ActivitySums>,
}

/// What replications are of.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    pub point: &'a Point,
    pub scoring: &'a Scoring,
    /// `None` without stays.
    pub occupancy: Option<&'a Occupancy>,
}

impl PointTotals {
    pub fn new(point: &Point) -> Self {
        let groups = point.roster.groups.as_ref().map_or(0, |groups| groups.names.len());
        let people = if point.output.people { point.truth.people.len() } else { 0 };
        let stages = point.truth.illness.stages.len();
        let has_shares = point.outbreak().is_some() || point.truth.variation.stays.is_some();
        Self {
            groups: vec![MetricSums::default(); groups],
            timeline: vec![MetricSums::default(); point.output.timeline],
            people: vec![PersonSums::default(); people],
            unfinished: Some(WrongLabels::default()),
            outbreak: has_shares.then(OutbreakSums::default),
            stages: vec![vec![Moments::default(); stages]; point.stage_bins()],
            ..Self::default()
        }
    }

    /// The number of replications that have been added.
    pub fn count(&self) -> u32 {
        self.done.count()
    }

    /// Adds the replications that have these `numbers`, and retains those below `retention_limit`.
    pub fn add_batch(
        &mut self,
        subject: Subject,
        numbers: Range<u32>,
        batch: &[Replication],
        retention_limit: u32,
    ) {
        for (number, replication) in numbers.clone().zip(batch) {
            let outbreak = OutbreakValues::of(replication);
            self.add(subject, replication);
            if let Some((sums, values)) = self.outbreak.as_mut().zip(outbreak) {
                sums.add(&values);
            }
            if number < retention_limit {
                self.retained.push(RetainedReplication::new(number, replication, outbreak));
            }
        }
        self.done.insert(numbers);
    }

    fn add(&mut self, subject: Subject, replication: &Replication) {
        let Subject { point, scoring, occupancy } = subject;
        self.population.add(&replication.whole, scoring);
        for (index, (sums, bin)) in self.timeline.iter_mut().zip(&replication.timeline).enumerate()
        {
            let people = occupancy.map_or(scoring.people, |occupancy| occupancy.bins[index].people);
            sums.add(bin, &scoring.for_group(people));
        }
        for (sums, shares) in self.stages.iter_mut().zip(&replication.stages) {
            for (moments, &share) in sums.iter_mut().zip(shares) {
                moments.add(share);
            }
        }
        for (sums, person) in self.people.iter_mut().zip(&replication.people) {
            sums.add(person);
        }
        match occupancy {
            Some(occupancy) => self.add_wards(scoring, occupancy, replication),
            None => self.add_groups(point, scoring, replication),
        }

        self.activity.resize(replication.activity.len(), ActivitySums::default());
        let activities = replication.activity.iter().zip(&replication.people).enumerate();
        for (sums, (place, (&counts, person))) in self.activity.iter_mut().zip(activities) {
            let presence = occupancy.map_or(1.0, |occupancy| occupancy.people[place]);
            sums.add(counts, person.isolated * presence);
        }
        self.service.add(replication, point.simulation.horizon);

        self.drift.add(replication.drift);
        self.add_unfinished(Some(replication.unfinished));
    }

    fn add_groups(&mut self, point: &Point, scoring: &Scoring, replication: &Replication) {
        let groups = group_averages(point, &replication.people, &replication.test_costs);
        for (sums, group) in self.groups.iter_mut().zip(groups) {
            sums.add(&group.averages, &scoring.for_group(group.members));
        }
    }

    fn add_wards(&mut self, scoring: &Scoring, occupancy: &Occupancy, replication: &Replication) {
        let wards = replication.wards.iter().zip(&occupancy.wards);
        for (sums, (ward, &people)) in self.groups.iter_mut().zip(wards.clone()) {
            sums.add(&ward.averages, &scoring.for_group(people));
        }
        if !replication.activity.is_empty() {
            self.ward_activity.resize(wards.len(), ActivitySums::default());
        }
        for (sums, (ward, &people)) in self.ward_activity.iter_mut().zip(wards) {
            sums.add(ward.activity, ward.averages.mean.isolated * people);
        }
    }

    /// Adds the sums over other replications of the same point.
    pub fn merge(&mut self, other: &Self) {
        self.done.merge(&other.done);
        self.population.merge(&other.population);
        merge_each(&mut self.groups, &other.groups, MetricSums::merge);
        merge_each(&mut self.timeline, &other.timeline, MetricSums::merge);
        merge_each(&mut self.people, &other.people, PersonSums::merge);
        for (ours, theirs) in
            [(&mut self.activity, &other.activity), (&mut self.ward_activity, &other.ward_activity)]
        {
            // They are empty until a replication is added.
            ours.resize(ours.len().max(theirs.len()), ActivitySums::default());
            merge_each(ours, theirs, ActivitySums::merge);
        }
        self.service.merge(&other.service);
        self.retained.extend_from_slice(&other.retained);
        self.drift.merge(&other.drift);
        self.add_unfinished(other.unfinished);

        // What either side did not measure is dropped.
        match (&mut self.outbreak, &other.outbreak) {
            (Some(sums), Some(more)) => sums.merge(more),
            _ => self.outbreak = None,
        }
        self.stages.truncate(other.stages.len());
        merge_each(&mut self.stages, &other.stages, |sums, more| {
            merge_each(sums, more, Moments::merge);
        });
    }

    /// Puts the retained replications in order, or drops them all if there are gaps among them,
    /// as there are after work saved by a release that retained none. Likewise they keep an
    /// outbreak's shares only if all have them.
    pub fn sort_retained(&mut self, retention_limit: u32) {
        self.retained.sort_unstable_by_key(|retained| retained.replication);
        if self.retained.len() < self.count().min(retention_limit) as usize {
            self.retained.clear();
        }
        if self.outbreak.is_none() {
            self.retained.iter_mut().for_each(RetainedReplication::forget_outbreak);
        }
    }

    fn add_unfinished(&mut self, more: Option<WrongLabels>) {
        match (&mut self.unfinished, more) {
            (Some(unfinished), Some(more)) => *unfinished += more,
            _ => self.unfinished = None,
        }
    }
}

fn merge_each<T>(ours: &mut [T], theirs: &[T], merge: impl Fn(&mut T, &T)) {
    for (sums, more) in ours.iter_mut().zip(theirs) {
        merge(sums, more);
    }
}
