//! The crate's one error type.

use std::{fmt, io, path::Path};

/// A result whose error is this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An argument, a scenario, a file that it names, or a policy's plan is wrong.
    Input,
    /// The input is fine but the run failed, as when the disk is full.
    Run,
}

/// What went wrong, as a message that names the cause and the fix.
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

impl Error {
    /// An error in what the user gave.
    pub fn input(message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Input, message: message.into() }
    }

    pub(crate) fn run(message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Run, message: message.into() }
    }

    /// A failure to write `path`.
    pub(crate) fn write(path: &Path, cause: &io::Error) -> Self {
        let fix = match cause.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => "free some space, or pick",
            _ => "mend that, or pick",
        };
        Self::run(format!("cannot write {}: {cause}; {fix} another --out", path.display()))
    }

    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

// `main() -> Result` prints with Debug, and an escaped source snippet is unreadable.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
