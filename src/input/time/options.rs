//! What a scenario says about a table's times.

use super::date_format::DateFormat;
use super::dates::DateOrder;
use super::time_of_day::UtcOffset;
use crate::model::TimeUnit;

/// The keys that settle what dates leave ambiguous.
#[derive(Clone, Debug, Default)]
pub(crate) struct DateOptions {
    pub order: Option<DateOrder>,
    pub format: Option<DateFormat>,
    pub utc_offset: Option<UtcOffset>,
    pub hints: DateHints,
}

/// What the other of two exports shows, which holds where this one's keys and dates do not say.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct DateHints {
    pub order: Option<DateOrder>,
    /// It comes before the file's own commonest, so that both files' days begin together.
    pub utc_offset: Option<UtcOffset>,
}

#[derive(Clone, Copy)]
pub(in crate::input) struct TimeOptions<'a> {
    pub dates: &'a DateOptions,
    /// The section or key that holds them, for messages.
    pub keys: &'a str,
    pub time_unit: Option<TimeUnit>,
    /// Whether numbers are known to count seconds or minutes, and so to be no spreadsheet's days.
    pub has_short_unit: bool,
}
