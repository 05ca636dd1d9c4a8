//! The `epilag` program: arguments in, a table and an exit status out.

mod account;
mod args;
mod batch;
mod console;
mod examples;
mod load;
mod slurm;

use crate::{ErrorKind, Result, scenario};
use args::{Cli, Command};
use clap::{CommandFactory, Parser};
use console::Console;
use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

/// How a command ended, if not in an error.
#[derive(PartialEq, Eq)]
enum Outcome {
    Done,
    Disagrees,
}

/// Runs the program on this process's arguments.
pub fn main() -> ExitCode {
    ExitCode::from(run(std::env::args_os(), None))
}

/// Returns the exit status. `program` starts the program again, if this process's file does not.
pub(crate) fn run(arguments: impl IntoIterator<Item = OsString>, program: Option<&Path>) -> u8 {
    let command = Cli::parse_from(arguments).command;
    let console = Console::new(match &command {
        Command::Run { options, .. } | Command::Merge(options) => options.batch.quiet,
        Command::Solve(batch) | Command::Fit(batch) | Command::Next { batch, .. } => batch.quiet,
        _ => false,
    });
    match execute(&command, program, &console) {
        Ok(Outcome::Disagrees) => 3,
        outcome => match outcome.and_then(|_| console.finish()) {
            Ok(()) => 0,
            Err(error) => {
                console.error(&error.to_string());
                if error.kind() == ErrorKind::Input { 2 } else { 1 }
            }
        },
    }
}

fn execute(command: &Command, program: Option<&Path>, console: &Console) -> Result<Outcome> {
    match command {
        Command::Run { options, shard: None } => return batch::run(options, console),
        Command::Merge(options) => return batch::merge(options, console),
        Command::Run { options, shard: Some(shard) } => batch::run_shard(options, *shard, console)?,
        Command::Solve(options) => batch::solve(options, console)?,
        Command::Fit(batch) => batch::sheets(&scenario::Command::Fit, batch, console)?,
        Command::Next { batch, on } => {
            batch::sheets(&scenario::Command::Next(on.clone()), batch, console)?
        }
        Command::Check(inputs) => load::check(inputs, console)?,
        Command::Example { name: None, .. } => console.print(&examples::list()),
        Command::Example { name: Some(name), out } => {
            examples::give(name, out.as_deref(), console)?
        }
        Command::Slurm { options, shards, throttle, sbatch } => {
            console.print(&slurm::script(options, *shards, *throttle, sbatch, program, console)?);
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "epilag", &mut script);
            console.print(&String::from_utf8_lossy(&script));
        }
        Command::Schema => console.print(&scenario::schema()),
    }
    Ok(Outcome::Done)
}
