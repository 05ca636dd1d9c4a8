//! Shorthands for the TOML values that settings are written back as.

use toml::Value;

pub(super) fn table<'a>(entries: impl IntoIterator<Item = (&'a str, Value)>) -> Value {
    Value::Table(entries.into_iter().map(|(key, value)| (key.into(), value)).collect())
}

/// A whole number is written without a decimal point.
pub(super) fn number(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() < 1e15 { (value as i64).into() } else { value.into() }
}

pub(super) fn numbers(values: &[f64]) -> Value {
    Value::Array(values.iter().copied().map(number).collect())
}
