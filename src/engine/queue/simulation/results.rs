//! A test's result, from its sample to its arrival.

use super::{PendingResult, Simulation};
use crate::engine::queue::observer::{EventKind, Observer};
use crate::model::AssayId;
use crate::programme::{Observation, TestResult};

impl<O: Observer> Simulation<'_, O> {
    /// Sends off the result of a sample that is taken now. It arrives after the assay's delay.
    #[inline(always)]
    pub(super) fn send_result(&mut self, who: usize, assay: AssayId, positive: bool) {
        let result = TestResult { person: self.occupant(who), assay, sampled: self.now, positive };
        let delay = self.setup.truth.assay(assay).delay;
        if delay == 0.0 {
            self.deliver_result(result);
        } else {
            let wait = (delay - self.world.eventful.result_head_start).max(0.0);
            let due = self.snap_to_round(self.now + wait);
            self.pending_results.push_back(PendingResult { due, result });
        }
    }

    /// The result of someone who has left is dropped.
    #[inline(always)]
    pub(super) fn deliver_result(&mut self, result: TestResult) {
        let TestResult { person, sampled, positive, .. } = result;
        let who = person.place();
        if person == self.occupant(who) {
            let kind = EventKind::Result { positive, sampled };
            self.inform_programme(who, Observation::Result(result), kind);
        }
    }
}
