//! All that is settled before a replay: its rounds, its protocol, and what is assumed of people.

use super::history::Snapshot;
use super::participants::Participants;
use super::priors::{SoftenedModel, Softenings, WhileAway};
use crate::model::Place;
use crate::programme::{Driver, Procedure, Protocol};
use crate::scenario::{Point, StartKind};
use crate::text::short;
use crate::{Error, Result, limits};
use std::ops::Range;

/// A round's own overhead is about that of so many people.
const ROUND_OVERHEAD: f64 = 20.0;

pub(super) struct ReplaySetup {
    pub protocol: Protocol,
    /// From the first row that bears on the list, up to the list's own round.
    pub rounds: Range<i64>,
    pub softenings: Softenings,
    names_arriving_infected: bool,
}

impl ReplaySetup {
    /// `None` if no one is there.
    pub fn new(
        point: &Point,
        procedure: Procedure,
        snapshot: &Snapshot,
        participants: &Participants,
    ) -> Result<Option<Self>> {
        if participants.present == 0 {
            return Ok(None);
        }
        let rounds = replayed_rounds(point, snapshot, participants);
        refuse_endless(snapshot, participants, &rounds)?;

        let SoftenedModel { model, softenings } = SoftenedModel::new(point, participants);
        let protocol = Protocol::new(
            &model,
            &point.goal,
            point.outbreak().as_ref(),
            procedure,
            Driver::Replay { present: participants.present, stays: &participants.stays() },
        );
        let names_arriving_infected = point.names_arriving_infected;
        Ok(Some(Self { protocol, rounds, softenings, names_arriving_infected }))
    }

    pub fn start(&self) -> f64 {
        self.protocol.rounds.time(self.rounds.start)
    }

    /// What is assumed of someone who is away at this time, by the group that they were last in, or
    /// will first be in.
    pub fn while_away(&self, participants: &Participants, place: Place, time: f64) -> WhileAway {
        let group = participants.transfers.group_at(place, time);
        let person = self.protocol.model.person_in(place, group);
        let typed = self.names_arriving_infected.then_some(person.arriving_infected);
        WhileAway::new(&self.protocol, place, person, &participants.histories[place], typed)
    }
}

fn replayed_rounds(point: &Point, snapshot: &Snapshot, participants: &Participants) -> Range<i64> {
    let first_rows = participants.histories.iter().map(|history| history.first_seen);
    let mut start = first_rows.fold(snapshot.time, f64::min);
    if point.simulation.start == StartKind::Healthy && !snapshot.clock().has_dates() {
        start = start.min(0.0);
    }
    snapshot.rounds.last_until(start)..snapshot.rounds.first_from(snapshot.time)
}

/// A round costs what those who are there for it cost.
fn refuse_endless(
    snapshot: &Snapshot,
    participants: &Participants,
    rounds: &Range<i64>,
) -> Result<()> {
    let start = snapshot.rounds.time(rounds.start);
    let spans = participants.histories.iter().flat_map(|history| history.stays.spans());
    let time_present: f64 =
        spans.map(|span| (span.end.min(snapshot.time) - span.start.max(start)).max(0.0)).sum();

    let round_count = rounds.end as f64 - rounds.start as f64;
    let work = time_present / snapshot.rounds.interval + round_count * ROUND_OVERHEAD;
    if work > limits::REPLAYED {
        return Err(Error::input(format!(
            "the records span {} people times rounds, over the limit of 5e9; if their times are \
             dates, set records.date_format, and otherwise leave out the oldest, or raise \
             policy.interval",
            short(work)
        )));
    }
    Ok(())
}
