//! What changes a label: results, reports of symptoms, and the end of a timed isolation.

use super::agent::{Status, Timer};
use super::observer::{EventKind, Observer};
use super::sampling::Eventful;
use super::simulation::Simulation;
use crate::engine::draw;
use crate::model::State;

/// A result on its way.
#[derive(Clone, Copy)]
pub(super) struct Pending {
    pub due: f64,
    sampled: f64,
    pub who: u32,
    occupant: u16,
    positive: bool,
}

impl<O: Observer> Simulation<'_, O> {
    #[inline(always)]
    pub fn send_result(&mut self, who: usize, positive: bool) {
        let (tests, occupant) = (self.setup.truth.default_assay(), self.occupants[who]);
        let mut result =
            Pending { due: self.now, sampled: self.now, who: who as u32, occupant, positive };
        if tests.delay == 0.0 {
            return self.deliver(result);
        }
        result.due =
            self.on_round(self.now + (tests.delay - self.engine.sampling.head_start).max(0.0));
        self.pending.push_back(result);
    }

    pub fn deliver(&mut self, Pending { who, sampled, positive, occupant, .. }: Pending) {
        let who = who as usize;
        if occupant == self.occupants[who] {
            let stays_isolated =
                self.statuses[who].state.labelled() && self.setup.truth.isolation.length.is_some();
            let labelled = match &mut self.service {
                Some(service) => service.result(who, self.now, sampled, positive),
                None => positive || stays_isolated,
            };
            self.set_label(who, labelled, EventKind::Result { positive, sampled });
        }
    }

    pub fn report(&mut self, who: usize) {
        self.agents[who].last_result = self.engine.sampling.eventful == Eventful::Changes;
        self.service.iter_mut().for_each(|service| service.report(who, self.now));
        self.set_label(who, true, EventKind::Report);
    }

    pub fn release(&mut self, who: usize) {
        self.service.iter_mut().for_each(|service| service.release(who, self.now));
        self.set_label(who, false, EventKind::Release);
    }

    #[inline(always)]
    pub fn set_label(&mut self, who: usize, labelled: bool, happening: EventKind) {
        let status = self.statuses[who];
        if status.state.labelled() == labelled {
            return self.tell(who, happening);
        }
        self.change(
            who,
            Status::new(status.stage(), State::new(status.state.infected(), labelled)),
            happening,
        );
        if labelled {
            let length = self.setup.truth.isolation.length;
            let stay = length.map(|length| {
                length * self.engine.isolation.fresh(&mut self.agents[who].testing, 1.0)
            });
            self.agents[who].timers[Timer::LabelChange as usize] =
                stay.map_or(f64::INFINITY, |stay| self.on_round(self.now + stay));
        }
    }

    /// Only someone labelled healthy reports, and only if their label may change.
    #[inline(always)]
    pub fn plan_report(&mut self, who: usize) {
        if !self.statuses[who].state.labelled() {
            let rate = if self.schedule(who).fixed_label.is_none() {
                self.stage(who).reporting_rate
            } else {
                0.0
            };
            let wait = draw::wait(&mut self.agents[who].testing, rate);
            self.set_timer(who, Timer::LabelChange, wait);
        }
    }

    /// Takes up the label that a replication starts with.
    pub fn begin_label(&mut self, who: usize) {
        match (self.statuses[who].state.labelled(), self.setup.truth.isolation.length) {
            (false, _) => self.plan_report(who),
            (true, None) => self.agents[who].last_result = true,
            (true, Some(length)) => {
                let spell = self.engine.isolation.under_way(&mut self.agents[who].testing, 1.0);
                self.set_timer(who, Timer::LabelChange, length * spell.remaining);
            }
        }
    }
}
