//! The rounds of a list policy. Its `Service` hears of samples, results, reports, releases and
//! arrivals, and never of an infection.

use super::observer::{EventKind, Observer};
use super::simulation::Simulation;
use crate::engine::draw;
use crate::streams::Stream;

impl<O: Observer> Simulation<'_, O> {
    /// Handles every round from `start` on, and everything else, up to but not including `end`.
    /// `assays` decides the results.
    pub fn run_rounds(&mut self, start: f64, end: f64, assays: &mut Option<Stream>) {
        if let (Some(lists), Some(assays)) = (self.setup.programme.protocol(), assays) {
            for round in lists.rounds.first_from(start)..lists.rounds.first_from(end) {
                let time = lists.rounds.time(round);
                self.run_until(time.next_up());
                self.now = time;
                if lists.failure.get().is_some() || self.setup.monitor.is_cancelled() {
                    break;
                }
                if let Err(error) = self.hold_round(round, assays) {
                    lists.failure.get_or_init(|| error);
                }
            }
        }
        self.run_until(end);
    }

    fn hold_round(&mut self, round: i64, assays: &mut Stream) -> crate::Result<()> {
        let (now, is_late) = (self.now, self.setup.truth.default_assay().delay > 0.0);
        let list = self.service.as_mut().map_or(Ok(Vec::new()), |service| service.choose(round))?;
        // In separate short loops, the waits for different people's memory overlap.
        list.iter().for_each(|&who| self.tell(who, EventKind::Listed));
        if let Some(service) = &mut self.service {
            list.iter().for_each(|&who| service.sample(who, now, is_late));
        }
        for who in list {
            let positive = draw::uniform(assays) < self.chance_positive(who);
            let before = self.statuses[who].state;
            self.send_result(who, positive);
            if self.statuses[who].state != before {
                self.reschedule(who);
            }
        }
        for who in self.service.as_mut().map_or(Vec::new(), |service| service.relabel(round)) {
            let labelled = !self.statuses[who].state.labelled();
            self.set_label(
                who,
                labelled,
                if labelled { EventKind::Isolation } else { EventKind::Release },
            );
            self.reschedule(who);
        }
        Ok(())
    }

    /// A result or a release that is due on a round must not miss it by rounding.
    pub fn on_round(&self, time: f64) -> f64 {
        self.setup.programme.protocol().map_or(time, |lists| lists.rounds.snap(time).max(self.now))
    }
}
