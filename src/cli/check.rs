//! `epilag check`: reads every scenario, prints the size of its work, and says its rules back.

use super::args::Inputs;
use super::console::Console;
use super::load;
use crate::Result;
use crate::numeric::thinned;
use crate::output::RuleCheck;
use crate::scenario::{Command, DrawSource, Point, Scenario};
use crate::study::foreseen_warnings;
use crate::text::{brief, counted, listed, medium_or_infinite, printable, short};

/// The rules of at most this many points are looked at, since each point has to be built.
const MAX_POINTS_BUILT: usize = 200;
/// Beside the rules, at most this many options are named.
const MAX_NAMED: usize = 16;

pub(super) fn check(inputs: &Inputs, console: &Console) -> Result<()> {
    let scenarios = load::scenarios(&Command::Run, inputs, console)?;
    for scenario in &scenarios {
        console.print(&size_in_words(scenario));
        if let Some(r0) = r0_in_words(scenario) {
            console.print(&r0);
        }
        if let Some(draws) = draws_in_words(scenario) {
            console.print(&draws);
        }
        check_rules(scenario, console);
    }
    scenarios.iter().try_for_each(Scenario::refuse_endless)
}

fn check_rules(scenario: &Scenario, console: &Console) {
    let point_count = scenario.point_count();
    let written: Vec<_> =
        (0..point_count).filter(|&index| scenario.has_written_programme(index)).collect();
    let is_sampled = written.len() > MAX_POINTS_BUILT;

    let mut check = RuleCheck::default();
    let mut names = Vec::new();
    for index in thinned(written, MAX_POINTS_BUILT) {
        let point = scenario.point(index);
        check.add(&point, &foreseen_warnings(&point));
        names.push(option_name(scenario, &point));
    }

    let mut lines = check.sentences(point_count);
    if point_count > 1 && names.len() <= MAX_NAMED && !lines.is_empty() {
        lines.splice(..0, names);
    }
    for line in lines {
        console.print(&format!("  {}", printable(&line)));
    }
    if is_sampled {
        console
            .print(&format!("  Those are the rules of {MAX_POINTS_BUILT} options, evenly spread."));
    }
    for warning in check.warnings(point_count) {
        console.note(scenario.name(), &warning);
    }
}

/// "option 2: weekly, policy.budget = 5".
fn option_name(scenario: &Scenario, point: &Point) -> String {
    let mut settings = Vec::from_iter((!point.case.is_empty()).then(|| brief(&point.case)));
    for (key, value) in scenario.swept_keys().iter().zip(&point.swept) {
        settings.push(format!("{key} = {}", brief(value)));
    }
    format!("option {}: {}", point.number, settings.join(", "))
}

fn size_in_words(scenario: &Scenario) -> String {
    let name = printable(scenario.name());
    let points = counted(scenario.point_count(), "point", "points");
    let people = count_range(scenario.sizes().map(|size| size.people), "person", "people");
    let contacts = count_range(scenario.sizes().map(|size| size.contacts), "contact", "contacts");

    let events = short(scenario.expected_events());
    let has_precision = scenario.sizes().any(|size| size.simulation.precision.is_some());
    let until = if has_precision { " until the precision is reached" } else { "" };

    let planning_seconds: f64 = scenario.sizes().map(|size| size.planning_seconds).sum();
    let planning = match planning_seconds {
        ..3.0 => "a moment",
        ..60.0 => "seconds",
        ..3600.0 => "minutes",
        _ => "hours",
    };

    format!(
        "{name}: {points}, {people}, {contacts}, about {events} expected events{until}; planning \
         takes {planning}"
    )
}

/// `None` if no one mixes at any point.
fn r0_in_words(scenario: &Scenario) -> Option<String> {
    let r0s: Vec<_> = scenario.sizes().map(|size| size.mixing_r0).collect();
    let most = r0s.iter().flatten().copied().reduce(f64::max)?;
    let least = r0s.iter().map(|r0| r0.unwrap_or(0.0)).fold(most, f64::min);

    let mut range = vec![medium_or_infinite(least), medium_or_infinite(most)];
    range.dedup();
    let has_contacts = scenario.sizes().any(|size| size.contacts > 0);
    Some(format!(
        "{}: the R0 of the mixing is {}, before susceptibility, factors and isolation{}",
        printable(scenario.name()),
        range.join(" to "),
        if has_contacts { "; contacts add to it" } else { "" }
    ))
}

/// `None` without draws.
fn draws_in_words(scenario: &Scenario) -> Option<String> {
    let draws = counted(scenario.draw_count() as usize, "draw", "draws");
    let replications = scenario.sizes().map(|size| size.simulation.draw_replications as usize);
    let replications = count_range(replications, "replication", "replications");

    let from = |(source, words): (DrawSource, &str)| {
        let mut keys = scenario.drawn_keys().iter().filter(|key| key.source == source).peekable();
        keys.peek()?;
        Some(format!("{} {words}", listed(keys.map(|key| &*key.name))))
    };
    let sources = [
        (DrawSource::Range, "by range"),
        (DrawSource::File, "from the file"),
        (DrawSource::Factor, "by a factor"),
        (DrawSource::Fit, "from the fit"),
    ];
    let parts: Vec<_> = sources.into_iter().filter_map(from).collect();
    let name = printable(scenario.name());
    (!parts.is_empty())
        .then(|| format!("{name}: {draws} with {replications} each, of {}", parts.join("; ")))
}

/// "10 people", or "10 to 80 people" if the points differ.
fn count_range(counts: impl Iterator<Item = usize>, one: &str, many: &str) -> String {
    let counts: Vec<_> = counts.collect();
    let least = counts.iter().copied().min().unwrap_or(0);
    let most = counts.iter().copied().max().unwrap_or(0);
    if least == most { counted(most, one, many) } else { format!("{least} to {most} {many}") }
}
