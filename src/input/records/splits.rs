//! Finds an unused column, such as `Test` or `Site`, which shows that the results are not all
//! tests of one thing.

use super::clock::Clock;
use super::columns::Columns;
use super::{Entry, Finding, Names, SameDay, index_of, words};
use crate::input::number;
use crate::input::row::{Row, simplified};
use crate::input::table::Table;
use crate::text::{brief, listed};

/// A column with more different cells is a remark or a number, and no kind of test.
const MOST_VALUES: usize = 2_000;
const MOST_COLUMNS: usize = 64;

/// What a column's name suggests that it tells apart.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    /// Such as final or cancelled.
    Status,
    Test,
    Site,
    Other,
    /// The column of groups, where ids may start anew in each.
    Group,
}

impl Kind {
    fn of(name: &str) -> Self {
        const TESTS: [&str; 17] = [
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
        const SITES: [&str; 7] =
            ["site", "bodysite", "specimen", "specimensite", "sample", "swab", "source"];
        let name = simplified(name);
        let endings = ["name", "type", "code", "description", "desc"];
        let stem = endings.iter().find_map(|ending| name.strip_suffix(ending));
        match stem.filter(|stem| !stem.is_empty()).unwrap_or(&name) {
            stem if stem.ends_with("status") => Self::Status,
            stem if TESTS.contains(&stem) => Self::Test,
            stem if SITES.contains(&stem) => Self::Site,
            _ => Self::Other,
        }
    }
}

struct Candidate {
    column: usize,
    name: String,
    kind: Kind,
    values: Names,
    /// For each result, its index in `values`.
    cells: Vec<u16>,
}

impl Candidate {
    /// In how many of the `days` the results differ in this column.
    fn splits(&self, days: &[Vec<usize>]) -> usize {
        let differs = |day: &&Vec<usize>| day.iter().any(|&k| self.cells[k] != self.cells[day[0]]);
        days.iter().filter(differs).count()
    }

    fn is_suspect(&self, days: &[Vec<usize>], same_day: Option<SameDay>) -> bool {
        let is_split = self.splits(days) > 0;
        let names = self.values.iter().filter(|value| value.contains(char::is_alphabetic));
        let has_digits =
            self.values.iter().any(|value| value.contains(|c: char| c.is_ascii_digit()));
        // A sample's own number or time is another on nearly every row.
        let is_serial = has_digits && 2 * self.values.len() > self.cells.len();
        match self.kind {
            Kind::Status => self.withdrawals().next().is_some(),
            Kind::Test => is_split || names.count() > 1 && !is_serial,
            Kind::Site => is_split && same_day.is_none(),
            Kind::Other => is_split && same_day.is_none() && !is_serial,
            Kind::Group => 2 * self.splits(days) > days.len(),
        }
    }

    /// The statuses that take a result back.
    fn withdrawals(&self) -> impl Iterator<Item = &str> {
        self.values.iter().map(|value| &**value).filter(|value| {
            let word = words::plain(value);
            let is_void = words::usual(&word) == Some(Finding::Void) && !number::is_missing(&word);
            is_void || ["error", "delet", "withdr"].iter().any(|part| word.contains(part))
        })
    }

    fn warning(&self, table: &Table) -> String {
        let column = table.column(self.column);
        let values = listed(self.values.iter().map(|value| &**value));
        let keep_one = format!(
            "list all the cells of one, as in records.where = {{ {:?} = {:?} }}",
            brief(&self.name),
            brief(self.values.iter().find(|value| !value.is_empty()).map_or("", |value| value))
        );
        let join = "set records.same_day = \"any_positive\"";
        match self.kind {
            Kind::Status => format!(
                "results were counted though {column} says {}; list the statuses that count, as in \
                 records.where = {{ {:?} = [\"Final\", \"Corrected\"] }}",
                listed(self.withdrawals()),
                brief(&self.name)
            ),
            Kind::Test => format!(
                "{column} splits the results into {values}, but all were read as tests for one \
                 infection; if they are for several, {keep_one}. If they are for one, list them \
                 all there"
            ),
            Kind::Site | Kind::Other => format!(
                "{column} splits one person's results of a day into {values}, and each counts as a \
                 test of its own, so negatives can outweigh a positive. If they are parts of one \
                 screen, such as body sites, {join}; if they are for different infections, \
                 {keep_one}; and if they are repeats, set records.same_day = \"separate\""
            ),
            Kind::Group => format!(
                "most ids have results in several groups on one day; if each group numbers its own \
                 people, add {column} to the list in records.columns.id"
            ),
        }
    }
}

pub(super) struct Splits {
    candidates: Vec<Candidate>,
}

impl Splits {
    /// `filtered` are the columns of `records.where`, whose cells may still be several.
    pub fn new(table: &Table, columns: &Columns, filtered: &[usize]) -> Self {
        let name = |column: usize| table.heading(column);
        let candidate = |column: usize, kind: Kind| Candidate {
            column,
            name: if name(column).is_empty() {
                (column + 1).to_string()
            } else {
                name(column).into()
            },
            kind,
            values: Names::default(),
            cells: Vec::new(),
        };
        let unused = columns.unused.iter().map(|&column| candidate(column, Kind::of(name(column))));
        let mut candidates: Vec<_> = unused.collect();
        candidates.extend(filtered.iter().map(|&column| candidate(column, Kind::Site)));
        candidates.sort_by_key(|candidate| candidate.kind);
        candidates.truncate(MOST_COLUMNS);
        candidates.extend(columns.group.map(|column| candidate(column, Kind::Group)));
        Self { candidates }
    }

    /// Takes in the row of the next result.
    pub fn add(&mut self, row: &Row) {
        self.candidates.retain_mut(|candidate| {
            let index = index_of(&mut candidate.values, row.cell(candidate.column));
            candidate.cells.push(index as u16);
            candidate.values.len() <= MOST_VALUES
        });
    }

    /// Warns of one such column of each kind. `entries` are in the order of the rows.
    pub fn remark(
        &self,
        table: &mut Table,
        entries: &[Entry],
        clock: Clock,
        same_day: Option<SameDay>,
    ) {
        let any_varies = self.candidates.iter().any(|candidate| candidate.values.len() > 1);
        let days = if any_varies { results_by_day(entries, clock) } else { Vec::new() };
        let mut suspects: Vec<_> = self
            .candidates
            .iter()
            .filter(|candidate| candidate.is_suspect(&days, same_day))
            .collect();
        suspects.dedup_by_key(|candidate| candidate.kind);
        // A column with no telling name may only echo one that has.
        if suspects.len() > 1 {
            suspects.retain(|candidate| candidate.kind != Kind::Other);
        }
        for candidate in suspects {
            let warning = candidate.warning(table);
            table.report.warn(warning);
        }
    }
}

/// For each person and day, the places of its results among all the results.
fn results_by_day(entries: &[Entry], clock: Clock) -> Vec<Vec<usize>> {
    let results = entries.iter().filter(|entry| entry.finding.result().is_some());
    let mut keys: Vec<_> =
        results.map(|entry| (entry.person, clock.day(entry.time))).zip(0..).collect();
    keys.sort_unstable();
    let days = keys.chunk_by(|a, b| a.0 == b.0);
    days.map(|day| day.iter().map(|&(_, place)| place).collect()).collect()
}
