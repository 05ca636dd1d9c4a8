//! From time averages to metrics.

use super::{CostParts, Metric, PopulationAverages, Prices};

/// What it takes to turn the averages of some people into any [`Metric`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scoring {
    /// θ, the weight of a missed infection in Δ.
    pub theta: f64,
    pub prices: Prices,
    /// How many people the averages are of: with stays, the mean number who are there.
    pub people: f64,
}

impl Scoring {
    /// The same for a group of so many.
    pub fn for_group(&self, people: f64) -> Self {
        Self { people, ..*self }
    }

    pub fn metric(&self, averages: &PopulationAverages, metric: Metric) -> f64 {
        match metric {
            Metric::BothInfected => averages.both_infected,
            Metric::Cost => self.cost_parts(averages).total(),
            _ => averages.mean.metric(metric, self.theta),
        }
    }

    pub fn cost_parts(&self, averages: &PopulationAverages) -> CostParts {
        self.prices.parts(averages, self.people)
    }
}
