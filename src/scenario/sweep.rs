//! One axis of a sweep: a list of values, or a range that is counted before it is built.

use super::decimal::Decimal;
use super::document::{Origin, Setting};
use super::fault::{Fault, Location};
use super::key_search::Assignment;
use super::keys::bounds::{FACTOR, FIRST_CASES, HEAD_COUNT};
use super::keys::{Key, ValueKind};
use super::node::{Node, check_count, check_number};

use super::value::Value;
use crate::limits;
use crate::text::{brief, limit};

pub(super) struct Axis<'a> {
    pub assignment: Assignment<'a>,
    /// The number of values.
    pub count: u128,
    range: Option<DecimalRange>,
}

impl<'a> Axis<'a> {
    pub fn new(mut assignment: Assignment<'a>) -> Result<Self, Fault> {
        // TOML reads `mixing.everyone.r0 = [1, 2]` as a table with one key.
        if assignment.key.takes_r0()
            && assignment.node.entries().count() == 1
            && let Some(node) = assignment.node.get("r0")
        {
            assignment = Assignment { node, is_r0: true, ..assignment };
        }
        let Assignment { key, node, .. } = assignment;
        let name = key.name();
        if let Some(items) = node.items().filter(|_| !assignment.is_one_value) {
            node.refuse_decimal_commas()?;
            if items.len() == 0 {
                let fault = Fault::new(format!("the sweep of `{name}` has no values"));
                return Err(fault.at(node.location).help("list at least one, or delete the key"));
            }
            return Ok(Self { assignment, count: items.len() as u128, range: None });
        }
        if is_meant_as_range(key, node) {
            let range = DecimalRange::read(name, node)?;
            return Ok(Self { assignment, count: range.count(), range: Some(range) });
        }
        // An argument may give a lone value, which in the file is more likely a slip.
        if node.location.is_argument() {
            return Ok(Self { assignment, count: 1, range: None });
        }

        let fault = Fault::new(format!("the sweep of `{name}` must be a list or a range"));
        let fix = if node.value.is_table() {
            "list whole values, such as [{ total = 3 }, { total = 6 }]".into()
        } else {
            let section = name.rsplit_once('.').map_or("", |(section, _)| section);
            format!("write [{}, ...], or move it to [{section}]", brief(node.typed()))
        };
        Err(fault.at(node.location).help(fix))
    }

    /// A setting for each value. Call this only once `count` is known to be within the limit.
    pub fn settings(&self) -> Result<Vec<Setting>, Fault> {
        let mut settings = Vec::new();
        if let Some(range) = &self.range {
            for index in 0..self.count {
                let value = self.value_in_range(range.at(index))?;
                settings.push(self.setting(value, self.assignment.node.location));
            }
        } else if self.assignment.is_one_value {
            let node = self.assignment.node;
            settings.push(self.setting(self.assignment.read(node)?, node.location));
        } else {
            for item in self.assignment.node.items_or_self() {
                settings.push(self.setting(self.assignment.read(item)?, item.location));
            }
        }
        Ok(settings)
    }

    fn setting(&self, value: Value, location: Location) -> Setting {
        Setting {
            key: self.assignment.key,
            table: self.assignment.table,
            value,
            origin: Origin::Sweep,
            location: Some(location),
        }
    }

    fn value_in_range(&self, number: Decimal) -> Result<Value, Fault> {
        let name = self.assignment.key.name();
        let location = self.assignment.node.location;
        match self.assignment.key.kind() {
            _ if self.assignment.is_r0 => {
                check_number(number.to_f64(), &format!("{name}.r0"), FACTOR, location)
                    .map(Value::R0)
            }
            kind if let Some(bounds) = kind.bounds() => {
                check_number(number.to_f64(), name, bounds, location).map(Value::Number)
            }
            ValueKind::People => check_count(number, name, FIRST_CASES, location).map(Value::Count),
            ValueKind::Pool => check_count(number, name, HEAD_COUNT, location).map(Value::Count),
            ValueKind::Count(bounds) => {
                check_count(number, name, bounds, location).map(Value::Count)
            }
            _ => {
                let fault = Fault::new(format!("`{name}` is not a number, so it has no range"));
                Err(fault.at(location).help("list its values in square brackets"))
            }
        }
    }

    /// A note if the steps pass over the end of the range.
    pub fn shortfall(&self) -> Option<String> {
        let range = self.range.as_ref()?;
        let last = range.at(self.count - 1);
        if last.digits == range.to {
            return None;
        }
        let name = self.assignment.key.name();
        let to = Decimal { digits: range.to, power: range.power };
        Some(format!("the sweep of {name} ends at {last}, as its steps do not land on {to}"))
    }
}

/// Whether the value has a key of a range, or is a table where nothing else could be one.
fn is_meant_as_range(key: Key, node: Node) -> bool {
    // A factor has a `from` of its own.
    if matches!(key.kind(), ValueKind::Steps) && node.get("value").is_some() {
        return false;
    }
    let has_range_key = node.entries().any(|entry| DecimalRange::KEYS.contains(&entry.name));
    let is_number =
        matches!(key.kind(), ValueKind::Number(_) | ValueKind::Count(_) | ValueKind::Stay);
    has_range_key || (is_number && node.value.is_table())
}

/// A range, in units of 10^`power`.
struct DecimalRange {
    from: i128,
    to: i128,
    step: i128,
    power: i32,
}

impl DecimalRange {
    const KEYS: [&'static str; 3] = ["from", "to", "step"];

    fn read(name: &str, node: Node) -> Result<Self, Fault> {
        let [Some(from), Some(to), Some(step)] = node.fields(name, Self::KEYS)? else {
            let fault = Fault::new(format!("the range of `{name}` needs `from`, `to` and `step`"));
            return Err(fault.at(node.location).help("write { from = 5, to = 20, step = 0.5 }"));
        };

        let Some(range) =
            Self::new(from.decimal("from")?, to.decimal("to")?, step.decimal("step")?)
        else {
            let fault = Fault::new(format!("the range of `{name}` spans too many digits"));
            let most = limit(limits::POINTS as u64);
            let fix =
                format!("take a larger step, as the limit is {most} points, or list the values");
            return Err(fault.at(node.location).help(fix));
        };

        let span = range.to - range.from;
        if range.step == 0 || span.signum() == -range.step.signum() {
            let fault = Fault::new(format!("the range of `{name}` never reaches its end"));
            let side = if span < 0 { "below" } else { "above" };
            return Err(fault.at(step.location).help(format!("make the step {side} 0")));
        }
        Ok(range)
    }

    /// Counts in the finest unit of the three. `None` if that takes too many digits.
    fn new(from: Decimal, to: Decimal, step: Decimal) -> Option<Self> {
        let not_zero = [from, to, step].into_iter().filter(|number| number.digits != 0);
        let power = not_zero.map(|number| number.power).min().unwrap_or(0);
        // With room to spare, so that no difference or product of them overflows.
        let in_units = |number: Decimal| {
            number.in_units(power).filter(|units| units.unsigned_abs() < 1 << 120)
        };
        Some(Self { from: in_units(from)?, to: in_units(to)?, step: in_units(step)?, power })
    }

    fn count(&self) -> u128 {
        self.to.abs_diff(self.from) / self.step.unsigned_abs() + 1
    }

    fn at(&self, index: u128) -> Decimal {
        Decimal { digits: self.from + index as i128 * self.step, power: self.power }
    }
}
