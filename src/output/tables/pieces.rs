//! Cuts a table of a study into pieces of bounded size, which can be built in parallel.

use super::table::{PointKey, Table, TableBuilder};
use crate::scenario::{Point, Scenario};
use crate::study::PointResult;
use std::ops::Range;

/// The most people, time bins or replications in one piece.
pub(crate) const MAX_PIECE_ITEMS: usize = 2_048;

/// The recipe for a table whose rows each follow from one point's result.
pub(crate) struct ResultTable {
    pub name: &'static str,
    /// Whether any point of the scenario may have rows in it.
    pub(super) is_wanted: fn(&Scenario) -> bool,
    /// How many items a point has, such as people or time bins. An item's rows stay in one piece.
    pub(super) item_count: fn(&PointResult) -> usize,
    pub(super) build: fn(&Piece) -> Table,
}

impl ResultTable {
    /// The pieces for a window of results, in order.
    pub fn pieces<'a>(
        &'a self,
        scenario: &'a Scenario,
        results: &'a [PointResult],
    ) -> Vec<Piece<'a>> {
        let mut pieces = Vec::new();
        for result in results {
            let item_count = (self.item_count)(result);
            for first in (0..item_count).step_by(MAX_PIECE_ITEMS) {
                let items = first..item_count.min(first + MAX_PIECE_ITEMS);
                pieces.push(Piece { recipe: self, scenario, result, items });
            }
        }
        pieces
    }
}

/// Some of one point's rows, which are not built yet.
pub(crate) struct Piece<'a> {
    recipe: &'a ResultTable,
    pub(super) scenario: &'a Scenario,
    pub(super) result: &'a PointResult,
    pub items: Range<usize>,
}

impl Piece<'_> {
    pub fn build(&self) -> Table {
        (self.recipe.build)(self)
    }

    pub(super) fn point(&self) -> &Point {
        &self.result.planned.point
    }

    /// Begins this piece's table, with a row for each of `rows`.
    pub(super) fn with_rows<'r, Row>(&self, rows: &'r [Row]) -> TableBuilder<'r, Row> {
        TableBuilder::new(self.recipe.name, PointKey::of(self.scenario, self.point()), rows)
    }
}
