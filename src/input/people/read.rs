//! Reads a people table, and expands its rows into people.

use super::columns;
use super::fields::PeopleField;
use super::rows::PeopleRows;
use crate::Result;
use crate::input::row::Row;
use crate::input::table::{self, Request};
use crate::input::{Fields, Groups, Roster, Source, TableOptions};
use crate::monitor::Note;
use std::iter::repeat_n;
use std::path::Path;

/// Each list has an item for each person, and is `None` if the table has no such column.
#[derive(Debug)]
pub(crate) struct PeopleTable {
    pub roster: Roster,
    pub people: usize,
    pub infection_rate: Option<Vec<f64>>,
    pub recovery_rate: Option<Vec<f64>>,
    pub screen_rate: Option<Vec<f64>>,
    pub retest_rate: Option<Vec<f64>>,
    pub susceptibility: Option<Vec<f64>>,
    pub uptake: Option<Vec<f64>>,
    pub source: Source,
    pub notes: Vec<Note>,
}

/// `shown` is the path as the scenario gives it, and `configured` its `population.columns`.
pub(crate) fn read_people(
    path: &Path,
    shown: &str,
    options: &TableOptions,
    configured: &Fields,
) -> Result<PeopleTable> {
    let known_names = &|row: &Row| columns::count_known_names(row, configured);
    let request = Request { path, shown, options, section: "population", known_names };
    let table::Reading { value: rows, source, notes } =
        table::read(&request, |table| PeopleRows::read(table, options, configured))?;
    let PeopleRows { columns, people, counts, ids, group_names, groups, rates, .. } = rows;

    let has_column = |field: PeopleField| columns[field].is_some();
    let ids = if has_column(PeopleField::Count) { numbered_ids(&ids, &counts) } else { ids };
    let roster = Roster {
        ids: has_column(PeopleField::Id).then_some(ids),
        groups: has_column(PeopleField::Group).then(|| Groups {
            names: group_names.into_iter().map(String::from).collect(),
            of_person: per_person(&groups, &counts),
        }),
    };

    let rate = |field, per_row: &[f64]| has_column(field).then(|| per_person(per_row, &counts));
    Ok(PeopleTable {
        roster,
        people,
        infection_rate: rate(PeopleField::InfectionRate, &rates.infection),
        recovery_rate: rate(PeopleField::RecoveryRate, &rates.recovery),
        screen_rate: rate(PeopleField::ScreenRate, &rates.screen),
        retest_rate: rate(PeopleField::RetestRate, &rates.retest),
        susceptibility: rate(PeopleField::Susceptibility, &rates.susceptibility),
        uptake: rate(PeopleField::Uptake, &rates.uptake),
        source,
        notes,
    })
}

/// The ids of each row's people: `bed#1` and `bed#2` for a row `bed` with a count of 2.
fn numbered_ids(row_ids: &[Box<str>], counts: &[u32]) -> Vec<Box<str>> {
    let mut ids = Vec::new();
    for (row_id, &count) in row_ids.iter().zip(counts) {
        ids.extend((1..=count).map(|number| format!("{row_id}#{number}").into_boxed_str()));
    }
    ids
}

/// Each row's value, repeated for each of its people.
fn per_person<T: Copy>(per_row: &[T], counts: &[u32]) -> Vec<T> {
    let rows = per_row.iter().zip(counts);
    rows.flat_map(|(&value, &count)| repeat_n(value, count as usize)).collect()
}
