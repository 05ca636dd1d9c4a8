//! What is known of one person at the time of the list.

use super::day::{ListTime, just_after_round, with_time_of_day};
use super::isolation::{self, IsolationChange};
use crate::input::{Clock, Entry, Finding, Records, Stays};
use crate::model::{Assay, AssayId, Rounds};
use crate::programme::Procedure;
use crate::scenario::Point;

/// A sample with no result counts as under way until this many rounds after it was due.
const ROUNDS_OVERDUE: f64 = 3.0;

/// The records as they stood at the time of a list.
pub(super) struct Snapshot<'a> {
    pub records: &'a Records,
    pub rounds: &'a Rounds,
    pub time: f64,
    /// See [`Records::cutoff`].
    pub cutoff: f64,
    pub assays: &'a [Assay],
    /// Whether written rules decide the labels.
    pub follows_rules: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Sample {
    /// Its time as the records give it.
    pub recorded: f64,
    /// The same, or if that is only a date, see [`Snapshot::time_of`].
    pub taken: f64,
    pub assay: AssayId,
    /// When the result comes back. A list that uses every record does not wait for that.
    pub result_time: f64,
    /// Whether it is positive. `None` while it is under way.
    pub result: Option<bool>,
}

impl Sample {
    /// Whether its result came at once.
    pub fn is_instant(&self) -> bool {
        self.result.is_some() && self.result_time == self.taken
    }
}

pub(super) struct Refusal {
    pub time: f64,
    /// `None` if they refused any sample.
    pub assay: Option<AssayId>,
}

pub(super) struct History {
    pub stays: Stays,
    /// In order of their recorded times, and at one time with positives after negatives.
    pub samples: Vec<Sample>,
    pub refusals: Vec<Refusal>,
    /// The times of symptoms, in order.
    pub symptoms: Vec<f64>,
    /// When the records say that they really were isolated, in order.
    pub isolation: Vec<IsolationChange>,
    /// The time of the first row that says anything, which is infinite if there is none.
    pub first_seen: f64,
    /// The time of the latest sample with a result, even if the list may not use it.
    pub newest_result: Option<f64>,
}

impl<'a> Snapshot<'a> {
    pub fn new(
        point: &'a Point,
        records: &'a Records,
        procedure: &Procedure,
        ListTime { time, cutoff }: ListTime,
    ) -> Self {
        Self {
            records,
            rounds: &point.policy.rounds,
            time,
            cutoff,
            assays: &point.assumed.assays,
            follows_rules: procedure.follows_rules(),
        }
    }

    pub fn clock(&self) -> Clock {
        self.records.clock()
    }

    /// The round that the list belongs to.
    pub fn round(&self) -> i64 {
        self.rounds.last_until(self.time)
    }

    /// Whether the list may use all that this row says.
    pub fn knows(&self, row: &Entry) -> bool {
        if self.knows_all() {
            return true;
        }
        let time = self.rounds.snap(self.stated_time(row));
        match row.finding {
            Finding::Positive | Finding::Negative => {
                time < self.time && self.result_time(row, time) <= self.time
            }
            finding if finding.is_event() => time <= self.time,
            _ => time < self.time,
        }
    }

    /// The time of the first row that says who really is isolated, if the list may use any.
    pub fn first_isolation_row(&self) -> Option<f64> {
        let rows = self.records.entries.iter();
        let of_isolation = rows.filter(|row| row.finding.isolation().is_some() && self.knows(row));
        of_isolation.map(|row| row.time).reduce(f64::min)
    }

    /// A discharge with only a date follows that day's round, as it does in a simulation.
    pub fn stays(&self, rows: &[Entry]) -> Stays {
        if !self.clock().has_dates() || self.clock().is_date_only(self.rounds.origin) {
            return self.records.stays(rows, self.cutoff);
        }
        let mut stays = self.records.stays(rows, f64::INFINITY);
        stays.delay_departures(|time| just_after_round(time, self.clock(), self.rounds));
        stays.forget_after(self.cutoff);
        stays
    }

