//! A two-state person's decision problem, by value iteration on a grid of beliefs.
//!
//! In each round the person waits, or is tested at a price. They then get the label with the lower
//! expected cost. A late result guides the next tests at once, and only its label waits.

use super::classes::{Case, Classes};
use crate::belief::{relax, weigh};

/// The share of each update that is taken, so that a periodic policy does not keep the values cycling.
const DAMPING: f64 = 0.85;
/// Values have settled when their gain in a round is the same everywhere, to this share.
const SETTLED: f64 = 3e-4;
const PRICES: usize = 12;

/// What all people's problems share.
#[derive(Clone, Copy)]
pub(super) struct Terms {
    /// The weights of a missed infection and of a stale label.
    pub costs: [f64; 2],
    /// The chance of a negative result and of a positive one, if healthy and if infected.
    pub results: [[f64; 2]; 2],
    pub interval: f64,
    pub delay: f64,
}

/// A belief, as a share of the way from one point of the grid to the next.
#[derive(Clone, Copy)]
struct Spot {
    below: usize,
    share: f64,
}

/// One of the things that a round can bring.
#[derive(Clone, Copy)]
struct Branch {
    /// Of the label that follows, times the chance of this branch.
    cost: f64,
    /// The chance of this branch, with the person still here in the next round.
    chance: f64,
    next: Spot,
}

pub(super) struct Grid {
    /// For each point: waiting, a negative result and a positive one.
    branches: Vec<[Branch; 3]>,
    /// The chance of leaving in a round, and the newcomer.
    newcomer: (f64, Spot),
    interval: f64,
    /// For each point, the cost and the tests to come, less those of the first point.
    pub values: Vec<[f64; 2]>,
}

/// Points lie closer near 0 and 1, where most beliefs are. This is a belief's place among them.
#[inline]
fn place(belief: f64, points: usize) -> f64 {
    let (infected, healthy) = (belief.sqrt(), (1.0 - belief).max(0.0).sqrt());
    infected / (infected + healthy) * (points - 1) as f64
}

impl Grid {
    pub fn new(case: &Case, terms: &Terms, points: usize) -> Self {
        let belief = |point: usize| {
            let (infected, healthy) = (point as f64, (points - 1 - point) as f64);
            infected * infected / (infected * infected + healthy * healthy)
        };
        let spot = |chance: f64| {
            let below = (place(chance, points) as usize).min(points - 2);
            Spot {
                below,
                share: ((chance - belief(below)) / (belief(below + 1) - belief(below)))
                    .clamp(0.0, 1.0),
            }
        };
        let (Terms { costs, results, interval, delay }, rate) =
            (*terms, (case.force + case.recovery).max(1e-100));
        let (settled, kept) =
            ([case.recovery / rate, case.force / rate], libm::exp(-rate * interval));
        let while_labelled =
            libm::exp(-rate * delay) * -libm::expm1(-rate * interval) / (rate * interval);
        let leaves = -libm::expm1(-case.turnover * interval);
        let branch = |point: usize, likelihood: [f64; 2]| {
            let mut belief = [1.0 - belief(point), belief(point)];
            let chance = weigh(&mut belief, &likelihood);
            let [healthy, infected] = relax(belief, settled, while_labelled);
            let cost = f64::min((costs[0] + case.harm) * infected, costs[1] * healthy) * interval;
            Branch {
                cost: chance * cost,
                chance: chance * (1.0 - leaves),
                next: spot(relax(belief, settled, kept)[1]),
            }
        };
        let branches = (0..points).map(|point| {
            [[1.0; 2], results[0], results[1]].map(|likelihood| branch(point, likelihood))
        });
        Self {
            branches: branches.collect(),
            newcomer: (leaves, spot(case.arriving)),
            interval,
            values: vec![[0.0; 2]; points],
        }
    }

    /// A grid for each class, solved at the price that meets the budget, and that price. `work` is
    /// about the most updates of a point.
    pub fn for_classes(
        classes: &Classes,
        terms: &Terms,
        budget: f64,
        work: usize,
    ) -> (Vec<Self>, f64) {
        let points = if classes.cases.len() <= 12 { 640 } else { 200 };
        let mut grids: Vec<_> =
            classes.cases.iter().map(|(case, _)| Self::new(case, terms, points)).collect();
        let sweeps = (work / (PRICES * points * grids.len())).max(1);
        let price =
            classes.price(&mut grids, budget, PRICES, |grid, price| grid.solve(price, sweeps).1);
        (grids, price)
    }

    #[inline(always)]
    fn at(&self, Spot { below, share }: Spot, weight: f64) -> [f64; 2] {
        let (low, high) = (self.values[below], self.values[below + 1]);
        [0, 1].map(|k| weight * (low[k] + share * (high[k] - low[k])))
    }

    /// The cost and tests to come after waiting, and after a test that costs `price`.
    #[inline(always)]
    fn choices(&self, branches: &[Branch; 3], price: f64) -> [[f64; 2]; 2] {
        let [wait, negative, positive] = branches.map(|Branch { cost, chance, next }| {
            let [later, tests] = self.at(next, chance);
            [cost + later, tests]
        });
        [wait, [price + negative[0] + positive[0], 1.0 + negative[1] + positive[1]]]
    }

    /// Improves the values. Returns a lower bound on the long-run cost per unit time, with the price
    /// of tests included, and about how many tests that takes.
    pub fn solve(&mut self, price: f64, sweeps: usize) -> (f64, f64) {
        let (mut gains, mut outcome) = (self.values.clone(), (f64::NEG_INFINITY, 0.0));
        for _ in 0..sweeps {
            let (newcomer, mut least, mut most) =
                (self.at(self.newcomer.1, self.newcomer.0), f64::INFINITY, f64::NEG_INFINITY);
            for ((gain, branches), value) in gains.iter_mut().zip(&self.branches).zip(&self.values)
            {
                let [wait, test] = self.choices(branches, price);
                let best = if test[0] < wait[0] { test } else { wait };
                *gain = [0, 1].map(|k| best[k] + newcomer[k] - value[k]);
                (least, most) = (
                    if gain[0] < least { gain[0] } else { least },
                    if gain[0] > most { gain[0] } else { most },
                );
            }
            for (value, gain) in self.values.iter_mut().zip(&gains) {
                *value = [0, 1].map(|k| value[k] + DAMPING * (gain[k] - gains[0][k]));
            }
            outcome = (outcome.0.max(least / self.interval), gains[0][1] / self.interval);
            if most - least <= SETTLED * most {
                break;
            }
        }
        outcome
    }

    /// The cost of waiting less the cost of a free test, at each point.
    pub fn worths(&self) -> Worths {
        let worth = |branches| {
            let [wait, test] = self.choices(branches, 0.0);
            wait[0] - test[0]
        };
        Worths(self.branches.iter().map(worth).collect())
    }
}

pub(super) struct Worths(Vec<f64>);

impl Worths {
    #[inline]
    pub fn at(&self, belief: f64) -> f64 {
        let place = place(belief, self.0.len());
        let below = (place as usize).min(self.0.len() - 2);
        self.0[below] + (place - below as f64) * (self.0[below + 1] - self.0[below])
    }
}
