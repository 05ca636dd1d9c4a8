//! The stated limits. `docs/files.md` lists them for users.

pub(crate) const PEOPLE: usize = 10_000_000;
pub(crate) const CONTACTS: usize = 100_000_000;
pub(crate) const POINTS: usize = 100_000;
pub(crate) const SCENARIO_BYTES: u64 = 64 << 20;
pub(crate) const LINE_BYTES: usize = 1 << 20;
pub(crate) const UNPACKED_BYTES: u64 = 8 << 30;
/// Typed rates other than 0.
pub(crate) const RATES: std::ops::RangeInclusive<f64> = 1e-12..=1e12;
/// Expected events in one scenario, which `--force` lifts.
pub(crate) const EVENTS: f64 = 1e13;
pub(crate) const REPLICATIONS: u32 = 1_000_000_000;
pub(crate) const TIMELINE_BINS: usize = 100_000;
/// The contact rate times the sum of one person's weights.
pub(crate) const REACH: f64 = 1e100;
/// Results under way at once, beyond one a person, which `--force` lifts.
pub(crate) const RESULTS_UNDER_WAY: f64 = 1e7;
pub(crate) const STAGES: usize = 32;
pub(crate) const RECORDS: usize = 10_000_000;
/// People times rounds, in the replay that `next` makes of the records.
pub(crate) const REPLAYED: f64 = 5e9;
