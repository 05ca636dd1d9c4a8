//! The usual words for results and events.
//!
//! Every function here takes text that is [`normalized`](super::cells::normalized).

use super::entry::Finding;
use crate::input::number;

/// Each finding with its words. Results come first, which [`meaning_of_phrase`] relies on.
const USUAL_WORDS: [(Finding, &[&str]); 10] = [
    (
        Finding::Positive,
        &[
            "positive", "pos", "+", "+ve", "1", "1.0", "true", "t", "yes", "y", "detected",
            "reactive", "present", "isolated", "growth",
        ],
    ),
    (
        Finding::Negative,
        &[
            "negative",
            "neg",
            "-",
            "−",
            "–",
            "-ve",
            "0",
            "0.0",
            "false",
            "f",
            "no",
            "n",
            "not detected",
            "undetected",
            "nonreactive",
            "non reactive",
            "non-reactive",
            "absent",
            "not isolated",
            "no growth",
        ],
    ),
    (Finding::Pending, &["", "pending", "awaited", "awaiting", "in progress", "to follow"]),
    (
        Finding::Void,
        &[
            "void",
            "inconclusive",
            "invalid",
            "indeterminate",
            "equivocal",
            "rejected",
            "cancelled",
            "canceled",
            "insufficient",
            "not done",
            "not tested",
            "not processed",
            "unsuitable",
            "leaked",
            "no result",
            "not received",
        ],
    ),
    (
        Finding::Declined,
        &["refused", "refusal", "declined", "not collected", "not taken", "no sample"],
    ),
    (Finding::Arrived, &["arrived", "admitted", "readmitted", "arrival", "admission"]),
    (Finding::Left, &["left", "discharged", "discharge", "died", "deceased"]),
    (Finding::Symptoms, &["symptoms", "symptomatic"]),
    (Finding::IsolationStarted, &["isolation started", "isolation start"]),
    (Finding::IsolationEnded, &["isolation ended", "isolation end", "isolation stopped"]),
];

/// Words that add nothing to a phrase such as "insufficient sample".
const FILLER_WORDS: [&str; 22] = [
    "a",
    "by",
    "collection",
    "for",
    "is",
    "lab",
    "laboratory",
    "material",
    "patient",
    "pt",
    "quantity",
    "repeat",
    "resident",
    "result",
    "results",
    "sample",
    "specimen",
    "swab",
    "test",
    "testing",
    "the",
    "was",
];

/// What a cell means if the scenario does not say.
pub(super) fn usual_meaning(cell: &str) -> Option<Finding> {
    for (finding, words) in USUAL_WORDS {
        if words.contains(&cell) {
            return Some(finding);
        }
    }

    // `none` could be a missing value or a negative result, so it stays unknown.
    if number::is_missing(cell) && cell != "none" {
        return Some(Finding::Void);
    }
    meaning_of_phrase(cell)
}

/// The meaning of a phrase that says why there is no result, such as "awaiting result" or
/// "insufficient sample". `None` for any other, and for one that has a word for a result too.
fn meaning_of_phrase(phrase: &str) -> Option<Finding> {
    /// Shorter words, such as `no` and `1`, say nothing within a phrase.
    const MIN_WORD_BYTES: usize = 3;

    let padded = format!(" {} ", phrase.replace(|c: char| !c.is_alphanumeric(), " "));
    let is_in_phrase =
        |word: &&str| word.len() >= MIN_WORD_BYTES && padded.contains(&format!(" {word} "));

    let &(finding, _) = USUAL_WORDS.iter().find(|(_, words)| words.iter().any(is_in_phrase))?;
    finding.lacks_result().then_some(finding)
}

/// Whether a phrase whose usual meaning is no result says more than that, as "MRSA, typing to
/// follow" does.
pub(super) fn says_more_than_no_result(phrase: &str) -> bool {
    if number::is_missing(phrase) {
        return false;
    }

    let no_result_words: Vec<_> = USUAL_WORDS
        .iter()
        .filter(|(finding, _)| finding.lacks_result())
        .flat_map(|(_, expressions)| *expressions)
        .flat_map(|expression| expression.split(' '))
        .collect();
    phrase
        .split(|c: char| !c.is_alphanumeric())
        .any(|word| !no_result_words.contains(&word) && !FILLER_WORDS.contains(&word))
}

/// Whether a cell can hardly be anything but a test's result. `yes` and `1` can.
pub(super) fn is_surely_result(cell: &str) -> bool {
    ["positive", "pos", "+ve", "detected", "negative", "neg", "-ve", "not detected", "no growth"]
        .contains(&cell)
}

/// Whether a cell is an event that epilag does not read, and so surely not a result.
pub(super) fn is_unsupported_event(cell: &str) -> bool {
    ["isolation", "transfer"].iter().any(|start| cell.starts_with(start))
}

/// Whether a cell answers a question, which may be "infected?" or "clear?".
pub(super) fn is_yes_or_no(cell: &str) -> bool {
    ["yes", "y", "true", "t", "no", "n", "false", "f"].contains(&cell)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_lists_every_word() {
        let manual = include_str!("../../../docs/records.md");
        let words = USUAL_WORDS.iter().flat_map(|(_, words)| *words).chain(&number::MISSING);
        for word in words.filter(|word| !word.is_empty()) {
            assert!(manual.to_lowercase().contains(&format!("`{word}`")), "{word}");
        }
    }
}
