//! Reads the rows of a people table.

use super::columns::{self, PeopleColumns};
use super::fields::PeopleField;
use crate::input::row::Row;
use crate::input::table::{Fields, Table, TableOptions};
use crate::input::{joined, typos};
use crate::text::{counted, quoted};
use crate::{Result, limits};
use hashbrown::DefaultHashBuilder;
use indexmap::IndexSet;
use std::mem;

/// The rows, before each is repeated for its count of people.
///
/// Each list has an item for each row, or is empty if its field has no column. That does not hold
/// after a row with a problem, but then the reading fails.
#[derive(Default)]
pub(super) struct PeopleRows {
    pub columns: PeopleColumns,
    /// The sum of `counts`.
    pub people: usize,
    pub counts: Vec<u32>,
    pub ids: Vec<Box<str>>,
    /// In order of first appearance.
    pub group_names: IndexSet<Box<str>, DefaultHashBuilder>,
    /// Indices into `group_names`.
    pub groups: Vec<u32>,
    pub rates: RateLists,

    /// The columns that are joined to make an id.
    id_columns: Vec<usize>,
    /// Each row's [`joined::key`], until all rows are read and these become `ids`.
    id_keys: IndexSet<Box<str>, DefaultHashBuilder>,
    /// The line of each of `id_keys`.
    id_lines: Vec<u64>,
}

#[derive(Default)]
pub(super) struct RateLists {
    pub infection: Vec<f64>,
    pub recovery: Vec<f64>,
    pub screen: Vec<f64>,
    pub retest: Vec<f64>,
    pub susceptibility: Vec<f64>,
    pub uptake: Vec<f64>,
}

impl PeopleRows {
    /// `configured` is the scenario's `population.columns`.
    pub fn read(table: &mut Table, options: &TableOptions, configured: &Fields) -> Result<Self> {
        let columns = columns::find(table, options.header, configured)?;
        let id_columns = columns::id_parts(table, &columns, configured)?;
        let mut rows = Self { columns, id_columns, ..Self::default() };

        let mut row = Row::default();
        let mut last_line = 0;
        let mut rows_of_nobody = 0;
        while table.next(&mut row)? {
            if rows.refuse_labelled_total(table, &row) {
                continue;
            }
            let count = rows.read_count(table, &row)?;
            if count == Some(0) {
                rows_of_nobody += 1;
                continue;
            }
            // A row with a bad count is still read, to find its other problems.
            rows.add(table, &row, count.unwrap_or(0));
            last_line = row.line;
        }

        if rows.people == 0 {
            return Err(table.report.error("every count is 0, so there are no people"));
        }
        rows.check_for_unlabelled_total(table, last_line)?;
        let keys = mem::take(&mut rows.id_keys).into_iter().collect();
        rows.ids = joined::ids(keys, &mut table.report);

        if rows_of_nobody > 0 {
            let dropped = counted(rows_of_nobody, "row", "rows");
            table.report.note(format!("dropped {dropped} with a count of 0"));
        }
        typos::warn_of_twins(&rows.group_names, "groups", &mut table.report);
        table.report.summary(rows.summary(table));
        Ok(rows)
    }

    fn summary(&self, table: &Table) -> String {
        let people = counted(self.people, "person", "people");
        let groups = match self.group_names.len() {
            0 => String::new(),
            count => format!(" in {}", counted(count, "group", "groups")),
        };
        format!("{people}{groups} from {}", table.describe())
    }

    /// Whether the row's first cell or its id is a word such as `Total`, which is a problem.
    fn refuse_labelled_total(&self, table: &mut Table, row: &Row) -> bool {
        let first = row.filled().next().map(|(column, _)| column);
        let id = self.columns[PeopleField::Id].filter(|&id| Some(id) != first);
        first.is_some_and(|column| table.refuse_total(row, column))
            || id.is_some_and(|column| table.refuse_total(row, column))
    }

    /// The number of people that the row stands for. `None` if the cell could not be read.
    fn read_count(&self, table: &mut Table, row: &Row) -> Result<Option<u32>> {
        let count_column = self.columns[PeopleField::Count];
        let count = count_column.map_or(Some(1.0), |column| table.head_count(row, column));
        let Some(count) = count else { return Ok(None) };

        let column = count_column.unwrap_or(0);
        if count.fract() != 0.0 {
            let problem = format!("{} is not a whole number of people", quoted(row.cell(column)));
            table.problem(row.line, column, &problem);
            return Ok(None);
        }
        if self.people as f64 + count > limits::PEOPLE as f64 {
            let limit = counted(limits::PEOPLE, "person", "people");
            table.problem(row.line, column, &format!("this row goes over the limit of {limit}"));
            table.check()?;
            return Ok(None);
        }
        Ok(Some(count as u32))
    }

