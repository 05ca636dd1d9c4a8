//! What a result says of one person, when their sample may have been in a pool.
//!
//! A positive result takes a positive pool, and then a positive test of their own. Whether the pool
//! is positive depends on the others in it, who are taken to be strangers of the usual prevalence.

use crate::model::{AssayId, HEALTHY, Model};

/// The chance of this result for someone in `stage`, when a share `prevalence` is infected.
pub(super) fn result_chance(
    model: &Model,
    assay: AssayId,
    stage: usize,
    positive: bool,
    prevalence: f64,
) -> f64 {
    let others = model.assay(assay).pool_size() - 1;
    if others == 0 {
        return model.result_chance(assay, stage, positive);
    }

    let in_pool = |stage| model.chance_in_pool(assay, stage);
    let from_a_case = model.illness.mean_while_infected(&model.people[0], in_pool);
    let others_are_clear = libm::pow(1.0 - prevalence, others as f64);
    let pool_is_positive = others_are_clear * in_pool(stage).max(in_pool(HEALTHY))
        + (1.0 - others_are_clear) * in_pool(stage).max(from_a_case);

    let chance_positive = pool_is_positive * model.result_chance(assay, stage, true);
    if positive { chance_positive } else { 1.0 - chance_positive }
}
