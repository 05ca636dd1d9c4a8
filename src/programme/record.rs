//! The facts that a service keeps about each place's occupant.

use super::messages::TestResult;
use crate::model::{PersonId, Whereabouts};

/// A time is NaN until there is one. It fills one line of the cache.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Record {
    pub person: PersonId,
    /// Whether they are labelled infected.
    pub labelled: bool,
    /// Whether they are in an isolation that the policy's tests cannot end, so that it takes none.
    pub(super) is_held: bool,
    pub is_absent: bool,
    /// The group that they are in, or were last in.
    pub(super) group: u32,
    /// Whether they really are isolated, if that is known.
    pub actual_isolation: Option<bool>,
    pub(super) listing: Listing,
    pub arrival: f64,
    pub last_report: f64,
    pub last_sample: f64,
    /// When they were last asked for a sample, whether or not they gave it.
    pub(super) last_turn: f64,
    /// How many of their results are under way.
    pub pending: u32,
    /// The result of the latest sample that has one.
    pub last_result: Option<bool>,
    /// When that sample was taken.
    last_result_sampled: f64,
    /// Whether a positive result has come since their label was last reviewed.
    pub(super) has_new_positive: bool,
}

/// Who may put a person on a list.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Listing {
    Open,
    RulesOnly,
    Closed,
}

impl Record {
    /// Someone of whom nothing has been observed.
    pub(super) fn new(person: PersonId, whereabouts: Whereabouts) -> Self {
        Self {
            person,
            labelled: false,
            is_held: false,
            is_absent: !whereabouts.is_present,
            group: whereabouts.group,
            actual_isolation: None,
            listing: Listing::Open,
            arrival: f64::NAN,
            last_report: f64::NAN,
            last_sample: f64::NAN,
            last_turn: f64::NAN,
            pending: 0,
            last_result: None,
            last_result_sampled: f64::NEG_INFINITY,
            has_new_positive: false,
        }
    }

    /// Whether the policy may choose them. A sample from `too_recent_from` on rules that out,
    /// unless they have reported symptoms since.
    #[inline]
    pub(super) fn is_testable(&self, too_recent_from: f64) -> bool {
        let is_resting = self.last_sample >= too_recent_from && !self.has_reported_since_sample();
        !self.is_absent && !self.is_held && self.listing == Listing::Open && !is_resting
    }

    fn has_reported_since_sample(&self) -> bool {
        self.last_report > self.last_sample
    }

    /// Returns whether the result is that of their latest sample to have one. In real records,
    /// results may overtake each other. Among samples of one time, a positive counts as the latest.
    #[inline]
    pub(super) fn add_result(
        &mut self,
        &TestResult { sampled, positive, .. }: &TestResult,
    ) -> bool {
        self.pending -= 1;
        let is_latest =
            sampled > self.last_result_sampled || (sampled == self.last_result_sampled && positive);
        if is_latest {
            self.last_result = Some(positive);
            self.last_result_sampled = sampled;
        }
        is_latest
    }
}
