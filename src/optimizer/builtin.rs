//! The policies that a scenario can name.

use crate::model::{Goal, Label, Labelling, Learning, Rounds, Rule, Schedule, named};
use crate::programme::{Chooser, Procedure};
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
    Rules,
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
    Rules => "rules",
});

impl PolicyKind {
    /// Who makes the list, or `None` for a policy of rates.
    pub fn chooser(self) -> Option<Chooser> {
        match self {
            Self::Adaptive => Some(Chooser::Adaptive),
            Self::Rota => Some(Chooser::Rota),
            Self::Rules => Some(Chooser::RulesAlone),
            _ => None,
        }
    }

    pub fn makes_lists(self) -> bool {
        self.chooser().is_some()
    }

    /// Whether it asks for any samples of its own, beside those of the rules.
    pub fn tests_by_itself(self) -> bool {
        !matches!(self, Self::None | Self::Rules)
    }
}

/// A scenario's policy. The scenario has checked that it suits the goal and the model.
#[derive(Clone, Debug)]
pub(crate) struct Builtin {
    pub kind: PolicyKind,
    /// Random starts, for `alternating`.
    pub starts: u32,
    /// For `fixed`, one schedule a person, or with stays one a ward. Otherwise empty.
    pub fixed: Arc<[Schedule]>,
    /// For `none` and `fixed`: the label of the untested, if it is not to be the better one.
    pub fixed_label: Option<Label>,
    /// For a policy that makes lists.
    pub rounds: Rounds,
    /// The rules in force, with the most urgent first. Empty under a policy of rates.
    pub rules: Arc<[Rule]>,
    /// What a list policy's labels follow, if the scenario says.
    pub labelling: Option<Labelling>,
    /// `None` unless a list policy's beliefs learn.
    pub learning: Option<Learning>,
    /// See [`Procedure::min_gap`].
    pub min_gap: f64,
}

impl Builtin {
    /// Whether rules decide the labels, so that a negative result alone releases no one.
    pub fn follows_rules(&self) -> bool {
        self.kind.chooser().is_some_and(|chooser| self.procedure(chooser).follows_rules())
    }

    /// What a service follows, when `chooser` fills what the rules leave of each round.
    pub fn procedure(&self, chooser: Chooser) -> Procedure {
        let procedure =
            Procedure::new(self.rounds.clone(), self.rules.clone(), chooser, self.labelling);
        Procedure { learning: self.learning, min_gap: self.min_gap, ..procedure }
    }

    /// A schedule of `none` or `fixed`, with the scenario's fixed label if it has no tests.
    /// That label is not used where isolation has a set length.
    pub(super) fn with_fixed_label(&self, schedule: Schedule, goal: &Goal) -> Schedule {
        let is_untested = schedule.screen_rate + schedule.retest_rate == 0.0;
        match self.fixed_label {
            Some(label) if is_untested && goal.retests => Schedule::untested(label),
            _ => schedule,
        }
    }
}
