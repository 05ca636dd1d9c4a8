//! The `epilag` program: arguments in, a table and an exit status out.

mod args;
mod batch;
mod console;
mod examples;
mod load;
mod show;
mod slurm;

use crate::{ErrorKind, Result, scenario};
use args::{Cli, Command};
use clap::{CommandFactory, Parser};
use console::Console;
use std::process::ExitCode;

/// How a command ended, if not in an error.
#[derive(PartialEq, Eq)]
enum Outcome {
    Done,
    Disagrees,
}

/// Runs the program on this process's arguments.
pub fn main() -> ExitCode {
    let command = Cli::parse().command;
    let console = Console::new(match &command {
        Command::Run { options, .. } | Command::Merge(options) => options.batch.quiet,
        Command::Solve(batch) | Command::Fit(batch) | Command::Next { batch, .. } => batch.quiet,
        _ => false,
    });
    match execute(&command, &console) {
        Ok(Outcome::Disagrees) => ExitCode::from(3),
        outcome => match outcome.and_then(|_| console.finish()) {
            Ok(()) => ExitCode::SUCCESS,
            Err(error) => {
                console.error(&error.to_string());
                ExitCode::from(if error.kind() == ErrorKind::Input { 2 } else { 1 })
            }
        },
    }
}

fn execute(command: &Command, console: &Console) -> Result<Outcome> {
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
            console.print(&slurm::script(options, *shards, *throttle, sbatch, console)?);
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
