//! A sample from a few Markov chains, with its points so far apart as to be nearly independent.

use super::bfgs::SmoothFunction;
use super::hamiltonian::Chain;
use super::mass_matrix::MassMatrix;
use crate::Result;
use crate::numeric::dot;
use crate::streams::{Purpose, Streams};
use rand::seq::SliceRandom;
use rayon::prelude::*;

/// The sample depends on this, and not on the threads.
const CHAINS: usize = 4;
/// A chain tunes its step size in a move for each coordinate, within these limits.
const LEAST_TUNING_MOVES: usize = 7;
const MOST_TUNING_MOVES: usize = 20;
/// The moves between two points. They double until the sample is good enough, or are this many.
const WIDEST_SPACING: usize = 16;

/// Fewer points could not show whether the chains have mixed.
const LEAST_POINTS: usize = 200;
/// A sample is good enough if its effective size is this share of its points, or else this many.
const WANTED_EFFECTIVE_SHARE: f64 = 0.5;
const AMPLE_EFFECTIVE_SIZE: f64 = 1_000.0;
/// The share of points that may be the same as the one before.
const MOST_REPEATED: f64 = 0.05;
/// An autocorrelation below this is taken for noise, as are all those at longer lags.
const LEAST_AUTOCORRELATION: f64 = 0.1;

/// Where the chains begin.
pub(super) struct Start {
    pub point: Vec<f64>,
    /// A guess at each coordinate's standard deviation.
    pub deviations: Vec<f64>,
}

pub(super) struct Sample {
    /// In random order.
    pub points: Vec<Vec<f64>>,
    /// `None` if the chains mixed well enough.
    pub shortfall: Option<Shortfall>,
}

/// The coordinate in which the chains moved slowest.
pub(super) struct Shortfall {
    pub coordinate: usize,
    /// The sample is worth this share of as many independent points.
    pub effective_share: f64,
}

/// Draws points in proportion to the exponential of `function`. Fails only if it is cancelled.
pub(super) fn sample(
    function: &impl SmoothFunction,
    start: &Start,
    count: usize,
    streams: Streams,
) -> Result<Sample> {
    let stream = |index: usize| streams.get(Purpose::FittedDraws, index as u32, 0);
    let new_chain = |index| Chain::new(function, start.point.clone(), stream(index));
    let mut chains: Vec<_> = (0..CHAINS).map(new_chain).collect::<Result<_>>()?;

    let mut mass = MassMatrix::diagonal(&start.deviations);
    let tuning_moves = start.point.len().clamp(LEAST_TUNING_MOVES, MOST_TUNING_MOVES);
    for moves in [tuning_moves, 2 * tuning_moves] {
        let warm_up = Run::of(&mut chains, |chain| chain.warm_up(&mass, moves))?;
        mass = mass.adapted_to(&warm_up.points());
    }

    let per_chain = count.max(LEAST_POINTS).div_ceil(CHAINS);
    let mut run_on = |mass: &MassMatrix, spacing| {
        Run::of(&mut chains, |chain| {
            chain.warm_up(mass, tuning_moves)?;
            chain.sample(mass, per_chain, spacing)
        })
    };
    let mut spacing = 1;
    let mut run = run_on(&mass, spacing)?;
    while spacing < WIDEST_SPACING && !run.is_good_enough() {
        mass = mass.adapted_to(&run.points());
        run = run.thinned_with(run_on(&mass, spacing)?);
        spacing *= 2;
    }

    let shortfall = run.shortfall();
    let mut points: Vec<_> = run.by_chain.into_iter().flatten().collect();
    points.shuffle(&mut stream(CHAINS));
    points.truncate(count);
    Ok(Sample { points, shortfall })
}

/// A stretch of each chain.
struct Run {
    by_chain: Vec<Vec<Vec<f64>>>,
}

impl Run {
    fn of<C: Send>(
        chains: &mut [C],
        points_of: impl Fn(&mut C) -> Result<Vec<Vec<f64>>> + Send + Sync,
    ) -> Result<Self> {
        Ok(Self { by_chain: chains.par_iter_mut().map(points_of).collect::<Result<_>>()? })
    }

    fn points(&self) -> Vec<&[f64]> {
        self.by_chain.iter().flatten().map(Vec::as_slice).collect()
    }

    /// Every second point of this run and of the `next`.
    fn thinned_with(self, next: Self) -> Self {
        let thin = |(own, next): (Vec<_>, Vec<_>)| own.into_iter().chain(next).step_by(2).collect();
        Self { by_chain: self.by_chain.into_iter().zip(next.by_chain).map(thin).collect() }
    }

    fn is_good_enough(&self) -> bool {
        self.repeated_share() <= MOST_REPEATED && self.shortfall().is_none()
    }

    fn repeated_share(&self) -> f64 {
        let points = self.points();
        let repeats = points.windows(2).filter(|pair| pair[0] == pair[1]).count();
        repeats as f64 / points.len() as f64
    }

    fn shortfall(&self) -> Option<Shortfall> {
        let points = self.points();
        let wanted = WANTED_EFFECTIVE_SHARE.min(AMPLE_EFFECTIVE_SIZE / points.len() as f64);
        let of_coordinate = |coordinate: usize| {
            let values: Vec<_> = points.iter().map(|point| point[coordinate]).collect();
            Shortfall { coordinate, effective_share: effective_share(&values) }
        };
        let all = (0..points[0].len()).map(of_coordinate);
        let slowest = all.min_by(|a, b| a.effective_share.total_cmp(&b.effective_share));
        slowest.filter(|slowest| slowest.effective_share < wanted)
    }
}

/// The effective sample size of the chains' values, end to end, as a share of their number.
///
/// Autocorrelations are about the mean of all, so chains that disagree count for little.
fn effective_share(values: &[f64]) -> f64 {
    let count = values.len() as f64;
    if values.iter().all(|&value| value == values[0]) {
        return count.recip();
    }
    let mean = values.iter().sum::<f64>() / count;
    let centred: Vec<_> = values.iter().map(|value| value - mean).collect();
    let squares = dot(&centred, &centred);

    let lags = 1..values.len() / CHAINS;
    let autocorrelations = lags.map(|lag| dot(&centred, &centred[lag..]) / squares);
    let sum: f64 = autocorrelations.take_while(|&each| each > LEAST_AUTOCORRELATION).sum();
    (1.0 + 2.0 * sum).recip()
}