    /// `rows` are all of one person's.
    pub fn history(&self, rows: &[Entry]) -> History {
        let stays = self.stays(rows);
        let samples = self.samples(rows, &stays);

        let known_rows = rows.iter().filter(|row| self.knows(row));
        let symptoms = known_rows.clone().filter(|row| row.finding == Finding::Symptoms);
        let refusals = known_rows
            .clone()
            .filter(|row| row.finding == Finding::Declined)
            .map(|row| Refusal { time: self.time_of(row, &stays), assay: row.assay })
            .collect();
        let isolation = isolation::changes(known_rows.clone(), &stays, self.clock());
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
            newest_result: newest_result.map(|row| self.rounds.snap(self.stated_time(row))),
            isolation,
            stays,
            samples,
            refusals,
        }
    }

    /// Those that were taken by now, and that have a result or may yet get one.
    fn samples(&self, rows: &[Entry], stays: &Stays) -> Vec<Sample> {
        let mut samples = Vec::new();
        for simultaneous in rows.chunk_by(|a, b| a.time == b.time) {
            for row in simultaneous {
                let Some(assay) = row.assay else { continue };
                // A row that says "pending" is superseded by a result of the same time and assay.
                let has_result = || {
                    simultaneous
                        .iter()
                        .any(|other| other.finding.is_result() && other.assay == row.assay)
                };
                let is_taken =
                    self.knows_all() || self.rounds.snap(self.stated_time(row)) < self.time;
                let is_awaited =
                    row.finding == Finding::Pending && !self.is_overdue(row) && !has_result();
                if is_taken && (is_awaited || row.finding.result().is_some()) {
                    let taken = self.time_of(row, stays);
                    samples.push(Sample {
                        recorded: row.time,
                        taken,
                        assay,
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
        self.time - self.stated_time(row) > self.delay(row) + ROUNDS_OVERDUE * self.rounds.interval
    }

    /// A sample with only a date belongs to that day's round.
    pub fn stated_time(&self, row: &Entry) -> f64 {
        if row.finding.is_event() {
            row.time
        } else {
            with_time_of_day(row.time, self.clock(), self.rounds)
        }
    }

    /// The stated time. If that rests on a date alone, it is after that day's arrival, and no later
    /// than the departure that follows.
    fn time_of(&self, row: &Entry, stays: &Stays) -> f64 {
        let earliest = stays.after_arrival(row.time, self.clock());
        let stated = self.stated_time(row);
        if stated <= earliest {
            return self.rounds.snap(earliest);
        }
        let departure = stays.departures().find(|&departure| departure >= earliest);
        self.rounds.snap(departure.map_or(stated, |departure| departure.min(stated)))
    }

    fn result_time(&self, row: &Entry, taken: f64) -> f64 {
        let due = self.stated_time(row) + self.delay(row);
        let time = self.rounds.snap(row.reported.unwrap_or(due).max(taken));
        // A result that is in the records before its time must fire its rules before the list.
        if self.follows_rules && self.knows_all() { time.min(self.time).max(taken) } else { time }
    }

    /// How long a result takes where the records do not say. Only a negative can come from its
    /// pool's test alone.
    fn delay(&self, row: &Entry) -> f64 {
        let assay = &self.assays[row.assay.unwrap_or(AssayId::DEFAULT).index()];
        let is_tested_twice = assay.pooling.is_some() && row.finding != Finding::Negative;
        if is_tested_twice { 2.0 * assay.delay } else { assay.delay }
    }
}

impl History {
    pub fn last_positive(&self) -> Option<&Sample> {
        self.samples.iter().rfind(|sample| sample.result == Some(true))
    }

    /// Whether any sample from this time on has a result.
    pub fn has_result_since(&self, time: f64) -> bool {
        self.samples.iter().any(|sample| sample.result.is_some() && sample.taken >= time)
    }

    /// Whether they gave or refused a sample from this time on.
    pub fn was_asked_since(&self, time: f64) -> bool {
        self.samples.iter().any(|sample| sample.taken >= time)
            || self.refusals.iter().any(|refusal| refusal.time >= time)
    }

    /// At how many times they were negative since their last positive and their last symptoms.
    pub fn negatives_since_infected(&self) -> usize {
        let positive = self.last_positive().map(|sample| sample.taken);
        let signs = positive.into_iter().chain(self.symptoms.last().copied());
        let Some(since) = signs.reduce(f64::max) else { return 0 };
        let negatives = self.samples.iter().filter(|sample| sample.result == Some(false));
        let mut times: Vec<_> = negatives.map(|it| it.taken).filter(|&it| it > since).collect();
        times.dedup();
        times.len()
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

    /// When their last stay began, if the records say.
    pub fn last_arrival(&self) -> Option<f64> {
        self.stays.arrivals().last()
    }

    /// Whether the records have them in isolation, in their last stay.
    pub fn is_isolated(&self) -> bool {
        let arrival = self.last_arrival().unwrap_or(f64::NEG_INFINITY);
        self.isolation.last().is_some_and(|change| change.is_isolated && change.time >= arrival)
    }

    pub fn has_admission(&self) -> bool {
        self.stays.arrivals().next().is_some()
    }
}
