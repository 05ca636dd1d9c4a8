//! Chooses a column for each field: as the scenario says, by its name, or by its content.

use super::column_profile::{ColumnContent, ColumnProfile};
use super::columns::{Columns, LongColumns, TableShape};
use super::header::{self, FIELDS, GROUP_NAMES, ID_NAMES, RESULT_NAMES, TIME_NAMES};
use super::ids::IdColumns;
use super::options::RecordOptions;
use super::vocabulary::Vocabulary;
use super::{column_checks, header_row};
use crate::input::table::Table;
use crate::text::listed;
use crate::{Error, Result};

/// `filtered_columns` are those of `records.where`. `better_id_column` is the column that an
/// earlier reading found to name the people.
pub(super) fn choose(
    table: &mut Table,
    options: &RecordOptions,
    vocabulary: &Vocabulary,
    filtered_columns: &[usize],
    better_id_column: Option<usize>,
) -> Result<Columns> {
    let unclaimed = ColumnProfile::of_table(table, options.dates.format.as_ref(), vocabulary);
    let mut chooser = ColumnChooser { table, options, unclaimed };
    for field in FIELDS {
        let specified = chooser.specified(field)?;
        chooser.claim_all(&specified);
    }

    let id_parts = chooser.choose_id(better_id_column)?;
    let shape = chooser.choose_shape()?;
    let group = chooser.choose_group()?;
    let assay = chooser.specified("assay")?.first().copied();
    let id = IdColumns { alternative: chooser.alternative_id(id_parts[0]), parts: id_parts };
    chooser.claim_all(filtered_columns);

    let unused_profiles = chooser.unclaimed;
    let unused = unused_profiles.iter().map(|profile| profile.column).collect();
    let columns = Columns { id, shape, group, assay, filtered: filtered_columns.to_vec(), unused };
    column_checks::check(table, options, &columns, &unused_profiles)?;
    Ok(columns)
}

struct ColumnChooser<'a, 't> {
    table: &'a mut Table<'t>,
    options: &'a RecordOptions,
    /// The columns that have no field yet.
    unclaimed: Vec<ColumnProfile>,
}

/// The column of a long table's dates, and that of its times of day if they have their own.
struct TimeColumns {
    time: usize,
    time_of_day: Option<usize>,
}

impl ColumnChooser<'_, '_> {
    /// The columns that the scenario gives for a field.
    fn specified(&self, field: &str) -> Result<Vec<usize>> {
        self.table.locate_field(&self.options.columns, field)
    }

    /// The unclaimed columns that have any of these names, in the order of the names.
    fn with_names<'c>(&'c self, names: &'c [&str]) -> impl Iterator<Item = &'c ColumnProfile> {
        names
            .iter()
            .flat_map(|name| self.unclaimed.iter().filter(move |profile| profile.name == *name))
    }

    /// The unclaimed column that matches, if exactly one does.
    fn only_match(&self, matches: impl Fn(&ColumnProfile) -> bool) -> Option<usize> {
        let mut matching = self.unclaimed.iter().filter(|profile| matches(profile));
        let first = matching.next()?;
        matching.next().is_none().then_some(first.column)
    }

    /// Marks a column as used, and returns it.
    fn claim(&mut self, column: usize) -> usize {
        self.claim_all(&[column]);
        column
    }

    fn claim_all(&mut self, columns: &[usize]) {
        self.unclaimed.retain(|profile| !columns.contains(&profile.column));
    }

    /// The unclaimed column with the earliest of these names.
    fn first_with_name(&self, names: &[&str]) -> Option<usize> {
        self.with_names(names).next().map(|profile| profile.column)
    }

    fn choose_id(&mut self, better_id_column: Option<usize>) -> Result<Vec<usize>> {
        let specified = self.specified("id")?;
        if !specified.is_empty() {
            return Ok(specified);
        }

        let column = better_id_column
            .or_else(|| self.first_with_name(ID_NAMES))
            .or_else(|| self.only_undated_column())
            .ok_or_else(|| self.missing_field("id"))?;
        Ok(vec![self.claim(column)])
    }

    /// In a wide table, the one column that no date heads.
    fn only_undated_column(&self) -> Option<usize> {
        let dated = header_row::dated_columns(self.table.header()?, self.options);
        if dated.is_empty() {
            return None;
        }
        self.only_match(|profile| !dated.contains(&profile.column))
    }

    /// See [`IdColumns::alternative`].
    fn alternative_id(&self, id_column: usize) -> Option<usize> {
        let is_bare_id = header::simplified_name(self.table, id_column) == "id";
        if !is_bare_id || self.options.names_column("id") {
            return None;
        }
        let alternative =
            self.with_names(ID_NAMES).find(|profile| profile.content == ColumnContent::Other)?;
        Some(alternative.column)
    }

    fn choose_group(&mut self) -> Result<Option<usize>> {
        if let Some(&column) = self.specified("group")?.first() {
            return Ok(Some(column));
        }
        Ok(self.first_with_name(GROUP_NAMES).map(|column| self.claim(column)))
    }

