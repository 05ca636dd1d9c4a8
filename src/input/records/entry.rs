//! One record: a sample or an event of one person.

use crate::model::AssayId;
use crate::numeric::ordered_bits;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Entry {
    /// When the sample was taken, or the event happened.
    pub time: f64,
    /// When a result came back, if the records say.
    pub reported: Option<f64>,
    pub person: u32,
    pub finding: Finding,
    /// `None` for an event, and for a void or declined sample whose row names none.
    pub assay: Option<AssayId>,
    /// The index of the group's name, if the row gives one.
    pub(super) group: Option<u32>,
    /// The row's line in the records, or 0 for an admission or a discharge from a file of stays.
    pub line: u32,
}

/// Sorts by person, then by time, then by finding.
pub(super) fn sort(entries: &mut [Entry]) {
    entries.sort_unstable_by_key(|entry| {
        (
            entry.person,
            ordered_bits(entry.time),
            entry.finding,
            entry.assay,
            entry.reported.map(ordered_bits),
            entry.line,
        )
    });
}

/// Each person's entries, from entries that are sorted by person.
pub(super) fn by_person(entries: &[Entry]) -> impl Iterator<Item = &[Entry]> {
    entries.chunk_by(|a, b| a.person == b.person)
}

/// What a row says about a person. Entries at the same time are sorted in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Finding {
    Arrived,
    Symptoms,
    Negative,
    Positive,
    /// The result has not come back yet.
    Pending,
    /// The sample will never give a result.
    Void,
    /// The person gave no sample.
    Declined,
    /// The person really was isolated from this time on.
    IsolationStarted,
    /// At a tie the isolation ends, so that a list asks for it again and does not count on it.
    IsolationEnded,
    Left,
}

impl Finding {
    /// Whether the result is positive, or `None` if this is no result.
    pub fn result(self) -> Option<bool> {
        match self {
            Self::Positive => Some(true),
            Self::Negative => Some(false),
            _ => None,
        }
    }

    /// Whether this is a positive or a negative result.
    pub fn is_result(self) -> bool {
        self.result().is_some()
    }

    /// Whether a sample was due, and has no result.
    pub fn lacks_result(self) -> bool {
        matches!(self, Self::Pending | Self::Void | Self::Declined)
    }

    /// Whether this is an admission or a discharge.
    pub fn is_move(self) -> bool {
        matches!(self, Self::Arrived | Self::Left)
    }

    /// Whether the person is isolated from now on, or `None` if this does not say.
    pub fn isolation(self) -> Option<bool> {
        match self {
            Self::IsolationStarted => Some(true),
            Self::IsolationEnded => Some(false),
            _ => None,
        }
    }

    /// Whether this is a move, symptoms or news of isolation, and so not about a sample.
    pub fn is_event(self) -> bool {
        self.is_move() || self.isolation().is_some() || self == Self::Symptoms
    }
}
