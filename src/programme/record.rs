//! The facts that a service keeps about each place's occupant.

use super::messages::TestResult;
use crate::model::PersonId;

/// A time is NaN until there is one. It fills one line of the cache.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Record {
    pub person: PersonId,
    /// Whether they are labelled infected.
    pub labelled: bool,
    /// Whether they are in an isolation that the policy's tests cannot end, so that it takes none.
    pub(super) is_held: bool,
    /// Whether they are away. That happens only in real records.
    pub is_absent: bool,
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

impl Record {
    /// Someone who is there, and of whom nothing has been observed.
    pub(super) fn new(person: PersonId) -> Self {
        Self {
            person,
            labelled: false,
            is_held: false,
            is_absent: false,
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

    #[inline]
    pub(super) fn is_testable(&self) -> bool {
        !self.is_absent && !self.is_held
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
