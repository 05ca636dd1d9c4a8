//! The event queue of a small cluster: a tournament tree, with the earliest event at its root.

use crate::numeric::ordered_bits;
use std::hint::select_unpredictable;

#[inline]
pub(super) fn time_of(ordered_bits: i64) -> f64 {
    f64::from_bits((ordered_bits ^ ((ordered_bits >> 63) & i64::MAX)) as u64)
}

#[derive(Default)]
pub(super) struct Tournament {
    /// Node 1 is the root, and person `i` is leaf `nodes.len() / 2 + i`.
    nodes: Vec<(i64, usize)>,
}

impl Tournament {
    pub fn reset(&mut self, times: impl ExactSizeIterator<Item = f64>) {
        let (leaves, nobody) =
            (times.len().next_power_of_two(), (ordered_bits(f64::INFINITY), usize::MAX));
        self.nodes.clear();
        self.nodes.resize(leaves, nobody);
        self.nodes.extend(times.map(ordered_bits).zip(0..));
        self.nodes.resize(2 * leaves, nobody);
        for node in (1..leaves).rev() {
            self.nodes[node] = self.nodes[2 * node].min(self.nodes[2 * node + 1]);
        }
    }

    #[inline]
    pub fn peek(&self) -> (f64, usize) {
        let (ordered_bits, person) = self.nodes[1];
        (time_of(ordered_bits), person)
    }

    /// Replays the matches on the way from a person's leaf to the root.
    #[inline]
    pub fn schedule(&mut self, person: usize, time: f64) {
        let (mut node, mut winner) = (self.nodes.len() / 2 + person, (ordered_bits(time), person));
        self.nodes[node] = winner;
        while node > 1 {
            let rival = self.nodes[node ^ 1];
            // A rival on the left also wins a tie.
            let lost = rival.0 - ((node & 1) as i64) < winner.0;
            winner.0 = select_unpredictable(lost, rival.0, winner.0);
            winner.1 = select_unpredictable(lost, rival.1, winner.1);
            node /= 2;
            self.nodes[node] = winner;
        }
    }
}
