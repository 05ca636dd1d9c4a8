//! One replication of people who can infect each other: take the earliest event, handle it, repeat.
//!
//! Each person has a timer for each [`Timer`], and the queue holds the earliest of them. A handler
//! changes a status, sets the timers that depend on it, and tells the [`Observer`]. The handlers of
//! the illness are here, and the others in `sampling`, `labels`, `meetings` and `rounds`.
//!
//! At the same instant, isolations end and results arrive first. Then people act in their order in
//! the population, each in the order of [`Timer`]. An event exactly at the horizon is not measured.

use super::QueueEngine;
use super::agent::{Agent, Status, Timer};
use super::event_queue::{EventQueue, NextEvent};
use super::labels::Pending;
use super::observer::{Event, EventKind, Observer};
use super::sampling::Uneventful;
use crate::engine::start::Starter;
use crate::engine::{Setup, draw};
use crate::model::{FIRST_STAGE, HEALTHY, Person, Schedule, Stage, State};
use crate::programme::Service;
use crate::streams::Purpose;
use std::collections::VecDeque;
use std::ops::Range;

const EVENTS_PER_CHECK: u64 = 1 << 12;

/// `who` is always an index into `ids`, `agents` and `statuses`, which serve cluster after cluster.
pub(super) struct Simulation<'a, O> {
    pub engine: &'a QueueEngine<'a>,
    pub setup: Setup<'a>,
    /// The position of the first of these people in the layout.
    pub first: usize,
    pub ids: &'a [u32],
    /// For each, someone with the same rates and schedule. Reading those keeps a crowd's in the cache.
    pub alike: &'a [u32],
    pub agents: Vec<Agent>,
    /// Kept apart from `agents`, as contacts read nothing else.
    pub statuses: Vec<Status>,
    /// Counts the people who have had each place, to tell whose a result is.
    pub occupants: Vec<u16>,
    /// Empty unless the observer hears every test.
    pub uneventful: Vec<Uneventful>,
    pub queue: EventQueue,
    /// Results under way. Every one takes the same time, so they arrive in order.
    pub pending: VecDeque<Pending>,
    /// What the health service knows, under a list policy.
    pub service: Option<Service<'a>>,
    pub now: f64,
    pub observer: O,
}

impl<'a, O: Observer> Simulation<'a, O> {
    /// Runs one replication of a cluster, or of everybody.
    pub fn run(&mut self, positions: Range<usize>, starter: &Starter) {
        self.begin(positions, starter);
        let mut assays =
            self.setup.programme.protocol().map(|_| starter.stream(Purpose::ListedTests, 0));
        self.run_rounds(self.now, 0.0, &mut assays);
        self.observer.open(&self.statuses);
        self.run_rounds(0.0, self.setup.horizon, &mut assays);
        self.now = self.setup.horizon;
        (0..self.ids.len()).for_each(|who| self.count_skipped_samples(who));
        self.observer.close(&self.statuses);
    }

    /// Handles everything that happens before `end`.
    pub fn run_until(&mut self, end: f64) {
        for handled in 0_u64.. {
            if handled % EVENTS_PER_CHECK == 0 && self.setup.monitor.is_cancelled() {
                return;
            }
            self.look_ahead();
            let NextEvent { time, who } = self.queue.peek();
            let is_first = |due: f64| {
                due < time || due == time && self.agents[who].event_at(time) != Timer::LabelChange
            };
            if let Some(result) =
                self.pending.pop_front_if(|next| next.due < end && is_first(next.due))
            {
                self.look_ahead_of_results();
                self.now = result.due;
                let before = self.statuses[result.who as usize].state;
                self.deliver(result);
                if self.statuses[result.who as usize].state != before {
                    self.reschedule(result.who as usize);
                }
            } else if time < end {
                self.now = time;
                self.handle(who, self.agents[who].event_at(time));
                self.reschedule(who);
            } else {
                return;
            }
        }
    }

    #[inline(always)]
    fn handle(&mut self, who: usize, event: Timer) {
        match event {
            Timer::SpellEnd if self.agents[who].leaves => self.replace(who),
            Timer::SpellEnd if self.statuses[who].stage() == HEALTHY => self.infect(who, None),
            Timer::SpellEnd => self.progress(who),
            Timer::LabelChange if self.statuses[who].state.labelled() => self.release(who),
            Timer::LabelChange => self.report(who),
            Timer::Sample => self.sample(who),
            Timer::Meeting => self.meet(who),
            Timer::UneventfulSample => self.uneventful_sample(who),
        }
    }

    /// `source` is the contact who passed it on, or `None` from outside.
    pub fn infect(&mut self, who: usize, source: Option<usize>) {
        let source = source.map(|source| self.ids[source]);
        self.enter(
            who,
            FIRST_STAGE,
            self.statuses[who].state.labelled(),
            EventKind::Infection { source },
        );
    }

    /// A stage ends by itself.
    fn progress(&mut self, who: usize) {
        let ending = self.stage(who);
        let next = draw::choice(&mut self.agents[who].illness, &ending.next);
        let recovers = ending.infected && !self.setup.truth.illness.stages[next].infected;
        let happening = if recovers { EventKind::Recovery } else { EventKind::Stage };
        self.enter(who, next, self.statuses[who].state.labelled(), happening);
    }

