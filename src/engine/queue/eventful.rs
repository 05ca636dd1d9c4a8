//! Which of a plan's tests can change a label. Only those need to be simulated.

use crate::engine::Setup;
use crate::model::{AssayId, Timing};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum EventfulResults {
    /// Those that differ from the last. Results arrive in order, so a repeat changes nothing.
    Changes,
    /// Only positives, since no result ends a timed isolation.
    Positives,
    /// A report or a move may set a label while a result is under way, and then any result may
    /// undo it.
    All,
}

/// How likely one test is to be eventful.
#[derive(Clone, Copy)]
pub(super) struct EventfulChance {
    pub chance: f64,
    /// −1 / ln(1 − chance). Times an exponential draw and rounded down, it gives the geometric
    /// number of uneventful tests before the next eventful one.
    pub geometric_scale: f64,
}

impl EventfulChance {
    pub fn new(chance: f64) -> Self {
        Self { chance, geometric_scale: libm::log1p(-chance).abs().recip() }
    }
}

#[derive(Clone, Copy)]
struct ByLastResult {
    negative: EventfulChance,
    positive: EventfulChance,
}

pub(super) struct EventfulTests {
    pub results: EventfulResults,
    /// A result that is due at the instant of a periodic sample comes first. The two times are sums
    /// that round differently, so the result is brought forward by this, which exceeds the
    /// rounding.
    pub result_head_start: f64,
    /// Whether tests are periodic, and anyone may refuse one.
    pub has_periodic_refusals: bool,
    by_stage: Vec<ByLastResult>,
}

impl EventfulTests {
    pub fn new(&Setup { truth, programme, hospital, warmup, horizon, .. }: &Setup) -> Self {
        let are_results_late = truth.default_assay().delay > 0.0;
        let may_tie =
            truth.timing == Timing::Periodic && are_results_late && programme.plan().is_some();
        let result_head_start =
            if may_tie { 64.0 * f64::EPSILON * (warmup + horizon) } else { 0.0 };

        let results = if truth.isolation.length.is_some() {
            EventfulResults::Positives
        } else if hospital.is_some() || (truth.illness.has_reports() && are_results_late) {
            EventfulResults::All
        } else {
            EventfulResults::Changes
        };
        let chance = |stage: usize, last_result: bool| match results {
            EventfulResults::All => EventfulChance::new(1.0),
            _ => EventfulChance::new(truth.result_chance(AssayId::DEFAULT, stage, !last_result)),
        };
        let by_stage = (0..truth.illness.stages.len()).map(|stage| ByLastResult {
            negative: chance(stage, false),
            positive: chance(stage, true),
        });
        let has_periodic_refusals = truth.timing == Timing::Periodic && truth.has_refusals();
        Self { results, result_head_start, has_periodic_refusals, by_stage: by_stage.collect() }
    }

    #[inline(always)]
    pub fn chance(&self, stage: usize, last_result: bool) -> EventfulChance {
        let ByLastResult { negative, positive } = &self.by_stage[stage];
        *std::hint::select_unpredictable(last_result, positive, negative)
    }
}
