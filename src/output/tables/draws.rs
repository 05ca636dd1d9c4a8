//! The `draws` table: each metric of each point in each draw, beside the inputs that were drawn.

use super::pieces::Piece;
use super::table::Table;
use crate::model::Metric;
use crate::study::{DrawValue, PointResult};

pub(super) const NAME: &str = "draws";

/// A row is an item, since it may have a great many columns.
pub(super) fn row_count(result: &PointResult) -> usize {
    result.draws.len() * result.metrics().count()
}

pub(super) fn table(piece: &Piece) -> Table {
    struct Row {
        /// From 0.
        draw: usize,
        metric: Metric,
        value: DrawValue,
    }

    let Piece { scenario, result, .. } = *piece;
    let metrics: Vec<_> = result.metrics().collect();
    let row = |index: usize| {
        let draw = index / metrics.len();
        let metric = metrics[index % metrics.len()];
        Row { draw, metric, value: result.draws[draw].value(metric) }
    };
    let rows: Vec<_> = piece.items.clone().map(row).collect();

    let mut table = piece.with_rows(&rows).count("draw", |row| row.draw as u64 + 1);
    for (index, key) in scenario.drawn_keys().iter().enumerate() {
        // A key may be swept, and fitted at some of its values.
        let name = table.unused_name(&key.name, "_drawn");
        let values = scenario.drawn_values(result.number() - 1, index);
        table = table.number(name, |row| values.map(|values| values[row.draw]));
    }
    table
        .words("metric", |row| row.metric.name())
        .number("theory", |row| row.value.theory)
        .number("simulated", |row| row.value.simulated)
        .number("std_error", |row| row.value.std_error)
        .finish()
}