    fn choose_shape(&mut self) -> Result<TableShape> {
        let results = self.wide_results()?;
        if !results.is_empty() {
            self.claim_all(&results);
            return Ok(TableShape::Wide { results });
        }

        let TimeColumns { time, time_of_day } = self.choose_time()?;
        let result = self.choose_result()?;
        let reported = self.specified("reported")?.first().copied();
        Ok(TableShape::Long(LongColumns { time, time_of_day, result, reported }))
    }

    /// The columns of results if the table is wide, and otherwise none.
    fn wide_results(&self) -> Result<Vec<usize>> {
        let specified = self.specified("results")?;
        let names_long_field =
            ["time", "result", "reported"].iter().any(|field| self.options.names_column(field));

        if !names_long_field {
            return Ok(if specified.is_empty() { self.dated_results() } else { specified });
        }
        if !specified.is_empty() {
            return Err(self.table.report.error(
                "records.columns.results is for a table with a column for each time, so it cannot \
                 stand beside `time`, `result` or `reported`; keep one or the other",
            ));
        }
        Ok(Vec::new())
    }

    /// The columns that a date heads, unless the results are elsewhere.
    fn dated_results(&self) -> Vec<usize> {
        let Some(header) = self.table.header() else { return Vec::new() };
        let dated = header_row::dated_columns(header, self.options);

        let dated_have_results = self
            .unclaimed
            .iter()
            .any(|profile| profile.has_results && dated.contains(&profile.column));
        let has_result_column = self.first_with_name(RESULT_NAMES).is_some();
        if dated_have_results || !has_result_column { dated } else { Vec::new() }
    }

    fn choose_time(&mut self) -> Result<TimeColumns> {
        let specified = self.specified("time")?;
        if let Some(&time) = specified.first() {
            return Ok(TimeColumns { time, time_of_day: specified.get(1).copied() });
        }

        // Times of day are taken only if no column has a likelier name for the time than theirs.
        let time_of_day = self
            .with_names(TIME_NAMES)
            .next()
            .filter(|profile| profile.content == ColumnContent::TimesOfDay)
            .map(|profile| profile.column);

        let by_name = self.with_names(TIME_NAMES).find(|profile| {
            !matches!(profile.content, ColumnContent::TimesOfDay | ColumnContent::Weekdays)
        });
        let time = by_name
            .map(|profile| profile.column)
            .or_else(|| self.only_match(ColumnProfile::has_sample_dates))
            .or_else(|| self.only_match(ColumnProfile::may_have_sample_dates))
            .ok_or_else(|| self.missing_field("time"))?;

        self.claim(time);
        if let Some(column) = time_of_day {
            self.claim(column);
        }
        Ok(TimeColumns { time, time_of_day })
    }

    fn choose_result(&mut self) -> Result<usize> {
        if let Some(&column) = self.specified("result")?.first() {
            return Ok(column);
        }

        let by_content = self.only_match(|profile| profile.content == ColumnContent::Results);
        let Some(named) = self.with_names(RESULT_NAMES).next() else {
            let column = by_content.ok_or_else(|| self.missing_result())?;
            return Ok(self.claim(column));
        };
        let by_name = named.column;

        // Only the first rows were seen, and a long file may begin with admissions.
        let may_have_later_results =
            !self.table.fits_in_sample && named.name_contains_any(&["result"]);
        let name_misleads = !named.has_results && !may_have_later_results;
        if let Some(column) = by_content
            && name_misleads
        {
            self.table.report.warn(format!(
                "{} holds no results, so they were taken from {}; name the right one in \
                 records.columns.result",
                self.table.column(by_name),
                self.table.column(column)
            ));
            return Ok(self.claim(column));
        }
        Ok(self.claim(by_name))
    }

    /// The error for a table in which no column holds results, or several do.
    fn missing_result(&self) -> Error {
        let with_results: Vec<_> = self
            .unclaimed
            .iter()
            .filter(|profile| profile.content == ColumnContent::Results)
            .collect();
        let [first, second, ..] = with_results[..] else { return self.missing_field("result") };

        self.table.report.error(format!(
            "{} and {} both hold results; {}",
            self.table.column(first.column),
            self.table.column(second.column),
            column_checks::FIX_FOR_SEVERAL_RESULTS
        ))
    }

    fn missing_field(&self, field: &str) -> Error {
        let reason = match self.table.header() {
            Some(header) => {
                format!("the header has {}", listed(header.filled().map(|(_, name)| name)))
            }
            None => "no row has the usual names of a header".into(),
        };
        self.table.report.error(format!(
            "no column is known to hold the {field}, as {reason}; name the columns, as in \
             records.columns = {{ id = \"Patient\", time = 2, result = \"MRSA\" }}, or if each time \
             has its own, as in {{ id = 1, results = [2, 3, 4] }}"
        ))
    }
}
