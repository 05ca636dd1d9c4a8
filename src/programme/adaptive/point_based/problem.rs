//! One person's decision problem in discrete steps, with the future discounted.

use crate::belief::{
    FIRST_PHASE, HiddenMarkovModel, PerPhase, PhaseMatrix, Reporting, ResultChances,
    TransitionRates, certain_of, dot, newly_infected, times_matrix,
};
use crate::model::{AssayId, AssumedModel};
use crate::programme::adaptive::brief::{Holding, LabelCosts, PersonParameters};
use std::array::from_fn;

/// The discount time is cut into at most this many steps. A step may be several rounds.
const MOST_STEPS: f64 = 50.0;
/// A cost over time is integrated by the midpoint rule, in this many parts.
const INTEGRATION_PARTS: u8 = 6;

/// An isolation with no set length is followed for this many discount times.
const DISCOUNT_TIMES: f64 = 5.0;

/// What all people's problems share.
#[derive(Clone, Copy)]
pub(crate) struct Terms<'a, const N: usize> {
    pub model: &'a AssumedModel,
    pub markov: &'a HiddenMarkovModel<N>,
    pub costs: LabelCosts,
    /// The time between rounds.
    pub interval: f64,
    /// From sample to result.
    pub delay: f64,
    /// The mean time between one person's tests.
    pub test_gap: f64,
    pub(in crate::programme::adaptive) holding: Option<Holding>,
}

/// What a stretch of time does. All its chances are discounted.
pub(super) struct Transition<const N: usize> {
    /// For someone who stays.
    pub matrix: PhaseMatrix<N>,
    /// From each phase, the chance that a newcomer takes the place.
    pub turnover_chances: PerPhase<N>,
}

/// A whole isolation that the policy cannot end.
pub(super) struct TimedIsolation<const N: usize> {
    /// Its usual length, in steps.
    pub steps: f64,
    pub cost: PerPhase<N>,
    pub transition: Transition<N>,
}

/// Each cost is an expectation from each phase.
pub(crate) struct DecisionProblem<const N: usize> {
    pub(super) infected: PerPhase<N>,
    pub(super) results: ResultChances<N>,
    pub(super) has_reports: bool,
    /// Whether contacts' results can raise a belief.
    pub(super) has_contacts: bool,
    /// The length of a step.
    pub(super) step: f64,
    pub(super) test_gap: f64,
    /// A step labelled healthy in which no report comes.
    pub(super) unreported: Transition<N>,
    /// A step labelled healthy in which one does.
    pub(super) reported: Transition<N>,
    /// A step labelled infected, in which no one reports.
    pub(super) isolated: Transition<N>,
    /// The cost of a step labelled healthy.
    pub(super) free_cost: PerPhase<N>,
    /// The cost of a step labelled infected.
    pub(super) isolated_cost: PerPhase<N>,
    /// `None` if a label may change in any step.
    pub(super) timed_isolation: Option<TimedIsolation<N>>,
    /// Whether a positive result begins one, whatever the belief.
    pub(super) isolates_every_positive: bool,
    /// The belief about a newcomer.
    pub(super) newcomer: PerPhase<N>,
}

impl<const N: usize> DecisionProblem<N> {
    pub fn new(terms: &Terms<N>, person: &PersonParameters) -> Self {
        let dynamics = Dynamics::new(terms, person);
        let interval = terms.interval;
        let step = interval * (dynamics.discount_time / MOST_STEPS / interval).ceil();

        let unreported = dynamics.transition(step, Reporting::Possible);
        let isolated = dynamics.transition(step, Reporting::Impossible);
        let with_report = |from: usize, to: usize| {
            (isolated.matrix[from][to] - unreported.matrix[from][to]).max(0.0)
        };
        let reported = Transition {
            matrix: from_fn(|from| from_fn(|to| with_report(from, to))),
            turnover_chances: [0.0; N],
        };

        let isolated_cost = dynamics.cost_over(step, Dynamics::cost_rate_if_isolated);
        let timed_isolation = match terms.holding {
            Some(holding) => Some(dynamics.held_isolation(holding, step, &isolated, isolated_cost)),
            None => terms.model.isolation.length.map(|length| {
                let length = length.max(step);
                TimedIsolation {
                    steps: length / step,
                    cost: dynamics.cost_over(length, Dynamics::cost_rate_if_isolated),
                    transition: dynamics.transition(length, Reporting::Impossible),
                }
            }),
        };
        Self {
            infected: terms.markov.infected,
            results: *terms.markov.results(AssayId::DEFAULT),
            has_reports: terms.model.illness.has_reports(),
            has_contacts: terms.model.has_spread(),
            step,
            test_gap: terms.test_gap,
            unreported,
            reported,
            isolated,
            free_cost: dynamics.cost_over(step, Dynamics::cost_rate_if_free),
            isolated_cost,
            timed_isolation,
            isolates_every_positive: terms.holding.is_some(),
            newcomer: newly_infected(person.arriving_infected),
        }
    }
}

/// One person's illness and costs in continuous time.
struct Dynamics<'a, const N: usize> {
    terms: &'a Terms<'a, N>,
    rates: TransitionRates,
    turnover: f64,
    /// The time over which a cost is discounted by a factor of e.
    discount_time: f64,
    /// The cost per unit time in each phase, if labelled healthy.
    free_cost_rates: PerPhase<N>,
    /// The same, if labelled infected.
    isolated_cost_rates: PerPhase<N>,
}

