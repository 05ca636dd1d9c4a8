//! The integration tests, a module for each behaviour.

mod against_naive;
mod against_theory;
mod bad_scenarios;
mod commands;
mod event_log;
mod fast_paths;
mod faults;
mod files;
mod known_faults;
mod long_runs;
mod manual;
mod naive;
mod naive_stages;
mod outputs;
mod paper;
mod plans;
mod released;
mod report;
mod settings;
mod spread;
mod stages;
mod support;
mod two_percent;
