//! Windows: consecutive points that run side by side, and whose results are held together.

use crate::scenario::Size;
use std::ops::Range;

const MOST_POINTS: usize = 512;
/// The most that a window holds, as [`rows`] counts it, unless one point has more.
const MOST_ROWS: usize = 1 << 19;

/// Cuts a list of points with these sizes into windows, given as positions in the list.
pub(super) fn windows(sizes: impl Iterator<Item = Size>) -> Vec<Range<usize>> {
    let mut windows: Vec<Range<usize>> = Vec::new();
    let mut rows_in_last = 0;
    for (position, size) in sizes.enumerate() {
        let own_rows = rows(&size);
        match windows.last_mut() {
            Some(last) if rows_in_last + own_rows <= MOST_ROWS && last.len() < MOST_POINTS => {
                last.end += 1;
                rows_in_last += own_rows;
            }
            _ => {
                windows.push(position..position + 1);
                rows_in_last = own_rows;
            }
        }
    }
    windows
}

/// Roughly the memory of a point's results, in units of one person's.
fn rows(size: &Size) -> usize {
    let retained_replications = size.simulation.replications.min(100_000) as usize;
    let rows_per_bin = 4 + size.stages.div_ceil(2);
    size.people
        + size.contacts / 10
        + rows_per_bin * size.output.timeline
        + retained_replications / 2
        + size.simulation.draws as usize
}
