//! The event queue of a small cluster: a tournament tree, with the earliest event at its root.

use super::booking::{Booking, NextEvent};
use std::hint::select_unpredictable;

const ROOT: usize = 1;

#[derive(Default)]
pub(super) struct Tournament {
    /// Node `n` holds the earlier of nodes `2n` and `2n + 1`. The second half are the leaves, one
    /// for each person in order, padded to a power of two.
    nodes: Vec<Booking<usize>>,
}

impl Tournament {
    pub fn reset(&mut self, times: impl ExactSizeIterator<Item = f64>) {
        let leaves = times.len().next_power_of_two();
        let nobody = Booking::new(f64::INFINITY, usize::MAX);

        self.nodes.clear();
        self.nodes.resize(leaves, nobody);
        self.nodes.extend(times.enumerate().map(|(who, time)| Booking::new(time, who)));
        self.nodes.resize(2 * leaves, nobody);

        for node in (ROOT..leaves).rev() {
            self.nodes[node] = self.nodes[2 * node].min(self.nodes[2 * node + 1]);
        }
    }

    #[inline]
    pub fn peek(&self) -> NextEvent {
        let winner = self.nodes[ROOT];
        NextEvent { time: winner.time(), who: winner.who }
    }

    /// Replays the matches on the way from a person's leaf to the root.
    #[inline]
    pub fn schedule(&mut self, who: usize, time: f64) {
        let mut node = self.nodes.len() / 2 + who;
        let mut winner = Booking::new(time, who);
        self.nodes[node] = winner;

        while node > ROOT {
            let sibling = self.nodes[node ^ 1];
            // A sibling on the left holds someone earlier in the population, so also wins a tie.
            let sibling_is_left = node & 1 == 1;
            let sibling_wins = sibling.key - i64::from(sibling_is_left) < winner.key;
            winner.key = select_unpredictable(sibling_wins, sibling.key, winner.key);
            winner.who = select_unpredictable(sibling_wins, sibling.who, winner.who);

            node /= 2;
            self.nodes[node] = winner;
        }
    }
}
