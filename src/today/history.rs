//! What is known of one person at the time of the list.

use crate::input::{Clock, Entry, Finding, Records, Stays};
use crate::model::Rounds;

/// A sample with no result is under way until this many rounds after it was due.
const PATIENCE: f64 = 3.0;

/// The time of a list, and how much of the records it may use.
pub(super) struct Viewpoint<'a> {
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
    /// As the records give it.
    pub recorded: f64,
    /// The same, or if that is only a date, the time of that day's arrival.
    pub taken: f64,
    /// When the result comes back, which a list that uses every result does not wait for.
    pub back: f64,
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

impl Viewpoint<'_> {
    pub fn clock(&self) -> Clock {
        self.records.clock()
    }

    pub fn knows_all(&self) -> bool {
        self.cutoff == f64::INFINITY
    }

    /// Whether the list may use all that this row says.
    pub fn knows(&self, entry: &Entry) -> bool {
        let time = self.rounds.snap(entry.time);
        match entry.finding {
            _ if self.knows_all() => true,
            Finding::Positive | Finding::Negative => {
                time < self.time && self.result_time(entry, time) <= self.time
            }
            finding if finding.is_event() => time <= self.time,
            _ => time < self.time,
        }
    }

    fn result_time(&self, entry: &Entry, taken: f64) -> f64 {
        self.rounds.snap(entry.reported.unwrap_or(entry.time + self.delay).max(taken))
    }

    pub fn stays(&self, entries: &[Entry]) -> Stays {
        self.records.stays(entries, self.cutoff)
    }

    pub fn history(&self, entries: &[Entry]) -> History {
        let stays = self.stays(entries);
        let time_of =
            |entry: &Entry| self.rounds.snap(stays.after_arrival(entry.time, self.clock()));
        let mut samples = Vec::new();
        for instant in entries.chunk_by(|a, b| a.time == b.time) {
            let is_answered = instant.iter().any(|entry| entry.finding.result().is_some());
            for entry in instant.iter().filter(|entry| self.is_sample(entry, is_answered)) {
                let taken = time_of(entry);
                let result = entry.finding.result().filter(|_| self.knows(entry));
                let back = self.result_time(entry, taken);
                samples.push(Sample { recorded: entry.time, taken, back, result });
            }
        }
        let known = || entries.iter().filter(|entry| self.knows(entry));
        let symptoms = known().filter(|entry| entry.finding == Finding::Symptoms);
        let rows = known().filter(|entry| !entry.finding.is_move()).map(time_of);
        let times = rows.chain(samples.iter().map(|sample| sample.taken)).chain(stays.arrivals());
        let newest_result = entries.iter().rfind(|entry| entry.finding.result().is_some());
        History {
            first_seen: self.rounds.snap(times.fold(f64::INFINITY, f64::min)),
            symptoms: symptoms.map(|entry| entry.time).collect(),
            newest_result: newest_result.map(|entry| self.rounds.snap(entry.time)),
            samples,
            stays,
        }
    }

    /// Whether the row is of a sample that was taken by now, and has a result or may yet get one.
    fn is_sample(&self, entry: &Entry, is_answered: bool) -> bool {
        let is_taken = self.knows_all() || self.rounds.snap(entry.time) < self.time;
        let is_under_way = self.time - entry.time <= self.delay + PATIENCE * self.rounds.interval;
        is_taken
            && match entry.finding {
                Finding::Pending => is_under_way && !is_answered,
                finding => finding.result().is_some(),
            }
    }
}

impl History {
    /// The latest sample with this result.
    pub fn last(&self, positive: bool) -> Option<&Sample> {
        self.samples.iter().rfind(|sample| sample.result == Some(positive))
    }

    pub fn last_result(&self) -> Option<bool> {
        self.samples.iter().rev().find_map(|sample| sample.result)
    }

    /// The last positive sample, unless a later day has a negative one.
    pub fn standing_positive(&self, clock: Clock) -> Option<&Sample> {
        let positive = self.last(true)?;
        let is_later =
            |negative: &Sample| clock.day(negative.recorded) > clock.day(positive.recorded);
        (!self.last(false).is_some_and(is_later)).then_some(positive)
    }

    pub fn under_way(&self) -> impl Iterator<Item = &Sample> {
        self.samples.iter().filter(|sample| sample.result.is_none())
    }
}
