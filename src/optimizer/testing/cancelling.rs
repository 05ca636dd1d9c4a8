//! Cancels work part-way.

use crate::monitor::Monitor;
use crate::{ErrorKind, Result};
use std::sync::atomic::{AtomicUsize, Ordering};

/// A monitor that lets work go on for a number of checks, and is cancelled from then on.
pub(in crate::optimizer) struct CancelAfter {
    allowed: usize,
    checks: AtomicUsize,
}

impl CancelAfter {
    pub fn new(allowed: usize) -> Self {
        Self { allowed, checks: AtomicUsize::new(0) }
    }

    /// How often it has been asked.
    pub fn checks(&self) -> usize {
        self.checks.load(Ordering::Relaxed)
    }
}

impl Monitor for CancelAfter {
    fn is_cancelled(&self) -> bool {
        self.checks.fetch_add(1, Ordering::Relaxed) >= self.allowed
    }
}

#[track_caller]
pub(in crate::optimizer) fn assert_cancelled<T>(result: Result<T>) {
    let Err(error) = result else { panic!("the work went on to its end") };
    assert_eq!(error.kind(), ErrorKind::Run);
    assert_eq!(error.to_string(), "the run was cancelled");
}
