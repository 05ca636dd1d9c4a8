//! The columns and rows of each table. Columns are promised for good: only append.

use super::cells::Rows;
use crate::model::{Label, Lag, Metric};
use crate::scenario::{Scenario, Size};
use crate::study::{Outcome, PointResult, Run};
use std::ops::Range;

/// The metrics of `people.csv`.
const PERSONAL: [Metric; 6] = [
    Metric::Delta,
    Metric::Missed,
    Metric::Stale,
    Metric::DeltaE,
    Metric::DeltaS,
    Metric::Infected,
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Table {
    Summary,
    Points,
    People,
    Lags,
    Groups,
    Timeline,
    Outcomes,
    Replications,
    Fit,
}

impl Table {
    /// The tables that some point of a scenario may fill.
    pub fn of(scenario: &Scenario) -> impl Iterator<Item = Self> {
        let any =
            |asks: fn(Size) -> bool| (0..scenario.point_count()).any(|i| asks(scenario.size(i)));
        let tables = [
            (Self::Summary, true),
            (Self::Points, true),
            (Self::People, any(|size| size.output.people)),
            (Self::Lags, true),
            (Self::Groups, true),
            (Self::Outcomes, true),
            (Self::Replications, any(|size| size.output.replications)),
            (Self::Fit, scenario.has_fit()),
            (Self::Timeline, any(|size| size.output.timeline > 0)),
        ];
        tables.into_iter().filter_map(|(table, wanted)| wanted.then_some(table))
    }

    pub fn file(self) -> &'static str {
        match self {
            Self::Summary => "summary.csv",
            Self::Points => "points.csv",
            Self::People => "people.csv",
            Self::Lags => "lags.csv",
            Self::Groups => "groups.csv",
            Self::Outcomes => "outcomes.csv",
            Self::Replications => "replications.csv",
            Self::Fit => super::fit::FILE,
            Self::Timeline => "timeline.csv",
        }
    }

    pub fn columns(self) -> Vec<String> {
        let fixed = match self {
            Self::Summary => "metric theory simulated std_error ci_low ci_high z replications",
            Self::Points => {
                "people contacts policy objective budget budget_used screen_total retest_total \
                 people_tested value lower_bound gap horizon warmup engine"
            }
            Self::People => {
                "person infection_rate recovery_rate screen_rate retest_rate fixed_label"
            }
            Self::Lags => "kind quantile theory simulated episodes unfinished",
            Self::Groups => {
                "group people people_tested screen_rate retest_rate metric theory simulated \
                 std_error ci_low ci_high"
            }
            Self::Timeline => "time metric simulated std_error theory",
            Self::Outcomes => "outcome mean q05 q25 q50 q75 q95",
            Self::Replications => "replication metric value",
            Self::Fit => super::fit::COLUMNS,
        };
        let mut columns: Vec<_> = super::cells::columns(fixed);
        if self == Self::People {
            let three = |m: Metric| {
                ["theory", "simulated", "std_error"].map(|c| format!("{}_{c}", m.name()))
            };
            columns.extend(PERSONAL.into_iter().flat_map(three).chain(["group".into()]));
        }
        columns
    }

    /// How many separately written parts a point has: people, time bins, or one whole.
    pub fn items(self, result: &PointResult) -> usize {
        let point = &result.planned.point;
        match self {
            Self::People if point.output.people => point.truth.people.len(),
            Self::People => 0,
            Self::Timeline => point.output.timeline,
            Self::Groups => point.roster.groups.iter().len(),
            Self::Replications => {
                if point.output.replications {
                    result.runs().len()
                } else {
                    0
                }
            }
            Self::Fit => point.fit.iter().len(),
            Self::Summary | Self::Points | Self::Lags | Self::Outcomes => 1,
        }
    }

    pub fn write(self, rows: &mut Rows, result: &PointResult, items: Range<usize>) {
        match self {
            Self::Summary => summary(rows, result),
            Self::Points => point(rows, result),
            Self::People => items.for_each(|index| person(rows, result, index)),
            Self::Lags => lags(rows, result),
            Self::Groups => groups(rows, result),
            Self::Outcomes => outcomes(rows, result),
            Self::Replications => {
                result.runs()[items].iter().for_each(|run| replication(rows, result, run))
            }
            Self::Fit => super::fit::rows(rows, &result.planned.point),
            Self::Timeline => items.for_each(|index| bin(rows, result, index)),
        }
    }
}

