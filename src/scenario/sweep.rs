//! One axis of a sweep: a list of values, or a range that is counted before it is built.

use super::decimal::Decimal;
use super::fault::{Fault, Place};
use super::keys::bounds::FIRST_CASES;
use super::keys::{Key, ValueKind};
use super::node::{Node, counted, within};
use super::value::Value;
use crate::text::brief;

pub(super) struct Axis<'a> {
    pub key: Key,
    pub stage: Option<usize>,
    pub node: Node<'a>,
    pub count: u128,
    steps: Option<Steps>,
}

/// A range, in units of 10^`power`.
struct Steps {
    from: i128,
    to: i128,
    step: i128,
    power: i32,
}

impl<'a> Axis<'a> {
    /// An argument may give a lone value, which in the file is more likely a slip.
    pub fn new(key: Key, stage: Option<usize>, node: Node<'a>) -> Result<Self, Fault> {
        let name = key.name();
        let axis = |count, steps| Ok(Self { key, stage, node, count, steps });
        let is_range = node.entries().any(|entry| ["from", "to", "step"].contains(&entry.name));
        let is_number =
            matches!(key.kind(), ValueKind::Number(_) | ValueKind::Count(..) | ValueKind::Stay);
        if let Some(items) = node.items() {
            node.refuse_decimal_commas()?;
            if items.len() == 0 {
                let fault = Fault::new(format!("the sweep of `{name}` has no values"));
                return Err(fault.at(node.place).help("list at least one, or delete the key"));
            }
            axis(items.len() as u128, None)
        } else if is_range || is_number && node.value.is_table() {
            let steps = Steps::read(name, node)?;
            axis(steps.to.abs_diff(steps.from) / steps.step.unsigned_abs() + 1, Some(steps))
        } else if node.place.is_argument() {
            axis(1, None)
        } else {
            let fault = Fault::new(format!("the sweep of `{name}` must be a list or a range"));
            let fix = if node.value.is_table() {
                "list whole values, such as [{ total = 3 }, { total = 6 }]".into()
            } else {
                format!(
                    "write [{}, ...], or move it to [{}]",
                    brief(node.typed()),
                    key.section().name()
                )
            };
            Err(fault.at(node.place).help(fix))
        }
    }

    /// Call this only once `count` is known to be within the limit.
    pub fn values(&self) -> Result<Vec<(Value, Place)>, Fault> {
        let read = |node: Node| Ok((Value::read(self.key, node)?, node.place));
        match (&self.steps, self.node.items()) {
            (Some(steps), _) => (0..self.count).map(|index| self.step(steps.at(index))).collect(),
            (None, Some(items)) => items.map(read).collect(),
            (None, None) => Ok(vec![read(self.node)?]),
        }
    }

    fn step(&self, number: Decimal) -> Result<(Value, Place), Fault> {
        let (name, place) = (self.key.name(), self.node.place);
        let value = match self.key.kind() {
            kind if let Some(bounds) = kind.bounds() => {
                Value::Number(within(number.to_f64(), name, bounds, place)?)
            }

            ValueKind::People => Value::Count(counted(number, name, FIRST_CASES, place)?),
            ValueKind::Count(bounds) => Value::Count(counted(number, name, bounds, place)?),
            _ => {
                let fault = Fault::new(format!("`{name}` is not a number, so it has no range"));
                return Err(fault.at(place).help("list its values in square brackets"));
            }
        };
        Ok((value, place))
    }

    /// A warning when the steps pass over the end of the range.
    pub fn shortfall(&self) -> Option<String> {
        let steps = self.steps.as_ref()?;
        let (last, to) =
            (steps.at(self.count - 1), Decimal { digits: steps.to, power: steps.power });
        let name = self.key.name();
        (last.digits != to.digits).then(|| {
            format!("the sweep of {name} ends at {last}, as its steps do not land on {to}")
        })
    }
}

impl Steps {
    fn read(name: &str, node: Node) -> Result<Self, Fault> {
        let [Some(from), Some(to), Some(step)] = node.fields(name, ["from", "to", "step"])? else {
            let fault = Fault::new(format!("the range of `{name}` needs `from`, `to` and `step`"));
            return Err(fault.at(node.place).help("write { from = 5, to = 20, step = 0.5 }"));
        };
        let numbers = [from.decimal("from")?, to.decimal("to")?, step.decimal("step")?];
        let place = step.place;
        let powers = numbers.iter().filter(|number| number.digits != 0).map(|number| number.power);
        let power = powers.min().unwrap_or(0);
        // With room to spare, so that no difference or product below overflows.
        let fitted =
            |number: Decimal| number.in_units(power).filter(|n| n.unsigned_abs() < 1 << 120);
        let [Some(from), Some(to), Some(step)] = numbers.map(fitted) else {
            let fault = Fault::new(format!("the range of `{name}` spans too many digits"));
            let most = crate::text::limit(crate::limits::POINTS as u64);
            let fix =
                format!("take a larger step, as the limit is {most} points, or list the values");
            return Err(fault.at(node.place).help(fix));
        };
        if step == 0 || (to - from).signum() == -step.signum() {
            let fault = Fault::new(format!("the range of `{name}` never reaches its end"));
            let sign = if to < from { "below" } else { "above" };
            return Err(fault.at(place).help(format!("make the step {sign} 0")));
        }
        Ok(Self { from, to, step, power })
    }

    fn at(&self, index: u128) -> Decimal {
        Decimal { digits: self.from + index as i128 * self.step, power: self.power }
    }
}
