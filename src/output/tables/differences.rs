//! The `differences` table: each point less its baseline, paired by replication.
//!
//! A baseline may come after its point, so this table is made when all points are done.

use super::table::{PointKey, Table, TableBuilder};
use crate::model::{Metric, Statistic};
use crate::output::summary::PointSummary;
use crate::scenario::Scenario;
use crate::study::Estimate;

pub(crate) const NAME: &str = "differences";

pub(crate) fn is_wanted(scenario: &Scenario) -> bool {
    (0..scenario.point_count()).any(|index| scenario.baseline(index).is_some())
}

/// The rows of `points[index]`, or `None` if it has no baseline.
pub(crate) fn table(scenario: &Scenario, points: &[PointSummary], index: usize) -> Option<Table> {
    struct Row {
        statistic: Statistic,
        difference: Estimate,
    }

    let baseline = scenario.baseline(index)?;
    let point = &points[index];
    let row = |&statistic: &Statistic| Row {
        statistic,
        difference: point.minus(&points[baseline], statistic),
    };
    let mut statistics = point.statistics.clone();
    // A point at which nothing has a price costs 0, which is less than its baseline.
    if points[baseline].has_cost() && !point.has_cost() {
        let metrics = statistics.partition_point(|found| matches!(found, Statistic::Metric(_)));
        statistics.insert(metrics, Metric::Cost.into());
    }
    let rows: Vec<_> = statistics.iter().map(row).collect();

    let key = PointKey { scenario, number: index + 1, case: &point.case, swept: &point.swept };
    let table = TableBuilder::new(NAME, key, &rows)
        .count("baseline", |_| baseline as u64 + 1)
        .words("metric", |row| row.statistic.name())
        .number("theory", |row| row.difference.theory)
        .number("difference", |row| row.difference.simulated)
        .number("std_error", |row| row.difference.std_error)
        .number("ci_low", |row| row.difference.ci_low)
        .number("ci_high", |row| row.difference.ci_high)
        .finish();
    Some(table)
}
