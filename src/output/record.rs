//! `run.toml`: what made a folder of results, and which files belong to it.

use crate::scenario::Scenario;
use crate::study::{PointResult, Verdict};
use indexmap::IndexMap;
use std::collections::BTreeSet;
use toml::{Table, Value};

pub(super) const FILE: &str = "run.toml";
const FORMAT: i64 = 1;

/// A finished file, as `run.toml` lists it.
pub(super) struct RecordedFile {
    /// Relative to the folder of results, with `/` between its parts.
    pub name: String,
    pub sha256: String,
}

/// The part of `run.toml` that only the results can tell.
#[derive(Default)]
pub(super) struct RunRecord {
    fingerprint: Option<String>,
    /// The name of a policy that took the place of the scenario's.
    own_policy: Option<String>,
    engines: BTreeSet<&'static str>,
    horizons: DistinctValues,
    warmups: DistinctValues,
    /// By the name of each fitted value.
    fitted: IndexMap<String, DistinctValues>,
}

impl RunRecord {
    pub fn new(fingerprint: Option<&str>) -> Self {
        Self { fingerprint: fingerprint.map(String::from), ..Self::default() }
    }

    pub fn add(&mut self, result: &PointResult) {
        self.engines.extend(result.engine());
        if let Some(name) = result.planned.own_policy() {
            self.own_policy = Some(name);
        }
        self.horizons.insert(result.planned.point.simulation.horizon);
        self.warmups.insert(result.planned.warmup.length);
        for fitted in result.planned.point.fit.iter().flat_map(|fit| &fit.fitted) {
            self.fitted.entry(fitted.name()).or_default().insert(fitted.value);
        }
    }

    /// The whole file: the scenario's settings, and then the table `[run]`.
    pub fn text(
        &self,
        scenario: &Scenario,
        files: &[RecordedFile],
        verdict: Option<&Verdict>,
    ) -> String {
        let mut settings = scenario.settings();
        if let Some(Value::Table(simulation)) = settings.table.get_mut("simulation")
            && !scenario.has_stays()
        {
            // Where the points differ, points.csv has these. Stays settle both, and refuse the
            // keys.
            for (key, used) in [("horizon", &self.horizons), ("warmup", &self.warmups)] {
                if let Some(value) = used.only() {
                    simulation.entry(key).or_insert(value.into());
                }
            }
        }

        let mut run = Table::new();
        run.insert("run".into(), self.run_table(scenario, files, verdict).into());

        // The settings come first, since keys outside any table must come before the first table.
        format!("{settings}\n{run}")
    }

    fn run_table(
        &self,
        scenario: &Scenario,
        files: &[RecordedFile],
        verdict: Option<&Verdict>,
    ) -> Table {
        let mut run = Table::new();
        run.insert("format".into(), FORMAT.into());
        run.insert("version".into(), crate::VERSION.into());
        if let Some(fingerprint) = &self.fingerprint {
            let engines: Vec<_> = self.engines.iter().copied().collect();
            run.insert("engine".into(), engines.join(", ").into());
            run.insert("fingerprint".into(), fingerprint.as_str().into());
        }
        if let Some(name) = &self.own_policy {
            run.insert("own_policy".into(), name.as_str().into());
        }
        if verdict.is_some_and(Verdict::fails) {
            run.insert("disagrees".into(), true.into());
        }

        // The settings keep "fit". Where the points differ, only fit.csv has the values.
        let fitted =
            self.fitted.iter().filter_map(|(name, used)| Some((name.clone(), used.only()?.into())));
        let fitted: Table = fitted.collect();
        if !fitted.is_empty() {
            run.insert("fitted".into(), fitted.into());
        }

        let mut input_hashes = Table::new();
        for input in scenario.inputs() {
            input_hashes.insert(input.shown.clone(), input.sha256.as_str().into());
        }
        run.insert("inputs".into(), input_hashes.into());

        let mut file_hashes = Table::new();
        for file in files {
            file_hashes.insert(file.name.clone(), file.sha256.as_str().into());
        }
        run.insert("files".into(), file_hashes.into());
        run
    }
}

/// The different values that a setting took over the points.
#[derive(Default)]
struct DistinctValues {
    bits: BTreeSet<u64>,
}

impl DistinctValues {
    fn insert(&mut self, value: f64) {
        self.bits.insert(value.to_bits());
    }

    /// The value, if all points had the same.
    fn only(&self) -> Option<f64> {
        let &first = self.bits.first()?;
        (self.bits.len() == 1).then_some(f64::from_bits(first))
    }
}
