//! Draws a [`CloudChart`].

use super::axes::AxisThroughZero;
use super::layout::{captioned, literal, with_legend, with_x_axis, with_y_axis};
use super::marks::{COLOURS, SHAPES};
use super::render::scene_text;
use crate::numeric::{SampleMean, thinned};
use crate::output::report::chart::Position;
use crate::output::report::doubt_charts::{Cloud, CloudChart};
use kuva::plot::legend::{LegendEntry, LegendShape};
use kuva::plot::line::LinePlot;
use kuva::plot::scatter::ScatterPlot;
use kuva::render::layout::Layout;
use kuva::render::plots::Plot;
use kuva::render::render::render_multiple;

/// The clouds are thinned to this many points in all, which keeps the file small.
const MAX_POINTS: usize = 480;
/// After a colour's digits. kuva's own opacity is for circles alone.
const POINT_OPACITY: &str = "77";
const MAX_LABEL_CHARS: usize = 48;

// In pixels.
const HEIGHT: f64 = 450.0;
const POINT_SIZE: f64 = 2.5;
const MEAN_SIZE: f64 = 5.5;
/// A mean stands on a larger white and a larger black mark, so that it shows within its cloud.
const MEAN_BACKINGS: [(&str, f64); 2] = [("#000000", 8.5), ("#ffffff", 7.0)];

impl CloudChart {
    /// `None` if there is nothing to draw.
    pub(in crate::output::report) fn svg(&self) -> Option<String> {
        let thin = |cloud: &Cloud| thinned(cloud.points.clone(), MAX_POINTS / self.clouds.len());
        let shown: Vec<_> = self.clouds.iter().map(thin).collect();
        let means: Vec<_> = self.clouds.iter().map(mean).collect();
        let positions = || shown.iter().flatten().chain(&means);
        let across = AxisThroughZero::holding(positions().map(|position| position.x))?;
        let up = AxisThroughZero::holding(positions().map(|position| position.y))?;

        let scatter = |index: usize, positions: &[Position]| {
            ScatterPlot::new()
                .with_data(positions.iter().map(|at| (at.x * across.zoom, at.y * up.zoom)))
                .with_color(COLOURS[index])
                .with_marker(SHAPES[index % SHAPES.len()])
        };
        let mut marks = Vec::new();
        for (index, points) in shown.iter().enumerate().rev() {
            let pale = format!("{}{POINT_OPACITY}", COLOURS[index]);
            marks.push(scatter(index, points).with_color(pale).with_size(POINT_SIZE));
        }
        for (index, &mean) in means.iter().enumerate().rev() {
            for (colour, size) in MEAN_BACKINGS {
                marks.push(scatter(index, &[mean]).with_color(colour).with_size(size));
            }
            marks.push(scatter(index, &[mean]).with_size(MEAN_SIZE));
        }
        let plots = lines_through_zero(&across, &up).chain(marks.into_iter().map(Plot::Scatter));

        let layout =
            Layout::new((across.range.low, across.range.high), (up.range.low, up.range.high));
        let layout =
            with_x_axis(captioned(layout, &self.caption), &self.x_label, across.range, across.zoom);
        let layout = with_y_axis(layout, &self.y_label, up.range, up.zoom);
        let layout = with_legend(layout, self.legend(), HEIGHT);
        Some(scene_text(render_multiple(plots.collect(), layout)))
    }

    fn legend(&self) -> Vec<LegendEntry> {
        let entry = |(index, cloud): (usize, &Cloud)| LegendEntry {
            label: literal(&cloud.label, MAX_LABEL_CHARS),
            color: COLOURS[index].into(),
            shape: LegendShape::Marker(SHAPES[index % SHAPES.len()]),
            dasharray: None,
        };
        self.clouds.iter().enumerate().map(entry).collect()
    }
}

/// Of all the draws, and not only those that are shown.
fn mean(cloud: &Cloud) -> Position {
    let of = |part: fn(&Position) -> f64| {
        SampleMean::of(&Vec::from_iter(cloud.points.iter().map(part))).mean
    };
    Position { x: of(|point| point.x), y: of(|point| point.y) }
}

fn lines_through_zero(
    across: &AxisThroughZero,
    up: &AxisThroughZero,
) -> impl Iterator<Item = Plot> {
    let level = [(across.range.low, 0.0), (across.range.high, 0.0)];
    let upright = [(0.0, up.range.low), (0.0, up.range.high)];
    let line = |ends| LinePlot::new().with_data(ends).with_color("#000000").with_stroke_width(1.0);
    [level, upright].map(line).into_iter().map(Plot::Line)
}
