//! The contact graph, laid out for `tracing`: each pair of contacts once, as a link.

use crate::model::{Contacts, Place};

/// Links are sorted so that their second places come from this many at a time, which fit the cache.
const TILE: u32 = 1 << 13;
/// Keeps products of rates within the range of `f32`.
const FASTEST_RATE: f64 = 1e12;

/// The two places of a link. The first has the lower index.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub first: u32,
    pub second: u32,
}

/// A link as seen from one of its places.
#[derive(Clone, Copy, Default)]
pub(super) struct LinkEnd {
    /// The place at the other end.
    pub contact: u32,
    /// An index into [`Links::pairs`].
    pub link: u32,
}

pub(crate) struct Links {
    pub(super) pairs: Vec<Pair>,
    /// The rate at which infection passes along each link.
    pub(super) rates: Vec<f32>,
    /// Where each place's part of `ends` starts, and where the last one stops.
    offsets: Vec<u32>,
    ends: Vec<LinkEnd>,
}

impl Links {
    pub fn new(Contacts { rate, graph }: &Contacts) -> Self {
        let mut links = Vec::new();
        for place in 0..graph.people() {
            for (contact, weight) in graph.weighted_neighbours(place) {
                if place < contact {
                    let pair = Pair { first: place as u32, second: contact as u32 };
                    links.push((pair, (rate * weight).min(FASTEST_RATE) as f32));
                }
            }
        }
        links.sort_by_key(|(pair, _)| pair.second / TILE);
        let (pairs, rates): (Vec<_>, Vec<_>) = links.into_iter().unzip();

        let end_count = 2 * pairs.len();
        let starts = (0..graph.people()).map(|place| graph.slots(place).start);
        let offsets: Vec<_> = starts.chain([end_count]).map(|slot| slot as u32).collect();

        let mut ends = vec![LinkEnd::default(); end_count];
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

    pub(super) fn place_count(&self) -> usize {
        self.offsets.len() - 1
    }

    /// The links of one place.
    #[inline]
    pub(super) fn of(&self, place: Place) -> &[LinkEnd] {
        &self.ends[self.offsets[place] as usize..self.offsets[place + 1] as usize]
    }
}
