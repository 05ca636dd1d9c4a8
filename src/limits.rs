//! The stated limits. `docs/files.md` lists them for users.

use std::ops::RangeInclusive;

// The sizes of files.

pub(crate) const SCENARIO_BYTES: u64 = 64 << 20;
/// One line or row of a table.
pub(crate) const LINE_BYTES: usize = 1 << 20;
/// A compressed file or a workbook, once it is unpacked.
pub(crate) const UNPACKED_BYTES: u64 = 8 << 30;

// The size of a scenario.

pub(crate) const PEOPLE: usize = 10_000_000;
pub(crate) const CONTACTS: usize = 100_000_000;
/// Samples and events in a file of test records.
pub(crate) const RECORDS: usize = 10_000_000;
/// Rows in a file of stays.
pub(crate) const STAYS: usize = 5_000_000;
/// Wards in a file of stays.
pub(crate) const WARDS: usize = 10_000;
/// Stages of an infection.
pub(crate) const STAGES: usize = 32;
/// Rules that a scenario describes, in force or not.
pub(crate) const RULES: usize = 256;
/// Steps of one factor.
pub(crate) const STEPS: usize = 100_000;
/// Rows of an edge list with times.
pub(crate) const TIMED_ROWS: usize = 5_000_000;
/// Points in a sweep.
pub(crate) const POINTS: usize = 100_000;
pub(crate) const REPLICATIONS: u32 = 1_000_000_000;
/// Draws of the uncertain values, and rows in a file of them.
pub(crate) const DRAWS: usize = 1_000_000;
/// The points times the draws.
pub(crate) const DRAWN_POINTS: usize = 10_000_000;
pub(crate) const TIMELINE_BINS: usize = 100_000;

// Rates.

/// A rate that the user gives, unless it is 0.
pub(crate) const RATES: RangeInclusive<f64> = 1e-12..=1e12;
/// A susceptibility, an infectiousness, or a step of a factor.
pub(crate) const FACTOR: f64 = 1e6;
/// The contact rate times the sum of one person's weights.
pub(crate) const REACH: f64 = 1e100;

// The work of a run.

/// Expected events in one scenario. `--force` lifts this limit.
pub(crate) const EVENTS: f64 = 1e13;
/// Results that are pending at once, beyond one for each person. `--force` lifts this limit.
pub(crate) const RESULTS_UNDER_WAY: f64 = 1e7;
/// The people who are there, summed over the rounds that `next` replays.
pub(crate) const REPLAYED: f64 = 5e9;
