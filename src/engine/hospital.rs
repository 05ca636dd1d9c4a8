//! What a simulation on stays needs beside the model, prepared once for all its replications.

use crate::model::{Census, Model, Occupancy, Schedule, Ward};
use crate::programme::Programme;
use std::sync::Arc;

#[derive(Debug)]
pub(crate) struct Hospital {
    pub census: Arc<Census>,
    pub occupancy: Occupancy,
    /// By ward, the tests that whoever is in it gets at a rate. They take the place of a plan's.
    pub schedules: Vec<Schedule>,
}

impl Hospital {
    /// `None` unless the model has stays. `bins` are those of the timeline.
    pub fn new(truth: &Model, schedules: Vec<Schedule>, bins: usize) -> Option<Self> {
        let census = truth.variation.stays.clone()?;
        Some(Self { occupancy: Occupancy::new(truth, &census, bins), census, schedules })
    }

    /// About how many events one replication has.
    pub(super) fn events(&self, truth: &Model, programme: Programme) -> f64 {
        let wards = truth.wards.as_deref().unwrap_or_default().iter().zip(&self.schedules);
        let own_rates = wards.map(|(Ward { rates, traffic }, schedule)| {
            let infections = truth.nearest_person(rates).incidence();
            traffic.occupancy * (2.0 * infections + schedule.screen_rate)
        });
        let of_rounds = programme.protocol().map_or(0.0, |protocol| {
            let present = self.occupancy.window.people;
            protocol.rounds.events_per_time(present, protocol.foreseen_samples())
        });
        let moves = 2 * self.census.stays.len();
        moves as f64 + self.census.length * (own_rates.sum::<f64>() + of_rounds)
    }
}
