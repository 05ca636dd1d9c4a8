//! Tells whether saved work is of the same run.

use super::hash;
use crate::engine::EngineChoice;
use crate::scenario::{Scenario, Version};

/// Hashes of all that the numbers depend on. Work with another is never used.
#[derive(Clone)]
pub(crate) struct Fingerprint {
    pub current: String,
    /// As format 1 has it, with the version and every setting.
    pub first_release: String,
}

impl Fingerprint {
    pub(super) fn new(scenario: &Scenario, engine: EngineChoice) -> Self {
        Self {
            current: hash::of_numbers(scenario, engine),
            first_release: hash::of_results(scenario, engine, Version::V0_1),
        }
    }
}
