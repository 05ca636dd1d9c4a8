//! Ids that are made of several columns, such as a pen and a tag.

use super::diagnostics::Diagnostics;
use super::row::Row;
use super::table::Table;
use crate::text::quoted;
use hashbrown::HashMap;
use std::borrow::Cow;

/// Stands between the parts while a table is read, since a hyphen may be in a part too.
const PART_SEPARATOR: &str = "\u{1f}";

/// The id's parts in one string, which identifies the row's person while the table is read.
/// `None` if a part is invalid, in which case a problem has been recorded.
pub(super) fn key<'r>(table: &mut Table, row: &'r Row, columns: &[usize]) -> Option<Cow<'r, str>> {
    if let [column] = *columns {
        return table.name(row, column, "id").map(Cow::Borrowed);
    }
    let parts: Option<Vec<_>> =
        columns.iter().map(|&column| table.name(row, column, "id")).collect();
    Some(parts?.join(PART_SEPARATOR).into())
}

/// A [`key`] as it is usually shown.
pub(super) fn hyphenated(key: &str) -> String {
    key.replace(PART_SEPARATOR, "-")
}

fn slashed(key: &str) -> String {
    key.replace(PART_SEPARATOR, " / ")
}

/// The id of each [`key`]: its parts with hyphens between, or with slashes if hyphens would give
/// two people one id.
pub(super) fn ids(keys: Vec<Box<str>>, report: &mut Diagnostics) -> Vec<Box<str>> {
    if !keys.iter().any(|key| key.contains(PART_SEPARATOR)) {
        return keys;
    }

    let mut people_per_id = HashMap::<String, usize>::new();
    for key in &keys {
        *people_per_id.entry(hyphenated(key)).or_default() += 1;
    }
    let is_shared = |key: &str| people_per_id[&hyphenated(key)] > 1;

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
