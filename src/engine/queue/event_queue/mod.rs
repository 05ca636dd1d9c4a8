//! The priority queue: one event for each person, earliest first.
//!
//! Rescheduling replaces a person's event. Of two at the same instant, the person who comes
//! first in the population wins. All forms give the same order, so the choice changes no result.

mod bucket_queue;
mod tournament;

use bucket_queue::BucketQueue;
use tournament::Tournament;

/// Above this many people, sorting ahead beats the tree.
const LARGEST_TOURNAMENT: usize = 1 << 12;

/// How many people the event queue announces at a time.
pub(super) const COMING: usize = 32;

#[derive(Default)]
pub(super) struct EventQueue {
    /// The event of someone alone, who needs no tree.
    only: Option<f64>,
    tournament: Tournament,
    bucket_queue: Option<BucketQueue>,
}

impl EventQueue {
    /// Forgets everything, and books each person's first event.
    pub fn reset(&mut self, mut times: impl ExactSizeIterator<Item = f64>) {
        (self.only, self.bucket_queue) = (None, None);
        if times.len() == 1 {
            self.only = times.next();
        } else if times.len() > LARGEST_TOURNAMENT {
            self.bucket_queue = Some(BucketQueue::new(times.collect()));
        } else {
            self.tournament.reset(times);
        }
    }

    /// The earliest time, and whose it is.
    #[inline(always)]
    pub fn peek(&mut self) -> (f64, usize) {
        match (self.only, &mut self.bucket_queue) {
            (Some(time), _) => (time, 0),
            (None, Some(bucket_queue)) => bucket_queue.peek(),
            (None, None) => self.tournament.peek(),
        }
    }

    #[inline(always)]
    pub fn schedule(&mut self, person: usize, time: f64) {
        match (&mut self.only, &mut self.bucket_queue) {
            (Some(only), _) => *only = time,
            (None, Some(bucket_queue)) => bucket_queue.schedule(person, time),
            (None, None) => self.tournament.schedule(person, time),
        }
    }

    /// Now and then, the people whose turn is likely to come next.
    #[inline(always)]
    pub fn coming(&mut self) -> Option<[usize; COMING]> {
        self.bucket_queue.as_mut()?.coming()
    }

    #[inline]
    pub fn prefetch(&self, person: usize) {
        self.bucket_queue.as_ref().inspect(|bucket_queue| bucket_queue.prefetch(person));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::streams::{Purpose, Streams};
    use rand::RngExt;
    use std::collections::BTreeSet;

    #[test]
    fn all_forms_give_the_order_of_a_sorted_set_with_ties_to_the_first_person() {
        let mut stream = Streams::new(1).get(Purpose::Illness, 0, 0);
        for people in [1, 2, 5, 100, LARGEST_TOURNAMENT + 1] {
            // Whole times bring many ties, and those who wait for ever in the end everybody.
            for (spread, never) in [(1, 0.0), (30, 0.1), (1_000_000, 0.0), (1_000_000, 0.5)] {
                let mut wait = || match stream.random_bool(never) {
                    true => i64::MAX,
                    false => stream.random_range(0..=spread) >> stream.random_range(0..8),
                };
                let float = |time: i64| if time > 1 << 60 { f64::INFINITY } else { time as f64 };
                let mut times: Vec<i64> = (0..people).map(|_| wait() - spread).collect();
                let mut sorted: BTreeSet<_> = times.iter().copied().zip(0..people).collect();
                let mut queue = EventQueue::default();
                queue.reset(times.iter().copied().map(float));
                for step in 0..20_000 {
                    let &(now, first) = sorted.first().expect("everyone has an event");
                    if float(now).is_infinite() {
                        assert_eq!(queue.peek().0, f64::INFINITY);
                        break;
                    }
                    assert_eq!(queue.peek(), (now as f64, first));
                    for person in [first, step * 7919 % people] {
                        sorted.remove(&(times[person], person));
                        times[person] = now.saturating_add(wait());
                        sorted.insert((times[person], person));
                        queue.schedule(person, float(times[person]));
                    }
                }
            }
        }
    }
}
