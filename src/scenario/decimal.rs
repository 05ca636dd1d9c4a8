//! Exact decimal arithmetic, so that 0.1 + 0.2 in a sweep is 0.3.

use crate::text::show;
use std::fmt;

/// `digits` × 10^`power`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Decimal {
    pub digits: i128,
    pub power: i32,
}

impl Decimal {
    /// The shortest decimal that reads back as this finite number.
    pub fn of(number: f64) -> Self {
        let text = format!("{number:e}");
        let (mantissa, power) = text.split_once('e').unwrap_or_default();
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        Self {
            digits: format!("{whole}{fraction}").parse().unwrap_or(0),
            power: power.parse().unwrap_or(0) - fraction.len() as i32,
        }
    }

    pub fn whole(digits: i128) -> Self {
        Self { digits, power: 0 }
    }

    /// The share that is this many per cent.
    pub fn percent(self) -> Self {
        Self { power: self.power - 2, ..self }
    }

    /// 1 minus this.
    pub fn complement(self) -> Option<Self> {
        let power = self.power.min(0);
        let digits = Self::whole(1).in_units(power)?.checked_sub(self.in_units(power)?)?;
        Some(Self { digits, power })
    }

    /// As a multiple of 10^`power`, if it is one and that fits.
    pub fn in_units(self, power: i32) -> Option<i128> {
        if self.digits == 0 {
            return Some(0);
        }
        let scale = 10i128.checked_pow(self.power.abs_diff(power))?;
        if self.power >= power {
            self.digits.checked_mul(scale)
        } else {
            (self.digits % scale == 0).then(|| self.digits / scale)
        }
    }

    pub fn to_integer(self) -> Option<i128> {
        self.in_units(0)
    }

    /// The nearest float.
    pub fn to_f64(self) -> f64 {
        format!("{}e{}", self.digits, self.power).parse().unwrap_or(f64::NAN)
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&show(self.to_f64()))
    }
}
