//! One figure as plain data, and its SVG.

use crate::output::text::{clipped, significant};
use kuva::backend::svg::SvgBackend;
use kuva::plot::legend::{LegendEntry, LegendPosition, LegendShape};
use kuva::plot::line::{LinePlot, LineStyle};
use kuva::plot::scatter::{MarkerShape, ScatterPlot};
use kuva::render::layout::{Layout, TickFormat};
use kuva::render::plots::Plot;
use kuva::render::render::{Primitive, render_multiple};
use std::sync::Arc;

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

pub(super) const MOST_SERIES: usize = 12;
const MOST_MARKS: usize = 30;
const MOST_VERTICES: usize = 300;
const WIDTH: f64 = 560.0;
const HEIGHT: f64 = 390.0;

/// What is known at one place along the x axis.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Datum {
    pub exact: Option<f64>,
    pub simulated: Option<f64>,
    /// Of the 95% interval.
    pub half_width: Option<f64>,
}

#[derive(Debug, Default)]
pub(super) struct Series {
    pub label: String,
    /// In order of x.
    pub data: Vec<(f64, Datum)>,
}

#[derive(Debug, Default)]
pub(super) struct Chart {
    /// The file's stem.
    pub name: String,
    pub title: String,
    pub x_label: String,
    pub y_label: String,
    /// Names for x = 1, 2, and so on. Empty on a numeric axis.
    pub categories: Vec<String>,
    /// Whether neighbours along x are unrelated, so that no line may join them.
    pub apart: bool,
    /// Whether simulated values are a line with a band, and not points with bars.
    pub banded: bool,
    pub log_x: bool,
    pub log_y: bool,
    pub series: Vec<Series>,
}

impl Chart {
    /// `None` if there is nothing to draw.
    pub fn svg(&self) -> Option<String> {
        let shown = &self.series[..self.series.len().min(MOST_SERIES)];
        let (mut plots, mut legend, mut corners) = (Vec::new(), Vec::new(), Vec::new());
        for (index, series) in shown.iter().enumerate() {
            // Side by side within a category, so that none hides another.
            let shift = if self.apart {
                0.7 * ((index as f64 + 0.5) / shown.len() as f64 - 0.5)
            } else {
                0.0
            };
            let drawn = Drawn::new(self, series, shift);
            corners.extend(drawn.corners());
            legend.extend(drawn.legend(index, &series.label));
            plots.extend(drawn.plots(index, self, 0.3 / shown.len() as f64));
        }
        let layout = self.layout(&corners, legend)?;
        let mut scene = render_multiple(plots, layout);
        for element in &mut scene.elements {
            // The library numbers these across the whole process, which would change the bytes.
            if let Primitive::ClipStart { id, .. } = element {
                *id = format!("clip-{}", self.name);
            }
        }
        // A view box lets the figure shrink with the page.
        let root = format!(
            r#"<svg role="img" viewBox="0 0 {} {}" "#,
            scene.width.round(),
            scene.height.round()
        );
        Some(SvgBackend::new().render_scene(&scene).replacen("<svg ", &root, 1) + "\n")
    }

    /// How to read the figure, since it may be shown away from the report.
    fn key(&self) -> String {
        let data = || self.series.iter().flat_map(|series| &series.data).map(|(_, datum)| datum);
        let simulated = if self.banded { "simulated" } else { "points: simulated" };
        let intervals = data().any(|d| d.half_width.is_some()).then_some(", with 95% intervals");
        let parts = [
            data().any(|d| d.exact.is_some()).then(|| "lines: exact".to_owned()),
            data()
                .any(|d| d.simulated.is_some())
                .then(|| format!("{simulated}{}", intervals.unwrap_or(""))),
        ];
        Vec::from_iter(parts.into_iter().flatten()).join("; ")
    }

    fn layout(&self, corners: &[(f64, f64)], legend: Vec<LegendEntry>) -> Option<Layout> {
        let x = match self.categories.len() {
            0 => range(corners.iter().map(|corner| corner.0), self.log_x, false)?,
            count => (0.5, count as f64 + 0.5),
        };
        let y = range(corners.iter().map(|corner| corner.1), self.log_y, true)?;
        let left_out = self.series.len().saturating_sub(MOST_SERIES);
        let mut layout = Layout::new(x, y)
            .with_title(literal(&self.title, 110))
            .with_title_wrap(56)
            .with_title_size(16)
            .with_x_label(literal(&self.x_label, 60))
            .with_y_label(literal(&self.y_label, 44))
            .with_width(WIDTH)
            .with_tick_size(13)
            .with_body_size(13)
            .with_ticks(6)
            .with_x_axis_min(x.0)
            .with_x_axis_max(x.1)
            .with_y_axis_min(y.0)
            .with_y_axis_max(y.1)
            .with_tick_format(TickFormat::Custom(Arc::new(tick)));
        let (mut height, mut key) = (HEIGHT, self.key());
        if left_out > 0 {
            key += &format!("; {left_out} more series not shown");
        }
        layout = layout.with_subtitle(key).with_subtitle_size(12).with_subtitle_wrap(75);
        if !self.categories.is_empty() {
            let names: Vec<_> = self.categories.iter().map(|name| literal(name, 24)).collect();
            let longest = names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
            if longest * names.len() >= 60 {
                layout = layout.with_x_tick_rotate(-45.0);
                height += 5.0 * longest as f64;
            }
            layout = layout.with_x_categories(names);
        }
        if legend.iter().any(|entry| !entry.label.is_empty()) {
            height += 19.0 * legend.len() as f64 + 20.0;
            layout = layout.with_legend_entries(legend).with_legend_box(false);
            layout = layout.with_legend_entry_limit(MOST_SERIES);
            layout = layout.with_legend_position(LegendPosition::OutsideBottomLeft);
        }
        (layout.log_x, layout.log_y) = (self.log_x, self.log_y);
        Some(layout.with_height(height))
    }
}

