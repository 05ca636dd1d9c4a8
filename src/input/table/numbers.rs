//! Reads a cell that holds a number.

use super::decimal::TwoValues;
use super::reader::Table;
use crate::input::number::{self, Reading};
use crate::input::row::{CellKind, Row};
use crate::input::separator::Separator;
use crate::limits;
use crate::text::quoted;

/// What a number stands for, which bears on how `1.000` is read.
#[derive(Clone, Copy, PartialEq)]
enum Quantity {
    /// A rate, a weight or a time.
    Measure,
    HeadCount,
}

impl Table<'_> {
    /// Says that rows are all numbers, so that `0,1` is two of them.
    pub fn expect_numbers(&mut self) {
        self.is_all_numbers = true;
    }

    /// Says that the cells after this column's are read too, so none is the rest of a number.
    pub fn expect_numbers_in(&mut self, column: usize) {
        self.whole_column = Some(column);
    }

    /// A number, 0 or more. After a `None` the table either fails or is read again.
    pub fn number(&mut self, row: &Row, column: usize) -> Option<f64> {
        self.read_number(row, column, Quantity::Measure)
    }

    /// As [`Table::number`], but the point in `1.000` is not assumed to be a decimal point.
    pub fn head_count(&mut self, row: &Row, column: usize) -> Option<f64> {
        self.read_number(row, column, Quantity::HeadCount)
    }

    /// A number within the limit on factors.
    pub fn factor(&mut self, row: &Row, column: usize) -> Option<f64> {
        let factor = self.number(row, column)?;
        if factor <= limits::FACTOR {
            return Some(factor);
        }
        let problem = format!(
            "{} is over the limit of {:e} for a factor; scale the column down, and the rate up",
            quoted(row.cell(column)),
            limits::FACTOR
        );
        self.problem(row.line, column, &problem);
        None
    }

    /// A number from 0 to 1.
    pub fn chance(&mut self, row: &Row, column: usize) -> Option<f64> {
        let chance = self.number(row, column)?;
        if chance <= 1.0 {
            return Some(chance);
        }
        let problem = format!(
            "{} is a chance above 1; write 0.8 for 80%, or if the column means something else, \
             rename it",
            quoted(row.cell(column))
        );
        self.problem(row.line, column, &problem);
        None
    }

    fn read_number(&mut self, row: &Row, column: usize, quantity: Quantity) -> Option<f64> {
        let problem = match self.parse_number(row, column, quantity) {
            Ok(None) => return None,
            Ok(Some(value)) if value >= 0.0 => return Some(value),
            Ok(Some(_)) => "is negative; it must be 0 or more".into(),
            Err(problem) => problem,
        };
        let subject = match row.cell(column) {
            "" | number::UNCALCULATED => "the cell".into(),
            text => quoted(text),
        };
        self.problem(row.line, column, &format!("{subject} {problem}"));
        None
    }

    /// The cell's value, or `None` if that depends on a decimal sign that is not yet known. An
    /// error is the rest of a sentence that starts with the cell's text.
    fn parse_number(
        &mut self,
        row: &Row,
        column: usize,
        quantity: Quantity,
    ) -> Result<Option<f64>, String> {
        let text = row.cell(column);
        if text.is_empty() {
            return Err("is empty; give a number, or delete the row".into());
        }

        match number::read(text).ok_or_else(|| number::why_not_a_number(text))? {
            // A workbook's own numbers say nothing of the sign in its cells of text.
            Reading::Only(_, value) | Reading::Either { point: value, .. }
                if row.kind(column) == CellKind::Number =>
            {
                Ok(Some(value))
            }
            Reading::Same(_) if self.is_cut_at_decimal_comma(row, column) => Err(format!(
                "and the {} after it look like one number, cut at its decimal comma; use decimal \
                 points, or if they are two, set {}.decimal = \".\"",
                quoted(row.cell(column + 1)),
                self.section
            )),
            Reading::Same(value) => Ok(Some(value)),
            Reading::Only(decimal, value) => match self.decimal.observe(decimal, row.line) {
                Ok(()) => Ok(Some(value)),
                Err(known) => Err(format!(
                    "needs a decimal {}, but {}; use one of them throughout",
                    decimal.name(),
                    known.reason(self.section, &self.report)
                )),
            },
            Reading::Either { point, comma } => {
                // A point is taken for a decimal point, except in a count, or between semicolons,
                // which are the separator of countries with a decimal comma.
                let may_assume_point = text.contains('.')
                    && quantity != Quantity::HeadCount
                    && self.separator != Some(Separator::SEMICOLON);
                let assumed = may_assume_point.then_some(point);
                Ok(self.decimal.choose(row, column, TwoValues { point, comma }, assumed))
            }
        }
    }

    /// Whether this cell and the next seem to be one number, whose decimal comma made the row too
    /// wide or put its fraction in a column with no name.
    fn is_cut_at_decimal_comma(&self, row: &Row, column: usize) -> bool {
        if self.separator != Some(Separator::COMMA)
            || self.is_all_numbers
            || self.whole_column == Some(column)
            || self.decimal.is_point_by_key()
        {
            return false;
        }

        let may_have_spilled = match self.header() {
            Some(header) => header.cell(column + 1).is_empty(),
            None => row.cell(column) == "0",
        };
        (row.len() > self.width() || may_have_spilled)
            && row.may_be_cut_number(column)
            && !has_decimal_point(row)
    }
}

fn has_decimal_point(row: &Row) -> bool {
    row.filled().any(|(_, cell)| cell.contains('.') && number::is_number(cell))
}
