//! What is known of one person at the time of the list.

use crate::input::{Clock, Entry, Finding, Records, Stays};
use crate::model::Rounds;

/// A sample with no result counts as under way until this many rounds after it was due.
const ROUNDS_OVERDUE: f64 = 3.0;

/// The records as they stood at the time of a list.
pub(super) struct Snapshot<'a> {
    pub records: &'a Records,
    pub rounds: &'a Rounds,
    pub time: f64,
    /// See [`Records::cutoff`].
    pub cutoff: f64,
    /// How long a result takes where the records do not say.
    pub delay: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Sample {
    /// Its time as the records give it.
    pub recorded: f64,
    /// The same, or if that is only the date of an arrival, the time of the arrival.
    pub taken: f64,
    /// When the result comes back. A list that uses every record does not wait for that.
    pub result_time: f64,
    /// Whether it is positive. `None` while it is under way.
    pub result: Option<bool>,
}

pub(super) struct History {
    pub stays: Stays,
    /// In order of their recorded times, and at one time with positives after negatives.
    pub samples: Vec<Sample>,
    /// The times of symptoms, in order.
    pub symptoms: Vec<f64>,
    /// The time of the first row that says anything, which is infinite if there is none.
    pub first_seen: f64,
    /// The time of the latest sample with a result, even if the list may not use it.
    pub newest_result: Option<f64>,
}

impl Snapshot<'_> {
    pub fn clock(&self) -> Clock {
        self.records.clock()
    }

    /// Whether the list may use all that this row says.
    pub fn knows(&self, row: &Entry) -> bool {
        if self.knows_all() {
            return true;
        }
        let time = self.rounds.snap(row.time);
        match row.finding {
            Finding::Positive | Finding::Negative => {
                time < self.time && self.result_time(row, time) <= self.time
            }
            finding if finding.is_event() => time <= self.time,
            _ => time < self.time,
        }
    }

    pub fn stays(&self, rows: &[Entry]) -> Stays {
        self.records.stays(rows, self.cutoff)
    }

    /// `rows` are all of one person's.
    pub fn history(&self, rows: &[Entry]) -> History {
        let stays = self.stays(rows);
        let samples = self.samples(rows, &stays);

        let known_rows = rows.iter().filter(|row| self.knows(row));
        let symptoms = known_rows.clone().filter(|row| row.finding == Finding::Symptoms);
        let first_seen = known_rows
            .filter(|row| !row.finding.is_move())
            .map(|row| self.time_of(row, &stays))
            .chain(samples.iter().map(|sample| sample.taken))
            .chain(stays.arrivals())
            .fold(f64::INFINITY, f64::min);
        let newest_result = rows.iter().rfind(|row| row.finding.result().is_some());

        History {
            symptoms: symptoms.map(|row| row.time).collect(),
            first_seen: self.rounds.snap(first_seen),
            newest_result: newest_result.map(|row| self.rounds.snap(row.time)),
            stays,
            samples,
        }
    }

    /// Those that were taken by now, and that have a result or may yet get one.
    fn samples(&self, rows: &[Entry], stays: &Stays) -> Vec<Sample> {
        let mut samples = Vec::new();
        for simultaneous in rows.chunk_by(|a, b| a.time == b.time) {
            // A row that says "pending" is superseded by a result of the same time.
            let has_result = simultaneous.iter().any(|row| row.finding.result().is_some());
            for row in simultaneous {
                let is_taken = self.knows_all() || self.rounds.snap(row.time) < self.time;
                let is_awaited =
                    row.finding == Finding::Pending && !has_result && !self.is_overdue(row);
                if is_taken && (is_awaited || row.finding.result().is_some()) {
                    let taken = self.time_of(row, stays);
                    samples.push(Sample {
                        recorded: row.time,
                        taken,
                        result_time: self.result_time(row, taken),
                        result: row.finding.result().filter(|_| self.knows(row)),
                    });
                }
            }
        }
        samples
    }

    fn knows_all(&self) -> bool {
        self.cutoff == f64::INFINITY
    }

    fn is_overdue(&self, row: &Entry) -> bool {
        self.time - row.time > self.delay + ROUNDS_OVERDUE * self.rounds.interval
    }

    /// A row that has only the date of an arrival is put after it.
    fn time_of(&self, row: &Entry, stays: &Stays) -> f64 {
        self.rounds.snap(stays.after_arrival(row.time, self.clock()))
    }

    fn result_time(&self, row: &Entry, taken: f64) -> f64 {
        self.rounds.snap(row.reported.unwrap_or(row.time + self.delay).max(taken))
    }
}

impl History {
    pub fn last_positive(&self) -> Option<&Sample> {
        self.samples.iter().rfind(|sample| sample.result == Some(true))
    }

    pub fn last_negative(&self) -> Option<&Sample> {
        self.samples.iter().rfind(|sample| sample.result == Some(false))
    }

    pub fn last_result(&self) -> Option<bool> {
        self.samples.iter().rev().find_map(|sample| sample.result)
    }

    /// The last positive sample, unless a later day has a negative one.
    pub fn uncleared_positive(&self, clock: Clock) -> Option<&Sample> {
        let positive = self.last_positive()?;
        let is_cleared = self
            .last_negative()
            .is_some_and(|negative| clock.day(negative.recorded) > clock.day(positive.recorded));
        (!is_cleared).then_some(positive)
    }

    /// The samples whose results have not come.
    pub fn under_way(&self) -> impl Iterator<Item = &Sample> {
        self.samples.iter().filter(|sample| sample.result.is_none())
    }

    pub fn has_admission(&self) -> bool {
        self.stays.arrivals().next().is_some()
    }
}
