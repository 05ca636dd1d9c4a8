//! The ranges of a chart's axes, and the numbers on their ticks.
//!
//! The ranges are set here because kuva's own would clip the error bars.

use crate::output::report::chart::{Chart, Position, ValueRange};
use crate::text::significant;

/// The powers of ten by which values are enlarged for drawing, since kuva cuts off at 1e-10.
/// The ticks are divided by them again.
#[derive(Clone, Copy)]
pub(super) struct Zoom {
    pub x: f64,
    pub y: f64,
}

impl Zoom {
    pub fn new(chart: &Chart, positions: &[Position]) -> Self {
        Self {
            x: zoom_factor(x_extent(positions), chart.log_x),
            y: zoom_factor(y_extent(positions), chart.log_y),
        }
    }
}

/// A linear axis that holds 0, and values on either side of it.
pub(super) struct AxisThroughZero {
    /// After the zoom.
    pub range: ValueRange,
    /// As in [`Zoom`].
    pub zoom: f64,
}

impl AxisThroughZero {
    /// `None` if there are no values.
    pub fn holding(values: impl Iterator<Item = f64>) -> Option<Self> {
        let ValueRange { low, high } = ValueRange::spanning(values)?;
        let zoom = zoom_factor(ValueRange::spanning([low.abs(), high.abs()]), false);
        let extent = ValueRange { low: low.min(0.0), high: high.max(0.0) }.times(zoom);
        let mut range = with_margins(extent);
        if low >= 0.0 && high > 0.0 {
            range.low = 0.0;
        }
        Some(Self { range, zoom })
    }
}

fn zoom_factor(extent: Option<ValueRange>, is_log: bool) -> f64 {
    let Some(extent) = extent else { return 1.0 };
    // A logarithmic axis must resolve its smallest value, and a linear one only its largest.
    let size = if is_log { extent.low } else { extent.high };
    if size > 0.0 && size < 1e-6 {
        let power = libm::log10(size).floor().max(-290.0);
        libm::exp10(-power)
    } else {
        1.0
    }
}

fn x_extent(positions: &[Position]) -> Option<ValueRange> {
    ValueRange::spanning(positions.iter().map(|position| position.x))
}

fn y_extent(positions: &[Position]) -> Option<ValueRange> {
    ValueRange::spanning(positions.iter().map(|position| position.y))
}

/// An x axis that holds all the categories or positions. `None` if there are neither.
pub(super) fn x_range(chart: &Chart, positions: &[Position]) -> Option<ValueRange> {
    if chart.is_categorical() {
        return Some(ValueRange { low: 0.5, high: chart.categories.len() as f64 + 0.5 });
    }
    let extent = x_extent(positions)?;
    Some(if chart.log_x { with_log_margins(extent) } else { with_margins(extent) })
}

/// A y axis that holds all the positions. `None` if there are none.
pub(super) fn y_range(chart: &Chart, positions: &[Position]) -> Option<ValueRange> {
    let extent = y_extent(positions)?;
    if chart.log_y {
        return Some(with_log_margins(extent));
    }
    // Readers compare heights, so the axis starts at 0.
    let high = with_margins(ValueRange { low: 0.0, high: extent.high }).high;
    Some(ValueRange { low: 0.0, high })
}

fn with_margins(ValueRange { low, high }: ValueRange) -> ValueRange {
    let has_width = high > low * (1.0 + 1e-6);
    let margin = if has_width { 0.05 * (high - low) } else { 0.1 * high };
    let margin = if margin > 0.0 { margin } else { 1.0 };
    ValueRange { low: low - margin, high: high + margin }
}

fn with_log_margins(ValueRange { low, high }: ValueRange) -> ValueRange {
    let factor = libm::pow(high / low, 0.04).clamp(1.1, 100.0);
    ValueRange { low: low / factor, high: high * factor }
}

/// Millions in full. Anything else has up to eight significant digits, and no trailing zeros after
/// the decimal point.
pub(super) fn tick_label(value: f64) -> String {
    // Sums of money often straddle a million, and one axis should have one notation.
    if (1e6..1e9).contains(&value.abs().round()) {
        return format!("{value:.0}");
    }
    let text = significant(value, 8);
    let (mut digits, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
    if digits.contains('.') {
        digits = digits.trim_end_matches('0').trim_end_matches('.');
    }
    format!("{digits}{exponent}")
}

#[cfg(test)]
mod tests {
    use super::tick_label;

    #[test]
    fn ticks_on_both_sides_of_a_million_are_written_alike() {
        let labels = [750_000.0, 1e6, -1.5e6, 2e9, 0.25].map(tick_label);
        assert_eq!(labels, ["750000", "1000000", "-1500000", "2e9", "0.25"]);
    }
}
