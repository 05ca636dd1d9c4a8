//! One figure as plain data.

/// Any further series of a chart are not drawn.
pub(super) const MAX_SERIES: usize = 12;

#[derive(Debug, Default)]
pub(crate) struct Chart {
    /// The file's stem.
    pub name: String,
    pub title: String,
    /// What holds for every series, such as the budget.
    pub setting: String,
    /// What the lines and points mean, if not exact and simulated values.
    pub guide: Option<String>,
    pub x_label: String,
    pub y_label: String,
    /// Names for x = 1, 2, and so on. Empty on a numeric axis.
    pub categories: Vec<String>,
    /// Whether simulated values are a line with a band, and not points with error bars.
    pub is_banded: bool,
    /// Whether the points stand alone, so that no line joins the simulated ones.
    pub is_scatter: bool,
    pub log_x: bool,
    pub log_y: bool,
    pub series: Vec<Series>,
}

impl Chart {
    /// Neighbouring categories are unrelated, so no line joins them.
    pub(super) fn is_categorical(&self) -> bool {
        !self.categories.is_empty()
    }

    /// The data of every series.
    pub(super) fn points(&self) -> impl Iterator<Item = &DataPoint> {
        self.series.iter().flat_map(|series| &series.data)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Series {
    pub label: String,
    /// In order of x.
    pub data: Vec<DataPoint>,
}

impl Series {
    pub(super) fn has_exact(&self) -> bool {
        self.data.iter().any(|point| point.y.exact.is_some())
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct DataPoint {
    pub x: f64,
    /// The 95% interval of x, if that is simulated too.
    pub x_range: Option<ValueRange>,
    pub y: Datum,
}

impl DataPoint {
    pub fn new(x: f64, y: Datum) -> Self {
        Self { x, x_range: None, y }
    }
}

/// Places one value in each category, at x = 1, 2, and so on.
pub(super) fn by_category(values: impl IntoIterator<Item = Datum>) -> Vec<DataPoint> {
    values.into_iter().zip(1..).map(|(y, number)| DataPoint::new(f64::from(number), y)).collect()
}

/// What is known of one value.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Datum {
    pub exact: Option<f64>,
    pub simulated: Option<f64>,
    /// The 95% interval, or whatever the chart's guide says.
    pub range: Option<ValueRange>,
}

impl Datum {
    pub(super) fn exact(value: impl Into<Option<f64>>) -> Self {
        Self { exact: value.into(), ..Self::default() }
    }

    pub(super) fn simulated(value: impl Into<Option<f64>>) -> Self {
        Self { simulated: value.into(), ..Self::default() }
    }

    /// Multiplies everything by `factor`, and drops any value that is then not finite.
    pub(super) fn times(self, factor: f64) -> Self {
        let scaled = |value: f64| Some(value * factor).filter(|value| value.is_finite());
        Self {
            exact: self.exact.and_then(scaled),
            simulated: self.simulated.and_then(scaled),
            range: self.range.map(|range| range.times(factor)),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct ValueRange {
    pub low: f64,
    pub high: f64,
}

impl ValueRange {
    /// `None` unless both ends are known.
    pub(super) fn from_ends(low: Option<f64>, high: Option<f64>) -> Option<Self> {
        Some(Self { low: low?, high: high? })
    }

    /// From the lowest of the values to the highest. `None` if there are none.
    pub(super) fn spanning(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let mut values = values.into_iter();
        let first = values.next()?;
        let mut range = Self { low: first, high: first };
        for value in values {
            range.low = range.low.min(value);
            range.high = range.high.max(value);
        }
        Some(range)
    }

    pub(super) fn times(self, factor: f64) -> Self {
        Self { low: self.low * factor, high: self.high * factor }
    }
}

/// What stands above a figure.
pub(super) struct Caption {
    pub title: String,
    /// What holds throughout, such as the conditions.
    pub setting: String,
    /// What the marks mean.
    pub guide: String,
}

/// A place on a plot, in the units of its axes.
#[derive(Clone, Copy)]
pub(super) struct Position {
    pub x: f64,
    pub y: f64,
}
