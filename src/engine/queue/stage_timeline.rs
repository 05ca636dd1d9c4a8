//! The person-time in each stage, for each of the equal bins of the measured time.
//!
//! Entering a stage adds the rest of that bin and every later bin, and leaving takes the same away.
//! The later bins are added up only at the end, so a move costs the same however long the stay.

use super::observer::{Event, EventKind};
use crate::engine::Setup;

pub(super) struct StageTimeline {
    /// A row for each bin, with a cell for each stage.
    cells: Vec<Cell>,
    /// The head count of each stage.
    at_time_0: Vec<i64>,
    stages: usize,
    bins: usize,
    width: f64,
}

/// What the moves within one bin did to one stage.
#[derive(Clone, Copy, Default)]
struct Cell {
    /// Entries less exits.
    people: i64,
    /// The time from each entry to the end of the bin, less that from each exit.
    person_time: f64,
}

impl StageTimeline {
    /// `None` unless the setup asks for one.
    pub fn new(setup: &Setup) -> Option<Self> {
        let stages = setup.truth.illness.stages.len();
        let bins = setup.stage_bins();
        let width = setup.horizon / bins as f64;
        (bins > 0).then(|| Self {
            cells: vec![Cell::default(); bins * stages],
            at_time_0: vec![0; stages],
            stages,
            bins,
            width,
        })
    }

    #[inline(always)]
    pub fn see(&mut self, Event { time, kind, before, status, .. }: Event) {
        if let EventKind::Start { .. } = kind {
            self.change(status.stage(), 1, time);
        } else if before.stage() != status.stage() || before.is_away != status.is_away {
            self.change(before.stage(), -i64::from(!before.is_away), time);
            self.change(status.stage(), i64::from(!status.is_away), time);
        }
    }

    /// A row for each bin, laid end to end, with the person-time in each stage.
    pub fn finish(self) -> Vec<f64> {
        let mut head_counts = self.at_time_0;
        let mut person_times = Vec::with_capacity(self.cells.len());
        for row in self.cells.chunks(self.stages) {
            for (head_count, cell) in head_counts.iter_mut().zip(row) {
                person_times.push((*head_count as f64 * self.width + cell.person_time).max(0.0));
                *head_count += cell.people;
            }
        }
        person_times
    }

    fn change(&mut self, stage: usize, people: i64, time: f64) {
        if time <= 0.0 {
            self.at_time_0[stage] += people;
            return;
        }
        let bin = ((time / self.width) as usize).min(self.bins - 1);
        let rest_of_bin = (bin + 1) as f64 * self.width - time;
        let cell = &mut self.cells[bin * self.stages + stage];
        cell.people += people;
        cell.person_time += people as f64 * rest_of_bin;
    }
}
