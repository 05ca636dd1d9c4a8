//! Reads and checks every scenario of a command, before anything runs.

use super::args::Inputs;
use super::console::Console;
use crate::output::{Folder, file_names};
use crate::scenario::{self, Command, Scenario, Size};
use crate::text::{counted, printable, short};
use crate::{Error, Result, error::Problems, limits};
use std::path::Path;

pub(super) fn scenarios(
    command: &Command,
    inputs: &Inputs,
    console: &Console,
) -> Result<Vec<Scenario>> {
    let (mut scenarios, mut errors) = (Vec::new(), Problems::default());
    for path in scenario::find(&inputs.scenarios)? {
        if !errors.is_full() {
            scenarios.extend(errors.keep(Scenario::load_for(command, &path, &inputs.set)));
        }
    }
    let told =
        |error: &Error| ((), format!("error: {}", error.to_string().trim_start_matches("error: ")));
    let scenarios = errors.or(scenarios).map_err(|errors| errors.to_error("\n\n", told))?;
    for scenario in &scenarios {
        let mut notes: Vec<_> = scenario.notes().iter().collect();
        notes.sort_by_key(|note| note.severity);
        notes.into_iter().for_each(|note| console.note(scenario.name(), note));
    }
    Ok(scenarios)
}

/// Each scenario's folder of results. No input of any of them may be overwritten.
pub(super) fn folders(
    command: &Command,
    out: &Path,
    scenarios: &[Scenario],
) -> Result<Vec<Folder>> {
    let inputs = scenarios.iter().flat_map(Scenario::inputs);
    let inputs: Vec<_> = inputs.filter_map(|input| input.path.canonicalize().ok()).collect();
    scenarios
        .iter()
        .map(|scenario| {
            Folder::new(out.join(scenario.name()), &file_names(command, scenario), &inputs)
        })
        .collect()
}

pub(super) fn refuse_endless(scenario: &Scenario) -> Result<()> {
    let is_crowded =
        |size: &Size| size.results_under_way > limits::RESULTS_UNDER_WAY + size.people as f64;
    if let Some(size) = sizes(scenario).find(is_crowded) {
        return Err(Error::input(format!(
            "{} would hold about {} results under way at once, over the limit of 10^7; lower \
             tests.delay or the rate of tests, or run with --force",
            scenario.name(),
            short(size.results_under_way)
        )));
    }
    let events = expected_events(scenario);
    if events <= limits::EVENTS {
        return Ok(());
    }
    Err(Error::input(format!(
        "{} would take about {} events, over the limit of 10^13 expected events; lower \
         simulation.horizon or simulation.replications, ask for less precision, or run with --force",
        scenario.name(),
        short(events),
    )))
}

pub(super) fn check(inputs: &Inputs, console: &Console) -> Result<()> {
    let scenarios = scenarios(&Command::Run, inputs, console)?;
    for scenario in &scenarios {
        let range = |of: fn(Size) -> usize, one: &str, many: &str| {
            let counts = || sizes(scenario).map(of);
            match (counts().min().unwrap_or(0), counts().max().unwrap_or(0)) {
                (least, most) if least == most => counted(most, one, many),
                (least, most) => format!("{least} to {most} {many}"),
            }
        };
        let doubles = sizes(scenario).any(|size| size.simulation.precision.is_some());
        let more = if doubles { " until the precision is reached" } else { "" };
        let planning = match sizes(scenario).map(|size| size.planning_seconds).sum::<f64>() {
            ..3.0 => "a moment",
            ..60.0 => "seconds",
            ..3600.0 => "minutes",
            _ => "hours",
        };
        console.print(&format!(
            "{}: {}, {}, {}, about {} expected events{more}; planning takes {planning}",
            printable(scenario.name()),
            counted(scenario.point_count(), "point", "points"),
            range(|size| size.people, "person", "people"),
            range(|size| size.contacts, "contact", "contacts"),
            short(expected_events(scenario)),
        ));
    }
    scenarios.iter().try_for_each(refuse_endless)
}

fn sizes(scenario: &Scenario) -> impl Iterator<Item = Size> {
    (0..scenario.point_count()).map(|index| scenario.size(index))
}

fn expected_events(scenario: &Scenario) -> f64 {
    sizes(scenario).map(|size| size.all_events).sum()
}
