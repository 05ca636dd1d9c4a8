//! The numbers that keys allow.

use crate::limits;

pub const ABOVE_ZERO: f64 = 0f64.next_up();
pub const BELOW_ONE: f64 = 1f64.next_down();

pub const RATE: Bounds = Bounds {
    least: *limits::RATES.start(),
    most: *limits::RATES.end(),
    or_zero: true,
    dimension: Dimension::Rate,
    wanted: "0 or within the limits on rates, 1e-12 to 1e12",
};
pub const RATIO: Bounds = Bounds::new(ABOVE_ZERO, f64::MAX, "above 0");
pub const CHANCE: Bounds = Bounds::new(0.0, BELOW_ONE, "at least 0 and below 1");
pub const SHARE: Bounds = Bounds::new(0.0, 1.0, "from 0 to 1");
pub const FACTOR: Bounds = Bounds::new(0.0, limits::FACTOR, "from 0 to 1e6");
pub const ROUND_SHARE: Bounds = Bounds::new(0.0, 1e12, "from 0 to 1e12");
pub const PRECISION: Bounds = Bounds::new(ABOVE_ZERO, BELOW_ONE, "above 0 and below 1");
pub const DEGREE: Bounds = Bounds::new(0.0, limits::PEOPLE as f64, "from 0 to 10^7");
/// A number of people that is rounded afterwards.
pub const ROUGH_COUNT: Bounds = DEGREE;
pub const STAY: Bounds = Bounds::new(1e-12, 1e12, "from 1e-12 to 1e12").time();
pub const WAIT: Bounds = Bounds::new(0.0, 1e30, "from 0 to 1e30").time();
pub const STEP_TIME: Bounds = Bounds::new(0.0, 1e12, "from 0 to 1e12").time();
pub const PRICE: Bounds = Bounds::new(0.0, 1e15, "from 0 to 1e15");
pub const PRICE_PER_TIME: Bounds = Bounds { dimension: Dimension::Rate, ..PRICE };
/// Ages are integrated as squares of times, which must neither overflow nor vanish.
pub const HORIZON: Bounds = Bounds::new(1e-30, 1e30, "above 0, from 1e-30 to 1e30").time();

pub const HEAD_COUNT: CountBounds = CountBounds { least: 1, most: limits::PEOPLE as u64 };
pub const FIRST_CASES: CountBounds = CountBounds { least: 0, most: limits::PEOPLE as u64 };
pub const REPLICATIONS: CountBounds = CountBounds { least: 1, most: limits::REPLICATIONS as u64 };
pub const DRAWS: CountBounds = CountBounds { least: 0, most: limits::DRAWS as u64 };
pub const COLUMN_NUMBER: CountBounds = CountBounds { least: 1, most: limits::LINE_BYTES as u64 };
pub const RESULTS_IN_A_ROW: CountBounds = CountBounds { least: 1, most: 1_000 };
pub const STARTS: CountBounds = CountBounds { least: 1, most: 1_000_000 };
pub const SEED: CountBounds = CountBounds { least: 0, most: i64::MAX as u64 };
pub const TIME_BINS: CountBounds = CountBounds { least: 0, most: limits::TIMELINE_BINS as u64 };

/// The numbers that are allowed: `least..=most`, and perhaps 0.
#[derive(Clone, Copy)]
pub struct Bounds {
    pub least: f64,
    pub most: f64,
    pub or_zero: bool,
    pub dimension: Dimension,
    /// Completes "must be …".
    pub wanted: &'static str,
}

impl Bounds {
    pub const fn new(least: f64, most: f64, wanted: &'static str) -> Self {
        Self { least, most, or_zero: false, dimension: Dimension::None, wanted }
    }

    const fn time(self) -> Self {
        Self { dimension: Dimension::Time, ..self }
    }

    /// Whether the number is a chance or a share.
    pub fn is_share(&self) -> bool {
        self.most <= 1.0
    }

    pub fn allow(&self, number: f64) -> bool {
        (self.least..=self.most).contains(&number) || (self.or_zero && number == 0.0)
    }
}

/// The kind of unit with which a number may be typed.
#[derive(Clone, Copy, PartialEq)]
pub enum Dimension {
    None,
    /// "150 per week".
    Rate,
    /// "36 hours".
    Time,
}

/// The whole numbers that are allowed, both ends included.
#[derive(Clone, Copy)]
pub struct CountBounds {
    pub least: u64,
    pub most: u64,
}
