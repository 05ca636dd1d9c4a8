//! Draws where each person stands when a replication begins.

use super::Setup;
use super::draw::{self, Lengths};
use crate::model::{
    FIRST_STAGE, FirstCases, HEALTHY, JointStart, Lag, Markov, PerState, Start, State, Timing,
    TwoState,
};
use crate::numeric::bisect;
use crate::streams::{Purpose, Stream};
use rand::RngExt;
use std::borrow::BorrowMut;

/// A person at the first moment of a replication.
pub(super) struct Beginning {
    pub state: State,
    pub stage: usize,
    /// How long a wrong label has been wrong. Infinite if it always was and always will be.
    pub age: f64,
    /// Time until the person's spell ends by itself.
    pub spell_left: f64,
    /// Under periodic timing, the time since the last sample.
    pub since_sample: f64,
}

/// The start of one replication.
pub(super) struct Starter<'a> {
    setup: Setup<'a>,
    two_state: Option<&'a TwoState>,
    /// The mean time in each stage after an infection.
    times: Vec<f64>,
    replication: u32,
    /// The states that are drawn for several people at once. Empty if there are none.
    drawn: Vec<Option<State>>,
}

impl<'a> Starter<'a> {
    /// `two_state` is the setup's model, if it is one.
    pub fn new(setup: Setup<'a>, two_state: Option<&'a TwoState>, replication: u32) -> Self {
        let drawn = match setup.start {
            Start::Healthy(cases) if cases.count > 0 => first_cases(&setup, replication, cases),
            Start::Steady(steady) if !steady.joint.is_empty() => {
                joint_states(&setup, replication, &steady.joint)
            }
            _ => Vec::new(),
        };
        let times = setup.truth.illness.stage_times(&setup.truth.people[0]);
        Self { setup, two_state, times, replication, drawn }
    }

    pub fn replication(&self) -> u32 {
        self.replication
    }

    pub fn stream(&self, purpose: Purpose, person: u32) -> Stream {
        self.setup.streams.get(purpose, self.replication, person)
    }

    /// The illness takes one stream and the label another, so that policies meet the same illness.
    pub fn person(
        &self,
        index: usize,
        spells: &[Lengths],
        illness: &mut Stream,
        testing: &mut Stream,
    ) -> Beginning {
        let Setup { truth: model, programme, start, .. } = self.setup;
        let (person, schedule) = (&model.people[index], programme.schedule(index));
        let state = self.state(index, || (draw::uniform(illness), draw::uniform(testing)));
        let stage = match start {
            Start::Steady(steady) if model.illness.stages.len() > 2 => {
                self.steady_stage(state.infected(), steady.shares[index], draw::uniform(illness))
            }
            _ => {
                if state.infected() {
                    FIRST_STAGE
                } else {
                    HEALTHY
                }
            }
        };
        let state = State::new(model.illness.stages[stage].infected, state.labelled());
        let rate = model.illness.stages[stage].leaving_rate(person);
        let (age, spell_left) = match (start, self.two_state) {
            (Start::Healthy(_), _) => (0.0, spells[stage].fresh(illness, rate)),
            (Start::Steady(_), None) => (0.0, spells[stage].under_way(illness, rate).1),
            (Start::Steady(_), Some(TwoState { tests, .. })) => {
                let (passed, left) = spells[stage].under_way(illness, rate);
                // A wrong label is no older than the spell, nor than the last test that would
                // have mended it. In the paper's model that is the episode's own exponential.
                (passed.min(draw::wait(testing, tests.flip_rate(schedule, state))), left)
            }
        };
        let since_sample = match model.timing {
            Timing::Periodic if schedule.rate(state.labelled()) > 0.0 => {
                self.phase(index, state, draw::uniform(testing)) / schedule.rate(state.labelled())
            }
            _ => 0.0,
        };
        Beginning { state, stage, age, spell_left, since_sample }
    }

    /// A stage for someone who is `infected` or not, in proportion to the time spent in each.
    fn steady_stage(
        &self,
        infected: bool,
        PerState { missed, found, .. }: PerState,
        uniform: f64,
    ) -> usize {
        let illness = &self.setup.truth.illness;
        let ill = illness.time_infected(&self.times);
        // Whoever is neither infected nor in another stage is healthy.
        let mut left = uniform * if infected { ill } else { ill * (1.0 / (missed + found) - 1.0) };
        let mut stages = (FIRST_STAGE..self.times.len())
            .filter(|&stage| illness.stages[stage].infected == infected);
        let drawn = stages.find(|&stage| {
            left -= self.times[stage];
            left < 0.0
        });
        drawn.unwrap_or(if infected { FIRST_STAGE } else { HEALTHY })
    }

