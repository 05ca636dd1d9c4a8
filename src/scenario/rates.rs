//! One rate for each person, described without listing it where the scenario does not.

use std::borrow::Cow;
use std::ops::Range;

/// Estimates treat the people as at most this many runs of alike people, so that sizing up a
/// point takes the same time however many people it has.
const COHORTS: usize = 32;

pub(super) fn cohorts(people: usize) -> impl Iterator<Item = Range<usize>> {
    let count = people.min(COHORTS);
    (0..count).map(move |index| index * people / count..(index + 1) * people / count)
}

pub(super) enum Rates<'a> {
    /// Runs of people in order, each with one rate.
    Runs(Vec<(Range<usize>, f64)>),
    Shares(Shares),
    Each(Cow<'a, [f64]>),
}

/// What checks and estimates need to know of [`Rates`].
pub(super) struct Summary {
    /// The mean in each of the [`cohorts`].
    pub means: Vec<f64>,
    /// No one outside it has a rate of 0.
    pub zeros: Range<usize>,
    /// At least the number of different rates.
    pub kinds: usize,
}

impl Rates<'_> {
    pub fn alike(rate: f64, people: usize) -> Self {
        Self::Runs(vec![(0..people, rate)])
    }

    pub fn shares(total: f64, ratio: f64, people: usize) -> Self {
        if ratio == 1.0 {
            return Self::alike(total / people as f64, people);
        }
        let decay = -libm::log(ratio).abs();
        let whole = libm::expm1(people as f64 * decay);
        let largest = total * (libm::expm1(decay) / whole);
        Self::Shares(Shares { people, ratio, decay, largest, limit: total / whole })
    }

    pub fn of(&self, person: usize) -> f64 {
        match self {
            Self::Runs(runs) => runs[runs.partition_point(|(run, _)| run.end <= person)].1,
            Self::Shares(shares) => shares.of(person),
            Self::Each(rates) => rates[person],
        }
    }

    pub fn summary(&self, people: usize) -> Summary {
        let means = cohorts(people).map(|cohort| self.sum(&cohort) / cohort.len() as f64).collect();
        let hull = |first: Option<usize>, end: Option<usize>| first.unwrap_or(0)..end.unwrap_or(0);
        let zeros = match self {
            Self::Runs(runs) => {
                let zeros = || runs.iter().filter(|(_, rate)| *rate == 0.0).map(|(run, _)| run);
                hull(zeros().next().map(|run| run.start), zeros().next_back().map(|run| run.end))
            }
            Self::Shares(shares) => shares.zeros(),
            Self::Each(rates) => {
                let last = rates.iter().rposition(|&rate| rate == 0.0);
                hull(rates.iter().position(|&rate| rate == 0.0), last.map(|last| last + 1))
            }
        };
        let kinds = if let Self::Runs(runs) = self { runs.len() } else { people };
        Summary { means, zeros, kinds }
    }

    fn sum(&self, people: &Range<usize>) -> f64 {
        match self {
            Self::Runs(runs) => {
                let shared = |run| overlap(run, people).len() as f64;
                runs.iter().map(|(run, rate)| shared(run) * rate).sum()
            }
            Self::Shares(shares) => shares.sum(people),
            Self::Each(rates) => rates[people.clone()].iter().sum(),
        }
    }
}

pub(super) fn overlap(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    a.start.max(b.start)..a.end.min(b.end)
}

/// A geometric series, counted down from its largest term so that nothing overflows.
pub(super) struct Shares {
    people: usize,
    ratio: f64,
    /// The logarithm of each term over the larger one beside it.
    decay: f64,
    largest: f64,
    /// The k largest terms sum to `limit` × (e^(k·decay) − 1).
    limit: f64,
}

impl Shares {
    fn of(&self, person: usize) -> f64 {
        let top = if self.ratio > 1.0 { self.people - 1 } else { 0 };
        let rate = self.largest * libm::pow(self.ratio, person as f64 - top as f64);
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
        let first = libm::exp(ranks.start as f64 * self.decay);
        self.limit * libm::expm1(ranks.len() as f64 * self.decay) * first
    }

    fn zeros(&self) -> Range<usize> {
        // One rank early, to allow for rounding.
        let last_above =
            (libm::log(f64::MIN_POSITIVE) - libm::log(self.largest)) / self.decay - 1.0;
        self.flipped(&((last_above as usize).min(self.people)..self.people))
    }
}
