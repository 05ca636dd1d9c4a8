//! The observer behind the event log.

use super::observer::{Entry, Happening, Observer};
use crate::model::State;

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
            Happening::Sample => {}
            _ if entry.time >= 0.0 => (self.listener)(entry),
            _ if entry.before == entry.state => {}
            _ => {
                self.starts[entry.who] =
                    Entry { happening: Happening::Start { since: entry.time }, ..entry }
            }
        }
    }

    fn open(&mut self, _: &[State]) {
        self.starts.iter().for_each(|&start| (self.listener)(Entry { time: 0.0, ..start }));
    }
}
