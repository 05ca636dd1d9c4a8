//! The charts that a scenario gets: those that it asks for, and the usual ones.

mod by_member;
mod catalogue;
mod context;
mod costs;
mod doubt;
mod lags;
mod outbreak_size;
mod stages;
mod sweep;
mod timeline;

pub(super) use catalogue::charts;
pub(super) use doubt::of_draws;
