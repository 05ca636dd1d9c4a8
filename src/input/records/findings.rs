//! Reads the cells in the columns of results, and remembers each distinct one.

use super::cells::normalized;
use super::entry::Finding;
use super::vocabulary::{CellMeaning, MeaningSource, Vocabulary};
use super::words;
use crate::input::number;
use crate::input::row::Row;
use crate::input::table::Table;
use crate::text::quoted;
use hashbrown::DefaultHashBuilder;
use indexmap::IndexMap;

#[derive(Clone, Copy)]
pub(super) struct CellPosition {
    pub line: u64,
    pub column: usize,
}

/// What is known of one distinct cell.
struct SeenCell {
    /// `None` if the vocabulary does not know it.
    meaning: Option<CellMeaning>,
    /// Where it was first read. `None` if `records.where` has dropped all its rows.
    first_use: Option<CellPosition>,
}

impl SeenCell {
    fn finding(&self) -> Option<Finding> {
        self.meaning.map(|meaning| meaning.finding)
    }
}

pub(super) struct FindingReader<'a> {
    pub vocabulary: &'a Vocabulary<'a>,
    seen: IndexMap<Box<str>, SeenCell, DefaultHashBuilder>,
}

impl<'a> FindingReader<'a> {
    pub fn new(vocabulary: &'a Vocabulary<'a>) -> Self {
        Self { vocabulary, seen: IndexMap::default() }
    }

    /// What a cell would be read as. This does not count as a use of it.
    pub fn peek(&mut self, cell: &str) -> Option<Finding> {
        self.look_up(cell).finding()
    }

    /// After a `None` the table has a problem, which is reported once for each distinct cell.
    pub fn read(&mut self, table: &mut Table, row: &Row, column: usize) -> Option<Finding> {
        let cell = row.cell(column);
        let vocabulary = self.vocabulary;
        let seen = self.look_up(cell);

        if seen.first_use.is_none() {
            seen.first_use = Some(CellPosition { line: row.line, column });
            if seen.meaning.is_none() {
                let fix = fix_for_unknown(cell, vocabulary);
                let problem = format!("{} is no known result or event; {fix}", quoted(cell));
                table.problem(row.line, column, &problem);
            }
        }
        seen.finding()
    }

    /// The cell's record, which is made if the cell is new.
    fn look_up(&mut self, cell: &str) -> &mut SeenCell {
        let index = self.seen.get_index_of(cell).unwrap_or_else(|| {
            let seen = SeenCell { meaning: self.vocabulary.meaning(cell), first_use: None };
            let (index, _) = self.seen.insert_full(cell.into(), seen);
            index
        });
        &mut self.seen[index]
    }

    /// The distinct cells of the rows that were kept.
    fn used(&self) -> impl Iterator<Item = (&str, &SeenCell)> {
        let used = self.seen.iter().filter(|(_, seen)| seen.first_use.is_some());
        used.map(|(cell, seen)| (cell.as_ref(), seen))
    }

    /// The distinct cells that were read as this finding, for this reason.
    pub fn cells_read_as(&self, finding: Finding, source: MeaningSource) -> Vec<&str> {
        let meaning = Some(CellMeaning { finding, source });
        self.used().filter(|(_, seen)| seen.meaning == meaning).map(|(cell, _)| cell).collect()
    }

    pub fn first_use(&self, cell: &str) -> Option<CellPosition> {
        self.seen.get(cell)?.first_use
    }

    /// Whether any row has this [`normalized`] cell, even one that was dropped.
    pub fn has_seen(&self, word: &str) -> bool {
        self.seen.keys().any(|cell| normalized(cell) == word)
    }

    /// Whether every result is `F`, which usually means false, but in HL7 marks a result as final.
    pub fn are_all_hl7_final(&self) -> bool {
        self.used()
            .filter(|(_, seen)| seen.finding().is_some_and(Finding::is_result))
            .all(|(cell, _)| cell.eq_ignore_ascii_case("f"))
    }
}

fn fix_for_unknown(cell: &str, vocabulary: &Vocabulary) -> &'static str {
    if words::is_unsupported_event(&normalized(cell)) {
        "the events are `admitted`, `discharged`, `symptoms`, `isolation started` and `isolation \
         ended`. To pass over any other, list it in records.void"
    } else if vocabulary.lists.thresholds.is_some() {
        "list it in records.void if it is no result, or in records.negative if it is a negative \
         one. If it is positive, write `positive`"
    } else if number::is_number(cell.trim_start_matches(['<', '>', '=', ' '])) {
        "for Ct values or counts, set records.positive = { below = 40 } or { above = 0 }, with \
         your own cut-off. For codes, list each in records.positive, records.negative or \
         records.void"
    } else {
        "if it is no result, list it in records.void, or for a refusal in records.declined. If it \
         is one, give both records.positive and records.negative, since one alone makes every \
         unknown cell the opposite"
    }
}
