//! Maximum-likelihood rates and test errors of two-state people, from their test records.

mod ascent;
mod check;
mod doubts;
mod likelihood;
mod profile;

use crate::input::Records;
use crate::model::named;
use crate::monitor::Note;
use crate::{Error, Result};
use ascent::{Summit, Surface};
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
    /// Whether the records prefer that value to others at all.
    pub is_known: bool,
    /// The ends of the 95% interval, where the records bound them.
    pub ends: [Option<f64>; 2],
}

#[derive(Debug)]
pub(crate) struct Fit {
    pub fitted: Vec<Fitted>,
    /// What the records cannot tell, and what would help.
    pub doubts: Vec<Note>,
    /// Observed against expected results, after a negative and after a positive.
    pub bands: [Vec<Band>; 2],
}

impl Fit {
    pub fn value(&self, quantity: Quantity, group: Option<&str>) -> Option<f64> {
        let applies = |fitted: &&Fitted| {
            fitted.quantity == quantity
                && fitted.group.as_deref().is_none_or(|own| Some(own) == group)
        };
        self.fitted.iter().find(applies).map(|fitted| fitted.value)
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

pub(crate) fn fit(request: &Request) -> Result<Fit> {
    let blocks = Block::all(request.records, &request.group_of, request.groups.len());
    let sample = Sample::new(&blocks, request.groups.len());
    doubts::refuse_hopeless(request, &sample)?;
    let landscape = landscape(request, &blocks, &sample);
    let mut summit = first_summit(&landscape, &sample);
    if !summit.height.is_finite() {
        return Err(Error::input(
            "these results are impossible under the rates and test errors that are typed; fit \
             those too, or raise any that is 0",
        ));
    }
    // Between two tests, a rate above this leaves nothing to remember.
    let fastest = landscape.point([40.0 / sample.gap(0.0); 5]);
    let reported: Vec<_> =
        (0..landscape.unknowns.len()).filter(|&k| landscape.unknowns[k].0 != FIRST).collect();
    let ends = loop {
        let limits = |k: usize| {
            [
                landscape.bounds[k][0],
                fastest[k].max(summit.point[k] + 1.0).min(landscape.bounds[k][1]),
            ]
        };
        let limits = |k: usize| {
            if landscape.unknowns[k].0 <= RECOVERY { limits(k) } else { landscape.bounds[k] }
        };
        let ends: Vec<_> = reported
            .par_iter()
            .map(|&k| limits(k).map(|limit| profile::end(&landscape, &summit, k, limit)))
            .collect();
        match ends
            .as_flattened()
            .iter()
            .find_map(|end| if let End::Higher(higher) = end { Some(higher) } else { None })
        {
            Some(higher) => {
                summit = Summit::at(&landscape, higher.point.clone()).climb(&landscape, None)
            }
            None => break ends,
        }
    };
    let fitted = |(&k, ends): (&usize, [End; 2])| {
        let ((which, group), value) = (landscape.unknowns[k], landscape.value(k, summit.point[k]));
        Fitted {
            quantity: Quantity::ALL[which],
            group: group.map(|group| request.groups[group].clone()),
            value,
            is_known: !matches!(ends[1], End::Open { is_flat: true })
                && summit.point[k] < landscape.bounds[k][1],
            ends: ends
                .map(|end| if let End::At(at) = end { Some(landscape.value(k, at)) } else { None }),
        }
    };
    let fitted: Vec<_> = reported.iter().zip(ends).map(fitted).collect();
    let bands = check::bands(&blocks, &landscape.values(&summit.point));
    Ok(Fit { doubts: doubts::doubts(request, &sample, &fitted), fitted, bands })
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
fn first_summit(landscape: &Landscape, sample: &Sample) -> Summit {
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
    let summits: Vec<_> = starts
        .par_iter()
        .map(|start| Summit::at(&trial, start.clone()).climb(&trial, None))
        .collect();
    let best = summits.iter().fold(&summits[0], |a, b| {
        if b.height > a.height + 1e-6 || !a.height.is_finite() { b } else { a }
    });
    // A few blocks may have put a value on a boundary that the others rule out.
    let start = if landscape.at(&best.point).0.is_finite() { &best.point } else { &starts[0] };
    let climbed = Summit::at(landscape, start.clone()).climb(landscape, None);
    Summit::at(landscape, climbed.point).climb(landscape, None)
}
