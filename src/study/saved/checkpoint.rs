//! The unit of saved work: one point's plan, and the sums over some of its replications.

use crate::VERSION;
use crate::engine::LagHistograms;
use crate::model::{Label, Lag, Schedule};
use crate::optimizer::{Solution, Standing};
use crate::study::totals::{LagSummary, Totals};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

/// Changing anything that this holds means raising `record::FORMAT`, and a reader for the old one.
#[derive(Serialize, Deserialize)]
pub(in crate::study) struct Checkpoint<'a> {
    /// From 0.
    pub point: usize,
    /// The releases that planned or simulated any of it.
    pub versions: BTreeSet<String>,
    #[serde(serialize_with = "write_solution", deserialize_with = "read_solution")]
    pub solution: Cow<'a, Solution>,
    pub totals: Cow<'a, Totals>,
    pub episodes: Episodes,
}

#[derive(Serialize, Deserialize)]
pub(in crate::study) enum Episodes {
    /// For each `Lag`, as `LagHistograms::buckets` gives them.
    Buckets([Vec<(u64, u64)>; 2]),
    /// The point is complete, so its histograms are no longer needed.
    Summed([LagSummary; 2]),
}

impl Episodes {
    pub fn of(lags: &LagHistograms) -> Self {
        Self::Buckets([Lag::Missed, Lag::Stale].map(|lag| lags.buckets(lag).collect()))
    }
}

impl Checkpoint<'_> {
    /// Whether 0.2.0 began it, which did not lengthen a list's horizon to whole cycles.
    pub fn has_stated_horizon(&self) -> bool {
        self.versions.contains("0.2.0")
    }

    /// Adds another shard's replications of the same point.
    pub fn merge(&mut self, other: Checkpoint) {
        self.versions.extend(other.versions);
        self.totals.to_mut().merge(&other.totals);
        if let (Episodes::Buckets(ours), Episodes::Buckets(theirs)) =
            (&mut self.episodes, other.episodes)
        {
            for (ours, theirs) in ours.iter_mut().zip(theirs) {
                ours.extend(theirs);
                // Two sorted runs, which this sort merges in one pass.
                ours.sort();
                ours.dedup_by(|next, kept| {
                    kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
                    next.0 == kept.0
                });
            }
        }
    }
}

/// Each person's two rates and whether a fixed label is "infected", and the rest of a [`Solution`].
pub(super) type SavedSolution =
    (Vec<(f64, f64, Option<bool>)>, Standing, Option<f64>, Option<f64>, Vec<String>);

fn write_solution<S: Serializer>(solution: &Solution, serializer: S) -> Result<S::Ok, S::Error> {
    let Solution { schedules, standing, lower_bound, gain_from_one_more, notes } = solution;
    let plain =
        |s: &Schedule| (s.screen_rate, s.retest_rate, s.fixed_label.map(|l| l == Label::Infected));
    let schedules = schedules.iter().map(plain).collect();
    let saved: SavedSolution =
        (schedules, *standing, *lower_bound, *gain_from_one_more, notes.clone());
    saved.serialize(serializer)
}

fn read_solution<'de, 'a, D: Deserializer<'de>>(from: D) -> Result<Cow<'a, Solution>, D::Error> {
    SavedSolution::deserialize(from).map(solution).map(Cow::Owned)
}

pub(super) fn solution(
    (plain, standing, lower_bound, gain_from_one_more, notes): SavedSolution,
) -> Solution {
    let schedule = |(screen_rate, retest_rate, infected): (f64, f64, Option<bool>)| {
        let label = |infected| if infected { Label::Infected } else { Label::Healthy };
        Schedule { screen_rate, retest_rate, fixed_label: infected.map(label) }
    };
    // 0.2.0 gave a list policy a plan of zeros.
    let schedules = if standing == Standing::Listed {
        Vec::new()
    } else {
        plain.into_iter().map(schedule).collect()
    };
    Solution { schedules, standing, lower_bound, gain_from_one_more, notes }
}

/// A point whose replications are under way: workers add to it, and the journal copies it.
pub(in crate::study) struct Running {
    pub point: usize,
    /// Its size, as `Totals::rows` counts it.
    pub rows: usize,
    pub began: Instant,
    /// Whether some of it was saved before, so that its cost is more than `began` shows.
    pub is_resumed: bool,
    pub versions: BTreeSet<String>,
    solution: Arc<Solution>,
    sums: Mutex<Sums>,
}

pub(in crate::study) struct Sums {
    pub totals: Totals,
    pub lags: LagHistograms,
}

impl Running {
    pub fn new(
        point: usize,
        solution: Arc<Solution>,
        totals: Totals,
        lags: LagHistograms,
        mut versions: BTreeSet<String>,
    ) -> Self {
        let is_resumed = !versions.is_empty();
        versions.insert(VERSION.into());
        let rows = totals.rows(solution.schedules.len());
        Self {
            point,
            rows,
            began: Instant::now(),
            is_resumed,
            versions,
            solution,
            sums: Mutex::new(Sums { totals, lags }),
        }
    }

    pub fn lock(&self) -> MutexGuard<'_, Sums> {
        self.sums.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The work so far, given the locked totals.
    pub fn checkpoint<'a>(&'a self, totals: &'a Totals, episodes: Episodes) -> Checkpoint<'a> {
        let (solution, totals) = (Cow::Borrowed(&*self.solution), Cow::Borrowed(totals));
        Checkpoint {
            point: self.point,
            versions: self.versions.clone(),
            solution,
            totals,
            episodes,
        }
    }
}
