//! Which column of the records holds what: as the scenario says, by its name, or by its content.

use super::candidates::{Candidate, Content};
use super::header::{self, FIELDS};
use super::vocabulary::Vocabulary;
use super::{RecordOptions, column_doubts};
use crate::input::table::Table;
use crate::text::listed;
use crate::{Error, Result};

pub(super) struct Columns {
    /// Never empty.
    pub id: Vec<usize>,
    /// Another column that may name the people, where a bare `id` may only count the rows.
    pub rival_id: Option<usize>,
    pub shape: Shape,
    pub group: Option<usize>,
    pub unused: Vec<usize>,
}

pub(super) enum Shape {
    /// A row for each sample or event.
    Long(SampleColumns),
    /// A row for each person, with these columns of results, each headed by its time.
    Wide(Vec<usize>),
}

#[derive(Clone, Copy)]
pub(super) struct SampleColumns {
    pub time: usize,
    pub time_of_day: Option<usize>,
    pub result: usize,
    pub reported: Option<usize>,
}

/// `filtered` are the columns of `records.where`. `better_id` is the rival of an earlier reading,
/// which proved to name the people.
pub(super) fn find(
    table: &mut Table,
    options: &RecordOptions,
    vocabulary: &Vocabulary,
    filtered: &[usize],
    better_id: Option<usize>,
) -> Result<Columns> {
    let mut free = Candidate::all(table, options, vocabulary);
    for field in FIELDS {
        let told = table.locate_field(&options.columns, field)?;
        free.retain(|candidate| !told.contains(&candidate.column));
    }
    let mut chooser = Chooser { table, options, free };
    let id = chooser.id(better_id)?;
    let shape = chooser.shape()?;
    let group = chooser.told("group")?.first().copied().or_else(|| chooser.take(header::GROUPS));
    let rival_id = chooser.rival_id(&id);

    let Chooser { table, mut free, .. } = chooser;
    free.retain(|candidate| !filtered.contains(&candidate.column));
    let unused = free.iter().map(|candidate| candidate.column).collect();
    let columns = Columns { id, rival_id, shape, group, unused };
    column_doubts::check(table, options, &columns, &free)?;
    Ok(columns)
}

struct Chooser<'a, 't> {
    table: &'a mut Table<'t>,
    options: &'a RecordOptions,
    /// The columns that have no field yet.
    free: Vec<Candidate>,
}

impl Chooser<'_, '_> {
    fn told(&self, field: &str) -> Result<Vec<usize>> {
        self.table.locate_field(&self.options.columns, field)
    }

    /// The free columns with any of these names, the surest first.
    fn named<'c>(&'c self, names: &'c [&str]) -> impl Iterator<Item = &'c Candidate> {
        names.iter().flat_map(|name| self.free.iter().filter(move |free| free.name == *name))
    }

    /// The one free column that is so, if there is only one.
    fn only(&self, is_so: impl Fn(&Candidate) -> bool) -> Option<usize> {
        let mut all = self.free.iter().filter(|candidate| is_so(candidate));
        all.next().filter(|_| all.next().is_none()).map(|candidate| candidate.column)
    }

    fn claim(&mut self, column: usize) -> usize {
        self.free.retain(|candidate| candidate.column != column);
        column
    }

    fn take(&mut self, names: &[&str]) -> Option<usize> {
        let column = self.named(names).next()?.column;
        Some(self.claim(column))
    }

    fn id(&mut self, better_id: Option<usize>) -> Result<Vec<usize>> {
        let told = self.told("id")?;
        if !told.is_empty() {
            return Ok(told);
        }
        let named = better_id.map(|column| self.claim(column)).or_else(|| self.take(header::IDS));
        let column = named.or_else(|| self.id_before_dates()).ok_or_else(|| self.missing("id"))?;
        Ok(vec![column])
    }

    /// In a wide table, the one column that no date heads.
    fn id_before_dates(&mut self) -> Option<usize> {
        let dated = header::dated_columns(self.table.header()?, self.options);
        let column = self.only(|candidate| !dated.contains(&candidate.column))?;
        (!dated.is_empty()).then(|| self.claim(column))
    }

    fn rival_id(&self, id: &[usize]) -> Option<usize> {
        let is_bare_id = header::name(self.table, id[0]) == "id";
        let rival = self.named(header::IDS).find(|rival| rival.content == Content::Other)?;
        (is_bare_id && !self.options.names_column("id")).then_some(rival.column)
    }

