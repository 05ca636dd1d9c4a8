//! Rough sizes, from the rates alone, that choose how long to simulate. No result comes from here.

use super::{Tests, TwoState};

/// Infections that a replication should see when the scenario gives no horizon.
const INFECTIONS: f64 = 20_000.0;

/// People who are taken to be alike.
pub(crate) struct Cohort {
    pub people: f64,
    pub infection_rate: f64,
    pub recovery_rate: f64,
    /// One person's cross-infection rate, summed over their contacts.
    pub reach: f64,
    /// One person's number of contacts.
    pub degree: f64,
}

impl Cohort {
    /// The prevalence of an untested, well-mixed epidemic, or of outside infection alone.
    pub fn infected(&self) -> f64 {
        let (lambda, mu) = (self.infection_rate, self.recovery_rate);
        let endemic = if self.reach > mu { 1.0 - mu / self.reach } else { 0.0 };
        let outside = lambda / (lambda + (mu - self.reach).max(0.1 * mu));
        endemic.max(outside)
    }
}

/// Totals over the whole population, per unit time.
#[derive(Default)]
pub(crate) struct Timescale {
    people: f64,
    forgetting: f64,
    /// Infections, leaving contacts aside.
    incidence: f64,
    pub infections: f64,
    meetings: f64,
    spreads: bool,
}

impl Timescale {
    pub fn of(cohorts: impl Iterator<Item = Cohort>) -> Self {
        let mut total = Self::default();
        for cohort in cohorts {
            let Cohort { people, infection_rate: lambda, recovery_rate: mu, reach, degree } =
                cohort;
            total.people += people;
            total.forgetting += people * (lambda + mu);
            if lambda > 0.0 {
                total.incidence += people * (lambda / (lambda + mu) * mu);
            }
            let infected = people * cohort.infected();
            total.infections += infected * mu;
            // Meetings with people who cannot catch anything are skipped once they dominate.
            total.meetings += infected * reach.min(4.0 * mu * degree);
            total.spreads |= reach > 0.0;
        }
        total
    }

    /// How long a typical person takes to forget their state.
    pub fn memory(&self) -> f64 {
        self.people / self.forgetting
    }

    /// About how many of `done` tests per unit time give another result than the one before.
    pub fn changed_results(&self, tests: &Tests, done: f64) -> f64 {
        let noise = tests.false_positive.max(tests.false_negative);
        done.min(2.0 * self.infections + 2.0 * noise * done)
    }

    /// The horizon when none is given. It ignores the plan, so compared policies share it.
    pub fn default_horizon(&self) -> f64 {
        let memory = self.memory();
        let enough = if self.incidence > 0.0 { INFECTIONS / self.incidence } else { 0.0 };
        // Spread can make infections common however rare they are from outside.
        let most = if self.spreads { 1e4 * memory } else { 1e9 * memory };
        enough.clamp(20.0 * memory, most)
    }

    /// About how many events the whole population has per unit time, given `done` tests.
    pub fn events_per_time(&self, tests: &Tests, done: f64) -> f64 {
        // Only an instant Poisson test can be left out for changing nothing.
        let results =
            if tests.are_instant_poisson() { self.changed_results(tests, done) } else { done };
        2.0 * self.infections + self.meetings + results
    }
}

impl TwoState {
    fn timescale(&self) -> Timescale {
        let spread = self.spread();
        Timescale::of(self.people.iter().enumerate().map(|(index, person)| Cohort {
            people: 1.0,
            infection_rate: person.infection_rate,
            recovery_rate: person.recovery_rate,
            reach: spread.map_or(0.0, |c| c.rate * c.graph.strength(index)),
            degree: spread.map_or(0.0, |c| c.graph.slots(index).len() as f64),
        }))
    }

    /// [`Timescale::default_horizon`], person by person.
    pub fn default_horizon(&self) -> f64 {
        self.timescale().default_horizon()
    }

    /// [`Timescale::events_per_time`], person by person.
    pub fn events_per_time(&self, tests: f64) -> f64 {
        self.timescale().events_per_time(&self.tests, tests)
    }
}
