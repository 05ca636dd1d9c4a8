//! Parses one `--set KEY=VALUE`.

use super::fault::{Fault, Location};
use super::keys::Key;
use super::node::Node;
use super::slips::ErrorSite;
use super::syntax;
use toml::Spanned;
use toml::de::{DeArray, DeValue, Error};

/// What the text of an argument begins with, so that a message shows it as it was typed.
pub(super) const SET: &str = "--set ";

pub(super) struct Argument<'a> {
    /// Dotted, without quotes or `sweep.`.
    pub key: String,
    /// Of the key.
    pub location: Location,
    /// Whether the key began with `sweep.`.
    pub sweeps: bool,
    text: &'a str,
    value: Spanned<DeValue<'a>>,
    /// Where in `text` the value begins.
    offset: usize,
}

impl<'a> Argument<'a> {
    /// `text` begins with [`SET`], and is the text with this `index`.
    pub fn parse(text: &'a str, index: usize) -> Result<Self, Fault> {
        let halves = text[SET.len()..].split_once('=');
        let Some((typed_key, value)) = halves.filter(|(_, value)| !value.trim().is_empty()) else {
            return Err(Fault::new("--set takes KEY=VALUE")
                .at(Location::new(index, SET.len()..text.len()))
                .help("write, for example, --set policy.budget=20"));
        };
        let location = Location::new(index, SET.len()..SET.len() + typed_key.len());

        let unquoted = typed_key.trim().replace(['"', '\''], "");
        let swept_key = unquoted.strip_prefix("sweep.");
        let key = swept_key.unwrap_or(&unquoted);

        let offset = text.len() - value.trim_start().len();
        let value = parse_value(Key::find_in_any_table(key), value.trim())
            .map_err(|error| not_toml(&error, text, index, offset))?;
        Ok(Self { key: key.into(), location, sweeps: swept_key.is_some(), text, value, offset })
    }

    /// The value.
    pub fn node(&self) -> Node<'_> {
        Node::new(&self.value, self.text, self.location.text, self.offset)
    }
}

/// TOML, or else bare text. It fails only if the value was plainly meant as TOML.
fn parse_value(key: Option<Key>, value: &str) -> Result<Spanned<DeValue<'_>>, Error> {
    let takes_text = key.is_some_and(|key| key.kind().is_text());
    match DeValue::parse(value) {
        Ok(parsed) if !takes_text || value.starts_with(['"', '\'', '[']) => Ok(parsed),
        Err(_) if let Some(words) = bare_list(value) => Ok(words),
        Err(error) if value.starts_with(['"', '\'', '[', '{', '“', '‘']) => Err(error),
        _ => Ok(Spanned::new(0..value.len(), DeValue::String(value.into()))),
    }
}

/// Explains why the value at `offset` in the argument `text` did not parse.
fn not_toml(error: &Error, text: &str, index: usize, offset: usize) -> Fault {
    let at = text.floor_char_boundary(offset + error.span().map_or(0, |span| span.start));
    let site = ErrorSite { text, index, line: 0..text.len(), at };
    let fault = match site.known_slip() {
        Some(fault) => fault,
        None => syntax::unexplained(error, index, offset).help("the value must be TOML"),
    };
    fault.note("a shell keeps quotes only if the argument is in other quotes")
}

/// `[optimal, uniform]`, which is what a shell leaves of a list of quoted words.
fn bare_list(list: &str) -> Option<Spanned<DeValue<'_>>> {
    let inside = list.strip_prefix('[')?.strip_suffix(']')?;
    let mut words = DeArray::new();
    let mut item_start = "[".len();
    for item in inside.split(',') {
        let word = item.trim();
        if !word.starts_with(char::is_alphabetic) || word.contains(['"', '\'', '[', ']']) {
            return None;
        }
        let start = item_start + item.len() - item.trim_start().len();
        words.push(Spanned::new(start..start + word.len(), DeValue::String(word.into())));
        item_start += item.len() + ",".len();
    }
    Some(Spanned::new(0..list.len(), DeValue::Array(words)))
}
