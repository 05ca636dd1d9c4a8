//! Carries out what a service's written rules decide.
//!
//! Under rules, someone who is labelled infected may still report symptoms. So the one timer for
//! both is set to the earlier of their next report and the end of their label.

use super::Simulation;
use super::agent::Timer;
use crate::engine::draw;
use crate::engine::queue::observer::{Effect, EventKind, Observer};
use crate::programme::Action;

impl<O: Observer> Simulation<'_, O> {
    #[inline(always)]
    pub(super) fn follows_rules(&self) -> bool {
        !self.label_ends.is_empty()
    }

    /// Carries out the answer to something that happened to `who`. The observer hears of that as
    /// one event of this `kind`, with any isolation or release that it brings, and then of each
    /// quarantine.
    #[inline(never)]
    pub(super) fn follow_rules(&mut self, who: usize, actions: &[Action], kind: EventKind) {
        match actions.first() {
            Some(Action::Isolate { wake_after, .. }) => {
                if let EventKind::Result { origin, .. } = kind {
                    self.observer.credit(self.now, origin.rule, Effect::Isolation);
                }
                self.label_ends[who] = self.draw_isolation_end(who, *wake_after);
                self.change_status(who, self.statuses[who].with_label(true), kind);
            }
            Some(&Action::Release { rule, .. }) => {
                if rule.is_some() {
                    self.observer.credit(self.now, rule, Effect::Release);
                }
                self.label_ends[who] = f64::INFINITY;
                self.change_status(who, self.statuses[who].with_label(false), kind);
            }
            Some(Action::Quarantine { .. }) | None => {
                self.tell_observer(who, kind);
                if matches!(kind, EventKind::Report) {
                    self.plan_report_under_rules(who);
                }
            }
        }
        self.begin_quarantines(actions);
    }

    pub(super) fn begin_quarantines(&mut self, actions: &[Action]) {
        for &action in actions {
            let Action::Quarantine { person, until, rule, is_new } = action else { continue };
            if is_new {
                self.observer.credit(self.now, Some(rule), Effect::Quarantine);
            }
            let who = person.place();
            self.label_ends[who] = until;
            let status = self.statuses[who].with_label(true);
            self.change_status(who, status, EventKind::Quarantine { rule });
        }
    }

    /// A report that the service would ignore is not drawn.
    #[inline(never)]
    pub(super) fn plan_report_under_rules(&mut self, who: usize) {
        let is_heeded = self.service.as_ref().is_some_and(|service| service.heeds_report(who));
        let rate = if is_heeded { self.reporting_rate(who) } else { 0.0 };
        let report = self.now + draw::wait(&mut self.agents[who].testing_stream, rate);
        self.set_timer(who, Timer::LabelChange, report.min(self.label_ends[who]));
    }
}
