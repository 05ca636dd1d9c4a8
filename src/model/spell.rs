//! The distribution of the time that a person spends in one stage.

/// The shape of a spell's length. Its mean is always one over the person's rate.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Spell {
    #[default]
    Exponential,
    Gamma {
        shape: f64,
    },
    Weibull {
        shape: f64,
    },
    LogNormal {
        sigma: f64,
    },
    Fixed,
}

impl Spell {
    /// The mean square of a length whose mean is 1.
    pub fn second_moment(self) -> f64 {
        match self {
            Self::Exponential => 2.0,
            Self::Gamma { shape } => 1.0 + 1.0 / shape,
            Self::Weibull { shape } => {
                let log_mean_square = libm::lgamma(1.0 + 2.0 / shape);
                let log_mean = libm::lgamma(1.0 + 1.0 / shape);
                libm::exp(log_mean_square - 2.0 * log_mean)
            }
            Self::LogNormal { sigma } => libm::exp(sigma * sigma),
            Self::Fixed => 1.0,
        }
    }
}

/// The shapes of a two-state person's spells.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Spells {
    pub healthy: Spell,
    pub infected: Spell,
}

impl Spells {
    pub fn are_exponential(&self) -> bool {
        *self == Self::default()
    }
}
