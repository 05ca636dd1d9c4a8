//! The little of each point's results that figures need.

use super::chart::Datum;
use super::marks::thinned;
use crate::model::{Lag, Metric};
use crate::study::{Estimate, PointResult};
use indexmap::IndexSet;
use std::collections::BTreeMap;

/// More people than this are shown as a distribution.
const MOST_PEOPLE: usize = 30;
/// The ranks drawn of a distribution, and the bins of a timeline.
const RANKS: usize = 101;
const MOST_BINS: usize = 200;
pub(super) const OVER_TIME: [Metric; 3] = [Metric::Infected, Metric::Missed, Metric::Stale];

impl From<Estimate> for Datum {
    fn from(estimate: Estimate) -> Self {
        Self {
            exact: estimate.theory,
            simulated: estimate.simulated,
            half_width: estimate.half_width(),
        }
    }
}

fn exact(value: impl Into<Option<f64>>) -> Datum {
    Datum { exact: value.into(), ..Datum::default() }
}

/// A metric by name, or the point's own for "objective".
fn metric(result: &PointResult, name: &str) -> Metric {
    let named = Metric::ALL.iter().copied().find(|metric| metric.name() == name);
    named.unwrap_or(result.planned.point.goal.objective.metric())
}

/// What is kept of every point.
pub(super) struct PointData {
    pub case: String,
    pub swept: Vec<String>,
    pub objective: Metric,
    /// In the order of the names that were asked for.
    pub values: Vec<Datum>,
}

impl PointData {
    pub fn new(result: &PointResult, names: &IndexSet<&str>) -> Self {
        let value = |&name: &&str| match name {
            "budget_used" if result.exact_spend().is_none() => {
                result.estimate(Metric::Tests).into()
            }
            "budget_used" => exact(result.exact_spend()),
            "screen_total" => exact(result.rate_totals()[0]),
            "retest_total" => exact(result.rate_totals()[1]),
            "people_tested" => exact(result.people_tested() as f64),
            "value" => exact(result.value()),
            "lower_bound" => exact(result.lower_bound()),
            "gap" => exact(result.gap()),
            _ => result.estimate(metric(result, name)).into(),
        };
        Self {
            case: result.case().to_owned(),
            swept: result.swept().to_vec(),
            objective: metric(result, "objective"),
            values: names.iter().map(value).collect(),
        }
    }
}

/// What is kept of the few points that are shown person by person.
pub(super) struct Detail {
    /// Among the digests.
    pub index: usize,
    /// Each person's id, or none when people are shown as a distribution.
    pub ids: Vec<String>,
    pub columns: BTreeMap<String, Column>,
    pub one_rate: bool,
    /// For each `Lag`, for each quantile.
    pub lags: Vec<(f64, Datum)>,
    /// For each of [`OVER_TIME`]. Empty without a timeline.
    pub timeline: [Vec<(f64, Datum)>; 3],
}

/// One quantity over people: by their number, or else by percentile.
pub(super) struct Column {
    pub data: Vec<(f64, Datum)>,
    /// Over everybody, for showing shares.
    pub total: f64,
}

impl Detail {
    /// `crowded` if any point that shares its figures has too many people to name.
    pub fn new(result: &PointResult, index: usize, names: &IndexSet<&str>, crowded: bool) -> Self {
        let point = &result.planned.point;
        let named = if crowded { 0 } else { point.model.people.len() };
        let lags = Lag::ALL.iter().flat_map(|&lag| result.lags(lag)).zip(1..);
        let lags = lags.map(|(lag, x)| {
            (f64::from(x), Datum { simulated: lag.simulated, ..exact(lag.theory) })
        });
        let bins = thinned((0..point.output.timeline).collect(), MOST_BINS);
        let over_time = |metric| {
            bins.iter()
                .map(|&bin| result.bin(bin, metric))
                .map(|(time, e)| (time, e.into()))
                .collect()
        };
        Self {
            index,
            ids: (0..named).map(|person| point.roster.id(person).into_owned()).collect(),
            columns: names
                .iter()
                .map(|&name| (name.to_owned(), Column::new(result, name, crowded)))
                .collect(),
            one_rate: result.schedules().iter().all(|s| s.screen_rate == s.retest_rate),
            lags: lags.collect(),
            timeline: OVER_TIME.map(over_time),
        }
    }

    pub fn is_crowd(people: usize) -> bool {
        people > MOST_PEOPLE
    }
}

impl Column {
    fn new(result: &PointResult, name: &str, crowded: bool) -> Self {
        let (people, plan) = (&result.planned.point.model.people, result.schedules());
        let metric = metric(result, name);
        let datum = |person: usize| match name {
            "infection_rate" => exact(people[person].infection_rate),
            "recovery_rate" => exact(people[person].recovery_rate),
            "screen_rate" => exact(plan[person].screen_rate),
            "retest_rate" => exact(plan[person].retest_rate),
            _ => result.person(person, metric).into(),
        };
        let best = |person| {
            let Datum { exact, simulated, .. } = datum(person);
            Some((exact.or(simulated)?, person))
        };
        let mut ranked: Vec<_> = (0..people.len()).filter_map(best).collect();
        // Shares of a total that leaves someone out would be wrong.
        let whole = ranked.len() == people.len();
        let total = if whole { ranked.iter().map(|(value, _)| value).sum() } else { f64::NAN };
        if !crowded {
            return Self {
                data: (0..people.len()).map(|i| (i as f64 + 1.0, datum(i))).collect(),
                total,
            };
        }
        ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let at = |rank: usize| {
            (100.0 * (rank as f64 + 0.5) / ranked.len() as f64, datum(ranked[rank].1))
        };
        Self {
            data: thinned((0..ranked.len()).collect(), RANKS).into_iter().map(at).collect(),
            total,
        }
    }
}
