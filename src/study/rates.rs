//! The test rates of several people together.

use super::statistics::compensated_sum;
use crate::model::Schedule;

/// A total or a mean of schedules.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TestRates {
    pub screen: f64,
    pub retest: f64,
}

impl TestRates {
    pub(super) const UNKNOWN: Self = Self { screen: f64::NAN, retest: f64::NAN };

    pub(super) fn total(schedules: &[Schedule]) -> Self {
        Self {
            screen: compensated_sum(schedules.iter().map(Schedule::screen_rate)),
            retest: compensated_sum(schedules.iter().map(Schedule::retest_rate)),
        }
    }
}
