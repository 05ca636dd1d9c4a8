//! Root finding: bisection, and false position on a logarithmic scale (the Illinois method).

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub low: f64,
    pub high: f64,
}

/// Halves `low..high` a fixed number of times round the place where `is_below` stops holding.
pub(crate) fn bisect(mut low: f64, mut high: f64, is_below: impl Fn(f64) -> bool) -> Interval {
    for _ in 0..48 {
        let middle = (low + high) / 2.0;
        if is_below(middle) {
            low = middle;
        } else {
            high = middle;
        }
    }
    Interval { low, high }
}

/// Closes in on where a rising function of a positive number crosses 0. The caller evaluates it,
/// and so decides when to stop. It need not be continuous.
#[derive(Debug, Default)]
pub(crate) struct Bracket {
    /// The nearest evaluation at or below 0.
    low: Option<Evaluation>,
    /// The nearest evaluation above 0.
    high: Option<Evaluation>,
    /// Whether the last evaluation was above 0.
    was_above: bool,
    /// How many in a row have been on that side.
    streak: i32,
}

#[derive(Clone, Copy, Debug)]
struct Evaluation {
    argument: f64,
    value: f64,
}

impl Bracket {
    /// Records the function's `value` at `argument`, and gives the next argument to try while
    /// there is one. The value should change about as fast as the logarithm of the argument.
    pub fn next(&mut self, argument: f64, value: f64) -> Option<f64> {
        let is_above = value > 0.0;
        let end = if is_above { &mut self.high } else { &mut self.low };
        *end = Some(Evaluation { argument, value });
        self.streak = if is_above == self.was_above { self.streak + 1 } else { 1 };
        self.was_above = is_above;
        let boost = libm::ldexp(1.0, self.streak - 1);

        let Some((low, high)) = self.low.zip(self.high) else {
            // The root is not yet bracketed, so the strides grow until it is.
            let stride = (value.abs().clamp(1e-15, 2.0) * boost).min(30.0);
            let next = argument * libm::exp(-stride.copysign(value));
            return next.is_normal().then_some(next);
        };

        // False position, with less weight on an end that stays put.
        let below = if is_above { low.value } else { low.value * boost };
        let above = if is_above { high.value * boost } else { high.value };
        let share = below / (below - above);
        let is_useful = share > 0.0 && share < 1.0 && self.streak < 4;
        let inside = |share: f64| {
            let next = low.argument * libm::pow(high.argument / low.argument, share);
            (low.argument < next && next < high.argument).then_some(next)
        };
        let by_false_position = if is_useful { inside(share) } else { None };
        by_false_position.or_else(|| inside(0.5))
    }
}

/// The argument near `start` at which a rising `function` reaches `target` without passing it, to
/// rounding. `None` if it is always above.
pub(crate) fn solve_rising(
    target: f64,
    start: f64,
    function: impl FnMut(f64) -> f64,
) -> Option<f64> {
    solve_rising_up_to(target, start, f64::INFINITY, function)
}

/// [`solve_rising`] for a function that may level off below the target, where it gives `limit`.
pub(crate) fn solve_rising_up_to(
    target: f64,
    start: f64,
    limit: f64,
    mut function: impl FnMut(f64) -> f64,
) -> Option<f64> {
    let mut bracket = Bracket::default();
    let mut argument = start;
    let mut within_target = None;
    for _ in 0..100 {
        let share = function(argument) / target;
        if share <= 1.0 {
            within_target = Some(argument);
            if share >= 1.0 - 1e-14 || argument == limit {
                break;
            }
        }
        let Some(next) = bracket.next(argument, libm::log(share)) else { break };
        argument = next.min(limit);
    }
    within_target
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rising_function_is_solved_from_any_start() {
        for start in [1e-30, 1.0, 1e30] {
            let root = solve_rising(8.0, start, |x| x * x * x).unwrap();
            assert!(root <= 2.0 && root > 2.0 - 1e-13, "{root}");
            let edge = solve_rising(1.0, start, |x| if x < 3.0 { 0.0 } else { 5.0 }).unwrap();
            assert!(edge < 3.0 && edge > 3.0 - 1e-9, "{edge}");
        }
        assert_eq!(solve_rising(1.0, 1.0, |x| 2.0 + x), None);
    }
}
