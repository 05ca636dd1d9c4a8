//! Benchmarks on a simulated hospital, which run the program as a user would.
//!
//! ```text
//! cargo bench --bench hospital -- fit [YEARS] [ADMISSIONS]
//! cargo bench --bench hospital -- alerts [YEARS] [ADMISSIONS]
//! cargo bench --bench hospital -- speed
//! cargo bench --bench hospital -- example
//! ```
//!
//! `ADMISSIONS` is a file of stays that covers the year from 08:00 on 6 January 2025. Without it,
//! the stays are generated. `example` measures nothing: it writes the built-in example's exports.

mod alerts;
mod example;
mod fit;
#[path = "../../tests/it/hospital.rs"]
mod hospital;
#[path = "../../tests/it/hospital_year.rs"]
mod hospital_year;
mod speed;

use hospital::Hospital;
use hospital_year::Site;
use std::process::ExitCode;

const USAGE: &str =
    "cargo bench --bench hospital -- fit|alerts [YEARS] [ADMISSIONS] | speed | example";

fn main() -> ExitCode {
    // Cargo adds `--bench`.
    let arguments: Vec<_> =
        std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    let years = arguments.get(1).map_or(100, |years| years.parse().expect(USAGE));
    let admissions = arguments.get(2).map(String::as_str);
    match arguments.first().map(String::as_str) {
        Some("fit") => fit::measure(&site(admissions), years),
        Some("alerts") => alerts::measure(&site(admissions), years),
        Some("example") => example::write(),
        Some("speed") => speed::measure(),
        None => println!("These take minutes, so name one: {USAGE}"),
        Some(_) => {
            eprintln!("usage: {USAGE}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}

/// A year on the stays in this file, or else in a generated hospital of 300 beds.
fn site(admissions: Option<&str>) -> Site {
    let hospital = Hospital::new(10, 30, 365, 1);
    let export = match admissions {
        Some(path) => {
            std::fs::read_to_string(path).unwrap_or_else(|error| panic!("{path}: {error}"))
        }
        None => hospital.admissions_export(),
    };
    Site::new(&export, &hospital.window())
}
