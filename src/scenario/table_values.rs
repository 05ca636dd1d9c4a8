//! The values of the keys that say how a table is read.

use super::fault::Fault;
use super::keys::bounds::COLUMN_NUMBER;
use super::keys::most_columns;
use super::names::TypedName;
use super::node::Node;
use super::slips;
use crate::input::{
    Column, Condition, DateFormat, Fields, Thresholds, TypedTime, UtcOffset, Weight,
};
use crate::text::{brief, suggest};
use std::ops::Range;

pub(super) fn path(name: &str, node: Node) -> Result<String, Fault> {
    let path = node.text(name)?;
    // In "data\new.csv", TOML has read `\n` as a line break.
    if path.contains(char::is_control) && node.typed().contains('\\') {
        return Err(slips::backslashes(node.typed().trim_matches('"'), node.location));
    }
    if path.trim().is_empty() {
        let fault = Fault::new(format!("`{name}` is empty")).at(node.location);
        return Err(fault.help("name a file, or delete the key"));
    }
    Ok(path.into())
}

/// A list of cells, or one of them.
pub(super) fn words(name: &str, node: Node) -> Result<Vec<String>, Fault> {
    let word = |item: Node| {
        if item.value.is_integer() || item.value.is_float() || item.value.is_bool() {
            Ok(item.typed().into())
        } else {
            item.text(name).map(String::from)
        }
    };
    node.items_or_self().into_iter().map(word).collect()
}

/// The numbers between which a result is positive.
pub(super) fn thresholds(name: &str, node: Node) -> Result<Thresholds, Fault> {
    let [above, below] = node.fields(name, ["above", "below"])?;
    let number = |part: Option<Node>| part.map(|part| part.any_number(name)).transpose();
    let thresholds = Thresholds { above: number(above)?, below: number(below)? };
    let problem = match (thresholds.above, thresholds.below) {
        (None, None) => "needs `below` or `above`",
        (Some(above), Some(below)) if above >= below => "leaves no number positive",
        _ => return Ok(thresholds),
    };
    let fault = Fault::new(format!("`{name}` {problem}")).at(node.location);
    Err(fault.help("write, for example, { below = 40 } for Ct values, or { above = 0 } for counts"))
}

/// Columns, each with the cells that a row may have there.
pub(super) fn conditions(name: &str, node: Node) -> Result<Vec<Condition>, Fault> {
    let example = "write, for example, { Test = \"MRSA\" } or { Site = [\"nose\", \"groin\"] }";
    if !node.value.is_table() {
        return Err(node.is_not(name, "a table of columns and cells").help(example));
    }
    let mut conditions = Vec::new();
    for entry in node.entries() {
        let name = format!("{name}.{}", brief(entry.name));
        let cells = words(&name, entry.node)?;
        if cells.is_empty() {
            let fault = Fault::new(format!("`{name}` keeps nothing"));
            return Err(fault.at(entry.location).help(example));
        }
        conditions.push(Condition { column: entry.name.into(), cells });
    }
    Ok(conditions)
}

/// The cells that mean one assay in the records.
pub(super) struct TypedCells {
    pub assay: TypedName,
    pub cells: Vec<String>,
}

pub(super) fn cells_by_assay(name: &str, node: Node) -> Result<Vec<TypedCells>, Fault> {
    if !node.value.is_table() {
        let example = "write, for example, { pcr = [\"GeneXpert\"], tests = [\"Culture\"] }";
        return Err(node.is_not(name, "a table of assays and cells").help(example));
    }
    let mut lists = Vec::new();
    for entry in node.entries() {
        let cells = words(&format!("{name}.{}", brief(entry.name)), entry.node)?;
        let assay = TypedName { name: entry.name.into(), location: entry.location };
        lists.push(TypedCells { assay, cells });
    }
    Ok(lists)
}

pub(super) fn date_format(name: &str, node: Node) -> Result<String, Fault> {
    let text = node.text(name)?;
    if DateFormat::new(text).is_none() {
        let fault = Fault::new(format!("`{name}` gives no day, month and year"));
        let fix = "write a strftime pattern such as \"%d%m%Y\" or \"%y-%m-%d %H:%M\", or \
                   \"excel\", or \"number\". Dates with no year need one in the file";
        return Err(fault.at(node.location).help(fix));
    }
    Ok(text.into())
}

