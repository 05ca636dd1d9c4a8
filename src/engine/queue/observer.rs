//! What a simulation tells whoever watches it. Nothing flows back.

use super::agent::Status;
use crate::model::State;
use std::ops::Range;

/// One thing that happened to one person.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Event {
    pub time: f64,
    /// Among the people of this queue.
    pub who: usize,
    pub happening: EventKind,
    pub before: State,
    pub status: Status,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum EventKind {
    /// The person is first seen, in a state that began `since`.
    Start {
        since: f64,
    },
    /// From a contact, or else from outside.
    Infection {
        source: Option<u32>,
    },
    /// A move from an infected stage to one that is not.
    Recovery,
    /// Any other move between stages.
    Stage,
    Report,
    /// A list policy labels someone infected by its belief.
    Isolation,
    Release,
    Arrival,
    /// Periodic samples were taken, `interval` apart. They may be told of late.
    Samples {
        first: f64,
        count: f64,
        interval: f64,
    },
    /// A sample is taken for a list.
    Listed,
    /// A result arrives.
    Result {
        positive: bool,
        sampled: f64,
    },
}

pub(super) trait Observer {
    /// Whether even tests that change nothing must be drawn.
    const HEARS_EVERY_TEST: bool;

    /// A replication of the people at these positions begins, with a `Start` for each.
    fn begin(&mut self, _positions: Range<usize>) {}

    fn see(&mut self, entry: Event);

    /// The warm-up is over.
    fn open(&mut self, statuses: &[Status]);

    /// The horizon is reached.
    fn close(&mut self, _statuses: &[Status]) {}

    /// Something is about to happen to these people.
    fn prefetch(&self, _people: &[usize]) {}
}
