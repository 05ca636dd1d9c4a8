//! The `costs` table: each point's cost in its parts, set against its infections.
//!
//! It compares points, so it is made when all are done.

use super::table::{PointKey, Table, TableBuilder};
use crate::model::{Metric, Statistic};
use crate::output::summary::Appraisal;

pub(crate) const NAME: &str = "costs";

/// The one row of a point.
pub(crate) fn table(appraisal: &Appraisal, index: usize) -> Table {
    let scenario = appraisal.options.scenario;
    let point = &appraisal.options.points[index];
    let parts = appraisal.parts(index);
    let baseline = appraisal.baseline(index);
    let increment = baseline.map(|baseline| appraisal.increment(index, baseline));
    let ratio = increment.and_then(|increment| increment.trade_off());
    let beyond_baseline = |statistic: Statistic| {
        Some(appraisal.value(index, statistic)? - appraisal.value(baseline?, statistic)?)
    };
    let is_on_frontier = appraisal.is_on_frontier(index);

    let key = PointKey { scenario, number: index + 1, case: &point.case, swept: &point.swept };
    TableBuilder::new(NAME, key, &[()])
        .words("basis", |_| if appraisal.is_exact(index) { "theory" } else { "simulated" })
        .number("cost", |_| parts.total())
        .number("tests_cost", |_| parts.tests)
        .number("isolation_cost", |_| parts.isolation)
        .number("missed_cost", |_| parts.missed)
        .number("infections_cost", |_| parts.infections)
        .number("infections", |_| appraisal.value(index, Metric::Infections.into()))
        .count("baseline", |_| baseline.map(|baseline| baseline as u64 + 1))
        .number("extra_cost", |_| beyond_baseline(Statistic::CostBeforeInfections))
        .number("averted", |_| beyond_baseline(Metric::Infections.into()).map(|more| 0.0 - more))
        .words("finding", |_| increment.map_or("", |increment| increment.finding.name()))
        .number("cost_per_averted", |_| ratio.map(|ratio| ratio.value))
        .number("ci_low", |_| ratio.map(|ratio| ratio.low))
        .number("ci_high", |_| ratio.map(|ratio| ratio.high))
        .count("beaten_by", |_| appraisal.beaten_by(index).map(|other| other as u64 + 1))
        .flag("frontier", |_| is_on_frontier)
        .finish()
}
