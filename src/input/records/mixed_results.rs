//! Warns if a column such as `Test` or `Site` shows that the results are not all tests of one
//! thing.

use super::cells::{CellSet, intern, normalized};
use super::columns::Columns;
use super::entry::{Entry, Finding};
use super::same_day::SameDay;
use super::words;
use crate::input::number;
use crate::input::row::{Row, simplified};
use crate::input::table::Table;
use crate::input::time::clock::Clock;
use crate::model::AssayId;
use crate::text::{brief, listed};
use hashbrown::HashMap;

/// A column with more distinct cells holds remarks or numbers, and not kinds of test.
const MAX_DISTINCT_CELLS: usize = 2_000;
/// How many columns are watched, besides that of the groups.
const MAX_COLUMNS: usize = 64;

pub(super) struct MixedResultsCheck {
    /// In the order of their topics.
    columns: Vec<WatchedColumn>,
}

impl MixedResultsCheck {
    pub fn new(table: &Table, columns: &Columns) -> Self {
        let mut watched = Vec::new();
        for &column in &columns.unused {
            let topic = ColumnTopic::from_name(table.heading(column));
            watched.push(WatchedColumn::new(table, column, topic));
        }
        // `records.where` may still keep several cells of each.
        for &column in columns.filtered.iter().filter(|&&column| Some(column) != columns.assay) {
            watched.push(WatchedColumn::new(table, column, ColumnTopic::Site));
        }
        watched.sort_by_key(|column| column.topic);
        watched.truncate(MAX_COLUMNS);

        if let Some(column) = columns.group {
            watched.push(WatchedColumn::new(table, column, ColumnTopic::Group));
        }
        Self { columns: watched }
    }

    /// Takes in the row of the next result.
    pub fn add_result(&mut self, row: &Row) {
        self.columns.retain_mut(|watched| {
            let index = intern(&mut watched.distinct_cells, row.cell(watched.column));
            watched.cell_of_result.push(index as u16);
            watched.distinct_cells.len() <= MAX_DISTINCT_CELLS
        });
    }

    /// Warns of at most one column of each topic. `entries` are in the order of the rows.
    pub fn warn(
        &self,
        table: &mut Table,
        entries: &[Entry],
        clock: Clock,
        same_day: Option<SameDay>,
    ) {
        let any_column_varies = self.columns.iter().any(|column| column.distinct_cells.len() > 1);
        let days = if any_column_varies { results_by_day(entries, clock) } else { Vec::new() };

        let mut suspects: Vec<_> =
            self.columns.iter().filter(|column| column.is_suspect(&days, same_day)).collect();
        suspects.retain(|column| {
            column.topic != ColumnTopic::Test || column.differs_within_an_assay(entries)
        });
        suspects.dedup_by_key(|column| column.topic);
        // A column of no known topic may only repeat what another shows.
        if suspects.len() > 1 {
            suspects.retain(|column| column.topic != ColumnTopic::Other);
        }

        for column in suspects {
            let warning = column.warning(table);
            table.report.warn(warning);
        }
    }
}

/// One person's results of one day with one assay, as indices among all the results in the order of
/// the rows.
type DayResults = Vec<usize>;

fn results_by_day(entries: &[Entry], clock: Clock) -> Vec<DayResults> {
    #[derive(PartialEq, Eq, PartialOrd, Ord)]
    struct DatedResult {
        person: u32,
        day: i64,
        assay: Option<AssayId>,
        index: usize,
    }

    let mut results = Vec::new();
    for (index, entry) in entries.iter().filter(|entry| entry.finding.is_result()).enumerate() {
        let day = clock.day(entry.time);
        results.push(DatedResult { person: entry.person, day, assay: entry.assay, index });
    }
    results.sort_unstable();

    results
        .chunk_by(|a, b| a.person == b.person && a.day == b.day && a.assay == b.assay)
        .map(|day| day.iter().map(|result| result.index).collect())
        .collect()
}

/// Whether a column with this name is likely to say which test each row was.
pub(super) fn names_tests(heading: &str) -> bool {
    ColumnTopic::from_name(heading) == ColumnTopic::Test || simplified(heading).ends_with("method")
}

/// What a column tells apart, going by its name. Warnings come in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum ColumnTopic {
    /// Such as final or cancelled.
    Status,
    Test,
    Site,
    Other,
    /// The column of groups, where ids may start anew in each.
    Group,
}

impl ColumnTopic {
    fn from_name(name: &str) -> Self {
        const TEST_NAMES: [&str; 17] = [
            "analyte",
            "assay",
            "component",
            "description",
            "disease",
            "exam",
            "investigation",
            "lbtest",
            "order",
            "organism",
            "panel",
            "pathogen",
            "procedure",
            "request",
            "screen",
            "target",
            "test",
        ];
        const SITE_NAMES: [&str; 7] =
            ["site", "bodysite", "specimen", "specimensite", "sample", "swab", "source"];
        /// `Test name` and `Test code` count as `Test`.
        const SUFFIXES: [&str; 5] = ["name", "type", "code", "description", "desc"];

        let name = simplified(name);
        let stem = SUFFIXES
            .iter()
            .find_map(|suffix| name.strip_suffix(suffix))
            .filter(|stem| !stem.is_empty())
            .unwrap_or(&name);

        if stem.ends_with("status") {
            Self::Status
        } else if TEST_NAMES.contains(&stem) {
            Self::Test
        } else if SITE_NAMES.contains(&stem) {
            Self::Site
        } else {
            Self::Other
        }
    }
}