/// The part of a series that a chart's axes can show.
struct Drawn {
    line: Vec<(f64, f64)>,
    /// x, y, and the two ends of the interval.
    marks: Vec<[f64; 4]>,
}

impl Drawn {
    fn new(chart: &Chart, series: &Series, shift: f64) -> Self {
        let fits = |x: f64, y: f64| (!chart.log_x || x > 0.0) && (!chart.log_y || y > 0.0);
        let vertex =
            |&(x, datum): &(f64, Datum)| Some((x + shift, datum.exact.filter(|&y| fits(x, y))?));
        let mark = |&(x, datum): &(f64, Datum)| {
            let (y, half) =
                (datum.simulated.filter(|&y| fits(x, y))?, datum.half_width.unwrap_or(0.0));
            // No metric is negative, and a logarithmic axis has no 0.
            Some([
                x + shift,
                y,
                (y - half).max(if chart.log_y { y / 100.0 } else { 0.0 }),
                y + half,
            ])
        };
        let most_marks = if chart.banded { MOST_VERTICES } else { MOST_MARKS };
        Self {
            line: thinned(series.data.iter().filter_map(vertex).collect(), MOST_VERTICES),
            marks: thinned(series.data.iter().filter_map(mark).collect(), most_marks),
        }
    }

    fn corners(&self) -> impl Iterator<Item = (f64, f64)> {
        let ends = self.marks.iter().flat_map(|&[x, _, low, high]| [(x, low), (x, high)]);
        self.line.iter().copied().chain(ends)
    }

    fn legend(&self, index: usize, label: &str) -> Option<LegendEntry> {
        let marked = !self.marks.is_empty() && self.marks.len() <= MOST_MARKS;
        self.corners().next().map(|_| LegendEntry {
            label: literal(label, 60),
            color: COLOURS[index % COLOURS.len()].into(),
            shape: if marked {
                LegendShape::Marker(SHAPES[index % SHAPES.len()])
            } else {
                LegendShape::Line
            },
            dasharray: DASHES[index % DASHES.len()].dasharray(),
        })
    }

    /// An exact value that has no neighbour is a dash that reaches `dash` to either side.
    fn plots(self, index: usize, chart: &Chart, dash: f64) -> Vec<Plot> {
        let (colour, style) = (COLOURS[index % COLOURS.len()], &DASHES[index % DASHES.len()]);
        let line = |data: Vec<(f64, f64)>| {
            LinePlot::new().with_data(data).with_color(colour).with_stroke_width(2.0)
        };
        let dots = |data: Vec<(f64, f64)>| {
            let shape = SHAPES[index % SHAPES.len()];
            ScatterPlot::new().with_data(data).with_color(colour).with_marker(shape).with_size(3.5)
        };
        let mut plots = Vec::new();
        match self.line.len() {
            0 => {}
            _ if chart.apart => {
                let dashes =
                    self.line.iter().map(|&(x, y)| line(vec![(x - dash, y), (x + dash, y)]));
                plots.extend(dashes.map(Plot::Line));
            }
            1 => plots
                .push(Plot::Scatter(dots(self.line).with_marker(MarkerShape::Plus).with_size(7.0))),
            _ => plots.push(Plot::Line(line(self.line).with_line_style(style.clone()))),
        }
        let middles = self.marks.iter().map(|&[x, y, ..]| (x, y)).collect();
        if chart.banded && self.marks.len() > MOST_MARKS {
            let [lows, highs] =
                [2, 3].map(|end| Vec::from_iter(self.marks.iter().map(|mark| mark[end])));
            plots.push(Plot::Line(
                line(middles).with_line_style(style.clone()).with_band(lows, highs),
            ));
        } else if !self.marks.is_empty() {
            let bars = self.marks.iter().map(|&[_, y, low, high]| (y - low, high - y));
            plots.push(Plot::Scatter(dots(middles).with_y_err_asymmetric(bars)));
        }
        plots
    }
}

/// At most `most` items, evenly spread, with both ends.
pub(super) fn thinned<T: Copy>(items: Vec<T>, most: usize) -> Vec<T> {
    if items.len() <= most {
        return items;
    }
    (0..most).map(|i| items[i * (items.len() - 1) / (most - 1)]).collect()
}

/// An axis that holds all the values, since the library's own would clip the error bars.
fn range(values: impl Iterator<Item = f64>, log: bool, from_zero: bool) -> Option<(f64, f64)> {
    let (low, high) = values.map(|v| (v, v)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
    if log {
        let margin = libm::pow(high / low, 0.04).max(1.1);
        return Some((low / margin, high * margin));
    }
    let low = if from_zero && low <= high / 3.0 { 0.0 } else { low };
    let margin = if high > low * (1.0 + 1e-6) { 0.05 * (high - low) } else { 0.1 * high };
    let margin = if margin > 0.0 { margin } else { 1.0 };
    Some(if low == 0.0 && from_zero {
        (-0.4 * margin, high + margin)
    } else {
        (low - margin, high + margin)
    })
}

fn tick(value: f64) -> String {
    let text = significant(value, 8);
    let (digits, power) = text.split_at(text.find('e').unwrap_or(text.len()));
    let digits = if digits.contains('.') {
        digits.trim_end_matches('0').trim_end_matches('.')
    } else {
        digits
    };
    format!("{digits}{power}")
}

/// A user's text, in which the library would take `$` for the start of a formula.
fn literal(text: &str, most: usize) -> String {
    clipped(text, most).replace('$', r"\$")
}
