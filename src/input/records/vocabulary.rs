//! What the cell of a result says: by the scenario's lists, by the usual words, or by its size.

use super::words::{self, Finding};
use crate::input::number::{self, Decimal, Reading};

/// A number is positive if it is within both.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Thresholds {
    pub above: Option<f64>,
    pub below: Option<f64>,
}

impl Thresholds {
    fn finding(self, value: f64) -> Finding {
        let is_above = self.above.is_none_or(|least| value > least);
        let is_below = self.below.is_none_or(|most| value < most);
        if is_above && is_below { Finding::Positive } else { Finding::Negative }
    }
}

/// What the scenario says that the cells mean.
#[derive(Clone, Debug, Default)]
pub(crate) struct WordLists {
    pub positive: Option<Vec<String>>,
    pub negative: Option<Vec<String>>,
    pub void: Option<Vec<String>>,
    pub declined: Option<Vec<String>>,
    pub thresholds: Option<Thresholds>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Meaning {
    pub finding: Finding,
    pub ground: Ground,
}

/// Why a cell has its meaning.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Ground {
    Listed,
    Usual,
    Threshold,
    /// Only the other result has a list, and the cell is not on it.
    Unlisted,
}

/// A cell that the scenario gives, which matches in any letter case, and as `40` matches `40.0`.
#[derive(PartialEq)]
pub(super) enum Token {
    Number(f64),
    Word(String),
}

impl Token {
    pub fn new(cell: &str) -> Self {
        match number::read(cell) {
            Some(Reading::Same(value) | Reading::Only(_, value)) => Self::Number(value),
            _ => Self::Word(words::plain(cell)),
        }
    }
}

pub(super) struct Vocabulary<'a> {
    pub lists: &'a WordLists,
    decimal: Option<Decimal>,
    listed: Vec<(Token, Finding)>,
    /// Whether the lists make "yes" negative or "no" positive, as a column headed "clear" would.
    reverses_answers: bool,
}

impl<'a> Vocabulary<'a> {
    /// The error is a cell that two lists have.
    pub fn new(lists: &'a WordLists, decimal: Option<Decimal>) -> Result<Self, &'a str> {
        let mut listed: Vec<(Token, Finding)> = Vec::new();
        let mut reverses_answers = false;
        for (list, finding) in [
            (&lists.positive, Finding::Positive),
            (&lists.negative, Finding::Negative),
            (&lists.void, Finding::Void),
            (&lists.declined, Finding::Declined),
        ] {
            for cell in list.iter().flatten() {
                let token = Token::new(cell);
                if listed.iter().any(|(known, other)| *known == token && *other != finding) {
                    return Err(cell);
                }
                listed.push((token, finding));
                let word = words::plain(cell);
                let is_answer = finding.result().is_some() && words::is_yes_or_no(&word);
                reverses_answers |= is_answer && words::usual(&word) != Some(finding);
            }
        }
        Ok(Self { lists, decimal, listed, reverses_answers })
    }

    /// `None` for a cell that is not known.
    pub fn meaning(&self, cell: &str) -> Option<Meaning> {
        let because = |ground| move |finding| Meaning { finding, ground };
        (self.listed(cell).map(because(Ground::Listed)))
            .or_else(|| self.usual(cell).map(because(Ground::Usual)))
            .or_else(|| self.measured(cell).map(because(Ground::Threshold)))
            .or_else(|| self.unlisted(cell).map(because(Ground::Unlisted)))
    }

    pub fn finding(&self, cell: &str) -> Option<Finding> {
        self.meaning(cell).map(|meaning| meaning.finding)
    }

    pub fn listed(&self, cell: &str) -> Option<Finding> {
        let token = Token::new(cell);
        self.listed.iter().find(|(known, _)| *known == token).map(|&(_, finding)| finding)
    }

    fn usual(&self, cell: &str) -> Option<Finding> {
        let WordLists { positive, negative, thresholds, .. } = self.lists;
        let has_own_results = positive.is_some() || negative.is_some() || thresholds.is_some();
        let word = words::plain(cell);
        // Codes often count from 1 for a negative.
        let is_code = has_own_results && number::is_number(&word);
        let is_reversed = self.reverses_answers && words::is_yes_or_no(&word);
        words::usual(&word).filter(|_| !is_code && !is_reversed)
    }

    /// A number, or a bound such as `>40` that leaves no doubt.
    fn measured(&self, cell: &str) -> Option<Finding> {
        let thresholds = self.lists.thresholds?;
        let digits = cell.trim_start_matches(['<', '>', '=', '≤', '≥', ' ']);
        let value = match (number::read(digits)?, self.decimal) {
            (Reading::Same(value) | Reading::Only(_, value), _) => value,
            (Reading::Either { comma, .. }, Some(Decimal::Comma)) => comma,
            (Reading::Either { point, .. }, Some(Decimal::Point)) => point,
            (Reading::Either { point, .. }, None) if digits.contains('.') => point,
            (Reading::Either { point, comma }, None) => {
                (thresholds.finding(point) == thresholds.finding(comma)).then_some(point)?
            }
        };
        let (low, high) = match cell[..cell.len() - digits.len()].trim_end() {
            "" | "=" => (value, value),
            ">" => (value.next_up(), f64::INFINITY),
            ">=" | "≥" => (value, f64::INFINITY),
            "<" => (0.0, value.next_down()),
            "<=" | "≤" => (0.0, value),
            _ => return None,
        };
        let spans = |threshold: f64| low < threshold && threshold < high;
        let is_clear = !thresholds.above.is_some_and(spans) && !thresholds.below.is_some_and(spans);
        let finding = thresholds.finding(low);
        (is_clear && finding == thresholds.finding(high)).then_some(finding)
    }

    fn unlisted(&self, cell: &str) -> Option<Finding> {
        let is_broken = cell == number::UNCALCULATED || number::is_failed_formula(cell);
        let is_event = words::is_other_event(&words::plain(cell));
        match (&self.lists.positive, &self.lists.negative) {
            _ if is_broken || is_event || self.lists.thresholds.is_some() => None,
            (Some(_), None) => Some(Finding::Negative),
            (None, Some(_)) => Some(Finding::Positive),
            _ => None,
        }
    }
}
