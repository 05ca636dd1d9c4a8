//! The slips that people often make in TOML, each with its fix.

use super::decimal::Decimal;
use super::fault::{Fault, Location};
use crate::text::brief;
use std::ops::Range;

const CURLY_QUOTES: [char; 8] = ['“', '”', '„', '‘', '’', '‚', '«', '»'];
const DASHES: [char; 3] = ['−', '–', '—'];

/// How many characters after an error are searched for one that only looks plain.
const LOOKALIKE_REACH: usize = 12;
/// How many words of a key with spaces its fix shows.
const MOST_WORDS: usize = 9;
/// A longer text is not taken for a mistyped number.
const LONGEST_NUMBER: usize = 40;

/// Where the parser stopped. Positions are bytes of `text`.
pub(super) struct ErrorSite<'a> {
    pub text: &'a str,
    /// Which of the texts it is, as in a [`Location`].
    pub index: usize,
    pub line: Range<usize>,
    pub at: usize,
}

impl ErrorSite<'_> {
    /// Explains the error, if it is a common one.
    pub fn known_slip(&self) -> Option<Fault> {
        let Code { code, curly_quote } = Code::of(&self.text[self.line.clone()]);
        let is_in_comment = self.at > self.line.start + code.len();
        if is_in_comment {
            return None;
        }

        if let Some((offset, quote)) = curly_quote {
            let start = self.line.start + offset;
            let straight = brief(code.trim()).replace(CURLY_QUOTES, "\"");
            let fault = self.fault("curly quotes are not TOML", start..start + quote.len_utf8());
            return Some(fault.help(format!("use straight quotes: {straight}")));
        }
        if let Some(fault) = self.lookalike() {
            return Some(fault);
        }
        let is_in_quotes = self.before().matches('"').count() % 2 == 1;
        if is_in_quotes {
            return self.slip_in_quotes();
        }
        self.slip_in_number().or_else(|| self.slip_in_assignment(code))
    }

    /// The line up to the error.
    fn before(&self) -> &str {
        &self.text[self.line.start..self.at]
    }

    /// The line from the error on.
    fn after(&self) -> &str {
        &self.text[self.at..self.line.end]
    }

    fn fault(&self, message: &str, span: Range<usize>) -> Fault {
        Fault::new(message).at(Location::new(self.index, span))
    }

    /// A dash or a space that a word processor has put in place of the plain one.
    fn lookalike(&self) -> Option<Fault> {
        let mut nearby = self.after().char_indices().take(LOOKALIKE_REACH);
        let (offset, odd) = nearby.find(|&(_, c)| DASHES.contains(&c) || is_odd_space(c))?;

        let plain = if DASHES.contains(&odd) { "a hyphen" } else { "a space" };
        let message = format!("the character U+{:04X} only looks like {plain}", u32::from(odd));
        let start = self.at + offset;
        let fault = self.fault(&message, start..start + odd.len_utf8());
        Some(fault.help(format!("delete it, and type {plain}")))
    }

    fn slip_in_quotes(&self) -> Option<Fault> {
        let open = self.line.start + self.before().rfind('"')?;
        let inside = self.text[open + 1..self.line.end].split('"').next()?;
        let with_quotes = open..(open + inside.len() + 2).min(self.line.end);

        if inside.contains('\\') {
            Some(backslashes(inside, Location::new(self.index, with_quotes)))
        } else if self.after().contains('"') {
            None
        } else {
            Some(self.fault("this text has no closing quote", with_quotes).help("end it with \""))
        }
    }

    fn slip_in_number(&self) -> Option<Fault> {
        // In `{ total = 6,5 }` the parser stops only at what follows the number.
        let end_of_previous = self.line.start + self.before().trim_end().len();
        [self.at, end_of_previous].into_iter().find_map(|at| {
            let span = number_around(self.text, at);
            let slip = NumberSlip::find(&self.text[span.clone()])?;
            Some(self.fault(slip.problem, span).help(slip.fix))
        })
    }

    /// `code` is the line without its comment.
    fn slip_in_assignment(&self, code: &str) -> Option<Fault> {
        let Some((key, value)) = code.split_once('=') else { return self.colon_for_equals(code) };
        let key_span = self.line.start..self.line.start + key.trim_end().len();

        let is_in_key = self.at <= self.line.start + key.len();
        if is_in_key {
            self.space_in_key(key, key_span)
        } else if value.trim().is_empty() {
            let fault = self.fault("this key has no value", key_span);
            Some(fault.help("give it one, or delete the line"))
        } else {
            self.bare_word()
        }
    }

    fn colon_for_equals(&self, code: &str) -> Option<Fault> {
        let (key, value) = code.split_once(':')?;
        let colon = self.line.start + key.len();
        let fix = format!("write {} = {}", brief(key.trim()), brief(value.trim()));
        Some(self.fault("a key and its value are joined by `=`", colon..colon + 1).help(fix))
    }

    fn space_in_key(&self, key: &str, span: Range<usize>) -> Option<Fault> {
        let words: Vec<_> = key.split_whitespace().take(MOST_WORDS).collect();
        let is_plain = |word: &&str| word.chars().all(|c| c.is_alphanumeric() || c == '_');
        if words.len() < 2 || !words.iter().all(is_plain) {
            return None;
        }
        let fix = format!("write {}", brief(&words.join("_")));
        Some(self.fault("a key cannot hold a space", span).help(fix))
    }

    /// A value that lacks its quotes.
    fn bare_word(&self) -> Option<Fault> {
        let word = self.after().split([',', ']', '}', '#']).next()?.trim_end();
        let begins_value = self.before().trim_end().ends_with(['=', '[', ',']);
        let is_word = word.starts_with(char::is_alphabetic) && !word.contains(['=', '"', '\'']);
        if !begins_value || !is_word {
            return None;
        }

        let fix = match word.to_ascii_lowercase().as_str() {
            "yes" | "on" | "true" => "write true".into(),
            "no" | "off" | "false" => "write false".into(),
            _ => format!("write \"{}\"", brief(word).replace('\\', "/")),
        };
        let span = self.at..self.at + word.len();
        Some(self.fault("a bare word is not a TOML value", span).help(fix))
    }
}

