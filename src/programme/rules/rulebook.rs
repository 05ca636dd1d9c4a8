//! The rules at work: from observations to isolations, quarantines, releases and due samples.

use super::agenda::{Agenda, Course, Target};
use super::cases::{Case, RecentCases};
use super::rule_set::numbered;
use super::streaks::{ReleaseProgress, Streaks};
use super::subjects::{Standing, Subjects};
use super::waiting::WaitingSamples;
use crate::model::{AssayId, Model, Occasion, PersonId, Place, Reach, Rounds, Rule, RuleId};
use crate::programme::messages::{Action, Observation, SampleRequest, TestResult};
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

/// Something that has just happened to a person, and may trigger rules.
#[derive(Clone, Copy)]
struct Cause {
    occasion: Occasion,
    /// That of a positive result.
    assay: Option<AssayId>,
}

impl Cause {
    fn of(occasion: Occasion) -> Self {
        Self { occasion, assay: None }
    }

    fn triggers(self, rule: &Rule) -> bool {
        let wanted_assay = rule.trigger.as_ref().and_then(|trigger| trigger.of);
        let is_other_assay = wanted_assay.zip(self.assay).is_some_and(|(of, assay)| of != assay);
        rule.is_on(self.occasion) && !is_other_assay
    }
}

/// Observations.
impl<'a> Rulebook<'a> {
    /// At `start` everyone is there, and free.
    pub fn new(rules: &'a [Rule], model: &'a Model, rounds: &'a Rounds, start: f64) -> Self {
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
            subjects: Subjects::new(model),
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
                self.subjects[person.place()].is_present = true;
                self.trigger(now, person.place(), Cause::of(Occasion::Arrival));
            }
            Observation::Discharge { person, .. } => {
                self.subjects[person.place()].is_present = false;
            }
            Observation::FirstGroup { person, group } => {
                self.subjects.move_to(person.place(), group)
            }
            Observation::Transfer { person, group } => self.on_transfer(now, person.place(), group),
            Observation::Report { person } => {
                self.isolate(person.place());
                self.trigger(now, person.place(), Cause::of(Occasion::Symptoms));
            }
            Observation::Sample { person, assay, .. } => {
                for rule in self.end_waits(now, person.place(), assay) {
                    if self.rules[rule].release_after.is_some() {
                        self.streaks[rule].expect(person.place(), now);
                    }
                }
            }
            Observation::Refusal { person, assay } => {
                self.end_waits(now, person.place(), assay);
            }
            Observation::Result(result) => self.on_result(now, result),
            Observation::Wake { person } => self.release(person.place(), None),
            Observation::FirstSeen { .. } | Observation::RoundEnd => {}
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

    fn on_result(&mut self, now: f64, TestResult { person, assay, sampled, positive }: TestResult) {
        let place = person.place();
        if self.subjects[place].person != person {
            return;
        }

        for (id, rule) in numbered(self.rules).filter(|(_, rule)| rule.assay() == Some(assay)) {
            let Some(needed) = rule.release_after else { continue };
            let negatives = self.streaks[usize::from(id)].count(place, sampled, positive);
            if negatives.is_some_and(|negatives| negatives >= needed)
                && self.can_release(rule, place)
            {
                self.release(place, Some(id));
            }
        }

        if positive {
            self.subjects[place].last_positive = now;
            self.isolate(place);
            self.trigger(now, place, Cause { occasion: Occasion::Positive, assay: Some(assay) });
        }
    }
}

/// Triggers.
impl Rulebook<'_> {
    fn trigger(&mut self, now: f64, place: Place, cause: Cause) {
        for (id, rule) in numbered(self.rules).filter(|(_, rule)| cause.triggers(rule)) {
            let subject = &mut self.subjects[place];
            if cause.occasion.isolates() && !subject.triggered.insert(id) {
                continue;
            }
            let case = Case { rule: id, group: subject.group(), time: now };
            let threshold = rule.trigger.as_ref().and_then(|trigger| trigger.threshold);
            if threshold.is_none_or(|threshold| self.recent_cases.add(case, threshold, self.rounds))
            {
                self.fire(now, id, place);
            }
        }
    }

    fn fire(&mut self, now: f64, id: RuleId, source: Place) {
        let rule = &self.rules[usize::from(id)];
        for target in self.targets(rule, source) {
            if let Some(sampling) = &rule.sampling {
                self.agenda.add(Course { rule: id, target }, &sampling.times, now);
            }
            let Some(length) = rule.quarantine else { continue };
            let until = self.rounds.snap(now + length).max(now);
            for place in self.people_reached(rule, target) {
                self.streaks[usize::from(id)].forget(place);
                self.quarantine(place, until, id);
            }
        }
    }

    fn targets(&self, rule: &Rule, source: Place) -> Vec<Target> {
        let person = |place: Place| Target::Person { place, term: self.subjects[place].term(rule) };
        match rule.reach {
            Reach::Person => vec![person(source)],
            Reach::Contacts => {
                self.model.contacts_of(source).map(|(contact, _)| person(contact)).collect()
            }
            Reach::Group => vec![Target::Group(self.subjects[source].group())],
            Reach::Everyone => vec![Target::Everyone],
        }
    }

    /// Those of a target who are there now, in the rule's groups.
    fn people_reached(&self, rule: &Rule, target: Target) -> Vec<Place> {
        let mut places = match target {
            Target::Person { place, .. } => vec![place],
            Target::Group(group) => self.subjects.members_of(group).collect(),
            Target::Everyone => (0..self.subjects.count()).collect(),
        };
        places.retain(|&place| {
            let subject = &self.subjects[place];
            subject.is_present && rule.covers(subject.group())
        });
        places
    }
}

