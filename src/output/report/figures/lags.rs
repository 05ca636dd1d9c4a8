//! The chart of how long a wrong label lasts.

use super::context::ChartContext;
use crate::model::Lag;
use crate::output::report::chart::{Chart, Series};

/// The names of [`Lag::QUANTILES`].
const QUANTILE_NAMES: [&str; Lag::QUANTILES.len()] = ["median", "90%", "99%"];

pub(super) fn chart(context: &ChartContext) -> Chart {
    let wording = context.options.wording;

    let mut categories = Vec::new();
    for lag in Lag::ALL {
        let kind = match lag {
            Lag::Missed => "missed",
            Lag::Stale if wording.uses_symbols() => "stale",
            Lag::Stale => "needless",
        };
        categories.extend(QUANTILE_NAMES.map(|quantile| format!("{kind} {quantile}")));
    }

    let series = context
        .data
        .compared()
        .map(|detail| Series { label: context.compared_label(detail), data: detail.lags.clone() });
    let stale_episodes =
        if wording.uses_symbols() { "stale labels" } else { "needless isolations" };
    Chart {
        name: "lags".into(),
        title: "How long a wrong label lasts".into(),
        setting: context.shared_setting(),
        x_label: format!("missed infections and {stale_episodes}, by quantile"),
        y_label: format!("length ({})", wording.units()),
        categories,
        series: series.collect(),
        ..Chart::default()
    }
}
