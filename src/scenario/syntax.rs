//! Parsing TOML, with a fix for each slip that people often make in it.

use super::decimal::Decimal;
use super::fault::{Fault, Faults, Place, line_around};
use crate::limits;
use crate::text::{brief, limit};
use std::ops::Range;
use toml::Spanned;
use toml::de::{DeTable, DeValue, Error};

/// Above this size only the first error is sought, as every byte could be one.
const SMALL: usize = 1 << 20;
const CURLY: [char; 8] = ['“', '”', '„', '‘', '’', '‚', '«', '»'];

/// Puts `True` and `FALSE` in the lower case that TOML demands. Nothing moves.
pub(super) fn lower_flags(text: &mut str) {
    if text.len() > SMALL {
        return;
    }
    for span in DeTable::parse_recoverable(text).1.iter().filter_map(Error::span) {
        let is_flag = |word: &str| ["true", "false"].iter().any(|w| w.eq_ignore_ascii_case(word));
        if let Some(word) = text.get_mut(span).filter(|word| is_flag(word)) {
            word.make_ascii_lowercase();
        }
    }
}

pub(super) fn parse(text: &str) -> Result<Spanned<DeValue<'_>>, Faults> {
    refuse_giant_list(text)?;
    let first = match DeTable::parse(text) {
        Ok(table) => return Ok(Spanned::new(0..0, DeValue::Table(table.into_inner()))),
        Err(error) => error,
    };
    let mut errors = match text.len() {
        ..=SMALL => DeTable::parse_recoverable(text).1,
        _ => vec![first],
    };
    let start = |error: &Error| text.floor_char_boundary(error.span().map_or(0, |span| span.start));
    errors.sort_by_key(start);
    let (mut faults, mut next_line) = (Faults::default(), 0);
    for error in &errors {
        if start(error) < next_line || faults.is_full() {
            continue;
        }
        let line = line_around(text, start(error));
        next_line = line.end + 1;
        // What follows a first error is mostly its echo, unless it is a known slip.
        match known_slip(text, 0, line, start(error)) {
            Some(fault) => faults.push(fault),
            None if faults.0.is_empty() => faults.push(unexplained(error, 0, 0)),
            None => {}
        }
    }
    Err(faults)
}

/// The parser would take gigabytes over a list that is bound to be refused.
fn refuse_giant_list(text: &str) -> Result<(), Fault> {
    let mut start = 0;
    for end in memchr::memchr2_iter(b'[', b']', text.as_bytes()) {
        if memchr::memchr_iter(b',', &text.as_bytes()[start..end]).count() > limits::PEOPLE {
            let most = limit(limits::PEOPLE as u64);
            let fault = Fault::new(format!("this list is longer than the limit of {most} people"));
            return Err(fault.at(Place::new(0, start..end)));
        }
        start = end;
    }
    Ok(())
}

/// The parser's own words. It began at `offset` in text number `index`.
pub(super) fn unexplained(error: &Error, index: usize, offset: usize) -> Fault {
    let place = error.span().map(|span| Place::new(index, span.start + offset..span.end + offset));
    let fault = Fault::new(format!("this is not valid TOML: {}", error.message())).at(place);
    match error.message() {
        "duplicate key" => fault.help("give each key and each [section] once"),
        _ => fault.help("a line is a [section], a `key = value` or a # comment"),
    }
}

/// Explains the error at byte `at` of `line`, if it is a common one.
pub(super) fn known_slip(text: &str, index: usize, line: Range<usize>, at: usize) -> Option<Fault> {
    let (before, after) = (&text[line.start..at], &text[at..line.end]);
    let fault = |message: &str, span: Range<usize>| Fault::new(message).at(Place::new(index, span));
    let (code, curly) = without_comment(&text[line.clone()]);
    if at > line.start + code.len() {
        return None;
    }

    if let Some((offset, quote)) = curly {
        let start = line.start + offset;
        let straight = brief(code.trim()).replace(CURLY, "\"");
        let fault = fault("curly quotes are not TOML", start..start + quote.len_utf8());
        return Some(fault.help(format!("use straight quotes: {straight}")));
    }
    if let Some((offset, odd)) = after.char_indices().take(12).find(|&(_, c)| is_lookalike(c)) {
        let plain = if matches!(odd, '−' | '–' | '—') { "a hyphen" } else { "a space" };
        let message = format!("the character U+{:04X} only looks like {plain}", u32::from(odd));
        let fault = fault(&message, at + offset..at + offset + odd.len_utf8());
        return Some(fault.help(format!("delete it, and type {plain}")));
    }
    if before.matches('"').count() % 2 == 1 {
        let open = line.start + before.rfind('"')?;
        let inside = text[open + 1..line.end].split('"').next()?;
        let end = (open + inside.len() + 2).min(line.end);
        return Some(if inside.contains('\\') {
            backslashes(inside, Place::new(index, open..end))
        } else if after.contains('"') {
            return None;
        } else {
            fault("this text has no closing quote", open..end).help("end it with \"")
        });
    }

    // In `{ total = 6,5 }` the parser stumbles only at what follows the number.
    let found = [at, line.start + before.trim_end().len()].into_iter().find_map(|at| {
        let span = number_around(text, at);
        let (what, fix) = number_fix(&text[span.clone()])?;
        Some(fault(what, span).help(fix))
    });
    if found.is_some() {
        return found;
    }

    let Some((key, value)) = code.split_once('=') else {
        let (key, value) = code.split_once(':')?;
        let fix = format!("write {} = {}", brief(key.trim()), brief(value.trim()));
        let colon = line.start + key.len();
        return Some(fault("a key and its value are joined by `=`", colon..colon + 1).help(fix));
    };
    if at <= line.start + key.len() {
        let words: Vec<_> = key.split_whitespace().take(9).collect();
        let is_plain = |word: &&str| word.chars().all(|c| c.is_alphanumeric() || c == '_');
        let fix = format!("write {}", brief(&words.join("_")));
        let fault =
            fault("a key cannot hold a space", line.start..line.start + key.trim_end().len());
        return (words.len() > 1 && words.iter().all(is_plain)).then(|| fault.help(fix));
    }
    if value.trim().is_empty() {
        let fault = fault("this key has no value", line.start..line.start + key.trim_end().len());
        return Some(fault.help("give it one, or delete the line"));
    }
    let word = after[..after.find([',', ']', '}', '#']).unwrap_or(after.len())].trim_end();
    let begins_value = before.trim_end().ends_with(['=', '[', ',']);
    if begins_value && word.starts_with(char::is_alphabetic) && !word.contains(['=', '"', '\'']) {
        let fix = match word.to_ascii_lowercase().as_str() {
            "yes" | "on" | "true" => "write true".into(),
            "no" | "off" | "false" => "write false".into(),
            _ => format!("write \"{}\"", brief(word).replace('\\', "/")),
        };
        return Some(fault("a bare word is not a TOML value", at..at + word.len()).help(fix));
    }
    None
}

