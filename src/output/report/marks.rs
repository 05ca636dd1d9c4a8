//! One series as lines, points and bars.

use super::chart::{Chart, Datum, MOST_SERIES, Series};
use crate::numeric::thinned;
use kuva::plot::legend::{LegendEntry, LegendShape};
use kuva::plot::line::{LinePlot, LineStyle};
use kuva::plot::scatter::{MarkerShape, ScatterPlot};
use kuva::render::plots::Plot;

/// Okabe and Ito's colours less the faint yellow, and then five of Paul Tol's. Colour-blind readers
/// can tell them apart.
const COLOURS: [&str; MOST_SERIES] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#882255",
    "#999933", "#332288", "#888888", "#117733",
];
/// About the width of the plot, in pixels.
const ROOM: f64 = 440.0;

/// Shapes and dashes repeat what colour says, and keep a line visible when another covers it.
const SHAPES: [MarkerShape; 5] = [
    MarkerShape::Circle,
    MarkerShape::Square,
    MarkerShape::Triangle,
    MarkerShape::Diamond,
    MarkerShape::TriangleDown,
];
const DASHES: [LineStyle; 4] =
    [LineStyle::Solid, LineStyle::Dashed, LineStyle::Dotted, LineStyle::DashDot];

const MOST_MARKS: usize = 30;
const MOST_VERTICES: usize = 300;

/// The part of a series that a chart's axes can show.
pub(super) struct Marks {
    /// Picks the colour, shape and dash.
    index: usize,
    /// Stretches of exact values. No line crosses a place that has none.
    lines: Vec<Vec<(f64, f64)>>,
    marks: Vec<Mark>,
    is_log: bool,
    /// The width in pixels of an exact value within a category.
    bar: Option<f64>,
    is_banded: bool,
}

/// A simulated value and its interval.
#[derive(Clone, Copy)]
struct Mark {
    x: f64,
    y: f64,
    low: f64,
    high: f64,
}

impl Marks {
    /// For series `index` of `count`.
    pub fn new(chart: &Chart, series: &Series, index: usize, count: usize) -> Self {
        // Side by side within a category, so that none hides another.
        let shift =
            if chart.apart { 0.7 * ((index as f64 + 0.5) / count as f64 - 0.5) } else { 0.0 };
        let fits = |x: f64, y: f64| (!chart.log_x || x > 0.0) && (!chart.log_y || y > 0.0);
        let vertex =
            |&(x, datum): &(f64, Datum)| Some((x + shift, datum.exact.filter(|&y| fits(x, y))?));
        let mark = |&(x, datum): &(f64, Datum)| {
            let y = datum.simulated.filter(|&y| fits(x, y))?;
            let [low, high] = datum.range.unwrap_or([y; 2]);
            // No metric is negative, and a logarithmic axis has no 0.
            let floor = if chart.log_y { y / 100.0 } else { 0.0 };
            Some(Mark { x: x + shift, y, low: low.max(floor).min(y), high: high.max(y) })
        };
        let vertices = thinned(series.data.iter().map(vertex).collect(), MOST_VERTICES);
        let lines = vertices.split(Option::is_none).filter(|stretch| !stretch.is_empty());
        let most_marks = if chart.banded { MOST_VERTICES } else { MOST_MARKS };
        Self {
            index,
            lines: lines.map(|stretch| stretch.iter().flatten().copied().collect()).collect(),
            marks: thinned(series.data.iter().filter_map(mark).collect(), most_marks),
            bar: chart
                .apart
                .then(|| (0.62 * ROOM / (count * chart.categories.len().max(1)) as f64).min(44.0)),
            is_banded: chart.banded,
            is_log: chart.log_y,
        }
    }

    pub fn zoomed(mut self, [across, up]: [f64; 2]) -> Self {
        self.lines.iter_mut().flatten().for_each(|(x, y)| (*x, *y) = (*x * across, *y * up));
        for Mark { x, y, low, high } in &mut self.marks {
            (*x, *y, *low, *high) = (*x * across, *y * up, *low * up, *high * up);
        }
        self
    }

    /// Places that the axes must reach.
    pub fn corners(&self) -> impl Iterator<Item = (f64, f64)> {
        let ends = self.marks.iter().flat_map(|mark| [(mark.x, mark.low), (mark.x, mark.high)]);
        self.lines.iter().flatten().copied().chain(ends)
    }

    /// `None` if nothing is drawn.
    pub fn legend(&self, label: String) -> Option<LegendEntry> {
        let marked = !self.marks.is_empty() && !self.is_banded;
        let shape = if marked {
            LegendShape::Marker(self.shape())
        } else if self.bar.is_some() {
            LegendShape::Rect
        } else {
            LegendShape::Line
        };
        let (color, dasharray) = (self.colour().into(), self.style().dasharray());
        self.corners().next().map(|_| LegendEntry { label, color, shape, dasharray })
    }

    pub fn plots(&self) -> Vec<Plot> {
        let line = |data: &[(f64, f64)]| {
            LinePlot::new()
                .with_data(data.iter().copied())
                .with_color(self.colour())
                .with_stroke_width(2.0)
        };
        let dots = |data: &[(f64, f64)], shape, size| {
            let dots = ScatterPlot::new().with_data(data.iter().copied()).with_color(self.colour());
            dots.with_marker(shape).with_size(size)
        };
        let mut plots = Vec::new();
        for stretch in &self.lines {
            match (self.bar, stretch.len()) {
                // A bar needs a zero to stand on.
                (Some(_), _) if self.is_log => {
                    plots.push(Plot::Scatter(dots(stretch, MarkerShape::Plus, 7.0)))
                }
                (Some(width), _) => {
                    // It is paler where simulated points are drawn on it.
                    let colour = format!(
                        "{}{}",
                        self.colour(),
                        if self.marks.is_empty() { "" } else { "55" }
                    );
                    plots.extend(stretch.iter().map(|&(x, y)| {
                        Plot::Line(
                            line(&[(x, 0.0), (x, y)]).with_stroke_width(width).with_color(&colour),
                        )
                    }));
                }
                (None, 1) => plots.push(Plot::Scatter(dots(stretch, MarkerShape::Plus, 7.0))),
                (None, _) => plots.push(Plot::Line(line(stretch).with_line_style(self.style()))),
            }
        }
        let marks = || self.marks.iter();
        let middles: Vec<_> = marks().map(|mark| (mark.x, mark.y)).collect();
        if self.is_banded && middles.len() > 1 {
            let band = line(&middles).with_band(marks().map(|m| m.low), marks().map(|m| m.high));
            plots.push(Plot::Line(band.with_line_style(self.style())));
        } else if !middles.is_empty() {
            // Where there is no exact line to follow, the points are joined.
            if self.bar.is_none() && self.lines.is_empty() && middles.len() > 1 {
                plots.push(Plot::Line(
                    line(&middles).with_stroke_width(1.2).with_line_style(self.style()),
                ));
            }
            let bars = marks().map(|mark| (mark.y - mark.low, mark.high - mark.y));
            plots
                .push(Plot::Scatter(dots(&middles, self.shape(), 3.5).with_y_err_asymmetric(bars)));
        }
        plots
    }

    fn colour(&self) -> &'static str {
        COLOURS[self.index]
    }

    fn shape(&self) -> MarkerShape {
        SHAPES[self.index % SHAPES.len()]
    }

    fn style(&self) -> LineStyle {
        DASHES[self.index % DASHES.len()].clone()
    }
}
