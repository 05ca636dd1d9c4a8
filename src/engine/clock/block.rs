//! One block of people, run from the start of the warm-up to the horizon.
//!
//! Ticks come in bursts, during which the clock's rate is fixed. A burst is drawn at once, so that
//! the memory of all its ticks can be fetched side by side, and is then applied in order. A list
//! that outgrows its room ends the burst, and the unused ticks are dropped.

use super::accumulator::{Accumulator, StateChange};
use super::draws::{DrawBuffer, MOST_TICKS, TickDraws};
use super::effect::{Effect, EffectFinder};
use super::inputs::ClockInputs;
use super::lists::ClassLists;
use crate::engine::counts::{HeadCount, WrongLabels};
use crate::engine::jobs::BlockJob;
use crate::engine::lag_recorder::LagRecorder;
use crate::engine::layout::Layout;
use crate::engine::measurements::Measurements;
use crate::engine::network::CACHED_PEOPLE;
use crate::model::State;
use crate::processor::prefetch;
use crate::streams::Purpose;
use std::hint::select_unpredictable;

const FIRST_BURST_TICKS: usize = 4;
const FEWEST_TICKS: usize = 2;

#[derive(Clone, Copy, Default)]
struct Tick {
    time: f64,
    /// From 0 up to the bound of the list's class.
    height: f64,
    list: u32,
    cell: u32,
    /// Who was in the cell when the burst began.
    occupant: u32,
    /// What happens if they are still there.
    effect: Effect,
}

/// How the ticks of a burst went.
enum BurstEnd {
    AllApplied,
    ListOutgrewRoom { applied: usize },
}

pub(super) struct BlockSimulation<'a> {
    inputs: &'a ClockInputs<'a>,
    /// The position of person 0.
    first_position: usize,
    states: Vec<State>,
    lists: ClassLists,
    /// The current burst.
    ticks: [Tick; MOST_TICKS],
    /// The indices of those that are meetings.
    meetings: [u16; MOST_TICKS],
    draws: DrawBuffer,
    now: f64,
    accumulator: Accumulator<'a>,
}

impl<'a> BlockSimulation<'a> {
    pub fn new(
        inputs: &'a ClockInputs,
        layout: &Layout,
        job: BlockJob,
        lags: &'a mut LagRecorder,
    ) -> Self {
        let positions = layout.positions(job.block);
        let first_position = positions.start;
        let people = &layout.people[positions.clone()];
        // Negating a warm-up of 0 would give −0.
        let now = 0.0 - inputs.setup.warmup;

        let mut stream = job.starter.stream(Purpose::Clock, layout.people[first_position]);
        let mut states = Vec::with_capacity(people.len());
        let mut since = Vec::with_capacity(people.len());
        for &person in people {
            let start = job.starter.markov_person(&inputs.model, person as usize, || &mut stream);
            states.push(start.state);
            since.push(now - start.age);
        }

        Self {
            inputs,
            first_position,
            lists: ClassLists::new(&inputs.profiles, positions, &states),
            states,
            ticks: [Tick::default(); MOST_TICKS],
            meetings: [0; MOST_TICKS],
            draws: DrawBuffer::new(inputs.level, &mut stream),
            now,
            accumulator: Accumulator::new(inputs, first_position, since, lags),
        }
    }

    pub fn run(mut self) -> Measurements {
        self.run_until(0.0);
        let at_time_zero = HeadCount::among(self.states.iter().copied());
        self.accumulator.start_measuring(&self.states);

        self.run_until(self.inputs.setup.horizon);
        let mut drift = HeadCount::among(self.states.iter().copied());
        drift -= at_time_zero;
        let unfinished = WrongLabels::among(self.states.iter().copied());
        Measurements { drift, unfinished, ..self.accumulator.finish(&self.states) }
    }

    fn run_until(&mut self, end: f64) {
        let mut planned = FIRST_BURST_TICKS;
        while self.now < end && !self.inputs.setup.monitor.is_cancelled() {
            let clock_rate = self.lists.make_room(planned);
            let due = self.draw_ticks(planned, clock_rate, end);
            self.find_effects(due);

            let used = match self.apply_ticks(due) {
                BurstEnd::ListOutgrewRoom { applied } => applied,
                BurstEnd::AllApplied if due < planned => {
                    // The next tick's draws decided that it falls beyond the end.
                    self.now = end;
                    due + 1
                }
                BurstEnd::AllApplied => due,
            };
            // The draws of dropped ticks have decided nothing, so they serve again.
            self.draws.spend(used);
            self.accumulator.flush_if_full();

            // Bursts grow by a third while they run to their end, and shrink when cut short.
            planned = (3 * planned + 5 * used).div_ceil(6).clamp(FEWEST_TICKS, MOST_TICKS);
        }
    }

