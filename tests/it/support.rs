//! Runs the program in a scratch folder, and reads what it wrote.

use epilag::{Estimate, Metric, PointResult, Scenario};
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_epilag");

/// A path in the project.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Runs a scenario through the library.
pub fn run(text: &str) -> Vec<PointResult> {
    epilag::run(&Scenario::parse("test", text).unwrap()).unwrap()
}

/// Solves a scenario through the library.
pub fn solve(text: &str) -> Vec<PointResult> {
    epilag::solve(&Scenario::parse("test", text).unwrap()).unwrap()
}

/// The simulated value is within 4.5 standard errors of `expected`, and the standard error is
/// under `precision` of it, so that the check could fail.
#[track_caller]
pub fn assert_near(estimate: Estimate, expected: f64, precision: f64) {
    let (simulated, error) = (estimate.simulated.unwrap(), estimate.std_error.unwrap());
    assert!(error <= precision * expected, "too loose: {simulated} ± {error} against {expected}");
    let allowed = 4.5 * error + 1e-9 * expected;
    assert!((simulated - expected).abs() <= allowed, "{simulated} ± {error} against {expected}");
}

/// For scenarios in which nothing has a price.
pub fn metrics_but_cost() -> impl Iterator<Item = Metric> {
    Metric::ALL.iter().copied().filter(|&metric| metric != Metric::Cost)
}

pub fn metric(name: &str) -> Metric {
    *Metric::ALL.iter().find(|metric| metric.name() == name).unwrap()
}

/// A seeded proptest configuration.
pub fn cases(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    let defaults = proptest::test_runner::Config::default();
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        max_shrink_iters: 0,
        ..defaults
    }
}

/// An empty working folder, removed when dropped.
pub struct Sandbox(tempfile::TempDir);

#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

/// A row of a CSV file, by column.
#[derive(Clone, Debug, PartialEq)]
pub struct Row(pub BTreeMap<String, String>);

impl Row {
    #[track_caller]
    pub fn text(&self, column: &str) -> &str {
        &self.0[column]
    }

    /// `None` for an empty cell.
    pub fn optional(&self, column: &str) -> Option<f64> {
        self.text(column).parse().ok()
    }

    #[track_caller]
    pub fn number(&self, column: &str) -> f64 {
        self.text(column).parse().unwrap_or_else(|_| panic!("{column} is no number in {self:?}"))
    }
}

pub fn read_table(path: &Path) -> Vec<Row> {
    let mut reader = csv::Reader::from_path(path).unwrap();
    reader.deserialize().map(|row| Row(row.unwrap())).collect()
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A sandbox that holds the scenario `s.toml`.
    pub fn with(scenario: &str) -> Self {
        let sandbox = Self::new();
        sandbox.write("s.toml", scenario);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn table(&self, name: &str) -> Vec<Row> {
        read_table(&self.path(name))
    }

    /// Every file under a folder, hidden ones too, by relative path. Empty if there is no folder.
    pub fn files(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let (root, mut files) = (self.path(folder), BTreeMap::new());
        let mut folders = vec![root.clone()];
        while let Some(folder) = folders.pop() {
            for path in
                fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path())
            {
                if path.is_dir() {
                    folders.push(path);
                } else {
                    let name =
                        path.strip_prefix(&root).unwrap().to_str().unwrap().replace('\\', "/");
                    files.insert(name, fs::read(&path).unwrap());
                }
            }
        }
        files
    }

    /// The program, ready to run here with arguments that are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    pub fn epilag(&self, arguments: &str) -> Ran {
        finish(&mut self.command(arguments))
    }

    /// Runs the program, which must succeed within 300 MB. Two minutes of processor time are far
    /// more than any test needs, and turn a hang into a failure.
    #[track_caller]
    pub fn ok_within_limits(&self, arguments: &str) -> Ran {
        if !cfg!(target_os = "linux") {
            return self.ok(arguments);
        }
        let script =
            format!("ulimit -d 300000 && ulimit -t 120 && exec \"$0\" {arguments} --threads 2");
        let ran =
            finish(Command::new("sh").args(["-c", &script, PROGRAM]).current_dir(self.0.path()));
        assert_eq!(ran.status, 0, "epilag {arguments}: {}\n{}", ran.err, self.read("s.toml"));
        ran
    }

    /// A metric's rows of the summary of `s.toml`, one for each point.
    pub fn summary(&self, metric: &str) -> Vec<Row> {
        let mut rows = self.table("results/s/summary.csv");
        rows.retain(|row| row.text("metric") == metric);
        rows
    }

    /// Runs the program, which must succeed.
    #[track_caller]
    pub fn ok(&self, arguments: &str) -> Ran {
        let ran = self.epilag(arguments);
        assert_eq!(ran.status, 0, "epilag {arguments}: {}", ran.err);
        ran
    }
}

/// Runs any command to its end. The status is -1 if a signal ended it.
pub fn finish(command: &mut Command) -> Ran {
    let output = command.output().unwrap();
    let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
    Ran {
        status: output.status.code().unwrap_or(-1),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}
