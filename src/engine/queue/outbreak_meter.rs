//! Measures the [`OutbreakTotals`] of a run from a healthy start, or on stays.
//!
//! A stay adds its infectiousness times its end, less the same times its beginning. So no time is
//! kept for each person, which spares a cache miss.

use super::observer::{Event, EventKind};
use super::status::Status;
use crate::engine::bits::Bits;
use crate::engine::outbreak::OutbreakTotals;
use crate::model::Stage;
use crate::numeric::fast_max;

pub(super) struct OutbreakMeter<'a> {
    stages: &'a [Stage],
    /// Whether each place's occupant has been infected in the measured time.
    was_infected: Bits,
    totals: OutbreakTotals,
}

impl<'a> OutbreakMeter<'a> {
    pub fn new(stages: &'a [Stage]) -> Self {
        Self { stages, was_infected: Bits::default(), totals: OutbreakTotals::default() }
    }

    /// A cluster of so many people begins.
    pub fn begin(&mut self, people: usize) {
        self.was_infected.resize(people);
    }

    #[inline(always)]
    pub fn see(&mut self, Event { time, who, kind, before, status }: Event) {
        match kind {
            EventKind::Start { .. } => self.was_infected.set(who, false),
            EventKind::Move { kind, .. } if kind.is_first() => self.was_infected.set(who, false),
            EventKind::Arrival if time >= 0.0 => {
                self.was_infected.set(who, false);
                self.totals.arrivals += 1;
            }
            EventKind::Infection { .. } if time >= 0.0 && !status.is_away => {
                self.totals.people_infected += usize::from(!self.was_infected.get(who));
                self.was_infected.set(who, true);
            }
            _ => {}
        }
        // A first stay begins by time 0, so its beginning adds nothing.
        if before != status {
            let measured_time = fast_max(time, 0.0);
            self.add(before, measured_time);
            self.add(status, -measured_time);
        }
    }

    /// The cluster reaches the horizon.
    pub fn finish(&mut self, statuses: &[Status], horizon: f64) {
        for &status in statuses {
            self.add(status, horizon);
        }
    }

    /// The totals of all the clusters since the last call.
    pub fn take(&mut self) -> OutbreakTotals {
        std::mem::take(&mut self.totals)
    }

    #[inline(always)]
    fn add(&mut self, status: Status, time: f64) {
        if status.is_away {
            return;
        }
        let OutbreakTotals { infectiousness_free, infectiousness_isolated, .. } = &mut self.totals;
        let labelled = status.state.labelled();
        let total =
            std::hint::select_unpredictable(labelled, infectiousness_isolated, infectiousness_free);
        *total += self.stages[status.stage()].infectiousness * time;
    }
}
