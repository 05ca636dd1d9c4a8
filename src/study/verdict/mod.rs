//! Whether simulation and theory differ by more than chance allows.

mod skew;
#[cfg(test)]
mod tests;

use super::{PointResult, student};
use crate::model::{Metric, Timing};
use skew::skew;
use std::fmt;

/// The chance of a false alarm, however many rows are compared.
const FALSE_ALARMS: f64 = 1e-3;
/// Student's t holds far into its tails only for a mean that is nearly symmetric. This much skew
/// is about 1,200 episodes for a share of time, and 10,000 for an age.
const MOST_SKEW: f64 = 0.06;
/// Rows kept to show what disagrees.
const SHOWN: usize = 5;

/// The comparison of any number of rows of `summary.csv`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Verdict {
    /// Rows that were judged.
    pub compared: usize,
    /// Those of them that measure the errors of a plan.
    pub errors_compared: usize,
    /// Rows with both values, but too few events to judge.
    pub too_few: usize,
    /// Rows with a simulated value and no exact one.
    pub no_theory: usize,
    /// The least likely rows, least likely first: each one's chance, and a description.
    unlikely: Vec<(f64, String)>,
}

impl Verdict {
    pub(super) fn of(result: &PointResult, scenario: &str) -> Self {
        let mut verdict = Self::default();
        for metric in result.metrics() {
            let estimate = result.estimate(metric);
            let (Some(theory), Some(simulated)) = (estimate.theory, estimate.simulated) else {
                verdict.no_theory += usize::from(estimate.simulated.is_some());
                continue;
            };
            let (replications, difference) = (result.replications(), (simulated - theory).abs());
            let skew = skew(result, metric);
            // No spread, where theory expects some, means that nothing happened.
            let error = estimate.std_error.filter(|&error| {
                error > 0.0 || skew == 0.0 || difference <= slack(result, metric, theory)
            });
            let (Some(error), true) = (error, skew <= MOST_SKEW) else {
                verdict.too_few += 1;
                continue;
            };
            // At one rate a person, tests are rate × time whatever happens: checked, but no evidence.
            let one_rate = || result.schedules().iter().all(|s| s.screen_rate == s.retest_rate);
            verdict.compared += usize::from(metric != Metric::Tests || !one_rate());
            verdict.errors_compared += usize::from(metric.is_error() && theory > 0.0);
            let chance = match estimate.z {
                _ if difference <= slack(result, metric, theory) => 1.0,
                Some(z) => student::tails(z, replications - 1),
                None => 0.0,
            };
            if chance < FALSE_ALARMS {
                let (point, metric) = (result.number(), metric.name());
                let row = format!(
                    "{scenario}, point {point}, {metric}: theory {theory:.6e}, simulated \
                     {simulated:.6e}, standard error {error:.1e}"
                );
                verdict.merge(&Self { unlikely: vec![(chance, row)], ..Self::default() });
            }
        }
        verdict
    }

    pub fn merge(&mut self, other: &Self) {
        self.compared += other.compared;
        self.errors_compared += other.errors_compared;
        self.too_few += other.too_few;
        self.no_theory += other.no_theory;
        self.unlikely.extend_from_slice(&other.unlikely);
        self.unlikely.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.unlikely.truncate(SHOWN);
    }

    /// The worst rows that fail Bonferroni's test.
    pub fn disagreements(&self) -> impl Iterator<Item = &str> {
        let fails = |(chance, _): &&(f64, String)| chance * (self.compared as f64) < FALSE_ALARMS;
        self.unlikely.iter().filter(fails).map(|(_, row)| row.as_str())
    }

    pub fn fails(&self) -> bool {
        self.disagreements().next().is_some()
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { compared, too_few, no_theory, .. } = self;
        let rows = format!("({compared} {} compared)", if *compared == 1 { "row" } else { "rows" });
        match (compared, self.fails()) {
            (_, true) => write!(f, "Simulation DISAGREES with theory {rows}.")?,
            (0, false) if *too_few == 0 => {
                return write!(
                    f,
                    "No formula covers this scenario, so its numbers come from simulation alone."
                );
            }
            (0, false) => write!(f, "Simulation could not be compared with theory.")?,
            (_, false) if self.errors_compared == 0 => write!(
                f,
                "No formula gives the error, so it comes from simulation alone. The other values \
                 match theory {rows}."
            )?,
            (_, false) => write!(f, "Simulation agrees with theory {rows}.")?,
        }
        if *no_theory > 0 && self.errors_compared > 0 {
            write!(f, " Rows with no exact value: {no_theory}.")?;
        }
        if *too_few > 0 {
            let fix = "raise simulation.horizon or simulation.replications";
            write!(f, " Rows with too few events to judge: {too_few}; {fix}.")?;
        }
        Ok(())
    }
}

/// A difference that means nothing: rounding, or a few periodic tests at the ends of the horizon.
fn slack(result: &PointResult, metric: Metric, theory: f64) -> f64 {
    let point = &result.planned.point;
    let counted = metric == Metric::Tests && point.truth.timing == Timing::Periodic;
    let one_test = (point.simulation.horizon * f64::from(result.replications())).recip();
    1e-9 * theory + if counted { 10.0 * one_test } else { 0.0 }
}
