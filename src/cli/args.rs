//! The command line. Doc comments here are the text of `--help`, so other remarks are plain ones.

use crate::engine::EngineChoice;
use crate::study::Shard;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, ValueHint, value_parser};
use std::path::PathBuf;
use std::time::Duration;

const EXAMPLES: &str = "\
Examples:
  epilag example                                   list the built-in scenarios
  epilag example households > s.toml               copy one, to edit
  epilag run s.toml                                plan and simulate into results/s/
  epilag next ward.toml                            whom to test today, from test records
  epilag run scenarios/paper --verify              fail if simulation and theory disagree
  epilag solve s.toml --set policy.budget=20       plan for another budget, with no simulation

Exit status: 0 done, 1 the run failed, 2 bad arguments or input, 3 --verify failed.";

/// Simulates how far a list of infections lags the truth, and plans the tests that shrink the lag.
#[derive(Parser)]
#[command(name = "epilag", version, after_help = EXAMPLES)]
pub(super) struct Cli {
    #[command(subcommand)]
    pub command: Subcommand,
}

#[derive(clap::Subcommand)]
pub(super) enum Subcommand {
    /// Plan, simulate, and write simulation beside theory
    #[command(after_help = "\
Examples:
  epilag run s.toml --out results --verify
  epilag run scenarios/ --set simulation.precision=0.01
  epilag run s.toml --shard 3/8

An interrupted run goes on from its saved work when the same command is given again.")]
    Run {
        #[command(flatten)]
        options: RunOptions,
        /// Do only share I of N, counted from 1, and leave it for `merge`
        #[arg(long, value_name = "I/N")]
        shard: Option<Shard>,
    },
    /// Plan and write the exact values, with no simulation
    #[command(
        after_help = "Example:\n  epilag solve s.toml --set 'sweep.policy.budget=[5, 10, 20]'"
    )]
    Solve(BatchOptions),
    /// Fit rates and test errors to test records
    #[command(
        after_help = "Example:\n  epilag example ward-swabs > ward.toml && epilag fit ward.toml"
    )]
    Fit(BatchOptions),
    /// List whom to test and whom to isolate, from test records
    #[command(after_help = "Example:\n  epilag next ward.toml --on 2026-03-16 --skip P07,P12")]
    Next {
        #[command(flatten)]
        batch: BatchOptions,
        /// The date or time of the list [default: the first round with tests after the last record]
        #[arg(long, value_name = "DATE", allow_hyphen_values = true)]
        on: Option<String>,
        /// Leave these people off the list of samples, and give their places to others
        #[arg(long, value_name = "ID,...", allow_hyphen_values = true)]
        skip: Vec<String>,
    },
    /// Read everything and write nothing; print the size of the work
    #[command(after_help = "Example:\n  epilag check scenarios/")]
    Check(Inputs),
    /// List the built-in scenarios, or print one. Any file that it reads is put in this folder
    #[command(after_help = "Example:\n  epilag example outbreak > s.toml && epilag run s.toml")]
    Example {
        /// A name from the list
        name: Option<String>,
        /// Write the scenario and its files into DIR, and print nothing
        #[arg(long, value_name = "DIR", requires = "name", value_hint = ValueHint::DirPath)]
        out: Option<PathBuf>,
    },
    /// Join finished shards into the files that one run would have written
    #[command(
        after_help = "Example:\n  epilag merge s.toml    # with the options that the shards had"
    )]
    Merge(RunOptions),
    /// Print a script that submits the shards to Slurm, and the merge after them
    #[command(after_help = "\
Example:
  epilag slurm s.toml --shards 100 --threads 8 -- --time=2:00:00 --partition=long > submit.sh
  sh submit.sh")]
    Slurm(SlurmOptions),
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  epilag completions bash > \
                            ~/.local/share/bash-completion/completions/epilag")]
    Completions { shell: clap_complete::Shell },
    /// Print the scenario's JSON Schema, for editors
    #[command(after_help = "Example:\n  epilag schema > epilag.schema.json")]
    Schema,
}

#[derive(Args)]
pub(super) struct Inputs {
    /// TOML files, or folders of them
    #[arg(required = true, value_name = "SCENARIO", value_hint = ValueHint::AnyPath)]
    pub scenarios: Vec<PathBuf>,
    /// Override a key; the value is TOML, and a bare word is a string
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
}

// The options of every command that writes results.
#[derive(Args)]
pub(super) struct BatchOptions {
    #[command(flatten)]
    pub inputs: Inputs,
    /// Each scenario's results go to a folder in DIR, named as its file
    #[arg(long, value_name = "DIR", default_value = "results", value_hint = ValueHint::DirPath)]
    pub out: PathBuf,
    /// Threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,
    /// Print only warnings and errors
    #[arg(long, short)]
    pub quiet: bool,
    /// Print each of several scenarios in full, and not only its conclusion
    #[arg(long, short, conflicts_with = "quiet")]
    pub verbose: bool,
}

#[derive(Args)]
pub(super) struct RunOptions {
    #[command(flatten)]
    pub batch: BatchOptions,
    /// Exit with status 3 if simulation and theory differ by more than chance allows
    #[arg(long)]
    pub verify: bool,
    /// `auto` is the fastest engine that can run each point, and `queue` the general one
    #[arg(long, default_value = "auto", ignore_case = true, value_parser = engine_parser())]
    pub engine: EngineChoice,
    /// Run even if more than 10^13 events are expected
    #[arg(long)]
    pub force: bool,
    /// How often to save finished work; a large state is saved less often
    #[arg(long, value_name = "SECONDS", default_value = "2", value_parser = parse_seconds)]
    pub save_every: Duration,
}

#[derive(Args)]
pub(super) struct SlurmOptions {
    #[command(flatten)]
    pub run: RunOptions,
    /// How many shards to cut the work into
    #[arg(long, value_name = "N", value_parser = shard_count_parser())]
    pub shards: u32,
    /// Run at most this many array tasks at a time
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    pub throttle: Option<u32>,
    /// Options for sbatch, after `--`
    #[arg(last = true, value_name = "SBATCH_OPTION")]
    pub sbatch: Vec<String>,
}

fn shard_count_parser() -> impl TypedValueParser<Value = u32> {
    value_parser!(u32).range(1..=i64::from(Shard::MOST))
}

fn engine_parser() -> impl TypedValueParser<Value = EngineChoice> {
    let choice = |name: String| {
        if name.eq_ignore_ascii_case("auto") { EngineChoice::Auto } else { EngineChoice::Queue }
    };
    PossibleValuesParser::new(["auto", "queue"]).map(choice)
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (1e-3..=1e9).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("give a number of seconds, 0.001 or more")
}
