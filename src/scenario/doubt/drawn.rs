//! What the rest of the crate sees of the draws.

use crate::model::{Costs, FirstCases, Model};

use std::sync::Arc;

/// An input that has a value in each draw.
#[derive(Clone, Debug)]
pub(crate) struct DrawnKey {
    /// As results name it: `contacts.rate`, `assays.pcr.cost`, `mixing.everyone.r0`, or for one
    /// group's fitted value `population.infection_rate.by_group.NAME`. A factor has its key's name,
    /// and a fitted value that it scales is `KEY.fitted`.
    pub name: String,
    /// What a sentence or an axis calls it: "contact rate", "infection rate of nurses".
    pub words: String,
    pub source: DrawSource,
    /// For each draw. Where points have different fits, these are the first one's, and the others'
    /// come in the same order of size.
    pub values: Arc<[f64]>,
}

/// Where a key's drawn values come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DrawSource {
    Range,
    /// The values are factors on the stated ones.
    Factor,
    File,
    Fit,
}

/// All that is otherwise in a draw than at a point's stated values.
pub(crate) struct DrawnWorld {
    pub truth: Model,
    pub costs: Option<Costs>,
    pub first_cases: FirstCases,
}
