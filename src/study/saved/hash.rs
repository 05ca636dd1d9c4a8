//! The SHA-256 hashes by which saved work and finished results are recognised.
//!
//! Files on users' disks hold these hashes, so the text that is hashed must never change. It is a
//! version, the engine, the settings, and then the hash of each data file.

use crate::engine::EngineChoice;
use crate::scenario::{FileRole, Scenario, Scope, Version};
use sha2::{Digest, Sha256};

/// A hash of all that the simulated numbers depend on. It names no version, so that a later one
/// can go on with the work.
pub(super) fn of_numbers(scenario: &Scenario, engine: EngineChoice) -> String {
    hash("", &scenario.settings_in(Scope::Numbers), scenario, engine)
}

/// A hash of all that the files of results depend on, as `version` computes it.
pub(super) fn of_results(scenario: &Scenario, engine: EngineChoice, version: Version) -> String {
    hash(version.name(), &scenario.settings_in(Scope::AsOf(version)), scenario, engine)
}

fn hash(version: &str, settings: &str, scenario: &Scenario, engine: EngineChoice) -> String {
    let mut hash = Sha256::new();
    hash.update(format!("{version} {}\n{settings}", engine_name(engine)));

    // Each file counts once, at the first point that names it.
    let mut files = Vec::from_iter(scenario.data_files());
    files.sort_by_key(|file| (file.first_point, rank_within_point(file.role)));
    for file in files {
        hash.update(&file.source.sha256);
    }
    hex::encode(hash.finalize())
}

fn engine_name(engine: EngineChoice) -> &'static str {
    match engine {
        EngineChoice::Auto => "Auto",
        EngineChoice::Queue => "Queue",
    }
}

fn rank_within_point(role: FileRole) -> u8 {
    match role {
        FileRole::People => 0,
        FileRole::Records => 1,
        FileRole::Contacts => 2,
        FileRole::Factor => 3,
        FileRole::Stays => 4,
        FileRole::Draws => 5,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::fs;
    use std::path::Path;

    fn released_study(version: Version) -> Scenario {
        let released = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/released");
        Scenario::load(released.join(version.name()).join("study.toml")).unwrap()
    }

    /// The expected values are those in the files that each release wrote.
    #[test]
    fn the_hashes_are_those_of_the_releases() {
        let first = released_study(Version::V0_1);
        assert_eq!(
            of_results(&first, EngineChoice::Auto, Version::V0_1),
            "c1b82a0451545c7fd0e1a78ddd221217d6bda4921b025a420b82ea6f39133f85"
        );

        let second = released_study(Version::V0_2);
        assert_eq!(
            of_numbers(&second, EngineChoice::Auto),
            "50b5449b5803ad328d39463e712eee46b2cf777e36172d99e362673de0b62f6c"
        );
        assert_eq!(
            of_results(&second, EngineChoice::Auto, Version::V0_2),
            "86e5f9b15deb3e1599842bd8655050109f6fab0ff45b8da876c45d67db556e26"
        );
    }

    #[test]
    fn the_engine_and_the_order_of_data_files_are_pinned() {
        let text = r#"
            description = "Not in the fingerprint"
            population = { infection_rate = 0.1, recovery_rate = 1 }
            policy = { kind = "uniform", budget = 2, theta = 0.5 }
            simulation = { horizon = 10, replications = 2 }
            [[case]]
            contacts = { rate = 0.1, file = "first-pairs.csv" }
            [[case]]
            contacts = { rate = 0.1, file = "pairs.csv" }
            records.file = "swabs.csv"
            population.file = "people.csv"
        "#;
        let folder = tempfile::tempdir().unwrap();
        for (name, content) in [
            ("ward.toml", text),
            ("first-pairs.csv", "source,target\ncy,di\n"),
            ("pairs.csv", "source,target\nann,bob\n"),
            ("people.csv", "id\nann\nbob\n"),
            ("swabs.csv", "id,date,result\nann,2026-03-01,negative\nbob,2026-03-02,positive\n"),
        ] {
            fs::write(folder.path().join(name), content).unwrap();
        }
        let scenario = Scenario::load(folder.path().join("ward.toml")).unwrap();

        assert_eq!(
            of_numbers(&scenario, EngineChoice::Auto),
            "44a1377a2de45470c35d7a3a035c9990563062983f56ac83ad3b791f443a2804"
        );
        assert_eq!(
            of_numbers(&scenario, EngineChoice::Queue),
            "c8111fe56ab4d1781671014aceb1135f18677673573c4b846baad0da8b937143"
        );
    }
}
