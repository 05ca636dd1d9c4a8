//! The `events` table: the log of each point's first replication.
//!
//! That replication is run again from its streams, and its log is passed on in pieces as it
//! happens. So a log is never held whole, or saved with a shard.

use super::table::{PointKey, Table, TableBuilder};
use crate::Result;
use crate::engine::{self, Event, EventKind};
use crate::model::{Lag, State};
use crate::scenario::{Point, Scenario};
use crate::study::PointResult;

pub(crate) const NAME: &str = "events";
const MAX_PIECE_ROWS: usize = 2_048;

pub(crate) fn is_wanted(scenario: &Scenario) -> bool {
    scenario.sizes().any(|size| size.output.events)
}

/// Passes a point's log to `sink`, piece by piece. A point that asks for a log gives at least one
/// piece, which is empty if nothing was simulated.
pub(crate) fn each_piece(
    scenario: &Scenario,
    result: &PointResult,
    mut sink: impl FnMut(Table) -> Result<()>,
) -> Result<()> {
    let point = &result.planned.point;
    if !point.output.events {
        return Ok(());
    }

    let mut rows = Vec::new();
    // The engine cannot be stopped from here, so an error waits for it to end.
    let mut sunk = Ok(());
    if result.replications() > 0 {
        engine::log_events(result.planned.setup(), |event| {
            if sunk.is_err() {
                return;
            }
            rows.extend(Row::of(event));
            if rows.len() == MAX_PIECE_ROWS {
                sunk = sink(table(scenario, point, &rows));
                rows.clear();
            }
        })?;
    }
    sunk?;
    sink(table(scenario, point, &rows))
}

struct Row {
    time: f64,
    person: usize,
    event: &'static str,
    /// The person's state and stage after the event.
    state: State,
    stage: usize,
    /// The contact who infected them.
    source: Option<usize>,
    /// When a result's sample was taken, or when a label that is wrong at the start became so.
    since: Option<f64>,
}

impl Row {
    /// `None` for the taking of samples, of which the log has only the results.
    fn of(event: Event) -> Option<Self> {
        let state = event.status.state;
        let named = |name| Self {
            time: event.time,
            person: event.who,
            event: name,
            state,
            stage: event.status.stage(),
            source: None,
            since: None,
        };

        Some(match event.kind {
            EventKind::Samples { .. } | EventKind::Listed => return None,
            EventKind::Stage => named("stage"),
            EventKind::Isolation => named("isolation"),
            EventKind::Report => named("report"),
            EventKind::Release => named("release"),
            EventKind::Arrival => named("arrival"),
            EventKind::Recovery => named("recovery"),
            EventKind::Start { since } => {
                Self { since: Lag::of(state).is_some().then_some(since), ..named("start") }
            }
            EventKind::Infection { source } => {
                Self { source: source.map(|contact| contact as usize), ..named("infection") }
            }
            EventKind::Result { positive, sampled } => Self {
                since: Some(sampled),
                ..named(if positive { "positive" } else { "negative" })
            },
        })
    }
}

fn table(scenario: &Scenario, point: &Point, rows: &[Row]) -> Table {
    let id = |person| point.roster.id(person);
    TableBuilder::new(NAME, PointKey::of(scenario, point), rows)
        .number("time", |row| row.time)
        .user_text("person", |row| id(row.person))
        .words("event", |row| row.event)
        .flag("infected", |row| row.state.infected())
        .flag("label", |row| row.state.labelled())
        .user_text("source", |row| row.source.map(id).unwrap_or_default())
        .number("since", |row| row.since)
        .user_text("stage", |row| &point.truth.illness.stages[row.stage].name)
        .finish()
}
