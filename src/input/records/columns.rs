//! Which column of the records holds what. Columns count from 0.

use super::ids::IdColumns;

pub(super) struct Columns {
    pub id: IdColumns,
    pub shape: TableShape,
    pub group: Option<usize>,
    pub assay: Option<usize>,
    /// Those of `records.where`.
    pub filtered: Vec<usize>,
    /// The columns that neither a field nor `records.where` uses.
    pub unused: Vec<usize>,
}

pub(super) enum TableShape {
    /// A row for each sample or event.
    Long(LongColumns),
    /// A row for each person, with columns of results that are each headed by their time.
    Wide { results: Vec<usize> },
}

/// The columns that only a long table has.
#[derive(Clone, Copy)]
pub(super) struct LongColumns {
    pub time: usize,
    /// The time of day, if it is not in the same cell as the date.
    pub time_of_day: Option<usize>,
    pub result: usize,
    pub reported: Option<usize>,
}
