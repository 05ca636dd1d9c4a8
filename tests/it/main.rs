//! The integration tests, a module for each behaviour.

mod bad_scenarios;
mod fast_paths;
mod files;
mod long_runs;
mod plans;
mod report;
mod spread;
mod support;
