//! Drives a service through its rounds. It hears of samples, results, reports, releases,
//! newcomers and moves, and never of an infection.

use super::Simulation;
use super::laboratory::Finding;
use crate::Result;

use crate::engine::queue::observer::{Effect, EventKind, Observer, Origin};
use crate::engine::start::Starter;
use crate::programme::{Observation, Protocol, RoundList, SampleRequest};
use crate::streams::Stream;
use std::ops::Range;

impl<O: Observer> Simulation<'_, O> {
    /// Handles every round and every event in `times`. `result_stream` decides who refuses, and
    /// the results.
    pub(super) fn run_with_rounds(
        &mut self,
        protocol: &Protocol,
        times: Range<f64>,
        starter: &Starter,
        result_stream: &mut Stream,
    ) -> Result<()> {
        let rounds = &protocol.rounds;
        for round in rounds.first_from(times.start)..rounds.first_from(times.end) {
            let time = rounds.time(round);
            // Rounding must not put the first round of a window before it.
            let time = if self.has_stays() { time.max(0.0) } else { time };
            // Moves, results and releases that are due at the very time of a round come before it.
            self.run_with_moves(time.next_up(), starter)?;
            self.now = time;
            self.take_samples(round, result_stream)?;
            self.end_round();
        }
        self.run_with_moves(times.end, starter)
    }

    /// Each step has a short loop of its own, so that the waits for people's memory overlap.
    fn take_samples(&mut self, round: i64, result_stream: &mut Stream) -> Result<()> {
        let Some(service) = &mut self.service else { return Ok(()) };
        let list = service.request_samples(self.now, round)?;
        self.credit_first_chances(&list, round);

        let mut samples = list.samples;
        if self.world.has_refusals {
            samples.retain(|&request| self.ask_for_sample(request, result_stream));
        }
        for &SampleRequest { person, assay, .. } in &samples {
            let is_result_delayed = self.setup.truth.assay(assay).delay > 0.0;
            self.tell_service(Observation::Sample { person, assay, is_result_delayed });
        }
        let mut findings = self.test_samples(samples, result_stream);
        for &Finding { request, tests, .. } in &findings {
            let kind =
                EventKind::Listed { origin: origin(request), wait: self.wait(request), tests };
            self.tell_observer(request.person.place(), kind);
        }

        if self.follows_rules() {
            // Records have no order among the results of one instant, so a replay uses this one. A
            // positive comes last, so that no negative undoes it.
            findings.sort_by_key(|it| (it.request.person.place(), it.positive, it.request.assay));
        }
        let first_new = self.pending_results.len();
        for Finding { request, positive, delay, .. } in findings {
            self.send_result_after(delay, request.person.place(), origin(request), positive);
        }
        self.order_pending_results(first_new);
        Ok(())
    }

    /// Tells the observer of each rule's sample for which this is the first open round.
    fn credit_first_chances(&mut self, list: &RoundList, round: i64) {
        let Some(protocol) = self.setup.programme.protocol() else { return };
        if !protocol.follows_rules || !protocol.rounds.is_open(round) {
            return;
        }
        for (requests, effect) in
            [(&list.samples, Effect::OnTime), (&list.left_waiting, Effect::PutOff)]
        {
            for due in requests.iter().filter_map(|request| request.due) {
                if due.first_round == round {
                    self.observer.credit(self.now, Some(due.rule), effect);
                }
            }
        }
    }

    /// Returns whether the person gives it. The service and the observer hear of a refusal.
    fn ask_for_sample(&mut self, request: SampleRequest, stream: &mut Stream) -> bool {
        let SampleRequest { person, assay, .. } = request;
        let uptake = self.person(person.place()).uptake;
        let is_given = uptake == 1.0 || self.draw_for_sample(person.place(), stream) < uptake;
        if !is_given {
            let kind = EventKind::Refusal { origin: origin(request), wait: self.wait(request) };
            self.tell_observer(person.place(), kind);
            self.tell_service(Observation::Refusal { person, assay });
        }
        is_given
    }

    /// For a sample or a refusal, which alone changes no label.
    #[inline(always)]
    fn tell_service(&mut self, observation: Observation) {
        if let Some(service) = &mut self.service {
            let actions = service.observe(self.now, observation);
            debug_assert!(actions.is_empty(), "a label changed with no result");
        }
    }

    /// How long a sample has been due.
    fn wait(&self, request: SampleRequest) -> f64 {
        request.due.map_or(0.0, |due| self.now - due.time)
    }

    fn end_round(&mut self) {
        let Some(service) = &mut self.service else { return };
        let actions = service.observe(self.now, Observation::RoundEnd);
        self.relabel(actions);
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

fn origin(request: SampleRequest) -> Origin {
    Origin { assay: request.assay, rule: request.rule() }
}
