//! The keys of the scenario's `[records]` that say how to read the file.

use super::date_format::DateFormat;
use super::dates::DateOrder;
use super::filter::Condition;
use super::same_day::SameDay;
use super::time_of_day::UtcOffset;
use super::times::TimeOptions;
use super::vocabulary::WordLists;
use crate::input::{Fields, TableOptions};
use crate::model::TimeUnit;

#[derive(Clone, Debug, Default)]
pub(crate) struct RecordOptions {
    pub table: TableOptions,
    pub columns: Fields,
    /// From `records.where`.
    pub conditions: Vec<Condition>,
    pub words: WordLists,
    pub same_day: Option<SameDay>,
    pub date_order: Option<DateOrder>,
    pub date_format: Option<DateFormat>,
    pub utc_offset: Option<UtcOffset>,
    pub time_unit: Option<TimeUnit>,
}

impl RecordOptions {
    /// Whether the scenario says which column holds this field.
    pub(super) fn names_column(&self, field: &str) -> bool {
        self.columns.iter().any(|(named_field, _)| *named_field == field)
    }

    pub(super) fn time_options(&self) -> TimeOptions<'_> {
        TimeOptions {
            date_order: self.date_order,
            date_format: self.date_format.as_ref(),
            utc_offset: self.utc_offset,
            time_unit: self.time_unit,
        }
    }
}
