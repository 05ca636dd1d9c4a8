//! A table's first rows, the sample, from which its separator and its header are inferred.

use super::number;
use super::row::{Mark, Row};
use std::collections::BTreeMap;

/// The sample ends at this many rows, not counting comments.
pub(super) const SAMPLE_ROWS: usize = 200;
/// It ends sooner if the rows are so long that they take this many bytes.
pub(super) const SAMPLE_BYTES: usize = 2 << 20;

/// Counts the cells of a row that are column names which the reader knows.
pub(super) type NameCounter<'a> = &'a dyn Fn(&Row) -> usize;

/// The rows that are not comments.
///
/// An ambiguous row counts if it starts like `#12`, or if there are hardly any unmarked rows.
pub(super) fn without_comments(sample: &[Row]) -> Vec<&Row> {
    let has_few_unmarked = sample.iter().filter(|row| row.mark == Mark::None).count() < 2;
    let is_row = |row: &&Row| match row.mark {
        Mark::None => true,
        Mark::Ambiguous => has_few_unmarked || number::is_digits(row.first_cell_after_sign()),
        Mark::Comment(_) => false,
    };
    sample.iter().filter(is_row).collect()
}

/// The commonest number of cells among the rows that have several, or else 1.
pub(super) fn usual_width(rows: &[&Row]) -> usize {
    commonest(rows, Row::len)
}

/// As [`usual_width`], without the empty cells at the end of each row.
pub(super) fn usual_filled_width(rows: &[&Row]) -> usize {
    commonest(rows, Row::filled_width)
}

/// A tie goes to the width that was seen last, as titles come first.
fn commonest(rows: &[&Row], width_of: fn(&Row) -> usize) -> usize {
    #[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
    struct Tally {
        count: usize,
        last_index: usize,
    }

    let mut tallies = BTreeMap::<usize, Tally>::new();
    for (index, row) in rows.iter().enumerate() {
        if row.has_several_cells() {
            let tally = tallies.entry(width_of(row)).or_default();
            tally.count += 1;
            tally.last_index = index;
        }
    }
    tallies.into_iter().max_by_key(|&(_, tally)| tally).map_or(1, |(width, _)| width)
}

/// Whether a row of words is as wide as a header of `rows`, and so not just a sentence above them.
pub(super) fn has_header_width(header: &Row, rows: &[&Row]) -> bool {
    let width = usual_width(rows);
    // R gives the column of row names no heading.
    header.len() == width || header.len() + 1 == width
}

/// Whether the first row is the banner `%%MatrixMarket ...`.
pub(super) fn is_matrix_market(sample: &[Row]) -> bool {
    let Some(first) = sample.first().filter(|row| row.mark != Mark::None) else { return false };
    first.words().trim_start_matches('%').to_lowercase().starts_with("matrixmarket ")
}
