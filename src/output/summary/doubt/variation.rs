//! The quantities whose ranges the answer opens with, or rests on.

use super::decision::Decision;
use crate::output::summary::change::Change;
use crate::output::summary::measure::Measure;
use crate::study::{DrawnRange, Outcome};

/// Values that differ by less than this share of their size differ only by rounding.
const ROUNDING: f64 = 1e-9;

/// A value of the focus, or its difference from the comparator, that varies between draws.
pub(super) struct Variation {
    /// "the cost", "the difference in days of missed infection".
    pub words: String,
    /// For each draw, in any unit.
    pub values: Vec<f64>,
    pub noise_share: f64,
    pub is_exact: bool,
    /// The fewest that went into one draw of it.
    pub replications: u32,
}

/// The one that a reader sees first comes first. Empty if none is known, or none varies.
pub(super) fn variations(decision: &Decision) -> Vec<Variation> {
    let options = decision.draws.options;
    let mut measures = vec![options.criterion_measure(decision.focus)];
    if !options.are_ranked_by_cost() && !options.wording.uses_symbols() {
        measures.insert(0, Measure::Total(Outcome::MissedTime));
    }
    let variation = |measure| of_difference(decision, measure).or_else(|| own(decision, measure));
    measures.into_iter().filter_map(variation).collect()
}

fn of_difference(decision: &Decision, measure: Measure) -> Option<Variation> {
    let Decision { draws, focus, .. } = *decision;
    let other = decision.comparator?;
    // Errors that cannot be ranked may not mean the same.
    let is_comparable = measure.is_total() || decision.is_ranked;
    if !is_comparable || draws.change(focus, other, measure)? == Change::Negligible {
        return None;
    }
    let doubt = draws.behind(measure)?;
    let range = draws.range_of_difference(focus, other, measure).filter(has_width)?;
    Some(Variation {
        words: format!("the difference in {}", noun(decision, measure)),
        values: doubt.differences(focus, other),
        noise_share: range.noise_share,
        is_exact: doubt.is_exact,
        replications: replications(decision, focus).min(replications(decision, other)),
    })
}

fn own(decision: &Decision, measure: Measure) -> Option<Variation> {
    let Decision { draws, focus, .. } = *decision;
    let doubt = draws.behind(measure)?;
    let range = draws.range(focus, measure).filter(has_width)?;
    Some(Variation {
        words: format!("the {}", noun(decision, measure)),
        values: doubt.values(focus),
        noise_share: range.noise_share,
        is_exact: doubt.is_exact,
        replications: replications(decision, focus),
    })
}

fn has_width(range: &DrawnRange) -> bool {
    range.high - range.low > ROUNDING * range.mean.abs()
}

fn noun(decision: &Decision, measure: Measure) -> &'static str {
    if measure.is_total() { measure.name() } else { decision.draws.options.criterion_name() }
}

fn replications(decision: &Decision, option: usize) -> u32 {
    decision.draws.options.scenario.size(option).simulation.draw_replications
}