    fn add(&mut self, table: &mut Table, row: &Row, count: u32) {
        self.people += count as usize;
        self.counts.push(count);
        self.add_id(table, row);
        self.add_group(table, row);
        self.add_rates(table, row);
    }

    fn add_id(&mut self, table: &mut Table, row: &Row) {
        let Some(column) = self.columns[PeopleField::Id] else { return };
        let Some(key) = joined::key(table, row, &self.id_columns) else { return };

        let (index, is_new) = self.id_keys.insert_full((*key).into());
        if is_new {
            self.id_lines.push(row.line);
        } else {
            let id = quoted(&joined::hyphenated(&key));
            let earlier = table.report.line(self.id_lines[index]);
            let problem = format!("the id {id} is on {earlier} too; give each row its own");
            table.problem(row.line, column, &problem);
        }
    }

    fn add_group(&mut self, table: &mut Table, row: &Row) {
        let Some(column) = self.columns[PeopleField::Group] else { return };
        let Some(name) = table.name(row, column, "group") else { return };

        // Looking first saves a copy of the name for each row.
        let group = self.group_names.get_index_of(name).unwrap_or_else(|| {
            let (group, _) = self.group_names.insert_full(name.into());
            group
        });
        self.groups.push(group as u32);
    }

    fn add_rates(&mut self, table: &mut Table, row: &Row) {
        let mut read = |field: PeopleField| read_rate(table, row, self.columns[field]?);
        let infection = read(PeopleField::InfectionRate);
        let recovery = read(PeopleField::RecoveryRate);
        let screen = read(PeopleField::ScreenRate);
        let retest = read(PeopleField::RetestRate);

        if infection == Some(0.0)
            && recovery == Some(0.0)
            && let Some(column) = self.columns[PeopleField::RecoveryRate]
        {
            let problem = "infection_rate and recovery_rate are both 0; raise one";
            table.problem(row.line, column, problem);
        }

        self.rates.infection.extend(infection);
        self.rates.recovery.extend(recovery);
        self.rates.screen.extend(screen);
        self.rates.retest.extend(retest);
        if let Some(column) = self.columns[PeopleField::Susceptibility] {
            self.rates.susceptibility.extend(table.factor(row, column));
        }
        if let Some(column) = self.columns[PeopleField::Uptake] {
            self.rates.uptake.extend(table.chance(row, column));
        }
    }

    /// A row of totals may have any label, or none. So checks whether the last row, on `line`, is
    /// the sum of the others.
    fn check_for_unlabelled_total(&self, table: &mut Table, line: u64) -> Result<()> {
        const IS_SUM: &str = "the numbers are the sums of those above";

        let counts: Vec<f64> = match self.columns[PeopleField::Count] {
            Some(_) => self.counts.iter().map(|&count| f64::from(count)).collect(),
            None => Vec::new(),
        };
        let RateLists { infection, recovery, screen, retest, susceptibility: _, uptake: _ } =
            &self.rates;
        let columns = [infection, recovery, screen, retest, &counts];
        let errors: Vec<f64> = columns.iter().filter_map(|column| error_as_total(column)).collect();
        if errors.is_empty() {
            return Ok(());
        }

        // In a short or narrow table a sum may well be chance, and gets only a warning.
        let is_sum_within = |tolerance| errors.iter().all(|&error| error < tolerance);
        let rows = self.counts.len();
        if is_sum_within(1e-9) && errors.len() >= 2 && rows >= 4 {
            let problem =
                format!("{IS_SUM}; delete this row of totals, or move it up if it is none");
            return Err(table.report.error_at(line, &problem));
        }
        if is_sum_within(1e-3) && rows >= 3 {
            let line = table.report.line(line);
            table.report.warn(format!("on {line} {IS_SUM}; if it is a row of totals, delete it"));
        }
        Ok(())
    }
}

/// The relative error of the last value as the sum of the others. `None` unless it is above 0.
fn error_as_total(values: &[f64]) -> Option<f64> {
    let (&last, above) = values.split_last()?;
    (last > 0.0).then(|| (above.iter().sum::<f64>() / last - 1.0).abs())
}

/// A rate that is 0 or within the limits.
fn read_rate(table: &mut Table, row: &Row, column: usize) -> Option<f64> {
    let rate = table.number(row, column)?;
    if rate == 0.0 || limits::RATES.contains(&rate) {
        return Some(rate);
    }

    let problem = format!(
        "{} is outside the limits for a rate other than 0, {:e} to {:e}; use another time unit",
        quoted(row.cell(column)),
        limits::RATES.start(),
        limits::RATES.end()
    );
    table.problem(row.line, column, &problem);
    None
}