    /// Draws `count` ticks, and returns how many of them come before `end`.
    #[inline(never)]
    fn draw_ticks(&mut self, count: usize, clock_rate: f64, end: f64) -> usize {
        let TickDraws { waits, picks, heights } = self.draws.peek(count);
        let ticks = &mut self.ticks[..count];

        let mean_wait = clock_rate.recip();
        let mut time = self.now;
        for ((tick, wait), pick) in ticks.iter_mut().zip(waits).zip(picks) {
            time += wait * mean_wait;
            tick.time = time;
            tick.list = self.lists.list_at(pick * clock_rate) as u32;
        }

        for ((tick, pick), height) in ticks.iter_mut().zip(picks).zip(heights) {
            let list = tick.list as usize;
            tick.cell = self.lists.cell_at(list, pick * clock_rate);
            tick.height = height * self.lists.class(list).bound;
        }

        if time < end { count } else { ticks.partition_point(|tick| tick.time < end) }
    }

    /// Works out what each of the first `count` ticks does if its cell keeps its occupant.
    ///
    /// Each loop follows one link of the chain from a cell to a contact, for all the ticks and
    /// without a branch, so that their waits for memory overlap.
    #[inline(never)]
    fn find_effects(&mut self, count: usize) {
        let finder = self.effect_finder();
        let outgrows_cache = self.states.len() > CACHED_PEOPLE;
        let ticks = &mut self.ticks[..count];

        for tick in ticks.iter_mut() {
            tick.occupant = self.lists.occupant(tick.cell);
        }
        if outgrows_cache {
            self.inputs.profiles.prefetch(ticks.iter().map(|tick| finder.position(tick.occupant)));
        }

        let mut meeting_count = 0;
        for (index, tick) in ticks.iter_mut().enumerate() {
            let state = self.lists.class(tick.list as usize).state;
            let proposal = finder.propose(tick.occupant, state, tick.height);
            tick.effect = proposal.own_effect;
            self.meetings[meeting_count] = index as u16;
            meeting_count += usize::from(proposal.is_meeting);
        }

        let meetings = self.meetings[..meeting_count].iter().map(|&index| usize::from(index));
        if outgrows_cache {
            let positions = meetings.clone().map(|index| finder.position(ticks[index].occupant));
            self.inputs.network.prefetch_slots(positions);
        }
        // A meeting's `effect.who` holds the slot at first, and then the contact.
        for index in meetings.clone() {
            let tick = &mut ticks[index];
            tick.effect.who = finder.meeting_slot(tick.occupant, tick.height) as u32;
        }
        for index in meetings.clone() {
            let effect = &mut ticks[index].effect;
            effect.who = finder.contact(effect.who as usize);
        }
        for index in meetings {
            let effect = &mut ticks[index].effect;
            *effect = finder.infection(effect.who);
        }

        if outgrows_cache {
            for tick in ticks {
                prefetch(&self.states[tick.effect.who as usize]);
            }
        }
    }

    /// The effect of one tick whose cell has a new `occupant`.
    #[cold]
    fn find_effect_again(&self, tick: &Tick, occupant: u32) -> Effect {
        let finder = self.effect_finder();
        let state = self.lists.class(tick.list as usize).state;
        let proposal = finder.propose(occupant, state, tick.height);
        if !proposal.is_meeting {
            return proposal.own_effect;
        }

        let slot = finder.meeting_slot(occupant, tick.height);
        finder.infection(finder.contact(slot))
    }

    /// Whether a tick's effect happens is random, so everything is written either way, and no
    /// branch depends on it.
    #[inline(never)]
    fn apply_ticks(&mut self, count: usize) -> BurstEnd {
        for index in 0..count {
            let Tick { time, list, cell, occupant: first_occupant, mut effect, .. } =
                self.ticks[index];
            let occupant = self.lists.occupant(cell);
            let is_filled = self.lists.is_filled(list as usize, cell);
            if is_filled & (occupant != first_occupant) {
                effect = self.find_effect_again(&self.ticks[index], occupant);
            }

            let who = effect.who;
            let from = self.states[who as usize];
            let to = effect.new_state();
            let happens = is_filled & effect.applies_to(from);
            self.states[who as usize] = select_unpredictable(happens, to, from);
            self.accumulator.push_if(happens, StateChange { time, who, from, to });
            self.now = time;

            // Everybody is on a healthy list already.
            let new_list = usize::from(effect.list);
            self.lists.swap_remove_if(happens & effect.leaves_list(), list as usize, cell);
            self.lists.push_if(happens & (to != State::Healthy), new_list, who);
            if self.lists.has_outgrown_room(new_list) {
                return BurstEnd::ListOutgrewRoom { applied: index + 1 };
            }
        }
        BurstEnd::AllApplied
    }

    #[inline(always)]
    fn effect_finder(&self) -> EffectFinder<'a> {
        EffectFinder { inputs: self.inputs, first_position: self.first_position }
    }
}
