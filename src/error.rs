//! The crate's one error type.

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
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

/// The first few problems with some input, which are shown together.
#[derive(Debug)]
pub(crate) struct Problems<T>(pub Vec<T>);

impl<T> Problems<T> {
    const SHOWN: usize = 5;

    /// The value, or else `None` with the problem recorded.
    pub fn keep<V>(&mut self, result: Result<V, T>) -> Option<V> {
        result.map_err(|problem| self.push(problem)).ok()
    }

    pub fn push(&mut self, problem: T) {
        self.0.extend((!self.is_full()).then_some(problem));
    }

    /// Whether looking for more is a waste. One more than is shown proves that there are more.
    pub fn is_full(&self) -> bool {
        self.0.len() > Self::SHOWN
    }

    pub fn or<V>(self, value: V) -> Result<V, Self> {
        if self.0.is_empty() { Ok(value) } else { Err(self) }
    }

    /// One error, with `gap` between its parts. `describe` gives each problem's place and text.
    pub fn to_error<P: Ord>(&self, gap: &str, describe: impl Fn(&T) -> (P, String)) -> Error {
        let mut all: Vec<_> = self.0.iter().map(describe).collect();
        all.sort_by(|a, b| a.0.cmp(&b.0));
        let mut parts: Vec<_> = all.into_iter().take(Self::SHOWN).map(|(_, text)| text).collect();
        parts.dedup();
        parts.extend(
            self.is_full().then(|| format!("Only the first {} errors are shown.", Self::SHOWN)),
        );
        // Whoever prints an error puts the first "error: " before it.
        let all = parts.join(gap);
        Error::input(all.strip_prefix("error: ").unwrap_or(&all))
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
