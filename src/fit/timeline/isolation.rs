//! When each person was isolated: as the rows say, or else from each positive result.

use super::event::{Event, EventKind};
use crate::fit::request::Spread;
use crate::input::{Entry, Finding, Records};
use crate::numeric::ordered_bits;

pub(super) struct IsolationRule<'a> {
    spread: &'a Spread,
    /// The time of the first row that starts an isolation, from which the rows are complete.
    /// Infinite if there is none.
    recorded_from: f64,
}

/// Something that may start or end an isolation.
struct Cue {
    time: f64,
    finding: Finding,
}

impl<'a> IsolationRule<'a> {
    pub fn new(records: &Records, spread: &'a Spread) -> Self {
        let starts = records.entries.iter().filter(|entry| is_start(entry));
        let recorded_from = starts.map(|entry| entry.time).fold(f64::INFINITY, f64::min);
        Self { spread, recorded_from }
    }

    /// Whether the person has a positive result, and yet counts as never isolated.
    pub fn leaves_out(&self, history: &[Entry]) -> bool {
        history.iter().any(|entry| entry.finding == Finding::Positive)
            && self.cues(history).iter().all(|cue| cue.finding == Finding::IsolationEnded)
    }

    /// Each start and end of one person's isolation, in order. The last may be at an infinite time.
    pub fn events(&self, history: &[Entry]) -> impl Iterator<Item = Event> {
        let mut spans = Vec::new();
        for Cue { time, finding } in self.cues(history) {
            let current =
                spans.last_mut().filter(|span: &&mut std::ops::Range<f64>| span.end > time);
            match (finding, current) {
                (Finding::Positive, None) => spans.push(time..time + self.spread.isolation_length),
                (Finding::IsolationStarted, None) => spans.push(time..f64::INFINITY),
                (Finding::IsolationEnded, Some(span)) => span.end = time,
                _ => {}
            }
        }

        let person = history[0].person;
        let change = move |time, is_isolated| Event {
            time,
            kind: EventKind::Isolation { person, is_isolated },
        };
        spans.into_iter().flat_map(move |span| [change(span.start, true), change(span.end, false)])
    }

    fn cues(&self, history: &[Entry]) -> Vec<Cue> {
        let has_start = history.iter().any(is_start);
        let mut cues = Vec::new();
        for entry in history {
            let finding = entry.finding;
            match finding {
                Finding::IsolationStarted | Finding::IsolationEnded => {
                    cues.push(Cue { time: entry.time, finding });
                }
                Finding::Positive if !has_start => {
                    let time = self.report_time(entry);
                    cues.extend((time < self.recorded_from).then_some(Cue { time, finding }));
                }
                _ => {}
            }
        }
        cues.sort_by_key(|cue| ordered_bits(cue.time));
        cues
    }

    fn report_time(&self, result: &Entry) -> f64 {
        let delay = result.assay.map_or(0.0, |assay| self.spread.delays[assay.index()]);
        result.reported.unwrap_or(result.time + delay).max(result.time)
    }
}

fn is_start(entry: &Entry) -> bool {
    entry.finding == Finding::IsolationStarted
}
