//! Draws each person's state at the first moment of a replication.

use super::draw::{self, SpellSampler};
use super::setup::Setup;
use crate::model::{
    FIRST_STAGE, FirstCases, HEALTHY, JointStart, Lag, Markov, PerState, StageCount, Start, State,
    Timing, TwoState,
};
use crate::numeric::bisect;
use crate::streams::{Purpose, Stream};
use rand::RngExt;
use std::borrow::BorrowMut;

/// A person at the first moment of a replication.
pub(super) struct PersonStart {
    pub state: State,
    pub stage: usize,
    /// How long a wrong label has been wrong. Infinite if it always was and always will be.
    pub age: f64,
    /// Time until the person's spell ends by itself.
    pub spell_left: f64,
    /// Under periodic timing, the time since the last sample was due.
    pub since_sample: f64,
}

/// The part of a [`PersonStart`] that a Markov model needs.
#[derive(Clone, Copy)]
pub(super) struct MarkovStart {
    pub state: State,
    pub age: f64,
}

/// The two uniform draws that decide a state at a steady start.
struct StateDraws {
    infection: f64,
    label: f64,
}

/// The start of one replication.
pub(super) struct Starter<'a> {
    setup: Setup<'a>,
    two_state: Option<&'a TwoState>,
    /// The mean time in each stage after an infection.
    stage_times: Vec<f64>,
    replication: u32,
    /// By person, the stage at a healthy start. Empty if there are no first cases.
    first_stages: Vec<u8>,
    /// By person, the states that are drawn for several people at once. Empty if there are none.
    joint_states: Vec<Option<State>>,
}

impl<'a> Starter<'a> {
    /// `two_state` is the setup's model, if it is one.
    pub fn new(setup: Setup<'a>, two_state: Option<&'a TwoState>, replication: u32) -> Self {
        let first_stages = match setup.start {
            Start::Healthy(cases) if cases.count() > 0 => first_stages(&setup, replication, cases),
            _ => Vec::new(),
        };
        let joint_states = match setup.start {
            Start::Steady(steady) if !steady.joint.is_empty() => {
                cluster_states(&setup, replication, &steady.joint)
            }
            _ => Vec::new(),
        };
        let stage_times = setup.truth.illness.stage_times(&setup.truth.people[0]);
        Self { setup, two_state, stage_times, replication, first_stages, joint_states }
    }

    pub fn replication(&self) -> u32 {
        self.replication
    }

    pub fn stream(&self, purpose: Purpose, person: u32) -> Stream {
        self.setup.streams.get(purpose, self.replication, person)
    }

    /// The start of a person in any model, given the `spells` of each stage.
    ///
    /// The illness takes one stream and the label another, so that policies meet the same illness.
    pub fn person(
        &self,
        index: usize,
        spells: &[SpellSampler],
        illness: &mut Stream,
        testing: &mut Stream,
    ) -> PersonStart {
        let Setup { truth, start, .. } = self.setup;
        let stages = &truth.illness.stages;

        let drawn = self.state(index, || StateDraws {
            infection: draw::uniform(illness),
            label: draw::uniform(testing),
        });
        let stage = match start {
            Start::Steady(steady) if stages.len() > 2 => {
                self.steady_stage(drawn, steady.shares[index], draw::uniform(illness))
            }
            Start::Steady(_) => default_stage(drawn),
            Start::Healthy(_) => self.first_stage(index),
        };
        let state = State::new(stages[stage].infected, drawn.labelled());

        let leaving_rate = stages[stage].leaving_rate(&truth.people[index]);
        let mut age = 0.0;
        let spell_left = match start {
            Start::Healthy(_) => spells[stage].fresh(illness, leaving_rate),
            Start::Steady(_) => {
                let spell = spells[stage].under_way(illness, leaving_rate);
                if let Some(model) = self.two_state {
                    // A wrong label is no older than the spell, nor than the last test that would
                    // have mended it. In the paper's model that is the episode's own exponential.
                    let flip_rate = model.tests.flip_rate(&self.setup.tests_done(index), state);
                    age = spell.elapsed.min(draw::wait(testing, flip_rate));
                }
                spell.remaining
            }
        };

        let since_sample = self.since_sample(index, state, testing);
        PersonStart { state, stage, age, spell_left, since_sample }
    }

    /// The start of a person in a Markov model. A healthy start draws nothing here, so the stream
    /// is made only when it is needed.
    #[inline]
    pub fn markov_person<S: BorrowMut<Stream>>(
        &self,
        model: &Markov,
        index: usize,
        make_stream: impl FnOnce() -> S,
    ) -> MarkovStart {
        if let Start::Healthy(_) = self.setup.start {
            return MarkovStart { state: self.first_state(index), age: 0.0 };
        }

        let mut stream = make_stream();
        let stream = stream.borrow_mut();
        let state = self.state(index, || StateDraws {
            infection: draw::uniform(stream),
            label: draw::uniform(stream),
        });

        let ending_rate = model.people[index].leaving_rate(state.infected())
            + model.tests.flip_rate(&self.setup.tests_done(index), state);
        let age = if Lag::of(state).is_some() { draw::wait(stream, ending_rate) } else { 0.0 };
        MarkovStart { state, age }
    }

    /// Calls `draws` only if the state is left to chance.
    #[inline]
    fn state(&self, index: usize, draws: impl FnOnce() -> StateDraws) -> State {
        match (self.joint_state(index), self.setup.start) {
            (Some(state), _) => state,
            (None, Start::Healthy(_)) => self.first_state(index),
            (None, Start::Steady(steady)) => steady_state(steady.shares[index], draws()),
        }
    }

    #[inline]
    fn joint_state(&self, index: usize) -> Option<State> {
        self.joint_states.get(index).copied().flatten()
    }

