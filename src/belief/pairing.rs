//! Which pools of people who mix are taken one pair at a time.
//!
//! Covariances matter in households and wards, and fade in a crowd. Their number grows with the
//! square of a pool's size, so the smallest pools get them first, up to a total that is linear in
//! the people.

use super::links::Pair;
use super::mixing::{MixingLayer, PairedLayer, PoolKind};
use crate::model::{Mixing, Stay};

/// A pool that ever has more members present at once is a crowd.
pub(crate) const LARGEST_PAIRED_POOL: usize = 100;
/// The most pairs at a time are this many, and [`PAIRS_PER_PERSON`] for each person.
const PAIRS_ALWAYS_ALLOWED: usize = 1_000_000;
/// Enough for any number of households of nine.
const PAIRS_PER_PERSON: usize = 4;

#[derive(Default)]
pub(super) struct Pairing {
    pub layers: Vec<PairedLayer>,
    /// Those in each linked pool, with the rate between the two. A pair may come once a layer.
    pub pairs: Vec<(Pair, f64)>,
    /// The size above which a pool is a crowd. `None` if none is.
    pub crowd_threshold: Option<usize>,
}

impl Pairing {
    pub fn new(layers: &[MixingLayer], stays: &[Stay], places: usize) -> Self {
        let stays_by_layer: Vec<_> =
            layers.iter().map(|&layer| PoolStays::new(layer, stays)).collect();
        let peaks: Vec<Vec<_>> =
            stays_by_layer.iter().map(|stays| stays.by_pool().map(peak).collect()).collect();
        let most_pairs = PAIRS_ALWAYS_ALLOWED + PAIRS_PER_PERSON * places;
        let largest = largest_affordable(peaks.iter().flatten().copied(), most_pairs);
        // A stay of no length is not among the stays, so it shows only as a missing place.
        let does_anyone_move = stays.len() != places || !stays.iter().all(Stay::is_permanent);

        let mut pairing = Self::default();
        for ((&layer, stays), peaks) in layers.iter().zip(&stays_by_layer).zip(peaks) {
            let mut kinds = Vec::new();
            for (stays, peak) in stays.by_pool().zip(peaks) {
                if peak > largest {
                    pairing.crowd_threshold = Some(largest);
                    kinds.push(PoolKind::Crowd);
                } else if does_anyone_move {
                    kinds.push(PoolKind::Room);
                } else {
                    pairing.add_pairs(stays, Mixing::per_pair(layer.rate, stays.len()));
                    kinds.push(PoolKind::Linked);
                }
            }
            pairing.layers.push(PairedLayer { layer, kinds });
        }
        pairing
    }

    fn add_pairs(&mut self, members: &[Stay], rate: f64) {
        for (index, member) in members.iter().enumerate() {
            for other in &members[..index] {
                self.pairs.push((Pair::of(other.place, member.place), rate));
            }
        }
    }
}

/// The stays of one layer, by pool and then in order of arrival.
struct PoolStays {
    stays: Vec<Stay>,
    /// The number of stays in each pool.
    counts: Vec<usize>,
}

impl PoolStays {
    fn new(layer: MixingLayer, stays: &[Stay]) -> Self {
        let pool = |stay: &Stay| layer.pool_of(stay.group);
        let mut stays = stays.to_vec();
        stays.sort_by(|a, b| pool(a).cmp(&pool(b)).then(a.from.total_cmp(&b.from)));

        let mut counts = vec![0; layer.pool_count()];
        for stay in &stays {
            counts[pool(stay)] += 1;
        }
        Self { stays, counts }
    }

    fn by_pool(&self) -> impl Iterator<Item = &[Stay]> {
        let mut start = 0;
        self.counts.iter().map(move |&count| {
            start += count;
            &self.stays[start - count..start]
        })
    }
}

/// The most members that a pool has at once, counted no further than shows it to be a crowd. Its
/// `stays` are in order of arrival.
fn peak(stays: &[Stay]) -> usize {
    let mut departures = Vec::new();
    let mut peak = 0;
    for stay in stays {
        departures.retain(|&departure| departure > stay.from);
        departures.push(stay.to);
        peak = peak.max(departures.len());
        if peak > LARGEST_PAIRED_POOL {
            break;
        }
    }
    peak
}

/// The largest size up to which every pool can be paired. So pools of one size are treated alike.
fn largest_affordable(peaks: impl Iterator<Item = usize>, most_pairs: usize) -> usize {
    let mut pairs_by_peak = [0; LARGEST_PAIRED_POOL + 1];
    for peak in peaks.filter(|peak| (2..=LARGEST_PAIRED_POOL).contains(peak)) {
        pairs_by_peak[peak] += peak * (peak - 1) / 2;
    }
    let mut total = 0;
    for (peak, pairs) in pairs_by_peak.into_iter().enumerate() {
        total += pairs;
        if total > most_pairs {
            return peak - 1;
        }
    }
    LARGEST_PAIRED_POOL
}

#[cfg(test)]
mod tests {
    use super::PoolKind::{Crowd, Linked, Room};
    use super::*;
    use crate::model::Place;
    use std::iter::repeat_n;

    fn pairing(sizes: &[usize], stay: impl Fn(Place, usize) -> Stay) -> Pairing {
        let groups = sizes.iter().enumerate().flat_map(|(group, &size)| repeat_n(group, size));
        let stays: Vec<_> = groups.enumerate().map(|(place, group)| stay(place, group)).collect();
        Pairing::new(&[MixingLayer { rate: 1.0, groups: Some(sizes.len()) }], &stays, stays.len())
    }

    #[test]
    fn a_group_of_more_than_a_hundred_is_a_crowd() {
        let pairing = pairing(&[3, 101, 0, 100], Stay::permanent);
        assert_eq!(pairing.layers[0].kinds, [Linked, Crowd, Linked, Linked]);
        assert_eq!(pairing.pairs.len(), 3 + 4_950);
    }

    #[test]
    fn the_smallest_groups_get_the_pairs_when_there_are_too_many() {
        // The wards would take 1,485,000 pairs, where 30,400 people are allowed 1,121,600.
        let sizes = [[100; 300].as_slice(), &[4; 100]].concat();
        let pairing = pairing(&sizes, Stay::permanent);
        assert_eq!(pairing.layers[0].kinds, [[Crowd; 300].as_slice(), &[Linked; 100]].concat());
        assert_eq!(pairing.pairs.len(), 600);
    }

    #[test]
    fn a_ward_is_as_large_as_its_beds() {
        // One of 500 people comes each day.
        let kind = |days: f64| {
            let stay =
                |place, group| Stay { place, group, from: place as f64, to: place as f64 + days };
            pairing(&[500], stay).layers[0].kinds[0]
        };
        assert_eq!([kind(100.0), kind(100.5)], [Room, Crowd]);
    }
}
