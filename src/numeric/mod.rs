//! Sums and roots that come out the same on any number of threads.

mod matrix;

pub(crate) use matrix::Matrix;
use rayon::prelude::*;

/// Items that one thread takes at a time. Sums depend on it, and not on the threads.
pub(crate) const CHUNK: usize = 512;

/// The two totals of `term` over `items`.
pub(crate) fn totals<T: Sync>(items: &[T], term: impl Fn(&T) -> [f64; 2] + Sync) -> [f64; 2] {
    let add = |a: [f64; 2], b: [f64; 2]| [a[0] + b[0], a[1] + b[1]];
    let of_chunk = |chunk: &[T]| chunk.iter().map(&term).fold([0.0; 2], add);
    if items.len() <= CHUNK {
        return of_chunk(items);
    }
    let chunks: Vec<_> = items.par_chunks(CHUNK).map(of_chunk).collect();
    chunks.into_iter().fold([0.0; 2], add)
}

/// The mean of some replications, and its standard error.
pub(crate) fn mean_and_error(values: &[f64]) -> (f64, f64) {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let squares: f64 = values.iter().map(|value| (value - mean) * (value - mean)).sum();
    (mean, (squares / (count * (count - 1.0))).sqrt())
}

/// A time as an integer of the same order, which compares faster. Times are never NaN.
#[inline]
pub(crate) fn rank(time: f64) -> i64 {
    // Adding 0 turns −0 into 0.
    let bits = (time + 0.0).to_bits() as i64;
    bits ^ ((bits >> 63) & i64::MAX)
}

/// At most `most` items, evenly spread, with both ends.
pub(crate) fn thinned<T: Copy>(items: Vec<T>, most: usize) -> Vec<T> {
    if items.len() <= most {
        return items;
    }
    (0..most).map(|i| items[i * (items.len() - 1) / (most - 1)]).collect()
}

/// Quantiles of some values, interpolated as R and numpy do. NaN if there are none.
pub(crate) fn quantiles<const N: usize>(mut values: Vec<f64>, shares: [f64; N]) -> [f64; N] {
    values.sort_unstable_by(f64::total_cmp);
    shares.map(|share| {
        let place = share * values.len().saturating_sub(1) as f64;
        let [low, high] = [place.floor(), place.ceil()]
            .map(|index| values.get(index as usize).copied().unwrap_or(f64::NAN));
        low + place.fract() * (high - low)
    })
}

/// Changes every item, on several threads if there are enough of them.
pub(crate) fn update<T: Send>(items: &mut [T], change: impl Fn(&mut T) + Sync) {
    if items.len() <= CHUNK {
        items.iter_mut().for_each(change);
    } else {
        items.par_iter_mut().with_min_len(CHUNK / 4).for_each(&change);
    }
}

/// Closes in on where a rising function of a positive number crosses 0. The caller evaluates it,
/// and so decides when to stop. It need not be continuous.
#[derive(Debug, Default)]
pub(crate) struct Bracket {
    /// The nearest (argument, value) at or below 0, and above it.
    ends: [Option<(f64, f64)>; 2],
    /// The end that moved last, and how many times running.
    streak: (usize, i32),
}

impl Bracket {
    /// Records that `f(at) = value`, and gives the next place to look while there is one.
    /// `value` should change about as fast as the logarithm of `at`.
    pub fn next(&mut self, at: f64, value: f64) -> Option<f64> {
        let side = usize::from(value > 0.0);
        self.ends[side] = Some((at, value));
        self.streak = (side, if self.streak.0 == side { self.streak.1 + 1 } else { 1 });
        let boost = libm::ldexp(1.0, self.streak.1 - 1);
        let [Some((low, below)), Some((high, above))] = self.ends else {
            let stride = (value.abs().clamp(1e-15, 2.0) * boost).min(30.0);
            return Some(at * libm::exp(-stride.copysign(value))).filter(|next| next.is_normal());
        };
        // False position, with less weight on an end that stays put (the Illinois rule).
        let (below, above) =
            if side == 0 { (below * boost, above) } else { (below, above * boost) };
        let share = below / (below - above);
        let share = if share > 0.0 && share < 1.0 && self.streak.1 < 4 { share } else { 0.5 };
        [share, 0.5]
            .map(|share| low * libm::pow(high / low, share))
            .into_iter()
            .find(|&next| low < next && next < high)
    }
}

/// Halves `low..high` a fixed number of times round the place where `is_below` stops holding.
pub(crate) fn bisect([mut low, mut high]: [f64; 2], is_below: impl Fn(f64) -> bool) -> [f64; 2] {
    for _ in 0..48 {
        let middle = (low + high) / 2.0;
        *(if is_below(middle) { &mut low } else { &mut high }) = middle;
    }
    [low, high]
}

/// The argument near `start` at which the rising function `f` reaches `target` without passing
/// it, to rounding. `None` if it is always above.
pub(crate) fn reach(target: f64, start: f64, f: impl FnMut(f64) -> f64) -> Option<f64> {
    reach_up_to(target, start, f64::INFINITY, f)
}

/// [`reach`] for a function that may level off below the target, where it gives `most`.
pub(crate) fn reach_up_to(
    target: f64,
    start: f64,
    most: f64,
    mut f: impl FnMut(f64) -> f64,
) -> Option<f64> {
    let mut bracket = Bracket::default();
    let mut at = start;
    let mut within = None;
    for _ in 0..100 {
        let share = f(at) / target;
        if share <= 1.0 {
            within = Some(at);
            if share >= 1.0 - 1e-14 || at == most {
                break;
            }
        }
        let Some(next) = bracket.next(at, libm::log(share)) else { break };
        at = next.min(most);
    }
    within
}

/// `min` and `max` are slower, for their care of NaN.
#[inline(always)]
pub(crate) fn least<T: PartialOrd>(a: T, b: T) -> T {
    if b < a { b } else { a }
}

#[inline(always)]
pub(crate) fn most<T: PartialOrd>(a: T, b: T) -> T {
    if b > a { b } else { a }
}

/// NaN and infinity stand for "none" inside the crate, and stop here.
pub(crate) fn known(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reach_stops_at_the_target_from_any_start() {
        for start in [1e-30, 1.0, 1e30] {
            let root = reach(8.0, start, |x| x * x * x).unwrap();
            assert!(root <= 2.0 && root > 2.0 - 1e-13, "{root}");
            let edge = reach(1.0, start, |x| if x < 3.0 { 0.0 } else { 5.0 }).unwrap();
            assert!(edge < 3.0 && edge > 3.0 - 1e-9, "{edge}");
        }
        assert_eq!(reach(1.0, 1.0, |x| 2.0 + x), None);
    }
}
