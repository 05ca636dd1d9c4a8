//! What a scenario says about its file of contacts.

use crate::input::table::{Column, TableOptions};
use crate::input::time::options::DateOptions;
use crate::input::time::unit::ClockUnit;
use crate::model::TimeUnit;

#[derive(Clone, Debug, Default)]
pub(crate) struct EdgeOptions {
    pub table: TableOptions,
    /// The two columns of ids, in either order.
    pub columns: Option<[Column; 2]>,
    pub weight: Weight,
    pub times: Option<ContactTimes>,
    /// The scenario's. There is one if `times` has a unit.
    pub time_unit: Option<TimeUnit>,
    /// Whether the people are those of a `[stays]` table.
    pub has_stays: bool,
}

/// `contacts.time`: when each row's contact happens.
#[derive(Clone, Debug)]
pub(crate) struct ContactTimes {
    pub column: Column,
    /// Of the column's numbers and of `duration`. `None` for the scenario's.
    pub unit: Option<ClockUnit>,
    pub duration: f64,
    /// The period, in the scenario's unit. It is no shorter than the duration.
    pub repeat: Option<f64>,
    pub dates: DateOptions,
}

/// Where a contact's weight comes from.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Weight {
    /// Each distinct pair counts once.
    #[default]
    None,
    /// The number of rows that name the pair.
    Rows,
    /// The sum of a column over those rows.
    Column(Column),
    /// The numbers in an adjacency matrix.
    Cells,
}
