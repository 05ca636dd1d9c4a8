//! What a simulation tells whoever watches it. Nothing flows back.

use super::status::Status;
use crate::model::{AssayId, RuleId};
use std::ops::Range;

/// One thing that happened to one person.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Event {
    pub time: f64,
    /// Among the people of this queue.
    pub who: usize,
    pub kind: EventKind,
    /// Their status until now.
    pub before: Status,
    /// Their status from now on.
    pub status: Status,
}

impl Event {
    /// An episode is one occupant's time in one `State`. It runs on through changes of stage.
    #[inline(always)]
    pub(super) fn begins_episode(&self) -> bool {
        self.before.state != self.status.state || matches!(self.kind, EventKind::Arrival)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum EventKind {
    /// The person is first seen, in a state that began `since`.
    Start { since: f64 },
    /// From another person, or else from outside. See [`Observer::HEARS_SOURCES`].
    Infection { source: Option<u32> },
    /// A move from an infected stage to one that is not.
    Recovery,
    /// Any other move between stages.
    Stage,
    /// Of symptoms.
    Report,
    /// At the end of a round, a service labels someone infected by its belief.
    Isolation,
    /// A rule begins a quarantine, or makes one longer.
    Quarantine { rule: RuleId },
    /// A timed isolation or a quarantine is over, or at the end of a round a service labels someone
    /// healthy.
    Release,
    /// A newcomer takes the place.
    Arrival,
    /// With stays, someone enters this ward, or departs from it.
    Move { kind: Move, ward: usize },
    /// Periodic samples were taken, `interval` apart. The observer may hear of them late.
    Samples { first: f64, count: f64, interval: f64 },
    /// A sample is taken for a list, after it has been due for the time `wait`.
    Listed { origin: Origin, wait: f64, tests: TestsUsed },
    /// A sample that is on a list is not given.
    Refusal { origin: Origin, wait: f64 },
    /// A result arrives.
    Result { origin: Origin, positive: bool, sampled: f64 },
}

/// How a stay begins or ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Move {
    /// They are there when the window opens.
    Start,
    FirstArrival,
    Readmission,
    Transfer,
    Departure,
    /// They do not come back within the window.
    LastDeparture,
}

impl Move {
    pub(super) fn is_first(self) -> bool {
        matches!(self, Self::Start | Self::FirstArrival)
    }

    pub(super) fn is_departure(self) -> bool {
        matches!(self, Self::Departure | Self::LastDeparture)
    }
}

/// Which test a sample is for, and who asked for it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Origin {
    pub assay: AssayId,
    /// `None` for the policy itself.
    pub rule: Option<RuleId>,
}

impl Origin {
    pub(super) const PLAN: Self = Self { assay: AssayId::DEFAULT, rule: None };
}

/// The tests that one sample takes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TestsUsed {
    /// Its share of the first test, which is 1 without a pool.
    pub share: f64,
    /// Whether their pool is positive, so that the sample is then tested alone.
    pub is_retested: bool,
}

impl TestsUsed {
    pub(super) fn count(self) -> f64 {
        self.share + f64::from(self.is_retested)
    }
}

/// Something that is put down to a rule, and that an [`Event`] does not show.
#[derive(Clone, Copy)]
pub(super) enum Effect {
    /// Its positive result isolates someone who was not isolated.
    Isolation,
    /// It quarantines someone who was free.
    Quarantine,
    /// Its negative results release someone.
    Release,
    /// Its sample finds no room in the first round that is open to it.
    PutOff,
    /// One found room there.
    OnTime,
}

pub(super) trait Observer {
    /// Whether even tests that change nothing must be drawn.
    const HEARS_EVERY_TEST: bool;
    /// Whether an infection by mixing must name its source, which takes a search.
    const HEARS_SOURCES: bool;
    /// Whether an illness must be followed after its person has left for good.
    const HEARS_OF_THOSE_GONE: bool;
    /// Whether it can watch a run on stays. If not, no event pays for looking them up.
    const FOLLOWS_STAYS: bool;

    /// A replication of the people at these positions begins, with a `Start` for each. With stays
    /// there is none, and everyone is away until their first move.
    fn begin(&mut self, _positions: Range<usize>) {}

    fn see(&mut self, event: Event);

    /// `rule` is `None` for the policy's own list.
    fn credit(&mut self, _time: f64, _rule: Option<RuleId>, _effect: Effect) {}

    /// The warm-up is over.
    fn end_warmup(&mut self, statuses: &[Status]);

    /// The horizon is reached.
    fn finish(&mut self, _statuses: &[Status]) {}

    /// Something is about to happen to these people.
    fn prefetch(&self, _people: &[usize]) {}
}
