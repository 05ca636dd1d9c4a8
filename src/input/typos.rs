//! Warns of ids that look like mistakes. Ids are kept as typed, so a typo makes a new person.

use super::diagnostics::Diagnostics;
use super::index::Index;
use super::{number, row};
use crate::text::{listed, quoted};

/// Among numeric ids, up to this many others are taken for stray text.
const MAX_STRAY_WORDS: usize = 3;

/// Past fifteen digits, different ids may be one float.
const MAX_EXACT_ID: f64 = 1e15;

/// Checks the ids of an edge list, when there is no population to check them against.
pub(super) fn warn_of_odd_ids(ids: &[Box<str>], index: &Index, report: &mut Diagnostics) {
    if let Some(id) = ids.iter().find(|id| number::is_missing(id)) {
        report.warn(format!("{} was read as a person's id, not as a missing value", quoted(id)));
    }

    if let Some(id) = ids.iter().find(|id| is_rounded(id)) {
        let warning = "looks like a long id that a spreadsheet rounded, which can merge people";
        report.warn(format!("{} {warning}; format the column as text", quoted(id)));
    }

    let words = ids.iter().map(|id| &**id).filter(|id| !number::is_digits(id));
    let words: Vec<_> = words.take(MAX_STRAY_WORDS + 1).collect();
    if (1..=MAX_STRAY_WORDS).contains(&words.len()) && ids.len() > 2 * words.len() {
        let words = listed(words);
        report.warn(format!(
            "the ids are whole numbers but for {words}; if that is no person, delete its row"
        ));
    }

    if let Some(Lookalikes { one, other }) = find_lookalikes(ids, index) {
        report.warn(format!(
            "{} and {} are two people, as ids stay as typed",
            quoted(one),
            quoted(other)
        ));
    }
}

/// Whether an id is a long number as a spreadsheet shortens it, such as `4.85777E+11`. Codes such
/// as `4E12` and `4E-12` are not.
pub(super) fn is_rounded(id: &str) -> bool {
    let Some((mantissa, exponent)) = id.split_once(['E', 'e']) else { return false };
    let digits = exponent.strip_prefix('+');
    let is_scientific = match mantissa.split_once(['.', ',']) {
        Some((whole, fraction)) => number::is_digits(whole) && number::is_digits(fraction),
        None => number::is_digits(mantissa) && digits.is_some(),
    };
    is_scientific && number::is_digits(digits.unwrap_or(exponent))
}

/// Warns if two of the names that a file defines look alike. `what` they name is a plural.
pub(super) fn warn_of_twins<'a>(
    names: impl IntoIterator<Item = &'a Box<str>>,
    what: &str,
    report: &mut Diagnostics,
) {
    let names: Vec<_> = names.into_iter().cloned().collect();
    if let Some(Lookalikes { one, other }) = find_lookalikes(&names, &Index::of(&names)) {
        report.warn(format!(
            "the {what} {} and {} look alike, but are two; if they are one, spell them alike",
            quoted(one),
            quoted(other)
        ));
    }
}

/// Two ids, or names of groups, with the same [`normalised`] form.
struct Lookalikes<'a> {
    one: &'a str,
    other: &'a str,
}

/// `index` is that of `ids`.
fn find_lookalikes<'a>(ids: &'a [Box<str>], index: &Index) -> Option<Lookalikes<'a>> {
    let accents = Accents::to_compare(ids.iter().map(|id| &**id));

    // Only the forms that differ from their id are stored, since `index` has the others.
    let mut by_normal_form = Index::default();
    for (person, id) in ids.iter().enumerate() {
        let normal_form = normalised(id, accents);
        if normal_form == **id {
            continue;
        }
        if let Some(other) = index.get(&normal_form).or_else(|| by_normal_form.get(&normal_form)) {
            return Some(Lookalikes { one: id, other: &ids[other] });
        }
        by_normal_form.insert(&normal_form, person);
    }
    None
}

/// How accented letters are compared. Unicode stores an accent within its letter or after it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Accents {
    Distinct,
    /// All accented letters count as one, so that the two ways to store a letter match.
    Merged,
}

impl Accents {
    /// Accents are merged only if some id stores one after its letter.
    pub fn to_compare<'a>(ids: impl IntoIterator<Item = &'a str>) -> Self {
        let has_combining = ids.into_iter().any(|id| id.contains(is_combining_accent));
        if has_combining { Self::Merged } else { Self::Distinct }
    }
}

/// An id without what a reader would overlook: its case, its spacing, punctuation at its ends, and
/// how its number is written.
pub(super) fn normalised(id: &str, accents: Accents) -> String {
    const ANY_ACCENTED_LETTER: char = 'é';

    let mut text = String::with_capacity(id.len());
    for c in id.chars().flat_map(char::to_lowercase) {
        if accents == Accents::Merged && is_accented_letter(c) {
            text.push(ANY_ACCENTED_LETTER);
        } else if accents == Accents::Merged && is_combining_accent(c) {
            text.pop();
            text.push(ANY_ACCENTED_LETTER);
        } else if !row::is_blank(c) {
            text.push(number::to_ascii(c));
        } else if !text.ends_with(' ') {
            text.push(' ');
        }
    }

    let trimmed = text.trim_matches(|c: char| c.is_ascii_punctuation() && !"-#".contains(c));
    match trimmed.parse::<f64>() {
        Ok(number) if number.fract() == 0.0 && number.abs() < MAX_EXACT_ID => {
            (number as i64).to_string()
        }
        _ => trimmed.into(),
    }
}

fn is_accented_letter(c: char) -> bool {
    matches!(c, 'à'..='ɏ' | 'ḁ'..='ỿ')
}

fn is_combining_accent(c: char) -> bool {
    matches!(c, '\u{300}'..='\u{36f}')
}