/// The digits and marks on both sides of byte `at`, without a comma that only ends them.
fn number_around(text: &str, at: usize) -> Range<usize> {
    let is_part = |c: char| c.is_ascii_digit() || ".,%/".contains(c);
    let start = text[..at].trim_end_matches(is_part).len();
    let rest = text[at..].trim_start_matches(is_part);
    let end = text.len() - rest.strip_prefix(" %").unwrap_or(rest).len();
    start..start + text[start..end].trim_end_matches(',').len()
}

/// A line up to its comment, and the first curly quote in it that is not part of a quoted text.
fn without_comment(line: &str) -> (&str, Option<(usize, char)>) {
    let (mut open, mut curly) = (None, None);
    for (at, c) in line.char_indices() {
        match open {
            None if c == '#' => return (&line[..at], curly),
            None if c == '"' || c == '\'' => open = Some(c),
            None if CURLY.contains(&c) => curly = curly.or(Some((at, c))),
            Some(quote) if c == quote => open = None,
            _ => {}
        }
    }
    // A text that never ends may have been closed with a curly quote.
    let closing = || line.char_indices().rfind(|(_, c)| open.is_some() && CURLY.contains(c));
    (line, curly.or_else(closing))
}

fn is_lookalike(c: char) -> bool {
    matches!(c, '−' | '–' | '—' | '\u{200b}' | '\u{feff}') || c.is_whitespace() && !c.is_ascii()
}

/// For a Windows path typed between double quotes.
pub(super) fn backslashes(typed: &str, place: Place) -> Fault {
    let typed = brief(typed).replace("\\\\", "\\");
    let forward = typed.replace('\\', "/");
    Fault::new("between double quotes, a backslash begins an escape such as \\n")
        .at(place)
        .help(format!("use forward slashes, \"{forward}\", or single quotes, '{typed}'"))
}

/// What is wrong with a number written the everyday way, and how to write it.
pub(super) fn number_fix(typed: &str) -> Option<(&'static str, String)> {
    let digits = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
    let number =
        |text: &str| text.trim().replace(',', ".").parse().ok().filter(|n: &f64| n.is_finite());
    if typed.len() > 40 {
        return None;
    }
    if let Some(percent) = typed.strip_suffix('%') {
        let share = Decimal::of(number(percent)?).percent();
        return Some(("a number cannot have a per cent sign", format!("write {share}")));
    }
    if let Some((above, below)) = typed.split_once('/') {
        let quotient = Some(number(above)? / number(below)?).filter(|n| n.is_finite())?;
        let rounded = Decimal::of(number(&format!("{quotient:.5e}"))?);
        return Some(("a number cannot be a fraction", format!("write {rounded}")));
    }
    if let Some((whole, rest)) = typed.split_once(',').filter(|(whole, _)| digits(whole)) {
        let thousands = whole != "0" && rest.split(',').all(|part| part.len() == 3 && digits(part));
        let fix = match (digits(rest), thousands) {
            (true, true) => format!("write {whole}{rest} or, for a decimal comma, {whole}.{rest}"),
            (true, false) => format!("write {whole}.{rest}, with a decimal point"),
            (false, true) => format!("write {}", typed.replace(',', "_")),
            (false, false) => return None,
        };
        return Some(("a number cannot hold a comma", fix));
    }
    let what = "a decimal point needs a digit on each side";
    match typed.split_once('.')? {
        ("", fraction) if digits(fraction) => Some((what, format!("write 0.{fraction}"))),
        (whole, "") if digits(whole) => Some((what, format!("write {whole}.0"))),
        _ => None,
    }
}
