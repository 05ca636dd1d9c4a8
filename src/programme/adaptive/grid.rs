//! A two-state person's decision problem, by relative value iteration on a grid of beliefs.
//!
//! In each round the person waits, or is tested at a price. They then get the label with the lower
//! expected cost. A late result is taken to guide the next tests at once, and only its label waits.

use super::brief::{LabelCosts, PersonParameters};
use super::classes::Classes;
use crate::belief::{
    FIRST_PHASE, PerPhase, ResultChances, TWO_STATES, TwoStateTransition, condition_on,
    newly_infected,
};
use crate::model::HEALTHY;
use crate::numeric::{fast_max, fast_min};

/// The share of each update that is taken, so that a periodic policy does not make the values
/// cycle.
const DAMPING: f64 = 0.85;
/// Values have converged when their gain in a round is the same everywhere, to this share.
const TOLERANCE: f64 = 3e-4;
/// The most prices that are tried.
const PRICES: usize = 12;

/// What all people's problems share.
#[derive(Clone, Copy)]
pub(super) struct GridTerms {
    pub costs: LabelCosts,
    pub results: ResultChances<TWO_STATES>,
    /// The time between rounds.
    pub interval: f64,
    /// From sample to result.
    pub delay: f64,
}

/// How much work a population's grids may take.
#[derive(Clone, Copy)]
pub(super) struct GridEffort {
    pub most_classes: usize,
    /// About the most updates of a point, among all the grids.
    pub updates: usize,
}

impl GridEffort {
    pub fn for_population(people: usize) -> Self {
        if people <= 2_000 {
            Self { most_classes: 40, updates: 50_000_000 }
        } else {
            Self { most_classes: 400, updates: 1_000_000_000 }
        }
    }
}

/// An expected cost, and the expected number of tests that go with it.
#[derive(Clone, Copy, Default)]
pub(super) struct CostAndTests {
    pub cost: f64,
    pub tests: f64,
}

/// A belief, as a share of the way from one point of the grid to the next.
#[derive(Clone, Copy)]
struct Position {
    below: usize,
    share: f64,
}

/// One of the things that a round can bring.
#[derive(Clone, Copy)]
struct Branch {
    /// The cost of the label that follows, times the chance of this branch.
    cost: f64,
    /// The chance of this branch, with the person still there in the next round.
    chance: f64,
    /// The belief in the next round.
    next: Position,
}

/// All that a round can bring, from one point of the grid.
struct Branches {
    no_test: Branch,
    negative: Branch,
    positive: Branch,
}

/// The cost to go after each choice.
struct Choices {
    wait: CostAndTests,
    test: CostAndTests,
}

pub(super) struct Grid {
    /// For each point.
    branches: Vec<Branches>,
    /// The chance that a newcomer takes the place within a round.
    turnover_chance: f64,
    newcomer: Position,
    interval: f64,
    /// For each point, the cost and the tests to go, relative to the first point.
    values: Vec<CostAndTests>,
}

impl Grid {
    pub fn new(person: &PersonParameters, terms: &GridTerms, points: usize) -> Self {
        let GridTerms { costs, results, interval, delay } = *terms;
        let rate = (person.force + person.recovery).max(1e-100);
        let transition = |decay: f64| TwoStateTransition {
            decay,
            renewed: 1.0 - decay,
            long_run_healthy: person.recovery / rate,
            long_run_infected: person.force / rate,
        };
        let to_next_round = transition(libm::exp(-rate * interval));
        // A label begins after the delay and lasts a round, so its cost is a mean over that time.
        let to_label_time = transition(
            libm::exp(-rate * delay) * -libm::expm1(-rate * interval) / (rate * interval),
        );
        let turnover_chance = -libm::expm1(-person.turnover * interval);

        let branch = |point: usize, likelihood: &PerPhase<TWO_STATES>| {
            let mut belief = newly_infected(belief_at(point, points));
            let chance = condition_on(&mut belief, likelihood);
            let while_labelled = to_label_time.predict(&belief);
            let if_free = (costs.missed + person.harm) * while_labelled[FIRST_PHASE];
            let if_isolated = costs.stale * while_labelled[HEALTHY];
            Branch {
                cost: chance * (if_free.min(if_isolated) * interval),
                chance: chance * (1.0 - turnover_chance),
                next: Position::of(to_next_round.predict(&belief)[FIRST_PHASE], points),
            }
        };
        let branches = (0..points).map(|point| Branches {
            no_test: branch(point, &[1.0; TWO_STATES]),
            negative: branch(point, &results.negative),
            positive: branch(point, &results.positive),
        });
        Self {
            branches: branches.collect(),
            turnover_chance,
            newcomer: Position::of(person.arriving_infected, points),
            interval,
            values: vec![CostAndTests::default(); points],
        }
    }

    /// A grid for another person, which starts from this one's values.
    pub fn adapted_to(&self, person: &PersonParameters, terms: &GridTerms) -> Self {
        Self { values: self.values.clone(), ..Self::new(person, terms, self.points()) }
    }

    pub fn points(&self) -> usize {
        self.values.len()
    }

