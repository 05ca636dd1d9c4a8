//! The `doubt` and `influence` tables: what the draws say together.
//!
//! They compare points, so they are made when all are done.

use super::table::{PointKey, Table, TableBuilder};
use crate::model::Metric;
use crate::output::summary::Draws;
use crate::study::{Doubt, DrawnRange};

pub(crate) const NAME: &str = "doubt";
pub(crate) const INFLUENCE_NAME: &str = "influence";

/// What all points share of one metric.
struct MetricDoubt<'a> {
    metric: Metric,
    doubt: &'a Doubt<'a>,
    /// For each point.
    chances_lowest: Vec<f64>,
}

/// The `doubt` table, with a piece for each point.
pub(crate) fn pieces(draws: &Draws) -> impl Iterator<Item = Table> {
    let all_points = Vec::from_iter(0..draws.options.points.len());
    let of_metric = |&metric: &Metric| {
        let doubt = draws.of(metric);
        MetricDoubt { metric, chances_lowest: doubt.chances_lowest(&all_points), doubt }
    };
    let metrics: Vec<_> = Metric::ALL.iter().map(of_metric).collect();
    all_points.into_iter().map(move |index| piece(draws, &metrics, index))
}

fn piece(draws: &Draws, metrics: &[MetricDoubt], index: usize) -> Table {
    struct Row {
        metric: Metric,
        range: DrawnRange,
        difference: Option<DrawnRange>,
        chance_lowest: f64,
    }

    let scenario = draws.options.scenario;
    let point = &draws.options.points[index];
    let baseline = scenario.baseline(index);
    let row = |MetricDoubt { metric, doubt, chances_lowest }: &MetricDoubt| Row {
        metric: *metric,
        range: doubt.range(index),
        difference: baseline.map(|baseline| doubt.range_of_difference(index, baseline)),
        chance_lowest: chances_lowest[index],
    };
    let is_reported = |shared: &&MetricDoubt| point.statistics.contains(&shared.metric.into());
    let rows: Vec<_> = metrics.iter().filter(is_reported).map(row).collect();

    let key = PointKey { scenario, number: index + 1, case: &point.case, swept: &point.swept };
    TableBuilder::new(NAME, key, &rows)
        .words("metric", |row| row.metric.name())
        .number("mean", |row| row.range.mean)
        .number("low", |row| row.range.low)
        .number("median", |row| row.range.median)
        .number("high", |row| row.range.high)
        .number("difference_mean", |row| row.difference.map(|range| range.mean))
        .number("difference_low", |row| row.difference.map(|range| range.low))
        .number("difference_median", |row| row.difference.map(|range| range.median))
        .number("difference_high", |row| row.difference.map(|range| range.high))
        .number("chance_lowest", |row| row.chance_lowest)
        .finish()
}

/// A row for each drawn key, and one for them all.
pub(crate) fn influence(draws: &Draws) -> Table {
    struct Row<'a> {
        key: &'a str,
        value: Option<f64>,
    }

    let options = draws.options;
    let all_points = Vec::from_iter(0..options.points.len());
    let ranked = options.can_be_ranked.then(|| draws.criterion());

    let mut rows = Vec::new();
    for key in options.scenario.drawn_keys() {
        let value = ranked.map(|doubt| doubt.value_of_knowing(&key.values, &all_points));
        rows.push(Row { key: &key.name, value });
    }
    let value = ranked.map(|doubt| doubt.value_of_knowing_all(&all_points));
    rows.push(Row { key: "all", value });

    TableBuilder::of_scenario(INFLUENCE_NAME, options.scenario, &rows)
        .user_text("key", |row| row.key)
        .number("value_of_information", |row| row.value)
        .finish()
}
