//! Charts over time.

use super::context::ChartContext;
use crate::model::Metric;
use crate::output::report::chart::{Chart, DataPoint, Series};
use crate::output::report::data::PointDetail;
use crate::scenario::FigureQuantity;

/// The share infected. In simulated outbreaks, its bands are the spread of the replications.
pub(super) fn infected(context: &ChartContext) -> Chart {
    let mut chart =
        chart(context, "timeline", Metric::Infected, |detail| &detail.infected_timeline);

    let are_simulated_outbreaks = context.data.compared().all(|detail| {
        detail.is_outbreak && context.options.points[detail.point].infections.is_some()
    });
    if are_simulated_outbreaks {
        let has_exact = chart.series.iter().any(Series::has_exact);
        let sources = if has_exact { ", exact and simulated" } else { "" };
        let runs = context.options.first().runs();
        chart.guide = Some(format!("lines: the mean{sources}; bands: 9 {runs} in 10"));
    }
    chart
}

/// The share missed.
pub(super) fn missed(context: &ChartContext) -> Chart {
    chart(context, "timeline-missed", Metric::Missed, |detail| &detail.missed_timeline)
}

fn chart(
    context: &ChartContext,
    name: &str,
    metric: Metric,
    timeline_of: fn(&PointDetail) -> &[DataPoint],
) -> Chart {
    let wording = context.options.wording;
    let y_label = FigureQuantity::Metric(metric).label(wording);
    let series = context.data.compared().map(|detail| Series {
        label: context.compared_label(detail),
        data: timeline_of(detail).to_vec(),
    });
    Chart {
        name: name.into(),
        title: format!("The {y_label} over time"),
        setting: context.shared_setting(),
        x_label: format!("time ({})", wording.units()),
        y_label,
        is_banded: true,
        series: series.collect(),
        ..Chart::default()
    }
}
