//! What one point states of a key that is drawn.

use super::target::Target;
use crate::scenario::document::{PointSettings, Setting};
use crate::scenario::fault::{Fault, Location};
use crate::scenario::keys::{Key, Section, ValueKind};
use crate::scenario::mixing::MIXING_RATES;
use crate::scenario::named_table::NamedTable;
use crate::scenario::point::StartKind;
use crate::scenario::population::PERSON_KEYS;
use crate::scenario::rate_sources::RateSources;
use crate::scenario::validation::CheckedPoint;
use crate::scenario::value::{TypedPool, Value};
use crate::scenario::variation::factors_by_key;
use crate::scenario::why_unused::why_unused;

/// A key's stated value at one point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stated {
    Number(f64),
    R0(f64),
    /// One value for everyone.
    Fitted(f64),
    /// Chances of a wrong result.
    ByStage {
        largest: f64,
    },
    /// Values that differ by person, by group or in time. `how` completes "it is …".
    Several {
        largest: f64,
        how: &'static str,
    },
    /// The mean of a stage.
    Forever,
    /// First cases by id or by stage.
    NamedCases,
}

impl Stated {
    /// Two fitted values count as the same, since both are stated as "fit".
    pub fn differs_from(self, other: Self) -> bool {
        self != other && !matches!((self, other), (Self::Fitted(_), Self::Fitted(_)))
    }
}

/// A point, with one key that may be drawn there.
#[derive(Clone, Copy)]
pub(super) struct KeyAtPoint<'a> {
    pub target: &'a Target,
    pub point: &'a PointSettings<'a>,
    pub checked: &'a CheckedPoint,
}

impl<'a> KeyAtPoint<'a> {
    /// The key's stage or assay, if it has one and the point does too.
    fn table(self) -> Option<NamedTable<'a>> {
        let name = self.target.table_name()?;
        self.point.tables(self.target.key.section()).into_iter().find(|table| table.name == name)
    }

    fn setting(self) -> Option<&'a Setting> {
        let key = self.target.key;
        if key.is_in_named_table() { self.table()?.setting(key) } else { self.point.setting(key) }
    }

    /// The pool of the key's test or assay, if it is given as more than a size.
    pub fn pool(self) -> Option<&'a TypedPool> {
        let value = match self.table() {
            Some(assay) => assay.value(Key::AssayPool),
            None => self.point.value(Key::Pool),
        };
        let Value::Pool(pool) = value? else { return None };
        (pool.size > 1).then_some(pool)
    }

    /// Where the stated value is typed.
    pub fn location(self) -> Option<Location> {
        match self.checked.population.column(self.target.key) {
            Some(_) => self.point.location(Key::PeopleFile),
            None => self.setting()?.location,
        }
    }

    /// If the key has no part in this point, what completes "it has no effect …".
    pub fn why_ignored(self) -> Option<String> {
        let point = self.point;
        let key = self.target.key;
        if let Some(why) = why_unused(point, key) {
            return Some(why.condition(key));
        }
        let is_price = matches!(key, Key::TestCost | Key::AssayCost);
        let is_priced =
            self.setting().and_then(|it| it.value.as_number()).is_some_and(|it| it > 0.0);
        let condition = match key.section() {
            Section::Contacts if !point.has_contacts() => "without [contacts]",
            Section::Costs if point.costs().is_none() => "without [costs]",
            Section::Stages if self.table().is_none() => "without that stage",
            Section::Assays if !self.is_assay_sampled() => "while no rule in force uses its assay",
            _ if is_price && !is_priced && point.costs().is_none() => "without [costs]",
            _ if MIXING_RATES.contains(&key) && !point.has(key) => "without a value under [mixing]",
            _ if key == Key::FirstCases && point.start() != StartKind::Healthy => {
                "without start = \"healthy\""
            }
            _ => return None,
        };
        Some(condition.into())
    }

    fn is_assay_sampled(self) -> bool {
        let in_force = self.point.rules_in_force().unwrap_or_default();
        in_force.iter().any(|rule| rule.sampled_assay() == self.target.table_name())
    }

    /// For a key that the point does not ignore.
    pub fn stated(self) -> Result<Stated, Fault> {
        let key = self.target.key;
        if self.checked.population.column(key).is_some() {
            return self.several("a column of population.file");
        }
        let Some(setting) = self.setting() else { return Ok(Stated::Number(self.unstated())) };
        Ok(match &setting.value {
            &Value::Number(number) => Stated::Number(number),
            &Value::Count(count) => Stated::Number(count as f64),
            &Value::R0(r0) => Stated::R0(r0),
            Value::Fit { .. } => match self.checked.sources(self.point).fitted_value(key, None) {
                Some(value) => Stated::Fitted(value),
                None => self.several("fitted by group")?,
            },
            Value::ByStage(chances) => Stated::ByStage { largest: chances.largest() },
            Value::Rates(_) => self.several("given by person or by group")?,
            Value::Factor(_) => self.several("given in steps")?,
            Value::Choice { .. } => Stated::Forever,
            _ => Stated::NamedCases,
        })
    }

    /// The value of a key that is not given, and has no default that is written out.
    fn unstated(self) -> f64 {
        let key = self.target.key;
        if key == Key::Infectiousness {
            let mut stages = self.checked.illness.stages.iter();
            let stage = stages.find(|stage| Some(&*stage.name) == self.target.table_name());
            return stage.map_or(0.0, |stage| stage.infectiousness);
        }
        let is_factor = matches!(key.kind(), ValueKind::Factors | ValueKind::Steps);
        f64::from(is_factor || key == Key::Uptake)
    }

    fn several(self, how: &'static str) -> Result<Stated, Fault> {
        let key = self.target.key;
        let largest = if PERSON_KEYS.contains(&key) {
            // With stays, someone may move to a ward in which no one begins.
            let wards = self.checked.population.of_wards();
            let population = wards.as_ref().unwrap_or(&self.checked.population);
            RateSources { population, ..self.checked.sources(self.point) }.rates(key)?.largest()
        } else {
            let factor = factors_by_key(&self.checked.variation).find(|&(other, _)| other == key);
            factor.map_or(1.0, |(_, factor)| factor.steps.peak())
        };
        Ok(Stated::Several { largest, how })
    }
}