/// A line up to its comment.
struct Code<'a> {
    code: &'a str,
    /// The first curly quote that is not part of a quoted text, with its offset.
    curly_quote: Option<(usize, char)>,
}

impl<'a> Code<'a> {
    fn of(line: &'a str) -> Self {
        let mut open_quote = None;
        let mut curly_quote = None;
        for (at, c) in line.char_indices() {
            match open_quote {
                None if c == '#' => return Self { code: &line[..at], curly_quote },
                None if c == '"' || c == '\'' => open_quote = Some(c),
                None if CURLY_QUOTES.contains(&c) => curly_quote = curly_quote.or(Some((at, c))),
                Some(quote) if c == quote => open_quote = None,
                _ => {}
            }
        }
        // A text that never ends may have been closed with a curly quote.
        if curly_quote.is_none() && open_quote.is_some() {
            curly_quote = line.char_indices().rfind(|(_, c)| CURLY_QUOTES.contains(c));
        }
        Self { code: line, curly_quote }
    }
}

/// A space that is not ASCII, or that has no width.
fn is_odd_space(c: char) -> bool {
    matches!(c, '\u{200b}' | '\u{feff}') || (c.is_whitespace() && !c.is_ascii())
}

/// The digits and marks on both sides of byte `at`, without a comma that only ends them.
fn number_around(text: &str, at: usize) -> Range<usize> {
    let is_part = |c: char| c.is_ascii_digit() || ".,%/".contains(c);
    let start = text[..at].trim_end_matches(is_part).len();
    let rest = text[at..].trim_start_matches(is_part);
    let end = text.len() - rest.strip_prefix(" %").unwrap_or(rest).len();
    start..start + text[start..end].trim_end_matches(',').len()
}

/// For a Windows path typed between double quotes.
pub(super) fn backslashes(typed: &str, location: Location) -> Fault {
    let typed = brief(typed).replace("\\\\", "\\");
    let forward = typed.replace('\\', "/");
    Fault::new("between double quotes, a backslash begins an escape such as \\n")
        .at(location)
        .help(format!("use forward slashes, \"{forward}\", or single quotes, '{typed}'"))
}

/// What is wrong with a number written the everyday way, and how to write it.
pub(super) struct NumberSlip {
    problem: &'static str,
    pub fix: String,
}

impl NumberSlip {
    pub fn find(typed: &str) -> Option<Self> {
        if typed.len() > LONGEST_NUMBER {
            None
        } else if let Some(percent) = typed.strip_suffix('%') {
            Self::per_cent(percent)
        } else if let Some((numerator, denominator)) = typed.split_once('/') {
            Self::fraction(numerator, denominator)
        } else if let Some((whole, rest)) = typed.split_once(',')
            && is_digits(whole)
        {
            Self::comma(whole, rest)
        } else {
            Self::bare_point(typed)
        }
    }

    /// "5%".
    fn per_cent(percent: &str) -> Option<Self> {
        let share = Decimal::of(everyday_number(percent)?).percent();
        Some(Self {
            problem: "a number cannot have a per cent sign",
            fix: format!("write {share}"),
        })
    }

    /// "1/14".
    fn fraction(numerator: &str, denominator: &str) -> Option<Self> {
        let quotient = everyday_number(numerator)? / everyday_number(denominator)?;
        // Six digits. A quotient that is not finite does not read back.
        let rounded = Decimal::of(everyday_number(&format!("{quotient:.5e}"))?);
        Some(Self { problem: "a number cannot be a fraction", fix: format!("write {rounded}") })
    }

    /// "0,5" or "10,000", cut at the first comma.
    fn comma(whole: &str, rest: &str) -> Option<Self> {
        let could_be_decimal = is_digits(rest);
        let could_be_thousands =
            whole != "0" && rest.split(',').all(|part| part.len() == 3 && is_digits(part));
        let fix = match (could_be_decimal, could_be_thousands) {
            (true, true) => format!("write {whole}{rest} or, for a decimal comma, {whole}.{rest}"),
            (true, false) => format!("write {whole}.{rest}, with a decimal point"),
            (false, true) => format!("write {whole}_{}", rest.replace(',', "_")),
            (false, false) => return None,
        };
        Some(Self { problem: "a number cannot hold a comma", fix })
    }

    /// ".5" or "5.".
    fn bare_point(typed: &str) -> Option<Self> {
        let fix = match typed.split_once('.')? {
            ("", fraction) if is_digits(fraction) => format!("write 0.{fraction}"),
            (whole, "") if is_digits(whole) => format!("write {whole}.0"),
            _ => return None,
        };
        Some(Self { problem: "a decimal point needs a digit on each side", fix })
    }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// A finite number, which may have a decimal comma.
fn everyday_number(text: &str) -> Option<f64> {
    text.trim().replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite())
}
