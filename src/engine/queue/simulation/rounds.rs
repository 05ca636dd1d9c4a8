//! Drives a service through its rounds. It hears of samples, results, reports, releases and
//! newcomers, and never of an infection.

use super::Simulation;
use crate::Result;
use crate::engine::draw;
use crate::engine::queue::observer::{EventKind, Observer};
use crate::programme::{Observation, Protocol, SampleRequest};
use crate::streams::Stream;
use std::ops::Range;

impl<O: Observer> Simulation<'_, O> {
    /// Handles every round and every event in `times`. `result_stream` decides the results.
    pub(super) fn run_with_rounds(
        &mut self,
        protocol: &Protocol,
        times: Range<f64>,
        result_stream: &mut Stream,
    ) -> Result<()> {
        let rounds = &protocol.rounds;
        for round in rounds.first_from(times.start)..rounds.first_from(times.end) {
            let time = rounds.time(round);
            // Results and releases that are due at the very time of a round come before it.
            self.run_until(time.next_up())?;
            self.now = time;
            self.take_samples(round, result_stream)?;
            self.end_round();
        }
        self.run_until(times.end)
    }

    /// Each step has a short loop of its own, so that the waits for people's memory overlap.
    fn take_samples(&mut self, round: i64, result_stream: &mut Stream) -> Result<()> {
        let Some(service) = &mut self.service else { return Ok(()) };
        let requests = service.request_samples(round)?;
        for &SampleRequest { person, assay } in &requests {
            let is_result_delayed = self.setup.truth.assay(assay).delay > 0.0;
            let actions =
                service.observe(self.now, Observation::Sample { person, is_result_delayed });
            debug_assert!(actions.is_empty(), "a sample alone changes no label");
        }
        for request in &requests {
            self.tell_observer(request.person.place(), EventKind::Listed);
        }
        for SampleRequest { person, assay } in requests {
            let who = person.place();
            let positive = draw::uniform(result_stream) < self.chance_positive(who, assay);
            self.send_result(who, assay, positive);
        }
        Ok(())
    }

    fn end_round(&mut self) {
        let Some(service) = &mut self.service else { return };
        for action in service.observe(self.now, Observation::RoundEnd) {
            let kind = if action.isolates() { EventKind::Isolation } else { EventKind::Release };
            self.carry_out(action, kind);
        }
    }

    /// A result or a release that is due on a round must not miss it by rounding.
    #[inline]
    pub(super) fn snap_to_round(&self, time: f64) -> f64 {
        match self.setup.programme.protocol() {
            Some(protocol) => protocol.rounds.snap(time).max(self.now),
            None => time,
        }
    }
}
