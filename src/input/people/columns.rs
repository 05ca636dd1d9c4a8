//! Which column of a people table holds what.

use crate::Result;
use crate::input::number;
use crate::input::row::{Row, simplified};
use crate::input::table::{Fields, Table};
use crate::text::{listed, quoted};

/// The names of the fields, which index [`Columns`].
pub(crate) const FIELDS: [&str; 7] =
    ["id", "group", "count", "infection_rate", "recovery_rate", "screen_rate", "retest_rate"];
pub(super) const ID: usize = 0;
pub(super) const GROUP: usize = 1;
pub(super) const COUNT: usize = 2;
pub(super) const RATES: [usize; 4] = [3, 4, 5, 6];

/// Each field's column, if it has one.
pub(super) type Columns = [Option<usize>; FIELDS.len()];

/// The simplified names of each field.
const NAMES: [&[&str]; FIELDS.len()] = [
    &["id"],
    &["group"],
    &["count"],
    &["infectionrate", "lambda", "λ"],
    &["recoveryrate", "mu", "μ", "µ"],
    &["screenrate"],
    &["retestrate"],
];

/// What else a column of head counts is often called.
const HEAD_COUNTS: [&str; 11] = [
    "population",
    "pop",
    "n",
    "size",
    "number",
    "people",
    "persons",
    "headcount",
    "freq",
    "frequency",
    "counts",
];

pub(super) fn known_names(row: &Row, told: &Fields) -> usize {
    // `35 ID` is a person in the department of infectious diseases.
    if row.len() == 2 && row.is_number(0) {
        return 0;
    }
    row.filled().filter(|(_, name)| field(name).is_some()).count()
        + told.iter().filter(|(_, column)| column.is_in(row)).count()
}

pub(in crate::input) fn field(name: &str) -> Option<usize> {
    let name = simplified(name);
    NAMES.iter().position(|names| names.contains(&name.as_str()))
}

pub(in crate::input) fn is_head_count(name: &str) -> bool {
    HEAD_COUNTS.contains(&simplified(name).as_str())
}

/// The field that an unknown name was probably meant for.
pub(in crate::input) fn near_field(name: &str) -> Option<usize> {
    let name = simplified(name);
    // Ordinary columns that happen to be a letter away from a known one.
    if name == "county" || name.ends_with("date") || name.len() > 100 {
        return None;
    }
    let without_unit = name.split(['(', '[', '/']).next().unwrap_or_default();
    let is_near = |known: &&str| {
        let edits = strsim::damerau_levenshtein(known, without_unit);
        let stem = known.strip_suffix("rate");
        edits <= known.len() / 5
            || stem.is_some_and(|stem| {
                without_unit == stem || (name.contains(stem) && name.contains("rate"))
            })
    };
    NAMES.iter().position(|names| names.iter().any(is_near))
}

/// The columns that are joined to make an id: those that the scenario names, or else the one found.
pub(super) fn id_parts(table: &Table, columns: &Columns, told: &Fields) -> Result<Vec<usize>> {
    let parts = table.locate_field(told, "id")?;
    Ok(if parts.is_empty() { Vec::from_iter(columns[ID]) } else { parts })
}

