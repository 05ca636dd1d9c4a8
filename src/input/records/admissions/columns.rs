//! Which column of a stays file holds what. Columns count from 0.

use super::options::StayOptions;
use crate::input::records::column_profile::filled_cells;
use crate::input::records::header::{self, GROUP_NAMES, ID_NAMES};
use crate::input::records::ids::IdColumns;
use crate::input::row::{Row, simplified};
use crate::input::table::Table;
use crate::input::time::date_format::parse_date;
use crate::input::time::time_of_day::TimeOfDay;
use crate::text::listed;
use crate::{Error, Result};

/// The keys of `stays.columns`.
pub(crate) const FIELDS: [&str; 4] = ["id", "group", "from", "to"];

/// What a stay's start may be called, [`simplified`] and with the likeliest first. A ward's own
/// times come before the hospital's, which an export may repeat on each of a patient's rows.
const FROM_WORDS: &[&str] = &[
    "from",
    "wardstart",
    "wardin",
    "transferin",
    "start",
    "in",
    "begin",
    "admit",
    "admitted",
    "admission",
    "adm",
    "arrival",
    "arrived",
    "entry",
];

const TO_WORDS: &[&str] = &[
    "to",
    "wardend",
    "wardout",
    "transferout",
    "end",
    "out",
    "until",
    "stop",
    "discharge",
    "discharged",
    "disch",
    "departure",
    "departed",
    "left",
    "exit",
];

/// What may stand before or after such a word, as in `Admit Date` and `Date of admission`.
const TIME_WORDS: [&str; 11] =
    ["datetime", "date/time", "dateof", "date", "dttm", "dt", "day", "on", "at", "timeof", "time"];

/// Names for a ward that the records' usual ones lack.
const WARD_NAMES: &[&str] = &["wardname", "wardcode", "careunit", "nursingunit", "pen"];

pub(super) struct StayColumns {
    pub id: IdColumns,
    pub group: Option<usize>,
    pub from: TimeColumns,
    pub to: TimeColumns,
    /// Those that no key and no field uses.
    pub unused: Vec<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct TimeColumns {
    pub time: usize,
    /// The time of day, if it is not in the same cell as the date.
    pub time_of_day: Option<usize>,
}

/// How many of a row's cells are the names of columns, by the scenario or by the usual names.
pub(super) fn count_known_names(row: &Row, options: &StayOptions) -> usize {
    let specified = options.columns.iter().filter(|(_, column)| column.is_in(row)).count();
    let names: Vec<_> = row.filled().map(|(_, cell)| simplified(cell)).collect();
    let has_name = |usual: &[&str]| names.iter().any(|name| usual.contains(&name.as_str()));
    let has_time = |words| names.iter().any(|name| rank_as_time(name, words).is_some());

    let found =
        [has_name(ID_NAMES), has_name(GROUP_NAMES), has_time(FROM_WORDS), has_time(TO_WORDS)];
    let fields = found.into_iter().filter(|&is_found| is_found).count();
    // A ward may be called `Unit`, but only a header has several such names.
    if fields > 1 { specified + fields } else { specified }
}

/// The place in `words` of the one that makes up this [`simplified`] name of a time.
fn rank_as_time(name: &str, words: &[&str]) -> Option<usize> {
    words.iter().position(|word| {
        let rest = name.strip_prefix(word).into_iter().chain(name.strip_suffix(word));
        rest.into_iter().any(|rest| rest.is_empty() || TIME_WORDS.contains(&rest))
    })
}

/// `other_uses` are the columns of `stays.where` and `stays.show`. `better_id_column` is the one
/// that an earlier reading found to name the people.
pub(super) fn choose(
    table: &mut Table,
    options: &StayOptions,
    other_uses: &[usize],
    better_id_column: Option<usize>,
) -> Result<StayColumns> {
    let mut unclaimed = table.filled_columns();
    for field in FIELDS {
        let specified = table.locate_field(&options.columns, field)?;
        unclaimed.retain(|column| !specified.contains(column));
    }
    let first_rows = table.sample();
    let mut chooser = Chooser { table, options, first_rows, unclaimed, warnings: Vec::new() };

    let id = chooser.id(better_id_column)?;
    let group = chooser.group()?;
    let from = chooser.time("from", FROM_WORDS)?;
    let to = chooser.time("to", TO_WORDS)?;
    let Chooser { unclaimed: mut unused, warnings, .. } = chooser;
    for warning in warnings {
        table.report.warn(warning);
    }
    unused.retain(|column| !other_uses.contains(column));

    let columns = StayColumns { id, group, from, to, unused };
    note_choice(table, &columns);
    Ok(columns)
}

struct Chooser<'a, 't> {
    table: &'a Table<'t>,
    options: &'a StayOptions,
    first_rows: Vec<Row>,
    /// The columns that have no field yet.
    unclaimed: Vec<usize>,
    warnings: Vec<String>,
}

impl Chooser<'_, '_> {
    fn specified(&self, field: &str) -> Result<Vec<usize>> {
        self.table.locate_field(&self.options.columns, field)
    }

    fn name(&self, column: usize) -> String {
        header::simplified_name(self.table, column)
    }