impl<'a, const N: usize> Dynamics<'a, N> {
    fn new(terms: &'a Terms<N>, person: &PersonParameters) -> Self {
        let Terms { model, markov, costs, interval, test_gap, .. } = *terms;

        // Long enough to see an infection, the wait for a test and an isolation through.
        let infection_time = (person.recovery + person.turnover).recip().min(1e3 * interval);
        let isolation_time = model.isolation.length.unwrap_or(0.0);
        let episode_time = infection_time + test_gap.min(infection_time) + isolation_time;

        Self {
            terms,
            rates: markov.transitions.rates(person.force, person.recovery, || person.turnover),
            turnover: person.turnover,
            discount_time: 2.0 * episode_time.max(interval),
            free_cost_rates: from_fn(|phase| {
                costs.missed * markov.infected[phase] + person.harm * markov.infectiousness[phase]
            }),
            isolated_cost_rates: markov.infected.map(|infected| costs.stale * (1.0 - infected)),
        }
    }

    fn transition(&self, time: f64, reporting: Reporting) -> Transition<N> {
        let discount = libm::exp(-time / self.discount_time);
        let stays = libm::exp(-self.turnover * time);
        let row = |from: usize| {
            self.predict(&certain_of(from), reporting, time).map(|chance| chance * discount * stays)
        };
        Transition { matrix: from_fn(row), turnover_chances: [discount * (1.0 - stays); N] }
    }

    /// Follows an isolation step by step, given what one step does and costs. Someone who is not
    /// infected is released at the rate that gives the rules' mean time.
    fn held_isolation(
        &self,
        Holding { clearance_time }: Holding,
        step: f64,
        isolated: &Transition<N>,
        step_cost: PerPhase<N>,
    ) -> TimedIsolation<N> {
        let length = self.terms.model.isolation.length.unwrap_or(f64::INFINITY);
        let most_steps = (length.min(DISCOUNT_TIMES * self.discount_time) / step).round().max(1.0);
        let chance_cleared = (step / clearance_time).min(1.0);
        let chance_released = self.terms.markov.infected.map(|it| (1.0 - it) * chance_cleared);

        let mut whole = TimedIsolation {
            steps: 0.0,
            cost: [0.0; N],
            transition: Transition { matrix: [[0.0; N]; N], turnover_chances: [0.0; N] },
        };
        for from in 0..N {
            let mut held = certain_of(from);
            let mut released = [0.0; N];
            let mut steps = 0.0;
            for _ in 0..most_steps as usize {
                steps += held.iter().sum::<f64>();
                whole.cost[from] += dot(&held, &step_cost);
                held = times_matrix(&held, &isolated.matrix);
                released = from_fn(|to| released[to] + held[to] * chance_released[to]);
                held = from_fn(|to| held[to] * (1.0 - chance_released[to]));
            }
            whole.transition.matrix[from] = from_fn(|to| released[to] + held[to]);
            whole.transition.turnover_chances[from] = steps * isolated.turnover_chances[from];
            if from == FIRST_PHASE {
                whole.steps = steps;
            }
        }
        whole
    }

    /// The discounted cost of a label that lasts `time`. A result changes a label only after its
    /// delay, so that is when the label begins. `cost_rate` is given the belief at that moment, and
    /// the time since.
    fn cost_over(&self, time: f64, cost_rate: fn(&Self, &PerPhase<N>, f64) -> f64) -> PerPhase<N> {
        let delay = self.terms.delay;
        let parts = f64::from(INTEGRATION_PARTS);
        from_fn(|from| {
            let belief = self.predict(&certain_of(from), Reporting::Impossible, delay);
            let rates = (0..INTEGRATION_PARTS).map(|part| {
                let since = time * (f64::from(part) + 0.5) / parts;
                let weight =
                    libm::exp(-since / self.discount_time - self.turnover * (since + delay));
                weight * cost_rate(self, &belief, since)
            });
            rates.sum::<f64>() * time / parts
        })
    }

    fn cost_rate_if_isolated(&self, belief: &PerPhase<N>, since: f64) -> f64 {
        dot(&self.predict(belief, Reporting::Impossible, since), &self.isolated_cost_rates)
    }

    /// After a report the person is isolated for the rest of the step. That is left out if
    /// isolation has a set length, since its whole cost is then counted where it begins.
    fn cost_rate_if_free(&self, belief: &PerPhase<N>, since: f64) -> f64 {
        let is_timed = self.terms.model.isolation.length.is_some() || self.terms.holding.is_some();
        let reporting = if is_timed { Reporting::Impossible } else { Reporting::Possible };
        let still_free = self.predict(belief, reporting, since);
        let after_report =
            self.cost_rate_if_isolated(belief, since) - dot(&still_free, &self.isolated_cost_rates);
        dot(&still_free, &self.free_cost_rates) + after_report
    }

    fn predict(&self, belief: &PerPhase<N>, reporting: Reporting, time: f64) -> PerPhase<N> {
        self.terms.markov.transitions.predict(belief, &self.rates, reporting, time)
    }
}
