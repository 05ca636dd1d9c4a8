//! The records as the pair filter reads them: all that happened in the window, in order of time.
//!
//! It is worked out once, and is the same for any values of the parameters.

mod counts;
mod event;
mod isolation;
mod presence;
mod steps;

pub(super) use counts::Counts;
pub(super) use event::{Event, EventKind};

use super::overview::Outcome;
use super::request::{Request, Spread};
use crate::belief::LARGEST_PAIRED_POOL;
use crate::input::Entry;
use crate::numeric::ordered_bits;
use isolation::IsolationRule;
use presence::{Presence, PresenceReader};
use std::ops::Range;

/// A sample counts as one on admission for this many days after it.
const ADMISSION_DAYS: f64 = 2.0;

#[derive(Clone)]
pub(super) struct Timeline {
    pub events: Vec<Event>,
    pub people: usize,
    /// For each pool of people who mix, whether it is small enough to keep covariances.
    pub is_paired: Vec<bool>,
    pub counts: Counts,
    /// The usual time between two steps of a pool. `None` if no one mixes.
    pub step: Option<f64>,
}

impl Timeline {
    pub fn new(request: &Request) -> Self {
        let records = request.records;
        let window = records.window().unwrap_or(records.first_time()..records.last_time());
        let reader = PresenceReader::new(request, window.clone());
        let isolation = request.spread.as_ref().map(|spread| IsolationRule::new(records, spread));

        let mut writer =
            Writer { request, window: &window, events: Vec::new(), counts: Counts::default() };
        for history in records.histories() {
            let Some(presence) = reader.read(history) else { continue };
            writer.add_person(history, &presence);
            if let Some(rule) = &isolation {
                writer.counts.never_isolated += usize::from(rule.leaves_out(history));
                writer.events.extend(rule.events(history).filter(|event| event.time <= window.end));
            }
        }
        let Writer { mut events, counts, .. } = writer;
        sort(&mut events);

        let is_by_group = request.spread.as_ref().is_some_and(Spread::is_within_groups);
        let pools = if is_by_group { request.groups.len() } else { 1 };
        let mut is_paired = vec![false; pools];
        let step = request.spread.as_ref().map(|_| steps::length(&counts));
        if let Some(step) = step {
            let plan = steps::plan(&events, records.ids.len(), pools, step);
            is_paired = plan.peaks.iter().map(|&peak| peak <= LARGEST_PAIRED_POOL).collect();
            events.extend(plan.events);
            sort(&mut events);
        }
        Self { events, people: records.ids.len(), is_paired, counts, step }
    }

    /// The results that count, in order.
    pub fn outcomes(&self) -> Vec<Outcome> {
        let mut groups = vec![0; self.people];
        let mut latest = vec![None; self.people];
        let mut outcomes = Vec::with_capacity(self.counts.results);
        for event in &self.events {
            match event.kind {
                EventKind::Start { person, group, .. } | EventKind::Join { person, group, .. } => {
                    groups[person as usize] = group as usize;
                }
                EventKind::Result { person, positive, is_counted: true, .. } => {
                    let person = person as usize;
                    let previous = latest[person].replace((event.time, positive));
                    outcomes.push(Outcome {
                        group: groups[person],
                        positive,
                        gap: previous.map(|(time, _)| event.time - time),
                        follows_positive: previous.is_some_and(|(_, positive)| positive),
                    });
                }
                _ => {}
            }
        }
        outcomes
    }

    /// Its beginning, up to so many results.
    pub fn beginning(&self, results: usize) -> Self {
        let counted = self.events.iter().enumerate().filter(|(_, event)| event.is_counted_result());
        let end = counted.map(|(index, _)| index).nth(results).unwrap_or(self.events.len());
        self.with_events(self.events[..end].to_vec())
    }

