//! The keys of the scenario's `[stays]`.

use crate::input::records::filter::Condition;
use crate::input::time::options::{DateOptions, TimeOptions};
use crate::input::{Fields, TableOptions};
use crate::model::TimeUnit;
use std::ops::Range;
use std::path::PathBuf;

/// A file, and how to read it.
pub(crate) struct Export<'a, Options> {
    pub path: PathBuf,
    /// Its name in messages.
    pub shown: &'a str,
    pub options: Options,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct StayOptions {
    pub table: TableOptions,
    pub columns: Fields,
    /// From `stays.where`.
    pub conditions: Vec<Condition>,
    /// From `stays.show`.
    pub show: Vec<String>,
    pub dates: DateOptions,
    pub time_unit: Option<TimeUnit>,
}

impl StayOptions {
    pub(super) fn time_options(&self) -> TimeOptions<'_> {
        TimeOptions {
            dates: &self.dates,
            keys: "stays",
            has_short_unit: false,
            time_unit: self.time_unit,
        }
    }
}

/// What holds for the stays, whether they have a file of their own or not.
#[derive(Clone, Debug, Default)]
pub(crate) struct Coverage {
    pub window: Option<Range<TypedTime>>,
    /// Whether a window that misses every stay is an error. A list can do without one.
    pub needs_window: bool,
    pub gap: Option<f64>,
}

/// One end of `stays.window`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum TypedTime {
    Number(f64),
    Date(String),
}
