//! What the table says of one key.

use super::value_kind::ValueKind;
use crate::fit::Quantity;

/// A version of the program, in the order of release.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Version {
    V0_1,
    V0_2,
    V0_3,
}

impl Version {
    pub const CURRENT: Self = Self::V0_3;

    /// As `--version` prints it. Once a version is no longer current, its name is written out.
    pub fn name(self) -> &'static str {
        match self {
            Self::V0_1 => "0.1.0",
            Self::V0_2 => "0.2.0",
            Self::V0_3 => crate::VERSION,
        }
    }
}

/// The unit in which results state a key's values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    /// They state none.
    None,
    /// "days".
    Time,
    /// "a day".
    PerTime,
    /// "tests a week" if the budget counts tests, and none if it counts rates.
    Budget,
}

/// How a sentence gives one value of a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phrase {
    /// "number of people 20".
    WordsAndValue,
    /// "delay 2 days".
    WordsAndTime,
    /// "optimal".
    ValueAlone,
    /// Before a noun: "poisson tests".
    ValueBefore(&'static str),
}

/// One row of the table.
#[derive(Clone, Copy)]
pub(super) struct KeySpec {
    pub name: &'static str,
    pub since: Version,
    pub kind: ValueKind,
    pub default: Option<&'static str>,
    pub help: &'static str,
    pub words: Option<&'static str>,
    pub symbol: Option<&'static str>,
    pub unit: Unit,
    pub phrase: Phrase,
    pub quantity: Option<Quantity>,
    pub affects_numbers: bool,
    pub may_be_uncertain: bool,
    pub is_shared_by_all_points: bool,
}

/// Begins a row with the key's dotted name, the first version that had it, and what it takes.
pub(super) const fn key(name: &'static str, since: Version, kind: ValueKind) -> KeySpec {
    KeySpec {
        name,
        since,
        kind,
        default: None,
        help: "",
        words: None,
        symbol: None,
        unit: Unit::None,
        phrase: Phrase::WordsAndValue,
        quantity: None,
        affects_numbers: true,
        may_be_uncertain: false,
        is_shared_by_all_points: false,
    }
}

impl KeySpec {
    /// The default, as TOML.
    pub const fn default(self, toml: &'static str) -> Self {
        Self { default: Some(toml), ..self }
    }

    /// What an editor shows for the key, through the schema.
    pub const fn help(self, help: &'static str) -> Self {
        Self { help, ..self }
    }

    /// What a sentence or an axis calls the key, where the last part of its name will not do.
    pub const fn words(self, words: &'static str) -> Self {
        Self { words: Some(words), ..self }
    }

    /// What the paper calls the key.
    pub const fn symbol(self, symbol: &'static str) -> Self {
        Self { symbol: Some(symbol), ..self }
    }

    pub const fn unit(self, unit: Unit) -> Self {
        Self { unit, ..self }
    }

    pub const fn phrase(self, phrase: Phrase) -> Self {
        Self { phrase, ..self }
    }

    /// Allows the value "fit", which asks the records for this quantity.
    pub const fn fitted_as(self, quantity: Quantity) -> Self {
        Self { quantity: Some(quantity), ..self }
    }

    /// The key is a number that describes the world or a cost, so `[uncertain]` may give its range.
    pub const fn may_be_uncertain(self) -> Self {
        Self { may_be_uncertain: true, ..self }
    }

    /// The key describes the draws, so neither a sweep nor a case may give it.
    pub const fn shared_by_all_points(self) -> Self {
        Self { is_shared_by_all_points: true, ..self }
    }

    /// The key changes only how results are shown, so saved work stays valid when it changes.
    pub const fn presentation_only(self) -> Self {
        Self { affects_numbers: false, ..self }
    }
}
