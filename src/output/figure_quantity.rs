//! What a figure can draw on its y axis, and the words for it.

use super::wording::Wording;
use crate::model::Metric;
use crate::scenario::FigureRequest;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum FigureQuantity {
    Metric(Metric),
    /// Whichever metric the point's policy minimises.
    Objective,

    // Of one person.
    InfectionRate,
    RecoveryRate,
    ScreenRate,
    RetestRate,

    // Of a whole plan, as in `points.csv`.
    BudgetUsed,
    ScreenTotal,
    RetestTotal,
    PeopleTested,
    Value,
    LowerBound,
    Gap,
}

impl FigureQuantity {
    /// What a `[[figure]]` asks for. The scenario has checked the names.
    pub fn requested(request: &FigureRequest) -> Vec<Self> {
        request.y.iter().filter_map(|name| Self::from_name(name)).collect()
    }

    fn from_name(name: &str) -> Option<Self> {
        Some(match name {
            "objective" => Self::Objective,
            "infection_rate" => Self::InfectionRate,
            "recovery_rate" => Self::RecoveryRate,
            "screen_rate" => Self::ScreenRate,
            "retest_rate" => Self::RetestRate,
            "budget_used" => Self::BudgetUsed,
            "screen_total" => Self::ScreenTotal,
            "retest_total" => Self::RetestTotal,
            "people_tested" => Self::PeopleTested,
            "value" => Self::Value,
            "lower_bound" => Self::LowerBound,
            "gap" => Self::Gap,
            _ => Self::Metric(*Metric::ALL.iter().find(|metric| metric.name() == name)?),
        })
    }

    /// Its name on an axis or in a legend.
    pub fn label(self, wording: Wording) -> String {
        let per_time = Wording::per(wording.unit);
        match self {
            Self::Metric(metric) => metric_label(metric, wording),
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

    /// Whether its label calls it a share.
    pub fn is_share(self) -> bool {
        use Metric::{BothInfected, DeltaE, Infected, Isolated, Missed, Stale};
        matches!(self, Self::Metric(Missed | Stale | DeltaE | Infected | Isolated | BothInfected))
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
        Metric::Infections => format!("infections {}", Wording::per(wording.unit)),
    }
}