pub(super) fn find(table: &mut Table, has_header: Option<bool>, told: &Fields) -> Result<Columns> {
    let mut columns = Columns::default();
    let mut named = Vec::new();
    let mut named_alone = Vec::new();
    for (field, name) in FIELDS.into_iter().enumerate() {
        let own = table.locate_field(told, name)?;
        // A part of a joined id, such as a pen, may be the group too.
        if let [column] = own[..] {
            if named_alone.contains(&column) {
                let problem = format!("population.columns names {} twice", table.column(column));
                return Err(table.report.error(problem));
            }
            named_alone.push(column);
        }
        columns[field] = own.first().copied();
        named.extend(own);
    }
    let Some(header) = table.named_header().cloned() else {
        if told.is_empty() {
            return without_header(table, has_header);
        }
        if let Some(first) =
            table.sample().first().filter(|row| has_header.is_none() && has_heading(row))
        {
            table.report.warn(format!(
                "{} was read as a person; if it is a header, set population.header = true",
                quoted(&first.words())
            ));
        }
        return Ok(columns);
    };
    let told = columns;
    let mut ignored = Vec::new();
    for (column, name) in header.filled().filter(|(column, _)| !named.contains(column)) {
        match field(name)
            .filter(|&field| told[field].is_none())
            .map(|field| (field, columns[field]))
        {
            Some((field, None)) => columns[field] = Some(column),
            Some((field, Some(first))) => {
                let (name, first) = (FIELDS[field], table.column(first));
                table.problem(
                    header.line,
                    column,
                    &format!("{first} gives {name} too; keep one of them"),
                );
            }
            None => ignored.push((column, name)),
        }
    }
    let head_counts: Vec<_> =
        ignored.iter().copied().filter(|(_, name)| is_head_count(name)).collect();
    match head_counts[..] {
        _ if columns[COUNT].is_some() => {}
        [] => {}
        // Beside an id, `number` or `size` may well be something else.
        [(column, name)] if columns[ID].is_none() => {
            columns[COUNT] = Some(column);
            ignored.retain(|&(other, _)| other != column);
            table.report.note(format!("{} is the number of people in each row", quoted(name)));
        }
        [(column, name), ..] => table.report.warn(format!(
            "each row was read as one person; if {} is a head count, set population.columns = {{ \
             count = {} }}",
            quoted(name),
            column + 1
        )),
    }
    let mut hints = String::new();
    for &(column, name) in &ignored {
        let Some(field) = near_field(name) else { continue };
        let meant = FIELDS[field];
        if told[field].is_some() {
            continue;
        }
        if columns[field].is_none() {
            let problem = format!(
                "no such column; did you mean `{meant}`? If not, give it a name less like that"
            );
            table.problem(header.line, column, &problem);
        } else if hints.is_empty() {
            hints = format!(
                "; did you mean {} for `{meant}`, which has a column already?",
                quoted(name)
            );
        }
    }
    table.check()?;
    let ignored_names = listed(ignored.iter().map(|&(_, name)| name));
    if columns == Columns::default() {
        let problem = format!(
            "the header has {ignored_names}, but none of {}; rename them, or set \
             population.columns",
            listed(FIELDS)
        );
        return Err(table.report.error_at(header.line, &problem));
    }
    if !ignored.is_empty() {
        let noun = if ignored.len() == 1 { "column" } else { "columns" };
        table.report.note(format!("ignored the {noun} {ignored_names}{hints}"));
    }
    Ok(columns)
}

/// Two columns with no header are ids and groups, as SocioPatterns publishes them.
fn without_header(table: &mut Table, has_header: Option<bool>) -> Result<Columns> {
    let (sample, filled) = (table.sample(), table.filled_columns());
    let Some(first) = sample.first() else { return Err(table.report.error("there are no rows")) };
    let is_told = has_header == Some(false);

    let is_rate = |row: &Row, column| row.is_number(column) && !number::is_digits(row.cell(column));
    let may_be_groups =
        |column| !has_heading(first) && !sample.iter().any(|row| is_rate(row, column));
    let mut columns = Columns::default();
    match filled[..] {
        [id] if is_told => columns[ID] = Some(id),
        [id, group] if is_told || may_be_groups(group) => {
            (columns[ID], columns[GROUP]) = (Some(id), Some(group));
            table.report.note(format!(
                "with no header, the two columns are id and group: {} is in {}",
                quoted(first.cell(id)),
                quoted(first.cell(group))
            ));
        }
        _ => {
            let or = match filled.len() {
                1 => ", or set population.header = false if these are ids",
                2 => ", or set population.header = false if these are ids and groups",
                _ => "",
            };
            let problem = format!(
                "{} names no known column; head the table with some of {}, or name them in \
                 population.columns{or}",
                quoted(&first.words()),
                listed(FIELDS)
            );
            return Err(table.report.error_at(first.line, &problem));
        }
    }
    Ok(columns)
}

/// Whether a cell reads like a column's name, though not one that is known.
fn has_heading(row: &Row) -> bool {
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
