//! The observer behind the event log.

use super::agent::Status;
use super::observer::{Event, EventKind, Observer};

pub(super) struct Log<F> {
    pub listener: F,
    /// Each person as the measured time will find them.
    pub starts: Vec<Event>,
}

impl<F: FnMut(Event)> Observer for Log<F> {
    const HEARS_EVERY_TEST: bool = true;

    fn see(&mut self, entry: Event) {
        match entry.happening {
            EventKind::Start { .. } => self.starts.push(entry),
            EventKind::Samples { .. } | EventKind::Listed => {}
            _ if entry.time >= 0.0 => (self.listener)(entry),
            _ if entry.before == entry.status.state
                && !matches!(entry.happening, EventKind::Arrival) =>
            {
                self.starts[entry.who].status = entry.status
            }
            _ => {
                self.starts[entry.who] =
                    Event { happening: EventKind::Start { since: entry.time }, ..entry }
            }
        }
    }

    fn open(&mut self, _: &[Status]) {
        self.starts.iter().for_each(|&start| (self.listener)(Event { time: 0.0, ..start }));
    }
}
