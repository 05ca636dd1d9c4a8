//! The records as `series_filter` reads them: each person's results, with the gaps between them.

use super::overview::Outcome;
use super::request::{KnownErrors, Request};
use crate::model::AssayId;
use hashbrown::HashMap;

/// A series is closed once it has this many results. Sums depend on it, and not on the threads.
const RESULTS_PER_SERIES: usize = 4_096;

/// The whole histories of some people of one group, end to end. One thread takes a series at a
/// time.
#[derive(Clone)]
pub(super) struct Series {
    pub group: usize,
    /// Each different time between two results. Few differ, so their transitions can be shared.
    pub gaps: Vec<f64>,
    pub results: Vec<SeriesResult>,
    /// As [`Request::other_assays`].
    pub other_assays: Vec<KnownErrors>,
}

#[derive(Clone, Copy)]
pub(super) struct SeriesResult {
    /// An index into [`Series::gaps`], or `None` for a person's first result.
    pub gap_index: Option<u32>,
    pub assay: AssayId,
    pub positive: bool,
}

impl Series {
    pub fn all(request: &Request) -> Vec<Self> {
        let new_builder = |group| SeriesBuilder::new(group, &request.other_assays);
        let mut builders: Vec<_> = (0..request.groups.len()).map(new_builder).collect();
        let mut all = Vec::new();
        for (history, &group) in request.records.histories().zip(&request.group_of) {
            let builder = &mut builders[group];
            let mut last_time = None;
            for entry in history {
                if let Some((assay, positive)) = entry.assay.zip(entry.finding.result()) {
                    builder.add(last_time.map(|last| entry.time - last), assay, positive);
                    last_time = Some(entry.time);
                }
            }
            if builder.series.results.len() >= RESULTS_PER_SERIES {
                all.push(std::mem::replace(builder, new_builder(group)).series);
            }
        }
        all.extend(builders.into_iter().map(|builder| builder.series));
        all
    }

    pub fn outcomes(&self) -> impl Iterator<Item = Outcome> {
        self.results.iter().enumerate().map(|(index, result)| Outcome {
            group: self.group,
            positive: result.positive,
            gap: result.gap_index.map(|index| self.gaps[index as usize]),
            follows_positive: result.gap_index.is_some() && self.results[index - 1].positive,
        })
    }
}

struct SeriesBuilder {
    series: Series,
    /// By the bits of the gap.
    gap_indices: HashMap<u64, u32>,
}

impl SeriesBuilder {
    fn new(group: usize, other_assays: &[KnownErrors]) -> Self {
        let other_assays = other_assays.to_vec();
        let series = Series { group, gaps: Vec::new(), results: Vec::new(), other_assays };
        Self { series, gap_indices: HashMap::new() }
    }

    fn add(&mut self, gap: Option<f64>, assay: AssayId, positive: bool) {
        let gap_index = gap.map(|gap| self.index_of(gap));
        self.series.results.push(SeriesResult { gap_index, assay, positive });
    }

    fn index_of(&mut self, gap: f64) -> u32 {
        *self.gap_indices.entry(gap.to_bits()).or_insert_with(|| {
            self.series.gaps.push(gap);
            self.series.gaps.len() as u32 - 1
        })
    }
}
