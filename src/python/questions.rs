//! What the Python half asks before it writes its tables, so that it needs no readers of its own.

use crate::input::{self, headers};
use crate::scenario::{Command, Scenario};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};
use std::collections::HashMap;
use std::path::PathBuf;
use toml::de::{DeTable, DeValue};

/// A scenario file as a dict, unchecked. What is wrong with it is left for the run to explain.
#[pyfunction]
pub(super) fn read_scenario(py: Python<'_>, path: PathBuf) -> PyResult<Bound<'_, PyAny>> {
    let text = input::read_text(&path).map(|read| read.text).unwrap_or_default();
    let (table, _errors) = DeTable::parse_recoverable(&text);
    to_python(py, &DeValue::Table(table.into_inner()))
}

/// A number that cannot be read becomes `None`.
fn to_python<'py>(py: Python<'py>, value: &DeValue) -> PyResult<Bound<'py, PyAny>> {
    match value {
        DeValue::String(text) => text.into_bound_py_any(py),
        DeValue::Integer(whole) => {
            i64::from_str_radix(whole.as_str(), whole.radix()).ok().into_bound_py_any(py)
        }
        DeValue::Float(number) => number.as_str().parse::<f64>().ok().into_bound_py_any(py),
        DeValue::Boolean(flag) => flag.into_bound_py_any(py),
        DeValue::Datetime(time) => time.to_string().into_bound_py_any(py),
        DeValue::Array(items) => {
            let list = PyList::empty(py);
            for item in items {
                list.append(to_python(py, item.get_ref())?)?;
            }
            Ok(list.into_any())
        }
        DeValue::Table(entries) => {
            let dict = PyDict::new(py);
            for (key, item) in entries {
                dict.set_item(key.get_ref(), to_python(py, item.get_ref())?)?;
            }
            Ok(dict.into_any())
        }
    }
}

/// The ids of the people of a scenario's first point, in order, or `None` if they are numbered.
/// `on` is the day of a list.
#[pyfunction]
pub(super) fn ids(py: Python<'_>, text: &str, on: Option<String>) -> PyResult<Option<Vec<String>>> {
    py.detach(|| {
        let command = if on.is_some() { Command::Next(on) } else { Command::Run };
        let no_overrides: &[&str] = &[];
        let scenario = Scenario::parse_for(&command, "tables", text, no_overrides, &())?;

        let roster = scenario.point(0).roster;
        Ok(roster.ids.as_ref().map(|ids| ids.iter().map(ToString::to_string).collect()))
    })
}

/// The column of each field that has a usual name in the header of a section's table.
#[pyfunction]
pub(super) fn usual_columns(section: &str, header: Vec<String>) -> HashMap<&'static str, usize> {
    let columns = match section {
        "population" => headers::of_people(&header),
        "records" => headers::of_records(&header),
        _ => headers::of_contacts(&header),
    };
    columns.into_iter().collect()
}

/// The columns that a scenario means by `name`.
#[pyfunction]
pub(super) fn columns_named(header: Vec<String>, name: &str) -> Vec<usize> {
    headers::named(&header, name)
}
