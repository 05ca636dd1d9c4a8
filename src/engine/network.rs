//! The contacts, by seat and in flat arrays, as the engines read them.

use super::layout::Layout;
use super::prefetch;
use crate::model::Contacts;
use std::ops::Range;

pub(super) struct Network {
    /// λ12.
    pub rate: f64,
    offsets: Vec<u32>,
    neighbours: Vec<u32>,
    /// The running sum of each person's weights, slot by slot. Empty when all are 1.
    cumulative: Vec<f64>,
}

impl Network {
    pub fn new(Contacts { rate, graph }: &Contacts, layout: &Layout) -> Self {
        let mut seats = vec![0; layout.people.len()];
        layout.people.iter().zip(0..).for_each(|(&person, seat)| seats[person as usize] = seat);
        let slots = 2 * graph.contacts();
        let (mut offsets, mut neighbours) = (vec![0], Vec::with_capacity(slots));
        let mut cumulative = Vec::with_capacity(if graph.is_weighted() { slots } else { 0 });
        for person in layout.people.iter().map(|&person| person as usize) {
            neighbours.extend(graph.neighbours(person).iter().map(|&other| seats[other as usize]));
            offsets.push(neighbours.len() as u32);
            if graph.is_weighted() {
                cumulative.extend(graph.weighted(person).scan(0.0, |sum, (_, weight)| {
                    *sum += weight;
                    Some(*sum)
                }));
            }
        }
        Self { rate: *rate, offsets, neighbours, cumulative }
    }

    #[inline]
    pub fn neighbours(&self, seat: usize) -> &[u32] {
        &self.neighbours[self.slots(seat)]
    }

    /// The rate at which someone infectious meets their contacts.
    #[inline]
    pub fn reach(&self, seat: usize) -> f64 {
        let slots = self.slots(seat);
        match self.cumulative.get(slots.clone()) {
            Some([.., total]) => self.rate * total,
            _ => self.rate * slots.len() as f64,
        }
    }

    /// A contact in proportion to weight, given a `uniform` draw. The person must have one.
    #[inline]
    pub fn pick(&self, seat: usize, uniform: f64) -> &u32 {
        let slots = self.slots(seat);
        let pick = match self.cumulative.get(slots.clone()) {
            Some([sums @ .., total]) => sums.partition_point(|&sum| sum <= uniform * total),
            _ => ((uniform * slots.len() as f64) as u32 as usize).min(slots.len() - 1),
        };
        &self.neighbours[slots.start + pick]
    }

    /// The first of two steps that bring a person's contacts into the cache.
    #[inline]
    pub fn prefetch_slots(&self, seat: usize) {
        prefetch(&self.offsets[seat]);
    }

    #[inline]
    pub fn prefetch_neighbours(&self, seat: usize) {
        let neighbours = self.neighbours(seat);
        neighbours.first().into_iter().chain(neighbours.last()).for_each(prefetch);
    }

    #[inline]
    pub fn prefetch_weights(&self, seat: usize) {
        let sums = self.cumulative.get(self.slots(seat)).unwrap_or_default();
        sums.first().into_iter().chain(sums.last()).for_each(prefetch);
    }

    #[inline]
    fn slots(&self, seat: usize) -> Range<usize> {
        self.offsets[seat] as usize..self.offsets[seat + 1] as usize
    }
}
