//! What someone who typed an unknown key probably meant.
//!
//! A hint that names another quantity would be followed, and give a plausible wrong result. So
//! where the meaning is in doubt, the hint only lists the section's keys.

use super::accuracy::Accuracy;
use super::document::Origin;
use super::fault::{Fault, Location};
use super::keys::{Key, Section, TablePath};
use super::node::Node;
use super::spelling::is_slip;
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
    ("turnaround", Key::AssayDelay),
    ("price", Key::TestCost),
    ("price", Key::AssayCost),
    ("pool_size", Key::Pool),
    ("pool_size", Key::AssayPool),
    ("trigger", Key::On),
    ("when", Key::On),
    ("assay", Key::RuleTest),
    ("interval", Key::Every),
    ("repeat", Key::Every),
    ("until", Key::For),
    ("ward", Key::RuleGroups),
    ("wards", Key::RuleGroups),
    ("threshold", Key::Cases),
    ("negatives", Key::ReleaseAfter),
    ("release", Key::ReleaseAfter),
];

/// Names whose meaning comes from their section: `isolation.delay` is not `tests.delay`.
const GENERIC_NAMES: &[&str] = &[
    "assay",
    "at",
    "capacity",
    "cases",
    "columns",
    "cost",
    "days",
    "decimal",
    "delay",
    "duration",
    "events",
    "every",
    "exempt",
    "factor",
    "file",
    "for",
    "groups",
    "header",
    "infected",
    "infection",
    "interval",
    "isolation",
    "kind",
    "length",
    "mean",
    "missed",
    "n",
    "negative",
    "negatives",
    "next",
    "of",
    "on",
    "p",
    "pattern",
    "people",
    "positive",
    "precision",
    "price",
    "q",
    "rate",
    "release",
    "repeat",
    "report",
    "sheet",
    "size",
    "spell",
    "start",
    "starts",
    "test",
    "threshold",
    "time",
    "timing",
    "trigger",
    "type",
    "unit",
    "units",
    "until",
    "ward",
    "wards",
    "weight",
    "when",
    "who",
    "within",
];

/// A quantity that epilag states in another way, so that a new name for the key is not enough.
struct Restated {
    names: &'static [&'static str],
    /// The one section in which the names have this meaning, if there is only one.
    section: Option<&'static str>,
    /// `NAME` stands for the name that was typed.
    advice: &'static str,
}

