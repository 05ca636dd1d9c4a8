//! One replication of people who can affect each other: take the earliest event, handle it, repeat.
//!
//! Each person has a timer for each [`Timer`], and the queue holds the earliest of them. A handler
//! changes a status, sets the timers that depend on it, and tells the [`Observer`]. This file has
//! the loop, and the handlers are in `illness`, `meetings`, `mixing`, `sampling`, `results`,
//! `labels`, `rules`, `rounds` and `moves`.
//!
//! At one instant, the moves of any stays come first. Next isolations end and results arrive. Then
//! people act in their order in the population, and a round comes last. An event exactly at the
//! horizon is not measured.

mod agent;
mod illness;
mod labels;
mod laboratory;
mod look_ahead;
mod meetings;
mod mixing;
mod moves;
mod results;
mod rounds;
mod rules;
mod sampling;

use super::event_queue::{EventQueue, NextEvent};
use super::itinerary::PlannedMove;
use super::observer::{Event, EventKind, Observer};
use super::pools::Pools;
use super::status::Status;
use super::ward_pools::WardPools;
use super::world::World;
use crate::Result;
use crate::engine::Setup;
use crate::engine::start::Starter;
use crate::model::{HEALTHY, Person, PersonId, Schedule, Stage};
use crate::numeric::fast_min;
use crate::programme::Service;
use crate::streams::{Purpose, Stream};
use agent::{Agent, PendingResult, Timer, UneventfulTest};
use std::collections::VecDeque;
use std::ops::Range;

/// How often the loop asks whether the run is cancelled.
const EVENTS_PER_CHECK: u64 = 1 << 12;
const NOBODY: usize = usize::MAX;

/// It serves one cluster after another, to save allocations. Throughout, `who` is a place among the
/// people of the cluster in hand, and so an index into each of the lists here.
pub(super) struct Simulation<'a, O> {
    world: &'a World<'a>,
    setup: Setup<'a>,
    now: f64,

    /// The position in the layout of the cluster's first place.
    first_position: usize,
    /// Each one's place in the whole population.
    places: &'a [u32],
    /// See [`World::representatives`].
    representatives: &'a [u32],
    agents: Vec<Agent>,
    /// Kept apart from `agents`, as contacts read nothing else.
    statuses: Vec<Status>,
    /// How many people have had each place before its occupant.
    predecessors: Vec<u16>,
    /// When each one's isolation or quarantine ends by itself. Empty without rules.
    label_ends: Vec<f64>,
    /// Empty unless the observer hears every test.
    uneventful_tests: Vec<UneventfulTest>,

    /// The moves that are still to come. This and the next three are empty without stays.
    moves: &'a [PlannedMove],
    /// The ward that each one is in, or was last in.
    wards: Vec<u32>,
    /// Under a service, each one's own stream for refusals and results.
    sample_streams: Vec<Stream>,
    /// In place of `pools`.
    ward_pools: Option<WardPools<'a>>,

    queue: EventQueue,
    /// The person whose event is being handled, who is always put back in the queue after it.
    acting: usize,
    /// Anyone else whose timers have changed since the queue was last read.
    retimed: Vec<usize>,
    /// In the order of their arrival.
    pending_results: VecDeque<PendingResult>,
    /// How many of the first of those have had their memory fetched.
    prefetched_results: usize,

    /// `None` if no two of these people mix.
    pools: Option<Pools<'a>>,
    /// When the pools next infect someone. Infinite without any.
    next_mixing: f64,
    /// `None` under a plan of rates.
    service: Option<Service<'a>>,
    observer: O,
}

impl<'a, O: Observer> Simulation<'a, O> {
    pub fn new(world: &'a World<'a>, observer: O) -> Self {
        Self {
            world,
            setup: world.setup,
            now: 0.0,
            first_position: 0,
            places: &[],
            representatives: &[],
            agents: Vec::new(),
            statuses: Vec::new(),
            predecessors: Vec::new(),
            label_ends: Vec::new(),
            uneventful_tests: Vec::new(),
            moves: &[],
            wards: Vec::new(),
            sample_streams: Vec::new(),
            ward_pools: None,
            queue: EventQueue::default(),
            acting: NOBODY,
            retimed: Vec::new(),
            pending_results: VecDeque::new(),
            prefetched_results: 0,
            pools: None,
            next_mixing: f64::INFINITY,
            service: None,
            observer,
        }
    }

    pub fn observer(&mut self) -> &mut O {
        &mut self.observer
    }

