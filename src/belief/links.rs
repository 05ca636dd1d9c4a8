//! The pairs that keep a covariance, laid out for `tracing`. Each is one link, whether its two
//! people are contacts, mix in a small group, or both.

use crate::model::{Contacts, Place};
use std::ops::AddAssign;

/// Links are sorted so that their second places come from this many at a time, which fit the cache.
const TILE: u32 = 1 << 13;
/// Keeps products of rates within the range of `f32`.
const FASTEST_RATE: f64 = 1e12;

/// The two places of a link. The first has the lower index.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Pair {
    pub first: u32,
    pub second: u32,
}

impl Pair {
    pub fn of(place: Place, other: Place) -> Self {
        Self { first: place.min(other) as u32, second: place.max(other) as u32 }
    }
}

/// A link as seen from one of its places.
#[derive(Clone, Copy, Default)]
pub(super) struct LinkEnd {
    /// The place at the other end.
    pub contact: u32,
    /// An index into [`Links::pairs`].
    pub link: u32,
}

pub(super) struct Links {
    pub pairs: Vec<Pair>,
    /// The rate at which infection passes along each link, by contact and by mixing.
    pub rates: Vec<f32>,
    /// Where each place's part of `ends` starts, and where the last one stops.
    offsets: Vec<u32>,
    ends: Vec<LinkEnd>,
}

impl Links {
    /// `mixing_pairs` have their rates. They may repeat, and may be contacts too.
    pub fn new(places: usize, contacts: Option<&Contacts>, mixing_pairs: Vec<(Pair, f64)>) -> Self {
        let mut links = contacts.map_or(Vec::new(), pairs_with_rates);
        if !mixing_pairs.is_empty() {
            let mixing_links = summed(mixing_pairs).into_iter();
            links.extend(mixing_links.map(|(pair, rate)| (pair, rate as f32)));
            links = summed(links);
        }
        links.sort_by_key(|(pair, _)| pair.second / TILE);
        let (pairs, rates): (Vec<Pair>, Vec<_>) = links.into_iter().unzip();

        let mut offsets = vec![0; places + 1];
        for pair in &pairs {
            offsets[pair.first as usize + 1] += 1;
            offsets[pair.second as usize + 1] += 1;
        }
        for place in 0..places {
            offsets[place + 1] += offsets[place];
        }

        let mut ends = vec![LinkEnd::default(); 2 * pairs.len()];
        let mut next_slots = offsets.clone();
        for (&Pair { first, second }, link) in pairs.iter().zip(0..) {
            for (place, contact) in [(first, second), (second, first)] {
                let slot = &mut next_slots[place as usize];
                ends[*slot as usize] = LinkEnd { contact, link };
                *slot += 1;
            }
        }
        Self { pairs, rates, offsets, ends }
    }

    /// The links of one place.
    #[inline]
    pub fn of(&self, place: Place) -> &[LinkEnd] {
        &self.ends[self.offsets[place] as usize..self.offsets[place + 1] as usize]
    }
}

/// Each pair once and in order, with the sum of its rates.
fn summed<T: Copy + AddAssign>(mut links: Vec<(Pair, T)>) -> Vec<(Pair, T)> {
    links.sort_by_key(|&(pair, _)| pair);
    links.dedup_by(|(pair, rate), (kept_pair, total)| {
        let is_repeat = pair == kept_pair;
        if is_repeat {
            *total += *rate;
        }
        is_repeat
    });
    links
}

/// Each pair of contacts once.
fn pairs_with_rates(Contacts { rate, graph }: &Contacts) -> Vec<(Pair, f32)> {
    let mut links = Vec::new();
    for place in 0..graph.people() {
        for (contact, weight) in graph.weighted_neighbours(place) {
            if place < contact {
                links.push((Pair::of(place, contact), (rate * weight).min(FASTEST_RATE) as f32));
            }
        }
    }
    links
}
