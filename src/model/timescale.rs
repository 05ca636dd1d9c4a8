//! Rough sizes, from the rates alone, that choose how long to simulate. No result comes from here.

use super::{Model, Timing};

/// Infections that a replication should see when the scenario gives no horizon.
const INFECTIONS: f64 = 20_000.0;

impl Model {
    /// The horizon when none is given. It ignores the plan, so compared policies share it.
    pub fn default_horizon(&self) -> f64 {
        let people = self.people.iter();
        let turnover: f64 = people.clone().map(|p| p.infection_rate + p.recovery_rate).sum();
        let memory = self.people.len() as f64 / turnover;
        let incidence: f64 = people.map(|person| person.incidence()).sum();
        let enough = if incidence > 0.0 { INFECTIONS / incidence } else { 0.0 };
        // Spread can make infections common however rare they are from outside.
        let most = if self.spread().is_some() { 1e4 * memory } else { 1e9 * memory };
        enough.clamp(20.0 * memory, most)
    }

    /// About how many events the whole population has per unit time, given its `tests`.
    pub fn events_per_time(&self, tests: f64) -> f64 {
        let people = self.people.iter().enumerate();
        let (mut infections, mut meetings) = (0.0, 0.0);
        for (index, person) in people {
            let (lambda, mu) = (person.infection_rate, person.recovery_rate);
            let reach = self.spread().map_or(0.0, |c| c.rate * c.graph.strength(index));
            // The prevalence of an untested, well-mixed epidemic, or of outside infection alone.
            let endemic = if reach > mu { 1.0 - mu / reach } else { 0.0 };
            let outside = lambda / (lambda + (mu - reach).max(0.1 * mu));
            let infected = endemic.max(outside);
            infections += infected * mu;
            // Meetings with people who cannot catch anything are skipped once they dominate.
            let contacts = self.spread().map_or(0, |c| c.graph.slots(index).len());
            meetings += infected * reach.min(4.0 * mu * contacts as f64);
        }
        let noise = self.tests.false_positive.max(self.tests.false_negative);
        let results = match self.tests.timing {
            Timing::Periodic => tests,
            Timing::Poisson => tests.min(2.0 * infections + 2.0 * noise * tests),
        };
        2.0 * infections + meetings + results
    }
}
