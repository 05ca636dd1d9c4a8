//! Which column of a people table holds what.
//!
//! Throughout, `configured` is what the scenario's `population.columns` says.

use super::fields::{PEOPLE_FIELDS, PeopleField, is_head_count};
use crate::Result;
use crate::input::number;
use crate::input::row::{Row, simplified};
use crate::input::table::{Fields, Table};
use crate::text::{listed, quoted};
use std::ops::{Index, IndexMut};

/// Each field's column, if it has one. Of an id that joins several columns, the first.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct PeopleColumns([Option<usize>; PeopleField::ALL.len()]);

impl Index<PeopleField> for PeopleColumns {
    type Output = Option<usize>;

    fn index(&self, field: PeopleField) -> &Option<usize> {
        &self.0[field as usize]
    }
}

impl IndexMut<PeopleField> for PeopleColumns {
    fn index_mut(&mut self, field: PeopleField) -> &mut Option<usize> {
        &mut self.0[field as usize]
    }
}

/// How many of the row's cells are headings of a people table.
pub(super) fn count_known_names(row: &Row, configured: &Fields) -> usize {
    // `35 ID` is a person in the department of infectious diseases.
    if row.len() == 2 && row.is_number(0) {
        return 0;
    }
    let usual = row.filled().filter(|(_, cell)| PeopleField::named(cell).is_some()).count();
    usual + configured.iter().filter(|(_, column)| column.is_in(row)).count()
}

/// The columns that are joined to make an id: those that the scenario names, or else the one found.
pub(super) fn id_parts(
    table: &Table,
    columns: &PeopleColumns,
    configured: &Fields,
) -> Result<Vec<usize>> {
    let parts = table.locate_field(configured, PeopleField::Id.name())?;
    Ok(if parts.is_empty() { Vec::from_iter(columns[PeopleField::Id]) } else { parts })
}

/// `has_header` is the scenario's `population.header`.
pub(super) fn find(
    table: &mut Table,
    has_header: Option<bool>,
    configured: &Fields,
) -> Result<PeopleColumns> {
    let located = ConfiguredColumns::locate(table, configured)?;
    if let Some(header) = table.named_header().cloned() {
        return find_in_header(table, &header, &located);
    }
    if configured.is_empty() {
        return guess_without_header(table, has_header);
    }

    if has_header.is_none()
        && let Some(first) = table.sample().first()
        && looks_like_header(first)
    {
        table.report.warn(format!(
            "{} was read as a person; if it is a header, set population.header = true",
            quoted(&first.words())
        ));
    }
    Ok(located.by_field)
}

/// The columns that the scenario names.
struct ConfiguredColumns {
    by_field: PeopleColumns,
    /// All of them, with every part of a joined id.
    all: Vec<usize>,
}

impl ConfiguredColumns {
    fn locate(table: &Table, configured: &Fields) -> Result<Self> {
        let mut located = Self { by_field: PeopleColumns::default(), all: Vec::new() };
        // A part of a joined id, such as a pen, may be the group too. Other columns serve once.
        let mut whole_fields = Vec::new();
        for field in PeopleField::ALL {
            let columns = table.locate_field(configured, field.name())?;
            if let [column] = columns[..] {
                if whole_fields.contains(&column) {
                    let problem =
                        format!("population.columns names {} twice", table.column(column));
                    return Err(table.report.error(problem));
                }
                whole_fields.push(column);
            }
            located.by_field[field] = columns.first().copied();
            located.all.extend(columns);
        }
        Ok(located)
    }
}

/// A column with a heading, which no field uses.
#[derive(Clone, Copy)]
struct IgnoredColumn<'a> {
    column: usize,
    heading: &'a str,
}

