//! The extension module `epilag._native`, whose types are in `_native.pyi`.

use super::monitor::PythonMonitor;
use super::questions;
use super::task::{Task, Written};
use crate::{Error, ErrorKind, cli};
use pyo3::prelude::*;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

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
    let monitor = Arc::new(PythonMonitor::default());
    let task_monitor = monitor.clone();
    monitor.wait_for(listener, move || task.execute(&task_monitor))
}

/// Runs the `epilag` program, and returns its exit status.
#[pyfunction]
fn main(py: Python<'_>, program: PathBuf, arguments: Vec<OsString>) -> u8 {
    let arguments = std::iter::once("epilag".into()).chain(arguments);
    py.detach(|| cli::run(arguments, Some(&program)))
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
