//! Reads and checks every scenario of a command, before anything runs.

use super::args::{Inputs, RunOptions};
use super::console::Console;
use crate::error::Problems;
use crate::scenario::{self, Command, Scenario};
use crate::{Error, Result};

/// Prints the scenarios' notes if all are sound, and otherwise gives their errors together.
pub(super) fn scenarios(
    command: &Command,
    inputs: &Inputs,
    console: &Console,
) -> Result<Vec<Scenario>> {
    let mut scenarios = Vec::new();
    let mut errors = Problems::default();
    for path in scenario::find(&inputs.scenarios)? {
        if errors.is_full() {
            break;
        }
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        match Scenario::load_for(command, &path, &inputs.set, &console.monitor(&name)) {
            Ok(scenario) => scenarios.push(scenario),
            Err(error) => errors.push(error),
        }
    }
    if !errors.is_empty() {
        // All have the same place, so they stay in the order of their files.
        return Err(errors.to_error("\n\n", |error| ((), with_one_prefix(error))));
    }

    for scenario in &scenarios {
        let mut warnings_first: Vec<_> = scenario.notes().iter().collect();
        warnings_first.sort_by_key(|note| note.severity);
        for note in warnings_first {
            console.note(scenario.name(), note);
        }
    }
    Ok(scenarios)
}

/// [`scenarios`] that are to be simulated. Without `--force`, one that is too long is refused.
pub(super) fn scenarios_to_run(options: &RunOptions, console: &Console) -> Result<Vec<Scenario>> {
    let scenarios = scenarios(&Command::Run, &options.batch.inputs, console)?;
    if !options.force {
        scenarios.iter().try_for_each(Scenario::refuse_endless)?;
    }
    Ok(scenarios)
}

fn with_one_prefix(error: &Error) -> String {
    format!("error: {}", error.to_string().trim_start_matches("error: "))
}
