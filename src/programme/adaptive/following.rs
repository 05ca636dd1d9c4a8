//! What a test is worth beyond its information, when each label must follow the latest result.
//!
//! The solved values take labels to follow the belief. Here a test can also mend a label that the
//! belief knows to be wrong, and can spoil one that it knows to be right. Each counts at its cost
//! over the better label, for as long as the label is likely to stand.

use super::solution::SolvedPolicy;
use crate::belief::{PerPhase, dot, product};
use crate::model::AssayId;

pub(super) fn value_of_relabelling<const N: usize>(
    policy: &SolvedPolicy<N>,
    profile: usize,
    belief: &PerPhase<N>,
    labelled: Option<bool>,
) -> f64 {
    let SolvedPolicy { markov, costs, people, test_gap, .. } = policy;
    let person = &people[profile];

    // The weights need not sum to 1, so that they can include the chance of a result.
    let regret = |weights: &PerPhase<N>, labelled: bool| {
        let infected = dot(weights, &markov.infected);
        let if_free = costs.missed * infected + person.harm * dot(weights, &markov.infectiousness);
        let if_isolated = costs.stale * (weights.iter().sum::<f64>() - infected);
        (if labelled { if_isolated } else { if_free }) - if_free.min(if_isolated)
    };
    let results = markov.results(AssayId::DEFAULT);
    let regret_after = |positive| regret(&product(belief, results.of(positive)), positive);

    let regret_now = labelled.map_or(0.0, |labelled| regret(belief, labelled));
    let ending_rate = test_gap.recip() + person.recovery + person.turnover;
    (regret_now - regret_after(true) - regret_after(false)) / ending_rate.max(1e-100)
}
