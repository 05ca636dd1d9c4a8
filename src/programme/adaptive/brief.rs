//! The problem that `adaptive` is set.

use crate::model::{AssumedModel, Demand, Goal, Objective, Outbreak, Rule, Stay};

#[derive(Clone, Copy)]
pub(crate) struct Brief<'a> {
    /// What the policy is solved for. With wards, it is their usual day.
    pub model: &'a AssumedModel,
    /// Only so many of the first people share the tests, and can infect each other.
    pub present: usize,
    /// The people whom the beliefs follow. Without wards, it is `model`.
    pub followed: &'a AssumedModel,
    /// When each of those is there. `None` if everyone always is.
    pub stays: Option<&'a [Stay]>,
    pub goal: &'a Goal,
    /// `None` for the long run.
    pub outbreak: Option<&'a Outbreak>,
    /// The time between rounds.
    pub interval: f64,
    /// Those in force, which come first in each round.
    pub rules: &'a [Rule],
    /// What they are known to need.
    pub demand: Demand,
    /// Whether every positive result isolates, and no one is tested by the policy until released.
    pub holds_every_positive: bool,
}

/// The policy plans for at least this share of the budget, whatever the rules seem to need.
const LEAST_SHARE_LEFT: f64 = 0.1;

impl Brief<'_> {
    /// About how many samples are given per unit time, for the rules or for the policy.
    pub(super) fn all_samples(&self) -> f64 {
        self.samples_in(self.goal.budget_or_zero())
    }

    /// The part of those that the policy chooses.
    pub(super) fn own_samples(&self) -> f64 {
        let budget = self.goal.budget_or_zero();

        self.samples_in((budget - self.demand.places).max(LEAST_SHARE_LEFT * budget))
    }

    /// The mean time between those of one person.
    pub(super) fn test_gap(&self) -> f64 {
        self.present as f64 / self.own_samples()
    }

    fn samples_in(&self, places: f64) -> f64 {
        let present = &self.model.people[..self.present];
        let uptake = present.iter().map(|person| person.uptake).sum::<f64>() / present.len() as f64;
        places * self.model.default_assay().pool_size() as f64 * uptake
    }

    /// `None` unless the policy has no say in whom a positive result isolates.
    pub(super) fn holding(&self) -> Option<Holding> {
        let times = self.rules.iter().filter_map(|rule| rule.time_to_release(&self.model.assays));
        let clearance_time = times.fold(f64::INFINITY, f64::min);
        self.holds_every_positive.then_some(Holding { clearance_time })
    }
}

/// The isolation that follows every positive result. It ends after `isolation.length`, if not
/// before.
#[derive(Clone, Copy)]
pub(super) struct Holding {
    /// How long the rules take to release someone who is not infected. Infinite if they never do.
    pub clearance_time: f64,
}

/// How much of the work a policy needs.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Wants {
    /// Each person's chance of infection, to show or to pass to a custom policy.
    BeliefsOnly,
    /// Also the value of each test, and the best label.
    Decisions,
}

/// The cost per unit time of each kind of wrong label.
#[derive(Clone, Copy)]
pub(super) struct LabelCosts {
    /// Infected, but labelled healthy.
    pub missed: f64,
    /// Healthy, but labelled infected.
    pub stale: f64,
}

impl LabelCosts {
    pub fn of(goal: &Goal) -> Self {
        if goal.objective == Objective::Delta {
            Self { missed: goal.theta, stale: 1.0 - goal.theta }
        } else {
            Self { missed: 1.0, stale: 1.0 }
        }
    }
}

/// All that one person's problem depends on, besides the illness and the tests.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct PersonParameters {
    /// The usual force of infection, from outside and from other people. It includes their
    /// susceptibility.
    pub force: f64,
    pub recovery: f64,
    pub turnover: f64,
    /// The share of newcomers who are infected.
    pub arriving_infected: f64,
    /// The cost per unit time of the infections that they would pass on, if infectious and free.
    pub harm: f64,
}

impl PersonParameters {
    /// About how many are infected at a time, among so many such `people`.
    pub fn infected_among(&self, people: f64) -> f64 {
        let inflow = self.force + self.turnover * self.arriving_infected;
        people * inflow / (inflow + self.recovery + self.turnover).max(1e-100)
    }
}
