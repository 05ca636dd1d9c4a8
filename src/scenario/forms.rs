//! The forms that give a number for each person, or for each group or stage by name.

use super::fault::{Fault, Location};
use super::keys::bounds::{Bounds, HEAD_COUNT, RATIO};
use super::node::Node;
use super::toml_values::{number, numbers, table};
use crate::limits;
use crate::text::{brief, grouped, limit};

/// A way to give people different rates.
pub(super) enum RateForm {
    /// One for each person.
    List(Vec<f64>),
    /// Rates that sum to `total`, each `ratio` times the one before.
    Shares {
        total: f64,
        ratio: f64,
    },
    ByGroup(ByName),
}

impl RateForm {
    pub fn read_list(name: &str, node: Node, bounds: Bounds) -> Result<Self, Fault> {
        node.refuse_decimal_commas()?;
        let items = node.items().into_iter().flatten();
        let rates = items.map(|item| item.number(name, bounds)).collect::<Result<Vec<_>, _>>()?;
        if rates.is_empty() {
            let fault = Fault::new(format!("`{name}` is an empty list")).at(node.location);
            return Err(fault.help("give a rate for each person, or one number for everyone"));
        }
        check_people_limit(rates.len(), name, node)?;
        Ok(Self::List(rates))
    }

    pub fn read_table(name: &str, node: Node, bounds: Bounds) -> Result<Self, Fault> {
        let forms =
            "write { total = 6, ratio = 0.9 } or { by_group = { nurse = 0.01 }, default = 0.001 }";
        let [total, ratio, by_group, default] = node
            .fields(name, ["total", "ratio", "by_group", "default"])
            .map_err(|fault| fault.note(format!("to give rates as a table, {forms}")))?;

        match (total, by_group) {
            (Some(total), None) if default.is_none() => {
                let total = total.number(&format!("{name}.total"), bounds)?;
                let ratio = match ratio {
                    Some(ratio) => ratio.number(&format!("{name}.ratio"), RATIO)?,
                    None => 1.0,
                };
                Ok(Self::Shares { total, ratio })
            }
            (None, Some(groups)) if ratio.is_none() => {
                Ok(Self::ByGroup(ByName::read(name, groups, default, bounds)?))
            }
            _ => {
                let wanted =
                    "either `total`, perhaps with `ratio`, or `by_group`, perhaps with `default`";
                Err(Fault::new(format!("`{name}` needs {wanted}")).at(node.location).help(forms))
            }
        }
    }

    pub fn to_toml(&self) -> toml::Value {
        match self {
            Self::List(rates) => numbers(rates),
            Self::Shares { total, ratio } => {
                table([("total", number(*total)), ("ratio", number(*ratio))])
            }
            Self::ByGroup(rates) => rates.to_toml_under("by_group"),
        }
    }
}

/// Numbers for the groups or stages that are named, and perhaps one for the rest.
pub(super) struct ByName {
    pub given: Vec<NamedNumber>,
    pub default: Option<f64>,
}

#[derive(Clone)]
pub(super) struct NamedNumber {
    pub name: String,
    /// Of the name.
    pub location: Location,
    pub number: f64,
}

impl ByName {
    pub fn read(
        name: &str,
        names: Node,
        default: Option<Node>,
        bounds: Bounds,
    ) -> Result<Self, Fault> {
        if !names.value.is_table() {
            let fault = names.is_not(name, "a table of names and numbers");
            return Err(fault.help("write, for example, { a = 0.4, b = 0.6 }"));
        }
        let mut given = Vec::new();
        for entry in names.entries() {
            let number = entry.node.number(name, bounds)?;
            given.push(NamedNumber { name: entry.name.into(), location: entry.location, number });
        }
        let default = default.map(|node| node.number(&format!("{name}.default"), bounds));
        Ok(Self { given, default: default.transpose()? })
    }

    pub fn largest(&self) -> f64 {
        self.given.iter().map(|given| given.number).chain(self.default).fold(0.0, f64::max)
    }

    pub fn scaled(&self, factor: f64) -> Self {
        let scaled =
            |given: &NamedNumber| NamedNumber { number: given.number * factor, ..given.clone() };
        Self {
            given: self.given.iter().map(scaled).collect(),
            default: self.default.map(|number| number * factor),
        }
    }

    /// The numbers by name, without the default.
    pub fn to_toml(&self) -> toml::Value {
        table(self.given.iter().map(|given| (&*given.name, number(given.number))))
    }

    /// The numbers by name under `key`, and beside them the default.
    pub fn to_toml_under(&self, key: &str) -> toml::Value {
        let mut entries = vec![(key, self.to_toml())];
        if let Some(default) = self.default {
            entries.push(("default", number(default)));
        }
        table(entries)
    }
}

/// The number of people in each group.
#[derive(Default)]
pub(super) struct HeadCounts {
    pub names: Vec<String>,
    pub counts: Vec<usize>,
    pub total: usize,
}

impl HeadCounts {
    pub fn read(name: &str, node: Node) -> Result<Self, Fault> {
        let mut heads = Self::default();
        for entry in node.entries() {
            if entry.name.trim().is_empty() {
                return Err(Fault::new("a group needs a name").at(entry.location));
            }
            let name_of_count = format!("{name}.{}", brief(entry.name));
            let count = entry.node.count(&name_of_count, HEAD_COUNT)? as usize;
            heads.names.push(entry.name.into());
            heads.counts.push(count);
            heads.total += count;
        }

        if heads.total == 0 {
            return Err(Fault::new(format!("`{name}` must give each group's head count"))
                .at(node.location)
                .help("write, for example, { nurse = 20, clerk = 80 }"));
        }
        check_people_limit(heads.total, name, node)?;
        Ok(heads)
    }

    pub fn to_toml(&self) -> toml::Value {
        let counts = self.counts.iter().map(|&count| (count as i64).into());
        table(self.names.iter().map(String::as_str).zip(counts))
    }
}

fn check_people_limit(people: usize, name: &str, node: Node) -> Result<(), Fault> {
    if people <= limits::PEOPLE {
        return Ok(());
    }
    let people = grouped(people as u128);
    let most = limit(limits::PEOPLE as u64);
    Err(Fault::new(format!("`{name}` has {people} people, but the limit is {most}"))
        .at(node.location))
}
