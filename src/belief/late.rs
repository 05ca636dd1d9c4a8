//! Late results: evidence about an earlier time than the belief's (out-of-sequence measurements).
//!
//! A delayed result is late only if the belief has moved on since its sample.
//!
//! A result tells of the phase at its sample, so the filter keeps the belief of that time. When the
//! result comes, that old belief is carried forward twice, with the result and without it. The
//! ratio of the two, in each phase, is the result's likelihood given that phase now. It is used in
//! Bayes' rule like any other, so all that was learnt in the meantime is kept.

use super::forward::condition_on;
use super::hidden_markov::HiddenMarkovModel;
use super::per_phase::{PerPhase, product, sum};
use super::transition::{Reporting, TransitionRates};
use crate::model::AssayId;
use std::array::from_fn;

/// A sample whose result has not come yet.
#[derive(Clone, Copy)]
pub(super) struct PendingSample<const N: usize> {
    pub time: f64,
    /// About the phase at that time.
    pub belief: PerPhase<N>,
}

/// Something that happened after a pending sample, and that its result must be carried past.
#[derive(Clone, Copy)]
pub(super) struct Interruption {
    pub time: f64,
    pub kind: InterruptionKind,
}

#[derive(Clone, Copy)]
pub(super) enum InterruptionKind {
    /// A sample of that time had its result first.
    Result { assay: AssayId, positive: bool },
    /// The person came or went, and had these rates until then.
    Move { rates_before: TransitionRates },
}

/// All that lies between one person's pending samples and their current belief.
pub(super) struct SinceSampling<'a, const N: usize> {
    pub model: &'a HiddenMarkovModel<N>,
    /// In order of time.
    pub interruptions: &'a [Interruption],
    /// The person's latest rates, which are used for all the time since their last move. That is an
    /// approximation if they have contacts, whose force of infection changes in each round.
    pub rates: &'a TransitionRates,
    /// The time of the current belief.
    pub end: f64,
}

impl<const N: usize> SinceSampling<'_, N> {
    /// Removes the sample `index` from `pending`, which is oldest first. Its result, which has this
    /// `likelihood`, updates the beliefs at the later samples, and then the `current` one.
    /// Returns the chance that the current belief gave the result.
    #[inline(always)]
    pub fn apply_result(
        &self,
        current: &mut PerPhase<N>,
        pending: &mut Vec<PendingSample<N>>,
        index: usize,
        likelihood: &PerPhase<N>,
    ) -> f64 {
        let sample = pending.remove(index);
        let mut time = sample.time;
        let mut without_result = sample.belief;
        let mut with_result = product(&without_result, likelihood);
        // If the belief ruled the result out, the result alone is believed.
        let was_ruled_out = sum(with_result) == 0.0;
        if was_ruled_out {
            with_result = *likelihood;
        }

        let mut chance = 0.0;
        let at_samples = pending[index..].iter_mut().map(|later| (later.time, &mut later.belief));
        for (later_time, belief) in at_samples.chain([(self.end, current)]) {
            with_result = self.carry(&with_result, time, later_time);
            without_result = self.carry(&without_result, time, later_time);
            time = later_time;
            if was_ruled_out {
                *belief = [1.0; N];
                condition_on(belief, &with_result);
            } else {
                chance = condition_on(belief, &ratio(&with_result, &without_result, likelihood));
            }
        }
        chance
    }

    /// [`Self::apply_result`] for the same result of every sample, in one pass. It leaves out any
    /// other evidence that came between the samples.
    #[inline(never)]
    pub fn apply_to_all(
        &self,
        current: &mut PerPhase<N>,
        pending: &[PendingSample<N>],
        likelihood: &PerPhase<N>,
    ) {
        let Some((oldest, later)) = pending.split_first() else { return };
        let mut time = oldest.time;
        let mut without_results = oldest.belief;
        let mut with_results = oldest.belief;
        for next in later.iter().map(|sample| sample.time).chain([self.end]) {
            condition_on(&mut with_results, likelihood);
            with_results = self.predict(&with_results, self.rates, next - time);
            without_results = self.predict(&without_results, self.rates, next - time);
            time = next;
        }
        condition_on(current, &ratio(&with_results, &without_results, &[0.0; N]));
    }

    /// Carries weights from one time to a later one. The answer is right up to a common factor.
    #[inline(always)]
    fn carry(&self, weights: &PerPhase<N>, from: f64, to: f64) -> PerPhase<N> {
        if self.interruptions.is_empty() {
            self.predict(weights, self.rates, to - from)
        } else {
            self.carry_past_interruptions(*weights, from, to)
        }
    }

    #[inline(never)]
    fn carry_past_interruptions(
        &self,
        mut weights: PerPhase<N>,
        from: f64,
        to: f64,
    ) -> PerPhase<N> {
        let mut time = from;
        let between = self.interruptions.iter().filter(|each| from < each.time && each.time <= to);
        for interruption in between {
            weights = self.predict(&weights, self.rates_after(time), interruption.time - time);
            time = interruption.time;
            if let InterruptionKind::Result { assay, positive } = interruption.kind {
                condition_on(&mut weights, self.model.results(assay).of(positive));
            }
        }
        self.predict(&weights, self.rates_after(time), to - time)
    }

    /// The current belief already allows for reports and their absence.
    #[inline(always)]
    fn predict(&self, weights: &PerPhase<N>, rates: &TransitionRates, time: f64) -> PerPhase<N> {
        self.model.transitions.predict(weights, rates, Reporting::Impossible, time)
    }

    /// The person's rates from `time` until their next move.
    fn rates_after(&self, time: f64) -> &TransitionRates {
        for interruption in self.interruptions.iter().filter(|each| each.time > time) {
            if let InterruptionKind::Move { rates_before } = &interruption.kind {
                return rates_before;
            }
        }
        self.rates
    }
}

/// `with / without` in each phase, or `fallback` where that would divide by 0.
#[inline(always)]
fn ratio<const N: usize>(
    with: &PerPhase<N>,
    without: &PerPhase<N>,
    fallback: &PerPhase<N>,
) -> PerPhase<N> {
    from_fn(
        |phase| if without[phase] > 0.0 { with[phase] / without[phase] } else { fallback[phase] },
    )
}
