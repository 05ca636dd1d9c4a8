//! Results that come back after their belief has moved on.
//!
//! A late result's likelihood, given a later phase, is the ratio of that phase's weights with and
//! without it, when both are carried forward from the sample.

use super::{Course, Rates, product, sum, weigh};
use std::array::from_fn;

/// One person's results under way, oldest first: the time of each sample, and the belief about then.
pub(super) type Awaited<const N: usize> = Vec<(f64, [f64; N])>;

/// Something that happened while an older sample's result was under way.
#[derive(Clone, Copy)]
pub(super) struct Interruption {
    pub time: f64,
    pub kind: InterruptionKind,
}

#[derive(Clone, Copy)]
pub(super) enum InterruptionKind {
    /// The result of a sample of that time came back first.
    Result { positive: bool },
    /// The person came or went, and had these rates until then.
    Move { rates: Rates },
}

/// What lies between one person's samples and their belief.
pub(super) struct Passage<'a, const N: usize> {
    pub course: &'a Course<N>,
    /// In order of time.
    pub interruptions: &'a [Interruption],
    /// Those since the last move.
    pub rates: &'a Rates,
    /// The time of the belief.
    pub end: f64,
}

impl<const N: usize> Passage<'_, N> {
    /// Takes the result of the sample `index` into the later samples' beliefs, and into `belief`.
    #[inline(always)]
    pub fn receive(
        &self,
        belief: &mut [f64; N],
        awaited: &mut Awaited<N>,
        index: usize,
        positive: bool,
    ) {
        let (mut time, mut without) = awaited.remove(index);
        let likelihood = &self.course.results[usize::from(positive)];
        let mut with = product(&without, likelihood);
        // If the model held the result to be impossible, the result alone is believed.
        let was_impossible = sum(with) == 0.0;
        if was_impossible {
            with = *likelihood;
        }
        let later = awaited[index..].iter_mut().map(|(time, chances)| (*time, chances));
        for (then, chances) in later.chain([(self.end, belief)]) {
            with = self.carry(&with, time, then);
            without = self.carry(&without, time, then);
            time = then;
            if was_impossible {
                *chances = [1.0; N];
                weigh(chances, &with);
                continue;
            }
            let ratio = |phase: usize| {
                if without[phase] > 0.0 { with[phase] / without[phase] } else { likelihood[phase] }
            };
            weigh(chances, &from_fn(ratio));
        }
    }

    /// [`Self::receive`] of a negative result for every sample, in one pass. It leaves out the
    /// other evidence that came between the samples.
    #[inline(never)]
    pub fn receive_negatives(&self, belief: &mut [f64; N], awaited: &Awaited<N>) {
        let (mut time, mut without) = awaited[0];
        let mut with = without;
        let later = awaited[1..].iter().map(|&(sampled, _)| sampled);
        for next in later.chain([self.end]) {
            weigh(&mut with, &self.course.results[0]);
            with = self.course.advance(&with, self.rates, true, next - time);
            without = self.course.advance(&without, self.rates, true, next - time);
            time = next;
        }
        let ratio =
            |phase: usize| if without[phase] > 0.0 { with[phase] / without[phase] } else { 0.0 };
        weigh(belief, &from_fn(ratio));
    }

    /// The weights at `to`, up to a factor.
    #[inline(always)]
    fn carry(&self, weights: &[f64; N], from: f64, to: f64) -> [f64; N] {
        if self.interruptions.is_empty() {
            self.course.advance(weights, self.rates, true, to - from)
        } else {
            self.carry_through_interruptions(*weights, from, to)
        }
    }

    #[inline(never)]
    fn carry_through_interruptions(&self, mut weights: [f64; N], from: f64, to: f64) -> [f64; N] {
        let mut time = from;
        let between = self.interruptions.iter().filter(|each| from < each.time && each.time <= to);
        for interruption in between {
            let rates = self.rates_after(time);
            weights = self.course.advance(&weights, rates, true, interruption.time - time);
            time = interruption.time;
            if let InterruptionKind::Result { positive } = interruption.kind {
                weigh(&mut weights, &self.course.results[usize::from(positive)]);
            }
        }
        self.course.advance(&weights, self.rates_after(time), true, to - time)
    }

    fn rates_after(&self, time: f64) -> &Rates {
        let mut later = self.interruptions.iter().filter(|each| each.time > time);
        let until_next_move = later.find_map(|each| match &each.kind {
            InterruptionKind::Move { rates } => Some(rates),
            InterruptionKind::Result { .. } => None,
        });
        until_next_move.unwrap_or(self.rates)
    }
}
