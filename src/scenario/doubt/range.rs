//! A typed 95% range, and its draws by Latin hypercube sampling.

use super::target::Target;
use crate::numeric::{Z_95, normal_quantile};
use crate::scenario::fault::Location;
use crate::scenario::keys::bounds::BELOW_ONE;
use crate::scenario::toml_values::{numbers, table};
use crate::streams::{Purpose, Stream, Streams};
use rand::RngExt;
use rand::distr::Open01;
use rand::seq::SliceRandom;
use sha2::{Digest, Sha256};
use std::ops::RangeInclusive;

pub(in crate::scenario) struct TypedRange {
    pub target: Target,
    /// The 2.5% and 97.5% quantiles. They differ, are above 0, and for a share are below 1.
    pub ends: RangeInclusive<f64>,
    pub location: Location,
}

impl TypedRange {
    /// Its key under `[uncertain]`, and its value.
    pub fn to_toml(&self) -> (String, toml::Value) {
        let ends = numbers(&[*self.ends.start(), *self.ends.end()]);
        let value = match self.target.form.inner_key() {
            Some(inner) => table([(inner, ends)]),
            None => ends,
        };
        (self.target.key_name(), value)
    }

    pub(super) fn distribution(&self) -> Distribution {
        let scale = if self.target.bounds().is_share() { Scale::Logit } else { Scale::Log };
        let low = scale.apply(*self.ends.start());
        let high = scale.apply(*self.ends.end());
        let mean = low.midpoint(high);
        Distribution { scale, mean, deviation: (high - mean) / Z_95 }
    }

    /// One value from each of `count` equally likely parts of the distribution, in random order.
    pub(super) fn draw(&self, count: usize, streams: Streams) -> Vec<f64> {
        let distribution = self.distribution();
        let mut stream = self.stream(streams);
        let value_in = |part: usize| {
            let place: f64 = stream.sample(Open01);
            let share = ((part as f64 + place) / count as f64).min(BELOW_ONE);
            self.target.rounded(distribution.quantile(share))
        };
        let mut values: Vec<_> = (0..count).map(value_in).collect();
        values.shuffle(&mut stream);
        values
    }

    /// It follows from the key's name alone, so that other keys have no bearing on the draws.
    fn stream(&self, streams: Streams) -> Stream {
        let hash = Sha256::digest(self.target.key_name());
        let (words, _) = hash.as_chunks();
        streams.get(Purpose::TypedDraws, u32::from_le_bytes(words[0]), u32::from_le_bytes(words[1]))
    }
}

/// Lognormal or logit-normal. The mean and the standard deviation are on its scale.
#[derive(Clone, Copy)]
pub(super) struct Distribution {
    scale: Scale,
    mean: f64,
    deviation: f64,
}

impl Distribution {
    pub fn quantile(self, share: f64) -> f64 {
        self.scale.undo(self.mean + self.deviation * normal_quantile(share))
    }
}

/// The scale on which a range is normal.
#[derive(Clone, Copy)]
enum Scale {
    Log,
    Logit,
}

impl Scale {
    fn apply(self, value: f64) -> f64 {
        match self {
            Self::Log => libm::log(value),
            Self::Logit => libm::log(value / (1.0 - value)),
        }
    }

    fn undo(self, scaled: f64) -> f64 {
        match self {
            Self::Log => libm::exp(scaled),
            Self::Logit => (1.0 + libm::exp(-scaled)).recip(),
        }
    }
}
