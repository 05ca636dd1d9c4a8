//! The search for the maximum likelihood: several starts, then profiles, which may find a better
//! one.

use super::acquisitions::acquisitions;
use super::bfgs::{Iterate, Optimum, SearchLimits, SmoothFunction, Termination};
use super::calibration::Calibration;
use super::coordinates::LikelihoodSurface;
use super::likelihood::Likelihood;
use super::overview::Overview;
use super::parameters::{Parameter, Parameters, Unknown};
use super::profile::{ProfileEnd, profile_end};
use super::request::{Quantity, Request};
use super::result::{Bound, Fit, Fitted, Setting};
use super::{coverage, identifiability};
use crate::monitor::Monitor;
use crate::numeric::Interval;
use crate::{Error, Result};
use rayon::prelude::*;

/// A guess to start from.
struct Guess {
    /// λ + μ, times the median gap between results.
    changes_per_gap: f64,
    false_negative: f64,
}

/// Slow and fast changes of state, with small and large test errors.
const GUESSES: &[Guess] = &[
    Guess { changes_per_gap: 0.3, false_negative: 0.02 },
    Guess { changes_per_gap: 0.03, false_negative: 0.2 },
    Guess { changes_per_gap: 0.3, false_negative: 0.2 },
    Guess { changes_per_gap: 1.5, false_negative: 0.02 },
];

pub(crate) fn fit(request: &Request, monitor: &dyn Monitor) -> Result<Fit> {
    let limits = if request.spread.is_some() { SearchLimits::COARSE } else { SearchLimits::USUAL };
    fit_within(request, limits, monitor)
}

pub(super) fn fit_within(
    request: &Request,
    limits: SearchLimits,
    monitor: &dyn Monitor,
) -> Result<Fit> {
    identifiability::refuse_unused_assay(request)?;
    identifiability::refuse_contradictions(request)?;
    let likelihood = Likelihood::new(request);
    if let Some(timeline) = likelihood.timeline() {
        coverage::refuse_empty_window(request, &timeline.counts)?;
    }
    let outcomes = likelihood.outcomes();
    let overview = Overview::new(&outcomes, request.groups.len());
    let surface = LikelihoodSurface::new(&likelihood, &overview, monitor);
    let search = Search { surface: &surface, overview: &overview, limits };

    let first = search.first_optimum()?;
    if first.termination == Termination::ImpossibleStart {
        return Err(Error::input(
            "these results are impossible under the rates and test errors that are typed; fit \
             those too, or raise any that is 0",
        ));
    }
    let maximum = search.maximum_from(first)?;

    let fitted: Vec<_> =
        (0..surface.unknowns.len()).filter_map(|k| maximum.fitted(&surface, k)).collect();
    let mut fit = Fit {
        setting: Setting {
            has_stays: request.records.tells_of_stays(),
            has_spread: request.spread.is_some(),
        },
        warnings: identifiability::warnings(request, &overview, &fitted),
        fitted,
        acquisitions: None,
        calibration: Calibration::default(),
        maximum: maximum.point.clone(),
    };
    let by_group = surface.parameters(&maximum.point);
    if maximum.intervals.is_some() {
        fit.calibration = Calibration::new(&outcomes, &likelihood.result_chances(&by_group));
        if !fit.fitted.iter().any(Fitted::is_unknown_force) {
            fit.acquisitions = acquisitions(&surface, &maximum.point, limits)?;
        }
    }
    if let Some(timeline) = likelihood.timeline() {
        fit.warnings.extend(coverage::warnings(request, timeline, &fit, &by_group));
    }
    Ok(fit)
}

struct Search<'a> {
    surface: &'a LikelihoodSurface<'a>,
    overview: &'a Overview,
    limits: SearchLimits,
}

