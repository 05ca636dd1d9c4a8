//! What a kind of test is like, whoever gets it and whenever.

use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Assay {
    /// The chance of a wrong result in each stage.
    pub errors: Arc<[f64]>,
    /// Time from sample to result.
    pub delay: f64,
}

/// Which of a model's assays a sample is tested with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
