//! The policies that a scenario can name.

use crate::model::{Rounds, Schedule, named};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PolicyKind {
    Optimal,
    Alternating,
    Greedy,
    Uniform,
    None,
    Fixed,
    ByContacts,
    Adaptive,
    Rota,
}

named!(PolicyKind {
    Optimal => "optimal",
    Alternating => "alternating",
    Greedy => "greedy",
    Uniform => "uniform",
    None => "none",
    Fixed => "fixed",
    ByContacts => "by_contacts",
    Adaptive => "adaptive",
    Rota => "rota",
});

impl PolicyKind {
    pub fn makes_lists(self) -> bool {
        matches!(self, Self::Adaptive | Self::Rota)
    }
}

/// A scenario's policy. The scenario has checked that it suits the goal and the model.
#[derive(Clone, Debug)]
pub(crate) struct Builtin {
    pub kind: PolicyKind,
    /// Random starts, for `alternating`.
    pub starts: u32,
    /// One schedule a person for `fixed`, and otherwise empty.
    pub fixed: Arc<[Schedule]>,
    /// For a policy that makes lists.
    pub rounds: Rounds,
}
