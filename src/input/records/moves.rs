//! Works out a person's stays from their moves: their rows of admissions and discharges.

use super::entry::{Entry, Finding};
use super::stays::{MoveTiming, Stays};
use crate::input::time::clock::Clock;

/// The stays as far as the rows up to `cutoff` tell. Someone with no moves was always there.
pub(super) fn stays_known_at(history: &[Entry], timing: MoveTiming, cutoff: f64) -> Stays {
    let mut stays = all_stays(history, timing);
    stays.forget_after(cutoff);

    // Until their admission is known, someone with any other row is taken to be there.
    let is_earlier_record = |entry: &Entry| entry.time < cutoff && !entry.finding.is_move();
    if stays.is_empty() && history.iter().any(is_earlier_record) {
        return Stays::always_there();
    }
    stays
}

/// [`stays_known_at`] for moves that a file of stays gave, which need no guessing. Someone with no
/// moves was never there.
pub(super) fn exact_stays_known_at(history: &[Entry], timing: MoveTiming, cutoff: f64) -> Stays {
    let mut stays = Stays::never_there();
    for entry in history {
        match entry.finding {
            Finding::Arrived => stays.arrive(entry.time, timing),
            Finding::Left => stays.leave(after_samples(entry.time, history, timing.clock)),
            _ => {}
        }
    }
    stays.forget_after(cutoff);
    stays
}

/// Whether the last discharge came so soon after a second admission that the two may be a transfer
/// in the wrong order, and no group shows otherwise.
pub(super) fn may_end_in_transfer(history: &[Entry], timing: MoveTiming) -> bool {
    let [.., first, second, last] = moves_without_group_transfers(history)[..] else {
        return false;
    };
    are_two_admissions_then_discharge(&first, &second, &last)
        && timing.is_transfer(second.time, last.time)
        && first.group == second.group
        && !all_stays(history, timing).is_there()
}

/// The stays by the whole history.
fn all_stays(history: &[Entry], timing: MoveTiming) -> Stays {
    let clock = timing.clock;
    let moves = moves_without_group_transfers(history);
    let batches = MoveBatch::split(&moves, clock);

    let mut stays = if was_there_at_first(history, &batches, timing) {
        Stays::always_there()
    } else {
        Stays::never_there()
    };

    for batch in &batches {
        let was_there = stays.is_there();
        let arrival = if was_there { None } else { batch.arrival() };
        if let Some(time) = arrival {
            stays.arrive(time, timing);
        }

        // An admission with a discharge is a transfer for someone who was there, and a short visit
        // for someone who was away.
        let net_admissions = batch.net_admissions();
        let is_leaving = if was_there { net_admissions < 0 } else { net_admissions <= 0 };
        if is_leaving && let Some(discharge) = batch.departure(timing) {
            let earliest = arrival.unwrap_or(discharge);
            stays.leave(after_samples(discharge, history, clock).max(earliest));
        }
    }
    stays
}

/// The admissions and discharges, less the transfers that show only in their groups: an admission
/// to a second ward, and then a discharge from the first.
fn moves_without_group_transfers(history: &[Entry]) -> Vec<Entry> {
    let mut moves: Vec<Entry> = Vec::new();
    for &entry in history.iter().filter(|entry| entry.finding.is_move()) {
        if let [.., first, second] = &mut moves[..]
            && is_group_transfer(first, second, &entry)
        {
            // Only the first admission remains, and stands for the new group from here on.
            first.group = second.group;
            moves.pop();
        } else {
            moves.push(entry);
        }
    }
    moves
}

fn is_group_transfer(first: &Entry, second: &Entry, third: &Entry) -> bool {
    let changes_group = first.group.zip(second.group).is_some_and(|(old, new)| old != new);
    are_two_admissions_then_discharge(first, second, third)
        && changes_group
        && third.group == first.group
}

fn are_two_admissions_then_discharge(first: &Entry, second: &Entry, third: &Entry) -> bool {
    first.finding == Finding::Arrived
        && second.finding == Finding::Arrived
        && third.finding == Finding::Left
}

/// Moves whose order is not known, since they share a time or one of them has only a date.
struct MoveBatch<'a> {
    /// Never empty.
    moves: &'a [Entry],
}

impl<'a> MoveBatch<'a> {
    /// Splits sorted moves into batches.
    fn split(moves: &'a [Entry], clock: Clock) -> Vec<Self> {
        let mut batches = Vec::new();
        for day in moves.chunk_by(|a, b| clock.is_same_day(a.time, b.time)) {
            // A move with only a date is at midnight, and so the first of its day.
            if clock.is_date_only(day[0].time) {
                batches.push(Self { moves: day });
            } else {
                batches.extend(day.chunk_by(|a, b| a.time == b.time).map(|moves| Self { moves }));
            }
        }
        batches
    }

    fn times(&self, finding: Finding) -> impl DoubleEndedIterator<Item = f64> {
        self.moves.iter().filter(move |entry| entry.finding == finding).map(|entry| entry.time)
    }

    /// The time of the first admission.
    fn arrival(&self) -> Option<f64> {
        self.times(Finding::Arrived).next()
    }

    /// The time of the last discharge that is not a transfer, or else of the first discharge.
    fn departure(&self, timing: MoveTiming) -> Option<f64> {
        let is_transfer = |discharge: f64| {
            let mut later = self.times(Finding::Arrived).filter(|&time| time >= discharge);
            later.any(|admission| timing.is_transfer(discharge, admission))
        };
        let last = self.times(Finding::Left).rfind(|&discharge| !is_transfer(discharge));
        last.or_else(|| self.times(Finding::Left).next())
    }

    /// The number of admissions less that of discharges.
    fn net_admissions(&self) -> isize {
        let admissions = self.times(Finding::Arrived).count();
        let discharges = self.times(Finding::Left).count();
        admissions as isize - discharges as isize
    }
}

/// Whether someone was there before their first admission or discharge.
fn was_there_at_first(history: &[Entry], batches: &[MoveBatch], timing: MoveTiming) -> bool {
    let Some(first_batch) = batches.first() else { return true };

    // A batch with as many admissions as discharges may be a transfer or a visit. The first batch
    // that has more of one shows which.
    if let Some(unbalanced) = batches.iter().find(|batch| batch.net_admissions() != 0) {
        return unbalanced.net_admissions() < 0;
    }

    let begins_with_transfer = match first_batch.moves {
        [first, second, ..] => {
            first.finding == Finding::Left && timing.is_transfer(first.time, second.time)
        }
        _ => false,
    };
    let first_record_day = timing.clock.day(history[0].time);
    let first_move_day = timing.clock.day(first_batch.moves[0].time);
    begins_with_transfer || first_record_day < first_move_day
}

/// The time at which a discharge counts. One with only a date follows that day's samples.
fn after_samples(discharge: f64, history: &[Entry], clock: Clock) -> f64 {
    if !clock.is_date_only(discharge) {
        return discharge;
    }
    let day_start = history.partition_point(|entry| clock.day(entry.time) < clock.day(discharge));
    let day =
        history[day_start..].iter().take_while(|entry| clock.is_same_day(entry.time, discharge));
    let samples = day.filter(|entry| !entry.finding.is_move());
    samples.map(|entry| entry.time).fold(discharge.next_up(), f64::max)
}