const RESTATED: &[Restated] = &[
    Restated {
        names: &["compliance", "adherence", "effectiveness"],
        section: Some("isolation"),
        advice: "give `isolation.leak`, which is 1 - NAME",
    },
    Restated {
        names: &["refusal", "refusal_rate", "refusals"],
        section: None,
        advice: "give `population.uptake`, which is 1 - NAME",
    },
    Restated {
        names: &["test", "tests", "testing"],
        section: Some("costs"),
        advice: "give `tests.cost`, and a `cost` for each other assay",
    },
    Restated {
        names: &["quarantine"],
        section: Some("isolation"),
        advice: "write a rule with on = \"positive\", who = \"contacts\" and this `quarantine`",
    },
    Restated {
        names: &["frequency", "rate"],
        section: Some("rules"),
        advice: "give `every`, which is the time between samples",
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
        advice: "give `contacts.rate`, which is the rate of infection along one contact, or \
                 `mixing.everyone`, which is the rate at which one case infects a crowd",
    },
    Restated {
        names: &["r0", "R0", "reproduction_number"],
        section: None,
        advice: "under [mixing], write everyone = { r0 = 1.5 }",
    },
    Restated {
        names: &["vaccinated", "vaccination", "vaccine_efficacy"],
        section: None,
        advice: "give a group a lower `population.susceptibility`, which is 1 - the efficacy \
                 against infection",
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

/// The fault for the dotted `path`, whose value is `node`.
pub(super) fn unknown_key(path: &str, location: Location, node: Node, origin: Origin) -> Fault {
    let what = if node.value.is_table() && !path.contains('.') { "section" } else { "key" };
    Fault::new(format!("unknown {what} `{}`", brief(path)))
        .at(location)
        .help(hint(path, node, origin))
}

/// The same for a `path` inside `[uncertain]`, where keys are typed with their section.
pub(super) fn unknown_range(path: &str, location: Location, node: Node) -> Fault {
    let own_key = Key::all_in(Section::Uncertain).find(|key| is_slip(path, key.leaf()));
    let fix = match (own_key, key_around(path)) {
        (Some(key), _) => format!("did you mean `{}`?", key.leaf()),
        (_, Some(name)) => {
            format!("a value is drawn whole, so scale all of it: {name} = {{ factor = [0.5, 2] }}")
        }
        _ if let Some(key) = Key::find(&format!("simulation.{path}"))
            && key.is_shared_by_all_points() =>
        {
            point_to(key, "", Origin::File)
        }
        _ if let Some(accuracy) = Accuracy::at(path) => accuracy.hint_for_range(node),
        _ => hint(path, node, Origin::Argument),
    };
    Fault::new(format!("unknown key `{}` in [uncertain]", brief(path))).at(location).help(fix)
}

fn hint(path: &str, node: Node, origin: Origin) -> String {
    let (section, leaf) = path.rsplit_once('.').unwrap_or(("", path));
    let section = TablePath::parse(section).map_or(section, |path| path.section.name());
    let could_be_section = node.value.is_table() || node.value.is_array();

    Accuracy::at(path)
        .map(|accuracy| accuracy.hint(node))
        .or_else(|| restated(section, leaf))
        .or_else(|| part_of_value(path))
        .or_else(|| misspelt_section(path).filter(|_| could_be_section))
        .or_else(|| meant_key(section, leaf).map(|key| point_to(key, section, origin)))
        .unwrap_or_else(|| what_is_allowed(section))
}

/// The keys of the section, or if it is not one, the sections.
fn what_is_allowed(typed_section: &str) -> String {
    match Section::find(typed_section) {
        Some(section) => {
            format!("[{typed_section}] takes {}", either(Key::all_in(section).map(Key::leaf)))
        }
        None => format!("a key belongs to {}", either(Section::PLAIN.map(Section::name))),
    }
}

fn restated(section: &str, leaf: &str) -> Option<String> {
    let applies = |restated: &&Restated| {
        restated.names.contains(&leaf) && restated.section.is_none_or(|only| only == section)
    };
    Some(RESTATED.iter().find(applies)?.advice.replace("NAME", leaf))
}

/// For a path such as `population.infection_rate.total`, which goes inside a key's value.
fn part_of_value(path: &str) -> Option<String> {
    let name = key_around(path)?;
    Some(format!("a value is replaced whole, so give all of it: {name} = {{ ... }}"))
}

/// The name of the key into whose value `path` leads.
fn key_around(path: &str) -> Option<String> {
    let ends = path.match_indices('.').map(|(end, _)| end);
    ends.map(|end| &path[..end]).find(|name| Key::find_in_any_table(name).is_some()).map(brief)
}

fn misspelt_section(path: &str) -> Option<String> {
    let mut names = Section::named().map(Section::name).chain(["sweep", "case", "figure"]);
    let meant = names.find(|name| is_slip(path, name))?;
    Some(match meant {
        "sweep" | "case" | "figure" if meant == path => {
            format!("`{meant}` belongs at the top level of the file")
        }
        "case" | "figure" => format!("did you mean `[[{meant}]]`?"),
        "assays" | "rules" => format!("did you mean `[{meant}.NAME]`, with a name of your own?"),
        _ => format!("did you mean `[{meant}]`?"),
    })
}

/// An exact name beats a slip, and a key of the section that was typed beats any other.
fn meant_key(typed_section: &str, leaf: &str) -> Option<Key> {
    let candidates = candidates(typed_section);
    let find = |is_meant: &dyn Fn(&str, Key) -> bool| {
        candidates.iter().find_map(|&(name, key)| is_meant(name, key).then_some(key))
    };
    find(&|name, _| name.eq_ignore_ascii_case(leaf))
        .or_else(|| find(&|name, _| is_slip(leaf, name)))
        .or_else(|| find(&|name, _| name.strip_suffix("_rate") == Some(leaf)))
        .or_else(|| find(&|_, key| is_slip(leaf, &key.name().replace('.', "_"))))
}

/// The names that may have been meant in a section, each with its key. That section's come first,
/// and then those of `[simulation]`.
fn candidates(typed_section: &str) -> Vec<(&'static str, Key)> {
    let section = Section::named().find(|section| is_slip(typed_section, section.name()));
    let is_here = |key: Key| Some(key.section()) == section;

    let mut candidates: Vec<_> = Key::ALL.iter().map(|&key| (key.leaf(), key)).collect();
    candidates.extend(SYNONYMS);
    candidates.retain(|&(name, key)| {
        is_here(key) || typed_section.is_empty() || !GENERIC_NAMES.contains(&name)
    });
    candidates.sort_by_key(|&(_, key)| (!is_here(key), key.section() != Section::Simulation));
    candidates
}

fn point_to(key: Key, typed_section: &str, origin: Origin) -> String {
    // In a sweep, a case or an argument, keys are typed with their section.
    if origin != Origin::File {
        return format!("did you mean `{}`?", key.name());
    }
    if key.section().name() == typed_section {
        return format!("did you mean `{}`?", key.leaf());
    }
    let home = match key.section() {
        Section::Top => "above the first [section]".into(),
        section if key.is_in_named_table() => {
            format!("under {}, such as {}", section.with_article(), section.example().header)
        }
        section => format!("under [{}]", section.name()),
    };
    format!("did you mean `{}`? It goes {home}", key.name())
}
