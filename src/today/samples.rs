//! The samples that a list asks for, with their reasons and their pools.

use super::reasons::WhyTested;
use crate::model::{Assay, AssayId, Place, RuleId};

#[derive(Clone, Copy)]
pub(crate) struct WantedSample {
    /// An index into the list's people.
    pub place: Place,
    pub assay: AssayId,
    pub why: WhyTested,
    /// From 1. `None` if it is tested alone, or is not on the list.
    pub pool: Option<usize>,
}

impl WantedSample {
    pub(super) fn new(place: Place, assay: AssayId, why: WhyTested) -> Self {
        Self { place, assay, why, pool: None }
    }

    /// The most urgent rule that it serves, if any.
    pub fn rule(&self) -> Option<RuleId> {
        match self.why {
            WhyTested::Rule { rule, .. } => Some(rule),
            _ => None,
        }
    }

    pub fn is_overdue(&self) -> bool {
        matches!(self.why, WhyTested::Rule { is_overdue: true, .. })
    }
}

/// Each has the most urgent first, and no one twice with one assay.
#[derive(Default)]
pub(crate) struct WantedSamples {
    pub listed: Vec<WantedSample>,
    /// Those that a rule has made due, and that the round has no room for.
    pub waiting: Vec<WantedSample>,
}

impl WantedSamples {
    /// Pools each assay's samples in their order, as the simulation does.
    pub(super) fn new(
        mut listed: Vec<WantedSample>,
        waiting: Vec<WantedSample>,
        assays: &[Assay],
    ) -> Self {
        let mut pools = 0;
        for (id, assay) in AssayId::all(assays.len()).zip(assays) {
            let mut samples: Vec<_> = listed.iter_mut().filter(|it| it.assay == id).collect();
            for pool in samples.chunks_mut(assay.pool_size()).filter(|pool| pool.len() > 1) {
                pools += 1;
                for sample in pool {
                    sample.pool = Some(pools);
                }
            }
        }
        Self { listed, waiting }
    }

    pub fn all(&self) -> impl Iterator<Item = &WantedSample> {
        self.listed.iter().chain(&self.waiting)
    }

    /// The same for each of so many people.
    pub fn by_person(&self, people: usize) -> Vec<PersonSamples> {
        let mut by_person = vec![PersonSamples::default(); people];
        let mut ranked = 0;
        for &sample in &self.listed {
            let own = &mut by_person[sample.place];
            if own.rank.is_none() {
                ranked += 1;
                own.rank = Some(ranked);
            }
            own.listed.push(sample);
        }
        for &sample in &self.waiting {
            by_person[sample.place].waiting.push(sample);
        }
        by_person
    }
}

/// One person's part of the [`WantedSamples`].
#[derive(Clone, Default)]
pub(crate) struct PersonSamples {
    /// 1 for the most urgent person. `None` if they are not on the list.
    pub rank: Option<usize>,
    pub listed: Vec<WantedSample>,
    pub waiting: Vec<WantedSample>,
}
