//! How much theory may compute. Work is counted in multiplications and not in time, so that every
//! machine gives up at the same place.

/// For all the chains of one point: a few seconds.
pub(super) const FULL_WORK: u64 = 4_000_000_000;