    /// The state and its age, which are all that a Markov model needs. Most healthy starts draw
    /// nothing, so the stream is made only when it is needed.
    #[inline]
    pub fn markov_person<S: BorrowMut<Stream>>(
        &self,
        model: &Markov,
        index: usize,
        stream: impl FnOnce() -> S,
    ) -> (State, f64) {
        let Setup { programme, start, .. } = self.setup;
        if let Start::Healthy(_) = start {
            return (self.state(index, Default::default), 0.0);
        }
        let mut stream = stream();
        let stream = stream.borrow_mut();
        let state = self.state(index, || (draw::uniform(stream), draw::uniform(stream)));
        let ending_rate = model.people[index].leaving_rate(state.infected())
            + model.tests.flip_rate(programme.schedule(index), state);
        (state, Lag::of(state).map_or(0.0, |_| draw::wait(stream, ending_rate)))
    }

    /// `uniforms` gives a draw for the illness and one for the label.
    #[inline]
    fn state(&self, index: usize, uniforms: impl FnOnce() -> (f64, f64)) -> State {
        if let Some(&Some(state)) = self.drawn.get(index) {
            return state;
        }
        let Start::Steady(steady) = self.setup.start else {
            return State::new(false, self.setup.programme.schedule(index).starts_labelled());
        };
        let second = |uniform: f64, first: f64, second: f64| uniform * (first + second) < second;
        let (illness, testing) = uniforms();
        let PerState { healthy, missed, stale, found } = steady.shares[index];
        let infected = second(illness, healthy + stale, missed + found);
        let (unlabelled, labelled) = if infected { (missed, found) } else { (healthy, stale) };
        State::new(infected, second(testing, unlabelled, labelled))
    }

    /// How far through the interval between two periodic tests a person in `state` is, given a
    /// `uniform` draw. A wrong label is likelier late in the interval.
    fn phase(&self, index: usize, state: State, uniform: f64) -> f64 {
        let Setup { programme, start, .. } = self.setup;
        let Some(model) = self.two_state else { return uniform };
        let solved =
            model.spells.are_exponential() && model.tests.delay == 0.0 && model.spread().is_none();
        let (Start::Steady(steady), true) = (start, solved) else { return uniform };
        let (person, shares) = (&model.people[index], steady.shares[index]);
        let forgetting = person.infection_rate + person.recovery_rate;
        let decay = forgetting / programme.schedule(index).rate(state.labelled());
        // The chance of this true state: in the long run, and averaged over the interval.
        let settled = person.leaving_rate(!state.infected()) / forgetting;
        let other = shares[State::new(!state.infected(), state.labelled())];
        let mean = shares[state] / (shares[state] + other);
        let excess = (mean - settled) / libm::expm1(-decay);
        let below = |phase: f64| settled * phase + excess * libm::expm1(-decay * phase);
        bisect(0.0, 1.0, |phase| below(phase) < uniform * mean).low
    }
}

/// Floyd's sampling without replacement.
fn first_cases(setup: &Setup, replication: u32, cases: &FirstCases) -> Vec<Option<State>> {
    let mut stream = setup.streams.get(Purpose::FirstCases, replication, 0);
    let mut states = vec![None; setup.population()];
    for (case, last) in (states.len() - cases.count..states.len()).enumerate() {
        let drawn = stream.random_range(0..=last as u32) as usize;
        let unnamed = if states[drawn].is_some() { last } else { drawn };
        let chosen = cases.named.as_ref().map_or(unnamed, |named| named[case] as usize);
        states[chosen] = Some(State::new(true, setup.programme.schedule(chosen).starts_labelled()));
    }
    states
}

fn joint_states(setup: &Setup, replication: u32, clusters: &[JointStart]) -> Vec<Option<State>> {
    let mut states = vec![None; setup.population()];
    for JointStart { members, cumulative } in clusters {
        let mut stream = setup.streams.get(Purpose::ClusterStart, replication, members[0]);
        let draw = draw::uniform(&mut stream) * cumulative[cumulative.len() - 1];
        let index = cumulative.partition_point(|&sum| sum <= draw);
        for (place, &member) in members.iter().enumerate() {
            states[member as usize] = Some(State::ALL[(index >> (2 * place)) & 3]);
        }
    }
    states
}
