//! The `events` table: the log of each point's first replication.
//!
//! That replication is run again from its streams, and its log is passed on in pieces as it
//! happens. So a log is never held whole, or saved with a shard.

use super::table::{PointKey, Table, TableBuilder};
use crate::Result;
use crate::engine::{self, Event, EventKind, Move, Origin};
use crate::model::{AssayId, Lag, RuleId, State};
use crate::scenario::{Point, Scenario};
use crate::study::PointResult;

pub(crate) const NAME: &str = "events";
const MAX_PIECE_ROWS: usize = 2_048;
/// Where the stays name no groups. An empty cell would say that the person is away.
const ONLY_WARD: &str = "all";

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

    let has_stays = result.planned.hospital.is_some();
    let protocol = result.planned.programme().protocol();
    let shows_samples = has_stays || protocol.is_some_and(|it| it.follows_rules);
    let mut wards = vec![None; if has_stays { point.truth.people.len() } else { 0 }];
    let mut rows = Vec::new();
    // The engine cannot be stopped from here, so an error waits for it to end.
    let mut sunk = Ok(());
    if result.replications() > 0 {
        engine::log_events(result.planned.setup(), |event| {
            if sunk.is_err() {
                return;
            }
            if let EventKind::Move { ward, .. } = event.kind {
                wards[event.who] = (!event.status.is_away).then_some(ward);
            }
            let ward = wards.get(event.who).copied().flatten();
            rows.extend(Row::of(event, ward, shows_samples));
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
    assay: Option<AssayId>,
    /// The rule that asked for a sample, or gave a quarantine.
    rule: Option<RuleId>,
    /// With stays, where the person is after the event, unless they are away.
    ward: Option<usize>,
}

impl Row {
    /// Unless it `shows_samples`, the log has only their results.
    fn of(event: Event, ward: Option<usize>, shows_samples: bool) -> Option<Self> {
        let state = event.status.state;
        let named = |name| Self {
            time: event.time,
            person: event.who,
            event: name,
            state,
            stage: event.status.stage(),
            source: None,
            since: None,
            assay: None,
            rule: None,
            ward,
        };
        let of_sample =
            |name, Origin { assay, rule }| Self { assay: Some(assay), rule, ..named(name) };

        Some(match event.kind {
            EventKind::Listed { origin, .. } if shows_samples => of_sample("sample", origin),
            EventKind::Samples { .. } | EventKind::Listed { .. } => return None,
            EventKind::Refusal { origin, .. } => of_sample("declined", origin),
            EventKind::Quarantine { rule } => Self { rule: Some(rule), ..named("quarantine") },
            EventKind::Stage => named("stage"),
            EventKind::Isolation => named("isolation"),
            EventKind::Report => named("report"),
            EventKind::Release => named("release"),
            EventKind::Arrival => named("arrival"),
            EventKind::Move { kind, .. } => match kind {
                Move::Start => Self { since: Lag::of(state).map(|_| 0.0), ..named("start") },
                Move::FirstArrival | Move::Readmission => named("arrival"),
                Move::Transfer => named("transfer"),
                Move::Departure | Move::LastDeparture => named("departure"),
            },
            EventKind::Recovery => named("recovery"),
            EventKind::Start { since } => {
                Self { since: Lag::of(state).is_some().then_some(since), ..named("start") }
            }
            EventKind::Infection { source } => {
                Self { source: source.map(|contact| contact as usize), ..named("infection") }
            }
            EventKind::Result { origin, positive, sampled } => Self {
                since: Some(sampled),
                ..of_sample(if positive { "positive" } else { "negative" }, origin)
            },
        })
    }
}

fn table(scenario: &Scenario, point: &Point, rows: &[Row]) -> Table {
    let id = |person| point.roster.id(person);
    let assay_name = |assay| &*point.truth.assay(assay).name;
    let rule_name = |rule: RuleId| &*point.policy.rules[usize::from(rule)].name;
    let ward_name =
        |ward: usize| point.roster.groups.as_ref().map_or(ONLY_WARD, |it| &it.names[ward]);
    let table = TableBuilder::new(NAME, PointKey::of(scenario, point), rows)
        .number("time", |row| row.time)
        .user_text("person", |row| id(row.person))
        .words("event", |row| row.event)
        .flag("infected", |row| row.state.infected())
        .flag("label", |row| row.state.labelled())
        .user_text("source", |row| row.source.map(id).unwrap_or_default())
        .number("since", |row| row.since)
        .user_text("stage", |row| &point.truth.illness.stages[row.stage].name)
        .user_text("assay", |row| row.assay.map_or("", assay_name))
        .user_text("rule", |row| row.rule.map_or("", rule_name));
    if scenario.sizes().any(|size| size.has_stays) {
        return table.user_text("group", |row| row.ward.map_or("", ward_name)).finish();
    }
    table.finish()
}
