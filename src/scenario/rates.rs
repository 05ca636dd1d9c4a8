//! One rate for each person, described without listing it where the scenario does not.

use std::borrow::Cow;
use std::ops::Range;

/// Estimates treat the people as at most this many runs of alike people, so that sizing up a
/// point takes the same time however many people it has.
const COHORTS: usize = 32;

/// Cuts the people into ranges of nearly equal length.
pub(super) fn cohorts(people: usize) -> impl Iterator<Item = Range<usize>> {
    let count = people.min(COHORTS);
    (0..count).map(move |index| index * people / count..(index + 1) * people / count)
}

pub(super) enum Rates<'a> {
    /// In the order of the people.
    Runs(Vec<Run>),
    Shares(GeometricShares),
    Each(Cow<'a, [f64]>),
}

/// Consecutive people who have one rate.
pub(super) struct Run {
    pub people: Range<usize>,
    pub rate: f64,
}

/// What checks and estimates need to know of [`Rates`].
pub(super) struct RateSummary {
    /// The mean in each of the [`cohorts`].
    pub means: Vec<f64>,
    /// No one outside this range has a rate of 0.
    pub zeros: Range<usize>,
    /// An upper bound on the number of different rates.
    pub kinds: usize,
}

impl RateSummary {
    /// That of the rates of so many `people`, each times `factor`.
    pub fn scaled(&self, factor: f64, people: usize) -> Self {
        Self {
            means: self.means.iter().map(|mean| mean * factor).collect(),
            zeros: if factor == 0.0 { 0..people } else { self.zeros.clone() },
            kinds: self.kinds,
        }
    }
}

impl Rates<'_> {
    /// The same rate for everyone.
    pub fn alike(rate: f64, people: usize) -> Self {
        Self::Runs(vec![Run { people: 0..people, rate }])
    }

    /// Rates that sum to `total`, each `ratio` times the one before.
    pub fn shares(total: f64, ratio: f64, people: usize) -> Self {
        if ratio == 1.0 {
            return Self::alike(total / people as f64, people);
        }
        Self::Shares(GeometricShares::new(total, ratio, people))
    }

    pub fn of(&self, person: usize) -> f64 {
        match self {
            Self::Runs(runs) => runs[runs.partition_point(|run| run.people.end <= person)].rate,
            Self::Shares(shares) => shares.of(person),
            Self::Each(rates) => rates[person],
        }
    }

    pub fn scaled(mut self, factor: f64) -> Self {
        match &mut self {
            Self::Runs(runs) => runs.iter_mut().for_each(|run| run.rate *= factor),
            Self::Shares(shares) => {
                shares.largest *= factor;
                shares.scale *= factor;
            }
            Self::Each(rates) => rates.to_mut().iter_mut().for_each(|rate| *rate *= factor),
        }
        self
    }

    pub fn largest(&self) -> f64 {
        match self {
            Self::Runs(runs) => runs.iter().map(|run| run.rate).fold(0.0, f64::max),
            Self::Shares(shares) => shares.largest,
            Self::Each(rates) => rates.iter().copied().fold(0.0, f64::max),
        }
    }

    /// The mean across the `people` of a function of their rates.
    pub fn mean_of(&self, people: usize, function: impl Fn(f64) -> f64) -> f64 {
        let total: f64 = match self {
            Self::Runs(runs) => {
                runs.iter().map(|run| run.people.len() as f64 * function(run.rate)).sum()
            }
            _ => (0..people).map(|person| function(self.of(person))).sum(),
        };
        total / people as f64
    }

    pub fn summary(&self, people: usize) -> RateSummary {
        let means = cohorts(people).map(|cohort| self.sum(&cohort) / cohort.len() as f64).collect();
        let kinds = if let Self::Runs(runs) = self { runs.len() } else { people };
        RateSummary { means, zeros: self.zeros().unwrap_or(0..0), kinds }
    }

    /// A range that holds everyone whose rate is 0.
    fn zeros(&self) -> Option<Range<usize>> {
        match self {
            Self::Runs(runs) => {
                let first = runs.iter().find(|run| run.rate == 0.0)?;
                let last = runs.iter().rfind(|run| run.rate == 0.0)?;
                Some(first.people.start..last.people.end)
            }
            Self::Shares(shares) => Some(shares.zeros()),
            Self::Each(rates) => {
                let first = rates.iter().position(|&rate| rate == 0.0)?;
                let last = rates.iter().rposition(|&rate| rate == 0.0)?;
                Some(first..last + 1)
            }
        }
    }

    fn sum(&self, people: &Range<usize>) -> f64 {
        match self {
            Self::Runs(runs) => {
                runs.iter().map(|run| overlap(&run.people, people).len() as f64 * run.rate).sum()
            }
            Self::Shares(shares) => shares.sum(people),
            Self::Each(rates) => rates[people.clone()].iter().sum(),
        }
    }
}

pub(super) fn overlap(first: &Range<usize>, second: &Range<usize>) -> Range<usize> {
    first.start.max(second.start)..first.end.min(second.end)
}

/// A geometric series, counted down from its largest term so that nothing overflows.
pub(super) struct GeometricShares {
    people: usize,
    ratio: f64,
    /// The logarithm of each term over the larger one beside it. Below 0.
    decay: f64,
    largest: f64,
    /// The k largest terms sum to `scale` × (e^(k·decay) − 1).
    scale: f64,
}

impl GeometricShares {
    fn new(total: f64, ratio: f64, people: usize) -> Self {
        let decay = -libm::log(ratio).abs();
        let whole = libm::expm1(people as f64 * decay);
        let largest = total * (libm::expm1(decay) / whole);
        Self { people, ratio, decay, largest, scale: total / whole }
    }

    fn of(&self, person: usize) -> f64 {
        let with_largest = if self.ratio > 1.0 { self.people - 1 } else { 0 };
        let rate = self.largest * libm::pow(self.ratio, person as f64 - with_largest as f64);
        // The mean spell of a subnormal rate would be infinite.
        if rate < f64::MIN_POSITIVE { 0.0 } else { rate }
    }

    /// Turns people into ranks from the largest term, or ranks into people.
    fn flipped(&self, range: &Range<usize>) -> Range<usize> {
        if self.ratio > 1.0 {
            self.people - range.end..self.people - range.start
        } else {
            range.clone()
        }
    }

    fn sum(&self, people: &Range<usize>) -> f64 {
        let ranks = self.flipped(people);
        let first_over_largest = libm::exp(ranks.start as f64 * self.decay);
        self.scale * libm::expm1(ranks.len() as f64 * self.decay) * first_over_largest
    }

    /// A range that holds everyone whose rate underflows to 0.
    fn zeros(&self) -> Range<usize> {
        // One rank early, to allow for rounding.
        let last_normal_rank =
            (libm::log(f64::MIN_POSITIVE) - libm::log(self.largest)) / self.decay - 1.0;
        let first_rank = (last_normal_rank as usize).min(self.people);
        self.flipped(&(first_rank..self.people))
    }
}
