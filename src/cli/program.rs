//! Parses the arguments, calls the command, and turns its result into an exit status.

use super::args::{Cli, Subcommand};
use super::batch::{self, Verification};
use super::console::{Console, Verbosity};
use super::{check, examples, slurm};
use crate::{ErrorKind, Result, scenario};
use clap::{CommandFactory, Parser};
use clap_complete::Shell;
use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

const EXIT_DONE: u8 = 0;
const EXIT_RUN_FAILED: u8 = 1;
const EXIT_BAD_INPUT: u8 = 2;
const EXIT_VERIFY_FAILED: u8 = 3;

/// Runs the program on this process's arguments.
pub fn main() -> ExitCode {
    ExitCode::from(run(std::env::args_os(), None))
}

/// Returns the exit status. `program` starts the program again, if this process's file does not.
pub(crate) fn run(arguments: impl IntoIterator<Item = OsString>, program: Option<&Path>) -> u8 {
    let command = Cli::parse_from(arguments).command;
    let console = Console::new(verbosity(&command));

    let result = match execute(&command, program, &console) {
        Ok(Verification::Failed) => return EXIT_VERIFY_FAILED,
        Ok(Verification::NoFailure) => console.finish(),
        Err(error) => Err(error),
    };
    let Err(error) = result else { return EXIT_DONE };

    console.error(&error.to_string());
    match error.kind() {
        ErrorKind::Input => EXIT_BAD_INPUT,
        ErrorKind::Run => EXIT_RUN_FAILED,
    }
}

fn verbosity(command: &Subcommand) -> Verbosity {
    let batch = match command {
        Subcommand::Run { options, .. } | Subcommand::Merge(options) => &options.batch,
        Subcommand::Solve(batch) | Subcommand::Fit(batch) | Subcommand::Next { batch, .. } => batch,
        // The output of the others is their result. `slurm` only passes --quiet on to its jobs.
        _ => return Verbosity::Normal,
    };
    if batch.quiet { Verbosity::Quiet } else { Verbosity::Normal }
}

fn execute(
    command: &Subcommand,
    program: Option<&Path>,
    console: &Console,
) -> Result<Verification> {
    match command {
        Subcommand::Run { options, shard: None } => return batch::run(options, console),
        Subcommand::Merge(options) => return batch::merge(options, console),
        Subcommand::Run { options, shard: Some(shard) } => {
            batch::run_shard(options, *shard, console)?;
        }
        Subcommand::Solve(options) => batch::solve(options, console)?,
        Subcommand::Fit(options) => batch::fit(options, console)?,
        Subcommand::Next { batch, on, skip } => batch::next(batch, on.as_deref(), skip, console)?,
        Subcommand::Check(inputs) => check::check(inputs, console)?,
        Subcommand::Example { name: None, .. } => console.print(&examples::list()),
        Subcommand::Example { name: Some(name), out } => {
            examples::copy(name, out.as_deref(), console)?;
        }
        Subcommand::Slurm(options) => console.print(&slurm::script(options, program, console)?),
        Subcommand::Completions { shell } => console.print(&completion_script(*shell)),
        Subcommand::Schema => console.print(&scenario::schema()),
    }
    Ok(Verification::NoFailure)
}

fn completion_script(shell: Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "epilag", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}
