//! When a person was there, from their rows of admissions and discharges.

use super::clock::Clock;
use super::{Entry, Finding};

/// Someone who is back within this many days was only transferred.
const TRANSFER_GAP: f64 = 0.25;

/// A time in which someone was there. It has an infinite end where the records show none.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Stay {
    from: f64,
    to: f64,
}

/// One person's stays, in order. A transfer or a second admission does not begin another.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Stays(Vec<Stay>);

/// Admissions and discharges whose order is not known, as they share a time or have only a date.
struct Moves<'a>(&'a [Entry]);

impl Moves<'_> {
    fn times(&self, finding: Finding) -> impl DoubleEndedIterator<Item = f64> {
        self.0.iter().filter(move |entry| entry.finding == finding).map(|entry| entry.time)
    }

    fn arrival(&self) -> Option<f64> {
        self.times(Finding::Arrived).next()
    }

    /// The last discharge that is no transfer, or else the first.
    fn departure(&self, clock: Clock) -> Option<f64> {
        let is_transfer = |left: &f64| {
            let gap = *left..=left + transfer_gap(clock);
            self.times(Finding::Arrived).any(|back| gap.contains(&back))
        };
        let last = self.times(Finding::Left).rfind(|left| !is_transfer(left));
        last.or_else(|| self.times(Finding::Left).next())
    }

    /// Admissions less discharges.
    fn balance(&self) -> isize {
        2 * self.times(Finding::Arrived).count() as isize - self.0.len() as isize
    }
}

impl Stays {
    /// As far as the rows up to `cutoff` tell. Someone with no rows was always there.
    pub(super) fn of(history: &[Entry], clock: Clock, cutoff: f64) -> Self {
        let Self(mut stays) = Self::of_all_rows(history, clock);
        stays.retain(|stay| stay.from <= cutoff);
        if let Some(last) = stays.last_mut().filter(|last| last.to > cutoff) {
            last.to = f64::INFINITY;
        }
        // Until their admission is known, someone with a result is taken to be there.
        let is_known = |entry: &Entry| entry.time < cutoff && !entry.finding.is_move();
        if stays.is_empty() && history.iter().any(is_known) {
            stays.push(Stay { from: f64::NEG_INFINITY, to: f64::INFINITY });
        }
        Self(stays)
    }

    fn of_all_rows(history: &[Entry], clock: Clock) -> Self {
        let rows = moves(history);
        let steps = in_steps(&rows, clock);
        let mut stays = Self(Vec::new());
        if was_there_at_first(history, &steps, clock) {
            stays.arrive(f64::NEG_INFINITY, clock);
        }
        for moves in &steps {
            let was_there = stays.is_there();
            let arrival = moves.arrival().filter(|_| !was_there);
            if let Some(time) = arrival {
                stays.arrive(time, clock);
            }
            // An admission and a discharge are a transfer, or a short visit of someone who was away.
            let is_leaving = if was_there { moves.balance() < 0 } else { moves.balance() <= 0 };
            if let Some(time) = moves.departure(clock).filter(|_| is_leaving) {
                stays.leave(after_samples(time, history, clock).max(arrival.unwrap_or(time)));
            }
        }
        stays
    }

    fn arrive(&mut self, time: f64, clock: Clock) {
        match self.0.last_mut() {
            Some(last) if time - last.to <= transfer_gap(clock) => last.to = f64::INFINITY,
            _ => self.0.push(Stay { from: time, to: f64::INFINITY }),
        }
    }

    fn leave(&mut self, time: f64) {
        if let Some(last) = self.0.last_mut() {
            last.to = last.to.min(time);
        }
    }

    /// Whether the last stay goes on.
    pub fn is_there(&self) -> bool {
        self.0.last().is_some_and(|last| last.to == f64::INFINITY)
    }

    /// Whether no admission began the first stay.
    pub fn was_there_at_first(&self) -> bool {
        self.0.first().is_some_and(|first| first.from == f64::NEG_INFINITY)
    }

