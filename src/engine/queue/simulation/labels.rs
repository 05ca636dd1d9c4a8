//! What may change a label: a result, a report of symptoms, or the end of a timed isolation.
//!
//! The engine decides no label. It tells the programme of each of these, and does as it answers.

use super::Simulation;
use super::agent::Timer;
use crate::engine::draw;
use crate::engine::queue::eventful::EventfulResults;
use crate::engine::queue::observer::{EventKind, Observer};
use crate::programme::{Action, Observation};

impl<O: Observer> Simulation<'_, O> {
    pub(super) fn report_symptoms(&mut self, who: usize) {
        // They are about to be labelled infected, so a negative result would be a change.
        self.agents[who].last_result = self.world.eventful.results == EventfulResults::Changes;
        let person = self.occupant(who);
        self.inform_programme(who, Observation::Report { person }, EventKind::Report);
    }

    /// Whether a person's [`Timer::LabelChange`] has come for the end of their label, and not for
    /// a report.
    #[inline(always)]
    pub(super) fn label_runs_out(&self, who: usize) -> bool {
        if self.follows_rules() { self.label_ends[who] <= self.now } else { self.is_labelled(who) }
    }

    pub(super) fn end_timed_label(&mut self, who: usize) {
        let person = self.occupant(who);
        self.inform_programme(who, Observation::Wake { person }, EventKind::Release);
    }

    /// Tells the programme something about a person, and carries out its answer. The observer hears
    /// of it as one event of this `kind`, whether or not the label changes.
    #[inline(always)]
    pub(super) fn inform_programme(
        &mut self,
        who: usize,
        observation: Observation,
        kind: EventKind,
    ) {
        let was_labelled = self.is_labelled(who);
        if let Some(service) = &mut self.service {
            let actions = service.observe(self.now, observation);
            if self.follows_rules() {
                return self.follow_rules(who, &actions, kind);
            }
            if !actions.is_empty() {
                self.carry_out_all(&actions, kind);
            }
        } else if let Some(action) = self.world.label_rules.answer(observation, was_labelled)
            && !self.is_kept_isolated(who)
        {
            self.carry_out(action, kind);
        }
        if self.is_labelled(who) == was_labelled {
            self.tell_observer(who, kind);
        }
    }

    /// Whether they are in a ward that isolates everyone, which a result from before cannot undo.
    #[inline(always)]
    fn is_kept_isolated(&self, who: usize) -> bool {
        self.has_stays() && self.schedule(who).starts_labelled()
    }

    /// Carries out what a service decides by its beliefs, each as an event of its own.
    pub(super) fn relabel(&mut self, actions: Vec<Action>) {
        for action in actions {
            let kind =
                if action.labels_infected() { EventKind::Isolation } else { EventKind::Release };
            self.carry_out(action, kind);
        }
    }

    /// Not inlined, so that it does not lengthen the loop for a plan of rates.
    #[inline(never)]
    fn carry_out_all(&mut self, actions: &[Action], kind: EventKind) {
        for &action in actions {
            self.carry_out(action, kind);
        }
    }

    /// Isolates or releases someone. `kind` is the event that the observer hears of.
    #[inline(always)]
    pub(super) fn carry_out(&mut self, action: Action, kind: EventKind) {
        let who = action.person().place();
        self.change_status(who, self.statuses[who].with_label(action.labels_infected()), kind);

        if let Action::Isolate { wake_after, .. } = action {
            let end = self.draw_isolation_end(who, wake_after);
            self.set_timer(who, Timer::LabelChange, end);
        }
    }

    /// For an isolation that begins now. Infinite if it has no set length.
    #[inline(always)]
    pub(super) fn draw_isolation_end(&mut self, who: usize, mean_length: Option<f64>) -> f64 {
        let Some(mean_length) = mean_length.filter(|length| length.is_finite()) else {
            return f64::INFINITY;
        };
        let stream = &mut self.agents[who].testing_stream;
        let length = mean_length * self.world.isolation_spell.fresh(stream, 1.0);
        self.snap_to_round(self.now + length)
    }

    /// Without rules, only someone who is labelled healthy reports, and only if their label may
    /// change.
    #[inline(always)]
    pub(super) fn plan_report(&mut self, who: usize) {
        if self.follows_rules() {
            self.plan_report_under_rules(who);
        } else if !self.is_labelled(who) {
            let may_change = self.schedule(who).fixed_label.is_none();
            let rate = if may_change { self.reporting_rate(who) } else { 0.0 };
            let wait = draw::wait(&mut self.agents[who].testing_stream, rate);
            self.set_timer(who, Timer::LabelChange, self.now + wait);
        }
    }

    #[inline(always)]
    pub(super) fn reporting_rate(&self, who: usize) -> f64 {
        if self.is_away(who) { 0.0 } else { self.stage(who).reporting_rate }
    }

    /// Sets up what follows from the label that a person starts the replication with.
    pub(super) fn take_up_first_label(&mut self, who: usize) {
        if !self.is_labelled(who) {
            self.plan_report(who);
        } else if let Some(mean_length) = self.setup.truth.isolation.length {
            let stream = &mut self.agents[who].testing_stream;
            let spell = self.world.isolation_spell.under_way(stream, 1.0);
            self.set_timer(who, Timer::LabelChange, self.now + mean_length * spell.remaining);
        } else {
            self.agents[who].last_result = true;
        }
    }
}
