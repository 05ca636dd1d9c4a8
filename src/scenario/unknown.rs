//! What someone who typed an unknown key probably meant.

use super::decimal::Decimal;
use super::fault::{Fault, Place};
use super::keys::{Key, OTHER_NAMES, SECTIONS};
use super::node::Node;
use crate::text::{brief, closest, either};

/// `path` is dotted. In a section of the file, as opposed to a sweep, case or argument, keys are
/// typed without their section.
pub(super) fn unknown_key(path: &str, place: Place, node: Node, in_sections: bool) -> Fault {
    let what = if node.value.is_table() && !path.contains('.') { "section" } else { "key" };
    let fault = Fault::new(format!("unknown {what} `{}`", brief(path))).at(place);
    let (section, leaf) = path.rsplit_once('.').unwrap_or(("", path));
    let section = if section.starts_with("stages.") { "stages" } else { section };
    let fix = accuracy(leaf, node)
        .or_else(|| {
            ["compliance", "adherence", "effectiveness"]
                .contains(&leaf)
                .then(|| format!("give `isolation.leak`, which is 1 - {leaf}"))
        })
        .or_else(|| part_of_value(path))
        .or_else(|| {
            misspelt_section(path).filter(|_| node.value.is_table() || node.value.is_array())
        })
        .or_else(|| Some(point_to(meant_key(section, leaf)?, section, in_sections)));
    fault.help(fix.unwrap_or_else(|| {
        let within: Vec<_> = Key::ALL.iter().filter(|key| key.section() == section).collect();
        if section.is_empty() || within.is_empty() {
            format!("a key belongs to {}", either(SECTIONS.map(|(name, _)| name)))
        } else {
            format!("[{section}] takes {}", either(within.iter().map(|key| key.leaf())))
        }
    }))
}

/// Tests are described by their errors, and their makers quote the opposite.
fn accuracy(leaf: &str, node: Node) -> Option<String> {
    let word = closest(leaf, ["sensitivity", "specificity"])?;
    let key = if word == "sensitivity" { Key::FalseNegative } else { Key::FalsePositive };
    let converted = |node: Node| {
        let number = node.any_number(leaf).ok().filter(|n| (0.0..=100.0).contains(n))?;
        let share = if number > 1.0 { Decimal::of(number).percent() } else { Decimal::of(number) };
        Some(share.complement()?.to_string())
    };
    let value = match node.items().filter(|items| items.len() <= 12) {
        Some(items) => {
            let all: Option<Vec<_>> = items.map(converted).collect();
            all.map(|all| format!("[{}]", all.join(", ")))
        }
        None => converted(node),
    };
    let example = value.map_or(String::new(), |value| format!(": {} = {value}", key.leaf()));
    Some(format!("give `{}`, which is 1 - {word}{example}", key.name()))
}

fn part_of_value(path: &str) -> Option<String> {
    let is_inside = |key: &&Key| path.strip_prefix(key.name()).is_some_and(|r| r.starts_with('.'));
    let name = Key::ALL.iter().find(is_inside)?.name();
    Some(format!("a value is replaced whole, so give all of it: {name} = {{ ... }}"))
}

fn misspelt_section(path: &str) -> Option<String> {
    let names =
        SECTIONS.map(|(name, _)| name).into_iter().chain(["stages", "sweep", "case", "figure"]);
    let meant = closest(path, names).filter(|_| !path.contains('.'))?;
    Some(match meant {
        "sweep" | "case" | "figure" if meant == path => {
            format!("`{meant}` belongs at the top level of the file")
        }
        "case" | "figure" => format!("did you mean `[[{meant}]]`?"),
        _ => format!("did you mean `[{meant}]`?"),
    })
}

/// An exact name in any section beats a near one, and the section that was typed breaks ties.
fn meant_key(section: &str, leaf: &str) -> Option<Key> {
    let section = closest(section, SECTIONS.map(|(name, _)| name).into_iter().chain(["stages"]));
    let mut keys = Key::ALL.to_vec();
    keys.sort_by_key(|key| Some(key.section()) != section);
    let names = || keys.iter().map(|&key| (key.leaf(), key));
    let here = || names().filter(|(_, key)| Some(key.section()) == section);
    let near = |names: Vec<(&str, Key)>| {
        let meant = closest(leaf, names.iter().map(|&(name, _)| name))?;
        names.iter().find(|&&(name, _)| name == meant).map(|&(_, key)| key)
    };
    let exact = names()
        .chain(OTHER_NAMES.iter().copied())
        .filter(|(name, _)| name.eq_ignore_ascii_case(leaf));
    let exact = exact
        .min_by_key(|&(_, key)| (Some(key.section()) != section, key.section() != "simulation"));
    exact.map(|(_, key)| key).or_else(|| near(here().collect())).or_else(|| near(names().collect()))
}

fn point_to(key: Key, typed_section: &str, in_sections: bool) -> String {
    match key.section() {
        _ if !in_sections => format!("did you mean `{}`?", key.name()),
        section if section == typed_section => format!("did you mean `{}`?", key.leaf()),
        "" => format!("did you mean `{}`? It goes above the first [section]", key.name()),
        "stages" => {
            format!("did you mean `{}`? It goes under a stage, such as [stages.ill]", key.name())
        }
        section => format!("did you mean `{}`? It goes under [{section}]", key.name()),
    }
}
