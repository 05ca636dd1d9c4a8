//! What a scenario says about its file of contacts.

use crate::input::table::{Column, TableOptions};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct EdgeOptions {
    pub table: TableOptions,
    /// The two columns of ids, in either order.
    pub columns: Option<[Column; 2]>,
    pub weight: Weight,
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
