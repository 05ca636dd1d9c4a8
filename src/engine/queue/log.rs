//! The observer behind the event log.

use super::agent::Status;
use super::observer::{Entry, Happening, Observer};

pub(super) struct Log<F> {
    pub listener: F,
    /// Each person as the measured time will find them.
    pub starts: Vec<Entry>,
}

impl<F: FnMut(Entry)> Observer for Log<F> {
    const HEARS_EVERY_TEST: bool = true;

    fn see(&mut self, entry: Entry) {
        match entry.happening {
            Happening::Start { .. } => self.starts.push(entry),
            Happening::Samples { .. } | Happening::Listed => {}
            _ if entry.time >= 0.0 => (self.listener)(entry),
            _ if entry.before == entry.status.state
                && !matches!(entry.happening, Happening::Arrival) =>
            {
                self.starts[entry.who].status = entry.status
            }
            _ => {
                self.starts[entry.who] =
                    Entry { happening: Happening::Start { since: entry.time }, ..entry }
            }
        }
    }

    fn open(&mut self, _: &[Status]) {
        self.starts.iter().for_each(|&start| (self.listener)(Entry { time: 0.0, ..start }));
    }
}
