//! The little of each point's results that figures need.

use super::chart::Datum;
use crate::model::{Lag, Metric};
use crate::numeric::{quantiles, thinned};
use crate::study::{COURSE_BINS, Estimate, Group, PointResult};
use indexmap::IndexSet;
use std::collections::BTreeMap;

/// More people than this are shown as a distribution.
const MOST_PEOPLE: usize = 30;
/// The ranks drawn of a distribution.
const RANKS: usize = 101;
/// More groups than this are shown person by person.
const MOST_GROUPS: usize = 20;
pub(super) const OVER_TIME: [Metric; 2] = [Metric::Infected, Metric::Missed];

impl From<Estimate> for Datum {
    fn from(estimate: Estimate) -> Self {
        Self {
            exact: estimate.theory,
            simulated: estimate.simulated,
            range: estimate.ci_low.zip(estimate.ci_high).map(Into::into),
        }
    }
}

fn exact(value: impl Into<Option<f64>>) -> Datum {
    Datum { exact: value.into(), ..Datum::default() }
}

/// A plan's rate is exact, and that of a list policy is simulated.
fn rate(result: &PointResult, rate: f64) -> Datum {
    let rate = result.has_rates().then_some(rate);
    if result.planned.programme().protocol().is_some() {
        Datum { simulated: rate, ..Datum::default() }
    } else {
        exact(rate)
    }
}

/// A gap is exact only where the plan's value is.
fn gap(result: &PointResult) -> Datum {
    if result.value().is_some() {
        return exact(result.gap());
    }
    let error = result.estimate(metric(result, "objective"));
    let gap_at =
        |error: Option<f64>| Some(1.0 - result.lower_bound()? / error.filter(|&e| e > 0.0)?);
    Datum {
        exact: None,
        simulated: result.gap(),
        range: gap_at(error.ci_low).zip(gap_at(error.ci_high)).map(Into::into),
    }
}

/// A metric by name, or the point's own for "objective".
fn metric(result: &PointResult, name: &str) -> Metric {
    let named = Metric::ALL.iter().copied().find(|metric| metric.name() == name);
    named.unwrap_or(result.planned.point.goal.objective.metric())
}

/// What is kept of every point.
pub(super) struct PointData {
    /// Among the scenario's points.
    pub index: usize,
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
            "screen_total" => rate(result, result.rate_totals()[0]),
            "retest_total" => rate(result, result.rate_totals()[1]),
            "people_tested" => rate(result, result.people_tested() as f64),
            "value" => exact(result.value()),
            "lower_bound" => exact(result.lower_bound()),
            "gap" => gap(result),
            _ => result.estimate(metric(result, name)).into(),
        };
        Self {
            index: result.number() - 1,
            objective: metric(result, "objective"),
            values: names.iter().map(value).collect(),
        }
    }
}

/// What is kept of the few points that are shown person by person.
pub(super) struct Detail {
    /// Among the scenario's points.
    pub index: usize,
    /// Each person's id, or none when people are shown as a distribution.
    pub ids: Vec<String>,
    pub columns: BTreeMap<String, Column>,
    /// The same for groups by name. Empty unless there are a few.
    pub groups: Vec<String>,
    pub group_columns: BTreeMap<String, Column>,
    pub is_outbreak: bool,
    pub one_rate: bool,
    /// For each `Lag`, for each quantile.
    pub lags: Vec<(f64, Datum)>,
    /// For each of [`OVER_TIME`]. Empty without a timeline.
    pub timeline: [Vec<(f64, Datum)>; 2],
}

/// One quantity over people: by their number, or else by percentile.
pub(super) struct Column {
    pub data: Vec<(f64, Datum)>,
    /// Over everybody, for showing shares.
    pub total: f64,
}

impl Detail {
    /// `crowded` if any point that shares its figures has too many people to name.
    pub fn new(result: &PointResult, names: &IndexSet<&str>, crowded: bool) -> Self {
        let point = &result.planned.point;
        let index = point.number - 1;
        let named = if crowded { 0 } else { point.truth.people.len() };
        let lags = Lag::ALL.iter().flat_map(|&lag| result.lags(lag)).zip(1..);
        let lags = lags.map(|(lag, x)| {
            (f64::from(x), Datum { simulated: lag.simulated, ..exact(lag.theory) })
        });
        let bins = thinned((0..point.output.timeline).collect(), COURSE_BINS);
        let over_time = |metric| {
            let at = |(place, &bin): (usize, &usize)| {
                let (time, estimate) = result.bin(bin, metric);
                let mut datum = Datum::from(estimate);
                // What one outbreak may look like matters more than how well their mean is known.
                if metric == Metric::Infected && !result.is_long_run() {
                    let courses = result
                        .runs()
                        .iter()
                        .filter_map(|run| run.course.get(place).copied().map(f64::from));
                    datum.range = Some(quantiles(courses.collect(), [0.05, 0.95]))
                        .filter(|[low, _]| !low.is_nan());
                }
                (time, datum)
            };
            bins.iter().enumerate().map(at).collect()
        };
        let groups =
            Some(result.groups()).filter(|groups| groups.len() <= MOST_GROUPS).unwrap_or_default();
        let by_group = |name: &str| {
            let datum = |group: &Group| match name {
                "screen_rate" => rate(result, group.rates[0]),
                "retest_rate" => rate(result, group.rates[1]),
                _ => group.estimates[metric(result, name) as usize].into(),
            };
            Column {
                data: (1..).map(f64::from).zip(groups.iter().map(datum)).collect(),
                total: f64::NAN,
            }
        };
        Self {
            index,
            ids: (0..named).map(|person| point.public_name(person)).collect(),
            groups: groups.iter().map(|group| group.name.to_owned()).collect(),
            group_columns: ["screen_rate", "retest_rate", "objective"]
                .map(|name| (name.to_owned(), by_group(name)))
                .into(),
            is_outbreak: !result.is_long_run(),
            columns: names
                .iter()
                .map(|&name| (name.to_owned(), Column::new(result, name, crowded)))
                .collect(),
            one_rate: !point.goal.retests
                || result.schedules().iter().all(|s| s.screen_rate == s.retest_rate),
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
        let (people, plan) = (&result.planned.point.truth.people, result.schedules());
        let metric = metric(result, name);
        let datum = |person: usize| match name {
            "infection_rate" => exact(people[person].infection_rate),
            "recovery_rate" => exact(people[person].recovery_rate),
            "screen_rate" => rate(result, plan[person].screen_rate),
            "retest_rate" => rate(result, plan[person].retest_rate),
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
        // Only what they are sorted by is drawn, as the other value would not be in order.
        let at = |rank: usize| {
            let (value, person) = ranked[rank];
            let sorted = if datum(person).exact.is_some() {
                exact(value)
            } else {
                Datum { simulated: Some(value), ..Datum::default() }
            };
            (100.0 * (rank as f64 + 0.5) / ranked.len() as f64, sorted)
        };
        Self {
            data: thinned((0..ranked.len()).collect(), RANKS).into_iter().map(at).collect(),
            total,
        }
    }
}
