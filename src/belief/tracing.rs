//! What contacts say of each other, by a pair approximation.
//!
//! Each [link](super::link) keeps the covariance of its two people's infections. Evidence about a
//! person reaches their contacts in two ways:
//!
//! - **Has the contact been infected already?** [`Tracing::queue_contact_shifts`] works out a
//!   shift in the contact's chance, by linear regression on the person's. The filter applies it
//!   when it next advances that contact.
//! - **Will they be?** [`Tracing::advance`] sets the force of infection on the contact for the next
//!   round, from how infectious the person is now believed to be.
//!
//! So contacts are traced with no rule that says so. Those who mix in a small group are contacts
//! here too, and a crowd adds only to the force: see `mixing`.

use super::link::{Regression, advance_link};
use super::links::{LinkEnd, Links, Pair};
use super::marginals::{ChanceUpdate, Marginals};
use super::mixing::Pools;
use super::routes::{Routes, susceptibility};
use crate::model::{Person, Place, PlaceSet, Whereabouts};
use crate::processor::prefetch;
use std::borrow::Cow;

/// The people of this many links are gathered at a time, so that the arithmetic can use SIMD.
const CHUNK: usize = 256;

pub(super) struct Tracing<'a> {
    links: &'a Links,
    pools: Pools,
    /// For each link.
    covariances: Vec<f32>,
    /// This and the fields below have an entry for each place.
    susceptibilities: Cow<'a, [f32]>,
    marginals: Vec<Marginals>,
    forces: Vec<f32>,
    /// What evidence about contacts has yet to add to the chance of infection.
    shifts: Vec<f32>,
}

impl<'a> Tracing<'a> {
    /// Someone who leaves a small group is linked to it for the time `afterglow`.
    pub fn new(routes: &'a Routes, start: &[Whereabouts], afterglow: f64) -> Self {
        let Routes { links, layers, susceptibilities, .. } = routes;
        let places = susceptibilities.len();
        Self {
            links,
            pools: Pools::new(layers, start, afterglow),
            susceptibilities: Cow::Borrowed(susceptibilities),
            covariances: vec![0.0; links.pairs.len()],
            marginals: vec![Marginals::default(); places],
            forces: vec![0.0; places],
            shifts: vec![0.0; places],
        }
    }

    #[inline(always)]
    pub fn set_marginals(&mut self, place: Place, marginals: Marginals) {
        self.marginals[place] = marginals;
    }

    #[inline(always)]
    pub fn susceptibility(&self, place: Place) -> f32 {
        self.susceptibilities[place]
    }

    pub fn set_susceptibility(&mut self, place: Place, person: &Person) {
        if self.susceptibilities[place] != susceptibility(person) {
            self.susceptibilities.to_mut()[place] = susceptibility(person);
        }
    }

    /// An arrival is exposed at once. After a transfer, the force changes at the next round.
    pub fn set_whereabouts(&mut self, place: Place, new: Whereabouts) {
        let was_present = self.pools.is_present(place);
        self.pools.set_whereabouts(place, new);
        match (was_present, new.is_present) {
            (false, true) => self.forces[place] += self.pools.force_on_newcomer(place),
            (true, false) => self.forces[place] = 0.0,
            _ => {}
        }
    }

    /// The rate at which others would infect this person, if they were healthy and not isolated.
    #[inline(always)]
    pub fn force_on(&self, place: Place) -> f32 {
        self.susceptibilities[place] * self.forces[place]
    }

    /// Whether evidence about contacts is waiting to change this person's chance.
    #[inline(always)]
    pub fn has_shift(&self, place: Place) -> bool {
        self.shifts[place] != 0.0
    }

    /// What that evidence adds to their chance of infection. It is handed over once.
    #[inline(always)]
    pub fn take_shift(&mut self, place: Place) -> f64 {
        std::mem::take(&mut self.shifts[place]).into()
    }

    /// Tells the person's crowds what a result of theirs has shown.
    #[inline(always)]
    pub fn calibrate_crowds(&mut self, place: Place, update: ChanceUpdate) {
        self.pools.add_result(place, update);
    }

    /// Works out what a change in a person's chance says of each contact's. It goes no further, to
    /// the contacts' own contacts.
    pub fn queue_contact_shifts(&mut self, place: Place, update: ChanceUpdate) {
        let regression = Regression::on(update);
        // The surer the belief, the less any news of contacts can move it.
        self.shifts[place] *= regression.variance_ratio;
        for &LinkEnd { contact, link } in self.links.of(place) {
            self.shifts[contact as usize] += regression.apply(&mut self.covariances[link as usize]);
        }
        self.pools.queue_shifts(place, regression, &mut self.shifts);
    }

    /// Sets the forces of infection from the marginals, and moves the covariances on by `time`.
    /// `places` has everyone who is present or has a link.
    #[inline(always)]
    pub fn advance(&mut self, places: &PlaceSet, time: f32) {
        for place in places.iter() {
            self.forces[place] = 0.0;
        }
        self.advance_links(time);
        self.pools.advance(places, &self.marginals, time, &mut self.forces);
    }

    #[inline(always)]
    fn advance_links(&mut self, time: f32) {
        let mut firsts = [Marginals::default(); CHUNK];
        let mut seconds = [Marginals::default(); CHUNK];
        let mut on_firsts = [0.0; CHUNK];
        let mut on_seconds = [0.0; CHUNK];

        let links = self.links.pairs.chunks(CHUNK).zip(self.links.rates.chunks(CHUNK));
        for ((pairs, rates), covariances) in links.zip(self.covariances.chunks_mut(CHUNK)) {
            for (k, &Pair { first, second }) in (0..CHUNK).zip(pairs) {
                firsts[k] = self.marginals[first as usize];
                seconds[k] = self.marginals[second as usize];
            }
            for (k, (&rate, covariance)) in (0..CHUNK).zip(rates.iter().zip(covariances)) {
                let link = advance_link(firsts[k], seconds[k], rate, *covariance, time);
                *covariance = link.covariance;
                on_firsts[k] = link.force_on_first;
                on_seconds[k] = link.force_on_second;
            }
            for (k, &Pair { first, second }) in (0..CHUNK).zip(pairs) {
                self.forces[first as usize] += on_firsts[k];
                self.forces[second as usize] += on_seconds[k];
            }
        }
    }

    /// Makes a place independent of its contacts, as a newcomer is.
    pub fn reset(&mut self, place: Place) {
        for end in self.links.of(place) {
            self.covariances[end.link as usize] = 0.0;
        }
        self.pools.forget(place);
        self.shifts[place] = 0.0;
    }

    /// Fetches what [`Self::queue_contact_shifts`] will read of these places.
    #[inline(always)]
    pub fn prefetch(&self, places: impl Iterator<Item = Place> + Clone) {
        for place in places.clone() {
            let ends = self.links.of(place);
            if let Some((first, last)) = ends.first().zip(ends.last()) {
                prefetch(first);
                prefetch(last);
            }
        }
        for place in places {
            for end in self.links.of(place) {
                prefetch(&self.covariances[end.link as usize]);
            }
        }
    }
}
