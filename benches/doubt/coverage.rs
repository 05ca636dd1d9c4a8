//! How often the range of a difference between two programmes covers the true difference.
//!
//! Each set of records is simulated here, and the program fits it, draws from the fit and solves
//! both programmes in each draw.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::{Command, Output};

const INFECTION_RATE: f64 = 0.01;
const RECOVERY_RATE: f64 = 0.04;
const FALSE_NEGATIVE: f64 = 0.15;
const FALSE_POSITIVE: f64 = 0.005;
const DAYS_BETWEEN_TESTS: u32 = 7;

/// Screening every 20 days, and every 4.
const PROGRAMMES: &str = "
records.file = 'records.csv'
tests.cost = 5
costs = { isolation = 10, missed = 100 }
policy = { kind = 'fixed', retest_rate = 0.3 }
sweep.policy.screen_rate = [0.05, 0.25]
output.report = false
";

/// Whose records there are, and what is fitted to them.
struct Study {
    name: &'static str,
    people: usize,
    groups: usize,
    tests_each: u32,
    /// With their settings. The other keys are typed at their true values.
    fitted: &'static [(&'static str, &'static str)],
}

const STUDIES: &[Study] = &[
    Study {
        name: "150 people, both rates and both errors",
        people: 150,
        groups: 1,
        tests_each: 12,
        fitted: &[
            ("population.infection_rate", "'fit'"),
            ("population.recovery_rate", "'fit'"),
            ("tests.false_negative", "'fit'"),
            ("tests.false_positive", "'fit'"),
        ],
    },
    Study {
        name: "25 people, both rates",
        people: 25,
        groups: 1,
        tests_each: 8,
        fitted: &[("population.infection_rate", "'fit'"), ("population.recovery_rate", "'fit'")],
    },
    Study {
        name: "120 people, recovery and 15 groups' rates of infection",
        people: 120,
        groups: 15,
        tests_each: 8,
        fitted: &[
            ("population.infection_rate", "{ fit = 'by_group' }"),
            ("population.recovery_rate", "'fit'"),
        ],
    },
];

/// Where the true difference lay, in how many sets of records.
#[derive(Default)]
struct Tally {
    below: u64,
    inside: u64,
    above: u64,
    /// A rate had no upper bound, so there was no range.
    refused: u64,
}

type Row = BTreeMap<String, String>;

pub fn measure(sets: u64) {
    let folder = tempfile::tempdir().unwrap();
    for study in STUDIES {
        let Tally { below, inside, above, refused } = study.tally(folder.path(), sets);
        println!(
            "{}: covered {inside} of {}; the truth was below in {below} and above in {above}; \
             {refused} more were refused",
            study.name,
            sets - refused,
        );
    }
}

impl Study {
    fn tally(&self, folder: &Path, sets: u64) -> Tally {
        let truth = self.true_difference(folder);
        let mut tally = Tally::default();
        for seed in 1..=sets {
            fs::write(folder.join("records.csv"), self.records(seed)).unwrap();
            let draws = format!("simulation = {{ seed = {seed}, draws = 200 }}\n");
            let output = solve(folder, &(keys(self.fitted) + &draws));
            let messages = String::from_utf8_lossy(&output.stderr);
            if messages.contains("cannot be drawn") {
                tally.refused += 1;
                continue;
            }
            assert!(output.status.success(), "{messages}");

            let often = &costs(folder, "doubt.csv")[1];
            if truth < number(often, "difference_low") {
                tally.below += 1;
            } else if truth > number(often, "difference_high") {
                tally.above += 1;
            } else {
                tally.inside += 1;
            }
        }
        tally
    }

    /// The cost of screening often, less that of screening seldom.
    fn true_difference(&self, folder: &Path) -> f64 {
        // They only say who the people are.
        fs::write(folder.join("records.csv"), self.records(0)).unwrap();
        let output = solve(folder, &keys(&[]));
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let rows = costs(folder, "summary.csv");
        number(&rows[1], "theory") - number(&rows[0], "theory")
    }

    /// Everyone starts in the steady state, and is tested at even gaps.
    fn records(&self, seed: u64) -> String {
        let total_rate = INFECTION_RATE + RECOVERY_RATE;
        let prevalence = INFECTION_RATE / total_rate;
        let memory = (-total_rate * f64::from(DAYS_BETWEEN_TESTS)).exp();

        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut table = "id,time,result,group\n".to_owned();
        for person in 0..self.people {
            let group = person % self.groups;
            let mut chance_infected = prevalence;
            for test in 0..self.tests_each {
                let is_infected = random.random_bool(chance_infected);
                let chance_positive =
                    if is_infected { 1.0 - FALSE_NEGATIVE } else { FALSE_POSITIVE };
                let result = u8::from(random.random_bool(chance_positive));
                let day = test * DAYS_BETWEEN_TESTS;
                writeln!(table, "p{person},{day},{result},g{group}").unwrap();
                chance_infected = prevalence + (f64::from(is_infected) - prevalence) * memory;
            }
        }
        table
    }
}

/// The four keys, with their true values unless they are `fitted`.
fn keys(fitted: &[(&str, &str)]) -> String {
    let mut lines = String::new();
    for (key, truth) in [
        ("population.infection_rate", INFECTION_RATE),
        ("population.recovery_rate", RECOVERY_RATE),
        ("tests.false_negative", FALSE_NEGATIVE),
        ("tests.false_positive", FALSE_POSITIVE),
    ] {
        match fitted.iter().find(|(fitted_key, _)| *fitted_key == key) {
            Some((_, setting)) => writeln!(lines, "{key} = {setting}").unwrap(),
            None => writeln!(lines, "{key} = {truth}").unwrap(),
        }
    }
    lines
}

fn solve(folder: &Path, keys: &str) -> Output {
    fs::write(folder.join("s.toml"), format!("{keys}{PROGRAMMES}")).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_epilag"));
    command.current_dir(folder).args(["solve", "s.toml", "--threads", "1"]).output().unwrap()
}

/// The rows of a table of results that are of the cost, one for each programme.
fn costs(folder: &Path, table: &str) -> Vec<Row> {
    let mut reader = csv::Reader::from_path(folder.join("results/s").join(table)).unwrap();
    reader.deserialize().map(Result::unwrap).filter(|row: &Row| row["metric"] == "cost").collect()
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}
