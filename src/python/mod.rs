//! The native half of the Python package, whose other half is `python/epilag/`.
//!
//! The work runs on threads of its own. The caller's thread waits without the interpreter's lock,
//! and wakes to pass on notes and progress, and to look for Ctrl-C.

mod policies;
mod questions;
mod task;
mod watch;

use crate::{Error, ErrorKind};
use pyo3::prelude::*;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;
use task::{Task, Written};
use watch::Watch;

pyo3::import_exception!(epilag._errors, InputError);
pyo3::import_exception!(epilag._errors, RunError);

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        match error.kind() {
            ErrorKind::Input => InputError::new_err(error.to_string()),
            ErrorKind::Run => RunError::new_err(error.to_string()),
        }
    }
}

/// Carries out a task. `listener` is told each note and the progress.
#[pyfunction]
fn execute(task: Task, listener: &Bound<'_, PyAny>) -> PyResult<Written> {
    let watch = Arc::new(Watch::default());
    let watched = watch.clone();
    watch.wait_for(listener, move || task.carry_out(&watched))
}

/// Runs the `epilag` program, and returns its exit status.
#[pyfunction]
fn main(py: Python<'_>, program: PathBuf, arguments: Vec<OsString>) -> u8 {
    let arguments = ["epilag".into()].into_iter().chain(arguments);
    py.detach(|| crate::cli::run(arguments, Some(&program)))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", crate::VERSION)?;
    module.add_function(wrap_pyfunction!(execute, module)?)?;
    module.add_function(wrap_pyfunction!(questions::read_scenario, module)?)?;
    module.add_function(wrap_pyfunction!(questions::ids, module)?)?;
    module.add_function(wrap_pyfunction!(questions::usual_columns, module)?)?;
    module.add_function(wrap_pyfunction!(questions::columns_named, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
