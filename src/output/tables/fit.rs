//! The `fit` table: each fitted value with its interval, and then what follows from them.

use super::table::{PointKey, Table, TableBuilder};
use crate::fit::{Bound, Derived, Fit};
use crate::scenario::{Point, Scenario};

pub(crate) const NAME: &str = "fit";

/// In place of a key, the names of the rows that follow from the fitted values.
const ACQUISITIONS: &str = "acquisitions_per_1000_days";
const SHARE_FROM_OTHERS: &str = "share_from_others";

pub(in crate::output) struct Row<'a> {
    pub key: &'static str,
    pub group: Option<&'a str>,
    pub estimate: Option<f64>,
    pub is_converged: bool,
    pub low: Bound,
    pub high: Bound,
}

pub(in crate::output) fn rows(fit: &Fit) -> Vec<Row<'_>> {
    let mut rows = Vec::new();
    for fitted in &fit.fitted {
        rows.push(Row {
            key: fitted.quantity.name(),
            group: fitted.group.as_deref(),
            estimate: fitted.estimate(),
            is_converged: fitted.is_converged,
            low: fitted.low,
            high: fitted.high,
        });
    }
    if let Some(acquisitions) = &fit.acquisitions {
        rows.push(derived_row(ACQUISITIONS, acquisitions.per_thousand_days));
        rows.extend(
            acquisitions.share_from_others.map(|share| derived_row(SHARE_FROM_OTHERS, share)),
        );
    }
    rows
}

fn derived_row(key: &'static str, Derived { estimate, low, high }: Derived) -> Row<'static> {
    Row { key, group: None, estimate: Some(estimate), is_converged: true, low, high }
}

/// It has no rows if the point fits nothing.
pub(crate) fn table(scenario: &Scenario, point: &Point) -> Table {
    let rows = point.fit.as_deref().map(rows).unwrap_or_default();
    TableBuilder::new(NAME, PointKey::of(scenario, point), &rows)
        .words("key", |row| row.key)
        .user_text("group", |row| row.group.unwrap_or_default())
        .number("estimate", |row| row.estimate)
        .number("low", |row| row.low.value())
        .number("high", |row| row.high.value())
        .finish()
}
