//! Everything around a chart's marks: titles, axes and the legend.

use super::axes::{Zoom, tick_label, x_range, y_range};
use crate::output::report::chart::{Caption, Chart, MAX_SERIES, Position, Series, ValueRange};
use crate::text::clipped;
use kuva::plot::legend::{LegendEntry, LegendPosition};
use kuva::render::layout::{Layout, TickFormat};
use std::sync::Arc;

// In pixels.
const WIDTH: f64 = 560.0;
const BASE_HEIGHT: f64 = 390.0;
const TILTED_CHARACTER_HEIGHT: f64 = 5.0;
const LEGEND_LINE_HEIGHT: f64 = 19.0;
const LEGEND_MARGIN: f64 = 20.0;

// In characters.
const MAX_TITLE_CHARS: usize = 110;
const MAX_SETTING_CHARS: usize = 70;
const MAX_X_LABEL_CHARS: usize = 60;
const MAX_Y_LABEL_CHARS: usize = 44;
const MAX_CATEGORY_CHARS: usize = 24;
/// Categories' names that need this much room side by side are tilted.
const X_AXIS_ROOM: usize = 60;

/// `extremes` are the positions that the axes must reach. `None` if there are none.
pub(super) fn layout(
    chart: &Chart,
    extremes: &[Position],
    legend: Vec<LegendEntry>,
    zoom: Zoom,
) -> Option<Layout> {
    let mut layout = captioned(axes_layout(chart, extremes, zoom)?, &caption(chart));
    let mut height = BASE_HEIGHT;

    if chart.is_categorical() {
        let names: Vec<_> =
            chart.categories.iter().map(|name| literal(name, MAX_CATEGORY_CHARS)).collect();
        let longest = names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
        if longest * names.len() >= X_AXIS_ROOM {
            layout = layout.with_x_tick_rotate(-45.0);
            height += TILTED_CHARACTER_HEIGHT * longest as f64;
        }
        layout = layout.with_x_categories(names);
    }

    Some(with_legend(layout, legend, height))
}

/// Gives a figure its width and its titles, since it may be shown away from the report.
pub(super) fn captioned(layout: Layout, caption: &Caption) -> Layout {
    let mut subtitle = caption.guide.clone();
    if !caption.setting.is_empty() {
        subtitle = format!("{}; {subtitle}", literal(&caption.setting, MAX_SETTING_CHARS));
    }
    layout
        .with_width(WIDTH)
        .with_body_size(13)
        .with_title(literal(&caption.title, MAX_TITLE_CHARS))
        .with_title_wrap(56)
        .with_title_size(16)
        .with_subtitle(subtitle)
        .with_subtitle_size(12)
        .with_subtitle_wrap(75)
}

/// `height` is the figure's without the legend, which is left out if it names nothing.
pub(super) fn with_legend(mut layout: Layout, legend: Vec<LegendEntry>, mut height: f64) -> Layout {
    if legend.iter().any(|entry| !entry.label.is_empty()) {
        height += LEGEND_LINE_HEIGHT * legend.len() as f64 + LEGEND_MARGIN;
        layout = layout
            .with_legend_entries(legend)
            .with_legend_box(false)
            .with_legend_entry_limit(MAX_SERIES)
            .with_legend_position(LegendPosition::OutsideBottomLeft);
    }
    layout.with_height(height)
}

fn axes_layout(chart: &Chart, extremes: &[Position], zoom: Zoom) -> Option<Layout> {
    let across = x_range(chart, extremes)?;
    let up = y_range(chart, extremes)?;
    let layout = Layout::new((across.low, across.high), (up.low, up.high));
    let layout = with_x_axis(layout, &chart.x_label, across, zoom.x);
    let mut layout = with_y_axis(layout, &chart.y_label, up, zoom.y);
    layout.log_x = chart.log_x;
    layout.log_y = chart.log_y;
    Some(layout)
}

pub(super) fn with_x_axis(layout: Layout, label: &str, range: ValueRange, zoom: f64) -> Layout {
    layout
        .with_tick_size(13)
        .with_ticks(6)
        .with_x_label(literal(label, MAX_X_LABEL_CHARS))
        .with_x_axis_min(range.low)
        .with_x_axis_max(range.high)
        .with_x_tick_format(tick_format(zoom))
}

pub(super) fn with_y_axis(layout: Layout, label: &str, range: ValueRange, zoom: f64) -> Layout {
    layout
        .with_y_label(literal(label, MAX_Y_LABEL_CHARS))
        .with_y_axis_min(range.low)
        .with_y_axis_max(range.high)
        .with_y_tick_format(tick_format(zoom))
}

fn tick_format(zoom: f64) -> TickFormat {
    TickFormat::Custom(Arc::new(move |value| tick_label(value / zoom)))
}

fn caption(chart: &Chart) -> Caption {
    let mut guide = chart.guide.clone().unwrap_or_else(|| usual_guide(chart));
    if chart.series.len() > MAX_SERIES {
        guide += &format!("; {} more series not shown", chart.series.len() - MAX_SERIES);
    }
    Caption { title: chart.title.clone(), setting: chart.setting.clone(), guide }
}

/// "lines: exact; points: simulated, with 95% intervals".
fn usual_guide(chart: &Chart) -> String {
    let mut parts = Vec::new();
    if chart.series.iter().any(Series::has_exact) {
        let shape = if chart.is_categorical() {
            "bars"
        } else if chart.series.iter().all(Series::has_exact) {
            "lines"
        } else {
            "thick lines"
        };
        parts.push(format!("{shape}: exact"));
    }
    if chart.points().any(|point| point.y.simulated.is_some()) {
        let shape = if chart.is_banded { "" } else { "points: " };
        let has_ranges = chart.points().any(|point| point.y.range.is_some());
        let intervals = if has_ranges { ", with 95% intervals" } else { "" };
        parts.push(format!("{shape}simulated{intervals}"));
    }
    parts.join("; ")
}

/// A user's text, clipped to about `most` characters. kuva would take a bare `$` for the start of
/// a formula.
pub(super) fn literal(text: &str, most: usize) -> String {
    clipped(text, most).replace('$', r"\$")
}