    /// Only the people who are ever in one of these groups. No one may mix.
    pub fn of_people_in(&self, groups: &[usize]) -> Self {
        let mut is_kept = vec![false; self.people];
        for event in &self.events {
            if let EventKind::Start { person, group, .. } | EventKind::Join { person, group, .. } =
                event.kind
            {
                is_kept[person as usize] |= groups.contains(&(group as usize));
            }
        }
        let is_of_kept = |event: &&Event| event.person().is_some_and(|person| is_kept[person]);
        self.with_events(self.events.iter().filter(is_of_kept).copied().collect())
    }

    fn with_events(&self, events: Vec<Event>) -> Self {
        Self { events, is_paired: self.is_paired.clone(), ..*self }
    }
}

/// Events that tie keep their order, which is that of the people.
fn sort(events: &mut [Event]) {
    events.sort_by_key(|event| (ordered_bits(event.time), event.kind.turn()));
}

/// Writes people's stays and results as events, and counts them.
struct Writer<'a> {
    request: &'a Request<'a>,
    window: &'a Range<f64>,
    events: Vec<Event>,
    counts: Counts,
}

impl Writer<'_> {
    fn add_person(&mut self, history: &[Entry], presence: &Presence) {
        let person = history[0].person;
        let clock = self.request.records.clock();
        let mut results = Vec::new();
        for entry in history {
            let time = presence.stays.after_arrival(entry.time, clock);
            if let Some((assay, positive)) = entry.assay.zip(entry.finding.result())
                && time <= self.window.end
            {
                let is_counted = time >= self.window.start;
                let kind = EventKind::Result { person, assay, positive, is_counted };
                results.push(Event { time, kind });
            }
        }
        sort(&mut results);

        let first_result = results.first().map_or(f64::INFINITY, |result| result.time);
        let first_stay = presence.in_window.first().map_or(f64::INFINITY, |stay| stay.from);
        let start = first_result.min(first_stay);
        if start.is_infinite() {
            return;
        }
        let was_admitted = !presence.stays.was_there_at_first();
        let group = presence.group_at(start) as u32;
        self.add(start, EventKind::Start { person, group, was_admitted });
        self.counts.never_admitted += usize::from(!was_admitted);

        self.add_stays(person, presence);
        self.count_results(&results, presence);
        self.events.extend(results);
    }

    fn add(&mut self, time: f64, kind: EventKind) {
        self.events.push(Event { time, kind });
    }

    fn add_stays(&mut self, person: u32, presence: &Presence) {
        let is_by_group = self.request.spread.as_ref().is_some_and(Spread::is_within_groups);
        for (index, stay) in presence.in_window.iter().enumerate() {
            let group = stay.group as u32;
            let pool = if is_by_group { group } else { 0 };
            self.add(stay.from, EventKind::Join { person, group, pool });
            if !presence.in_window.get(index + 1).is_some_and(|next| stay.leads_to(next)) {
                self.add(stay.to, EventKind::Leave { person });
            }
            self.counts.time_present += stay.to - stay.from;
            self.counts.stays += 1;
        }
    }

    fn count_results(&mut self, results: &[Event], presence: &Presence) {
        let counted = &results[results.partition_point(|result| !result.is_counted_result())..];
        self.counts.results += counted.len();

        let on_admission = self.request.records.clock().days_to_time(ADMISSION_DAYS);
        for span in presence.stays.spans() {
            let before = counted.partition_point(|result| result.time < span.start);
            let until_end = counted.partition_point(|result| result.time <= span.end);
            let in_stay = &counted[before..until_end];
            if self.window.contains(&span.start) {
                let is_early = |result: &Event| result.time <= span.start + on_admission;
                self.counts.admissions += 1;
                self.counts.admissions_sampled +=
                    usize::from(in_stay.first().is_some_and(is_early));
            }
            let is_conversion = |pair: &&[Event]| !pair[0].is_positive() && pair[1].is_positive();
            self.counts.conversions += in_stay.windows(2).filter(is_conversion).count();
        }
    }
}
