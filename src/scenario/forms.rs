//! The forms that give a number for each person, or for each group or stage by name.

use super::fault::{Fault, Place};
use super::keys::bounds::{Bounds, RATIO};
use super::node::Node;
use crate::limits;
use crate::text::{grouped, limit};

pub(super) enum RateForm {
    List(Vec<f64>),
    Shares { total: f64, ratio: f64 },
    ByGroup(ByName),
}

/// Numbers for the groups or stages that are named, and perhaps one for the rest.
pub(super) struct ByName {
    pub given: Vec<(String, Place, f64)>,
    pub default: Option<f64>,
}

impl ByName {
    pub fn read(
        name: &str,
        names: Node,
        default: Option<Node>,
        bounds: Bounds,
    ) -> Result<Self, Fault> {
        if !names.value.is_table() {
            return Err(names
                .is_not(name, "a table of names and numbers")
                .help("write, for example, { a = 0.4, b = 0.6 }"));
        }
        let given = names
            .entries()
            .map(|entry| Ok((entry.name.into(), entry.place, entry.node.number(name, bounds)?)));
        let default = default.map(|number| number.number(&format!("{name}.default"), bounds));
        Ok(Self { given: given.collect::<Result<_, _>>()?, default: default.transpose()? })
    }

    /// The numbers by name, under `key` and beside the default if there is a key.
    pub fn to_toml(&self, key: Option<&str>) -> toml::Value {
        let given = table(self.given.iter().map(|(name, _, value)| (&**name, number(*value))));
        let Some(key) = key else { return given };
        table(
            [(key, given)].into_iter().chain(self.default.map(|value| ("default", number(value)))),
        )
    }
}

impl RateForm {
    pub fn to_toml(&self) -> toml::Value {
        match self {
            Self::List(rates) => toml::Value::Array(rates.iter().copied().map(number).collect()),
            Self::Shares { total, ratio } => {
                table([("total", number(*total)), ("ratio", number(*ratio))])
            }
            Self::ByGroup(rates) => rates.to_toml(Some("by_group")),
        }
    }
}

pub(super) fn rate_list(name: &str, node: Node, bounds: Bounds) -> Result<RateForm, Fault> {
    node.refuse_decimal_commas()?;
    let items = node.items().into_iter().flatten();
    let rates = items.map(|item| item.number(name, bounds)).collect::<Result<Vec<_>, _>>()?;
    if rates.is_empty() {
        let fault = Fault::new(format!("`{name}` is an empty list")).at(node.place);
        return Err(fault.help("give a rate for each person, or one number for everyone"));
    }
    within_people_limit(rates.len(), name, node)?;
    Ok(RateForm::List(rates))
}

pub(super) fn rate_table(name: &str, node: Node, bounds: Bounds) -> Result<RateForm, Fault> {
    let part = |part| format!("{name}.{part}");
    let forms =
        "write { total = 6, ratio = 0.9 } or { by_group = { nurse = 0.01 }, default = 0.001 }";
    let fields = node.fields(name, ["total", "ratio", "by_group", "default"]);
    match fields.map_err(|fault| fault.note(format!("to give rates as a table, {forms}")))? {
        [Some(total), ratio, None, None] => Ok(RateForm::Shares {
            total: total.number(&part("total"), bounds)?,
            ratio: ratio.map_or(Ok(1.0), |ratio| ratio.number(&part("ratio"), RATIO))?,
        }),
        [None, None, Some(groups), default] => {
            Ok(RateForm::ByGroup(ByName::read(name, groups, default, bounds)?))
        }
        _ => {
            let wanted =
                "either `total`, perhaps with `ratio`, or `by_group`, perhaps with `default`";
            Err(Fault::new(format!("`{name}` needs {wanted}")).at(node.place).help(forms))
        }
    }
}

pub(super) fn within_people_limit(people: usize, name: &str, node: Node) -> Result<(), Fault> {
    if people <= limits::PEOPLE {
        return Ok(());
    }
    let (people, most) = (grouped(people as u128), limit(limits::PEOPLE as u64));
    Err(Fault::new(format!("`{name}` has {people} people, but the limit is {most}")).at(node.place))
}

pub(super) fn table<'a>(entries: impl IntoIterator<Item = (&'a str, toml::Value)>) -> toml::Value {
    toml::Value::Table(entries.into_iter().map(|(key, value)| (key.into(), value)).collect())
}

pub(super) fn number(value: f64) -> toml::Value {
    if value.fract() == 0.0 && value.abs() < 1e15 { (value as i64).into() } else { value.into() }
}
