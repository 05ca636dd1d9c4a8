//! Periodic and late tests, as the instant Poisson tests that a simplified model can hold.

use crate::model::Timing;

/// Tests of someone whose label is wrong.
pub(super) struct Correction {
    /// The rate at which they are due, whether or not they are done.
    pub asked_rate: f64,
    /// The rate of the tests that give the right result.
    pub flip_rate: f64,
    /// The rate at which the person's true state ends by itself.
    pub leaving_rate: f64,
}

impl Correction {
    /// The rate at which instant Poisson tests would correct the label about as soon as these do.
    pub fn poisson_equivalent(&self, timing: Timing, delay: f64) -> f64 {
        let Self { asked_rate, flip_rate, leaving_rate } = *self;
        if flip_rate == 0.0 || (timing == Timing::Poisson && delay == 0.0) {
            return flip_rate;
        }

        // A periodic test comes half a gap sooner, unless the episode is over by then anyway.
        let sooner = match timing {
            Timing::Poisson => 0.0,
            Timing::Periodic => {
                1.0 / (4.0 * asked_rate * asked_rate + leaving_rate * leaving_rate).sqrt()
            }
        };
        1.0 / (1.0 / flip_rate - sooner + delay)
    }
}
