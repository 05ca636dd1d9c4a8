//! What a kind of test is like, whoever gets it and whenever.

use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Assay {
    pub name: Arc<str>,
    /// The chance of a wrong result in each stage.
    pub errors: Arc<[f64]>,
    /// Time from sample to result.
    pub delay: f64,
    /// The price of one test, whether of a sample or of a pool.
    pub cost: f64,
    /// `None` if each sample is tested alone.
    pub pooling: Option<Pooling>,
}

impl Assay {
    /// What rules and results call the assay of the scenario's `[tests]`.
    pub const DEFAULT_NAME: &str = "tests";
    /// The most that a model can have.
    pub const MOST: usize = 64;

    /// The default assay, with no price and no pools.
    pub fn plain(errors: Arc<[f64]>, delay: f64) -> Self {
        Self { name: Self::DEFAULT_NAME.into(), errors, delay, cost: 0.0, pooling: None }
    }

    /// How many samples share one place in a round.
    pub fn pool_size(&self) -> usize {
        self.pooling.as_ref().map_or(1, |pooling| pooling.size)
    }
}

/// Dorfman pooling: samples are tested together, and then alone if their pool is positive.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Pooling {
    /// At least 2.
    pub size: usize,
    /// As [`Assay::errors`], for a sample in a pool. The pool is positive with the greatest of its
    /// members' chances.
    pub errors: Arc<[f64]>,
}

/// Which of a model's assays a sample is tested with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct AssayId(u8);

impl AssayId {
    /// That of the scenario's `[tests]`.
    pub const DEFAULT: Self = Self(0);

    /// The ids of so many assays, in order.
    pub fn all(count: usize) -> impl Iterator<Item = Self> {
        (0..count).map(|index| Self(index as u8))
    }

    #[inline]
    pub fn index(self) -> usize {
        let Self(index) = self;
        index.into()
    }
}
