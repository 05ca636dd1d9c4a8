//! What contacts say of each other.
//!
//! Each contact keeps the covariance of its two people's infections. It grows as one may infect the
//! other, and fades as they recover or are infected elsewhere. Evidence about one then moves the
//! other by regression, which is contact tracing with no rule for it.

use crate::model::Contacts;

/// What a person's contacts feel of them during one round.
#[derive(Clone, Copy, Default)]
pub(super) struct Exposure {
    pub infected: f32,
    /// Their expected infectiousness, after isolation.
    pub source: f32,
    /// Their chance of being healthy, after isolation.
    pub open: f32,
    /// The rate at which they forget whether they are infected.
    pub forgetting: f32,
}

struct Link {
    ends: [u32; 2],
    rate: f32,
}

/// The contacts, each once, and each person's among them.
pub(crate) struct Links {
    links: Vec<Link>,
    offsets: Vec<u32>,
    /// For each end of each contact: the other person, and the contact.
    ends: Vec<[u32; 2]>,
}

impl Links {
    pub fn new(Contacts { rate, graph }: &Contacts) -> Self {
        let offsets: Vec<_> = (0..graph.people())
            .map(|k| graph.slots(k).start as u32)
            .chain([2 * graph.contacts() as u32])
            .collect();
        let (mut links, mut ends, mut free) =
            (Vec::new(), vec![[0; 2]; 2 * graph.contacts()], offsets.clone());
        for a in 0..graph.people() {
            for (b, weight) in graph.weighted(a).filter(|&(b, _)| a < b) {
                for (own, other) in [(a, b), (b, a)] {
                    ends[free[own] as usize] = [other as u32, links.len() as u32];
                    free[own] += 1;
                }
                links.push(Link {
                    ends: [a as u32, b as u32],
                    rate: (rate * weight).min(1e12) as f32,
                });
            }
        }
        Self { links, offsets, ends }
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
            (vec![Exposure::default(); people], vec![0.0; links.links.len()]);
        Self { links, covariances, exposures, forces: vec![0.0; people], shifts: vec![0.0; people] }
    }

    /// Sets the forces from the exposures, and moves the covariances on by `time`.
    pub fn spread(&mut self, time: f32) {
        self.forces.fill(0.0);
        for (&Link { ends, rate }, covariance) in self.links.links.iter().zip(&mut self.covariances)
        {
            let [i, j] = ends.map(|end| end as usize);
            let (a, b) = (self.exposures[i], self.exposures[j]);
            // The chance that only the one, or only the other, would be infected if they were unrelated.
            let apart = [a.infected * (1.0 - b.infected), b.infected * (1.0 - a.infected)];
            let shared = least(*covariance, least(apart[0], apart[1]));
            // Someone healthy is less likely to have an infected contact.
            let spared = apart.map(|apart| (apart - shared) / (apart + 1e-20));
            self.forces[j] += rate * a.source * spared[0];
            self.forces[i] += rate * b.source * spared[1];
            let growth =
                a.source * (1.0 - a.infected) * b.open + b.source * (1.0 - b.infected) * a.open;
            let fading = a.forgetting + b.forgetting + rate * least(a.open, b.open);
            // The small constant keeps clear of subnormal numbers, which are slow.
            *covariance = (shared + time * rate * growth) / (1.0 + time * fading) + 1e-30;
        }
    }

    /// Evidence has moved a person's chance of infection from `before` to `after`.
    pub fn learn(&mut self, who: usize, before: f64, after: f64) {
        let variance = (before * (1.0 - before)).max(1e-20);
        let (slope, left) =
            (((after - before) / variance) as f32, (after * (1.0 - after) / variance) as f32);
        for &[other, link] in self.links.of(who) {
            let covariance = &mut self.covariances[link as usize];
            let shared = least(*covariance, variance as f32);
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

/// `f32::min` is slower, for its care of NaN.
#[inline(always)]
fn least(a: f32, b: f32) -> f32 {
    if b < a { b } else { a }
}
