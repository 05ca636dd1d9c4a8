//! Benchmarks of the draws, which run the program as a user would.
//!
//! ```text
//! cargo bench --bench doubt -- coverage [SETS]
//! cargo bench --bench doubt -- speed
//! ```

mod coverage;
mod speed;

use std::process::ExitCode;

const USAGE: &str = "cargo bench --bench doubt -- coverage [SETS] | speed";

fn main() -> ExitCode {
    // Cargo adds `--bench`.
    let arguments: Vec<_> =
        std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    match arguments.first().map(String::as_str) {
        Some("coverage") => {
            coverage::measure(arguments.get(1).map_or(200, |sets| sets.parse().expect(USAGE)));
        }
        Some("speed") => speed::measure(),
        None => println!("These take minutes, so name one: {USAGE}"),
        Some(_) => {
            eprintln!("usage: {USAGE}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}
