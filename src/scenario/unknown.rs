//! What someone who typed an unknown key probably meant.
//!
//! A hint that names another quantity would be followed, and give a plausible wrong result. So
//! where the meaning is in doubt, the hint only lists the section's keys.

use super::decimal::Decimal;
use super::document::Origin;
use super::fault::{Fault, Place};
use super::keys::{Key, Section};
use super::node::Node;
use crate::text::{brief, either};

/// What the paper and other tools call some keys. They are suggested, not accepted.
const SYNONYMS: &[(&str, Key)] = &[
    ("isolation_days", Key::IsolationLength),
    ("discharge_rate", Key::TurnoverRate),
    ("admission_prevalence", Key::ArrivingInfected),
    ("turnaround", Key::Delay),
    ("unit", Key::TimeUnit),
    ("units", Key::TimeUnit),
    ("days", Key::IsolationLength),
    ("duration", Key::IsolationLength),
    ("days", Key::StageMean),
    ("duration", Key::StageMean),
    ("n", Key::Size),
    ("lambda", Key::InfectionRate),
    ("mu", Key::RecoveryRate),
    ("lambda12", Key::ContactRate),
    ("network", Key::Graph),
    ("p", Key::FalsePositive),
    ("q", Key::FalseNegative),
    ("type", Key::Policy),
    ("capacity", Key::Budget),
    ("duration", Key::Horizon),
    ("days", Key::Horizon),
    ("runs", Key::Replications),
    ("reps", Key::Replications),
    ("burn_in", Key::Warmup),
    ("title", Key::Description),
];

/// Names whose meaning comes from their section: `isolation.delay` is not `tests.delay`.
const GENERIC_NAMES: &[&str] = &[
    "capacity",
    "columns",
    "days",
    "decimal",
    "delay",
    "duration",
    "events",
    "file",
    "groups",
    "header",
    "infected",
    "interval",
    "kind",
    "length",
    "mean",
    "n",
    "negative",
    "next",
    "p",
    "pattern",
    "people",
    "positive",
    "precision",
    "q",
    "rate",
    "report",
    "sheet",
    "size",
    "spell",
    "start",
    "starts",
    "timing",
    "type",
    "unit",
    "units",
    "weight",
];

/// Quantities that epilag states in another way, so that a new name for the key is not enough.
struct Restated {
    names: &'static [&'static str],
    /// The one section in which the names have this meaning, if there is only one.
    section: Option<&'static str>,
    advice: &'static str,
}

const RESTATED: &[Restated] = &[
    Restated {
        names: &["compliance", "adherence", "effectiveness"],
        section: Some("isolation"),
        advice: "give `isolation.leak`, which is 1 - NAME",
    },
    Restated {
        names: &["length_of_stay"],
        section: None,
        advice: "give `population.turnover_rate`, which is 1 / NAME",
    },
    Restated {
        names: &["admission_rate"],
        section: None,
        advice: "give `population.turnover_rate`, which is the admissions for each place",
    },
    Restated {
        names: &["beta"],
        section: None,
        advice: "give `contacts.rate`, which is the rate of infection along one contact",
    },
    Restated {
        names: &["symptoms", "symptomatic"],
        section: None,
        advice: "give a stage a `reporting_rate`, which is how fast symptoms make someone report",
    },
    Restated {
        names: &["asymptomatic"],
        section: None,
        advice: "add a stage with no `reporting_rate`, and give its chance in the `next` of the \
                 stage before",
    },
    Restated {
        names: &["incubation", "incubation_period", "latent_period"],
        section: None,
        advice: "make it a stage, such as [stages.latent], with this time as its `mean`",
    },
    Restated {
        names: &["immunity"],
        section: None,
        advice: "make it a stage, such as [stages.immune], with `infected = false`",
    },
    Restated {
        names: &["date_format"],
        section: None,
        advice: "dates are read in any usual format; `records.date_order` says whether the day or \
                 the month comes first",
    },
];

