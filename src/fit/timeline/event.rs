//! One thing that the pair filter does.

use crate::model::AssayId;

#[derive(Clone, Copy)]
pub(in crate::fit) struct Event {
    pub time: f64,
    pub kind: EventKind,
}

/// A person's group gives their rates, and their pool is those with whom they mix.
#[derive(Clone, Copy)]
pub(in crate::fit) enum EventKind {
    /// The belief about someone begins. They are away until they join a group.
    Start {
        person: u32,
        group: u32,
        was_admitted: bool,
    },
    /// A pool's chances and covariances are brought up to this time.
    Advance {
        pool: u32,
    },
    /// An arrival or a transfer.
    Join {
        person: u32,
        group: u32,
        pool: u32,
    },
    Isolation {
        person: u32,
        is_isolated: bool,
    },
    /// At the time of its sample. One from before the window is believed, but not counted.
    Result {
        person: u32,
        assay: AssayId,
        positive: bool,
        is_counted: bool,
    },
    Leave {
        person: u32,
    },
    /// A pool's forces of infection are set from its chances and covariances.
    SetForces {
        pool: u32,
    },
}

impl EventKind {
    /// The order of events at one instant.
    pub(super) fn turn(self) -> u8 {
        match self {
            Self::Start { .. } => 0,
            Self::Advance { .. } => 1,
            Self::Join { .. } => 2,
            Self::Isolation { .. } => 3,
            Self::Result { .. } => 4,
            Self::Leave { .. } => 5,
            Self::SetForces { .. } => 6,
        }
    }
}

impl Event {
    /// `None` for an event of a whole pool.
    pub(super) fn person(&self) -> Option<usize> {
        match self.kind {
            EventKind::Start { person, .. }
            | EventKind::Join { person, .. }
            | EventKind::Isolation { person, .. }
            | EventKind::Result { person, .. }
            | EventKind::Leave { person } => Some(person as usize),
            EventKind::Advance { .. } | EventKind::SetForces { .. } => None,
        }
    }

    pub(super) fn is_counted_result(&self) -> bool {
        matches!(self.kind, EventKind::Result { is_counted: true, .. })
    }

    pub(super) fn is_positive(&self) -> bool {
        matches!(self.kind, EventKind::Result { positive: true, .. })
    }
}
