//! The observer behind the event log.

use super::observer::{Event, EventKind, Observer};
use super::status::Status;

pub(super) struct Log<F> {
    listener: F,
    /// For each person, a `Start` that shows them as the end of the warm-up will find them.
    starts: Vec<Event>,
}

impl<F> Log<F> {
    pub fn new(listener: F) -> Self {
        Self { listener, starts: Vec::new() }
    }

    fn see_in_warmup(&mut self, event: Event) {
        let start = &mut self.starts[event.who];
        start.status = event.status;
        if event.begins_episode() {
            start.before = event.before;
            start.kind = EventKind::Start { since: event.time };
        }
    }
}

impl<F: FnMut(Event)> Observer for Log<F> {
    const HEARS_EVERY_TEST: bool = true;
    const HEARS_SOURCES: bool = true;
    const HEARS_OF_THOSE_GONE: bool = true;
    const FOLLOWS_STAYS: bool = true;

    fn see(&mut self, event: Event) {
        match event.kind {
            EventKind::Start { .. } => self.starts.push(event),
            EventKind::Samples { .. } => {}
            _ if event.time >= 0.0 => (self.listener)(event),
            _ => self.see_in_warmup(event),
        }
    }

    fn end_warmup(&mut self, _statuses: &[Status]) {
        for &start in &self.starts {
            (self.listener)(Event { time: 0.0, ..start });
        }
    }
}
