//! One person in the planning model: the four-state chain, under a steady exposure from contacts.

use crate::model::{Averages, Objective, Person, Schedule, State, Tests, Timing};
use crate::optimizer::TwoStateProblem;

/// The objective and the spend of a person or a population, as sums over people.
pub(super) type Totals = [f64; 2];
pub(super) const VALUE: usize = 0;
pub(super) const SPEND: usize = 1;

/// A person under a schedule.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub person: Person,
    pub schedule: Schedule,
    /// The rate at which the label changes in each [`State`].
    pub flips: [f64; 4],
}

/// What a person's contacts feel of them.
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
        let (person, tests) = (problem.model.people[index], &problem.model.tests);
        let mut flips = tests.flip_rates(&schedule).to_array();
        for (wrong, by_itself) in
            [(State::Missed, person.recovery_rate), (State::Stale, person.infection_rate)]
        {
            let flip = &mut flips[wrong as usize];
            *flip = like_poisson(*flip, schedule.rate(wrong.labelled()), by_itself, tests);
        }
        Self { person, schedule, flips }
    }

    #[inline]
    pub fn shares(&self, exposure: f64) -> [f64; 4] {
        self.person
            .long_run_shares(self.flips.into(), self.schedule.starts_labelled(), exposure)
            .to_array()
    }

    #[inline]
    pub fn source(&self, [healthy, missed, stale, found]: [f64; 4]) -> Source {
        // These factors give the epidemic threshold of the pair approximation, both for people who
        // are never found and for people who always are.
        let flip = self.flips[State::Missed as usize];
        let ending = self.person.recovery_rate + flip;
        let saturation = (ending + flip) * (healthy + stale + found) / (ending * ending);
        Source { missed, saturation: if ending > 0.0 { saturation } else { 0.0 } }
    }

    pub fn totals(&self, problem: &TwoStateProblem, shares: [f64; 4]) -> Totals {
        let Self { person, schedule, flips } = self;
        let age = |state: State, by_itself: f64| match shares[state as usize] {
            share if share > 0.0 && problem.goal.objective == Objective::DeltaS => {
                share / (by_itself + flips[state as usize])
            }
            _ => 0.0,
        };
        let ages =
            [age(State::Missed, person.recovery_rate), age(State::Stale, person.infection_rate)];
        let averages = Averages::from_shares(
            shares.into(),
            crate::model::PerLag { missed: ages[0], stale: ages[1] },
            self.tests(shares),
        );
        [problem.goal.value(&averages), problem.goal.spend(schedule, averages.tests)]
    }

    pub fn tests(&self, [healthy, missed, stale, found]: [f64; 4]) -> f64 {
        self.schedule.screen_rate * (healthy + missed) + self.schedule.retest_rate * (stale + found)
    }
}

/// The rate at which instant Poisson tests would mend a wrong label about as soon as `tests` do.
fn like_poisson(mending: f64, rate: f64, by_itself: f64, tests: &Tests) -> f64 {
    if mending == 0.0 || tests.are_instant_poisson() {
        return mending;
    }
    // A periodic test comes half a gap sooner, unless the episode is over by then anyway.
    let sooner = match tests.timing {
        Timing::Poisson => 0.0,
        Timing::Periodic => 1.0 / (4.0 * rate * rate + by_itself * by_itself).sqrt(),
    };
    1.0 / (1.0 / mending - sooner + tests.delay)
}

pub(super) fn is_tested(schedule: &Schedule) -> bool {
    schedule.screen_rate > 0.0
}

/// How many rates a person has to choose.
pub(super) fn rates_each(problem: &TwoStateProblem) -> usize {
    if problem.goal.objective == Objective::Delta { 2 } else { 1 }
}

/// Multiplies each rate that is chosen. With one rate a person, the first factor serves for both.
pub(super) fn scaled(
    problem: &TwoStateProblem,
    schedule: &Schedule,
    factors: [f64; 2],
) -> Schedule {
    if !is_tested(schedule) {
        return *schedule;
    }
    let rates = [
        schedule.screen_rate * factors[0],
        schedule.retest_rate * factors[rates_each(problem) - 1],
    ];
    let [screen_rate, retest_rate] =
        if factors[0] > 0.0 { problem.goal.floored(rates) } else { [0.0; 2] };
    Schedule { screen_rate, retest_rate, ..*schedule }
}

/// The derivatives of `f` in the logarithm of each chosen rate, given its value `here`.
pub(super) fn slopes(
    problem: &TwoStateProblem,
    schedule: &Schedule,
    here: Totals,
    mut f: impl FnMut(Schedule) -> Totals,
) -> [Totals; 2] {
    const STEP: f64 = 1e-5;
    std::array::from_fn(|rate| {
        if rate >= rates_each(problem) || !is_tested(schedule) {
            return [0.0; 2];
        }
        let mut factors = [1.0; 2];
        factors[rate] += STEP;
        let there = f(scaled(problem, schedule, factors));
        [VALUE, SPEND].map(|total| (there[total] - here[total]) / STEP)
    })
}

/// The rates that a tested person may have. Lower ones do what a fixed label does for nothing,
/// and would take a simulation very long to settle.
pub(super) fn rate_range(problem: &TwoStateProblem, index: usize) -> (f64, f64) {
    let (person, budget) = (&problem.model.people[index], problem.budget().unwrap_or(0.0));
    let forgetting = person.infection_rate + person.recovery_rate;
    (0.01 * forgetting.min(budget / problem.people().len() as f64), 1e3 * budget)
}
