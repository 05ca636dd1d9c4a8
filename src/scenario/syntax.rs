//! Parses a scenario's TOML, and turns the parser's errors into faults.

use super::fault::{Fault, Faults, Location, line_around};
use super::slips::ErrorSite;
use crate::limits;
use crate::text::limit;
use toml::Spanned;
use toml::de::{DeTable, DeValue, Error};

/// In a text of more bytes than this only the first error is sought, as every byte could be one.
const MOST_BYTES_TO_RECOVER: usize = 1 << 20;

/// Puts `True` and `FALSE` in the lower case that TOML demands. Every byte keeps its position.
pub(super) fn lower_flags(text: &mut str) {
    if text.len() > MOST_BYTES_TO_RECOVER {
        return;
    }
    for span in all_errors(text).iter().filter_map(Error::span) {
        if let Some(word) = text.get_mut(span)
            && (word.eq_ignore_ascii_case("true") || word.eq_ignore_ascii_case("false"))
        {
            word.make_ascii_lowercase();
        }
    }
}

pub(super) fn parse(text: &str) -> Result<Spanned<DeValue<'_>>, Faults> {
    refuse_giant_list(text)?;
    match DeTable::parse(text) {
        Ok(table) => Ok(Spanned::new(0..0, DeValue::Table(table.into_inner()))),
        Err(first) if text.len() > MOST_BYTES_TO_RECOVER => Err(explain(text, vec![first])),
        Err(_) => Err(explain(text, all_errors(text))),
    }
}

fn all_errors(text: &str) -> Vec<Error> {
    let (_, errors) = DeTable::parse_recoverable(text);
    errors
}

/// At most one fault for each line that has an error.
fn explain(text: &str, mut errors: Vec<Error>) -> Faults {
    let start = |error: &Error| text.floor_char_boundary(error.span().map_or(0, |span| span.start));
    errors.sort_by_key(start);

    let mut faults = Faults::default();
    let mut next_line = 0;
    for error in &errors {
        let at = start(error);
        if at < next_line || faults.is_full() {
            continue;
        }
        let line = line_around(text, at);
        next_line = line.end + 1;

        // What follows a first error is mostly caused by it, unless it is a known slip.
        let site = ErrorSite { text, index: Location::SCENARIO, line, at };
        match site.known_slip() {
            Some(fault) => faults.push(fault),
            None if faults.is_empty() => faults.push(unexplained(error, Location::SCENARIO, 0)),
            None => {}
        }
    }
    faults
}

/// The parser would take gigabytes over a list that is bound to be refused.
fn refuse_giant_list(text: &str) -> Result<(), Fault> {
    let bytes = text.as_bytes();
    let mut start = 0;
    for end in memchr::memchr2_iter(b'[', b']', bytes) {
        let commas = memchr::memchr_iter(b',', &bytes[start..end]).count();
        if commas > limits::PEOPLE {
            let most = limit(limits::PEOPLE as u64);
            let fault = Fault::new(format!("this list is longer than the limit of {most} people"));
            return Err(fault.at(Location::new(Location::SCENARIO, start..end)));
        }
        start = end;
    }
    Ok(())
}

/// The parser's own words. It began at `offset` in text number `index`.
pub(super) fn unexplained(error: &Error, index: usize, offset: usize) -> Fault {
    let location =
        error.span().map(|span| Location::new(index, span.start + offset..span.end + offset));
    let fault = Fault::new(format!("this is not valid TOML: {}", error.message())).at(location);
    match error.message() {
        "duplicate key" => fault.help("give each key and each [section] once"),
        _ => fault.help("a line is a [section], a `key = value` or a # comment"),
    }
}
