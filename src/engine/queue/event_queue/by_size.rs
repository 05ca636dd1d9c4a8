//! Picks the form of queue that is fastest for the number of people.

use super::booking::NextEvent;
use super::bucket_queue::{BucketQueue, COMING};
use super::tournament::Tournament;

/// Above this many people, sorting ahead beats the tree.
const LARGEST_TOURNAMENT: usize = 1 << 12;

/// One form is in use at a time. The tournament is always there, so that its memory serves one
/// cluster after another.
#[derive(Default)]
pub(crate) struct EventQueue {
    /// The event of someone alone, who needs no tree.
    only_time: Option<f64>,
    tournament: Tournament,
    bucket_queue: Option<BucketQueue>,
}

impl EventQueue {
    /// Forgets everything, and books each person's first event.
    pub fn reset(&mut self, mut times: impl ExactSizeIterator<Item = f64>) {
        self.only_time = None;
        self.bucket_queue = None;
        if times.len() == 1 {
            self.only_time = times.next();
        } else if times.len() > LARGEST_TOURNAMENT {
            self.bucket_queue = Some(BucketQueue::new(times.collect()));
        } else {
            self.tournament.reset(times);
        }
    }

    #[inline(always)]
    pub fn peek(&mut self) -> NextEvent {
        match (self.only_time, &mut self.bucket_queue) {
            (Some(time), _) => NextEvent { time, who: 0 },
            (None, Some(bucket_queue)) => bucket_queue.peek(),
            (None, None) => self.tournament.peek(),
        }
    }

    /// Replaces a person's event.
    #[inline(always)]
    pub fn schedule(&mut self, who: usize, time: f64) {
        match (&mut self.only_time, &mut self.bucket_queue) {
            (Some(only_time), _) => *only_time = time,
            (None, Some(bucket_queue)) => bucket_queue.schedule(who, time),
            (None, None) => self.tournament.schedule(who, time),
        }
    }

    /// Now and then, in a large queue, the people whose turn is likely to come next.
    #[inline(always)]
    pub fn coming(&mut self) -> Option<[usize; COMING]> {
        self.bucket_queue.as_mut()?.coming()
    }

    #[inline]
    pub fn prefetch(&self, who: usize) {
        if let Some(bucket_queue) = &self.bucket_queue {
            bucket_queue.prefetch(who);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::streams::{Purpose, Stream, Streams};
    use rand::RngExt;
    use std::collections::BTreeSet;

    /// Whole numbers, which bring many ties. Once in a while a wait is for ever, so that in the
    /// end everybody's may be.
    #[derive(Clone, Copy)]
    struct Waits {
        longest: i64,
        chance_of_never: f64,
    }

    impl Waits {
        fn draw(self, stream: &mut Stream) -> i64 {
            if stream.random_bool(self.chance_of_never) {
                return i64::MAX;
            }
            stream.random_range(0..=self.longest) >> stream.random_range(0..8)
        }
    }

    fn as_float(time: i64) -> f64 {
        if time > 1 << 60 { f64::INFINITY } else { time as f64 }
    }

    fn assert_follows_a_sorted_set(people: usize, waits: Waits, stream: &mut Stream) {
        let mut times: Vec<i64> = (0..people).map(|_| waits.draw(stream) - waits.longest).collect();
        let mut sorted: BTreeSet<_> = times.iter().copied().zip(0..people).collect();
        let mut queue = EventQueue::default();
        queue.reset(times.iter().copied().map(as_float));

        for step in 0..20_000 {
            let &(now, first) = sorted.first().expect("everyone has an event");
            if as_float(now).is_infinite() {
                assert_eq!(queue.peek().time, f64::INFINITY);
                return;
            }
            assert_eq!(queue.peek(), NextEvent { time: now as f64, who: first });

            let another = step * 7919 % people;
            for who in [first, another] {
                sorted.remove(&(times[who], who));
                times[who] = now.saturating_add(waits.draw(stream));
                sorted.insert((times[who], who));
                queue.schedule(who, as_float(times[who]));
            }
        }
    }

    #[test]
    fn all_forms_give_the_order_of_a_sorted_set_with_ties_to_the_first_person() {
        let mut stream = Streams::new(1).get(Purpose::Illness, 0, 0);
        for people in [1, 2, 5, 100, LARGEST_TOURNAMENT + 1] {
            for waits in [
                Waits { longest: 1, chance_of_never: 0.0 },
                Waits { longest: 30, chance_of_never: 0.1 },
                Waits { longest: 1_000_000, chance_of_never: 0.0 },
                Waits { longest: 1_000_000, chance_of_never: 0.5 },
            ] {
                assert_follows_a_sorted_set(people, waits, &mut stream);
            }
        }
    }
}
