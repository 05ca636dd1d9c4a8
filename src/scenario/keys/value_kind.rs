//! The kinds of value that keys take.

use super::bounds::{Bounds, CHANCE, CountBounds, FACTOR, RATE, SHARE, STAY, STEP_TIME};

/// What a key's value may be.
#[derive(Clone, Copy)]
pub(in crate::scenario) enum ValueKind {
    Text,
    Path,
    Flag,
    Number(Bounds),
    /// A whole number.
    Count(CountBounds),
    /// One of these words, in any letter case.
    Choice(fn() -> Vec<&'static str>),
    /// One rate for everyone, or a rate form.
    Rates,
    /// The distribution of a length of time.
    Spell,
    /// Groups, each with its number of people.
    HeadCounts,
    /// Two columns of a table.
    Columns,
    /// A column for any of these fields of a table.
    Fields(&'static [&'static str]),
    /// How an edge list gives the weight of a pair.
    Weight,
    /// When the contacts of an edge list happen.
    ContactTimes,
    /// A rate form whose values are shares.
    Shares,
    /// A rate form whose values are factors.
    Factors,
    /// A factor, which may step in time.
    Steps,
    /// A rate of mixing, or the R0 that it gives.
    RateOrR0,
    /// The chance of a wrong result: one, or one for each stage.
    Chances,
    /// A time, or "forever".
    Stay,
    /// A stage, or stages with chances.
    Next,
    /// Shares that repeat.
    Pattern,
    /// A time, or a list of times.
    Times,
    /// The name of an assay.
    Assay,
    /// Names of rules or of groups.
    Names,
    /// What triggers a rule: one occasion, or a list.
    Occasions,
    /// The size of a pool, perhaps with its own chances of a wrong result.
    Pool,
    /// Cells of a table.
    Words,
    /// Those cells, or the thresholds between which a number counts.
    WordsOrThresholds,
    /// Columns, each with the cells that it may have.
    Conditions,
    /// Assays, each with the cells that mean it.
    CellsByAssay,
    DateFormat,
    UtcOffset,
    /// Two times or dates, the earlier first.
    Window,
    /// A number of people, their ids, or a number for each stage.
    People,
    /// Values of swept keys, or a case.
    Baseline,
}

impl ValueKind {
    /// Whether `--set` takes the value as it is typed, though it may look like a number.
    pub fn is_text(self) -> bool {
        matches!(self, Self::Text | Self::Path | Self::Assay | Self::DateFormat | Self::UtcOffset)
    }

    /// Whether a list can be one value of this kind.
    pub fn takes_list(self) -> bool {
        matches!(
            self,
            Self::Rates
                | Self::Shares
                | Self::Factors
                | Self::Columns
                | Self::Pattern
                | Self::Times
                | Self::Names
                | Self::Occasions
                | Self::Words
                | Self::WordsOrThresholds
                | Self::People
                | Self::HeadCounts
                | Self::Window
        )
    }

    /// What a plain number may be, for a kind that can be one.
    pub fn bounds(self) -> Option<Bounds> {
        match self {
            Self::Number(bounds) => Some(bounds),
            Self::Rates | Self::RateOrR0 => Some(RATE),
            Self::Factors | Self::Steps => Some(FACTOR),
            Self::Shares => Some(SHARE),
            Self::Chances => Some(CHANCE),
            Self::Stay => Some(STAY),
            Self::Times => Some(STEP_TIME),
            _ => None,
        }
    }
}

/// The most columns that a field of a table may have.
pub(in crate::scenario) fn most_columns(field: &str) -> usize {
    match field {
        "id" | "results" => usize::MAX,
        "time" | "from" | "to" => 2,
        _ => 1,
    }
}
