//! One replication of people who can infect each other: take the earliest event, handle it, repeat.
//!
//! Each person has a timer for each [`Event`], and the queue holds the earliest of them. A handler
//! changes states, sets the timers that depend on them, and tells the [`Observer`].
//!
//! At the same instant, results arrive first. Then people act in their order in the population,
//! each in the order of [`Event`]. An event exactly at the horizon is not measured.

use super::event_queue::EventQueue;
use super::observer::{Entry, Happening, Observer};
use super::{QueueEngine, meetings::Reach, testing::Pending};
use crate::engine::{Setup, start::Starter};
use crate::model::{Schedule, State, Timing};
use crate::streams::{Purpose, Stream};
use std::{collections::VecDeque, ops::Range};

#[derive(Clone, Copy)]
pub(super) enum Event {
    /// An infection from outside, or a recovery.
    SpellEnd,
    /// A periodic test, or a Poisson test whose result differs from the one before.
    Sample,
    /// A chance to infect a contact.
    Meeting,
    /// Any other Poisson test. Drawn only for an observer who hears every test.
    UneventfulSample,
}

/// A person during a replication, in two lines of the cache.
#[repr(C, align(64))]
pub(super) struct Agent {
    /// When each [`Event`] is next due.
    pub timers: [f64; 4],
    pub illness: Stream,
    pub testing: Stream,
    pub last_sample: f64,
    /// The result of the latest sample, which the label follows after the delay.
    pub last_result: bool,
    pub reach: Reach,
}

impl Agent {
    #[inline(always)]
    fn next_time(&self) -> f64 {
        // `f64::min` is slower, for its care of NaN.
        self.timers.into_iter().reduce(|a, b| if b < a { b } else { a }).unwrap_or(f64::INFINITY)
    }

    #[inline(always)]
    pub fn event_at(&self, time: f64) -> Event {
        let mut events = [Event::SpellEnd, Event::Sample, Event::Meeting].into_iter();
        events.find(|&event| self.timers[event as usize] <= time).unwrap_or(Event::UneventfulSample)
    }
}

/// `who` is always an index into `ids`, `agents` and `states`, which serve cluster after cluster.
pub(super) struct Simulation<'a, O> {
    pub engine: &'a QueueEngine<'a>,
    pub setup: Setup<'a>,
    /// The position of the first of these people in the layout.
    pub first: usize,
    pub ids: &'a [u32],
    pub agents: Vec<Agent>,
    /// Kept apart from `agents`, as contacts read nothing else.
    pub states: Vec<State>,
    /// Each person's stream for [`Event::UneventfulSample`], so that those change no history.
    pub uneventful: Vec<Stream>,
    pub queue: EventQueue,
    /// Results under way. Every one takes the same time, so they arrive in order.
    pub pending: VecDeque<Pending>,
    pub now: f64,
    pub observer: O,
}

impl<'a, O: Observer> Simulation<'a, O> {
    /// Runs one replication of a cluster, or of everybody.
    pub fn run(&mut self, positions: Range<usize>, starter: &Starter) {
        self.begin(positions, starter);
        self.run_until(0.0);
        self.observer.open(&self.states);
        self.run_until(self.setup.horizon);
        self.observer.close(&self.states);
    }

    fn run_until(&mut self, end: f64) {
        loop {
            self.look_ahead();
            let (time, who) = self.queue.peek();
            if let Some(result) =
                self.pending.pop_front_if(|next| next.due <= time && next.due < end)
            {
                self.now = result.due;
                self.deliver(result);
                self.reschedule(result.who as usize);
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
    fn handle(&mut self, who: usize, event: Event) {
        match event {
            Event::SpellEnd if self.states[who].infected() => {
                self.begin_spell(who, false, Happening::Recovery)
            }
            Event::SpellEnd => self.infect(who, None),
            Event::Sample => self.sample(who),
            Event::Meeting => self.meet(who),
            Event::UneventfulSample => self.uneventful_sample(who),
        }
    }

    /// `source` is the contact who passed it on, or `None` from outside.
    #[inline(always)]
    pub fn infect(&mut self, who: usize, source: Option<usize>) {
        let source = source.map(|source| self.ids[source]);
        self.begin_spell(who, true, Happening::Infection { source });
    }

    #[inline(always)]
    fn begin_spell(&mut self, who: usize, infected: bool, happening: Happening) {
        self.change(who, State::new(infected, self.states[who].labelled()), happening);
        let rate = self.setup.model.people[self.ids[who] as usize].leaving_rate(infected);
        let length =
            self.engine.spells[usize::from(infected)].fresh(&mut self.agents[who].illness, rate);
        self.set_timer(who, Event::SpellEnd, length);
        if self.setup.model.tests.timing == Timing::Poisson {
            self.plan_sample(who);
        }
    }

    /// Moves a person to another state, in which they may infect or be infected.
    #[inline(always)]
    pub fn change(&mut self, who: usize, state: State, happening: Happening) {
        let before = std::mem::replace(&mut self.states[who], state);
        self.observer.see(Entry { time: self.now, who, happening, before, state });
        self.plan_meeting(who);
        if state == State::Healthy && self.agents[who].reach.watched {
            self.alert_watchers(who);
        }
    }

    /// Tells the observer of something that changes no state.
    #[inline(always)]
    pub fn tell(&mut self, who: usize, happening: Happening) {
        let state = self.states[who];
        self.observer.see(Entry { time: self.now, who, happening, before: state, state });
    }

    #[inline(always)]
    pub fn set_timer(&mut self, who: usize, event: Event, wait: f64) {
        self.agents[who].timers[event as usize] = self.now + wait;
    }

    /// Tells the queue that a person's timers have changed.
    #[inline(always)]
    pub fn reschedule(&mut self, who: usize) {
        self.queue.schedule(who, self.agents[who].next_time());
    }

    #[inline]
    pub fn schedule(&self, who: usize) -> &'a Schedule {
        &self.setup.plan[self.ids[who] as usize]
    }

    pub fn new(engine: &'a QueueEngine<'a>, observer: O) -> Self {
        let (agents, states, uneventful, queue, pending) = Default::default();
        Self {
            engine,
            setup: engine.setup,
            first: 0,
            ids: &[],
            agents,
            states,
            uneventful,
            queue,
            pending,
            now: 0.0,
            observer,
        }
    }

    fn begin(&mut self, positions: Range<usize>, starter: &Starter) {
        let ids = &self.engine.layout.people[positions.clone()];
        (self.first, self.ids, self.now) = (positions.start, ids, 0.0 - self.setup.warmup);
        self.observer.begin(positions);
        self.agents.clear();
        self.agents.reserve(ids.len());
        self.states.clear();
        self.pending.clear();
        for (who, &id) in ids.iter().enumerate() {
            let stream = |purpose| starter.stream(purpose, id);
            let [mut illness, mut testing] = [Purpose::Illness, Purpose::Testing].map(stream);
            let start = starter.person(id as usize, &mut illness, &mut testing);
            self.uneventful.extend(O::HEARS_EVERY_TEST.then(|| stream(Purpose::UneventfulTests)));
            self.states.push(start.state);
            self.agents.push(Agent {
                timers: [f64::INFINITY; _],
                illness,
                testing,
                last_sample: self.now - start.since_sample,
                last_result: start.state.labelled(),
                reach: Reach::default(),
            });
            self.tell(who, Happening::Start { since: self.now - start.age });
            self.set_timer(who, Event::SpellEnd, start.spell_left);
            self.plan_sample(who);
            self.plan_meeting(who);
        }
        self.queue.reset(self.agents.iter().map(Agent::next_time));
    }
}
