//! The `fit` table: each fitted value with its interval.

use super::table::{PointKey, Table, TableBuilder};
use crate::fit::Fitted;
use crate::scenario::{Point, Scenario};

pub(crate) const NAME: &str = "fit";

/// It has no rows if the point fits nothing.
pub(crate) fn table(scenario: &Scenario, point: &Point) -> Table {
    let rows: &[Fitted] = point.fit.as_ref().map_or(&[], |fit| &fit.fitted);
    TableBuilder::new(NAME, PointKey::of(scenario, point), rows)
        .words("key", |fitted| fitted.quantity.name())
        .user_text("group", |fitted| fitted.group.as_deref().unwrap_or_default())
        .number("estimate", Fitted::estimate)
        .number("low", |fitted| fitted.low.value())
        .number("high", |fitted| fitted.high.value())
        .finish()
}
