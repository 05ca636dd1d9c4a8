//! What the cell of a result says.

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
    Left,
}

const USUAL: [(Finding, &[&str]); 7] = [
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
        ],
    ),
    (Finding::Arrived, &["arrived", "admitted", "arrival", "admission"]),
    (Finding::Left, &["left", "discharged", "discharge", "died"]),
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
    matches!(finding, Finding::Pending | Finding::Void).then_some(finding)
}

impl Finding {
    /// Whether a result is positive.
    pub fn result(self) -> Option<bool> {
        matches!(self, Self::Negative | Self::Positive).then_some(self == Self::Positive)
    }
}
