//! Reads and checks every scenario of a command, before anything runs.

use super::args::Inputs;
use super::console::Console;
use crate::error::Problems;
use crate::scenario::{self, Command, Scenario, Size};
use crate::text::{counted, printable, short};
use crate::{Error, Result};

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

pub(super) fn check(inputs: &Inputs, console: &Console) -> Result<()> {
    let scenarios = scenarios(&Command::Run, inputs, console)?;
    for scenario in &scenarios {
        let range = |of: fn(Size) -> usize, one: &str, many: &str| {
            let counts = || scenario.sizes().map(of);
            match (counts().min().unwrap_or(0), counts().max().unwrap_or(0)) {
                (least, most) if least == most => counted(most, one, many),
                (least, most) => format!("{least} to {most} {many}"),
            }
        };
        let doubles = scenario.sizes().any(|size| size.simulation.precision.is_some());
        let more = if doubles { " until the precision is reached" } else { "" };
        let planning = match scenario.sizes().map(|size| size.planning_seconds).sum::<f64>() {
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
            short(scenario.expected_events()),
        ));
    }
    scenarios.iter().try_for_each(Scenario::refuse_endless)
}
