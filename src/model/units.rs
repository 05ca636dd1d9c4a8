//! The unit in which a scenario gives its rates and times.

use super::named;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TimeUnit {
    Hour,
    Day,
    Week,
    Year,
}

named!(TimeUnit { Hour => "hour", Day => "day", Week => "week", Year => "year" });

impl TimeUnit {
    /// How many of `other` there are in one of this. A year has 365 days.
    pub fn per(self, other: Self) -> f64 {
        self.hours() / other.hours()
    }

    pub fn hours(self) -> f64 {
        match self {
            Self::Hour => 1.0,
            Self::Day => 24.0,
            Self::Week => 168.0,
            Self::Year => 8760.0,
        }
    }
}
