//! Ids that are made of several columns, such as a pen and a tag.

use super::diagnostics::Diagnostics;
use super::row::Row;
use super::table::Table;
use crate::text::quoted;
use hashbrown::HashMap;
use std::borrow::Cow;

/// Stands between the parts while a table is read, since a hyphen may be in a part too.
const JOINT: &str = "\u{1f}";

/// What tells a row's person from the others. `None` comes with a problem.
pub(super) fn key<'r>(table: &mut Table, row: &'r Row, columns: &[usize]) -> Option<Cow<'r, str>> {
    if let [column] = *columns {
        return table.name(row, column, "id").map(Cow::Borrowed);
    }
    let parts = columns.iter().map(|&column| table.name(row, column, "id"));
    Some(parts.collect::<Option<Vec<_>>>()?.join(JOINT).into())
}

pub(super) fn hyphenated(key: &str) -> String {
    key.replace(JOINT, "-")
}

/// The id of each [`key`]: its parts with hyphens between, or with slashes if hyphens would give
/// two people one id.
pub(super) fn ids(keys: Vec<Box<str>>, report: &mut Diagnostics) -> Vec<Box<str>> {
    if !keys.iter().any(|key| key.contains(JOINT)) {
        return keys;
    }
    let mut owners = HashMap::<String, usize>::new();
    for key in &keys {
        *owners.entry(hyphenated(key)).or_default() += 1;
    }
    let is_shared = |key: &str| owners[&hyphenated(key)] > 1;
    let slashed = |key: &str| key.replace(JOINT, " / ");
    if let Some(key) = keys.iter().filter(|key| is_shared(key)).min() {
        report.note(format!(
            "the id {} would stand for several people, so they have ids such as {}",
            quoted(&hyphenated(key)),
            quoted(&slashed(key))
        ));
    }
    let id = |key: &str| if is_shared(key) { slashed(key) } else { hyphenated(key) };
    keys.iter().map(|key| id(key).into()).collect()
}
