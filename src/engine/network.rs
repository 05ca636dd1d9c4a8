//! The contacts, by position and in flat arrays, as the engines read them.

use super::layout::Layout;
use crate::model::Contacts;
use crate::processor::prefetch;

/// Up to this many people stay in the cache, so that fetching ahead gains nothing.
pub(super) const CACHED_PEOPLE: usize = 1 << 14;
use std::ops::Range;

pub(super) struct Network {
    /// λ12.
    pub rate: f64,
    /// Where each position's slots begin. Empty when all have `degree` of them, which saves a wait for memory.
    offsets: Vec<u32>,
    degree: usize,
    neighbours: Vec<u32>,
    /// The running sum of each person's weights, slot by slot. Empty when all are 1.
    cumulative: Vec<f64>,
}

impl Network {
    pub fn new(Contacts { rate, graph }: &Contacts, layout: &Layout) -> Self {
        let mut positions = vec![0; layout.people.len()];
        layout
            .people
            .iter()
            .zip(0..)
            .for_each(|(&person, position)| positions[person as usize] = position);
        let slots = 2 * graph.pair_count();
        let (mut offsets, mut neighbours) = (vec![0], Vec::with_capacity(slots));
        let mut cumulative = Vec::with_capacity(if graph.is_weighted() { slots } else { 0 });
        for person in layout.people.iter().map(|&person| person as usize) {
            neighbours
                .extend(graph.neighbours(person).iter().map(|&other| positions[other as usize]));
            offsets.push(neighbours.len() as u32);
            if graph.is_weighted() {
                cumulative.extend(graph.weighted_neighbours(person).scan(
                    0.0,
                    |sum, (_, weight)| {
                        *sum += weight;
                        Some(*sum)
                    },
                ));
            }
        }
        let degree = slots / positions.len();
        if offsets
            .iter()
            .enumerate()
            .all(|(position, &offset)| offset as usize == position * degree)
        {
            offsets = Vec::new();
        }
        Self { rate: *rate, offsets, degree, neighbours, cumulative }
    }

    #[inline]
    pub fn neighbours(&self, position: usize) -> &[u32] {
        &self.neighbours[self.slots(position)]
    }

    /// The rate at which someone infectious meets their contacts.
    #[inline]
    pub fn reach(&self, position: usize) -> f64 {
        let slots = self.slots(position);
        match self.cumulative.get(slots.clone()) {
            Some([.., total]) => self.rate * total,
            _ => self.rate * slots.len() as f64,
        }
    }

    /// The slot of a contact in proportion to weight, given a `uniform` draw. The person must
    /// have one.
    #[inline]
    pub fn pick(&self, position: usize, uniform: f64) -> usize {
        let slots = self.slots(position);
        let pick = match self.cumulative.get(slots.clone()) {
            Some([sums @ .., total]) => sums.partition_point(|&sum| sum <= uniform * total),
            _ => ((uniform * f64::from(slots.len() as u32)) as u32 as usize).min(slots.len() - 1),
        };
        slots.start + pick
    }

    /// The position at the other end of a slot.
    #[inline]
    pub fn contact(&self, slot: usize) -> u32 {
        self.neighbours[slot]
    }

    /// Fetches what [`Network::pick`] and [`Network::reach`] read.
    #[inline]
    pub fn prefetch_slots(&self, positions: impl Iterator<Item = usize> + Clone) {
        self.prefetch_ends(&self.cumulative, positions);
    }

    #[inline]
    pub fn prefetch_neighbours(&self, positions: impl Iterator<Item = usize> + Clone) {
        self.prefetch_ends(&self.neighbours, positions);
    }

    #[inline]
    fn prefetch_ends<T: Copy>(
        &self,
        by_slot: &[T],
        positions: impl Iterator<Item = usize> + Clone,
    ) {
        if !self.offsets.is_empty() {
            positions.clone().for_each(|position| prefetch(&self.offsets[position]));
        }
        if let Some(last) = by_slot.len().checked_sub(1) {
            for slots in positions.map(|position| self.slots(position)) {
                prefetch(&by_slot[slots.start.min(last)]);
                prefetch(&by_slot[slots.end.saturating_sub(1)]);
            }
        }
    }

    #[inline]
    fn slots(&self, position: usize) -> Range<usize> {
        match self.offsets.get(position..position + 2) {
            Some(&[start, end]) => start as usize..end as usize,
            _ => position * self.degree..(position + 1) * self.degree,
        }
    }
}
