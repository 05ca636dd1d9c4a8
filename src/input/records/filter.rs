//! `records.where`: which results are about the infection in question.

use super::header;
use super::vocabulary::Token;
use crate::Result;
use crate::input::row::Row;
use crate::input::table::{Column, Table};
use crate::text::{counted, either, listed};
use indexmap::IndexMap;

/// Any more different cells are matched anew on each row, and not remembered.
const MOST_REMEMBERED: usize = 1_000;

/// A result is kept only if it has one of these cells in this column.
#[derive(Clone, Debug)]
pub(crate) struct Condition {
    /// A header, or else a column's number.
    pub column: String,
    pub cells: Vec<String>,
}

impl Condition {
    pub(super) fn column_in(&self, header: Option<&Row>) -> Column {
        let name = Column::Name(self.column.clone());
        match self.column.parse() {
            Ok(number) if !header.is_some_and(|header| name.is_in(header)) => {
                Column::Number(number)
            }
            _ => name,
        }
    }
}

struct Seen {
    is_wanted: bool,
    has_positive: bool,
}

struct Check<'a> {
    condition: &'a Condition,
    column: usize,
    wanted: Vec<Token>,
    /// Each different cell so far.
    seen: IndexMap<Box<str>, Seen>,
    is_ever_met: Vec<bool>,
}

impl Check<'_> {
    fn keeps(&mut self, row: &Row, is_positive: bool) -> bool {
        let cell = row.cell(self.column);
        if let Some(seen) = self.seen.get_mut(cell) {
            seen.has_positive |= is_positive;
            return seen.is_wanted;
        }
        let token = Token::new(cell);
        for (wanted, is_met) in self.wanted.iter().zip(&mut self.is_ever_met) {
            *is_met |= *wanted == token;
        }
        let is_wanted = self.wanted.contains(&token);
        if self.seen.len() < MOST_REMEMBERED {
            self.seen.insert(cell.into(), Seen { is_wanted, has_positive: is_positive });
        }
        is_wanted
    }

    fn remark(&self, table: &mut Table) -> Result<()> {
        let column = table.column(self.column);
        let cells = self.condition.cells.iter().zip(&self.is_ever_met);
        let unmet: Vec<_> =
            cells.filter(|(_, is_met)| !**is_met).map(|(cell, _)| &**cell).collect();
        let problem = format!(
            "records.where asks for {}, but no result has that in {column}; they have {}",
            either(unmet.iter().copied()),
            listed(self.seen.keys().map(|cell| &**cell))
        );
        if unmet.len() == self.wanted.len() {
            return Err(table.report.error(problem));
        }
        if !unmet.is_empty() {
            table.report.warn(problem);
        }
        let is_place = header::GROUPS.contains(&&*header::name(table, self.column));
        let doubtful = self.seen.iter().filter(|&(cell, seen)| {
            let may_belong = seen.has_positive && (is_place || self.is_like_wanted(cell));
            !seen.is_wanted && (cell.is_empty() || may_belong)
        });
        let doubtful = listed(doubtful.map(|(cell, _)| &**cell));
        if !doubtful.is_empty() {
            table.report.warn(format!(
                "records.where dropped the results with {doubtful} in {column}, which may be a \
                 carrier's; to keep them, add those cells to its list, with \"\" for a blank"
            ));
        }
        Ok(())
    }

    /// `MRSA PCR` is like `MRSA screen`, and `VRE screen` is not.
    fn is_like_wanted(&self, cell: &str) -> bool {
        let words_of = |text: &str| -> Vec<String> {
            let words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
            words.map(str::to_lowercase).collect()
        };
        let own = words_of(cell);
        let mut wanted = self.condition.cells.iter();
        wanted.any(|wanted| words_of(wanted).first().is_some_and(|first| own.contains(first)))
    }

    fn unwanted(&self) -> impl Iterator<Item = &str> {
        self.seen.iter().filter(|(_, seen)| !seen.is_wanted).map(|(cell, _)| &**cell)
    }
}

pub(super) struct Filter<'a> {
    checks: Vec<Check<'a>>,
    dropped: usize,
}

impl<'a> Filter<'a> {
    pub fn new(table: &Table, conditions: &'a [Condition]) -> Result<Self> {
        let check = |condition: &'a Condition| {
            Ok(Check {
                condition,
                column: table.locate(&condition.column_in(table.header()), "records.where")?,
                wanted: condition.cells.iter().map(|cell| Token::new(cell)).collect(),
                seen: IndexMap::new(),
                is_ever_met: vec![false; condition.cells.len()],
            })
        };
        Ok(Self { checks: conditions.iter().map(check).collect::<Result<_>>()?, dropped: 0 })
    }

    pub fn columns(&self) -> Vec<usize> {
        self.checks.iter().map(|check| check.column).collect()
    }

    /// Whether to keep a result of this row.
    pub fn keeps(&mut self, row: &Row, is_positive: bool) -> bool {
        // Every check sees every row, so that none takes a cell for missing.
        let mut is_kept = true;
        for check in &mut self.checks {
            is_kept &= check.keeps(row, is_positive);
        }
        self.dropped += usize::from(!is_kept);
        is_kept
    }

    pub fn remark(&self, table: &mut Table) -> Result<()> {
        for check in self.checks.iter().filter(|check| !check.seen.is_empty()) {
            check.remark(table)?;
        }
        if self.dropped > 0 {
            let dropped = counted(self.dropped, "result", "results");
            let cells = listed(self.checks.iter().flat_map(Check::unwanted));
            table.report.note(format!("records.where dropped {dropped}, with {cells}"));
        }
        Ok(())
    }
}
