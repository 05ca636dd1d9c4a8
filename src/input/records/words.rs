//! The usual words for results and events.

use crate::input::number;

/// What a row tells of a person. At one instant, they are taken in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Finding {
    Arrived,
    Symptoms,
    Negative,
    Positive,
    /// No result yet.
    Pending,
    /// No result ever.
    Void,
    /// The person gave no sample.
    Declined,
    Left,
}

const USUAL: [(Finding, &[&str]); 8] = [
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
];

/// A cell in lower case, with single spaces between its words.
pub(super) fn plain(cell: &str) -> String {
    cell.to_lowercase()
        .split(|c: char| c.is_whitespace() || c == '_')
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
}

/// The usual meaning of a [`plain`] cell.
pub(super) fn usual(word: &str) -> Option<Finding> {
    let listed = USUAL.iter().find(|(_, words)| words.contains(&word)).map(|&(finding, _)| finding);
    let missing = || (number::is_missing(word) && word != "none").then_some(Finding::Void);
    listed.or_else(missing).or_else(|| excuse(word))
}

/// A phrase such as "awaiting result" or "insufficient sample", unless it gives a result too.
fn excuse(phrase: &str) -> Option<Finding> {
    let padded = format!(" {} ", phrase.replace(|c: char| !c.is_alphanumeric(), " "));
    let has = |word: &&str| word.len() > 2 && padded.contains(&format!(" {word} "));
    // Results come first in the list.
    let &(finding, _) = USUAL.iter().find(|(_, words)| words.iter().any(has))?;
    finding.lacks_result().then_some(finding)
}

/// Whether a phrase that [`usual`] takes for no result says more than that, as "MRSA, typing to
/// follow" does.
pub(super) fn says_more(phrase: &str) -> bool {
    const FILLERS: [&str; 22] = [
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
    let excuses = USUAL.iter().filter(|(finding, _)| finding.lacks_result());
    let parts: Vec<_> =
        excuses.flat_map(|(_, words)| *words).flat_map(|word| word.split(' ')).collect();
    let mut words = phrase.split(|c: char| !c.is_alphanumeric());
    !number::is_missing(phrase)
        && words.any(|word| !parts.contains(&word) && !FILLERS.contains(&word))
}

/// Whether a [`plain`] cell can hardly be anything but a test's result, as `yes` and `1` can.
pub(super) fn is_surely_result(word: &str) -> bool {
    ["positive", "pos", "+ve", "detected", "negative", "neg", "-ve", "not detected", "no growth"]
        .contains(&word)
}

/// Whether a [`plain`] cell is an event that is not read, and so surely no result.
pub(super) fn is_other_event(word: &str) -> bool {
    ["isolation", "transfer"].iter().any(|start| word.starts_with(start))
}

/// Whether a [`plain`] cell answers a question, which may be "infected?" or "clear?".
pub(super) fn is_yes_or_no(word: &str) -> bool {
    ["yes", "y", "true", "t", "no", "n", "false", "f"].contains(&word)
}

impl Finding {
    /// Whether a result is positive.
    pub fn result(self) -> Option<bool> {
        matches!(self, Self::Negative | Self::Positive).then_some(self == Self::Positive)
    }

    /// Whether a sample was due, and has no result.
    pub fn lacks_result(self) -> bool {
        matches!(self, Self::Pending | Self::Void | Self::Declined)
    }

    pub fn is_move(self) -> bool {
        matches!(self, Self::Arrived | Self::Left)
    }

    /// Whether the row is about no sample.
    pub fn is_event(self) -> bool {
        self.is_move() || self == Self::Symptoms
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_lists_every_word() {
        let manual = include_str!("../../../docs/records.md");
        let words = USUAL.iter().flat_map(|(_, words)| *words).chain(&number::MISSING);
        for word in words.filter(|word| !word.is_empty()) {
            assert!(manual.to_lowercase().contains(&format!("`{word}`")), "{word}");
        }
    }
}
