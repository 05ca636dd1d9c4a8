//! One person in the mean field: a Markov chain of four states, under a steady exposure from
//! contacts.

use crate::model::{
    Averages, Goal, Objective, PerLag, PerState, Person, Schedule, State, Tests, TestsDone,
};
use crate::optimizer::TwoStateProblem;
use crate::optimizer::equivalent::Correction;
use crate::optimizer::totals::PlanTotals;

/// A person under a schedule.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub person: Person,
    pub schedule: Schedule,
    /// The rate at which the label changes in each state.
    pub flip_rates: PerState,
}

/// A person as a source of infection for their contacts.
#[derive(Clone, Copy, Default)]
pub(super) struct Source {
    /// The share of time that they are infectious.
    pub missed: f64,
    /// A contact at rate β passes infection on at β·missed/(1 + β·saturation), since a close
    /// contact has usually caught it already.
    pub saturation: f64,
}

impl Member {
    pub fn new(problem: &TwoStateProblem, index: usize, schedule: Schedule) -> Self {
        let person = problem.model.people[index];
        let tests = &problem.model.tests;

        let mut member =
            Self { person, schedule, flip_rates: tests.flip_rates(&schedule.done_by(&person)) };
        member.flip_rates.missed = member.poisson_equivalent(State::Missed, tests);
        member.flip_rates.stale = member.poisson_equivalent(State::Stale, tests);
        member
    }

    /// The rate at which instant Poisson tests would correct the wrong label of `state` about as
    /// soon as `tests` do.
    fn poisson_equivalent(&self, state: State, tests: &Tests) -> f64 {
        let correction = Correction {
            asked_rate: self.schedule.asked_rate(state.labelled()),
            flip_rate: self.flip_rates[state],
            leaving_rate: self.person.leaving_rate(state.infected()),
        };
        correction.poisson_equivalent(tests.timing, tests.delay)
    }

    #[inline]
    pub fn tests_done(&self) -> TestsDone {
        self.schedule.done_by(&self.person)
    }

    /// The share of time in each state, when contacts infect at the rate `exposure`.
    #[inline]
    pub fn shares(&self, exposure: f64) -> PerState {
        self.person.long_run_shares(self.flip_rates, self.schedule.starts_labelled(), exposure)
    }

    #[inline]
    pub fn source(&self, shares: PerState) -> Source {
        let PerState { healthy, missed, stale, found } = shares;
        // These factors give the epidemic threshold of the pair approximation, both for people who
        // are never found and for people who always are.
        let finding = self.flip_rates.missed;
        let ending = self.person.recovery_rate + finding;
        let saturation = (ending + finding) * (healthy + stale + found) / (ending * ending);
        Source { missed, saturation: if ending > 0.0 { saturation } else { 0.0 } }
    }

    pub fn totals(&self, goal: &Goal, shares: PerState) -> PlanTotals {
        let ages = PerLag::from_fn(|lag| {
            let state = lag.state();
            if shares[state] > 0.0 && goal.objective == Objective::DeltaS {
                let ending = self.person.leaving_rate(state.infected()) + self.flip_rates[state];
                shares[state] / ending
            } else {
                0.0
            }
        });
        let tests = self.tests_done().tests_with(shares);
        PlanTotals::of_person(goal, &self.schedule, &Averages::from_shares(shares, ages, tests))
    }
}
