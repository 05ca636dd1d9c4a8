//! What to simulate.

use super::hospital::Hospital;
use super::workload::event_rate;
use crate::model::{Model, Place, Start, TestsDone};
use crate::monitor::Monitor;
use crate::programme::Programme;
use crate::streams::Streams;

/// Time runs from `-warmup`, and is measured from 0 up to `horizon`.
#[derive(Clone, Copy)]
pub(crate) struct Setup<'a> {
    /// The world as it is. The programme may assume another.
    pub truth: &'a Model,
    pub programme: Programme<'a>,
    /// `None` unless the truth has stays. They then say how each person starts, and there is no
    /// warm-up.
    pub hospital: Option<&'a Hospital>,
    pub start: &'a Start,
    pub warmup: f64,
    pub horizon: f64,
    pub streams: Streams,
    /// Whether to fill `Replication::people`. It changes no other number.
    pub per_person: bool,
    /// Whether to fill `Batch::lags`. It changes no other number.
    pub with_lags: bool,
    /// The length of `Replication::timeline`.
    pub bins: usize,
    /// Whether to fill `Replication::stages`. It changes no other number.
    pub by_stage: bool,
    /// Once it is cancelled, replications end early, with an error.
    pub monitor: &'a dyn Monitor,
}

impl Setup<'_> {
    /// The number of places: of people at any one time, or with stays of all who ever come.
    pub fn population(&self) -> usize {
        self.truth.people.len()
    }

    /// The tests that whoever has a place has at a rate.
    #[inline]
    pub fn tests_done(&self, place: Place) -> TestsDone {
        self.programme.schedule(place).done_by(&self.truth.people[place])
    }

    /// The same, but with stays those of whoever is in this `ward`.
    #[inline]
    pub(super) fn tests_done_in(&self, place: Place, ward: usize) -> TestsDone {
        match self.hospital {
            Some(hospital) => hospital.schedules[ward].done_by(self.truth.person_in(place, ward)),
            None => self.tests_done(place),
        }
    }

    /// The length of `Replication::stages`.
    pub fn stage_bins(&self) -> usize {
        if self.by_stage { self.bins } else { 0 }
    }

    /// About how many events one replication has.
    pub fn events(&self) -> f64 {
        let people = self.population() as f64;
        if let Some(hospital) = self.hospital {
            return people + hospital.events(self.truth, self.programme);
        }
        let rate = match self.programme {
            Programme::Rates(plan) => event_rate(self.truth, plan),
            Programme::Service(protocol) => {
                let untested = event_rate(self.truth, &[]);
                untested + protocol.rounds.events_per_time(people, protocol.foreseen_samples())
            }
        };
        // Each person's start counts as one.
        people + (self.warmup + self.horizon) * rate
    }
}
