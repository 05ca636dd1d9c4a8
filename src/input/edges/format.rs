//! The formats in which network collections and libraries write an edge list.

use crate::Result;
use crate::input::row::{Mark, Row, is_attributes};
use crate::input::sample::is_matrix_market;
use crate::input::table::Table;

/// Every format but [`EdgeFormat::Plain`] has the pair first, and any weight in this column.
pub(super) const WEIGHT_COLUMN: usize = 2;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum EdgeFormat {
    /// An ordinary table.
    Plain,
    /// Starts with a banner such as `% sym unweighted`.
    Konect,
    /// Starts with `%%MatrixMarket`.
    MatrixMarket,
    /// Has rows such as `1 2 {'weight': 4}`.
    Networkx,
}

impl EdgeFormat {
    pub fn detect(table: &Table, sample: &[Row]) -> Result<Self> {
        let has_attributes = |row: &Row| row.len() == 3 && is_attributes(row.cell(WEIGHT_COLUMN));
        match first_word_of_banner(table).as_deref() {
            Some("sym" | "asym") => Ok(Self::Konect),
            Some("bip") => Err(table.report.error(
                "this KONECT network is bipartite: its two columns number different things, not \
                 people who meet. If they are the same people, delete the `% bip` line",
            )),
            _ if is_matrix_market(&table.preamble) => Ok(Self::MatrixMarket),
            _ if sample.first().is_some_and(has_attributes) => Ok(Self::Networkx),
            _ => Ok(Self::Plain),
        }
    }
}

/// `sym` for a file that starts with `% sym unweighted`. A `#` comment is not a banner.
fn first_word_of_banner(table: &Table) -> Option<String> {
    let banner = table.preamble.first()?;
    if matches!(banner.mark, Mark::None | Mark::Comment('#')) {
        return None;
    }
    banner.words().trim_start_matches('%').split([' ', '\t']).next().map(String::from)
}

/// The text of a value in networkx's `{'weight': 4}`.
pub(super) fn networkx_attribute<'a>(attributes: &'a str, key: &str) -> Option<&'a str> {
    let split_at_key = |quote: char| attributes.split_once(&format!("{quote}{key}{quote}:"));
    let (_, after_key) = split_at_key('\'').or_else(|| split_at_key('"'))?;
    let value = after_key.split([',', '}']).next()?.trim();

    // numpy writes its numbers as `np.float64(0.5)`.
    let unwrapped = value.strip_prefix("np.").and_then(|call| call.split(['(', ')']).nth(1));
    Some(unwrapped.unwrap_or(value))
}
