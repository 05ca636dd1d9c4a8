//! The lengths of episodes of a wrong label, as they are saved.

use crate::engine::LagHistograms;
use crate::model::{Lag, PerLag};
use crate::study::totals::LagSummary;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub(crate) enum SavedEpisodes {
    /// More replications are to be added.
    Histograms(SavedHistograms),
    /// The point is complete, so its histograms are no longer needed.
    Summarised(PerLag<LagSummary>),
}

impl SavedEpisodes {
    pub fn histograms(histograms: &LagHistograms) -> Self {
        let buckets = PerLag::from_fn(|lag| {
            histograms
                .buckets(lag)
                .map(|(ticks, episodes)| SavedBucket { ticks, episodes })
                .collect()
        });
        Self::Histograms(SavedHistograms { buckets })
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct SavedHistograms {
    /// The buckets in use, shortest first.
    buckets: PerLag<Vec<SavedBucket>>,
}

/// How many episodes had one length.
#[derive(Serialize, Deserialize)]
struct SavedBucket {
    ticks: u64,
    episodes: u64,
}

impl SavedHistograms {
    pub fn add_to(self, histograms: &mut LagHistograms) {
        for &lag in Lag::ALL {
            for bucket in &self.buckets[lag] {
                histograms.record_ticks(lag, bucket.ticks, bucket.episodes);
            }
        }
    }

    pub(super) fn merge(&mut self, mut other: Self) {
        for &lag in Lag::ALL {
            let buckets = &mut self.buckets[lag];
            buckets.append(&mut other.buckets[lag]);
            // Two sorted runs, which this sort merges in one pass.
            buckets.sort_by_key(|bucket| bucket.ticks);
            buckets.dedup_by(|next, joined| {
                let is_same_length = next.ticks == joined.ticks;
                if is_same_length {
                    joined.episodes += next.episodes;
                }
                is_same_length
            });
        }
    }
}
