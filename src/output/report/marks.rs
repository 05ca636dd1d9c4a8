//! One series as lines, points and bars.

use super::chart::{Chart, Datum, Series};
use kuva::plot::legend::{LegendEntry, LegendShape};
use kuva::plot::line::{LinePlot, LineStyle};
use kuva::plot::scatter::{MarkerShape, ScatterPlot};
use kuva::render::plots::Plot;

/// Okabe and Ito's colours, which colour-blind readers can tell apart, less the faint yellow.
const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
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
    /// Half the width of a lone exact value within a category.
    dash: Option<f64>,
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
            let (y, half) =
                (datum.simulated.filter(|&y| fits(x, y))?, datum.half_width.unwrap_or(0.0));
            // No metric is negative, and a logarithmic axis has no 0.
            let floor = if chart.log_y { y / 100.0 } else { 0.0 };
            Some(Mark { x: x + shift, y, low: (y - half).max(floor), high: y + half })
        };
        let vertices = thinned(series.data.iter().map(vertex).collect(), MOST_VERTICES);
        let lines = vertices.split(Option::is_none).filter(|stretch| !stretch.is_empty());
        let most_marks = if chart.banded { MOST_VERTICES } else { MOST_MARKS };
        Self {
            index,
            lines: lines.map(|stretch| stretch.iter().flatten().copied().collect()).collect(),
            marks: thinned(series.data.iter().filter_map(mark).collect(), most_marks),
            dash: chart.apart.then(|| 0.3 / count as f64),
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
        let marked = (1..=MOST_MARKS).contains(&self.marks.len());
        let shape = if marked { LegendShape::Marker(self.shape()) } else { LegendShape::Line };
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
            match (self.dash, stretch.len()) {
                (Some(dash), _) => {
                    let dashes =
                        stretch.iter().map(|&(x, y)| line(&[(x - dash, y), (x + dash, y)]));
                    plots.extend(dashes.map(Plot::Line));
                }
                (None, 1) => plots.push(Plot::Scatter(dots(stretch, MarkerShape::Plus, 7.0))),
                (None, _) => plots.push(Plot::Line(line(stretch).with_line_style(self.style()))),
            }
        }
        let marks = || self.marks.iter();
        let middles: Vec<_> = marks().map(|mark| (mark.x, mark.y)).collect();
        if middles.len() > MOST_MARKS {
            let band = line(&middles).with_band(marks().map(|m| m.low), marks().map(|m| m.high));
            plots.push(Plot::Line(band.with_line_style(self.style())));
        } else if !middles.is_empty() {
            let bars = marks().map(|mark| (mark.y - mark.low, mark.high - mark.y));
            plots
                .push(Plot::Scatter(dots(&middles, self.shape(), 3.5).with_y_err_asymmetric(bars)));
        }
        plots
    }

    fn colour(&self) -> &'static str {
        COLOURS[self.index % COLOURS.len()]
    }

    fn shape(&self) -> MarkerShape {
        SHAPES[self.index % SHAPES.len()]
    }

    fn style(&self) -> LineStyle {
        DASHES[self.index % DASHES.len()].clone()
    }
}

/// At most `most` items, evenly spread, with both ends.
pub(super) fn thinned<T: Copy>(items: Vec<T>, most: usize) -> Vec<T> {
    if items.len() <= most {
        return items;
    }
    (0..most).map(|i| items[i * (items.len() - 1) / (most - 1)]).collect()
}
