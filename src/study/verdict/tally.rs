//! One verdict on many compared rows, by Bonferroni's correction.

use serde::{Deserialize, Serialize};
use std::fmt;

/// The family-wise error rate: the chance of a false alarm, however many rows are compared.
pub(super) const SIGNIFICANCE_LEVEL: f64 = 1e-3;
/// The most rows that are shown to disagree.
const MOST_SHOWN: usize = 5;

/// The comparison of any number of rows of `summary.csv` and `draws.csv`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Verdict {
    /// Rows that were judged.
    pub compared: usize,
    /// Those of them that measure the errors of a plan.
    pub errors_compared: usize,
    /// Rows with both values, but too few events to judge.
    pub too_few: usize,
    /// The same for a metric of one point, in all its draws together.
    pub too_few_in_draws: usize,
    /// Rows with a simulated value and no exact one.
    pub no_theory: usize,
    /// The rows with the lowest p-values, lowest first.
    pub(super) suspects: Vec<SuspectRow>,
}

/// A row that would disagree if it were the only one compared.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct SuspectRow {
    pub p_value: f64,
    pub description: String,
}

impl Verdict {
    pub fn merge(&mut self, other: &Self) {
        self.compared += other.compared;
        self.errors_compared += other.errors_compared;
        self.too_few += other.too_few;
        self.too_few_in_draws += other.too_few_in_draws;
        self.no_theory += other.no_theory;
        for suspect in &other.suspects {
            self.add_suspect(suspect.clone());
        }
    }

    pub(super) fn add_suspect(&mut self, suspect: SuspectRow) {
        self.suspects.push(suspect);
        // Draws come in any order, which must not settle a tie.
        self.suspects.sort_by(|a, b| {
            a.p_value.total_cmp(&b.p_value).then_with(|| a.description.cmp(&b.description))
        });
        self.suspects.truncate(MOST_SHOWN);
    }

    /// The worst rows that are still significant after Bonferroni's correction.
    pub fn disagreements(&self) -> impl Iterator<Item = &str> {
        self.suspects
            .iter()
            .filter(|row| row.p_value * (self.compared as f64) < SIGNIFICANCE_LEVEL)
            .map(|row| row.description.as_str())
    }

    pub fn fails(&self) -> bool {
        self.disagreements().next().is_some()
    }

    /// Whether any row has too few events to judge.
    pub fn has_unjudged_rows(&self) -> bool {
        self.too_few + self.too_few_in_draws > 0
    }

    fn write_conclusion(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let noun = if self.compared == 1 { "row" } else { "rows" };
        let rows = format!("({} {noun} compared)", self.compared);
        if self.fails() {
            write!(f, "Simulation DISAGREES with theory {rows}.")
        } else if self.compared == 0 {
            write!(f, "Simulation could not be compared with theory.")
        } else if self.errors_compared == 0 {
            write!(
                f,
                "No formula gives the error, so it comes from simulation alone. The other values \
                 match theory {rows}."
            )
        } else {
            write!(f, "Simulation agrees with theory {rows}.")
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.compared == 0 && !self.has_unjudged_rows() && !self.fails() {
            return write!(
                f,
                "No formula covers this scenario, so its numbers come from simulation alone."
            );
        }

        self.write_conclusion(f)?;
        if self.no_theory > 0 && self.errors_compared > 0 {
            write!(f, " Rows with no exact value: {}.", self.no_theory)?;
        }
        if self.too_few > 0 {
            let fix = "raise simulation.horizon or simulation.replications";
            write!(f, " Rows with too few events to judge: {}; {fix}.", self.too_few)?;
        }
        if self.too_few_in_draws > 0 {
            write!(
                f,
                " Rows with too few events in all their draws: {}; raise \
                 simulation.draw_replications.",
                self.too_few_in_draws
            )?;
        }
        Ok(())
    }
}
