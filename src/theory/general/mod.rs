//! Models beyond two states: with stages, symptoms, timed or leaky isolation, or turnover, and any
//! model over a stretch of time from a healthy start.
//!
//! A model that is `phased` gives each person a `person_chain`, and each cluster the `product` of
//! its members' chains. `population` finds its long run, and `transient` its course in time.
//!
//! An error of type `&'static str` is what theory needs and the model lacks, in words that follow
//! "theory needs".

mod cluster_kinds;
mod episode_ages;
mod fixed_isolation;
mod nearest;
mod person_chain;
mod phased;
mod phases;
mod population;
mod product;
mod transient;
mod uniformisation;

pub(super) use nearest::approximate_start;
pub(crate) use nearest::nearest_chain;
pub(crate) use phases::Phases;
pub(crate) use population::alone;
pub(super) use population::predict;
pub(crate) use transient::predict_outbreak;
