//! The `rules` table: what each rule in force, and the policy's own list, uses and finds.

use super::pieces::Piece;
use super::table::Table;
use crate::study::{RuleResult, RuleYields, Waits};

pub(super) const NAME: &str = "rules";

pub(super) fn table(piece: &Piece) -> Table {
    let rows = piece.result.rules();
    let has_cost = piece.result.planned.has_cost();
    piece
        .with_rows(&rows)
        .user_text("rule", |row| row.name)
        .user_text("assay", RuleResult::assay_name)
        .number("samples", of_yields(|yields| yields.samples))
        .number("positives", of_yields(|yields| yields.positives))
        .number("new_isolations", of_yields(|yields| yields.new_isolations))
        .number("refusals", of_yields(|yields| yields.refusals))
        .number("tests", of_yields(|yields| yields.tests))
        .number("cost", |row| row.yields.filter(|_| has_cost).map(|yields| yields.cost))
        .number("quarantines", of_yields(|yields| yields.quarantines))
        .number("releases", of_yields(|yields| yields.releases))
        .number("put_off", of_waits(|waits| waits.put_off))
        .number("mean_wait", of_waits(|waits| waits.mean))
        .number("longest_wait", of_waits(|waits| waits.longest))
        .finish()
}

fn of_yields(field: fn(RuleYields) -> f64) -> impl Fn(&RuleResult) -> Option<f64> {
    move |row| row.yields.map(field)
}

fn of_waits(field: fn(Waits) -> f64) -> impl Fn(&RuleResult) -> Option<f64> {
    move |row| row.yields?.waits.map(field)
}
