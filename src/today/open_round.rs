//! Whether the round of the records' last day is still to be held.
//!
//! In a hospital, admissions and reports come at all hours, so only samples show that it was.

use super::advice::advise;
use super::day::ListTime;
use super::history::Snapshot;
use super::participants::Participants;
use crate::Result;
use crate::input::Records;
use crate::monitor::Monitor;
use crate::programme::Procedure;
use crate::scenario::Point;
use std::collections::BTreeSet;

/// A few samples are taken outside any round. So it is open while its list has at least so many
/// samples for each person who has given or refused one since it began.
const WANTED_PER_ASKED: usize = 4;

/// The time of its list. `None` without `[stays]`, or if it has been held.
pub(super) fn open_round(
    point: &Point,
    records: &Records,
    procedure: &Procedure,
    monitor: &dyn Monitor,
) -> Result<Option<ListTime>> {
    let of_last_day = ListTime::of_last_day(records, procedure, &point.goal);
    let Some(list_time) = of_last_day.filter(|_| records.has_stays()) else { return Ok(None) };

    let snapshot = Snapshot::new(point, records, procedure, list_time);
    let participants = Participants::new(point, &snapshot, procedure);
    let start = snapshot.rounds.time(snapshot.round());
    let histories = participants.present_histories().iter();
    let asked = histories.filter(|history| history.was_asked_since(start)).count();
    if asked == 0 {
        return Ok(Some(list_time));
    }

    let skipped = BTreeSet::new();
    let advised = advise(point, procedure.clone(), &snapshot, &participants, &skipped, monitor)?;
    Ok((advised.samples.listed.len() >= WANTED_PER_ASKED * asked).then_some(list_time))
}