impl Search<'_> {
    fn first_optimum(&self) -> Result<Optimum> {
        let start = Iterate::at(self.surface, self.best_start()?)?;
        let rough = start.maximise_once(self.surface, None, self.limits)?;
        self.maximise_from(rough.iterate.point)
    }

    fn maximise_from(&self, point: Vec<f64>) -> Result<Optimum> {
        Iterate::at(self.surface, point)?.maximise(self.surface, None, self.limits)
    }

    /// The best point that any guess leads to, on a part of the records.
    fn best_start(&self) -> Result<Vec<f64>> {
        let surface = self.surface;
        let part = surface.likelihood.trial();
        let trial = surface.restricted_to(&part);

        // These only choose a start, so they need not converge.
        let try_guess = |guess: &Guess| {
            let start = Iterate::at(&trial, self.point_of(guess))?;
            Ok(start.maximise_once(&trial, None, self.limits)?.iterate)
        };
        let reached: Vec<_> = GUESSES.par_iter().map(try_guess).collect::<Result<_>>()?;
        let best = reached.into_iter().reduce(|best, other| {
            if other.value > best.value + 1e-6 || !best.value.is_finite() { other } else { best }
        });

        // A part of the records may have put a value on a boundary that the rest rule out.
        match best {
            Some(best) if surface.evaluate(&best.point)?.value.is_finite() => Ok(best.point),
            _ => Ok(self.point_of(&GUESSES[0])),
        }
    }

    fn point_of(&self, guess: &Guess) -> Vec<f64> {
        let counts = self.overview.total;
        let prevalence = (counts.positives as f64 + 0.5) / (counts.results as f64 + 1.0);
        let total_rate = guess.changes_per_gap / self.overview.median_gap();
        // Where spread is fitted, it starts with half of the infections.
        let is_spread_fitted = self.surface.likelihood.request.is_fitted(Quantity::WithinGroup);
        let from_others = if is_spread_fitted { 0.5 } else { 0.0 };
        self.surface.point(&Parameters {
            infection_rate: (1.0 - from_others) * prevalence * total_rate,
            recovery_rate: (1.0 - prevalence) * total_rate,
            false_positive: guess.false_negative * prevalence,
            false_negative: guess.false_negative,
            arriving_infected: prevalence,
            within_group: from_others * total_rate,
            first_chance: prevalence,
        })
    }

    /// Profiles an optimum, and moves on to any higher one that a profile finds.
    fn maximum_from(&self, mut optimum: Optimum) -> Result<Maximum> {
        for _ in 0..=self.limits.moves {
            let intervals = self.intervals(&optimum.iterate)?;
            let Some(higher) = intervals.iter().find_map(ProfileInterval::higher_point) else {
                let intervals =
                    (optimum.termination == Termination::Converged).then_some(intervals);
                return Ok(Maximum { point: optimum.iterate.point, intervals });
            };
            optimum = self.maximise_from(higher.to_vec())?;
        }
        Ok(Maximum { point: optimum.iterate.point, intervals: None })
    }

    /// One for each coordinate that is reported. Those come before the others.
    fn intervals(&self, maximum: &Iterate) -> Result<Vec<ProfileInterval>> {
        let unknowns = self.surface.unknowns.iter();
        let reported = unknowns.filter(|unknown| unknown.parameter != Parameter::FirstChance);
        (0..reported.count()).into_par_iter().map(|k| self.interval(maximum, k)).collect()
    }

    fn interval(&self, maximum: &Iterate, k: usize) -> Result<ProfileInterval> {
        let Interval { low, mut high } = self.surface.bounds()[k];
        if self.surface.unknowns[k].parameter.is_rate() {
            // Above this rate one result says nothing of the next, so the profile is flat.
            let too_fast = self.surface.coordinate(k, 40.0 / self.overview.shortest_gap());
            high = high.min(too_fast.max(maximum.point[k] + 1.0));
        }
        let end = |limit| profile_end(self.surface, maximum, k, limit, self.limits);
        let (low, high) = rayon::join(|| end(low), || end(high));
        Ok(ProfileInterval { low: low?, high: high? })
    }
}

struct ProfileInterval {
    low: ProfileEnd,
    high: ProfileEnd,
}

impl ProfileInterval {
    fn higher_point(&self) -> Option<&[f64]> {
        match (&self.low, &self.high) {
            (ProfileEnd::Higher(point), _) | (_, ProfileEnd::Higher(point)) => Some(point),
            _ => None,
        }
    }
}

/// Where the whole search ended.
struct Maximum {
    point: Vec<f64>,
    /// `None` if the search did not converge.
    intervals: Option<Vec<ProfileInterval>>,
}

impl Maximum {
    /// What was found of the coordinate `k`. `None` if it is not reported.
    fn fitted(&self, surface: &LikelihoodSurface, k: usize) -> Option<Fitted> {
        let Unknown { parameter: Parameter::Reported(quantity), group } = surface.unknowns[k]
        else {
            return None;
        };
        let unconverged = Fitted {
            quantity,
            group: group.map(|group| surface.likelihood.request.groups[group].clone()),
            value: surface.value(k, self.point[k]),
            is_converged: false,
            is_identified: true,
            low: Bound::NotFound,
            high: Bound::NotFound,
        };
        let Some(intervals) = &self.intervals else { return Some(unconverged) };

        let ProfileInterval { low, high } = &intervals[k];
        let bound = |end: &ProfileEnd| match *end {
            ProfileEnd::At(coordinate) => Bound::At(surface.value(k, coordinate)),
            ProfileEnd::Open { .. } => Bound::Open,
            ProfileEnd::Higher(_) | ProfileEnd::NotFound => Bound::NotFound,
        };
        let is_flat_above = matches!(high, ProfileEnd::Open { is_flat: true });
        let is_on_upper_bound = self.point[k] >= surface.bounds()[k].high;
        Some(Fitted {
            is_converged: true,
            is_identified: !is_flat_above && !is_on_upper_bound,
            low: bound(low),
            high: bound(high),
            ..unconverged
        })
    }
}
