//! Slips of the keyboard in the names of keys.

use crate::text::brief;

/// Whether `typed` is a slip of the keyboard for `known`, and not another word.
pub(super) fn is_slip(typed: &str, known: &str) -> bool {
    let typed = brief(typed).to_lowercase().replace(['-', ' '], "_");
    let starts_alike = typed.get(..3) == known.get(..3);
    let allowed_edits = match known.len() {
        ..=3 => 0,
        7.. if starts_alike => 2,
        _ => 1,
    };
    strsim::damerau_levenshtein(&typed, known) <= allowed_edits
}