    /// A newcomer takes the place.
    fn replace(&mut self, who: usize) {
        let labelled = match &mut self.service {
            Some(service) => service.arrival(who, self.now),
            None => self.schedule(who).starts_labelled(),
        };
        let share = self.person(who).arriving_infected;
        let agent = &mut self.agents[who];
        agent.last_result = labelled;
        // The leaver's report or release must not befall the newcomer.
        agent.timers[Timer::LabelChange as usize] = f64::INFINITY;
        self.occupants[who] = self.occupants[who].wrapping_add(1);
        let stage = if draw::uniform(&mut agent.illness) < share { FIRST_STAGE } else { HEALTHY };
        self.enter(who, stage, labelled, EventKind::Arrival);
    }

    #[inline(always)]
    fn enter(&mut self, who: usize, stage: usize, labelled: bool, happening: EventKind) {
        let entered = &self.setup.truth.illness.stages[stage];
        self.change(who, Status::new(stage, State::new(entered.infected, labelled)), happening);
        let rate = entered.leaving_rate(self.person(who));
        let stay = self.engine.spells[stage].fresh(&mut self.agents[who].illness, rate);
        self.plan_spell_end(who, stay);
    }

    /// The person may leave before the spell is over. That has no memory, so is drawn afresh.
    #[inline(always)]
    fn plan_spell_end(&mut self, who: usize, stay: f64) {
        let turnover = self.person(who).turnover_rate;
        let departure = draw::wait(&mut self.agents[who].illness, turnover);
        self.agents[who].leaves = departure < stay;
        self.set_timer(who, Timer::SpellEnd, if departure < stay { departure } else { stay });
    }

    /// Gives a person a new stage or label, and sets the timers whose rates depend on those.
    #[inline(always)]
    pub fn change(&mut self, who: usize, status: Status, happening: EventKind) {
        self.count_skipped_samples(who);
        let before = std::mem::replace(&mut self.statuses[who], status).state;
        self.observer.see(Event { time: self.now, who, happening, before, status });
        self.plan_sample(who);
        self.plan_report(who);
        self.plan_meeting(who);
        if self.agents[who].watched && status.stage() == HEALTHY {
            self.alert_watchers(who);
        }
    }

    /// Tells the observer of something that changes no status.
    #[inline(always)]
    pub fn tell(&mut self, who: usize, happening: EventKind) {
        let status = self.statuses[who];
        self.observer.see(Event { time: self.now, who, happening, before: status.state, status });
    }

    #[inline(always)]
    pub fn set_timer(&mut self, who: usize, event: Timer, wait: f64) {
        self.agents[who].timers[event as usize] = self.now + wait;
    }

    /// Tells the queue that a person's timers have changed.
    #[inline(always)]
    pub fn reschedule(&mut self, who: usize) {
        self.queue.schedule(who, Self::next_time(&self.agents, &self.uneventful, who));
    }

    #[inline(always)]
    fn next_time(agents: &[Agent], uneventful: &[Uneventful], who: usize) -> f64 {
        let time = agents[who].next_time();
        if O::HEARS_EVERY_TEST { time.min(uneventful[who].time) } else { time }
    }

    #[inline]
    pub fn schedule(&self, who: usize) -> &'a Schedule {
        self.setup.programme.schedule(self.alike[who] as usize)
    }

    #[inline]
    pub fn person(&self, who: usize) -> &'a Person {
        &self.setup.truth.people[self.alike[who] as usize]
    }

    #[inline]
    pub fn stage(&self, who: usize) -> &'a Stage {
        &self.setup.truth.illness.stages[self.statuses[who].stage()]
    }

    pub fn new(engine: &'a QueueEngine<'a>, observer: O) -> Self {
        let (agents, statuses, occupants, uneventful, queue, pending) = Default::default();
        Self {
            engine,
            setup: engine.setup,
            first: 0,
            ids: &[],
            alike: &[],
            agents,
            statuses,
            occupants,
            uneventful,
            queue,
            pending,
            service: None,
            now: 0.0,
            observer,
        }
    }

    fn begin(&mut self, positions: Range<usize>, starter: &Starter) {
        let ids = &self.engine.layout.people[positions.clone()];
        (self.first, self.ids, self.now) = (positions.start, ids, 0.0 - self.setup.warmup);
        self.alike = &self.engine.alike[positions.clone()];
        self.observer.begin(positions);
        self.agents.clear();
        self.agents.reserve(ids.len());
        self.statuses.clear();
        self.pending.clear();
        self.occupants.resize(ids.len(), 0);
        self.service = self.setup.programme.protocol().map(|lists| Service::new(lists, self.now));
        for (who, &id) in ids.iter().enumerate() {
            let [mut illness, mut testing] =
                [Purpose::Illness, Purpose::Testing].map(|purpose| starter.stream(purpose, id));
            let start =
                starter.person(id as usize, &self.engine.spells, &mut illness, &mut testing);
            if O::HEARS_EVERY_TEST {
                self.uneventful.push(Uneventful::new(starter.stream(Purpose::UneventfulTests, id)));
            }
            self.statuses.push(Status::new(start.stage, start.state));
            self.agents.push(Agent::new(illness, testing, self.now - start.since_sample));
            self.tell(who, EventKind::Start { since: self.now - start.age });
            self.plan_spell_end(who, start.spell_left);
            self.begin_label(who);
            self.plan_sample(who);
            self.plan_meeting(who);
        }
        self.queue
            .reset((0..ids.len()).map(|who| Self::next_time(&self.agents, &self.uneventful, who)));
    }
}
