//! The stationary distribution of an irreducible chain, by the elimination of Grassmann, Taksar and
//! Heyman (GTH), or by Gauss–Seidel with aggregation and disaggregation.
//!
//! Neither method subtracts, so rare states stay accurate.

use super::rates::{SparseRates, Transition};
use indexmap::IndexSet;

/// Elimination is the quicker method up to this many states.
const FEW_STATES: usize = 64;
/// It is the last resort up to this many.
const MANY_STATES: usize = 1024;

const MOST_SWEEPS: usize = 1500;
const SWEEPS_PER_ROUND: usize = 10;
/// The first round that ends with an aggregation, counted from 0.
const FIRST_AGGREGATED_ROUND: usize = 3;
/// How closely two runs from different starts must agree, on every state's own scale.
const AGREEMENT: f64 = 1e-11;

/// Gauss–Seidel is run from this many starts, side by side in one pass over the rates.
const RUNS: usize = 2;
/// The run whose result is returned. The other checks it.
const MAIN_RUN: usize = 0;
/// One state's weight in each run.
type Weights = [f64; RUNS];

/// Functions that each pick out a part of a state's name that may change much more slowly than the
/// rest of it. Rounds aggregate by each in turn. Never empty.
pub(crate) type SlowParts = &'static [fn(u32) -> u32];

/// Puts all states in one aggregate.
pub(crate) const NO_SLOW_PARTS: SlowParts = &[|_| 0];

/// `names` has each state's number in the caller's whole chain, for `slow_parts` to read.
pub(super) fn solve(
    rates: &SparseRates,
    names: &[u32],
    slow_parts: SlowParts,
    work: &mut u64,
) -> Option<Vec<f64>> {
    let states = rates.state_count();
    if states > FEW_STATES {
        let iterated = gauss_seidel(rates, names, slow_parts, work);
        if iterated.is_some() || states > MANY_STATES {
            return iterated;
        }
    }

    let mut dense = vec![0.0; states * states];
    for (from, row) in rates.rows().enumerate() {
        for &Transition { to, rate } in row {
            dense[from * states + to as usize] += rate;
        }
    }
    eliminate(dense, states, work)
}

/// GTH elimination, on a square matrix that is stored row by row and whose diagonal is ignored.
pub(crate) fn eliminate(mut rates: Vec<f64>, states: usize, work: &mut u64) -> Option<Vec<f64>> {
    // A third of the cube, but these multiplications run several at a time.
    *work += (states as u64).pow(3) / 12;

    // Remove the last state, and send what entered it on to where it leads.
    for last in (1..states).rev() {
        let (earlier_rows, last_row) = rates.split_at_mut(last * states);
        let onward = &last_row[..last];
        let mean_stay = 1.0 / onward.iter().sum::<f64>();
        for row in earlier_rows.chunks_exact_mut(states).filter(|row| row[last] != 0.0) {
            row[last] *= mean_stay;
            let time_in_last = row[last];
            for (rate, onward_rate) in row.iter_mut().zip(onward) {
                *rate += time_in_last * onward_rate;
            }
        }
    }

    // Above the diagonal now stands the time in each later state, per unit time in the row's.
    let mut weights = vec![1.0];
    weights.resize(states, 0.0);
    for (from, row) in rates.chunks_exact(states).enumerate() {
        let weight = weights[from];
        for (later_weight, time) in weights.iter_mut().zip(row).skip(from + 1) {
            *later_weight += weight * time;
        }
    }
    normalised(weights)
}

/// Scaled to sum to 1. `None` if the weights have left the range of floats.
pub(super) fn normalised(mut weights: Vec<f64>) -> Option<Vec<f64>> {
    let total: f64 = weights.iter().sum();
    for weight in &mut weights {
        *weight /= total;
    }
    total.is_normal().then_some(weights)
}

