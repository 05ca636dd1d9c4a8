//! The table of keys. Checks, defaults, suggestions, the JSON Schema, the words in results and the
//! fingerprint of saved work all come from it.

pub(super) mod bounds;
mod lookup;
mod section;
mod spec;
mod table;
mod value_kind;

pub(super) use section::{Section, TableExample, TablePath};
pub(crate) use spec::{Phrase, Unit, Version};
pub(crate) use table::Key;
pub(super) use value_kind::{ValueKind, most_columns};
