//! Maximum-likelihood rates and test errors of two-state people, from their test records.

mod ascent;
mod check;
mod doubts;
mod likelihood;
mod profile;
#[cfg(test)]
mod tests;

use crate::input::Records;
use crate::model::named;
use crate::monitor::{Monitor, Note};
use crate::{Error, Result};
use ascent::{Climb, Ending, Patience, Summit, Surface};
pub(crate) use check::Band;
use likelihood::{Block, FALSE_NEGATIVE, FALSE_POSITIVE, FIRST, INFECTION, RECOVERY, Values};
use profile::End;
use rayon::prelude::*;

/// The starts are compared on about this many blocks of results.
const TRIAL_BLOCKS: usize = 8;

/// In the order of [`Values`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantity {
    InfectionRate,
    RecoveryRate,
    FalsePositive,
    FalseNegative,
}

named!(Quantity {
    InfectionRate => "population.infection_rate",
    RecoveryRate => "population.recovery_rate",
    FalsePositive => "tests.false_positive",
    FalseNegative => "tests.false_negative",
});

impl Quantity {
    pub fn is_rate(self) -> bool {
        matches!(self, Self::InfectionRate | Self::RecoveryRate)
    }
}

/// What the scenario says of a [`Quantity`].
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Wanted {
    /// Its value in each group.
    Known(Vec<f64>),
    Fitted,
    FittedByGroup,
}

pub(crate) struct Request<'a> {
    pub records: &'a Records,
    /// Never empty.
    pub groups: Vec<String>,
    /// For each person of the records.
    pub group_of: Vec<usize>,
    pub wanted: [Wanted; 4],
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Fitted {
    pub quantity: Quantity,
    pub group: Option<String>,
    /// Where the search ended.
    pub value: f64,
    /// Whether that is the maximum, and not only where the steps ran out.
    pub is_converged: bool,
    /// False if the records were found not to prefer that value to others at all.
    pub is_known: bool,
    /// The ends of the 95% interval. `None` where the records were found to set no bound.
    pub ends: [Option<Bound>; 2],
}

impl Fitted {
    /// The value, if it may be shown as a result.
    pub fn estimate(&self) -> Option<f64> {
        (self.is_converged && self.is_known).then_some(self.value)
    }

    /// The ends that may be shown as results.
    pub fn found_ends(&self) -> [Option<f64>; 2] {
        self.ends.map(|end| match end? {
            Bound::At(value) => Some(value),
            Bound::NotFound => None,
        })
    }

    /// The middle of the interval of a rate that is fitted as 0, or as good as 0. A list cannot
    /// rest on the estimate, since no result could then move anyone's chance.
    pub fn in_place_of_zero(&self) -> Option<f64> {
        let [low, high] = self.found_ends();
        let high = high.filter(|_| self.quantity.is_rate())?;
        (low.unwrap_or(0.0) == 0.0 && self.value < 1e-3 * high).then_some(high / 2.0)
    }

    /// The key, with its group if it has one.
    pub fn name(&self) -> String {
        let key = self.quantity.name();
        self.group.as_ref().map_or(key.into(), |group| format!("{key} of {group}"))
    }

    pub fn has_lost_end(&self) -> bool {
        self.ends.contains(&Some(Bound::NotFound))
    }
}

/// One end of an interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Bound {
    At(f64),
    /// The search ran out of steps.
    NotFound,
}

#[derive(Debug)]
pub(crate) struct Fit {
    pub fitted: Vec<Fitted>,
    /// What the records cannot tell, and what would help.
    pub doubts: Vec<Note>,
    /// Observed against expected results, after a negative and after a positive. There are none
    /// unless the fit converged.
    pub bands: [Vec<Band>; 2],
}

impl Fit {
    pub fn find(&self, quantity: Quantity, group: Option<&str>) -> Option<&Fitted> {
        let applies = |fitted: &&Fitted| {
            fitted.quantity == quantity
                && fitted.group.as_deref().is_none_or(|own| Some(own) == group)
        };
        self.fitted.iter().find(applies)
    }
}

/// The likelihood, in coordinates that need no rescaling: chances as they are, and each rate as the
/// logarithm of itself plus `least`, so that 0 is an ordinary boundary.
#[derive(Clone)]
struct Landscape<'a> {
    request: &'a Request<'a>,
    blocks: &'a [Block],
    /// For each coordinate, its index in [`Values`] and its one group if it has one.
    unknowns: Vec<(usize, Option<usize>)>,
    bounds: Vec<[f64; 2]>,
    least: f64,
}