fn summary(rows: &mut Rows, result: &PointResult) {
    let replications = result.engine().map(|_| f64::from(result.replications()));
    for metric in result.metrics() {
        let e = result.estimate(metric);
        rows.row(|cells| {
            cells.name(metric.name()).numbers([e.theory, e.simulated, e.std_error]);
            cells.numbers([e.ci_low, e.ci_high, e.z, replications]);
        });
    }
}

fn point(rows: &mut Rows, result: &PointResult) {
    let (planned, point) = (&result.planned, &result.planned.point);
    let contacts = point.truth.contacts.as_ref().map_or(0, |contacts| contacts.graph.pair_count());
    let times = [point.simulation.horizon, planned.warmup.length];
    rows.row(|cells| {
        cells.number(point.truth.people.len() as f64).number(contacts as f64);
        cells.text(&planned.policy).name(point.goal.objective.name());
        cells.numbers([point.goal.budget, result.budget_used()]);
        cells
            .numbers(result.rate_totals().map(Some))
            .number(result.has_rates().then(|| result.people_tested() as f64));
        cells.numbers([result.value(), result.lower_bound(), result.gap()]);
        cells.numbers(times.map(|time| result.engine().map(|_| time)));
        cells.name(result.engine().unwrap_or_default());
    });
}

fn person(rows: &mut Rows, result: &PointResult, index: usize) {
    let point = &result.planned.point;
    let (person, schedule) = (point.truth.people[index], result.schedules()[index]);
    rows.row(|cells| {
        cells
            .text(&point.roster.id(index))
            .number(person.infection_rate)
            .number(person.recovery_rate);
        cells.numbers(
            [schedule.screen_rate, schedule.retest_rate]
                .map(|rate| result.has_rates().then_some(rate)),
        );
        cells.name(schedule.fixed_label.map_or("", Label::name));
        for e in PERSONAL.map(|metric| result.person(index, metric)) {
            cells.numbers([e.theory, e.simulated, e.std_error]);
        }
        cells.text(point.roster.group(index).unwrap_or_default());
    });
}

fn lags(rows: &mut Rows, result: &PointResult) {
    for &lag in Lag::ALL {
        for row in result.lags(lag) {
            rows.row(|cells| {
                cells.name(lag.name()).number(row.quantile);
                cells.numbers([row.theory, row.simulated]);
                cells.numbers([row.episodes, row.unfinished].map(|count| Some(count? as f64)));
            });
        }
    }
}

fn groups(rows: &mut Rows, result: &PointResult) {
    for group in result.groups() {
        for (metric, e) in Metric::ALL.iter().zip(&group.estimates) {
            if *metric != Metric::BothInfected {
                rows.row(|cells| {
                    cells
                        .text(group.name)
                        .number(group.people as f64)
                        .number(result.has_rates().then_some(group.tested as f64));
                    cells.numbers(group.rates.map(Some)).name(metric.name());
                    cells.numbers([e.theory, e.simulated, e.std_error, e.ci_low, e.ci_high]);
                });
            }
        }
    }
}

fn bin(rows: &mut Rows, result: &PointResult, index: usize) {
    for metric in result.metrics() {
        let (time, e) = result.bin(index, metric);
        rows.row(|cells| {
            cells.number(time).name(metric.name()).numbers([e.simulated, e.std_error, e.theory]);
        });
    }
}

fn outcomes(rows: &mut Rows, result: &PointResult) {
    for &outcome in Outcome::ALL {
        let (mean, quantiles) = result.outcome(outcome);
        rows.row(|cells| {
            cells.name(outcome.name()).number(mean).numbers(quantiles.map(Some));
        });
    }
}

fn replication(rows: &mut Rows, result: &PointResult, run: &Run) {
    for metric in result.metrics() {
        let value = run.value(metric, result.planned.point.goal.theta);
        rows.row(|cells| {
            cells.number(f64::from(run.replication + 1)).name(metric.name()).number(value);
        });
    }
}
