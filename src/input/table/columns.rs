//! Finds a column that the scenario names.

use super::reader::Table;
use crate::Result;
use crate::input::row::{Row, simplified};
use crate::text::{listed, quoted};

/// How a scenario refers to a column.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Column {
    /// From 1.
    Number(usize),
    Name(String),
}

/// The columns that the scenario gives for a table's fields, each after its field's name.
pub(crate) type Fields = Vec<(&'static str, Column)>;

impl Column {
    /// Whether this is a name that the row has.
    pub(in crate::input) fn is_in(&self, row: &Row) -> bool {
        matches!(self, Self::Name(name) if !columns_named(row, name).is_empty())
    }
}

/// The columns of exactly that name, or failing that, of that name written another way.
pub(in crate::input) fn columns_named(header: &Row, name: &str) -> Vec<usize> {
    let exact = columns_where(header, |heading| heading == name);
    if !exact.is_empty() {
        return exact;
    }
    let name = simplified(name);
    columns_where(header, |heading| simplified(heading) == name)
}

fn columns_where(header: &Row, is_match: impl Fn(&str) -> bool) -> Vec<usize> {
    header.filled().filter(|(_, heading)| is_match(heading)).map(|(column, _)| column).collect()
}

impl Table<'_> {
    /// The indices of the columns that the section's `columns` key gives for a field.
    pub fn locate_field(&self, configured: &Fields, field: &str) -> Result<Vec<usize>> {
        let key = format!("{}.columns.{field}", self.section);
        let of_field = configured.iter().filter(|(name, _)| *name == field);
        of_field.map(|(_, column)| self.locate(column, &key)).collect()
    }

    /// [`Table::locate`] for text, in which digits are a column's number unless a header has them.
    pub fn locate_typed(&self, text: &str, key: &str) -> Result<usize> {
        let name = Column::Name(text.into());
        let is_header = self.header().is_some_and(|header| name.is_in(header));
        let column = if is_header { name } else { text.parse().map_or(name, Column::Number) };
        self.locate(&column, key)
    }

    /// The index of the column that the scenario's `key` names.
    pub fn locate(&self, column: &Column, key: &str) -> Result<usize> {
        let index = match column {
            Column::Number(number) => self.locate_number(*number),
            Column::Name(name) => self.locate_name(name),
        };
        index.map_err(|problem| self.report.error(format!("{key} names {problem}")))
    }

    fn locate_number(&self, number: usize) -> Result<usize, String> {
        let width = self.width();
        if !(1..=width).contains(&number) {
            return Err(format!("column {number}, but the columns are 1 to {width}"));
        }
        Ok(number - 1)
    }

    fn locate_name(&self, name: &str) -> Result<usize, String> {
        let shown = quoted(name);
        let Some(header) = self.header() else {
            return Err(format!("{shown}, but no header has that name; give the column's number"));
        };
        match columns_named(header, name)[..] {
            [column] => Ok(column),
            [] => {
                let headings = listed(header.filled().map(|(_, heading)| heading));
                Err(format!("{shown}, but the header has {headings}"))
            }
            _ => Err(format!(
                "{shown}, which heads several columns; give its number if the others are not \
                 needed, and otherwise move their cells to rows of their own"
            )),
        }
    }
}
