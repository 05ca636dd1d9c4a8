//! `events.csv`. The first replication is run again from its streams and written as it happens, so
//! a log is never held in memory or saved with a shard.

use super::cells::Rows;
use super::staging::Staged;
use crate::Result;
use crate::engine::{self, Event, EventKind};
use crate::model::Lag;
use crate::scenario::Scenario;
use crate::study::PointResult;

pub(super) const FILE: &str = "events.csv";
const HELD_BYTES: usize = 1 << 20;

pub(super) fn wanted(scenario: &Scenario) -> bool {
    scenario.sizes().any(|size| size.output.events)
}

pub(super) fn columns() -> [String; 8] {
    ["time", "person", "event", "infected", "label", "source", "since", "stage"].map(String::from)
}

pub(super) fn write(file: &mut Staged, scenario: &Scenario, result: &PointResult) -> Result<()> {
    let point = &result.planned.point;
    if !point.output.events || result.replications() == 0 {
        return Ok(());
    }
    let (mut rows, mut written) = (Rows::new(scenario, &result.planned.point), Ok(()));
    let setup = result.planned.setup();
    engine::log_events(setup, |Event { time, who, happening, status, .. }| {
        let state = status.state;
        let (event, source, since) = match happening {
            EventKind::Samples { .. } | EventKind::Listed => return,
            EventKind::Stage => ("stage", None, None),
            EventKind::Isolation => ("isolation", None, None),
            EventKind::Report => ("report", None, None),
            EventKind::Release => ("release", None, None),
            EventKind::Arrival => ("arrival", None, None),
            EventKind::Start { since } => ("start", None, Lag::of(state).map(|_| since)),
            EventKind::Infection { source } => ("infection", source, None),
            EventKind::Recovery => ("recovery", None, None),
            EventKind::Result { positive: true, sampled } => ("positive", None, Some(sampled)),
            EventKind::Result { positive: false, sampled } => ("negative", None, Some(sampled)),
        };
        if written.is_err() {
            return;
        }
        let (id, bit) =
            (|person: u32| point.roster.id(person as usize), |on| if on { "1" } else { "0" });
        rows.row(|cells| {
            cells.number(time).text(&id(who as u32)).name(event);
            cells.name(bit(state.infected())).name(bit(state.labelled()));
            cells.text(&source.map(id).unwrap_or_default()).number(since);
            cells.text(&point.truth.illness.stages[status.stage()].name);
        });
        if rows.size() > HELD_BYTES {
            written = file.write(&rows.take());
        }
    });
    written.and_then(|()| file.write(&rows.take()))
}
