//! What a simulation gives back.

use super::counts::{HeadCount, WrongLabels};
use super::lags::LagHistograms;
use crate::model::{Averages, PopulationAverages};
use serde::{Deserialize, Serialize};
use std::ops::AddAssign;

/// Consecutive replications, and the episodes of them all.
pub(crate) struct Batch {
    pub replications: Vec<Replication>,
    pub lags: LagHistograms,
}

/// What one replication measured.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Replication {
    pub whole: PopulationAverages,
    /// Each person's own averages over the time that they are there, if the setup asks for them.
    pub people: Vec<Averages>,
    pub timeline: Vec<PopulationAverages>,
    /// For each time bin, the share of people in each stage, healthy first. Empty unless the setup
    /// asks for them.
    pub stages: Vec<Vec<f64>>,
    /// `None` for the long run.
    pub outbreak: Option<OutbreakShares>,
    /// What a service did to each person. Empty under a plan of rates.
    pub activity: Vec<ActivityCounts>,
    /// What each rule in force did, and last the policy's own list. Empty under a plan of rates.
    pub rules: Vec<RuleCounts>,
    /// What a service spent on each person's tests per unit time. Empty under a plan of rates.
    pub test_costs: Vec<f64>,
    /// Empty without stays.
    pub wards: Vec<WardAverages>,
    /// The count at the horizon, less that at time 0. In the long run it averages 0, so it shows
    /// a warm-up that was too short.
    pub drift: HeadCount,
    /// The episodes that the horizon cut off.
    pub unfinished: WrongLabels,
}

/// What was measured in one ward, of whoever was in it at the time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct WardAverages {
    pub averages: PopulationAverages,
    /// It is read only under a service.
    pub activity: ActivityCounts,
}

/// What became of one outbreak within the horizon.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct OutbreakShares {
    /// Of all who were present at any time, the share who were infected at least once. Being a
    /// first case, or arriving infected, does not count.
    pub attack_rate: f64,
    /// The share of all infectiousness, before any leak, that fell while labelled infected. `None`
    /// if no one was infectious.
    pub infectiousness_isolated: Option<f64>,
}

/// What a service did to one person, or to several. Saved work holds the fields in this order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct ActivityCounts {
    /// Samples taken while labelled healthy.
    pub screens: u64,
    /// Samples taken while labelled infected.
    pub retests: u64,
    /// Isolations that began while the person was not infected.
    pub needless_isolations: u64,
    pub needed_isolations: u64,
}

impl ActivityCounts {
    pub fn samples(&self) -> u64 {
        self.screens + self.retests
    }

    pub fn isolations(&self) -> u64 {
        self.needless_isolations + self.needed_isolations
    }
}

impl AddAssign for ActivityCounts {
    fn add_assign(&mut self, other: Self) {
        self.screens += other.screens;
        self.retests += other.retests;
        self.needless_isolations += other.needless_isolations;
        self.needed_isolations += other.needed_isolations;
    }
}

/// What one rule, or the policy's own list, did within the horizon. A sample that serves several
/// rules counts for the most urgent of them, so these add up to the whole programme's.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct RuleCounts {
    /// Those that were given.
    pub samples: u64,
    pub refusals: u64,
    /// A pool's one test is shared equally among its samples.
    pub tests: f64,
    /// Those of `tests` that followed a positive pool, and so took no place in a round.
    pub tests_after_pools: u64,
    /// Positive results that reached someone who was still there.
    pub positives: u64,
    /// Those of them that isolated someone who was not isolated.
    pub new_isolations: u64,
    /// The quarantines that it began.
    pub quarantines: u64,
    /// The isolations and quarantines that its negative results ended.
    pub releases: u64,
    /// Samples that found no room in the first round that was open to them.
    pub put_off: u64,
    /// Those that found room there.
    pub on_time: u64,
    /// The time from falling due to being asked for, summed over `samples` and `refusals`.
    pub total_wait: f64,
    pub longest_wait: f64,
}
