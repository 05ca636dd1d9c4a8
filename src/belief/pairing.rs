//! Which pools of people who mix are taken one pair at a time, and their pairs.
//!
//! Covariances matter in households and wards, and fade in a crowd. Their number grows with the
//! square of a pool's size, so the smallest pools get them first, up to a total that is linear in
//! the people.

use super::links::Pair;
use super::mixing::{MixingLayer, PairedLayer};
use crate::model::Stay;

/// A pool that ever has more members present at once is a crowd.
pub(crate) const LARGEST_PAIRED_POOL: usize = 100;
/// The most pairs are this many, and [`PAIRS_PER_PERSON`] for each person.
const PAIRS_ALWAYS_ALLOWED: usize = 1_000_000;
/// Enough for any number of households of nine.
const PAIRS_PER_PERSON: usize = 4;

#[derive(Default)]
pub(super) struct Pairing {
    pub layers: Vec<PairedLayer>,
    /// Those in a paired pool whose stays overlap. A pair may come more than once.
    pub pairs: Vec<Pair>,
    /// The size above which a pool is a crowd. `None` if none is.
    pub crowd_threshold: Option<usize>,
}

impl Pairing {
    pub fn new(layers: &[MixingLayer], stays: &[Stay], places: usize) -> Self {
        let stays_by_layer: Vec<_> =
            layers.iter().map(|&layer| PoolStays::new(layer, stays)).collect();
        let costs: Vec<Vec<_>> = stays_by_layer
            .iter()
            .map(|stays| stays.by_pool().map(PoolCost::of).collect())
            .collect();
        let most_pairs = PAIRS_ALWAYS_ALLOWED + PAIRS_PER_PERSON * places;
        let largest = largest_affordable(costs.iter().flatten().flatten(), most_pairs);

        let mut pairing = Self::default();
        for ((&layer, stays), costs) in layers.iter().zip(&stays_by_layer).zip(&costs) {
            let fits = |cost: &Option<PoolCost>| cost.is_some_and(|cost| cost.peak <= largest);
            let is_paired: Vec<_> = costs.iter().map(fits).collect();
            for (stays, &is_paired) in stays.by_pool().zip(&is_paired) {
                if is_paired {
                    pairing.add_pairs(stays);
                } else {
                    pairing.crowd_threshold = Some(largest);
                }
            }
            pairing.layers.push(PairedLayer { layer, is_paired });
        }
        pairing
    }

    fn add_pairs(&mut self, stays: &[Stay]) {
        let mut company = Company::default();
        for stay in stays {
            for other in company.admit(stay).iter().filter(|other| other.place != stay.place) {
                self.pairs.push(Pair::of(other.place, stay.place));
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

/// Those who are in a pool, as its stays are taken in order of arrival.
#[derive(Default)]
struct Company(Vec<Stay>);

impl Company {
    /// Returns the stays that the new one overlaps, which include any that end as it begins.
    fn admit(&mut self, stay: &Stay) -> &[Stay] {
        let Self(present) = self;
        present.retain(|other| other.to >= stay.from);
        present.push(*stay);
        &present[..present.len() - 1]
    }
}

/// What it takes to pair one pool.
#[derive(Clone, Copy, Default)]
struct PoolCost {
    /// The most members who are present at once.
    peak: usize,
    pairs: usize,
}

impl PoolCost {
    /// `None` if the pool is too large for covariances to matter.
    fn of(stays: &[Stay]) -> Option<Self> {
        let mut cost = Self::default();
        let mut company = Company::default();
        for stay in stays {
            let others = company.admit(stay).len();
            cost.peak = cost.peak.max(others + 1);
            cost.pairs += others;
            if cost.peak > LARGEST_PAIRED_POOL {
                return None;
            }
        }
        Some(cost)
    }
}

/// The largest size up to which every pool can be paired. So pools of one size are treated alike.
fn largest_affordable<'a>(pools: impl Iterator<Item = &'a PoolCost>, most_pairs: usize) -> usize {
    let mut pairs_by_peak = [0; LARGEST_PAIRED_POOL + 1];
    for pool in pools {
        pairs_by_peak[pool.peak] += pool.pairs;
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
        assert_eq!(pairing.layers[0].is_paired, [true, false, true, true]);
        assert_eq!(pairing.pairs.len(), 3 + 4_950);
    }

    #[test]
    fn the_smallest_groups_get_the_pairs_when_there_are_too_many() {
        // The wards would take 1,485,000 pairs, where 30,400 people are allowed 1,121,600.
        let sizes = [[100; 300].as_slice(), &[4; 100]].concat();
        let pairing = pairing(&sizes, Stay::permanent);
        assert_eq!(pairing.layers[0].is_paired, [[false; 300].as_slice(), &[true; 100]].concat());
        assert_eq!(pairing.pairs.len(), 600);
    }

    #[test]
    fn a_ward_is_as_large_as_its_beds_and_pairs_only_those_who_met() {
        // One of 500 people comes each day, and meets the two before and the two after.
        let stay = |place, group| Stay { place, group, from: place as f64, to: place as f64 + 2.5 };
        let pairing = pairing(&[500], stay);
        assert_eq!(pairing.layers[0].is_paired, [true]);
        assert_eq!(pairing.pairs.len(), 499 + 498);
        assert!(pairing.pairs.iter().all(|pair| pair.second - pair.first <= 2));
    }
}
