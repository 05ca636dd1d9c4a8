//! The forward algorithm for people who are always there and never mix: each a two-state hidden
//! Markov model.
//!
//! The steps are those of `belief`, run on dual numbers, so they give the gradient too.

use super::log_product::LogProduct;
use super::parameters::{Parameter, Parameters};
use super::request::Quantity;
use super::series::Series;
use crate::belief::{PerPhase, TWO_STATES, TwoStateTransition, condition_on, newly_infected};
use crate::numeric::{Dual, Real};
use crate::processor;
use fearless_simd::dispatch;
use rayon::prelude::*;

/// The parameters that such people have.
pub(super) const VARIABLES: [Parameter; 5] = [
    Parameter::Reported(Quantity::InfectionRate),
    Parameter::Reported(Quantity::RecoveryRate),
    Parameter::Reported(Quantity::FalsePositive),
    Parameter::Reported(Quantity::FalseNegative),
    Parameter::FirstChance,
];

/// A number with its derivatives with respect to the [`VARIABLES`].
type Number = Dual<{ VARIABLES.len() }>;

/// Takes the place of λ + μ when both are 0, so that it can be divided by.
const LEAST_TOTAL_RATE: f64 = 1e-100;

pub(super) struct LogLikelihood {
    pub value: f64,
    /// For each group, the derivatives with respect to its parameters.
    pub gradients: Vec<Parameters>,
}

/// `by_group` has each group's parameters.
pub(super) fn log_likelihood(all_series: &[Series], by_group: &[Parameters]) -> LogLikelihood {
    // The derivatives are independent of each other, so they gain from wide SIMD.
    let simd_level = processor::level();
    let term = |series: &Series| {
        let parameters = &by_group[series.group];
        dispatch!(simd_level, _simd => of_series(series, parameters))
    };
    let terms: Vec<_> = all_series.par_iter().with_min_len(4).map(term).collect();

    let mut gradients = vec![Parameters::default(); by_group.len()];
    for (series, term) in all_series.iter().zip(&terms) {
        for (parameter, slope) in VARIABLES.into_iter().zip(term.gradient) {
            gradients[series.group][parameter] += slope;
        }
    }
    LogLikelihood { value: terms.iter().map(|term| term.value).sum(), gradients }
}

#[inline(always)]
fn of_series(series: &Series, parameters: &Parameters) -> Number {
    let mut product = LogProduct::EMPTY;
    run_filter(series, parameters, |chance| product.multiply(chance));
    product.total()
}

/// The chance that the filter gives each result of a series, from the same person's earlier ones.
pub(super) fn result_chances(series: &Series, parameters: &Parameters) -> Vec<f64> {
    let mut chances = Vec::with_capacity(series.results.len());
    run_filter(series, parameters, |chance| chances.push(chance.value));
    chances
}

/// Gives `on_result` the chance of each result in turn.
#[inline(always)]
fn run_filter(series: &Series, values: &Parameters, mut on_result: impl FnMut(Number)) {
    let mut parameters = Parameters::from_fn(|_| Dual::constant(f64::NAN));
    for (index, parameter) in VARIABLES.into_iter().enumerate() {
        parameters[parameter] = Dual::variable(index, values[parameter]);
    }
    let by_assay = parameters.chances_by_assay(&series.other_assays);
    let transitions = transitions_over(&series.gaps, &parameters);
    let prior: PerPhase<TWO_STATES, Number> = newly_infected(parameters.first_chance);

    let mut belief = prior;
    for result in &series.results {
        belief = match result.gap_index {
            Some(index) => transitions[index as usize].predict(&belief),
            None => prior,
        };
        let likelihood = by_assay[result.assay.index()].of(result.positive);
        on_result(condition_on(&mut belief, likelihood));
    }
}

fn transitions_over(
    gaps: &[f64],
    parameters: &Parameters<Number>,
) -> Vec<TwoStateTransition<Number>> {
    let mut total_rate = parameters.infection_rate + parameters.recovery_rate;
    // Only the value is raised. The search needs the derivatives at rates of 0 too.
    total_rate.value = total_rate.value.max(LEAST_TOTAL_RATE);
    let long_run_healthy = parameters.recovery_rate.divide(total_rate);
    let long_run_infected = parameters.infection_rate.divide(total_rate);

    let over = |&gap: &f64| {
        let exponent = total_rate * Dual::constant(-gap);
        TwoStateTransition {
            decay: exponent.exp(),
            // 1 − decay would round to 0 at tiny rates, and take those derivatives with it.
            renewed: Dual::constant(0.0) - exponent.exp_m1(),
            long_run_healthy,
            long_run_infected,
        }
    };
    gaps.iter().map(over).collect()
}
