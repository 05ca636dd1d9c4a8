//! What contacts say of each other.
//!
//! Each contact keeps the covariance of its two people's infections. It grows as one may infect the
//! other, and fades as they recover or are infected elsewhere. Evidence about one then moves the
//! other by regression, which is contact tracing with no rule for it.

use crate::model::Contacts;
use crate::numeric::fast_min;
use crate::processor::prefetch;

/// What a person's contacts feel of them during one round.
#[derive(Clone, Copy, Default)]
#[repr(align(16))]
pub(super) struct Exposure {
    pub infected: f32,
    /// Their expected infectiousness, after isolation.
    pub source: f32,
    /// Their chance of being healthy, after isolation.
    pub open: f32,
    /// The rate at which they forget whether they are infected.
    pub forgetting: f32,
}

/// Contacts whose people are gathered together, so that their sums run in vectors.
const CHUNK: usize = 256;
/// Contacts are sorted so that their second people come from this many at a time, who fit the cache.
const TILE: u32 = 1 << 13;

/// The contacts, each once, and each person's among them.
pub(crate) struct Links {
    pairs: Vec<[u32; 2]>,
    rates: Vec<f32>,
    offsets: Vec<u32>,
    /// For each end of each contact: the other person, and the contact.
    ends: Vec<[u32; 2]>,
}

impl Links {
    pub fn new(Contacts { rate, graph }: &Contacts) -> Self {
        let once = |a: usize| {
            graph
                .weighted_neighbours(a)
                .filter(move |&(b, _)| a < b)
                .map(move |(b, weight)| ([a as u32, b as u32], (rate * weight).min(1e12) as f32))
        };
        let mut links: Vec<_> = (0..graph.people()).flat_map(once).collect();
        links.sort_by_key(|([_, b], _)| b / TILE);
        let (pairs, rates): (Vec<_>, _) = links.into_iter().unzip();
        let starts = (0..graph.people()).map(|who| graph.slots(who).start);
        let offsets: Vec<_> = starts.chain([2 * pairs.len()]).map(|slot| slot as u32).collect();
        let (mut ends, mut free) = (vec![[0; 2]; 2 * pairs.len()], offsets.clone());
        for (&[a, b], link) in pairs.iter().zip(0..) {
            for (own, other) in [(a as usize, b), (b as usize, a)] {
                ends[free[own] as usize] = [other, link];
                free[own] += 1;
            }
        }
        Self { pairs, rates, offsets, ends }
    }

    fn of(&self, who: usize) -> &[[u32; 2]] {
        &self.ends[self.offsets[who] as usize..self.offsets[who + 1] as usize]
    }
}

pub(super) struct Tracing<'a> {
    links: &'a Links,
    covariances: Vec<f32>,
    pub exposures: Vec<Exposure>,

    /// The rate at which each person would be infected by their contacts, if healthy and free.
    pub forces: Vec<f32>,
    /// What evidence about contacts has yet to add to each person's chance of infection.
    pub shifts: Vec<f32>,
}

impl<'a> Tracing<'a> {
    pub fn new(links: &'a Links) -> Self {
        let people = links.offsets.len() - 1;
        let (exposures, covariances) =
            (vec![Exposure::default(); people], vec![0.0; links.pairs.len()]);
        Self { links, covariances, exposures, forces: vec![0.0; people], shifts: vec![0.0; people] }
    }

    /// Sets the forces from the exposures, and moves the covariances on by `time`.
    #[inline(always)]
    pub fn spread(&mut self, time: f32) {
        self.forces.fill(0.0);
        let (mut people, mut forces) = ([[Exposure::default(); CHUNK]; 2], [[0.0; CHUNK]; 2]);
        let links = self.links.pairs.chunks(CHUNK).zip(self.links.rates.chunks(CHUNK));
        for ((pairs, rates), covariances) in links.zip(self.covariances.chunks_mut(CHUNK)) {
            for (k, &[i, j]) in (0..CHUNK).zip(pairs) {
                (people[0][k], people[1][k]) =
                    (self.exposures[i as usize], self.exposures[j as usize]);
            }
            for (k, (&rate, covariance)) in (0..CHUNK).zip(rates.iter().zip(covariances)) {
                [forces[0][k], forces[1][k]] =
                    pass([people[0][k], people[1][k]], rate, time, covariance);
            }
            for (k, &[i, j]) in (0..CHUNK).zip(pairs) {
                self.forces[i as usize] += forces[0][k];
                self.forces[j as usize] += forces[1][k];
            }
        }
    }

    /// Fetches what [`Self::learn`] will read of these people.
    #[inline(always)]
    pub fn prefetch(&self, people: impl Iterator<Item = usize> + Clone) {
        for ends in people.clone().map(|who| self.links.of(who)) {
            ends.first().into_iter().chain(ends.last()).for_each(prefetch);
        }
        for who in people {
            self.links
                .of(who)
                .iter()
                .for_each(|&[_, link]| prefetch(&self.covariances[link as usize]));
        }
    }

    /// Evidence has moved a person's chance of infection from `before` to `after`.
    pub fn learn(&mut self, who: usize, before: f64, after: f64) {
        let variance = (before * (1.0 - before)).max(1e-20);
        let (slope, left) =
            (((after - before) / variance) as f32, (after * (1.0 - after) / variance) as f32);
        // The evidence also changes how much the news of their contacts matters.
        self.shifts[who] *= left;
        for &[other, link] in self.links.of(who) {
            let covariance = &mut self.covariances[link as usize];
            let shared = fast_min(*covariance, variance as f32);
            self.shifts[other as usize] += slope * shared;
            *covariance = shared * left;
        }
    }

    /// A newcomer has nothing in common with anyone.
    pub fn forget(&mut self, who: usize) {
        self.links.of(who).iter().for_each(|&[_, link]| self.covariances[link as usize] = 0.0);
        self.shifts[who] = 0.0;
    }
}

/// The rate at which each of two contacts would be infected by the other. Their covariance moves on by `time`.
#[inline(always)]
fn pass([a, b]: [Exposure; 2], rate: f32, time: f32, covariance: &mut f32) -> [f32; 2] {
    // The chance that only the one, or only the other, would be infected if they were unrelated.
    let (only_a, only_b) = (a.infected * (1.0 - b.infected), b.infected * (1.0 - a.infected));
    let shared = fast_min(*covariance, fast_min(only_a, only_b));
    let growth = a.source * (1.0 - a.infected) * b.open + b.source * (1.0 - b.infected) * a.open;
    let fading = a.forgetting + b.forgetting + rate * fast_min(a.open, b.open);
    // The small constant keeps clear of subnormal numbers, which are slow.
    *covariance = (shared + time * rate * growth) / (1.0 + time * fading) + 1e-30;
    // Someone healthy is less likely to have an infected contact.
    let spared = |only: f32| (only - shared) / (only + 1e-20);
    [rate * b.source * spared(only_b), rate * a.source * spared(only_a)]
}
