//! One figure as plain data, and its SVG.

use super::marks::Marks;
use crate::text::{clipped, significant};
use kuva::backend::svg::SvgBackend;
use kuva::plot::legend::{LegendEntry, LegendPosition};
use kuva::render::layout::{Layout, TickFormat};
use kuva::render::render::{Primitive, render_multiple};
use std::sync::Arc;

pub(in crate::output) const MOST_SERIES: usize = 12;
const WIDTH: f64 = 560.0;
const HEIGHT: f64 = 390.0;

/// What is known at one place along the x axis.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::output) struct Datum {
    pub exact: Option<f64>,
    pub simulated: Option<f64>,
    /// The ends of the 95% interval, or of what the chart's key says.
    pub range: Option<[f64; 2]>,
}

impl Datum {
    /// Whatever is then not finite is dropped.
    pub fn times(self, factor: f64) -> Self {
        let scaled = |value: Option<f64>| {
            value.map(|value| value * factor).filter(|value| value.is_finite())
        };
        Self {
            exact: scaled(self.exact),
            simulated: scaled(self.simulated),
            range: self.range.map(|ends| ends.map(|end| end * factor)),
        }
    }
}

#[derive(Debug, Default)]
pub(in crate::output) struct Series {
    pub label: String,
    /// In order of x.
    pub data: Vec<(f64, Datum)>,
}

impl Series {
    pub fn has_exact(&self) -> bool {
        self.data.iter().any(|(_, datum)| datum.exact.is_some())
    }
}

#[derive(Debug, Default)]
pub(in crate::output) struct Chart {
    /// The file's stem.
    pub name: String,
    pub title: String,
    /// What holds for every series, such as the budget.
    pub setting: String,
    /// How to read it, if not in the usual way.
    pub key: Option<String>,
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
        let all: Vec<_> = shown
            .iter()
            .enumerate()
            .map(|(index, series)| Marks::new(self, series, index, shown.len()))
            .collect();
        let every = || all.iter().flat_map(Marks::corners);
        let zoom = [
            zoom(every().map(|corner| corner.0), self.log_x),
            zoom(every().map(|corner| corner.1), self.log_y),
        ];
        for (drawn, series) in all.into_iter().zip(shown) {
            let drawn = drawn.zoomed(zoom);
            corners.extend(drawn.corners());
            legend.extend(drawn.legend(literal(&series.label, 60)));
            plots.extend(drawn.plots());
        }
        let layout = self.layout(&corners, legend, zoom)?;
        let mut scene = render_multiple(plots, layout);
        // The axes hold every mark, and the library numbers its clips across the whole process,
        // which would change the bytes.
        scene
            .elements
            .retain(|part| !matches!(part, Primitive::ClipStart { .. } | Primitive::ClipEnd));
        scene.defs.retain(|definition| !definition.starts_with("<clipPath"));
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
        let exact = match (self.apart, self.series.iter().all(Series::has_exact)) {
            (true, _) => "bars",
            (false, false) => "thick lines",
            (false, true) => "lines",
        };
        let intervals = data().any(|d| d.range.is_some()).then_some(", with 95% intervals");
        let parts = [
            self.series.iter().any(Series::has_exact).then(|| format!("{exact}: exact")),
            data()
                .any(|d| d.simulated.is_some())
                .then(|| format!("{simulated}{}", intervals.unwrap_or(""))),
        ];
        Vec::from_iter(parts.into_iter().flatten()).join("; ")
    }

    fn layout(
        &self,
        corners: &[(f64, f64)],
        legend: Vec<LegendEntry>,
        zoom: [f64; 2],
    ) -> Option<Layout> {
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
            .with_x_tick_format(TickFormat::Custom(Arc::new(move |x| tick(x / zoom[0]))))
            .with_y_tick_format(TickFormat::Custom(Arc::new(move |y| tick(y / zoom[1]))));
        let (mut height, mut key) = (HEIGHT, self.key.clone().unwrap_or_else(|| self.key()));
        if !self.setting.is_empty() {
            key = format!("{}; {key}", literal(&self.setting, 70));
        }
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

/// An axis that holds all the values, since the library's own would clip the error bars.
fn range(values: impl Iterator<Item = f64>, log: bool, from_zero: bool) -> Option<(f64, f64)> {
    let (low, high) = values.map(|v| (v, v)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
    if log {
        let margin = libm::pow(high / low, 0.04).clamp(1.1, 100.0);
        return Some((low / margin, high * margin));
    }
    // Readers compare heights, so those must be in proportion.
    let low = if from_zero { 0.0 } else { low };
    let margin = if high > low * (1.0 + 1e-6) { 0.05 * (high - low) } else { 0.1 * high };
    let margin = if margin > 0.0 { margin } else { 1.0 };
    Some(if low == 0.0 && from_zero { (0.0, high + margin) } else { (low - margin, high + margin) })
}

/// The power of ten by which an axis is drawn enlarged, since the library cuts off at 1e-10.
fn zoom(values: impl Iterator<Item = f64>, log: bool) -> f64 {
    let size = values.reduce(if log { f64::min } else { f64::max }).unwrap_or(1.0);
    if size > 0.0 && size < 1e-6 {
        libm::exp10(-libm::log10(size).floor().max(-290.0))
    } else {
        1.0
    }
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
