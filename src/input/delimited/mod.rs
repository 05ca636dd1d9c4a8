//! Lines of text as rows of cells.
//!
//! The csv crate cannot serve here: it does not split at runs of spaces, accepts an unclosed quote
//! without an error, and miscounts lines.

mod rows;
mod sniff;
mod splitter;

pub(super) use rows::DelimitedRows;
