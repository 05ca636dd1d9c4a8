//! What a caller tells the table reader.

use crate::input::number::Decimal;
use crate::input::sample::NameCounter;
use std::path::Path;

/// The scenario's keys that settle what a file leaves ambiguous.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct TableOptions {
    pub header: Option<bool>,
    pub decimal: Option<Decimal>,
    pub sheet: Option<String>,
}

/// Which table to read, and how.
pub(in crate::input) struct Request<'a> {
    pub path: &'a Path,
    /// The path as the scenario gives it.
    pub shown: &'a str,
    pub options: &'a TableOptions,
    /// The scenario's section that holds the options, for messages.
    pub section: &'static str,
    /// Recognises the header, and so helps to find the separator and the sheet too.
    pub known_names: NameCounter<'a>,
}
