//! Which key of the scenario an error in reading the exports is about.

use crate::Error;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Culprit {
    Records,
    Stays,
    Window,
}

#[derive(Debug)]
pub(crate) struct Failure {
    pub culprit: Culprit,
    pub error: Error,
}

impl Culprit {
    /// Puts an error down to this key.
    pub(super) fn blame(self) -> impl Fn(Error) -> Failure {
        move |error| Failure { culprit: self, error }
    }
}