/// `path` is dotted. In a section of the file, as opposed to a sweep, case or argument, keys are
/// typed without their section.
pub(super) fn unknown_key(path: &str, place: Place, node: Node, origin: Origin) -> Fault {
    let in_sections = origin == Origin::File;
    let what = if node.value.is_table() && !path.contains('.') { "section" } else { "key" };
    let fault = Fault::new(format!("unknown {what} `{}`", brief(path))).at(place);
    let (section, leaf) = path.rsplit_once('.').unwrap_or(("", path));
    let section = if section.starts_with("stages.") { "stages" } else { section };
    let fix = accuracy(leaf, node)
        .or_else(|| restated(section, leaf))
        .or_else(|| part_of_value(path))
        .or_else(|| {
            misspelt_section(path).filter(|_| node.value.is_table() || node.value.is_array())
        })
        .or_else(|| Some(point_to(meant_key(section, leaf)?, section, in_sections)));
    fault.help(fix.unwrap_or_else(|| {
        let within: Vec<_> =
            Key::ALL.iter().filter(|key| key.section().name() == section).collect();
        if section.is_empty() || within.is_empty() {
            format!("a key belongs to {}", either(Section::PLAIN.map(Section::name)))
        } else {
            format!("[{section}] takes {}", either(within.iter().map(|key| key.leaf())))
        }
    }))
}

/// Whether `typed` is a slip of the keyboard for `known`, and not another word.
fn is_slip(typed: &str, known: &str) -> bool {
    let typed = brief(typed).to_lowercase().replace(['-', ' '], "_");
    let starts_alike = typed.get(..3) == known.get(..3);
    let allowed = match known.len() {
        ..=3 => 0,
        7.. if starts_alike => 2,
        _ => 1,
    };
    strsim::damerau_levenshtein(&typed, known) <= allowed
}

fn restated(section: &str, leaf: &str) -> Option<String> {
    let applies = |restated: &&Restated| {
        restated.names.contains(&leaf) && restated.section.is_none_or(|only| only == section)
    };
    Some(RESTATED.iter().find(applies)?.advice.replace("NAME", leaf))
}

/// Tests are described by their errors, and their makers quote the opposite.
fn accuracy(leaf: &str, node: Node) -> Option<String> {
    let word = ["sensitivity", "specificity"].into_iter().find(|word| is_slip(leaf, word))?;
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
    let mut names = section_names().chain(["sweep", "case", "figure"]);
    let meant = names.find(|name| is_slip(path, name))?;
    Some(match meant {
        "sweep" | "case" | "figure" if meant == path => {
            format!("`{meant}` belongs at the top level of the file")
        }
        "case" | "figure" => format!("did you mean `[[{meant}]]`?"),
        _ => format!("did you mean `[{meant}]`?"),
    })
}

fn section_names() -> impl Iterator<Item = &'static str> {
    Section::PLAIN.map(Section::name).into_iter().chain(["stages"])
}

/// An exact name beats a slip, and a key of the section that was typed beats any other.
fn meant_key(typed_section: &str, leaf: &str) -> Option<Key> {
    let section = section_names().find(|name| is_slip(typed_section, name));
    let is_here = |key: Key| Some(key.section().name()) == section;
    let own_names = Key::ALL.iter().map(|&key| (key.leaf(), key));
    let mut names: Vec<_> = own_names.chain(SYNONYMS.iter().copied()).collect();
    names.retain(|&(name, key)| {
        is_here(key) || typed_section.is_empty() || !GENERIC_NAMES.contains(&name)
    });
    names.sort_by_key(|&(_, key)| (!is_here(key), key.section().name() != "simulation"));

    let exact = names.iter().find(|(name, _)| name.eq_ignore_ascii_case(leaf));
    let misspelt = || names.iter().find(|(name, _)| is_slip(leaf, name));
    let without_rate = || names.iter().find(|(name, _)| name.strip_suffix("_rate") == Some(leaf));
    let with_section =
        || names.iter().find(|(_, key)| is_slip(leaf, &key.name().replace('.', "_")));
    exact.or_else(misspelt).or_else(without_rate).or_else(with_section).map(|&(_, key)| key)
}

fn point_to(key: Key, typed_section: &str, in_sections: bool) -> String {
    match key.section().name() {
        _ if !in_sections => format!("did you mean `{}`?", key.name()),
        section if section == typed_section => format!("did you mean `{}`?", key.leaf()),
        "" => format!("did you mean `{}`? It goes above the first [section]", key.name()),
        "stages" => {
            format!("did you mean `{}`? It goes under a stage, such as [stages.ill]", key.name())
        }
        section => format!("did you mean `{}`? It goes under [{section}]", key.name()),
    }
}
