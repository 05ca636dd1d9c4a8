//! A group's hidden level of infection: as the service was told, or one of three above that.
//!
//! The level is a Markov chain, in which a rise is rare and lasts for some weeks.

use super::per_phase::dot;
use crate::model::Learning;
use std::array::from_fn;

pub(super) const LEVELS: usize = 4;
pub(super) type PerLevel = [f64; LEVELS];

/// What each level adds to a person's force of infection, as a multiple of their usual one.
pub(super) const EXTRA_FORCES: PerLevel = [0.0, 5.0, 15.0, 50.0];
/// The level at which the rates are as told.
const USUAL: usize = 0;
const DAYS_BETWEEN_RISES: f64 = 1_000.0;
const DAYS_OF_RISE: f64 = 45.0;

/// For each level now, the chance of each level a round ago.
pub(super) type Origins = [PerLevel; LEVELS];

/// How the level changes in one round.
pub(super) struct LevelChanges {
    /// The chance of moving from the level of the row to that of the column.
    chances: [PerLevel; LEVELS],
    interval: f64,
}

impl LevelChanges {
    pub fn new(learning: Learning, interval: f64) -> Self {
        let days = interval / learning.day;
        let settling = -libm::expm1(-days / DAYS_BETWEEN_RISES - days / DAYS_OF_RISE);
        // Each row moves part of the way to the long run.
        let long_run = GroupLevel::long_run().chances;
        let chance = |from, to| settling * long_run[to] + (1.0 - settling) * f64::from(from == to);
        Self { chances: from_fn(|from| from_fn(|to| chance(from, to))), interval }
    }
}

/// What is believed of one group's level.
#[derive(Clone, Copy)]
pub(crate) struct GroupLevel {
    pub(super) chances: PerLevel,
    /// Given each level, the mean time since the rise began.
    ages: PerLevel,
}

impl GroupLevel {
    /// Before anything is observed.
    pub(super) fn long_run() -> Self {
        let raised = DAYS_OF_RISE / (DAYS_OF_RISE + DAYS_BETWEEN_RISES);
        let mut chances = [raised / (LEVELS - 1) as f64; LEVELS];
        chances[USUAL] = 1.0 - raised;
        Self { chances, ages: [0.0; LEVELS] }
    }

    /// The chance that the force of infection is above what was told.
    pub fn chance_raised(&self) -> f64 {
        1.0 - self.chances[USUAL]
    }

    pub(super) fn mean_extra_force(&self) -> f64 {
        dot(&self.chances, &EXTRA_FORCES)
    }

    /// The mean time since the rise began, if there is one.
    pub fn age_of_rise(&self) -> f64 {
        let raised = (0..LEVELS).filter(|&level| level != USUAL);
        let total: f64 = raised.clone().map(|level| self.chances[level] * self.ages[level]).sum();
        total / raised.map(|level| self.chances[level]).sum::<f64>()
    }

    /// Bayes' rule. Evidence that no level can explain says nothing of them.
    pub(super) fn weigh(&mut self, likelihoods: &PerLevel) {
        let joint: PerLevel = from_fn(|level| self.chances[level] * likelihoods[level]);
        let total: f64 = joint.iter().sum();
        if total >= f64::MIN_POSITIVE {
            self.chances = joint.map(|weight| weight / total);
        }
    }

    /// Lets a round pass.
    pub(super) fn advance(&mut self, changes: &LevelChanges) -> Origins {
        let before = *self;
        from_fn(|to| {
            let flows: PerLevel = from_fn(|from| before.chances[from] * changes.chances[from][to]);
            self.chances[to] = flows.iter().sum();
            let origins = flows.map(|flow| flow / self.chances[to]);
            if to != USUAL {
                self.ages[to] = dot(&origins, &before.ages) + changes.interval;
            }
            origins
        })
    }
}
