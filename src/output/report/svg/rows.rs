//! Draws a [`RowChart`]. Each label has a line to itself above its mark, so that long names fit.

use super::axes::AxisThroughZero;
use super::layout::{captioned, literal, with_x_axis};
use super::marks::COLOURS;
use super::render::scene_text;
use crate::output::report::chart::ValueRange;
use crate::output::report::doubt_charts::{Row, RowChart};
use kuva::plot::line::LinePlot;
use kuva::plot::scatter::ScatterPlot;
use kuva::render::layout::{ComputedLayout, Layout};
use kuva::render::plots::Plot;
use kuva::render::render::{Primitive, TextAnchor, render_multiple};

/// For the rows that do not stand out.
const GREY: &str = "#767676";

// In pixels.
const ROW_HEIGHT: f64 = 40.0;
const HEIGHT_AROUND_ROWS: f64 = 150.0;
const LABEL_RISE: f64 = 11.0;
const LABEL_INSET: f64 = 6.0;
const LABEL_SIZE: u32 = 14;
const BAR_WIDTH: f64 = 11.0;
const RANGE_WIDTH: f64 = 3.0;
const MEAN_SIZE: f64 = 5.0;

/// The characters that a label and its remark share.
const MAX_LINE_CHARS: usize = 58;
/// How far above its row's foot a mark is, as a share of the row.
const MARK_HEIGHT: f64 = 0.3;

impl RowChart {
    /// `None` if there is nothing to draw.
    pub(in crate::output::report) fn svg(&self) -> Option<String> {
        let ends = self.rows.iter().filter_map(|row| row.range).flat_map(|it| [it.low, it.high]);
        let axis = AxisThroughZero::holding(self.rows.iter().map(|row| row.value).chain(ends))?;
        let top = self.rows.len() as f64;
        let height_of = |index: usize| top - 1.0 - index as f64 + MARK_HEIGHT;

        let layout = Layout::new((axis.range.low, axis.range.high), (0.0, top));
        let mut layout =
            with_x_axis(captioned(layout, &self.caption), &self.axis_label, axis.range, axis.zoom)
                .with_y_axis_min(0.0)
                .with_y_axis_max(top)
                .with_show_grid(false)
                .with_height(HEIGHT_AROUND_ROWS + ROW_HEIGHT * top);
        layout.suppress_y_ticks = true;
        let pixels = ComputedLayout::from_layout(&layout);

        let mut plots = Vec::new();
        let mut texts = Vec::new();
        for (index, row) in self.rows.iter().enumerate() {
            let y = height_of(index);
            plots.extend(track(axis.range, y));
            plots.extend(marks(row, y, axis.zoom));
            texts.extend(labels(row, y, &pixels));
        }
        let mut scene = render_multiple(plots, layout);
        scene.elements.extend(texts);
        Some(scene_text(scene))
    }
}

/// A faint line that leads the eye along a row, with a notch at 0. Upright lines would cross the
/// labels.
fn track(range: ValueRange, y: f64) -> [Plot; 2] {
    const HALF_NOTCH: f64 = 0.15;
    let notch = [(0.0, y - HALF_NOTCH), (0.0, y + HALF_NOTCH)];
    [line([(range.low, y), (range.high, y)], "#dddddd", 1.0), line(notch, "#000000", 1.0)]
}

fn marks(row: &Row, y: f64, zoom: f64) -> Vec<Plot> {
    let colour = if row.stands_out { COLOURS[0] } else { GREY };
    let value = (row.value * zoom, y);
    let Some(range) = row.range.map(|range| range.times(zoom)) else {
        return vec![line([(0.0, y), value], colour, BAR_WIDTH)];
    };
    let mean = ScatterPlot::new().with_data([value]).with_color(colour).with_size(MEAN_SIZE);
    vec![line([(range.low, y), (range.high, y)], colour, RANGE_WIDTH), Plot::Scatter(mean)]
}

fn line(ends: [(f64, f64); 2], colour: &str, width: f64) -> Plot {
    Plot::Line(LinePlot::new().with_data(ends).with_color(colour).with_stroke_width(width))
}

fn labels(row: &Row, y: f64, pixels: &ComputedLayout) -> [Primitive; 2] {
    let text = |content: String, x: f64, anchor: TextAnchor| Primitive::Text {
        x,
        y: pixels.map_y(y) - LABEL_RISE,
        content,
        size: LABEL_SIZE,
        anchor,
        rotate: None,
        bold: false,
        color: None,
    };
    let room = MAX_LINE_CHARS.saturating_sub(row.remark.chars().count());
    [
        text(literal(&row.label, room), pixels.margin_left + LABEL_INSET, TextAnchor::Start),
        text(row.remark.clone(), pixels.width - pixels.margin_right, TextAnchor::End),
    ]
}
