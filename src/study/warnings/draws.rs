//! Reasons to doubt the simulated numbers of a point's draws.

use super::cause::{Cause, Warning};
use crate::study::doubt::DrawTotals;

pub(crate) fn draw_warnings(draws: &DrawTotals) -> Option<Warning> {
    (draws.short_warmups > 0).then(|| {
        Cause::ShortWarmupInDraws.warning(format!(
            "in {} of {} draws the rates call for a longer warm-up than there was time for, so the \
             start may bias their simulated values; set simulation.warmup to choose",
            draws.short_warmups,
            draws.results.len()
        ))
    })
}