    /// Runs one replication of the people at these positions: a cluster, or everybody.
    pub fn run(&mut self, positions: Range<usize>, starter: &Starter) -> Result<()> {
        self.begin(positions, starter);
        let horizon = self.setup.horizon;
        if let Some(protocol) = self.setup.programme.protocol() {
            let mut result_stream = starter.stream(Purpose::ListedTests, 0);
            self.run_with_rounds(protocol, self.now..0.0, starter, &mut result_stream)?;
            self.observer.end_warmup(&self.statuses);
            self.run_with_rounds(protocol, 0.0..horizon, starter, &mut result_stream)?;
        } else {
            self.run_until(0.0)?;
            self.observer.end_warmup(&self.statuses);
            self.run_with_moves(horizon, starter)?;
        }

        self.now = horizon;
        for who in 0..self.places.len() {
            self.count_skipped_samples(who);
        }
        self.observer.finish(&self.statuses);
        Ok(())
    }

    /// Handles every timer, result and infection by mixing that is due before `end`.
    fn run_until(&mut self, end: f64) -> Result<()> {
        for handled in 1_u64.. {
            if handled % EVENTS_PER_CHECK == 1 {
                self.setup.monitor.check()?;
            }
            while let Some(who) = self.retimed.pop() {
                self.requeue(who);
            }
            self.look_ahead();

            let next = self.queue.peek();
            let limit = fast_min(self.next_mixing, end);
            if let Some(pending) = self.pop_result_before(next, limit) {
                self.look_ahead_of_results();
                self.now = pending.due;
                self.deliver_result(pending);
            } else if next.time < limit {
                self.now = next.time;
                self.handle_timer(next.who);
            } else if self.next_mixing < end {
                self.now = self.next_mixing;
                self.infect_by_mixing();
            } else {
                break;
            }
        }
        Ok(())
    }

    /// The next result, if it comes before both the next timer and `end`.
    #[inline(always)]
    fn pop_result_before(&mut self, next: NextEvent, end: f64) -> Option<PendingResult> {
        let NextEvent { time, who } = next;
        self.pending_results.pop_front_if(|&mut PendingResult { due, .. }| {
            let wins_tie = || self.agents[who].timers.due_at(time) != Timer::LabelChange;
            due < end && (due < time || (due == time && wins_tie()))
        })
    }

    #[inline(always)]
    fn handle_timer(&mut self, who: usize) {
        self.acting = who;
        match self.agents[who].timers.due_at(self.now) {
            Timer::SpellEnd if self.agents[who].leaves_at_spell_end => self.replace_occupant(who),
            Timer::SpellEnd if self.statuses[who].stage() == HEALTHY => self.infect(who, None),
            Timer::SpellEnd => self.progress(who),
            Timer::LabelChange if self.label_runs_out(who) => self.end_timed_label(who),
            Timer::LabelChange => self.report_symptoms(who),
            Timer::Sample => self.take_eventful_sample(who),
            Timer::Meeting => self.meet(who),
            Timer::UneventfulSample => self.take_uneventful_sample(who),
        }
        self.acting = NOBODY;
        self.requeue(who);
    }

    /// Gives a person a new stage or label, and sets the timers whose rates depend on those.
    #[inline(always)]
    fn change_status(&mut self, who: usize, status: Status, kind: EventKind) {
        self.count_skipped_samples(who);
        let before = std::mem::replace(&mut self.statuses[who], status);
        self.observer.see(Event { time: self.now, who, kind, before, status });

        self.plan_sample(who);
        self.plan_report(who);
        self.plan_meeting(who);
        self.tell_pools(who, before, status);
        if self.agents[who].is_left_out && status.stage() == HEALTHY {
            self.rejoin_narrowed_timers(who);
        }
    }

    /// Tells the observer of something that changes no status.
    #[inline(always)]
    fn tell_observer(&mut self, who: usize, kind: EventKind) {
        let status = self.statuses[who];
        self.observer.see(Event { time: self.now, who, kind, before: status, status });
    }

    /// The loop brings the queue up to date before it reads it again.
    #[inline(always)]
    fn set_timer(&mut self, who: usize, timer: Timer, time: f64) {
        match timer {
            Timer::SpellEnd => self.agents[who].timers.spell_end = time,
            Timer::LabelChange => self.agents[who].timers.label_change = time,
            Timer::Sample => self.agents[who].timers.sample = time,
            Timer::Meeting => self.agents[who].timers.meeting = time,
            Timer::UneventfulSample => self.uneventful_tests[who].time = time,
        }
        if who != self.acting && self.retimed.last() != Some(&who) {
            self.retimed.push(who);
        }
    }