impl Landscape<'_> {
    /// The coordinates that are keys of the scenario.
    fn reported(&self) -> Vec<usize> {
        (0..self.unknowns.len()).filter(|&k| self.unknowns[k].0 != FIRST).collect()
    }

    fn value(&self, k: usize, coordinate: f64) -> f64 {
        if self.unknowns[k].0 <= RECOVERY {
            self.least * libm::expm1(coordinate)
        } else {
            coordinate
        }
    }

    fn values(&self, point: &[f64]) -> Vec<Values> {
        let known = |which: usize, group: usize| match self.request.wanted.get(which) {
            Some(Wanted::Known(values)) => values[group],
            _ => f64::NAN,
        };
        let mut values: Vec<Values> = (0..self.request.groups.len())
            .map(|group| std::array::from_fn(|which| known(which, group)))
            .collect();
        for (k, &(which, group)) in self.unknowns.iter().enumerate() {
            let groups = group.map_or(0..values.len(), |group| group..group + 1);
            values[groups].iter_mut().for_each(|own| own[which] = self.value(k, point[k]));
        }
        values
    }

    /// The coordinates at which every group has these values.
    fn point(&self, values: Values) -> Vec<f64> {
        let coordinate = |which: usize| {
            if which <= RECOVERY { libm::log1p(values[which] / self.least) } else { values[which] }
        };
        self.unknowns
            .iter()
            .zip(&self.bounds)
            .map(|(&(which, _), &[low, high])| coordinate(which).clamp(low, high))
            .collect()
    }
}

impl Surface for Landscape<'_> {
    fn at(&self, point: &[f64]) -> (f64, Vec<f64>) {
        let values = self.values(point);
        let (height, gradients) = likelihood::log_likelihood(self.blocks, &values);
        let slope = |(k, &(which, group)): (usize, &(usize, Option<usize>))| {
            let own = group.map_or(&gradients[..], |group| &gradients[group..=group]);
            own.iter().map(|gradient| gradient[which]).sum::<f64>()
                * if which <= RECOVERY { self.value(k, point[k]) + self.least } else { 1.0 }
        };
        // Beyond this the two states would only have swapped names.
        let is_informative = values[0][FALSE_POSITIVE] + values[0][FALSE_NEGATIVE] < 0.995;
        (
            if is_informative { height } else { f64::NEG_INFINITY },
            self.unknowns.iter().enumerate().map(slope).collect(),
        )
    }

    fn bounds(&self) -> &[[f64; 2]] {
        &self.bounds
    }
}

/// What the results show without a model.
struct Sample {
    /// For each group, its results and how many of them are positive.
    counts: Vec<[usize; 2]>,
    /// The times above 0 between one person's results, in order.
    gaps: Vec<f64>,
}

impl Sample {
    fn new(blocks: &[Block], groups: usize) -> Self {
        let mut sample = Self { counts: vec![[0; 2]; groups], gaps: Vec::new() };
        for (group, (gap, positive)) in
            blocks.iter().flat_map(|block| block.results().map(|result| (block.group, result)))
        {
            sample.counts[group] =
                [sample.counts[group][0] + 1, sample.counts[group][1] + usize::from(positive)];
            sample.gaps.extend(gap.filter(|&gap| gap > 0.0));
        }
        sample.gaps.sort_unstable_by(f64::total_cmp);
        sample
    }

    fn totals(&self) -> [usize; 2] {
        [0, 1].map(|k| self.counts.iter().map(|own| own[k]).sum())
    }

    fn gap(&self, quantile: f64) -> f64 {
        self.gaps.get((quantile * self.gaps.len() as f64) as usize).copied().unwrap_or(1.0)
    }
}

pub(crate) fn fit(request: &Request, monitor: &dyn Monitor) -> Result<Fit> {
    monitor.check()?;
    fit_with(request, Patience::USUAL)
}

fn fit_with(request: &Request, patience: Patience) -> Result<Fit> {
    let blocks = Block::all(request.records, &request.group_of, request.groups.len());
    let sample = Sample::new(&blocks, request.groups.len());
    doubts::refuse_hopeless(request)?;
    let landscape = landscape(request, &blocks, &sample);
    let first = first_climb(&landscape, &sample, patience);
    if first.ending == Ending::Impossible {
        return Err(Error::input(
            "these results are impossible under the rates and test errors that are typed; fit \
             those too, or raise any that is 0",
        ));
    }
    let Maximum { summit, intervals } = maximum(&landscape, &sample, first, patience);
    let fitted = |(index, k): (usize, usize)| {
        let (which, group) = landscape.unknowns[k];
        let bound = |end: &End| match *end {
            End::At(at) => Some(Bound::At(landscape.value(k, at))),
            End::Open { .. } => None,
            End::Higher(_) | End::NotFound => Some(Bound::NotFound),
        };
        let interval = intervals.as_ref().map(|intervals| &intervals[index]);
        let is_arbitrary = |[_, high]: &[End; 2]| {
            matches!(high, End::Open { is_flat: true }) || summit.point[k] >= landscape.bounds[k][1]
        };
        Fitted {
            quantity: Quantity::ALL[which],
            group: group.map(|group| request.groups[group].clone()),
            value: landscape.value(k, summit.point[k]),
            is_converged: interval.is_some(),
            is_known: !interval.is_some_and(is_arbitrary),
            ends: interval.map_or([Some(Bound::NotFound); 2], |ends| ends.each_ref().map(bound)),
        }
    };
    let fitted: Vec<_> = landscape.reported().into_iter().enumerate().map(fitted).collect();
    let bands = match intervals {
        Some(_) => check::bands(&blocks, &landscape.values(&summit.point)),
        None => Default::default(),
    };
    let mut doubts = Vec::from_iter(doubts::unfinished(&fitted));
    doubts.extend(doubts::doubts(request, &sample, &fitted));
    Ok(Fit { doubts, fitted, bands })
}

