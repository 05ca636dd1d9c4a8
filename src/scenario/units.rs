//! Rates such as "150 per week" and times such as "36 hours".

use super::keys::bounds::Dimension;
use crate::model::TimeUnit;

/// The number in the scenario's `unit`, or else the problem and its fix. `None` if the text names no unit.
pub(super) fn read(
    text: &str,
    wanted: Dimension,
    unit: Option<TimeUnit>,
) -> Option<Result<f64, (&'static str, &'static str)>> {
    let text = text.to_lowercase().replace('/', " per ");
    let words: Vec<_> = text.split_whitespace().collect();
    let (number, found, name) = match words[..] {
        [number, "per" | "a" | "an" | "each", name]
        | [number, "tests", "per" | "a" | "an", name] => (number, Dimension::Rate, name),
        [number, name] => (number, Dimension::Time, name),
        _ => return None,
    };
    let number: f64 =
        number.replace('_', "").parse().ok().filter(|number: &f64| number.is_finite())?;
    let typed = TimeUnit::ALL.iter().find(|unit| unit.name() == name.trim_end_matches('s'));
    Some(match (wanted, typed, unit) {
        (Dimension::None, ..) => return None,
        (_, None, _) => Err(("has an unknown unit", "use hours, days, weeks or years")),
        (Dimension::Rate, ..) if found != wanted => {
            Err(("is a rate, but this is a time", "write one over it, as in \"0.1 per day\""))
        }
        _ if found != wanted => {
            Err(("is a time, but this is a rate", "write, for example, \"36 hours\""))
        }
        (.., None) => Err((
            "has a unit, which needs one `time_unit` for the whole scenario",
            "at the top of the file, add time_unit = \"day\"",
        )),
        (Dimension::Rate, Some(typed), Some(unit)) => {
            Ok(number * unit.hours() / typed.hours() + 0.0)
        }
        (Dimension::Time, Some(typed), Some(unit)) => {
            Ok(number * typed.hours() / unit.hours() + 0.0)
        }
    })
}
