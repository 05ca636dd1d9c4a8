//! Measures a block from its changes of state, many at a time.
//!
//! Nothing that is measured feeds back into the run. So changes can wait in a buffer, where the
//! memory that each will need is known well before it is read.

use super::draws::MOST_TICKS;
use super::inputs::ClockInputs;
use super::pairs::InfectedPairs;
use crate::engine::bits::Bits;
use crate::engine::lag_recorder::LagRecorder;
use crate::engine::measurements::{Integrals, Measurements};
use crate::engine::network::CACHED_PEOPLE;
use crate::engine::outbreak::OutbreakTotals;
use crate::engine::tally::{Sojourn, Tally};
use crate::model::State;
use crate::processor::prefetch;

/// The buffer is flushed once a burst leaves it with this many changes.
const FLUSH_AT: usize = 128;
const ROOM: usize = FLUSH_AT + MOST_TICKS;

/// By [`State`], the sign that [`LagRecorder::record_signed`] wants for an episode's length.
const EPISODE_SIGNS: [f64; State::COUNT] = [0.0, 1.0, -1.0, 0.0];

#[derive(Clone, Copy)]
pub(super) struct StateChange {
    pub time: f64,
    pub who: u32,
    pub from: State,
    pub to: State,
}

pub(super) struct Accumulator<'a> {
    inputs: &'a ClockInputs<'a>,
    /// The position of person 0.
    first_position: usize,
    buffer: Box<[StateChange; ROOM]>,
    buffered: usize,
    /// When each person's state began.
    since: Vec<f64>,
    is_measuring: bool,
    whole: Tally,
    /// Empty unless the setup asks for them.
    people: Vec<Tally>,
    /// Who has been infected in the measured time.
    was_infected: Bits,
    lags: &'a mut LagRecorder,
    pairs: InfectedPairs<'a>,
}

impl<'a> Accumulator<'a> {
    pub fn new(
        inputs: &'a ClockInputs,
        first_position: usize,
        since: Vec<f64>,
        lags: &'a mut LagRecorder,
    ) -> Self {
        let blank = StateChange { time: 0.0, who: 0, from: State::Healthy, to: State::Healthy };
        let person_rows = if inputs.setup.per_person { since.len() } else { 0 };
        Self {
            inputs,
            first_position,
            buffer: Box::new([blank; ROOM]),
            buffered: 0,
            is_measuring: false,
            whole: Tally::default(),
            people: vec![Tally::default(); person_rows],
            was_infected: Bits::all_off(since.len()),
            lags,
            pairs: InfectedPairs::new(&inputs.network, first_position, since.len()),
            since,
        }
    }

    /// Buffers a change if it `happens`. It does not branch.
    #[inline]
    pub fn push_if(&mut self, happens: bool, change: StateChange) {
        // The remainder changes nothing, but spares a bounds check.
        self.buffer[self.buffered % ROOM] = change;
        self.buffered += usize::from(happens);
    }

    #[inline]
    pub fn flush_if_full(&mut self) {
        if self.buffered >= FLUSH_AT {
            self.flush();
        }
    }

    /// Ends the warm-up, with everybody in `states`.
    pub fn start_measuring(&mut self, states: &[State]) {
        self.flush();
        self.is_measuring = true;
        for (who, state) in states.iter().enumerate() {
            if state.infected() {
                self.pairs.change(who, state.infected());
            }
        }
    }

    /// Measures the sojourns that the horizon cuts off. They are not whole episodes, so not lags.
    pub fn finish(mut self, states: &[State]) -> Measurements {
        let horizon = self.inputs.setup.horizon;
        self.flush();
        for (who, &state) in states.iter().enumerate() {
            self.measure_sojourn(who, state, horizon);
        }
        self.pairs.integrate_until(horizon);

        let both_infected = self.pairs.integral();
        let integrals = self.whole.integrals();
        Measurements {
            whole: Integrals { people: integrals, both_infected, test_cost: 0.0 },
            outbreak: OutbreakTotals::of_two_states(&integrals, self.was_infected.count()),
            people: self.people.into_iter().map(Tally::integrals).collect(),
            ..Measurements::default()
        }
    }

    fn flush(&mut self) {
        let count = std::mem::take(&mut self.buffered);
        if self.is_measuring {
            self.measure_people(count);
            self.measure_pairs(count);
        } else {
            for change in &self.buffer[..count] {
                self.since[change.who as usize] = change.time;
            }
        }
    }

    /// Measures the sojourns, infections and episodes of the first `count` changes.
    #[inline(never)]
    fn measure_people(&mut self, count: usize) {
        if self.outgrows_cache() {
            self.prefetch_people(count);
        }

        let mut episode_lengths = [0.0; ROOM];
        let mut episodes = 0;
        for index in 0..count {
            let StateChange { time, who, from, to } = self.buffer[index];
            let who = who as usize;

            let is_infection = to.infected() & !from.infected();
            self.was_infected.turn_on_if(who, is_infection);
            let infections = f64::from(is_infection);
            self.whole.infections += infections;
            if let Some(tally) = self.people.get_mut(who) {
                tally.infections += infections;
            }
            self.measure_sojourn(who, from, time);

            // The length is written either way, and kept only if the label was wrong.
            episode_lengths[episodes] = (time - self.since[who]) * EPISODE_SIGNS[from as usize];
            episodes += usize::from(from.infected() != from.labelled());
            self.since[who] = time;
        }
        self.lags.record_signed(&episode_lengths[..episodes]);
    }

    #[inline(always)]
    fn prefetch_people(&self, count: usize) {
        let changed = self.buffer[..count].iter().map(|change| change.who as usize);
        for who in changed.clone() {
            prefetch(&self.since[who]);
        }
        for tally in changed.filter_map(|who| self.people.get(who)) {
            tally.prefetch();
        }
    }

    #[inline(always)]
    fn measure_sojourn(&mut self, who: usize, state: State, end: f64) {
        let since = self.since[who];
        let sojourn = Sojourn {
            state,
            since,
            from: if since > 0.0 { since } else { 0.0 },
            to: end,
            test_rate: self.inputs.profiles.of(self.first_position + who).test_rate(state),
        };

        self.whole.add_sojourn(sojourn);
        if let Some(tally) = self.people.get_mut(who) {
            tally.add_sojourn(sojourn);
        }
    }

    /// Follows the infections and recoveries among the first `count` changes, and overwrites the
    /// buffer to do so.
    #[inline(never)]
    fn measure_pairs(&mut self, count: usize) {
        let mut retained = 0;
        for index in 0..count {
            let change = self.buffer[index];
            self.buffer[retained] = change;
            retained += usize::from(change.from.infected() != change.to.infected());
        }
        let changes = &self.buffer[..retained];

        if self.outgrows_cache() {
            let positions = changes.iter().map(|change| self.first_position + change.who as usize);
            self.inputs.network.prefetch_neighbours(positions);
        }
        for change in changes {
            self.pairs.integrate_until(change.time);
            self.pairs.change(change.who as usize, change.to.infected());
        }
    }

    #[inline(always)]
    fn outgrows_cache(&self) -> bool {
        self.since.len() > CACHED_PEOPLE
    }
}
