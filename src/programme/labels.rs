//! The rules for labels. Someone who is labelled infected is isolated, and anyone else is free.
//!
//! They are the same for a plan of rates, for a simulated service and for a replay of records. A
//! service departs from them in two cases. If its labels follow the chance of infection, it may
//! isolate or release someone with no new result. If it has written rules, those decide.

use super::messages::{Action, Observation, TestResult};
use crate::model::{Isolation, PersonId};

/// Something that may change a label.
#[derive(Clone, Copy, Debug)]
pub(super) enum LabelCause {
    Result {
        positive: bool,
    },
    /// Of symptoms.
    Report,
    /// An isolation of set length is over.
    TimeServed,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct LabelRules {
    /// The mean length of an isolation, or `None` if it lasts until the label is changed.
    isolation_length: Option<f64>,
}

impl LabelRules {
    pub fn new(isolation: &Isolation) -> Self {
        Self { isolation_length: isolation.length }
    }

    /// The answer of a plan of rates, which remembers nothing of a person but their label.
    #[inline(always)]
    pub fn answer(self, observation: Observation, was_labelled: bool) -> Option<Action> {
        let (person, cause) = match observation {
            Observation::Result(TestResult { person, positive, .. }) => {
                (person, LabelCause::Result { positive })
            }
            Observation::Report { person } => (person, LabelCause::Report),
            Observation::Wake { person } => (person, LabelCause::TimeServed),
            _ => return None,
        };
        let labelled = self.label_after(cause, was_labelled);
        (labelled != was_labelled).then(|| self.action(person, labelled))
    }

    /// Whether isolations have a set length.
    #[inline]
    pub(super) fn is_timed(self) -> bool {
        self.isolation_length.is_some()
    }

    /// Whether someone is in an isolation that only time can end. They are then not tested.
    #[inline]
    pub(super) fn is_held(self, labelled: bool) -> bool {
        labelled && self.is_timed()
    }

    /// Whether someone is labelled infected after `cause`, given whether they were before.
    #[inline(always)]
    pub(super) fn label_after(self, cause: LabelCause, was_labelled: bool) -> bool {
        match cause {
            LabelCause::Result { positive } => positive || self.is_held(was_labelled),
            LabelCause::Report => true,
            LabelCause::TimeServed => false,
        }
    }

    /// What must be done when a person's label has changed to this one.
    #[inline(always)]
    pub(super) fn action(self, person: PersonId, labelled: bool) -> Action {
        if labelled {
            Action::Isolate { person, wake_after: self.isolation_length }
        } else {
            Action::Release { person, rule: None }
        }
    }
}
