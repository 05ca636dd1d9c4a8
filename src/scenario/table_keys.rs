//! The keys that say how a table and its dates are read, where they are part of one key's value.

use super::fault::Fault;
use super::node::Node;
use super::table_values;
use crate::input::{DateFormat, DateOptions, DateOrder, Decimal, TableOptions, UtcOffset};

pub(super) type Entry = (&'static str, toml::Value);

/// `date_order`, `date_format` and `utc_offset`, as they are written back.
pub(super) struct TypedDates {
    order: Option<&'static str>,
    format: Option<String>,
    utc_offset: Option<String>,
}

impl TypedDates {
    /// From among the keys of the table `node`.
    pub fn read(name: &str, node: Node) -> Result<Self, Fault> {
        Ok(Self {
            order: part(name, node, "date_order", |name, node| word(name, node, ["dmy", "mdy"]))?,
            format: part(name, node, "date_format", table_values::date_format)?,
            utc_offset: part(name, node, "utc_offset", table_values::utc_offset)?,
        })
    }

    pub fn options(&self) -> DateOptions {
        date_options(self.order, self.format.as_deref(), self.utc_offset.as_deref())
    }

    pub fn entries(&self) -> impl Iterator<Item = Entry> {
        [
            ("date_order", self.order),
            ("date_format", self.format.as_deref()),
            ("utc_offset", self.utc_offset.as_deref()),
        ]
        .into_iter()
        .filter_map(|(key, text)| Some((key, text?.into())))
    }
}

/// From the checked values of the three keys.
pub(super) fn date_options(
    order: Option<&str>,
    format: Option<&str>,
    utc_offset: Option<&str>,
) -> DateOptions {
    let order_of = |word| if word == "dmy" { DateOrder::DayFirst } else { DateOrder::MonthFirst };
    DateOptions {
        order: order.map(order_of),
        format: format.and_then(DateFormat::new),
        utc_offset: utc_offset.and_then(UtcOffset::parse),
        ..DateOptions::default()
    }
}

/// From the checked value of `decimal`.
pub(super) fn decimal_mark(mark: &str) -> Decimal {
    if mark == "," { Decimal::Comma } else { Decimal::Point }
}

/// `header`, `decimal` and `sheet`, from among the keys of the table `node`.
pub(super) fn read_table_options(name: &str, node: Node) -> Result<TableOptions, Fault> {
    let decimal = part(name, node, "decimal", |name, node| word(name, node, [".", ","]))?;
    Ok(TableOptions {
        header: part(name, node, "header", |name, node| node.flag(name))?,
        decimal: decimal.map(decimal_mark),
        sheet: part(name, node, "sheet", |name, node| node.text(name).map(String::from))?,
    })
}

pub(super) fn table_entries(options: &TableOptions) -> impl Iterator<Item = Entry> {
    let TableOptions { header, decimal, sheet } = options;
    let header = header.map(|header| ("header", header.into()));
    let decimal = decimal.map(|decimal| ("decimal", decimal.sign().to_string().into()));
    let sheet = sheet.as_deref().map(|sheet| ("sheet", sheet.into()));
    [header, decimal, sheet].into_iter().flatten()
}

/// Reads `key` of the table `node`, which is called `name`, if it has that key.
pub(super) fn part<T>(
    name: &str,
    node: Node,
    key: &str,
    read: impl FnOnce(&str, Node) -> Result<T, Fault>,
) -> Result<Option<T>, Fault> {
    node.get(key).map(|part| read(&format!("{name}.{key}"), part)).transpose()
}

fn word(name: &str, node: Node, words: [&'static str; 2]) -> Result<&'static str, Fault> {
    Ok(words[node.choice(name, &words)?])
}