/// Labels.
impl Rulebook<'_> {
    /// It ends any quarantine, and never lengthens an isolation.
    fn isolate(&mut self, place: Place) {
        let subject = &mut self.subjects[place];
        if !subject.is_isolated() {
            subject.standing = Standing::Isolated;
            let wake_after = self.model.isolation.length;
            self.actions.push(Action::Isolate { person: subject.person, wake_after });
        }
    }

    fn quarantine(&mut self, place: Place, until: f64, rule: RuleId) {
        let subject = &mut self.subjects[place];
        let is_new = match subject.standing {
            Standing::Free => true,
            Standing::Quarantined { until: earlier_end, .. } if earlier_end < until => false,
            Standing::Quarantined { .. } | Standing::Isolated => return,
        };
        subject.standing = Standing::Quarantined { until, rule };
        self.actions.push(Action::Quarantine { person: subject.person, until, rule, is_new });
    }

    /// `by` is the rule whose results release them, or `None` if their time is up.
    fn release(&mut self, place: Place, by: Option<RuleId>) {
        let subject = &mut self.subjects[place];
        match subject.standing {
            Standing::Free => return,
            Standing::Quarantined { .. } => subject.standing = Standing::Free,
            Standing::Isolated => {
                subject.end_isolation();
                for rule in (0..self.rules.len()).filter(|&rule| self.rules[rule].ends_isolation())
                {
                    self.waiting[rule].remove(place);
                    self.streaks[rule].forget(place);
                }
            }
        }
        self.actions.push(Action::Release { person: subject.person, rule: by });
    }
}

/// Samples.
impl Rulebook<'_> {
    /// Lets samples fall due up to `now`, and drops those that this round must not take.
    pub fn begin_round(&mut self, now: f64, round: i64) {
        self.fall_due_before(now.next_up());
        for (rule, waiting) in self.rules.iter().zip(&mut self.waiting) {
            waiting.retain(|place| {
                let subject = &self.subjects[place];
                subject.is_present && (!subject.is_isolated() || rule.ends_isolation())
            });
            if self.rounds.is_open(round) {
                waiting.offer(round);
            }
        }
    }

    /// Every sample that is waiting: by the rules' order, by the time due, and by place. A person
    /// may be waiting for the same assay under several rules.
    pub fn waiting_samples(&self, round: i64) -> Vec<SampleRequest> {
        let mut samples = Vec::new();
        for ((id, rule), waiting) in numbered(self.rules).zip(&self.waiting) {
            let Some(assay) = rule.assay() else { continue };
            for (place, due) in waiting.in_order(id, round) {
                let person = self.subjects[place].person;
                samples.push(SampleRequest { person, assay, due: Some(due) });
            }
        }
        samples
    }

    /// A sample, or its refusal, serves every rule for which the person is waiting with that assay.
    /// Returns the indices of those rules.
    fn end_waits(&mut self, now: f64, place: Place, assay: AssayId) -> Vec<usize> {
        self.fall_due_before(now.next_up());
        let with_assay =
            (0..self.rules.len()).filter(|&rule| self.rules[rule].assay() == Some(assay));
        with_assay.filter(|&rule| self.waiting[rule].remove(place)).collect()
    }

    #[inline]
    fn fall_due_before(&mut self, limit: f64) {
        while let Some(appointment) = self.agenda.pop_before(limit) {
            if self.has_lapsed(appointment.course) {
                self.agenda.cancel(appointment);
            } else {
                self.fall_due(appointment.time, appointment.course);
                self.agenda.book_next(appointment);
            }
        }
    }

    fn has_lapsed(&self, Course { rule, target }: Course) -> bool {
        let Target::Person { place, term } = target else { return false };
        term != self.subjects[place].term(&self.rules[usize::from(rule)])
    }

    fn fall_due(&mut self, time: f64, Course { rule: id, target }: Course) {
        let rule = &self.rules[usize::from(id)];
        let Some(sampling) = &rule.sampling else { return };
        for place in self.people_reached(rule, target) {
            let exempt_until = self.subjects[place].last_positive + sampling.exempt;
            if !self.rounds.is_after(exempt_until, time) {
                self.waiting[usize::from(id)].add(place, time);
            }
        }
    }
}
