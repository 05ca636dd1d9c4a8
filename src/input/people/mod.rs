//! The people table: ids, groups and rates, with one row for a person or for several alike.

mod columns;
pub(super) mod fields;
mod read;
mod rows;

pub(crate) use fields::PEOPLE_FIELDS;
#[cfg(test)]
pub(super) use read::PeopleTable;
pub(crate) use read::read_people;