    /// The unclaimed column with the earliest of these names.
    fn with_name(&self, names: &[&str]) -> Option<usize> {
        let named = |name| self.unclaimed.iter().copied().find(|&column| self.name(column) == name);
        names.iter().copied().find_map(named)
    }

    fn claim(&mut self, column: usize) -> usize {
        self.unclaimed.retain(|&other| other != column);
        column
    }

    fn id(&mut self, better_id_column: Option<usize>) -> Result<IdColumns> {
        let parts = self.specified("id")?;
        if !parts.is_empty() {
            return Ok(IdColumns { parts, alternative: None });
        }
        let column = better_id_column.or_else(|| self.with_name(ID_NAMES));
        let column = self.claim(column.ok_or_else(|| self.missing("id"))?);
        let alternative = if self.name(column) == "id" { self.with_name(ID_NAMES) } else { None };
        Ok(IdColumns { parts: vec![column], alternative })
    }

    fn group(&mut self) -> Result<Option<usize>> {
        let specified = self.specified("group")?.first().copied();
        let column = specified.or_else(|| self.with_name(&[GROUP_NAMES, WARD_NAMES].concat()));
        Ok(column.map(|column| self.claim(column)))
    }

    fn time(&mut self, field: &str, words: &[&str]) -> Result<TimeColumns> {
        let specified = self.specified(field)?;
        if let Some(&time) = specified.first() {
            return Ok(TimeColumns { time, time_of_day: specified.get(1).copied() });
        }

        let ranked: Vec<_> = self
            .unclaimed
            .iter()
            .filter_map(|&column| Some((rank_as_time(&self.name(column), words)?, column)))
            .collect();
        let has_date =
            |rank| ranked.iter().any(|&(other, column)| other == rank && self.is_date(column));
        let (of_day, others): (Vec<_>, Vec<_>) = ranked.iter().partition(|&&(rank, column)| {
            self.holds_times_of_day(column)
                || (self.is_named_time(column) && has_date(rank) && !self.holds_dates(column))
        });
        let &(rank, time) = others.iter().min().ok_or_else(|| self.missing(field))?;
        let beside = of_day.iter().find(|&&(other_rank, _)| other_rank == rank);

        let mut time_of_day = beside.map(|&(_, column)| column);
        let misfit =
            |column: &mut usize| !TimeOfDay::fits_all(&filled_cells(&self.first_rows, *column));
        if let Some(column) = time_of_day.take_if(misfit) {
            self.warnings.push(format!(
                "{} was not used, as not all of it reads as times of day; write them like 14:30, \
                 or to go by the dates alone, set stays.columns.{field} = {}",
                self.table.column(column),
                header::as_toml(self.table, time)
            ));
        }
        Ok(TimeColumns {
            time: self.claim(time),
            time_of_day: time_of_day.map(|column| self.claim(column)),
        })
    }

    /// `Admit Date`, or `Admitted` above dates.
    fn is_date(&self, column: usize) -> bool {
        !self.is_named_time(column)
            && (self.holds_dates(column) || self.name(column).contains("date"))
    }

    fn holds_dates(&self, column: usize) -> bool {
        let cells = filled_cells(&self.first_rows, column);
        cells.first().is_some_and(|cell| parse_date(None, cell).is_some())
    }

    /// `Admit Time`, but not `Admit DateTime`.
    fn is_named_time(&self, column: usize) -> bool {
        let name = self.name(column);
        name.contains("time") && !name.contains("date")
    }

    fn holds_times_of_day(&self, column: usize) -> bool {
        let cells = filled_cells(&self.first_rows, column);
        !cells.is_empty() && cells.iter().all(|cell| TimeOfDay::parse_without_date(cell).is_some())
    }

    fn missing(&self, field: &str) -> Error {
        let what = match field {
            "from" => "the start of each stay",
            "to" => "the end of each stay",
            _ => "the id",
        };
        let reason = match self.table.header() {
            Some(header) => {
                format!("the header has {}", listed(header.filled().map(|(_, name)| name)))
            }
            None => "no row has the usual names of a header".into(),
        };
        self.table.report.error(format!(
            "no column is known to hold {what}, as {reason}; name the columns, as in stays.columns \
             = {{ id = \"MRN\", group = 2, from = \"In\", to = \"Out\" }}"
        ))
    }
}

/// Says which columns were taken, if any that has a name was ignored.
fn note_choice(table: &mut Table, columns: &StayColumns) {
    let unused_names = columns.unused.iter().map(|&column| table.heading(column));
    let ignored = listed(unused_names.filter(|name| !name.is_empty()));
    if ignored.is_empty() {
        return;
    }

    let parts_of = |columns: TimeColumns| [Some(columns.time), columns.time_of_day];
    let fields = [
        ("id", columns.id.parts.clone()),
        ("ward", Vec::from_iter(columns.group)),
        ("start", parts_of(columns.from).into_iter().flatten().collect()),
        ("end", parts_of(columns.to).into_iter().flatten().collect()),
    ];
    let mut taken = Vec::new();
    for (field, parts) in fields.iter().filter(|(_, parts)| !parts.is_empty()) {
        let parts: Vec<_> = parts.iter().map(|&column| table.column(column)).collect();
        taken.push(format!("{field} from {}", parts.join(" and ")));
    }
    table.report.note(format!("took {}, and ignored {ignored}", taken.join(", ")));
}
