//! The crate's one error type, and a way to report several problems as one error.

use std::path::Path;
use std::{fmt, io};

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

    /// A failure that is not the fault of the input.
    pub(crate) fn run(message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Run, message: message.into() }
    }

    /// A failure to write `path`.
    pub(crate) fn write(path: &Path, cause: &io::Error) -> Self {
        let fix = match cause.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => "free some space",
            _ => "mend that",
        };
        Self::run(format!("cannot write {}: {cause}; {fix}, or pick another --out", path.display()))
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
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

/// The first few problems with some input, which are shown together.
#[derive(Debug)]
pub(crate) struct Problems<T>(pub Vec<T>);

impl<T> Problems<T> {
    const MAX_SHOWN: usize = 5;

    /// The value of `result`, or else `None` after recording its problem.
    pub fn keep<V>(&mut self, result: Result<V, T>) -> Option<V> {
        match result {
            Ok(value) => Some(value),
            Err(problem) => {
                self.push(problem);
                None
            }
        }
    }

    /// Records a problem, unless there are enough already.
    pub fn push(&mut self, problem: T) {
        if !self.is_full() {
            self.0.push(problem);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether there is no use in looking for more. One more is held than is shown, so that the
    /// message can say that there are more.
    pub fn is_full(&self) -> bool {
        self.0.len() > Self::MAX_SHOWN
    }

    /// The problems if there are any, or else `value`.
    pub fn or<V>(self, value: V) -> Result<V, Self> {
        if self.is_empty() { Ok(value) } else { Err(self) }
    }

    /// One error that lists the problems in the order of their places, with `separator` between
    /// them. `describe` gives a problem's place and its text.
    pub fn to_error<P: Ord>(&self, separator: &str, describe: impl Fn(&T) -> (P, String)) -> Error {
        let mut described: Vec<_> = self.0.iter().map(describe).collect();
        described.sort_by(|(place, _), (other_place, _)| place.cmp(other_place));
        described.truncate(Self::MAX_SHOWN);

        let mut texts: Vec<_> = described.into_iter().map(|(_, text)| text).collect();
        texts.dedup();
        if self.is_full() {
            texts.push(format!("Only the first {} errors are shown.", Self::MAX_SHOWN));
        }

        // The code that prints an error puts the first "error: " before it.
        let message = texts.join(separator);
        Error::input(message.strip_prefix("error: ").unwrap_or(&message))
    }
}

impl<T> Default for Problems<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> From<T> for Problems<T> {
    fn from(problem: T) -> Self {
        Self(vec![problem])
    }
}
