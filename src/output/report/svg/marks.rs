//! One series as lines, points and bars.

use super::axes::Zoom;
use crate::numeric::thinned;
use crate::output::report::chart::{Chart, DataPoint, MAX_SERIES, Position, Series, ValueRange};
use kuva::plot::legend::{LegendEntry, LegendShape};
use kuva::plot::line::{LinePlot, LineStyle};
use kuva::plot::scatter::{MarkerShape, ScatterPlot};
use kuva::render::plots::Plot;

/// Okabe and Ito's colours less the faint yellow, and then five of Paul Tol's. Colour-blind readers
/// can tell them apart.
pub(super) const COLOURS: [&str; MAX_SERIES] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#882255",
    "#999933", "#332288", "#888888", "#117733",
];
/// After a colour's digits, this opacity makes it pale.
const PALE: &str = "55";

/// Shapes and dashes repeat what colour says, and keep a line visible when another covers it.
pub(super) const SHAPES: &[MarkerShape] = &[
    MarkerShape::Circle,
    MarkerShape::Square,
    MarkerShape::Triangle,
    MarkerShape::Diamond,
    MarkerShape::TriangleDown,
];
const DASHES: &[LineStyle] =
    &[LineStyle::Solid, LineStyle::Dashed, LineStyle::Dotted, LineStyle::DashDot];

// In pixels.
const APPROXIMATE_PLOT_WIDTH: f64 = 440.0;
const WIDEST_BAR: f64 = 44.0;
const THICK_LINE: f64 = 2.0;
const THIN_LINE: f64 = 1.2;
const CROSS_SIZE: f64 = 7.0;
const POINT_SIZE: f64 = 3.5;

// As shares of a category's width.
const ROOM_FOR_SERIES: f64 = 0.7;
const ROOM_FOR_BARS: f64 = 0.62;

/// A longer series is thinned to this many points with error bars, or vertices of a line.
const MAX_POINTS: usize = 30;
const MAX_VERTICES: usize = 300;

/// The part of a series that a chart's axes can show.
pub(super) struct Marks {
    /// Picks the colour, shape and dash.
    series_index: usize,
    /// Unbroken stretches of exact values. No line crosses a place that has none.
    exact: Vec<Vec<Position>>,
    simulated: Vec<ErrorBar>,
    /// `Some` on an axis of categories, where exact values are bars.
    bar_width: Option<f64>,
    is_banded: bool,
    is_scatter: bool,
    log_y: bool,
}

/// A simulated value and its interval.
#[derive(Clone, Copy)]
struct ErrorBar {
    x: f64,
    y: f64,
    low: f64,
    high: f64,
    /// The interval of x, which usually has no width.
    left: f64,
    right: f64,
}

impl Marks {
    /// For one of the series that are `shown`.
    pub fn new(chart: &Chart, shown: &[Series], series_index: usize) -> Self {
        let data = &shown[series_index].data;
        let mut shift = 0.0;
        let mut bar_width = None;
        if chart.is_categorical() {
            // Series stand side by side within a category, so that none hides another.
            shift = ROOM_FOR_SERIES * ((series_index as f64 + 0.5) / shown.len() as f64 - 0.5);
            let bars = (shown.len() * chart.categories.len()) as f64;
            bar_width = Some((ROOM_FOR_BARS * APPROXIMATE_PLOT_WIDTH / bars).min(WIDEST_BAR));
        }

        let error_bars = data.iter().filter_map(|point| error_bar(chart, point, shift));
        let most_simulated = if chart.is_banded { MAX_VERTICES } else { MAX_POINTS };
        Self {
            series_index,
            exact: exact_stretches(chart, data, shift),
            simulated: thinned(error_bars.collect(), most_simulated),
            bar_width,
            is_banded: chart.is_banded,
            is_scatter: chart.is_scatter,
            log_y: chart.log_y,
        }
    }

    pub fn enlarge(&mut self, zoom: Zoom) {
        for position in self.exact.iter_mut().flatten() {
            position.x *= zoom.x;
            position.y *= zoom.y;
        }
        for bar in &mut self.simulated {
            bar.x *= zoom.x;
            bar.left *= zoom.x;
            bar.right *= zoom.x;
            bar.y *= zoom.y;
            bar.low *= zoom.y;
            bar.high *= zoom.y;
        }
    }

    /// The positions that the axes must reach.
    pub fn extremes(&self) -> impl Iterator<Item = Position> {
        let ends =
            self.simulated.iter().flat_map(|&ErrorBar { left, right, low, high, .. }| {
                [Position { x: left, y: low }, Position { x: right, y: high }]
            });
        self.exact.iter().flatten().copied().chain(ends)
    }

    /// `None` if nothing is drawn.
    pub fn legend_entry(&self, label: String) -> Option<LegendEntry> {
        if self.exact.is_empty() && self.simulated.is_empty() {
            return None;
        }
        let has_points = !self.simulated.is_empty() && !self.is_banded;
        let shape = if has_points {
            LegendShape::Marker(self.shape())
        } else if self.bar_width.is_some() {
            LegendShape::Rect
        } else {
            LegendShape::Line
        };
        let dasharray = self.dash().dasharray();
        Some(LegendEntry { label, color: self.colour().into(), shape, dasharray })
    }

