//! Ids stay as typed, so a slip makes a new person. These edits can be pointed out.

use super::diagnostics::Diagnostics;
use super::index::Index;
use super::{number, row};
use crate::text::{listed, quoted};

/// For ids that no population vouches for.
pub(super) fn note(ids: &[Box<str>], index: &Index, report: &mut Diagnostics) {
    let all = || ids.iter().map(|id| &**id);
    if let Some(id) = all().find(|id| number::is_missing(id)) {
        report.warn(format!("{} was read as a person's id, not as a missing value", quoted(id)));
    }
    if let Some(id) = all().find(|id| id.contains("E+") && number::is_number(id)) {
        let warning = "looks like a long id that a spreadsheet rounded, which can merge people";
        report.warn(format!("{} {warning}; format the column as text", quoted(id)));
    }
    let words: Vec<_> = all().filter(|id| !number::is_digits(id)).take(4).collect();
    if (1..4).contains(&words.len()) && ids.len() > 2 * words.len() {
        let words = listed(words);
        report.warn(format!(
            "the ids are whole numbers but for {words}; if that is no person, delete its row"
        ));
    }
    if let Some([id, twin]) = twins(ids, index).map(|twins| twins.map(quoted)) {
        report.warn(format!("{id} and {twin} are two people, as ids stay as typed"));
    }
}

/// For names that are the file's own to give. `what` they name is a plural.
pub(super) fn warn_of_twins<'a>(
    names: impl IntoIterator<Item = &'a Box<str>>,
    what: &str,
    report: &mut Diagnostics,
) {
    let names: Vec<_> = names.into_iter().cloned().collect();
    if let Some([one, other]) = twins(&names, &Index::of(&names)).map(|twins| twins.map(quoted)) {
        report.warn(format!(
            "the {what} {one} and {other} look alike, but are two; if they are one, spell them \
             alike"
        ));
    }
}

/// Two ids, or names of groups, that look alike.
fn twins<'a>(ids: &'a [Box<str>], index: &Index) -> Option<[&'a str; 2]> {
    let blur_accents = ids.iter().any(|id| has_loose_accent(id));
    let mut looks = Index::default();
    for (person, id) in ids.iter().enumerate() {
        let look = look(id, blur_accents);
        if look != **id {
            if let Some(twin) = index.get(&look).or_else(|| looks.get(&look)) {
                return Some([id, &ids[twin]]);
            }
            looks.insert(&look, person);
        }
    }
    None
}

/// What a reader takes an id for, whatever its case, its spaces, or how its number is written.
///
/// An accent is stored within its letter or after it. `blur_accents` makes the two alike.
pub(super) fn look(id: &str, blur_accents: bool) -> String {
    let mut look = String::with_capacity(id.len());
    for c in id.chars().flat_map(char::to_lowercase) {
        match c {
            'à'..='ɏ' | 'ḁ'..='ỿ' if blur_accents => look.push('é'),
            _ if blur_accents && is_loose_accent(c) => {
                look.pop();
                look.push('é');
            }
            _ if row::is_blank(c) => look.extend((!look.ends_with(' ')).then_some(' ')),
            _ => look.push(number::plain(c)),
        }
    }
    let bare = look.trim_matches(|c: char| c.is_ascii_punctuation() && !"-#".contains(c));
    // Past fifteen digits, different ids may be one float.
    match bare.parse::<f64>() {
        Ok(number) if number.fract() == 0.0 && number.abs() < 1e15 => (number as i64).to_string(),
        _ => bare.into(),
    }
}

pub(super) fn has_loose_accent(id: &str) -> bool {
    id.contains(is_loose_accent)
}

fn is_loose_accent(c: char) -> bool {
    matches!(c, '\u{300}'..='\u{36f}')
}
