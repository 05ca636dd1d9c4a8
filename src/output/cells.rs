//! Rows of CSV, in which numbers round-trip and users' text stays text.

use crate::scenario::{Point, Scenario};
use std::borrow::Cow;

/// The shortest text that reads back as `value`, with no `.0` on a whole number.
fn number(buffer: &mut ryu::Buffer, value: f64) -> &str {
    // Adding 0 turns −0 into 0.
    let text = buffer.format(value + 0.0);
    text.strip_suffix(".0").unwrap_or(text)
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula.
fn harmless(text: &str) -> Cow<'_, str> {
    let formula = text.starts_with(['\t', '\r', '\n'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    let negative_number = text.starts_with('-') && text.parse::<f64>().is_ok_and(f64::is_finite);
    if formula && !negative_number { Cow::Owned(format!("'{text}")) } else { Cow::Borrowed(text) }
}

/// Columns, from their names with a space between each two.
pub(super) fn columns(names: &str) -> Vec<String> {
    names.split(' ').map(String::from).collect()
}

/// Rows of one point, each beginning with the cells that name it.
pub(super) struct Rows {
    writer: csv::Writer<Vec<u8>>,
    first_cells: Vec<String>,
}

impl Rows {
    pub fn header(scenario: &Scenario, columns: &[String]) -> Vec<u8> {
        let own = scenario.swept_keys().iter().chain(columns).map(String::as_str);
        let mut rows = Self::beginning_with(["scenario", "point", "case"].into_iter().chain(own));
        rows.row(|_| {});
        rows.take()
    }

    pub fn new(scenario: &Scenario, point: &Point) -> Self {
        Self::named(scenario, point.number, &point.case, &point.swept)
    }

    pub fn named(scenario: &Scenario, number: usize, case: &str, swept: &[String]) -> Self {
        let (point, swept) = (number.to_string(), swept.iter().map(String::as_str));
        Self::beginning_with([scenario.name(), &point, case].into_iter().chain(swept))
    }

    fn beginning_with<'a>(cells: impl Iterator<Item = &'a str>) -> Self {
        let first_cells = cells.map(|cell| harmless(cell).into_owned()).collect();
        Self { writer: csv::Writer::from_writer(Vec::new()), first_cells }
    }

    pub fn row(&mut self, fill: impl FnOnce(&mut Cells)) {
        let mut cells = Cells(&mut self.writer);
        for cell in &self.first_cells {
            cells.name(cell);
        }
        fill(&mut cells);
        self.writer.write_record(None::<&[u8]>).expect("every row has the same columns");
    }

    /// About how many bytes are waiting.
    pub fn size(&self) -> usize {
        self.writer.get_ref().len()
    }

    /// The rows since the last call.
    pub fn take(&mut self) -> Vec<u8> {
        let full = std::mem::replace(&mut self.writer, csv::Writer::from_writer(Vec::new()));
        full.into_inner().expect("memory takes any row")
    }
}

/// The rest of one row.
pub(super) struct Cells<'a>(&'a mut csv::Writer<Vec<u8>>);

impl Cells<'_> {
    /// One of our own words.
    pub fn name(&mut self, name: &str) -> &mut Self {
        self.0.write_field(name).expect("memory takes any cell");
        self
    }

    /// Something that a user typed.
    pub fn text(&mut self, text: &str) -> &mut Self {
        self.name(&harmless(text))
    }

    /// Empty for a value that does not exist.
    pub fn number(&mut self, value: impl Into<Option<f64>>) -> &mut Self {
        let (mut buffer, value) = (ryu::Buffer::new(), value.into().filter(|v| v.is_finite()));
        self.name(value.map_or("", |value| number(&mut buffer, value)))
    }

    pub fn numbers<const N: usize>(&mut self, values: [Option<f64>; N]) -> &mut Self {
        values.into_iter().fold(self, |cells, value| cells.number(value))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_are_defused_and_ordinary_text_is_left() {
        for formula in ["=1+1", "+cmd", "-2+3", "@SUM(A1)", "\t=1", "  =1", "-inf"] {
            assert_eq!(harmless(formula), format!("'{formula}"));
        }
        for plain in ["007", "-5", "-1e-3", "a=b", "Zoë", ""] {
            assert_eq!(harmless(plain), plain);
        }
    }
}
