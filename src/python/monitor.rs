//! What passes between the work and the Python thread that waits for it.

use crate::monitor::{Monitor, Note, Severity};
use crate::{Error, Result};
use pyo3::prelude::*;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

const WAKE_EVERY: Duration = Duration::from_millis(100);
/// How long cancelled work is waited for. A search for a plan cannot be cut short, so after this
/// it is left to end by itself.
const CANCEL_TIMEOUT: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(super) struct PythonMonitor {
    is_cancelled: AtomicBool,
    inbox: Mutex<Inbox>,
}

/// What the work leaves for the waiting thread.
#[derive(Default)]
struct Inbox {
    work_done: f64,
    work_expected: f64,
    /// Those that are not passed on yet.
    notes: Vec<Note>,
    /// The first exception of a Python policy.
    exception: Option<PyErr>,
}

impl PythonMonitor {
    /// Runs `work` on another thread. An exception on this one, such as Ctrl-C, cancels it.
    pub fn wait_for<T: Send + 'static>(
        &self,
        listener: &Bound<'_, PyAny>,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let py = listener.py();
        let (sender, mut receiver) = mpsc::channel();
        std::thread::Builder::new().spawn(move || sender.send(work()))?;

        let mut wait = |timeout| {
            // `detach` needs `Send`, which only an exclusive reference to a receiver is.
            let receiver = &mut receiver;
            py.detach(move || receiver.recv_timeout(timeout))
        };

        loop {
            let received = wait(WAKE_EVERY);
            if let Err(exception) = py.check_signals().and_then(|()| self.update(listener)) {
                self.cancel();
                let _ = wait(CANCEL_TIMEOUT);
                return Err(exception);
            }

            match received {
                Ok(result) => {
                    // A policy's own exception says more than the error that it caused.
                    return match self.inbox().exception.take() {
                        Some(exception) => Err(exception),
                        None => result.map_err(PyErr::from),
                    };
                }
                Err(RecvTimeoutError::Timeout) => {}
                // The work panicked.
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Error::run("epilag stopped on a fault of its own").into());
                }
            }
        }
    }

    /// Passes the new notes and the progress to the `Listener` of `_calls.py`.
    fn update(&self, listener: &Bound<'_, PyAny>) -> PyResult<()> {
        let mut inbox = self.inbox();
        let notes = std::mem::take(&mut inbox.notes);
        let share_done = inbox.work_done / inbox.work_expected.max(1.0);
        // The work must not wait on Python code for this lock.
        drop(inbox);

        for Note { severity, text } in notes {
            let is_warning = severity == Severity::Warning;
            listener.call_method1("note", (text, is_warning))?;
        }
        listener.call_method1("progress", (share_done.min(1.0),))?;
        Ok(())
    }

    /// Calls into Python from the work. An exception ends the work, and is kept for the caller.
    pub fn call_python<T>(&self, call: impl FnOnce(Python<'_>) -> PyResult<T>) -> Result<T> {
        self.check()?;
        Python::attach(call).map_err(|exception| {
            self.inbox().exception.get_or_insert(exception);
            self.cancel();
            Error::input("the policy raised an exception")
        })
    }

    fn cancel(&self) {
        self.is_cancelled.store(true, Relaxed);
    }

    fn inbox(&self) -> MutexGuard<'_, Inbox> {
        self.inbox.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Monitor for PythonMonitor {
    fn expect(&self, work: f64) {
        self.inbox().work_expected += work;
    }

    fn advance(&self, work: f64) {
        self.inbox().work_done += work;
    }

    fn note(&self, note: &Note) {
        self.inbox().notes.push(note.clone());
    }

    fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Relaxed)
    }
}
