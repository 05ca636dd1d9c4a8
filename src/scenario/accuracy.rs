//! Hints for a sensitivity or a specificity. Tests are described by their errors, and their makers
//! quote the opposite.

use super::decimal::Decimal;
use super::keys::{Key, Section, TablePath};
use super::node::Node;
use super::spelling::is_slip;

/// The longest list of accuracies that a hint converts.
const MOST_CONVERTED: usize = 12;

pub(super) struct Accuracy {
    word: &'static str,
    /// That of the chance of a wrong result.
    pub key: Key,
}

impl Accuracy {
    /// `Some` if the dotted `path` ends in one.
    pub fn at(path: &str) -> Option<Self> {
        let (section, leaf) = path.rsplit_once('.').unwrap_or(("", path));
        let word = ["sensitivity", "specificity"].into_iter().find(|word| is_slip(leaf, word))?;
        let section = TablePath::parse(section).map_or(section, |path| path.section.name());
        let key = match (word, section == Section::Assays.name()) {
            ("sensitivity", true) => Key::AssayFalseNegative,
            ("sensitivity", false) => Key::FalseNegative,
            (_, true) => Key::AssayFalsePositive,
            (_, false) => Key::FalsePositive,
        };
        Some(Self { word, key })
    }

    pub fn advice(&self) -> String {
        format!("give `{}`, which is 1 - {}", self.key.name(), self.word)
    }

    /// For one value, or a list of them.
    pub fn hint(&self, node: Node) -> String {
        let value = match node.items() {
            Some(items) => error_rates(items),
            None => error_rate(node),
        };
        self.with_example(value)
    }

    /// The highest accuracy is the lowest error, so the ends change places.
    pub fn hint_for_range(&self, node: Node) -> String {
        self.with_example(error_rates(node.items_or_self().into_iter().rev()))
    }

    fn with_example(&self, value: Option<String>) -> String {
        let example = value.map(|value| format!(": {} = {value}", self.key.leaf()));
        self.advice() + &example.unwrap_or_default()
    }
}

fn error_rates<'a>(accuracies: impl Iterator<Item = Node<'a>>) -> Option<String> {
    let errors: Vec<_> = accuracies.map(error_rate).collect::<Option<_>>()?;
    (errors.len() <= MOST_CONVERTED).then(|| format!("[{}]", errors.join(", ")))
}

/// 1 minus an accuracy, which may be a share or a percentage.
fn error_rate(accuracy: Node) -> Option<String> {
    let number = accuracy.any_number("").ok().filter(|number| (0.0..=100.0).contains(number))?;
    let share = if number > 1.0 { Decimal::of(number).percent() } else { Decimal::of(number) };
    Some(share.complement()?.to_string())
}
