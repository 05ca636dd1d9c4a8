//! Integrals over a stretch of time in which only one of truth and label can change.
//!
//! Between periodic tests only the truth moves, and within a spell only the label does. Either way
//! the label flips between right and wrong as a two-state Markov chain. Its integrals are
//! convolutions of exponentials, which are divided differences of the exponential function.
//!
//! Comments write `[a, b, …]` for the convolution of e^(−at), e^(−bt), … at time 1. These are
//! positive and are only ever added, so rates far apart lose no digits.

/// Below this rate a closed form would cancel, and a series is short.
const SMALL_RATE: f64 = 0.5;
const SERIES_TERMS: usize = 14;

const INVERSE_FACTORIALS: [f64; SERIES_TERMS + 4] = {
    let mut table = [1.0; SERIES_TERMS + 4];
    let mut index = 1;
    while index < table.len() {
        table[index] = table[index - 1] / index as f64;
        index += 1;
    }
    table
};

/// `[0, 0, rates…]` for up to three small rates, by its Taylor series.
#[inline]
fn series<const N: usize>(rates: [f64; N]) -> f64 {
    // `sums[k]` is the sum of all products of the current degree of the first k + 1 negated rates:
    // a complete homogeneous symmetric polynomial.
    let mut sums = [1.0; N];
    let mut total = INVERSE_FACTORIALS[N + 1];
    for degree in 1..SERIES_TERMS {
        let mut running_sum = 0.0;
        for (sum, rate) in sums.iter_mut().zip(rates) {
            running_sum -= rate * *sum;
            *sum = running_sum;
        }
        total += running_sum * INVERSE_FACTORIALS[N + 1 + degree];
    }
    total
}

/// One value for a stretch that begins with the label right, and one for a wrong label.
#[derive(Clone, Copy, Default)]
pub(super) struct RightWrong {
    pub right: f64,
    pub wrong: f64,
}

impl RightWrong {
    #[inline]
    pub fn total(self) -> f64 {
        self.right + self.wrong
    }

    #[inline]
    pub fn dot(self, other: Self) -> f64 {
        self.right * other.right + self.wrong * other.wrong
    }

    #[inline]
    pub fn map(self, change: impl Fn(f64) -> f64) -> Self {
        Self { right: change(self.right), wrong: change(self.wrong) }
    }
}

/// The rates of the two-state chain.
#[derive(Clone, Copy)]
pub(super) struct FlipRates {
    /// At which a right label becomes wrong.
    pub to_wrong: f64,
    /// At which a wrong label becomes right.
    pub to_right: f64,
}

impl FlipRates {
    /// The rate at which the chain forgets how it began.
    #[inline]
    pub fn relaxation(self) -> f64 {
        self.to_wrong + self.to_right
    }

    /// The same rates with `length` as the unit of time.
    #[inline]
    pub fn per(self, length: f64) -> Self {
        Self { to_wrong: self.to_wrong * length, to_right: self.to_right * length }
    }
}

/// What all the stretches of one kind add to a person's long run.
pub(super) struct StretchShares {
    /// The share of all time that is in such a stretch with the label right.
    pub right: f64,
    /// The same with the label wrong.
    pub wrong: f64,
    /// Their part of the mean age of a wrong label.
    pub age: f64,
}

/// Exponential decay from 1, over a stretch of length 1.
#[derive(Clone, Copy)]
pub(super) struct Decay {
    /// `[rate]`: what is left at the end.
    pub end: f64,
    /// `[0, rate]`: what is left on average.
    pub mean: f64,
    /// `[0, 0, rate]`: what is lost on average, divided by the rate.
    pub lost: f64,
}

impl Decay {
    #[inline]
    pub fn new(rate: f64) -> Self {
        if rate < SMALL_RATE {
            let lost = series([rate]);
            let mean = 1.0 - rate * lost;
            Self { end: 1.0 - rate * mean, mean, lost }
        } else {
            let end = libm::exp(-rate);
            let inverse = 1.0 / rate;
            let mean = (1.0 - end) * inverse;
            Self { end, mean, lost: (1.0 - mean) * inverse }
        }
    }
}

/// The expected age of a wrong label over a stretch of length 1. A right label has age 0, and so
/// has a wrong one when the stretch begins.
pub(super) struct ExpectedAge {
    /// At the end of the stretch.
    pub end: RightWrong,
    /// As a mean over the stretch.
    pub mean: RightWrong,
    /// The chance that an episode which is already under way still lasts.
    pub survival: Decay,
}

impl ExpectedAge {
    #[inline]
    pub fn new(rates: FlipRates) -> Self {
        // m is the rate at which a wrong label is mended, and t the total of both rates. The name
        // of each convolution spells its rates, with `o` for 0: `omm` is `[0, m, m]`.
        let to_wrong = rates.to_wrong;
        let m = rates.to_right;
        let t = rates.relaxation();
        let survival = Decay::new(m);

        // Each follows from its neighbour by the recurrence of divided differences, which is run in
        // the direction that does not cancel.
        let (omm, oomm);
        if m < SMALL_RATE {
            oomm = series([m, m]);
            omm = survival.lost - m * oomm;
        } else {
            omm = (survival.mean - survival.end) / m;
            oomm = (survival.lost - omm) / m;
        }

        let (mmt, ommt, oommt);
        if to_wrong == 0.0 {
            // All three are multiplied by `to_wrong` below.
            mmt = 0.0;
            ommt = 0.0;
            oommt = 0.0;
        } else if t < SMALL_RATE {
            oommt = series([m, m, t]);
            ommt = oomm - t * oommt;
            mmt = omm - t * ommt;
        } else {
            mmt = survival.end * Decay::new(to_wrong).lost;
            ommt = (omm - mmt) / t;
            oommt = (oomm - ommt) / t;
        }

        let end = RightWrong {
            right: to_wrong * (mmt + m * ommt),
            wrong: survival.end + to_wrong * m * ommt,
        };
        let mean =
            RightWrong { right: to_wrong * (ommt + m * oommt), wrong: omm + to_wrong * m * oommt };
        Self { end, mean, survival }
    }
}