    fn shape(&mut self) -> Result<Shape> {
        let names_long_field =
            ["time", "result", "reported"].iter().any(|field| self.options.names_column(field));
        let mut results = self.told("results")?;
        if !results.is_empty() && names_long_field {
            return Err(self.table.report.error(
                "records.columns.results is for a table with a column for each time, so it cannot \
                 stand beside `time`, `result` or `reported`; keep one or the other",
            ));
        }
        if results.is_empty() && !names_long_field {
            results = self.dated_results();
        }
        if !results.is_empty() {
            self.free.retain(|candidate| !results.contains(&candidate.column));
            return Ok(Shape::Wide(results));
        }
        let (time, time_of_day) = self.time()?;
        let result = self.result()?;
        let reported = self.told("reported")?.first().copied();
        Ok(Shape::Long(SampleColumns { time, time_of_day, result, reported }))
    }

    /// The columns that a date heads, unless the results are elsewhere.
    fn dated_results(&self) -> Vec<usize> {
        let Some(header) = self.table.header() else { return Vec::new() };
        let dated = header::dated_columns(header, self.options);
        let has_results =
            self.free.iter().any(|free| free.gives_results && dated.contains(&free.column));
        if has_results || self.named(header::RESULTS).next().is_none() { dated } else { Vec::new() }
    }

    /// The columns of the date, and of the time of day if it has its own.
    fn time(&mut self) -> Result<(usize, Option<usize>)> {
        if let [time, rest @ ..] = &self.told("time")?[..] {
            return Ok((*time, rest.first().copied()));
        }
        let lacks_dates = |candidate: &&Candidate| {
            matches!(candidate.content, Content::TimesOfDay | Content::Weekdays)
        };
        let surest = self.named(header::TIMES).next();
        let time_of_day = surest.filter(|surest| surest.content == Content::TimesOfDay);
        let time_of_day = time_of_day.map(|candidate| candidate.column);
        let named = self.named(header::TIMES).find(|candidate| !lacks_dates(candidate));
        let time = (named.map(|candidate| candidate.column))
            .or_else(|| self.only(Candidate::dates_samples))
            .or_else(|| self.only(Candidate::may_date_samples))
            .ok_or_else(|| self.missing("time"))?;
        Ok((self.claim(time), time_of_day.map(|column| self.claim(column))))
    }

    fn result(&mut self) -> Result<usize> {
        if let Some(&told) = self.told("result")?.first() {
            return Ok(told);
        }
        let by_content = self.only(|candidate| candidate.content == Content::Results);
        let Some(named) = self.named(header::RESULTS).next() else {
            let column = by_content.ok_or_else(|| self.missing_result())?;
            return Ok(self.claim(column));
        };
        // A long file may begin with admissions, and have its results further down.
        let is_disproved =
            !named.gives_results && (self.table.is_short || !named.name_has(&["result"]));
        let named = named.column;
        let Some(column) = by_content.filter(|_| is_disproved) else {
            return Ok(self.claim(named));
        };
        self.table.report.warn(format!(
            "{} holds no results, so they were taken from {}; name the right one in \
             records.columns.result",
            self.table.column(named),
            self.table.column(column)
        ));
        Ok(self.claim(column))
    }

    fn missing_result(&self) -> Error {
        let mut results = self.free.iter().filter(|free| free.content == Content::Results);
        let (Some(one), Some(other)) = (results.next(), results.next()) else {
            return self.missing("result");
        };
        self.table.report.error(format!(
            "{} and {} both hold results; {}",
            self.table.column(one.column),
            self.table.column(other.column),
            column_doubts::SEVERAL_RESULTS
        ))
    }

    fn missing(&self, field: &str) -> Error {
        let among = match self.table.header() {
            Some(header) => {
                format!("the header has {}", listed(header.filled().map(|(_, name)| name)))
            }
            None => "no row has the usual names of a header".into(),
        };
        self.table.report.error(format!(
            "no column is known to hold the {field}, as {among}; name the columns, as in \
             records.columns = {{ id = \"Patient\", time = 2, result = \"MRSA\" }}, or if each time \
             has its own, as in {{ id = 1, results = [2, 3, 4] }}"
        ))
    }
}
