//! A simulated year of swabs on a hospital's stays, with known rates, and the fit of it.
//!
//! It uses only `hospital` of the tests, so that benchmarks can include both by their paths.

use crate::hospital::laboratory_export;
use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

pub const INFECTION_RATE: f64 = 0.0005;
pub const ARRIVING_INFECTED: f64 = 0.04;

/// Swabs on admission and weekly, of an infection whose carriers are isolated for good.
const SETTINGS: &str = r#"
population.recovery_rate = 0.005
tests = { false_negative = 0.2, false_positive = 0.002, delay = 2 }
isolation.leak = 0.3
rules.admission.on = "arrival"
rules.weekly.every = 7
policy.kind = "rules"
"#;

/// A folder with an admissions export, and the laboratory export of the last simulation on it.
pub struct Site {
    folder: tempfile::TempDir,
    /// The keys that every scenario here has.
    common: String,
}

/// A row of `fit.csv`. An open end is infinite.
#[derive(Clone, Copy, Debug)]
pub struct Fitted {
    pub estimate: f64,
    pub low: f64,
    pub high: f64,
}

impl Fitted {
    pub fn covers(self, truth: f64) -> bool {
        self.low <= truth && truth <= self.high
    }
}

impl Site {
    /// `window` is the value of `stays.window`. It must start when a `Hospital`'s does.
    pub fn new(admissions: &str, window: &str) -> Self {
        let common = format!("stays = {{ file = 'admissions.csv', window = {window} }}{SETTINGS}");
        let site = Self { folder: tempfile::tempdir().unwrap(), common };
        fs::write(site.path("admissions.csv"), admissions).unwrap();
        site
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Writes the laboratory export, and `typed.toml` and `fitted.toml`, which read it.
    pub fn simulate(&self, within_group: f64, seed: u64) {
        self.simulate_with(within_group, seed, "", "");
    }

    /// The same with `keys` that only the truth has, and with these `options` of `run`.
    pub fn simulate_with(&self, within_group: f64, seed: u64, keys: &str, options: &str) {
        let typed = format!(
            "population.infection_rate = {INFECTION_RATE}\n\
             population.arriving_infected = {ARRIVING_INFECTED}\n\
             mixing.within_group = {within_group}\n"
        );
        let simulation = format!(
            "simulation = {{ seed = {seed}, replications = 1 }}\n\
             output = {{ events = true, report = false }}\n"
        );
        self.write_scenario("truth", &format!("{typed}{simulation}{keys}"));
        self.epilag(&format!("run truth.toml --threads 1 {options}"));
        let events = fs::read_to_string(self.path("results/truth/events.csv")).unwrap();
        fs::write(self.path("laboratory.csv"), laboratory_export(&events, "CPE")).unwrap();

        let records = "records.file = 'laboratory.csv'\n\
                       records.columns = { time = 'Collection Date', reported = 'Report Date' }\n";
        let fitted = "population.infection_rate = 'fit'\n\
                      population.arriving_infected = 'fit'\n\
                      mixing.within_group = 'fit'\n";
        self.write_scenario("typed", &format!("{records}{typed}"));
        self.write_scenario("fitted", &format!("{records}{fitted}"));
    }

    fn write_scenario(&self, name: &str, keys: &str) {
        fs::write(self.path(&format!("{name}.toml")), format!("{}{keys}", self.common)).unwrap();
    }

    /// Runs the program here, with arguments that are split at spaces. It must succeed.
    pub fn epilag(&self, arguments: &str) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_epilag"));
        command.current_dir(self.folder.path()).args(arguments.split_whitespace());
        let output = command.output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }

    /// What the last fit of `fitted.toml` found for this key.
    pub fn fitted(&self, key: &str) -> Fitted {
        let mut table = csv::Reader::from_path(self.path("results/fitted/fit.csv")).unwrap();
        let mut rows = table.deserialize::<BTreeMap<String, String>>().map(Result::unwrap);
        let row = rows.find(|row| row["key"] == key).unwrap();
        Fitted {
            estimate: row["estimate"].parse().unwrap(),
            low: row["low"].parse().unwrap_or(f64::NEG_INFINITY),
            high: row["high"].parse().unwrap_or(f64::INFINITY),
        }
    }
}
