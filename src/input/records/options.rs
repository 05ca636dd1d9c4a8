//! The keys of the scenario's `[records]` that say how to read the file.

use super::assays::AssayCells;
use super::filter::Condition;
use super::same_day::SameDay;
use super::vocabulary::WordLists;
use crate::input::time::options::{DateOptions, TimeOptions};
use crate::input::{Fields, TableOptions};
use crate::model::TimeUnit;

#[derive(Clone, Debug, Default)]
pub(crate) struct RecordOptions {
    pub table: TableOptions,
    pub columns: Fields,
    /// From `records.where`.
    pub conditions: Vec<Condition>,
    pub words: WordLists,
    /// By id. It may be empty if there is only the default assay.
    pub assays: Vec<AssayCells>,
    pub same_day: Option<SameDay>,
    pub dates: DateOptions,
    pub time_unit: Option<TimeUnit>,
    /// From `records.show`.
    pub show: Vec<String>,
    /// From `stays.gap`.
    pub gap: Option<f64>,
    /// Whether a file of stays takes the place of the rows' moves and groups.
    pub has_stays_file: bool,
}

impl RecordOptions {
    /// Whether the scenario says which column holds this field.
    pub(super) fn names_column(&self, field: &str) -> bool {
        self.columns.iter().any(|(named_field, _)| *named_field == field)
    }

    pub(super) fn time_options(&self) -> TimeOptions<'_> {
        TimeOptions {
            dates: &self.dates,
            keys: "records",
            has_short_unit: false,
            time_unit: self.time_unit,
        }
    }
}
