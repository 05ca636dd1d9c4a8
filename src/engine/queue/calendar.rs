//! The priority queue: one appointment for each person, earliest first.

/// A tournament tree. Rescheduling replaces a person's appointment, so nothing cancelled piles up.
/// Of two at the same instant, the person who comes first in the population wins.
#[derive(Default)]
pub(super) struct Calendar {
    /// Node 1 is the root, and person `i` is leaf `nodes.len() / 2 + i`.
    nodes: Vec<(f64, u32)>,
}

impl Calendar {
    /// Forgets everything, and books each person's first appointment.
    pub fn reset(&mut self, times: impl ExactSizeIterator<Item = f64>) {
        let leaves = times.len().next_power_of_two();
        self.nodes.clear();
        self.nodes.resize(leaves, (f64::INFINITY, 0));
        self.nodes.extend(times.zip(0..));
        self.nodes.resize(2 * leaves, (f64::INFINITY, 0));
        (1..leaves).rev().for_each(|node| self.play(node));
    }

    /// The earliest time, and whose it is.
    #[inline]
    pub fn peek(&self) -> (f64, usize) {
        let (time, person) = self.nodes[1];
        (time, person as usize)
    }

    #[inline]
    pub fn schedule(&mut self, person: usize, time: f64) {
        let mut node = self.nodes.len() / 2 + person;
        self.nodes[node].0 = time;
        while node > 1 {
            node /= 2;
            self.play(node);
        }
    }

    #[inline]
    fn play(&mut self, node: usize) {
        let right_wins = self.nodes[2 * node + 1].0 < self.nodes[2 * node].0;
        self.nodes[node] = self.nodes[2 * node + usize::from(right_wins)];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_earliest_comes_first_and_ties_go_to_the_first_person() {
        let mut calendar = Calendar::default();
        calendar.reset([5.0, 2.0, 9.0, -1.0, 2.0].into_iter());
        calendar.schedule(2, 0.5);
        let order: Vec<_> = (0..5)
            .map(|_| {
                let next = calendar.peek();
                calendar.schedule(next.1, f64::INFINITY);
                next
            })
            .collect();
        assert_eq!(order, [(-1.0, 3), (0.5, 2), (2.0, 1), (2.0, 4), (5.0, 0)]);
    }
}
