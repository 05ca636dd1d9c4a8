//! The table that sets theory beside simulation.

use crate::scenario::Scenario;
use crate::study::{Estimate, PointResult};
use crate::text::{TextRow, cell, long, percent, short};

/// A swept value with decimals is rounded if it has more characters than this. One that was typed
/// with a unit may have seventeen digits.
const MAX_VALUE_CHARS: usize = 12;

/// For a scenario of one point: a row for each metric.
pub(super) fn metric_rows(result: &PointResult) -> Vec<TextRow> {
    let mut rows = Vec::new();
    for metric in result.metrics() {
        let mut row = vec![cell("metric", metric.name().to_owned())];
        row.extend(estimate_cells(result.estimate(metric)));
        rows.push(row);
    }
    rows
}

/// For one point among several: its settings, its objective and its plan.
pub(super) fn point_row(scenario: &Scenario, result: &PointResult) -> TextRow {
    let case = Some(result.case().to_owned()).filter(|case| !case.is_empty());
    let mut row = vec![cell("point", result.number().to_string()), cell("case", case)];
    for (key, value) in scenario.swept_keys().iter().zip(result.swept()) {
        row.push(cell(key, shortened(value)));
    }

    let objective = result.planned.point.goal.objective.metric();
    row.push(cell("metric", objective.name().to_owned()));
    row.extend(estimate_cells(result.estimate(objective)));
    row.push(cell("tested", result.has_rates().then(|| result.people_tested().to_string())));
    row.push(cell("gap", result.gap().map(percent)));
    row
}

fn shortened(value: &str) -> String {
    match value.parse() {
        Ok(number) if value.len() > MAX_VALUE_CHARS && value.contains('.') => long(number),
        _ => value.to_owned(),
    }
}

fn estimate_cells(estimate: Estimate) -> TextRow {
    let half_width = estimate.ci_high.zip(estimate.simulated).map(|(high, mean)| high - mean);
    vec![
        cell("theory", estimate.theory.map(long)),
        cell("simulated", estimate.simulated.map(long)),
        cell("± 95%", half_width.map(short)),
        cell("z", estimate.z.map(|z| format!("{z:+.1}"))),
    ]
}