/// The offset in its standard spelling.
pub(super) fn utc_offset(name: &str, node: Node) -> Result<String, Fault> {
    let offset = node.value.as_str().and_then(UtcOffset::parse).ok_or_else(|| {
        let fault = Fault::new(format!("`{name}` is no offset from UTC")).at(node.location);
        fault.help("write hours and minutes with their sign, in quotes, such as \"+10:00\"")
    })?;
    Ok(offset.to_string())
}

/// Two numbers or two dates. Only the file can say what a date means.
pub(super) fn window(name: &str, node: Node) -> Result<Range<TypedTime>, Fault> {
    let example = "write, for example, [\"2026-01-05\", \"2027-01-05\"] or [0, 180]";
    let [start, end] = node.items_or_self()[..] else {
        let fault = Fault::new(format!("`{name}` must have a start and an end"));
        return Err(fault.at(node.location).help(example));
    };
    let time = |item: Node| match item.value.as_str() {
        Some(text) => Ok(TypedTime::Date(text.into())),
        None if item.value.is_datetime() => Ok(TypedTime::Date(item.typed().into())),
        None => item.any_number(name).map(TypedTime::Number).map_err(|fault| fault.help(example)),
    };
    Ok(time(start)?..time(end)?)
}

pub(super) fn column(name: &str, node: Node) -> Result<Column, Fault> {
    if let Some(header) = node.value.as_str() {
        return Ok(Column::Name(header.into()));
    }
    let fix = "give a column's number, from 1, or its header in quotes";
    let number = node.count(name, COLUMN_NUMBER).map_err(|fault| fault.help(fix))?;
    Ok(Column::Number(number as usize))
}

pub(super) fn pair_of_columns(name: &str, node: Node) -> Result<[Column; 2], Fault> {
    let fault = |what| {
        let fault = Fault::new(format!("`{name}` must name two {what}")).at(node.location);
        fault.help("write, for example, [2, 3] or [\"source\", \"target\"]")
    };
    let [first, second] = node.items_or_self()[..] else { return Err(fault("columns")) };
    let first = column(name, first)?;
    let second = column(name, second)?;
    if first == second { Err(fault("different columns")) } else { Ok([first, second]) }
}

/// The columns of any of the `known` fields.
pub(super) fn fields(name: &str, node: Node, known: &[&'static str]) -> Result<Fields, Fault> {
    if !node.value.is_table() {
        return Err(node
            .is_not(name, "a table")
            .help("write, for example, { id = \"case_id\", group = 2 }"));
    }
    let mut fields = Fields::new();
    for entry in node.entries() {
        let Some(&field) = known.iter().find(|&&field| field == entry.name) else {
            let fault = Fault::new(format!("`{name}` has no key `{}`", brief(entry.name)));
            return Err(fault.at(entry.location).help(suggest(entry.name, known.iter().copied())));
        };
        let name = format!("{name}.{field}");
        let parts = entry.node.items_or_self();
        if parts.len() > most_columns(field) {
            let fault =
                Fault::new(format!("`{name}` names too many columns")).at(entry.node.location);
            let fix = if most_columns(field) == 2 {
                "give a date, and a time of day"
            } else {
                "give one"
            };
            return Err(fault.help(fix));
        }
        for part in parts {
            let named = (field, column(&name, part)?);
            if fields.contains(&named) {
                let fault = Fault::new(format!("`{name}` names a column twice")).at(part.location);
                return Err(fault.help("delete one"));
            }
            fields.push(named);
        }
    }
    Ok(fields)
}

pub(super) fn weight(name: &str, node: Node) -> Result<Weight, Fault> {
    let forms = "write \"none\", \"rows\", \"cells\", { column = 3 } or { column = \"hours\" }";
    if node.value.is_str() {
        let index =
            node.choice(name, &["none", "rows", "cells"]).map_err(|fault| fault.help(forms))?;
        return Ok([Weight::None, Weight::Rows, Weight::Cells][index].clone());
    }
    match node.fields(name, ["column"])? {
        [Some(which)] => Ok(Weight::Column(column(&format!("{name}.column"), which)?)),
        [None] => Err(node.is_not(name, "a way to weigh a pair").help(forms)),
    }
}