    /// At a healthy start.
    #[inline]
    fn first_stage(&self, index: usize) -> usize {
        self.first_stages.get(index).map_or(HEALTHY, |&stage| stage.into())
    }

    /// At a healthy start.
    #[inline]
    fn first_state(&self, index: usize) -> State {
        let infected = self.setup.truth.illness.stages[self.first_stage(index)].infected;
        State::new(infected, self.setup.programme.schedule(index).starts_labelled())
    }

    /// A stage that is infected if `state` is, in proportion to the time spent in each.
    fn steady_stage(&self, state: State, shares: PerState, uniform: f64) -> usize {
        let illness = &self.setup.truth.illness;
        let time_infected = illness.time_infected(&self.stage_times);
        let prevalence = shares.missed + shares.found;
        let time_per_infection =
            if state.infected() { time_infected } else { time_infected * (1.0 / prevalence - 1.0) };

        let mut remainder = uniform * time_per_infection;
        for (stage, time) in self.stage_times.iter().enumerate().skip(FIRST_STAGE) {
            if illness.stages[stage].infected == state.infected() {
                remainder -= time;
                if remainder < 0.0 {
                    return stage;
                }
            }
        }
        // Whoever is neither infected nor in another stage is healthy.
        default_stage(state)
    }

    /// The time since the last periodic sample was due, or 0 for someone who has none.
    fn since_sample(&self, index: usize, state: State, testing: &mut Stream) -> f64 {
        let asked_rate = self.setup.programme.schedule(index).asked_rate(state.labelled());
        if self.setup.truth.timing == Timing::Periodic && asked_rate > 0.0 {
            self.phase(index, state, draw::uniform(testing)) / asked_rate
        } else {
            0.0
        }
    }

    /// How far through the interval between two periodic tests a person in `state` is, from 0 to 1.
    ///
    /// A wrong label is likelier late in the interval. Where the distribution is known, the
    /// `uniform` draw goes through its inverse. Elsewhere the phase is uniform.
    fn phase(&self, index: usize, state: State, uniform: f64) -> f64 {
        let (Some(model), Start::Steady(steady)) = (self.two_state, self.setup.start) else {
            return uniform;
        };
        let is_known =
            model.spells.are_exponential() && model.tests.delay == 0.0 && model.spread().is_none();
        if !is_known {
            return uniform;
        }

        // Given the label, the chance of this true state relaxes exponentially in each interval.
        let person = &model.people[index];
        let relaxation_rate = person.infection_rate + person.recovery_rate;
        let asked_rate = self.setup.programme.schedule(index).asked_rate(state.labelled());
        let decay = relaxation_rate / asked_rate;

        // That chance long after a test, and on average over the interval.
        let limit = person.leaving_rate(!state.infected()) / relaxation_rate;
        let shares = steady.shares[index];
        let other_state = State::new(!state.infected(), state.labelled());
        let mean = shares[state] / (shares[state] + shares[other_state]);

        let excess = (mean - limit) / libm::expm1(-decay);
        let integral_to = |phase: f64| limit * phase + excess * libm::expm1(-decay * phase);
        bisect(0.0, 1.0, |phase| integral_to(phase) < uniform * mean).low
    }
}

fn default_stage(state: State) -> usize {
    if state.infected() { FIRST_STAGE } else { HEALTHY }
}

/// Decides the infection first, and then the label given the infection.
#[inline]
fn steady_state(shares: PerState, draws: StateDraws) -> State {
    let PerState { healthy, missed, stale, found } = shares;
    let infected_share = missed + found;
    let infected = draws.infection * ((healthy + stale) + infected_share) < infected_share;
    let labelled = if infected {
        draws.label * (missed + found) < found
    } else {
        draws.label * (healthy + stale) < stale
    };
    State::new(infected, labelled)
}

/// Each person's stage. The first cases are those who are named, or else Floyd's sample without
/// replacement.
fn first_stages(setup: &Setup, replication: u32, cases: &FirstCases) -> Vec<u8> {
    let population = setup.population();
    let mut stream = setup.streams.get(Purpose::FirstCases, replication, 0);
    let mut stages = vec![HEALTHY as u8; population];

    let mut chosen = Vec::with_capacity(cases.count());
    for (case, last_candidate) in (population - cases.count()..population).enumerate() {
        let drawn = stream.random_range(0..=last_candidate as u32) as usize;
        let person = match &cases.named {
            Some(named) => named[case] as usize,
            None if stages[drawn] != HEALTHY as u8 => last_candidate,
            None => drawn,
        };
        stages[person] = FIRST_STAGE as u8;
        chosen.push(person);
    }

    // Floyd's sample is not in a random order, so each case takes a random one of those left.
    for &StageCount { stage, count } in &cases.by_stage {
        for _ in 0..count {
            let drawn = stream.random_range(0..chosen.len() as u32) as usize;
            stages[chosen.swap_remove(drawn)] = stage as u8;
        }
    }
    stages
}

/// Draws the states of each cluster's members from their joint distribution.
fn cluster_states(setup: &Setup, replication: u32, clusters: &[JointStart]) -> Vec<Option<State>> {
    let mut states = vec![None; setup.population()];
    for JointStart { members, cumulative } in clusters {
        let mut stream = setup.streams.get(Purpose::ClusterStart, replication, members[0]);
        let total = cumulative[cumulative.len() - 1];
        let draw = draw::uniform(&mut stream) * total;

        // The index has one digit in base 4 for each member's state.
        let mut digits = cumulative.partition_point(|&sum| sum <= draw);
        for &member in members {
            states[member as usize] = Some(State::ALL[digits % State::COUNT]);
            digits /= State::COUNT;
        }
    }
    states
}
