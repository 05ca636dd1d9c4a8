//! A test's result, from its sample to its arrival.

use super::Simulation;
use super::agent::PendingResult;
use crate::engine::queue::observer::{EventKind, Observer, Origin};
use crate::programme::{Observation, TestResult};

impl<O: Observer> Simulation<'_, O> {
    /// Sends off the result of a plan's sample, which is taken now.
    #[inline(always)]
    pub(super) fn send_result(&mut self, who: usize, positive: bool) {
        let delay = self.setup.truth.default_assay().delay;
        self.send_result_after(delay, who, Origin::PLAN, positive);
    }

    /// Sends off the result of a sample that is taken now. It joins the end of the pending results.
    #[inline(always)]
    pub(super) fn send_result_after(
        &mut self,
        delay: f64,
        who: usize,
        origin: Origin,
        positive: bool,
    ) {
        let person = self.occupant(who);
        let result = PendingResult { due: self.now, person, sampled: self.now, origin, positive };
        if delay == 0.0 {
            self.deliver_result(result);
        } else {
            let wait = (delay - self.world.eventful.result_head_start).max(0.0);
            let due = self.snap_to_round(self.now + wait);
            self.pending_results.push_back(PendingResult { due, ..result });
        }
    }

    /// Puts the pending results in order, in case those from index `first_new` on have overtaken
    /// any. Among those that are due together, the oldest sample stays first.
    pub(super) fn order_pending_results(&mut self, first_new: usize) {
        let latest = self.pending_results.range(first_new.saturating_sub(1)..);
        if !latest.is_sorted_by_key(|result| result.due) {
            self.pending_results.make_contiguous().sort_by(|a, b| a.due.total_cmp(&b.due));
        }
    }

    /// The result of someone who has left is dropped.
    #[inline(always)]
    pub(super) fn deliver_result(&mut self, pending: PendingResult) {
        let PendingResult { due: _, person, sampled, origin, positive } = pending;
        let who = person.place();
        if person == self.occupant(who) {
            let result = TestResult { person, assay: origin.assay, sampled, positive };
            let kind = EventKind::Result { origin, positive, sampled };
            self.inform_programme(who, Observation::Result(result), kind);
        }
    }
}