    /// Improves the values, at this price of a test. Returns, per unit time, a lower bound on the
    /// long-run cost with the tests' price included, and about how many tests that takes.
    pub fn solve(&mut self, price: f64, sweeps: usize) -> CostAndTests {
        let mut gains = self.values.clone();
        let mut long_run = CostAndTests { cost: f64::NEG_INFINITY, tests: 0.0 };
        for _ in 0..sweeps {
            let if_replaced = self.weighted_value(self.newcomer, self.turnover_chance);
            let mut least_gain = f64::INFINITY;
            let mut greatest_gain = f64::NEG_INFINITY;
            for ((gain, branches), value) in gains.iter_mut().zip(&self.branches).zip(&self.values)
            {
                let Choices { wait, test } = self.choices(branches, price);
                let best = if test.cost < wait.cost { test } else { wait };
                gain.cost = best.cost + if_replaced.cost - value.cost;
                gain.tests = best.tests + if_replaced.tests - value.tests;
                least_gain = fast_min(least_gain, gain.cost);
                greatest_gain = fast_max(greatest_gain, gain.cost);
            }

            let reference = gains[0];
            for (value, gain) in self.values.iter_mut().zip(&gains) {
                value.cost += DAMPING * (gain.cost - reference.cost);
                value.tests += DAMPING * (gain.tests - reference.tests);
            }

            // Whatever the values, no policy costs less than the least gain (Odoni's bound).
            long_run.cost = long_run.cost.max(least_gain / self.interval);
            long_run.tests = reference.tests / self.interval;
            if greatest_gain - least_gain <= TOLERANCE * greatest_gain {
                break;
            }
        }
        long_run
    }

    pub fn test_values(&self) -> GridTestValues {
        let values = self.branches.iter().map(|branches| {
            let Choices { wait, test } = self.choices(branches, 0.0);
            wait.cost - test.cost
        });
        GridTestValues { by_point: values.collect() }
    }

    #[inline(always)]
    fn choices(&self, branches: &Branches, price: f64) -> Choices {
        let negative = self.value_of(&branches.negative);
        let positive = self.value_of(&branches.positive);
        let test = CostAndTests {
            cost: price + negative.cost + positive.cost,
            tests: 1.0 + negative.tests + positive.tests,
        };
        Choices { wait: self.value_of(&branches.no_test), test }
    }

    #[inline(always)]
    fn value_of(&self, branch: &Branch) -> CostAndTests {
        let later = self.weighted_value(branch.next, branch.chance);
        CostAndTests { cost: branch.cost + later.cost, tests: later.tests }
    }

    /// `weight` times the value, interpolated between points.
    #[inline(always)]
    fn weighted_value(&self, Position { below, share }: Position, weight: f64) -> CostAndTests {
        let low = self.values[below];
        let high = self.values[below + 1];
        CostAndTests {
            cost: weight * (low.cost + share * (high.cost - low.cost)),
            tests: weight * (low.tests + share * (high.tests - low.tests)),
        }
    }
}

/// A grid for each class, solved at the price that meets the budget.
pub(super) struct PricedGrids {
    pub grids: Vec<Grid>,
    pub price: f64,
}

impl PricedGrids {
    pub fn new(classes: &Classes, terms: &GridTerms, budget: f64, effort: GridEffort) -> Self {
        let points = if classes.classes.len() <= 12 { 640 } else { 200 };
        let mut grids: Vec<_> =
            classes.classes.iter().map(|class| Grid::new(&class.mean, terms, points)).collect();
        let sweeps = (effort.updates / (PRICES * points * grids.len())).max(1);
        let solve = |grid: &mut Grid, price: f64| grid.solve(price, sweeps).tests;
        let price = classes.find_price(&mut grids, budget, PRICES, solve);
        Self { grids, price }
    }
}

/// The value of a test: the cost to go after waiting, less that after a free test.
pub(super) struct GridTestValues {
    by_point: Vec<f64>,
}

impl GridTestValues {
    #[inline]
    pub fn at(&self, chance_infected: f64) -> f64 {
        let points = self.by_point.len();
        let index = fractional_index(chance_infected, points);
        let below = (index as usize).min(points - 2);
        let low = self.by_point[below];
        let high = self.by_point[below + 1];
        low + (index - below as f64) * (high - low)
    }
}

impl Position {
    fn of(chance_infected: f64, points: usize) -> Self {
        let below = (fractional_index(chance_infected, points) as usize).min(points - 2);
        let low = belief_at(below, points);
        let high = belief_at(below + 1, points);
        Self { below, share: ((chance_infected - low) / (high - low)).clamp(0.0, 1.0) }
    }
}

/// The chance of infection at a point. Points lie closer near 0 and 1, where most beliefs are.
fn belief_at(point: usize, points: usize) -> f64 {
    let from_start = point as f64;
    let from_end = (points - 1 - point) as f64;
    from_start * from_start / (from_start * from_start + from_end * from_end)
}

/// The inverse of [`belief_at`].
#[inline]
fn fractional_index(chance_infected: f64, points: usize) -> f64 {
    let root_infected = chance_infected.sqrt();
    let root_healthy = (1.0 - chance_infected).max(0.0).sqrt();
    root_infected / (root_infected + root_healthy) * (points - 1) as f64
}
