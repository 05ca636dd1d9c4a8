//! What the pair filter believes of someone who is present.

use super::exposure::Reading;
use crate::numeric::Real;

#[derive(Clone, Copy)]
pub(super) struct Member<T> {
    pub person: usize,
    pub group: usize,
    /// 1, or the leak while they are isolated.
    pub contact_share: f64,
    /// Of being infected, at `time`.
    pub chance: T,
    pub time: f64,
    /// Their pool's meter at `time`, and that of everyone.
    pub in_pool: Reading<T>,
    pub among_everyone: Reading<T>,
    /// What the meters count for them: their chance times their contact share, when last told.
    pub infectiousness: T,
    /// How much less infectious the rest of the pool is, given that this person is healthy.
    pub relief: T,
    /// The integral, since the pool's last step, of the rate at which their covariances fade.
    pub fading: T,
    /// The pool's reading of contact when all their covariances had last grown.
    pub grown_until: f64,
}

impl<T: Real> Member<T> {
    #[inline(always)]
    pub fn chance_healthy(&self) -> T {
        T::constant(1.0) - self.chance
    }
}
