//! Rates such as "150 per week" and times such as "36 hours".

use super::fault::Fault;
use super::keys::bounds::Dimension;
use crate::model::TimeUnit;

/// A number that was typed with a unit.
pub(super) struct WithUnit {
    number: f64,
    dimension: Dimension,
    /// `None` if the word is no known unit.
    unit: Option<TimeUnit>,
}

impl WithUnit {
    /// `None` unless the text is a number and then a word.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.to_lowercase().replace('/', " per ");
        let words: Vec<_> = text.split_whitespace().collect();
        let [number, between @ .., unit] = &words[..] else { return None };

        let dimension = match between {
            [] => Dimension::Time,
            ["per" | "a" | "an" | "each"] | ["tests", "per" | "a" | "an"] => Dimension::Rate,
            _ => return None,
        };
        let number = number.replace('_', "").parse().ok().filter(|n: &f64| n.is_finite())?;
        let singular = unit.trim_end_matches('s');
        let unit = TimeUnit::ALL.iter().copied().find(|unit| unit.name() == singular);
        Some(Self { number, dimension, unit })
    }

    /// The number in the scenario's unit, as the value of `name`, which is a `wanted` rate or time.
    pub fn convert(
        &self,
        name: &str,
        wanted: Dimension,
        scenario_unit: Option<TimeUnit>,
    ) -> Result<f64, Fault> {
        let refuse = |problem, fix| Err(Fault::new(format!("`{name}` {problem}")).help(fix));
        let Some(typed_unit) = self.unit else {
            return refuse("has an unknown unit", "use hours, days, weeks or years");
        };
        if self.dimension != wanted {
            return if wanted == Dimension::Rate {
                refuse("is a rate, but this is a time", "write one over it, as in \"0.1 per day\"")
            } else {
                refuse("is a time, but this is a rate", "write, for example, \"36 hours\"")
            };
        }
        let Some(scenario_unit) = scenario_unit else {
            return refuse(
                "has a unit, which needs one `time_unit` for the whole scenario",
                "at the top of the file, add time_unit = \"day\"",
            );
        };

        let converted = if wanted == Dimension::Rate {
            self.number * scenario_unit.hours() / typed_unit.hours()
        } else {
            self.number * typed_unit.hours() / scenario_unit.hours()
        };
        // Adding 0 turns −0 into 0.
        Ok(converted + 0.0)
    }
}
