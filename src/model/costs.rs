//! What a programme costs in money.

use super::PopulationAverages;

/// The prices of a programme's outcomes. Each assay has the price of its own tests.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Costs {
    /// For each person and unit of time labelled infected.
    pub isolation: f64,
    /// For each person and unit of time infected and not labelled.
    pub missed: f64,
    /// For each new infection.
    pub infection: f64,
}

/// All the prices that one programme pays.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Prices {
    /// That of every test. `None` if it uses assays whose prices differ.
    pub test: Option<f64>,
    pub outcomes: Costs,
}

impl Prices {
    pub const FREE: Self =
        Self { test: Some(0.0), outcomes: Costs { isolation: 0.0, missed: 0.0, infection: 0.0 } };

    /// What so many `people` cost, who have these averages.
    pub fn parts(&self, averages: &PopulationAverages, people: f64) -> CostParts {
        // A part that has no price need not be known.
        let priced = |price: f64, amount: f64| if price == 0.0 { 0.0 } else { price * amount };
        // Nor need a share of no one.
        let number = |share: f64| if people == 0.0 { 0.0 } else { share * people };
        let mean = &averages.mean;
        CostParts {
            tests: self.test.map_or(averages.test_cost, |price| priced(price, mean.tests)),
            isolation: priced(self.outcomes.isolation, number(mean.isolated)),
            missed: priced(self.outcomes.missed, number(mean.missed)),
            infections: priced(self.outcomes.infection, mean.infections),
        }
    }
}

/// Money per unit time, by what it is spent on. NaN stands for "not known".
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct CostParts {
    pub tests: f64,
    pub isolation: f64,
    pub missed: f64,
    pub infections: f64,
}

impl CostParts {
    pub const UNKNOWN: Self =
        Self { tests: f64::NAN, isolation: f64::NAN, missed: f64::NAN, infections: f64::NAN };

    pub fn total(&self) -> f64 {
        self.before_infections() + self.infections
    }

    /// All but the price of the infections themselves.
    pub fn before_infections(&self) -> f64 {
        self.tests + self.isolation + self.missed
    }
}
