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
/// A search for a plan cannot be cut short. After this long, it is left to end by itself.
const PATIENCE: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(super) struct Watch {
    is_cancelled: AtomicBool,
    news: Mutex<News>,
}

#[derive(Default)]
struct News {
    done: f64,
    expected: f64,
    notes: Vec<Note>,
    /// The first exception of a Python policy.
    raised: Option<PyErr>,
}

impl Watch {
    /// Runs `work` on another thread. An exception here cancels it.
    pub fn wait_for<T: Send + 'static>(
        &self,
        listener: &Bound<'_, PyAny>,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (py, (sender, mut receiver)) = (listener.py(), mpsc::channel());
        std::thread::Builder::new().spawn(move || sender.send(work()))?;
        let mut wait = |time| {
            let receiver = &mut receiver;
            py.detach(move || receiver.recv_timeout(time))
        };
        loop {
            let outcome = wait(WAKE_EVERY);
            if let Err(error) = py.check_signals().and_then(|()| self.tell(listener)) {
                self.is_cancelled.store(true, Relaxed);
                let _ = wait(PATIENCE);
                return Err(error);
            }
            match outcome {
                Ok(outcome) => return self.news().raised.take().map_or_else(|| Ok(outcome?), Err),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Error::run("epilag stopped on a fault of its own").into());
                }
            }
        }
    }

    fn tell(&self, listener: &Bound<'_, PyAny>) -> PyResult<()> {
        let mut news = self.news();
        let (notes, share) = (std::mem::take(&mut news.notes), news.done / news.expected.max(1.0));
        drop(news);
        for Note { severity, text } in notes {
            listener.call_method1("note", (text, severity == Severity::Warning))?;
        }
        listener.call_method1("progress", (share.min(1.0),)).map(drop)
    }

    /// Calls into Python from the work. An exception ends the work, and is kept for the caller.
    pub fn call<T>(&self, call: impl FnOnce(Python<'_>) -> PyResult<T>) -> Result<T> {
        self.check()?;
        Python::attach(call).map_err(|error| {
            self.news().raised.get_or_insert(error);
            self.is_cancelled.store(true, Relaxed);
            Error::input("the policy raised an exception")
        })
    }

    fn news(&self) -> MutexGuard<'_, News> {
        self.news.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Monitor for Watch {
    fn expect(&self, work: f64) {
        self.news().expected += work;
    }

    fn advance(&self, work: f64) {
        self.news().done += work;
    }

    fn note(&self, note: &Note) {
        self.news().notes.push(note.clone());
    }

    fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Relaxed)
    }
}
