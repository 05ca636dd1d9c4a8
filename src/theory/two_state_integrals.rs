//! A stretch of time in which only one of truth and label can change.
//!
//! Between periodic tests only the truth moves, and within a spell only the label does. Either
//! way the label flips between right and wrong as a two-state chain. Its integrals are
//! convolutions of exponentials, written `[r, …]` for that of e^(−rt), … at time 1. They are
//! positive and are only ever added, so rates far apart lose no digits.

/// Below this rate a closed form would cancel, and a series is short.
const SMALL: f64 = 0.5;
const TERMS: usize = 14;

const INVERSE_FACTORIALS: [f64; TERMS + 4] = {
    let mut table = [1.0; TERMS + 4];
    let mut k = 1;
    while k < table.len() {
        table[k] = table[k - 1] / k as f64;
        k += 1;
    }
    table
};

/// `[0, 0, rates…]` for small rates.
#[inline]
fn series<const N: usize>(rates: [f64; N]) -> f64 {
    // `sums[k]` is the sum of all products of the current degree of the first k + 1 rates.
    let mut sums = [1.0; N];
    let mut total = INVERSE_FACTORIALS[N + 1];
    for degree in 1..TERMS {
        let mut below = 0.0;
        for (sum, rate) in sums.iter_mut().zip(rates) {
            below -= rate * *sum;
            *sum = below;
        }
        total += below * INVERSE_FACTORIALS[N + 1 + degree];
    }
    total
}

/// How a memory that fades at some rate lasts over a stretch of length 1.
#[derive(Clone, Copy)]
pub(super) struct Fading {
    /// `[rate]`: what is left at the end.
    pub end: f64,
    /// `[0, rate]`: what is left on average.
    pub mean: f64,
    /// `[0, 0, rate]`: what is gone on average, over the rate.
    pub gone: f64,
}

impl Fading {
    #[inline]
    pub fn new(rate: f64) -> Self {
        if rate < SMALL {
            let gone = series([rate]);
            let mean = 1.0 - rate * gone;
            Self { end: 1.0 - rate * mean, mean, gone }
        } else {
            let (end, inverse) = (libm::exp(-rate), 1.0 / rate);
            let mean = (1.0 - end) * inverse;
            Self { end, mean, gone: (1.0 - mean) * inverse }
        }
    }
}

/// The age of a wrong label over a stretch of length 1. Arrays hold the value for a stretch that
/// begins with the label right, and for one that begins with it wrong, at age 0.
pub(super) struct Ageing {
    /// The expected age at the end.
    pub end: [f64; 2],
    /// Its mean over the stretch.
    pub mean: [f64; 2],
    /// How an episode that is already under way lasts.
    pub survival: Fading,
}

impl Ageing {
    /// The label goes wrong at rate `spoil`, and comes right at rate `mend`.
    #[inline]
    pub fn new(spoil: f64, mend: f64) -> Self {
        let (m, t) = (mend, spoil + mend);
        let survival = Fading::new(m);
        // Each name spells its rates, with `o` for 0: `omm` is `[0, m, m]`.
        let (omm, oomm) = if m < SMALL {
            let oomm = series([m, m]);
            (survival.gone - m * oomm, oomm)
        } else {
            let omm = (survival.mean - survival.end) / m;
            (omm, (survival.gone - omm) / m)
        };
        let (mmt, ommt, oommt) = if spoil == 0.0 {
            (0.0, 0.0, 0.0)
        } else if t < SMALL {
            let oommt = series([m, m, t]);
            let ommt = oomm - t * oommt;
            (omm - t * ommt, ommt, oommt)
        } else {
            let mmt = survival.end * Fading::new(spoil).gone;
            let ommt = (omm - mmt) / t;
            (mmt, ommt, (oomm - ommt) / t)
        };
        Self {
            end: [spoil * (mmt + m * ommt), survival.end + spoil * m * ommt],
            mean: [spoil * (ommt + m * oommt), omm + spoil * m * oommt],
            survival,
        }
    }
}

pub(super) fn dot(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}
