//! `run.toml`: what made a folder of results, and which files belong to it.

use super::staging::Closed;
use crate::scenario::Scenario;
use crate::study::PointResult;
use std::collections::BTreeSet;
use toml::{Table, Value};

const FORMAT: i64 = 1;

/// What only the results can tell.
#[derive(Default)]
pub(super) struct Record {
    fingerprint: Option<String>,
    /// The name of a policy that took the place of the scenario's.
    own_policy: Option<String>,
    engines: BTreeSet<&'static str>,
    /// The bits of each horizon and each warm-up that was used.
    times: [BTreeSet<u64>; 2],
}

impl Record {
    pub fn new(fingerprint: Option<&str>) -> Self {
        Self { fingerprint: fingerprint.map(String::from), ..Self::default() }
    }

    pub fn add(&mut self, result: &PointResult) {
        self.engines.extend(result.engine());
        if let Some(name) = result.planned.own_policy() {
            self.own_policy = Some(name);
        }
        self.times[0].insert(result.planned.point.simulation.horizon.to_bits());
        self.times[1].insert(result.planned.warmup.length.to_bits());
    }

    pub fn text(&self, scenario: &Scenario, files: &[Closed], disagrees: bool) -> String {
        let mut run = Table::new();
        run.insert("format".into(), FORMAT.into());
        run.insert("version".into(), env!("CARGO_PKG_VERSION").into());
        if let Some(fingerprint) = &self.fingerprint {
            run.insert(
                "engine".into(),
                Vec::from_iter(self.engines.iter().copied()).join(", ").into(),
            );
            run.insert("fingerprint".into(), fingerprint.as_str().into());
        }
        if let Some(name) = &self.own_policy {
            run.insert("own_policy".into(), name.as_str().into());
        }
        if disagrees {
            run.insert("disagrees".into(), true.into());
        }
        let hash = |name: &str, sha256: &str| (name.to_owned(), Value::from(sha256));
        let inputs = scenario.inputs().iter().map(|input| hash(&input.shown, &input.sha256));
        run.insert("inputs".into(), Table::from_iter(inputs).into());
        let files = files.iter().map(|file| hash(&file.name, &file.sha256));
        run.insert("files".into(), Table::from_iter(files).into());

        let mut settings = scenario.settings();
        if let Some(Value::Table(simulation)) = settings.0.get_mut("simulation") {
            // Where the points differ, points.csv has them.
            for (key, used) in ["horizon", "warmup"].into_iter().zip(&self.times) {
                if let (Some(&bits), 1) = (used.first(), used.len()) {
                    simulation.entry(key).or_insert(f64::from_bits(bits).into());
                }
            }
        }
        let run = Table::from_iter([("run".to_owned(), run.into())]);
        // Keys outside any table must come before the first one.
        format!("{settings}\n{run}")
    }
}