/// A column, with the cell that it has beside each result.
struct WatchedColumn {
    column: usize,
    /// Its key in `records.where`: its header, or else its number.
    key: String,
    topic: ColumnTopic,
    distinct_cells: CellSet,
    /// For each result, the index of its cell in `distinct_cells`.
    cell_of_result: Vec<u16>,
}

impl WatchedColumn {
    fn new(table: &Table, column: usize, topic: ColumnTopic) -> Self {
        let key = match table.heading(column) {
            "" => (column + 1).to_string(),
            name => name.into(),
        };
        Self { column, key, topic, distinct_cells: CellSet::default(), cell_of_result: Vec::new() }
    }

    fn cells(&self) -> impl Iterator<Item = &str> {
        self.distinct_cells.iter().map(Box::as_ref)
    }

    /// Whether the column calls for a warning.
    fn is_suspect(&self, days: &[DayResults], same_day: Option<SameDay>) -> bool {
        let split_days = days.iter().filter(|day| self.differs_within(day)).count();
        let splits_a_day = split_days > 0;

        match self.topic {
            ColumnTopic::Status => self.withdrawn_statuses().next().is_some(),
            ColumnTopic::Test => splits_a_day || (self.has_several_names() && !self.is_serial()),
            ColumnTopic::Site => splits_a_day && same_day.is_none(),
            ColumnTopic::Other => splits_a_day && same_day.is_none() && !self.is_serial(),
            ColumnTopic::Group => 2 * split_days > days.len(),
        }
    }

    fn differs_within(&self, day: &[usize]) -> bool {
        let first_cell = self.cell_of_result[day[0]];
        day.iter().any(|&result| self.cell_of_result[result] != first_cell)
    }

    /// If it does not, it only repeats what the column of assays says.
    fn differs_within_an_assay(&self, entries: &[Entry]) -> bool {
        let results = entries.iter().filter(|entry| entry.finding.is_result());
        let mut first_cells = HashMap::new();
        results.zip(&self.cell_of_result).any(|(result, cell)| {
            *first_cells.entry(result.assay.map(AssayId::index)).or_insert(cell) != cell
        })
    }

    /// Whether more than one distinct cell has letters.
    fn has_several_names(&self) -> bool {
        self.cells().filter(|cell| cell.contains(char::is_alphabetic)).count() > 1
    }

    /// Whether it looks like each sample's own number or time: it has digits, and a new cell on
    /// most rows.
    fn is_serial(&self) -> bool {
        let has_digits = self.cells().any(|cell| cell.contains(|c: char| c.is_ascii_digit()));
        has_digits && 2 * self.distinct_cells.len() > self.cell_of_result.len()
    }

    /// The statuses that take a result back.
    fn withdrawn_statuses(&self) -> impl Iterator<Item = &str> {
        self.cells().filter(|cell| {
            let status = normalized(cell);
            let is_void = words::usual_meaning(&status) == Some(Finding::Void)
                && !number::is_missing(&status);
            is_void || ["error", "delet", "withdr"].iter().any(|part| status.contains(part))
        })
    }

    fn warning(&self, table: &Table) -> String {
        let column = table.column(self.column);
        let cells = listed(self.cells());
        let key = brief(&self.key);
        let example = brief(self.cells().find(|cell| !cell.is_empty()).unwrap_or(""));
        let keep_one =
            format!("list all the cells of one, as in records.where = {{ {key:?} = {example:?} }}");

        match self.topic {
            ColumnTopic::Status => format!(
                "results were counted though {column} says {}; list the statuses that count, as in \
                 records.where = {{ {key:?} = [\"Final\", \"Corrected\"] }}",
                listed(self.withdrawn_statuses())
            ),
            ColumnTopic::Test => format!(
                "{column} splits the results into {cells}, but all were read as tests for one \
                 infection; if they are for several, {keep_one}. If they are for one, list them \
                 all there, or if their errors differ, set records.columns.assay = {key:?}"
            ),
            ColumnTopic::Site | ColumnTopic::Other => format!(
                "{column} splits one person's results of a day into {cells}, and each counts as a \
                 test of its own, so negatives can outweigh a positive. If they are parts of one \
                 screen, such as body sites, set records.same_day = \"any_positive\"; if they are \
                 for different infections, {keep_one}; and if they are repeats, set \
                 records.same_day = \"separate\""
            ),
            ColumnTopic::Group => format!(
                "most ids have results in several groups on one day; if each group numbers its own \
                 people, add {column} to the list in records.columns.id"
            ),
        }
    }
}
