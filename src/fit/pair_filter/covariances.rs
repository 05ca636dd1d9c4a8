//! The covariance of each two members of a pool, by a pair approximation.
//!
//! With p and q for the chances of being infected and healthy, k for the contact share, and r for
//! the rate of mixing over N − 1, a covariance grows at the rate
//!
//! ```text
//! r × k₁q₁ × k₂q₂ × (p₁ + p₂)
//! ```
//!
//! and fades as either person recovers or is infected. These are the equations of a link in
//! `belief`, but its code does not suit a search. It bounds each pair at each step, which would put
//! thousands of kinks in the likelihood, and it divides three times for each. Here every term is
//! a product of one factor from each person, and a covariance is bounded only where it is used.

use super::member::Member;
use super::triangle::Triangle;
use crate::numeric::{Real, fast_min};

/// A covariance may come this near to its bound, at which one result would make another impossible.
const NEAREST_BOUND: f64 = 0.999;
/// Someone with a smaller chance of being healthy has no covariance worth dividing by it.
const LEAST_HEALTHY: f64 = 1e-9;

pub(super) struct Covariances<T> {
    /// In the order of the pool's members.
    pairs: Triangle<T>,
    /// Room for a step's work.
    factors: Vec<Factors<T>>,
    sums: Vec<T>,
}

/// One person's part in a step of each of their covariances.
#[derive(Clone, Copy)]
struct Factors<T> {
    /// k × q.
    exposed: T,
    /// That times p, and the rate of mixing.
    exposing: T,
    /// The share that does not fade.
    kept: T,
    /// The pool's contact since their covariances last grew.
    contact: f64,
}

impl<T: Real> Factors<T> {
    /// `contact` is the pool's reading. Nothing fades.
    #[inline(always)]
    fn of(member: &Member<T>, rate: T, contact: f64) -> Self {
        let exposed = member.chance_healthy().scaled(member.contact_share);
        Self {
            exposed,
            exposing: rate * exposed * member.chance,
            kept: T::constant(1.0),
            contact: contact - member.grown_until,
        }
    }

    #[inline(always)]
    fn growth_with(&self, other: &Self) -> T {
        let contact = fast_min(self.contact, other.contact);
        (self.exposing * other.exposed + self.exposed * other.exposing).scaled(contact)
    }
}

/// What a result says of its person. Both are ratios to the chance that the result was given.
pub(super) struct Evidence<T> {
    /// Its likelihood if they are infected.
    pub if_infected: T,
    pub if_healthy: T,
}

impl<T: Real> Covariances<T> {
    pub fn new() -> Self {
        Self { pairs: Triangle::new(), factors: Vec::new(), sums: Vec::new() }
    }

    /// A newcomer is independent of the others.
    #[inline(always)]
    pub fn push(&mut self) {
        self.pairs.push(T::constant(0.0));
    }

    #[inline(always)]
    pub fn swap_remove(&mut self, member: usize) {
        self.pairs.swap_remove(member);
    }

    /// One implicit Euler step of every pair, up to the pool's reading of `contact`.
    #[inline(always)]
    pub fn advance(&mut self, members: &mut [Member<T>], rate: T, contact: f64) {
        self.factors.clear();
        for member in members {
            let kept = (T::constant(1.0) + member.fading).recip();
            self.factors.push(Factors { kept, ..Factors::of(member, rate, contact) });
            member.fading = T::constant(0.0);
            member.grown_until = contact;
        }
        for (index, &own) in self.factors.iter().enumerate() {
            for (covariance, other) in self.pairs.row(index).iter_mut().zip(&self.factors) {
                *covariance = (*covariance + own.growth_with(other)) * (own.kept * other.kept);
            }
        }
    }

    /// Sets each member's [`Member::relief`].
    #[inline(always)]
    pub fn set_reliefs(&mut self, members: &mut [Member<T>]) {
        self.sums.clear();
        for (index, member) in members.iter().enumerate() {
            let mut own_sum = T::constant(0.0);
            let others = members.iter().zip(&mut self.sums);
            for (&covariance, (other, other_sum)) in self.pairs.row(index).iter().zip(others) {
                own_sum = own_sum + covariance.scaled(other.contact_share);
                *other_sum = *other_sum + covariance.scaled(member.contact_share);
            }
            self.sums.push(own_sum);
        }
        for (member, &sum) in members.iter_mut().zip(&self.sums) {
            let healthy = member.chance_healthy();
            let is_sure = healthy.value() < LEAST_HEALTHY;
            member.relief = if is_sure { T::constant(0.0) } else { sum * healthy.recip() };
        }
    }

    /// Moves the others' chances by a result of the member `tested`, whose own chance is still that
    /// from before it. It goes no further, to the others' covariances with each other.
    #[inline(always)]
    pub fn pass_on(
        &mut self,
        members: &mut [Member<T>],
        tested: usize,
        Evidence { if_infected, if_healthy }: Evidence<T>,
        rate: T,
        contact: f64,
    ) {
        let shift_per_covariance = if_infected - if_healthy;
        let variance_ratio = if_infected * if_healthy;
        let chance = members[tested].chance;
        let own = Factors::of(&members[tested], rate, contact);
        members[tested].grown_until = contact;

        for (index, other) in members.iter_mut().enumerate() {
            if index == tested {
                continue;
            }
            let stored = self.pairs.pair(tested, index);
            let mut covariance = *stored;
            if own.contact > 0.0 {
                covariance = covariance + own.growth_with(&Factors::of(other, rate, contact));
            }
            let covariance = bounded(covariance, chance, other.chance);
            other.chance = other.chance + shift_per_covariance * covariance;
            *stored = covariance * variance_ratio;
        }
    }
}

/// No covariance can exceed the chance that only the less likely of two independent people would be
/// infected.
#[inline(always)]
fn bounded<T: Real>(covariance: T, chance: T, other_chance: T) -> T {
    let is_less_likely = chance.value() < other_chance.value();
    let lower = if is_less_likely { chance } else { other_chance };
    let higher = if is_less_likely { other_chance } else { chance };
    if covariance.value() <= NEAREST_BOUND * lower.value() * (1.0 - higher.value()) {
        return covariance;
    }
    (lower * (T::constant(1.0) - higher)).scaled(NEAREST_BOUND)
}