    #[inline(always)]
    fn requeue(&mut self, who: usize) {
        let time = Self::earliest_timer(&self.agents, &self.uneventful_tests, who);
        self.queue.schedule(who, time);
    }

    #[inline(always)]
    fn earliest_timer(agents: &[Agent], uneventful_tests: &[UneventfulTest], who: usize) -> f64 {
        let time = agents[who].timers.earliest();
        if O::HEARS_EVERY_TEST { time.min(uneventful_tests[who].time) } else { time }
    }

    /// Forgets the last cluster, and puts this one at the start of the warm-up.
    fn begin(&mut self, positions: Range<usize>, starter: &Starter) {
        let people = positions.len();
        // With no warm-up, a plain minus sign would give −0.
        self.now = 0.0 - self.setup.warmup;
        self.first_position = positions.start;
        self.places = &self.world.layout.people[positions.clone()];
        self.representatives = &self.world.representatives[positions.clone()];
        self.agents.clear();
        self.agents.reserve(people);
        self.statuses.clear();
        self.predecessors.clear();
        self.predecessors.resize(people, 0);
        self.uneventful_tests.clear();
        self.wards.clear();
        self.sample_streams.clear();
        self.pending_results.clear();
        let protocol = self.setup.programme.protocol();
        self.service = protocol.map(|protocol| Service::new(protocol, self.now));
        if protocol.is_some_and(|protocol| protocol.follows_rules) {
            self.label_ends = vec![f64::INFINITY; people];
        }
        self.observer.begin(positions);

        if self.has_stays() {
            self.begin_stays(starter);
        } else {
            for who in 0..people {
                self.acting = who;
                self.add_person(who, starter);
            }
            self.acting = NOBODY;
            self.begin_mixing(starter);
        }

        let earliest = |who| Self::earliest_timer(&self.agents, &self.uneventful_tests, who);
        self.queue.reset((0..people).map(earliest));
    }

    #[inline(always)]
    fn add_person(&mut self, who: usize, starter: &Starter) {
        let place = self.places[who];
        let mut illness = starter.stream(Purpose::Illness, place);
        let mut testing = starter.stream(Purpose::Testing, place);
        let start = starter.person(place as usize, &self.world.spells, &mut illness, &mut testing);

        self.statuses.push(Status::new(start.stage, start.state));
        self.agents.push(Agent::new(illness, testing, self.now - start.since_sample));
        if O::HEARS_EVERY_TEST {
            let stream = starter.stream(Purpose::UneventfulTests, place);
            self.uneventful_tests.push(UneventfulTest::new(stream));
        }

        self.tell_observer(who, EventKind::Start { since: self.now - start.age });
        self.plan_spell_end(who, start.spell_left);
        self.take_up_first_label(who);
        self.plan_sample(who);
        self.plan_meeting(who);
    }

    #[inline(always)]
    fn occupant(&self, who: usize) -> PersonId {
        PersonId::new(who, self.predecessors[who])
    }

    #[inline(always)]
    fn is_labelled(&self, who: usize) -> bool {
        self.statuses[who].state.labelled()
    }

    #[inline]
    fn schedule(&self, who: usize) -> &'a Schedule {
        match self.setup.hospital.filter(|_| O::FOLLOWS_STAYS) {
            Some(hospital) => &hospital.schedules[self.wards[who] as usize],
            None => self.setup.programme.schedule(self.representatives[who] as usize),
        }
    }

    #[inline]
    fn person(&self, who: usize) -> &'a Person {
        match self.setup.truth.wards.as_ref().filter(|_| O::FOLLOWS_STAYS) {
            Some(wards) => &wards[self.wards[who] as usize].rates,
            None => &self.setup.truth.people[self.representatives[who] as usize],
        }
    }

    /// The one that they are in, or were last in.
    #[inline]
    fn group(&self, who: usize) -> usize {
        match self.wards.get(who) {
            Some(&ward) => ward as usize,
            None => self.setup.truth.group_of(self.places[who] as usize),
        }
    }

    #[inline(always)]
    fn is_away(&self, who: usize) -> bool {
        O::FOLLOWS_STAYS && self.statuses[who].is_away
    }

    #[inline(always)]
    fn has_stays(&self) -> bool {
        O::FOLLOWS_STAYS && self.setup.hospital.is_some()
    }

    #[inline]
    fn stage(&self, who: usize) -> &'a Stage {
        &self.setup.truth.illness.stages[self.statuses[who].stage()]
    }
}
