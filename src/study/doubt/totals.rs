//! What remains of a point's draws once they have run.

use super::result::DrawResult;
use crate::study::verdict::{CheckedDraw, DrawCheck};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// Of some of a point's draws. Saved work holds it. See `saved/checkpoint.rs` before changing it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct DrawTotals {
    /// In the order in which they finished.
    pub results: Vec<DrawResult>,
    /// `None` until a draw is simulated. It is boxed, since most points have no draws.
    pub check: Option<Box<DrawCheck>>,
    /// The draws whose warm-up was cut to save time.
    pub short_warmups: u32,
}

/// One draw's part in the [`DrawTotals`].
pub(crate) struct FinishedDraw {
    pub(super) result: DrawResult,
    /// `None` if nothing was simulated.
    pub(super) check: Option<CheckedDraw>,
    pub(super) has_short_warmup: bool,
}

impl DrawTotals {
    /// Those of the `wanted` draws that have no result yet.
    pub fn missing(&self, wanted: Range<u32>) -> Vec<u32> {
        let mut done: Vec<_> = self.results.iter().map(|result| result.draw).collect();
        done.sort_unstable();
        wanted.filter(|draw| done.binary_search(draw).is_err()).collect()
    }

    pub fn add(&mut self, draw: FinishedDraw) {
        self.results.push(draw.result);
        if let Some(checked) = &draw.check {
            self.check.get_or_insert_default().add(checked);
        }
        self.short_warmups += u32::from(draw.has_short_warmup);
    }

    /// Adds other draws of the same point.
    pub fn merge(&mut self, other: Self) {
        self.results.extend(other.results);
        if let Some(check) = &other.check {
            self.check.get_or_insert_default().merge(check);
        }
        self.short_warmups += other.short_warmups;
    }
}
