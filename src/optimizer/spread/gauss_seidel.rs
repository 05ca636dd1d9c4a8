//! Gauss–Seidel iteration to a fixed point, with Aitken's extrapolation.
//!
//! Near the epidemic threshold one mode dies very slowly. So every few sweeps the values jump to
//! where the last two steps say that they are heading.

const TOLERANCE: f64 = 1e-6;
const SWEEPS_PER_JUMP: usize = 4;
const MOST_SWEEPS: usize = 200;

/// One person's unknown, beside what their contacts' equations need to know of it.
#[derive(Clone, Copy, Default)]
pub(super) struct Unknown<T = ()> {
    pub value: f64,
    pub derived: T,
}

/// Sums over one sweep's steps.
#[derive(Default)]
struct Sweep {
    /// Of the steps' sizes.
    distance: f64,
    /// Of the new values' sizes.
    size: f64,
    /// Of each step times the step before it.
    overlap: f64,
    /// Of the squares of the steps before.
    last_squares: f64,
}

/// Solves for the unknowns of one cluster's `members`, starting from their present values.
///
/// `next` gives a person's value from everyone's unknowns, and `derive` what follows from it.
pub(super) fn converge<T>(
    members: &[u32],
    unknowns: &mut [Unknown<T>],
    derive: impl Fn(usize, f64) -> T,
    next: impl Fn(usize, &[Unknown<T>]) -> f64,
) {
    let members = members.iter().map(|&member| member as usize);
    let unknown = |person, value| Unknown { value, derived: derive(person, value) };
    for person in members.clone() {
        unknowns[person] = unknown(person, unknowns[person].value);
    }

    let mut steps = vec![0.0; members.len()];
    // The share of the slowest mode that is left after a sweep.
    let mut slowest_decay: f64 = 0.5;
    for number in 1..=MOST_SWEEPS {
        let mut sweep = Sweep::default();
        for (person, step) in members.clone().zip(&mut steps) {
            let value = next(person, unknowns);
            let last_step = *step;
            *step = value - unknowns[person].value;
            unknowns[person] = unknown(person, value);

            sweep.distance += step.abs();
            sweep.size += value.abs();
            sweep.overlap += *step * last_step;
            sweep.last_squares += last_step * last_step;
        }

        let is_time_to_jump = number % SWEEPS_PER_JUMP == 0;
        let decay = sweep.overlap / sweep.last_squares;
        if is_time_to_jump {
            slowest_decay = slowest_decay.max(decay).min(0.999);
        }

        let is_close = sweep.distance <= TOLERANCE * (1.0 - slowest_decay) * sweep.size;
        if sweep.distance == 0.0 || (number >= SWEEPS_PER_JUMP && is_close) {
            return;
        }

        if is_time_to_jump && decay > 0.0 {
            // The sum of the geometric series of steps still to come, in units of the last.
            let to_come = if decay < 1.0 { (decay / (1.0 - decay)).min(1e3) } else { 20.0 };
            for (person, &step) in members.clone().zip(&steps) {
                if step != 0.0 {
                    let value = unknowns[person].value;
                    let factor = (1.0 + to_come * step / value).clamp(0.25, 4.0);
                    unknowns[person] = unknown(person, value * factor);
                }
            }
        }
    }
}