/// Where the search for the maximum ended.
struct Maximum {
    summit: Summit,
    /// For each reported coordinate. `None` if the search did not converge.
    intervals: Option<Vec<[End; 2]>>,
}

/// Profiles the summit, and moves on to any higher one that a profile meets.
fn maximum(
    landscape: &Landscape,
    sample: &Sample,
    mut climb: Climb,
    patience: Patience,
) -> Maximum {
    for _ in 0..=patience.moves {
        let intervals = intervals(landscape, sample, &climb.reached, patience);
        let higher = intervals.as_flattened().iter().find_map(|end| match end {
            End::Higher(higher) => Some(higher.point.clone()),
            _ => None,
        });
        let Some(higher) = higher else {
            let intervals = (climb.ending == Ending::Converged).then_some(intervals);
            return Maximum { summit: climb.reached, intervals };
        };
        climb = Summit::at(landscape, higher).climb(landscape, None, patience);
    }
    Maximum { summit: climb.reached, intervals: None }
}

/// The low and the high end for each reported coordinate.
fn intervals(
    landscape: &Landscape,
    sample: &Sample,
    summit: &Summit,
    patience: Patience,
) -> Vec<[End; 2]> {
    // Between two tests, a rate above this leaves nothing to remember.
    let fastest = landscape.point([40.0 / sample.gap(0.0); 5]);
    let interval = |k: usize| {
        let [low, mut high] = landscape.bounds[k];
        if landscape.unknowns[k].0 <= RECOVERY {
            high = high.min(fastest[k].max(summit.point[k] + 1.0));
        }
        [low, high].map(|limit| profile::end(landscape, summit, k, limit, patience))
    };
    landscape.reported().into_par_iter().map(interval).collect()
}

fn landscape<'a>(request: &'a Request, blocks: &'a [Block], sample: &Sample) -> Landscape<'a> {
    let each_group = || (0..request.groups.len()).map(Some).collect::<Vec<_>>();
    let first = if request.wanted.contains(&Wanted::FittedByGroup) {
        Wanted::FittedByGroup
    } else {
        Wanted::Fitted
    };
    let unknowns = request.wanted.iter().chain([&first]).enumerate().flat_map(|(which, wanted)| {
        let groups = match wanted {
            Wanted::Known(_) => Vec::new(),
            Wanted::Fitted => vec![None],
            Wanted::FittedByGroup => each_group(),
        };
        groups.into_iter().map(move |group| (which, group))
    });
    let unknowns: Vec<_> = unknowns.collect();
    // A tenth of an event in all the time that was watched.
    let least = 0.1 / sample.gaps.iter().sum::<f64>().max(sample.gap(0.5));
    let most = |which: usize| match which {
        INFECTION | RECOVERY => {
            libm::log1p((1e5 / sample.gap(0.0)).min(*crate::limits::RATES.end()) / least)
        }
        FALSE_POSITIVE => 0.5,
        FALSE_NEGATIVE => 0.95,
        _ => 1.0,
    };
    Landscape {
        request,
        blocks,
        bounds: unknowns.iter().map(|&(which, _)| [0.0, most(which)]).collect(),
        unknowns,
        least,
    }
}

/// The highest summit from starts that forget slowly and quickly, with small and large test errors.
fn first_climb(landscape: &Landscape, sample: &Sample, patience: Patience) -> Climb {
    let [results, positives] = sample.totals().map(|count| count as f64);
    let share = (positives + 0.5) / (results + 1.0);
    let stride =
        landscape.blocks.len().div_ceil(TRIAL_BLOCKS.max(2 * landscape.request.groups.len()));
    let few: Vec<_> = landscape.blocks.iter().step_by(stride).cloned().collect();
    let trial = Landscape { blocks: &few, ..landscape.clone() };
    let starts = [(0.3, 0.02), (0.03, 0.2), (0.3, 0.2), (1.5, 0.02)].map(
        |(forgetting, error): (f64, f64)| {
            let rate = forgetting / sample.gap(0.5);
            landscape.point([share * rate, (1.0 - share) * rate, error * share, error, share])
        },
    );
    // These only choose a start, so they need not converge.
    let summits: Vec<_> = starts
        .par_iter()
        .map(|start| {
            Summit::at(&trial, start.clone()).climb_once(&trial, None, patience.steps).reached
        })
        .collect();
    let best = summits.iter().fold(&summits[0], |a, b| {
        if b.height > a.height + 1e-6 || !a.height.is_finite() { b } else { a }
    });
    // A few blocks may have put a value on a boundary that the others rule out.
    let start = if landscape.at(&best.point).0.is_finite() { &best.point } else { &starts[0] };
    let climbed = Summit::at(landscape, start.clone()).climb_once(landscape, None, patience.steps);
    Summit::at(landscape, climbed.reached.point).climb(landscape, None, patience)
}