/// The configured columns, and those of the other fields that the header names.
fn find_in_header(
    table: &mut Table,
    header: &Row,
    configured: &ConfiguredColumns,
) -> Result<PeopleColumns> {
    let is_unconfigured = |field: &PeopleField| configured.by_field[*field].is_none();
    let mut columns = configured.by_field;
    let mut ignored = Vec::new();
    let sample = table.sample();
    for (column, heading) in header.filled().filter(|(column, _)| !configured.all.contains(column))
    {
        // Words such as `resistant` show that a column of that name is something else.
        let is_meant = |field: &PeopleField| {
            field.doubtful_meaning().is_none() || has_numbers(&sample, column)
        };
        let Some(field) = PeopleField::named(heading).filter(is_unconfigured).filter(is_meant)
        else {
            ignored.push(IgnoredColumn { column, heading });
            continue;
        };
        if let Some(first) = columns[field] {
            let first = table.column(first);
            let problem = format!("{first} gives {} too; keep one of them", field.name());
            table.problem(header.line, column, &problem);
        } else {
            columns[field] = Some(column);
        }
    }
    if columns[PeopleField::Count].is_none() {
        find_head_count(table, &mut columns, &mut ignored);
    }

    // A misspelt heading is an error if its field has no column, and otherwise gets a hint.
    let mut hint = None;
    for &IgnoredColumn { column, heading } in &ignored {
        let Some(field) = PeopleField::nearly_named(heading).filter(is_unconfigured) else {
            continue;
        };
        let meant = field.name();
        if let Some(meaning) = field.doubtful_meaning() {
            if columns[field].is_none() {
                table.report.warn(format!(
                    "{} is not used; for {meaning}, head it `{meant}` and give numbers",
                    table.column(column)
                ));
            }
        } else if columns[field].is_none() {
            let problem = format!(
                "no such column; did you mean `{meant}`? If not, give it a name less like that"
            );
            table.problem(header.line, column, &problem);
        } else if hint.is_none() {
            hint = Some(format!(
                "; did you mean {} for `{meant}`, which has a column already?",
                quoted(heading)
            ));
        }
    }
    table.check()?;

    for field in PeopleField::ALL.into_iter().filter(is_unconfigured) {
        if let (Some(column), Some(meaning)) = (columns[field], field.doubtful_meaning()) {
            table.report.note(format!(
                "{} is used as {meaning}; if it means something else, rename it",
                table.column(column)
            ));
        }
    }

    let ignored_headings = listed(ignored.iter().map(|ignored| ignored.heading));
    if columns == PeopleColumns::default() {
        let problem = format!(
            "the header has {ignored_headings}, but none of {}; rename them, or set \
             population.columns",
            listed(PEOPLE_FIELDS)
        );
        return Err(table.report.error_at(header.line, &problem));
    }
    if !ignored.is_empty() {
        let noun = if ignored.len() == 1 { "column" } else { "columns" };
        let hint = hint.unwrap_or_default();
        table.report.note(format!("ignored the {noun} {ignored_headings}{hint}"));
    }
    let is_uptake = |ignored: &&IgnoredColumn| simplified(ignored.heading) == "uptake";
    if let Some(IgnoredColumn { heading, .. }) = ignored.iter().find(is_uptake) {
        table.report.note(format!(
            "if {} is the chance of giving a sample, name it in population.columns.uptake",
            quoted(heading)
        ));
    }
    Ok(columns)
}

/// Takes an ignored column such as `population` for the count, or warns that it may be one.
fn find_head_count(
    table: &mut Table,
    columns: &mut PeopleColumns,
    ignored: &mut Vec<IgnoredColumn>,
) {
    let candidates: Vec<_> =
        ignored.iter().copied().filter(|ignored| is_head_count(ignored.heading)).collect();
    let Some(&IgnoredColumn { column, heading }) = candidates.first() else { return };

    // Beside an id, `number` or `size` may well be something else.
    if candidates.len() == 1 && columns[PeopleField::Id].is_none() {
        columns[PeopleField::Count] = Some(column);
        ignored.retain(|other| other.column != column);
        table.report.note(format!("{} is the number of people in each row", quoted(heading)));
    } else {
        table.report.warn(format!(
            "each row was read as one person; if {} is a head count, set population.columns = {{ \
             count = {} }}",
            quoted(heading),
            column + 1
        ));
    }
}

/// Two columns with no header are ids and groups, as SocioPatterns publishes them.
fn guess_without_header(table: &mut Table, has_header: Option<bool>) -> Result<PeopleColumns> {
    let sample = table.sample();
    let filled_columns = table.filled_columns();
    let Some(first) = sample.first() else { return Err(table.report.error("there are no rows")) };

    let is_declared_headless = has_header == Some(false);
    let may_be_groups = |column| !looks_like_header(first) && !has_rates(&sample, column);
    let mut columns = PeopleColumns::default();
    match filled_columns[..] {
        [id] if is_declared_headless => columns[PeopleField::Id] = Some(id),
        [id, group] if is_declared_headless || may_be_groups(group) => {
            columns[PeopleField::Id] = Some(id);
            columns[PeopleField::Group] = Some(group);
            table.report.note(format!(
                "with no header, the two columns are id and group: {} is in {}",
                quoted(first.cell(id)),
                quoted(first.cell(group))
            ));
        }
        _ => {
            let other_fix = match filled_columns.len() {
                1 => ", or set population.header = false if these are ids",
                2 => ", or set population.header = false if these are ids and groups",
                _ => "",
            };
            let problem = format!(
                "{} names no known column; head the table with some of {}, or name them in \
                 population.columns{other_fix}",
                quoted(&first.words()),
                listed(PEOPLE_FIELDS)
            );
            return Err(table.report.error_at(first.line, &problem));
        }
    }
    Ok(columns)
}

/// A percentage counts, so that it is refused and not passed over.
fn has_numbers(rows: &[Row], column: usize) -> bool {
    rows.iter().any(|row| row.is_number(column) || row.cell(column).ends_with('%'))
}

/// Whether the column has a number that is more than digits, and so would hardly name a group.
fn has_rates(rows: &[Row], column: usize) -> bool {
    rows.iter().any(|row| row.is_number(column) && !number::is_digits(row.cell(column)))
}

/// Whether a cell reads like a column's name, though not one that is known.
fn looks_like_header(row: &Row) -> bool {
    const HEADINGS: [&str; 14] = [
        "name",
        "person",
        "people",
        "node",
        "ids",
        "groups",
        "role",
        "department",
        "dept",
        "ward",
        "class",
        "team",
        "status",
        "category",
    ];
    row.filled().any(|(_, cell)| {
        HEADINGS.contains(&simplified(cell).as_str()) || cell.to_lowercase().ends_with("_id")
    })
}
