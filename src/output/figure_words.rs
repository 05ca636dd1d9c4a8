//! The words for what a figure draws on its y axis.

use super::wording::{Wording, share_name};
use crate::model::{Metric, OutbreakShare};
use crate::scenario::FigureQuantity;

impl FigureQuantity {
    /// Its name on an axis or in a legend.
    pub fn label(self, wording: Wording) -> String {
        let per_time = Wording::per(wording.unit);
        match self {
            Self::Metric(metric) => metric_label(metric, wording),
            Self::Share(share) => share_name(share).into(),
            Self::Objective => "error".into(),
            Self::InfectionRate => "infection rate".into(),
            Self::RecoveryRate => "recovery rate".into(),
            Self::ScreenRate => format!("screening tests {per_time}"),
            Self::RetestRate => format!("retests {per_time}"),
            Self::BudgetUsed => "budget used".into(),
            Self::ScreenTotal => "sum of screening rates".into(),
            Self::RetestTotal => "sum of retest rates".into(),
            Self::PeopleTested => "people tested".into(),
            Self::Value => "exact error".into(),
            Self::LowerBound => "lower bound".into(),
            Self::Gap => "gap".into(),
        }
    }

    /// Whether it is a share of the people or their contacts.
    pub fn is_share(self) -> bool {
        use Metric::{BothInfected, DeltaE, Infected, Isolated, Missed, Stale};
        match self {
            Self::Metric(Missed | Stale | DeltaE | Infected | Isolated | BothInfected) => true,
            Self::Share(share) => share != OutbreakShare::InfectiousnessIsolated,
            _ => false,
        }
    }
}

fn metric_label(metric: Metric, wording: Wording) -> String {
    let has_symbol = wording.uses_symbols();
    match metric {
        Metric::Missed if has_symbol => "share missed Δ1".into(),
        Metric::Missed => "share missed".into(),
        Metric::Stale if has_symbol => "share stale Δ2".into(),
        Metric::Stale => "share isolated needlessly".into(),
        Metric::Delta => "error Δ".into(),
        Metric::DeltaE if has_symbol => "share labelled wrongly Δ^e".into(),
        Metric::DeltaE => "share labelled wrongly".into(),
        Metric::DeltaS if has_symbol => "age of wrong labels Δ^s".into(),
        Metric::DeltaS => format!("age of wrong labels ({})", wording.units()),
        Metric::DeltaSMissed => format!("age of missed infections ({})", wording.units()),
        Metric::DeltaSStale => format!("age of stale labels ({})", wording.units()),
        Metric::Infected => "share infected".into(),
        Metric::Isolated => "share isolated".into(),
        Metric::BothInfected => "share of contacts both infected".into(),
        Metric::Tests => format!("tests {}", Wording::per(wording.unit)),
        Metric::Cost => format!("cost {}", Wording::per(wording.unit)),
        Metric::Infections => format!("infections {}", Wording::per(wording.unit)),
    }
}
