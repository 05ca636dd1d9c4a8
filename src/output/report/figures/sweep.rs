//! Charts along a swept key or the cases, with a series for each setting of the other axes.

use super::context::ChartContext;
use crate::model::OutbreakShare;
use crate::output::report::chart::{Chart, DataPoint, Series, ValueRange};
use crate::output::summary::{Axis, Options, total_name};
use crate::output::wording::{capital, r0_name, share_name};
use crate::scenario::FigureQuantity;
use crate::study::Outcome;
use indexmap::{IndexMap, IndexSet};

/// The most names along an x axis.
const MAX_CATEGORIES: usize = 20;
/// A usual chart's x axis is logarithmic if its ends have at least this ratio.
const LOG_AXIS_RATIO: f64 = 50.0;

/// The error. Before it come an outbreak's shares, and with a unit of time the error's totals.
pub(super) fn usual(context: &ChartContext) -> Vec<Chart> {
    let options = &context.options;
    let axis = usual_axis(options);
    let mut charts = Vec::new();

    if options.points.iter().any(|point| point.outbreak_horizon.is_some()) {
        charts.extend(OutbreakShare::ALL.iter().map(|&share| share_chart(context, axis, share)));
    }
    if options.wording.unit.is_some() && options.share_period() {
        if options.any_spread() {
            charts.push(total_chart(context, axis, "sweep-infections", Outcome::Infections));
        }
        charts.push(total_chart(context, axis, "sweep-missed", Outcome::MissedTime));
        charts.push(total_chart(context, axis, "sweep-needless", Outcome::StaleTime));
    }

    let error = chart(context, axis, &[FigureQuantity::Objective]);
    charts.push(as_usual(error, "sweep", "the error"));
    charts
}

/// The numeric key with the most values, or else whichever axis has the most.
fn usual_axis(options: &Options) -> Axis {
    let grid = &options.grid;
    let merit = |&axis: &Axis| {
        let is_numeric = x_values(options, axis).is_some();
        (grid.varies(axis), is_numeric, grid.length(axis))
    };
    grid.axes().max_by_key(merit).unwrap_or(Axis::Cases)
}

fn share_chart(context: &ChartContext, axis: Axis, share: OutbreakShare) -> Chart {
    let chart = chart(context, axis, &[FigureQuantity::Share(share)]);
    let name = format!("sweep-{}", share.name().replace('_', "-"));
    as_usual(chart, &name, &format!("the {}", share_name(share)))
}

/// A total for everyone, over a year or the outbreak.
fn total_chart(context: &ChartContext, axis: Axis, name: &str, total: Outcome) -> Chart {
    let Options { points, wording, .. } = context.options;
    let quantity = FigureQuantity::Metric(total.metric());
    let scale_of = |point: usize| points[point].scale(total, wording);

    let mut chart = scaled_chart(context, axis, &[quantity], scale_of);
    chart.y_label = format!("{} {}", total_name(total), context.options.first().period(wording));
    as_usual(chart, name, total_name(total))
}

/// Adds what a scenario would otherwise choose: the file's name, the title and the x scale.
fn as_usual(chart: Chart, name: &str, subject: &str) -> Chart {
    let extent = ValueRange::spanning(chart.points().map(|point| point.x));
    let is_wide = extent.is_some_and(|x| x.low > 0.0 && x.high >= LOG_AXIS_RATIO * x.low);
    Chart {
        name: name.into(),
        title: capital(&format!("{subject}, by {}", chart.x_label)),
        log_x: is_wide && !chart.is_categorical(),
        ..chart
    }
}

/// A chart with no name or title yet.
pub(super) fn chart(context: &ChartContext, axis: Axis, quantities: &[FigureQuantity]) -> Chart {
    scaled_chart(context, axis, quantities, |_| 1.0)
}

/// What the points of one series have in common.
#[derive(PartialEq, Eq, Hash)]
struct SeriesId {
    /// The setting of the other axes.
    setting: String,
    quantity: FigureQuantity,
}

/// `scale_of` gives the factor on a point's values.
fn scaled_chart(
    context: &ChartContext,
    axis: Axis,
    quantities: &[FigureQuantity],
    scale_of: impl Fn(usize) -> f64,
) -> Chart {
    let options = &context.options;
    let sweep = &context.data.sweep;
    let numbers = x_values(options, axis);

    let mut categories = IndexSet::new();
    let mut data_by_series: IndexMap<SeriesId, Vec<DataPoint>> = IndexMap::new();
    for (row, &point) in sweep.points.iter().enumerate() {
        let x = if let Some(numbers) = &numbers {
            numbers[point]
        } else {
            let (place, _) = categories.insert_full(category(options, point, axis));
            if place >= MAX_CATEGORIES {
                continue;
            }
            place as f64 + 1.0
        };
        for &quantity in quantities {
            let id = SeriesId { setting: options.label_without(point, axis), quantity };
            let y = sweep.get(row, quantity).times(scale_of(point));
            data_by_series.entry(id).or_default().push(DataPoint::new(x, y));
        }
    }

    let mut series = Vec::new();
    for (id, mut data) in data_by_series {
        data.sort_by(|a, b| a.x.total_cmp(&b.x));
        let label = context.series_label(&id.setting, id.quantity, quantities);
        series.push(Series { label, data });
    }

    Chart {
        x_label: x_label(options, axis, categories.len()),
        y_label: context.y_label(quantities),
        categories: categories.into_iter().take(MAX_CATEGORIES).collect(),
        series,
        ..Chart::default()
    }
}

/// A point's place on an axis of names. There is little room, so it does not repeat the axis's label.
fn category(options: &Options, point: usize, axis: Axis) -> String {
    let setting = options.setting(point, axis);
    let key_words = options.grid.key(axis).map(|key| key.words() + " ");
    match key_words.and_then(|words| setting.strip_prefix(&words)) {
        Some(value) => value.to_owned(),
        None => setting,
    }
}

fn x_label(options: &Options, axis: Axis, categories: usize) -> String {
    let label = match options.grid.key(axis) {
        None => "case".into(),
        Some(key) if options.is_r0(axis) => r0_name(key).into(),
        Some(key) => options.wording.axis_label(key),
    };
    if categories > MAX_CATEGORIES {
        format!("{label} (the first {MAX_CATEGORIES} of {categories})")
    } else {
        label
    }
}

/// Each point's value on an axis, in the unit of the axis's label. `None` unless all are numbers.
fn x_values(options: &Options, axis: Axis) -> Option<Vec<f64>> {
    let scale = options.wording.axis_scale(options.grid.key(axis)?);
    let values =
        (0..options.points.len()).map(|point| Some(options.number_on(point, axis)? * scale));
    values.map(|value| value.filter(|value| value.is_finite())).collect()
}