    /// The simulated values are drawn over the exact ones.
    pub fn plots(&self) -> Vec<Plot> {
        let exact = self.exact.iter().flat_map(|stretch| self.exact_plots(stretch));
        exact.chain(self.simulated_plots()).collect()
    }

    fn exact_plots(&self, stretch: &[Position]) -> Vec<Plot> {
        match self.bar_width {
            // A logarithmic axis has no 0 for a bar to stand on.
            Some(_) if self.log_y => vec![self.crosses(stretch)],
            Some(width) => stretch.iter().map(|&top| self.bar(top, width)).collect(),
            None if stretch.len() == 1 => vec![self.crosses(stretch)],
            None => vec![Plot::Line(self.line(stretch, THICK_LINE).with_line_style(self.dash()))],
        }
    }

    fn simulated_plots(&self) -> Vec<Plot> {
        if self.simulated.is_empty() {
            return Vec::new();
        }
        let middles: Vec<_> =
            self.simulated.iter().map(|bar| Position { x: bar.x, y: bar.y }).collect();
        let can_join = middles.len() > 1 && !self.is_scatter;

        if self.is_banded && can_join {
            let lows = self.simulated.iter().map(|bar| bar.low);
            let highs = self.simulated.iter().map(|bar| bar.high);
            let band = self.line(&middles, THICK_LINE).with_band(lows, highs);
            return vec![Plot::Line(band.with_line_style(self.dash()))];
        }

        let mut plots = Vec::new();
        // Where there is no exact line to follow, the points are joined.
        if can_join && self.bar_width.is_none() && self.exact.is_empty() {
            plots.push(Plot::Line(self.line(&middles, THIN_LINE).with_line_style(self.dash())));
        }
        let below_and_above = self.simulated.iter().map(|bar| (bar.y - bar.low, bar.high - bar.y));
        let mut points = self.scatter(&middles, self.shape(), POINT_SIZE);
        if self.simulated.iter().any(|bar| bar.left < bar.right) {
            let sides = self.simulated.iter().map(|bar| (bar.x - bar.left, bar.right - bar.x));
            points = points.with_x_err_asymmetric(sides);
        }
        plots.push(Plot::Scatter(points.with_y_err_asymmetric(below_and_above)));
        plots
    }

    /// A bar is a wide line up from 0. It is pale if simulated points are drawn on it.
    fn bar(&self, top: Position, width: f64) -> Plot {
        let opacity = if self.simulated.is_empty() { "" } else { PALE };
        let foot = Position { x: top.x, y: 0.0 };
        Plot::Line(self.line(&[foot, top], width).with_color(format!("{}{opacity}", self.colour())))
    }

    fn crosses(&self, positions: &[Position]) -> Plot {
        Plot::Scatter(self.scatter(positions, MarkerShape::Plus, CROSS_SIZE))
    }

    fn line(&self, positions: &[Position], width: f64) -> LinePlot {
        LinePlot::new()
            .with_data(coordinates(positions))
            .with_color(self.colour())
            .with_stroke_width(width)
    }

    fn scatter(&self, positions: &[Position], shape: MarkerShape, size: f64) -> ScatterPlot {
        ScatterPlot::new()
            .with_data(coordinates(positions))
            .with_color(self.colour())
            .with_marker(shape)
            .with_size(size)
    }

    fn colour(&self) -> &'static str {
        COLOURS[self.series_index]
    }

    fn shape(&self) -> MarkerShape {
        SHAPES[self.series_index % SHAPES.len()]
    }

    fn dash(&self) -> LineStyle {
        DASHES[self.series_index % DASHES.len()].clone()
    }
}

/// Positions as kuva takes them.
fn coordinates(positions: &[Position]) -> impl Iterator<Item = (f64, f64)> {
    positions.iter().map(|position| (position.x, position.y))
}

/// A logarithmic axis shows only values above 0.
fn can_show(chart: &Chart, x: f64, y: f64) -> bool {
    (!chart.log_x || x > 0.0) && (!chart.log_y || y > 0.0)
}

/// The exact values, moved right by `shift`, and split wherever one is missing or cannot be shown.
fn exact_stretches(chart: &Chart, data: &[DataPoint], shift: f64) -> Vec<Vec<Position>> {
    let vertex = |point: &DataPoint| {
        let y = point.y.exact.filter(|&y| can_show(chart, point.x, y))?;
        Some(Position { x: point.x + shift, y })
    };
    let vertices = thinned(data.iter().map(vertex).collect(), MAX_VERTICES);
    let stretches = vertices.split(Option::is_none).filter(|stretch| !stretch.is_empty());
    stretches.map(|stretch| stretch.iter().flatten().copied().collect()).collect()
}

/// The simulated value, moved right by `shift`. `None` if it is missing or cannot be shown.
fn error_bar(chart: &Chart, point: &DataPoint, shift: f64) -> Option<ErrorBar> {
    let y = point.y.simulated.filter(|&y| can_show(chart, point.x, y))?;
    let range = point.y.range.unwrap_or(ValueRange { low: y, high: y });
    // No metric is negative, and a logarithmic axis has no 0.
    let floor = if chart.log_y { y / 100.0 } else { 0.0 };
    let low = range.low.max(floor).min(y);
    let high = range.high.max(y);
    let x = point.x + shift;
    let left = point.x_range.map_or(x, |range| range.low.max(0.0));
    let right = point.x_range.map_or(x, |range| range.high);
    Some(ErrorBar { x, y, low, high, left, right })
}
