//! The rules at work: from observations to isolations, quarantines, releases and due samples.

mod labels;
mod samples;
mod triggers;

use super::agenda::Agenda;
use super::cases::RecentCases;
use super::cause::Cause;
use super::rule_set::numbered;
use super::streaks::{ReleaseProgress, Streaks};
use super::subjects::{Standing, Subjects};
use super::waiting::WaitingSamples;
use crate::model::{
    AssayId, Model, Occasion, PersonId, Place, Rounds, Rule, RuleId, Sampling, Whereabouts,
};
use crate::programme::messages::{Action, Observation, TestResult};
use std::collections::BTreeSet;

pub(in crate::programme) struct Rulebook<'a> {
    rules: &'a [Rule],
    model: &'a Model,
    rounds: &'a Rounds,
    subjects: Subjects,
    agenda: Agenda<'a>,
    recent_cases: RecentCases,
    /// By rule.
    waiting: Vec<WaitingSamples>,
    /// By rule.
    streaks: Vec<Streaks>,
    /// The answer to the observation in hand.
    actions: Vec<Action>,
}

impl<'a> Rulebook<'a> {
    /// At `start` everyone is free, and has these `whereabouts`.
    pub fn new(
        rules: &'a [Rule],
        model: &'a Model,
        rounds: &'a Rounds,
        whereabouts: &[Whereabouts],
        start: f64,
    ) -> Self {
        let mut agenda = Agenda::new(rounds);
        for (id, rule) in numbered(rules).filter(|(_, rule)| rule.trigger.is_none()) {
            if let Some(sampling) = &rule.sampling {
                agenda.add_routine(id, &sampling.times, start);
            }
        }
        Self {
            rules,
            model,
            rounds,
            subjects: Subjects::new(whereabouts, model.group_count()),
            agenda,
            recent_cases: RecentCases::default(),
            waiting: rules.iter().map(|_| WaitingSamples::default()).collect(),
            streaks: rules.iter().map(|_| Streaks::default()).collect(),
            actions: Vec::new(),
        }
    }

    pub fn standing(&self, place: Place) -> Standing {
        self.subjects[place].standing
    }

    /// For each place, its progress under every rule whose results may yet release it.
    pub fn releases_under_way(&self) -> Vec<Vec<ReleaseProgress>> {
        let mut by_place = vec![Vec::new(); self.subjects.count()];
        for (id, rule) in numbered(self.rules) {
            let Some(needed) = rule.release_after else { continue };
            let streaks = &self.streaks[usize::from(id)];
            let courses = self
                .agenda
                .courses()
                .filter(|course| course.rule == id && !self.has_lapsed(*course));
            let tested: BTreeSet<_> = courses
                .flat_map(|course| self.people_reached(rule, course.target))
                .chain(self.waiting[usize::from(id)].places())
                .chain(streaks.awaited_places())
                .collect();
            for place in tested.into_iter().filter(|&place| self.can_release(rule, place)) {
                let negatives = streaks.negatives(place);
                by_place[place].push(ReleaseProgress { rule: id, negatives, needed });
            }
        }
        by_place
    }

    /// Whether a person is in the kind of confinement that a rule with `release_after` ends.
    fn can_release(&self, rule: &Rule, place: Place) -> bool {
        match self.standing(place) {
            Standing::Free => false,
            Standing::Isolated => rule.ends_isolation(),
            Standing::Quarantined { .. } => !rule.ends_isolation(),
        }
    }

    /// Whether a report of symptoms would isolate this person, or trigger any rule.
    pub fn heeds_report(&self, place: Place) -> bool {
        let subject = &self.subjects[place];
        let would_fire = |(id, rule): (RuleId, &Rule)| {
            rule.is_on(Occasion::Symptoms) && !subject.triggered.contains(id)
        };
        !subject.is_isolated() || numbered(self.rules).any(would_fire)
    }

    /// Takes in something that happens at `now`, and returns what must be done about it. A change
    /// for the person whom it concerns comes first.
    pub fn observe(&mut self, now: f64, observation: Observation) -> Vec<Action> {
        // At one instant, samples fall due after all else has happened, but before any is taken.
        self.fall_due_before(now);
        match observation {
            Observation::Newcomer { person } => self.on_newcomer(now, person),
            Observation::Admission { person } => {
                self.subjects.arrive(person.place());
                self.trigger(now, person.place(), Cause::of(Occasion::Arrival));
            }
            Observation::Discharge { person, .. } => self.subjects.leave(person.place()),
            Observation::FirstGroup { person, group } => {
                self.subjects.move_to(person.place(), group)
            }
            Observation::Transfer { person, group } => self.on_transfer(now, person.place(), group),
            Observation::Report { person } => {
                self.isolate(person.place());
                self.trigger(now, person.place(), Cause::of(Occasion::Symptoms));
            }
            Observation::Sample { person, assay, .. } => {
                let rules = self.end_waits(now, person.place(), |rule| rule.assay() == Some(assay));
                self.expect_result(&rules, person.place(), now);
            }
            Observation::SpareSample { person, assay, sampled, result } => {
                self.on_spare_sample(now, person.place(), assay, sampled, result);
            }
            Observation::Refusal { person, assay } => {
                self.end_waits(now, person.place(), |rule| rule.assay() == Some(assay));
            }
            Observation::Result(result) => self.on_result(now, result),
            Observation::Wake { person } => self.release(person.place(), None),
            Observation::FirstSeen { .. }
            | Observation::Isolation { .. }
            | Observation::RoundEnd => {}
        }
        std::mem::take(&mut self.actions)
    }

    fn on_newcomer(&mut self, now: f64, person: PersonId) {
        let place = person.place();
        self.subjects[place].replace_with(person);
        for (waiting, streaks) in self.waiting.iter_mut().zip(&mut self.streaks) {
            waiting.remove(place);
            streaks.forget(place);
        }
        self.trigger(now, place, Cause::of(Occasion::Arrival));
    }

    /// For someone who is away, it only says where they will arrive.
    fn on_transfer(&mut self, now: f64, place: Place, group: usize) {
        if group != self.subjects[place].group() {
            self.subjects.move_to(place, group);
            if self.subjects[place].is_present {
                self.trigger(now, place, Cause::of(Occasion::Transfer));
            }
        }
    }

    fn on_result(&mut self, now: f64, result: TestResult) {
        let TestResult { person, assay, positive, .. } = result;
        let place = person.place();
        if self.subjects[place].person != person {
            return;
        }

        self.count_towards_release(result);
        if positive {
            self.subjects[place].last_positive = now;
            self.isolate(place);
            self.trigger(now, place, Cause::positive(assay));
        }
    }

    fn on_spare_sample(
        &mut self,
        now: f64,
        place: Place,
        assay: AssayId,
        sampled: f64,
        result: Option<bool>,
    ) {
        // A positive sample cannot stand for the one that its own result calls for.
        let calls_for_another = |rule: &Rule| {
            let is_due_by_now = |sampling: &Sampling| sampling.times.first() <= now - sampled;
            result == Some(true)
                && rule.is_on_positive_by(assay)
                && rule.sampling.as_ref().is_some_and(is_due_by_now)
        };
        let is_met = |rule: &Rule| rule.assay() == Some(assay) && !calls_for_another(rule);
        let rules = self.end_waits(now, place, is_met);
        self.expect_result(&rules, place, sampled);
        if let Some(positive) = result {
            let person = self.subjects[place].person;
            self.count_towards_release(TestResult { person, assay, sampled, positive });
        }
    }
}
