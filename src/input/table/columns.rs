//! Finds a column that the scenario names.

use super::Table;
use crate::Result;
use crate::input::row::{Row, simplified};
use crate::text::{listed, quoted};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Column {
    /// From 1.
    Number(usize),
    Name(String),
}

/// The columns that the scenario gives for a table's fields.
pub(crate) type Fields = Vec<(&'static str, Column)>;

impl Column {
    /// Whether this is a name that the row has.
    pub(in crate::input) fn is_in(&self, row: &Row) -> bool {
        matches!(self, Self::Name(name) if !named(row, name).is_empty())
    }
}

/// The columns of exactly that name, or failing that, of that name written another way.
pub(in crate::input) fn named(header: &Row, name: &str) -> Vec<usize> {
    let matching = |is_match: &dyn Fn(&str) -> bool| -> Vec<usize> {
        header.filled().filter(|(_, cell)| is_match(cell)).map(|(column, _)| column).collect()
    };
    let (exact, simple) = (matching(&|cell| cell == name), simplified(name));
    if exact.is_empty() { matching(&|cell| simplified(cell) == simple) } else { exact }
}

impl Table<'_> {
    /// The indices of the columns that the section's `columns` gives for a field.
    pub fn locate_field(&self, told: &Fields, field: &str) -> Result<Vec<usize>> {
        let key = format!("{}.columns.{field}", self.section);
        let own = told.iter().filter(|(name, _)| *name == field);
        own.map(|(_, column)| self.locate(column, &key)).collect()
    }

    /// The index of the column that `key` names.
    pub fn locate(&self, column: &Column, key: &str) -> Result<usize> {
        let fail = |problem: String| Err(self.report.error(format!("{key} names {problem}")));
        match (column, self.header()) {
            (&Column::Number(number), _) if (1..=self.width()).contains(&number) => Ok(number - 1),
            (Column::Number(number), _) => {
                fail(format!("column {number}, but the columns are 1 to {}", self.width()))
            }
            (Column::Name(name), None) => fail(format!(
                "{}, but no header has that name; give the column's number",
                quoted(name)
            )),
            (Column::Name(name), Some(header)) => match named(header, name)[..] {
                [column] => Ok(column),
                [] => {
                    let names = listed(header.filled().map(|(_, name)| name));
                    fail(format!("{}, but the header has {names}", quoted(name)))
                }
                _ => fail(format!(
                    "{}, which heads several columns; give its number if the others are not \
                     needed, and otherwise move their cells to rows of their own",
                    quoted(name)
                )),
            },
        }
    }
}
