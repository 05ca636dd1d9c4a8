//! How long work tells its caller of its progress, and is told to stop.

use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Severity {
    /// A result may be wrong, or may mislead.
    Warning,
    Info,
}

/// Something that the user should know.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Note {
    pub severity: Severity,
    pub text: String,
}

impl Note {
    pub fn info(text: impl Into<String>) -> Self {
        Self { severity: Severity::Info, text: text.into() }
    }

    pub fn warning(text: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, text: text.into() }
    }
}

/// Watches the work on one scenario, from any thread. `()` ignores it.
pub(crate) trait Monitor: Sync {
    /// There is this much more to do, or less, in any unit.
    fn expect(&self, _work: f64) {}

    fn advance(&self, _work: f64) {}

    fn note(&self, _note: &Note) {}

    /// Asked often while planning and simulating.
    fn is_cancelled(&self) -> bool {
        false
    }

    fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::run("the run was cancelled")) } else { Ok(()) }
    }
}

impl Monitor for () {}
