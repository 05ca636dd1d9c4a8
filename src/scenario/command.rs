//! What a scenario is read for.

use super::keys::Key;

/// The command that reads a scenario, which decides a few defaults.
#[derive(Clone, Debug, Default)]
pub(crate) enum Command {
    #[default]
    Run,
    Fit,
    /// With the day of the list, if it is given.
    Next(Option<String>),
}

impl Command {
    /// Whether it has a start and a horizon.
    pub(super) fn simulates(&self) -> bool {
        matches!(self, Self::Run)
    }

    /// The day of the list, if one is given.
    pub(super) fn day_of_list(&self) -> Option<&str> {
        match self {
            Self::Next(day) => day.as_deref(),
            Self::Run | Self::Fit => None,
        }
    }

    /// The key's default under this command, as TOML.
    pub(super) fn default_of(&self, key: Key) -> Option<&'static str> {
        match (self, key) {
            (Self::Fit, Key::Policy) => Some("'none'"),
            (Self::Next(_), Key::Policy) => Some("'adaptive'"),
            (Self::Next(_), Key::BudgetCounts) => Some("'tests'"),
            _ => key.default(),
        }
    }

    /// The default that takes its place beside `[stays]`, if any.
    pub(super) fn default_with_stays(&self, key: Key) -> Option<&'static str> {
        match (self, key) {
            (Self::Run, Key::Policy) => Some("'adaptive'"),
            (Self::Run | Self::Fit, Key::BudgetCounts) => Some("'tests'"),
            _ => None,
        }
    }
}