    pub fn arrivals(&self) -> impl Iterator<Item = f64> {
        self.0.iter().map(|stay| stay.from).filter(|time| time.is_finite())
    }

    pub fn departures(&self) -> impl Iterator<Item = f64> {
        self.0.iter().map(|stay| stay.to).filter(|time| time.is_finite())
    }

    /// When the last stay ended, if it has.
    pub fn departure(&self) -> Option<f64> {
        self.0.last().map(|last| last.to).filter(|time| time.is_finite())
    }

    /// Whether the two were ever there together.
    pub fn overlap(&self, other: &Self) -> bool {
        self.0.iter().any(|own| other.0.iter().any(|stay| stay.from < own.to && own.from < stay.to))
    }

    /// The time of a row, which follows that day's arrival if it has only a date.
    pub fn after_arrival(&self, time: f64, clock: Clock) -> f64 {
        let same_day = self.arrivals().find(|&arrival| clock.day(arrival) == clock.day(time));
        same_day.filter(|_| clock.is_date_only(time)).unwrap_or(time)
    }
}

fn transfer_gap(clock: Clock) -> f64 {
    if clock.unit().is_some() { clock.days(TRANSFER_GAP) } else { 0.0 }
}

/// Whether the last discharge came so soon after a second admission that the two may be a transfer
/// in the wrong order, and no group shows otherwise.
pub(super) fn may_end_in_transfer(history: &[Entry], clock: Clock) -> bool {
    let [.., first, second, last] = moves(history)[..] else { return false };
    [first.finding, second.finding, last.finding]
        == [Finding::Arrived, Finding::Arrived, Finding::Left]
        && last.time - second.time <= transfer_gap(clock)
        && first.group == second.group
        && !Stays::of_all_rows(history, clock).is_there()
}

/// The admissions and discharges, less the transfers that show only in their groups: an admission
/// to a second ward, and then a discharge from the first.
fn moves(history: &[Entry]) -> Vec<Entry> {
    let mut moves: Vec<Entry> = Vec::new();
    for &entry in history.iter().filter(|entry| entry.finding.is_move()) {
        if let [.., first, second] = &mut moves[..]
            && [first.finding, second.finding] == [Finding::Arrived; 2]
            && entry.finding == Finding::Left
            && first.group.zip(second.group).is_some_and(|(old, new)| old != new)
            && entry.group == first.group
        {
            first.group = second.group;
            moves.pop();
        } else {
            moves.push(entry);
        }
    }
    moves
}

fn in_steps(rows: &[Entry], clock: Clock) -> Vec<Moves<'_>> {
    let mut steps = Vec::new();
    for day in rows.chunk_by(|a, b| clock.day(a.time) == clock.day(b.time)) {
        if clock.is_date_only(day[0].time) {
            steps.push(Moves(day));
        } else {
            steps.extend(day.chunk_by(|a, b| a.time == b.time).map(Moves));
        }
    }
    steps
}

/// Whether someone was there before their first admission or discharge.
fn was_there_at_first(history: &[Entry], steps: &[Moves], clock: Clock) -> bool {
    let Some(Moves(first)) = steps.first() else { return true };
    // Steps that balance may be transfers or visits, and the first that does not shows which.
    if let Some(telling) = steps.iter().find(|moves| moves.balance() != 0) {
        return telling.balance() < 0;
    }
    let is_transfer = matches!(first, [left, back, ..]
        if left.finding == Finding::Left && back.time - left.time <= transfer_gap(clock));
    is_transfer || clock.day(history[0].time) < clock.day(first[0].time)
}

/// A discharge with only a date follows that day's samples.
fn after_samples(discharge: f64, history: &[Entry], clock: Clock) -> f64 {
    if !clock.is_date_only(discharge) {
        return discharge;
    }
    let same_day = history.iter().filter(|entry| clock.day(entry.time) == clock.day(discharge));
    let samples = same_day.filter(|entry| !entry.finding.is_move());
    samples.map(|entry| entry.time).fold(discharge.next_up(), f64::max)
}
