//! The two forms that figures of draws take, as plain data. Their values may be below 0.

use super::chart::{Caption, Position, ValueRange};

/// Named values, one above another, along one axis.
pub(super) struct RowChart {
    pub caption: Caption,
    pub axis_label: String,
    /// From the top.
    pub rows: Vec<Row>,
}

pub(super) struct Row {
    pub label: String,
    /// A few words at the end of the label's line.
    pub remark: String,
    pub value: f64,
    /// With none, the value is a bar from 0.
    pub range: Option<ValueRange>,
    /// Whether it is the one that the answer names.
    pub stands_out: bool,
}

/// Clouds of points on a plane.
pub(super) struct CloudChart {
    pub caption: Caption,
    pub x_label: String,
    pub y_label: String,
    pub clouds: Vec<Cloud>,
}

pub(super) struct Cloud {
    pub label: String,
    /// One for each draw, of which there is at least one.
    pub points: Vec<Position>,
}
