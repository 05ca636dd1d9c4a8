//! What the cell of a result means: by the scenario's lists, by the usual words, or by a threshold.

use super::cells::{CellValue, normalized};
use super::entry::Finding;
use super::words;
use crate::input::number::{self, Decimal, Reading};
use std::ops::RangeInclusive;

/// A number is positive if it is strictly within those of these limits that are given.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Thresholds {
    pub above: Option<f64>,
    pub below: Option<f64>,
}

impl Thresholds {
    fn finding(self, value: f64) -> Finding {
        let is_above = self.above.is_none_or(|threshold| value > threshold);
        let is_below = self.below.is_none_or(|threshold| value < threshold);
        if is_above && is_below { Finding::Positive } else { Finding::Negative }
    }

    /// The finding of every value in the range, or `None` if they differ.
    fn finding_throughout(self, values: RangeInclusive<f64>) -> Option<Finding> {
        let (low, high) = values.into_inner();
        let is_inside = |threshold: f64| low < threshold && threshold < high;
        if self.above.is_some_and(is_inside) || self.below.is_some_and(is_inside) {
            return None;
        }

        let finding = self.finding(low);
        (finding == self.finding(high)).then_some(finding)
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

impl WordLists {
    /// Whether the scenario says anything about what is positive or negative.
    fn defines_results(&self) -> bool {
        self.positive.is_some() || self.negative.is_some() || self.thresholds.is_some()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct CellMeaning {
    pub finding: Finding,
    pub source: MeaningSource,
}

/// Why a cell has its meaning. These are tried in this order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum MeaningSource {
    /// It is on one of the scenario's lists.
    Listed,
    /// It is a usual word or phrase.
    Usual,
    /// It is a number, and the scenario has [`Thresholds`].
    Threshold,
    /// Only the opposite result has a list, and the cell is not on it.
    Unlisted,
}

/// A cell on one of the scenario's lists.
struct ListedCell {
    value: CellValue,
    finding: Finding,
}

pub(super) struct Vocabulary<'a> {
    pub lists: &'a WordLists,
    /// The decimal sign, if the scenario gives it.
    decimal: Option<Decimal>,
    listed: Vec<ListedCell>,
    /// Whether the lists make "yes" negative or "no" positive, as a column headed "clear" would.
    reverses_answers: bool,
}

impl<'a> Vocabulary<'a> {
    /// The error is a cell that two lists have.
    pub fn new(lists: &'a WordLists, decimal: Option<Decimal>) -> Result<Self, &'a str> {
        let mut vocabulary = Self { lists, decimal, listed: Vec::new(), reverses_answers: false };
        vocabulary.add_list(lists.positive.as_deref(), Finding::Positive)?;
        vocabulary.add_list(lists.negative.as_deref(), Finding::Negative)?;
        vocabulary.add_list(lists.void.as_deref(), Finding::Void)?;
        vocabulary.add_list(lists.declined.as_deref(), Finding::Declined)?;
        Ok(vocabulary)
    }

    fn add_list(&mut self, list: Option<&'a [String]>, finding: Finding) -> Result<(), &'a str> {
        for cell in list.unwrap_or_default() {
            if self.listed_meaning(cell).is_some_and(|earlier| earlier != finding) {
                return Err(cell);
            }
            self.listed.push(ListedCell { value: CellValue::new(cell), finding });

            let word = normalized(cell);
            let is_answer = finding.is_result() && words::is_yes_or_no(&word);
            if is_answer && words::usual_meaning(&word) != Some(finding) {
                self.reverses_answers = true;
            }
        }
        Ok(())
    }

    /// `None` for a cell that is not known.
    pub fn meaning(&self, cell: &str) -> Option<CellMeaning> {
        if let Some(finding) = self.listed_meaning(cell) {
            return Some(CellMeaning { finding, source: MeaningSource::Listed });
        }
        if let Some(finding) = self.usual_meaning(cell) {
            return Some(CellMeaning { finding, source: MeaningSource::Usual });
        }
        if let Some(finding) = self.threshold_meaning(cell) {
            return Some(CellMeaning { finding, source: MeaningSource::Threshold });
        }
        let finding = self.unlisted_meaning(cell)?;
        Some(CellMeaning { finding, source: MeaningSource::Unlisted })
    }

    pub fn finding(&self, cell: &str) -> Option<Finding> {
        self.meaning(cell).map(|meaning| meaning.finding)
    }

    pub fn listed_meaning(&self, cell: &str) -> Option<Finding> {
        let value = CellValue::new(cell);
        self.listed.iter().find(|listed| listed.value == value).map(|listed| listed.finding)
    }

    /// The usual meaning, unless the scenario's lists suggest that the file does not follow it.
    fn usual_meaning(&self, cell: &str) -> Option<Finding> {
        let word = normalized(cell);
        // A file's own codes often have 1 for a negative.
        let is_code = self.lists.defines_results() && number::is_number(&word);
        let is_reversed = self.reverses_answers && words::is_yes_or_no(&word);
        if is_code || is_reversed { None } else { words::usual_meaning(&word) }
    }

    /// The meaning of a number, or of a bound such as `>40` whose values all mean the same.
    fn threshold_meaning(&self, cell: &str) -> Option<Finding> {
        let thresholds = self.lists.thresholds?;
        let digits = cell.trim_start_matches(['<', '>', '=', '≤', '≥', ' ']);
        let comparison = cell[..cell.len() - digits.len()].trim_end();

        let value = self.read_measurement(digits, thresholds)?;
        let possible_values = match comparison {
            "" | "=" => value..=value,
            ">" => value.next_up()..=f64::INFINITY,
            ">=" | "≥" => value..=f64::INFINITY,
            "<" => 0.0..=value.next_down(),
            "<=" | "≤" => 0.0..=value,
            _ => return None,
        };
        thresholds.finding_throughout(possible_values)
    }

    /// Reads a number. With no decimal sign given, `1.234` has a decimal point, and `1,234` is read
    /// only if both of its values have the same finding.
    fn read_measurement(&self, digits: &str, thresholds: Thresholds) -> Option<f64> {
        match number::read(digits)? {
            Reading::Same(value) | Reading::Only(_, value) => Some(value),
            Reading::Either { point, comma } => match self.decimal {
                Some(Decimal::Comma) => Some(comma),
                Some(Decimal::Point) => Some(point),
                None if digits.contains('.') => Some(point),
                None => (thresholds.finding(point) == thresholds.finding(comma)).then_some(point),
            },
        }
    }

    /// If only one result has a list, any other cell is the opposite result.
    fn unlisted_meaning(&self, cell: &str) -> Option<Finding> {
        let is_formula_error = cell == number::UNCALCULATED || number::is_failed_formula(cell);
        let is_event = words::is_unsupported_event(&normalized(cell));
        if is_formula_error || is_event || self.lists.thresholds.is_some() {
            return None;
        }

        match (&self.lists.positive, &self.lists.negative) {
            (Some(_), None) => Some(Finding::Negative),
            (None, Some(_)) => Some(Finding::Positive),
            _ => None,
        }
    }
}