/// Gauss–Seidel from two unrelated starts. A small step proves nothing when the chain has a slow
/// mode, but two runs that are stuck on one disagree.
fn gauss_seidel(
    rates: &SparseRates,
    names: &[u32],
    slow_parts: SlowParts,
    work: &mut u64,
) -> Option<Vec<f64>> {
    let inward = rates.reversed();
    let mean_stays: Vec<f64> = rates.rows().map(mean_stay).collect();
    let partitions: Vec<_> = slow_parts.iter().map(|&part| Partition::new(names, part)).collect();
    let mut weights: Vec<Weights> = (0..rates.state_count() as u32).map(first_weights).collect();

    for round in 0..MOST_SWEEPS / SWEEPS_PER_ROUND {
        let has_settled = sweep_one_round(&inward, &mean_stays, &mut weights);
        *work += (SWEEPS_PER_ROUND * rates.transition_count()) as u64;
        normalise_runs(&mut weights);

        if has_settled && weights.iter().all(|&[main, check]| agree(main, check)) {
            return normalised(weights.iter().map(|runs| runs[MAIN_RUN]).collect());
        }
        if round >= FIRST_AGGREGATED_ROUND {
            let partition = &partitions[round % partitions.len()];
            for run in 0..RUNS {
                partition.rebalance(rates, &mut weights, run, work);
            }
        }
    }
    None
}

fn mean_stay(transitions: &[Transition]) -> f64 {
    1.0 / transitions.iter().map(|transition| transition.rate).sum::<f64>()
}

/// The main run starts uniform, and the check on powers of 2 that a Fibonacci hash picks.
fn first_weights(state: u32) -> Weights {
    let exponent = state.wrapping_mul(0x9e37_79b9) >> 28;
    [1.0, f64::from(1 << exponent)]
}

/// Returns whether the round's last sweep left the main run as it was.
fn sweep_one_round(inward: &SparseRates, mean_stays: &[f64], weights: &mut [Weights]) -> bool {
    let mut has_settled = true;
    for sweep in 1..=SWEEPS_PER_ROUND {
        for (state, mean_stay) in mean_stays.iter().enumerate() {
            let mut inflows = [0.0; RUNS];
            for &Transition { to: from, rate } in inward.out_of(state as u32) {
                for (inflow, weight) in inflows.iter_mut().zip(weights[from as usize]) {
                    *inflow += weight * rate;
                }
            }
            let balanced = inflows.map(|inflow| inflow * mean_stay);
            if sweep == SWEEPS_PER_ROUND {
                has_settled &= agree(balanced[MAIN_RUN], weights[state][MAIN_RUN]);
            }
            weights[state] = balanced;
        }
    }
    has_settled
}

fn normalise_runs(weights: &mut [Weights]) {
    let totals: Weights = std::array::from_fn(|run| weights.iter().map(|runs| runs[run]).sum());
    for runs in weights {
        for (weight, total) in runs.iter_mut().zip(totals) {
            *weight /= total;
        }
    }
}

fn agree(weight: f64, other: f64) -> bool {
    (weight - other).abs() <= AGREEMENT * weight + 1e-280
}

/// States pooled into aggregates, whose chain is small enough to solve by elimination.
struct Partition {
    aggregate_of: Vec<usize>,
    aggregates: usize,
}

impl Partition {
    /// States with the same slow part share an aggregate.
    fn new(names: &[u32], slow_part: fn(u32) -> u32) -> Self {
        let mut distinct_parts = IndexSet::new();
        let mut aggregate_of = Vec::with_capacity(names.len());
        for &name in names {
            let (aggregate, _) = distinct_parts.insert_full(slow_part(name));
            aggregate_of.push(aggregate);
        }
        Self { aggregate_of, aggregates: distinct_parts.len() }
    }

    /// Moves weight between aggregates to where their chain puts it, which sweeps do slowly.
    fn rebalance(&self, rates: &SparseRates, weights: &mut [Weights], run: usize, work: &mut u64) {
        let Self { aggregate_of, aggregates } = self;
        let mut flows = vec![0.0; aggregates * aggregates];
        for (from, row) in rates.rows().enumerate() {
            for &Transition { to, rate } in row {
                let cell = aggregate_of[from] * aggregates + aggregate_of[to as usize];
                flows[cell] += weights[from][run] * rate;
            }
        }
        *work += rates.transition_count() as u64;

        // With flows in place of rates, the solution is the factor that each aggregate needs.
        let Some(factors) = eliminate(flows, *aggregates, work) else { return };
        if factors.iter().all(|factor| factor.is_normal()) {
            for (runs, &aggregate) in weights.iter_mut().zip(aggregate_of) {
                runs[run] *= factors[aggregate];
            }
        }
    }
}
