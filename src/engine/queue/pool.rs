//! People who mix, with one clock for all the infections among them.
//!
//! Their total rate is a product: the rate for a pair, the sum of their infectiousness, and the sum
//! of their susceptibility. When the clock strikes, a case and a healthy person are each picked in
//! proportion to their part. No pair is stored, and no meeting is wasted.
//!
//! The clock is that of Anderson's modified next reaction method: it strikes when the integral of
//! the rate uses up one exponential draw. So two policies share the draw, whatever else differs.

use super::status::Status;
use super::sum_tree::SumTree;
use crate::engine::draw;
use crate::model::{HEALTHY, Model, Person, Steps};
use crate::streams::Stream;

/// One person's part in a pool's rate. Both have the leak in them, for someone isolated.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Weights {
    pub infectiousness: f64,
    /// 0 unless they are healthy.
    pub susceptibility: f64,
}

impl Weights {
    #[inline]
    pub fn of(truth: &Model, person: &Person, status: Status) -> Self {
        let contact_share = truth.isolation.contact_share(status.state.labelled());
        let susceptibility = if status.stage() == HEALTHY { person.susceptibility } else { 0.0 };
        Self {
            infectiousness: contact_share * truth.illness.stages[status.stage()].infectiousness,
            susceptibility: contact_share * susceptibility,
        }
    }
}

/// An infection, between two of a cluster's people.
pub(super) struct Transmission {
    /// `None` unless it was asked for.
    pub source: Option<usize>,
    pub target: usize,
}

/// What a pool's rate is, for one case and one healthy person who both have weights of 1.
#[derive(Clone, Copy)]
pub(super) struct PairRate<'a> {
    pub rate: f64,
    pub factor: Option<&'a Steps>,
}

/// Who has each seat of a pool, among the people of the cluster.
pub(super) enum Members {
    /// All of so many, in order.
    Everyone(usize),
    Listed(Vec<u32>),
}

impl Members {
    fn count(&self) -> usize {
        match self {
            Self::Everyone(count) => *count,
            Self::Listed(people) => people.len(),
        }
    }

    fn at(&self, seat: usize) -> usize {
        match self {
            Self::Everyone(_) => seat,
            Self::Listed(people) => people[seat] as usize,
        }
    }
}

pub(super) struct Pool<'a> {
    pub pair: PairRate<'a>,
    members: Members,
    infectiousness: SumTree,
    susceptibility: SumTree,
    /// What is left of the exponential draw, as of `since`.
    hazard_left: f64,
    since: f64,
    stream: Stream,
}

impl<'a> Pool<'a> {
    pub fn new(
        pair: PairRate<'a>,
        members: Members,
        weights: impl Fn(usize) -> Weights,
        now: f64,
        mut stream: Stream,
    ) -> Self {
        let weights = (0..members.count()).map(|seat| weights(members.at(seat)));
        Self {
            pair,
            infectiousness: SumTree::new(weights.clone().map(|own| own.infectiousness)),
            susceptibility: SumTree::new(weights.map(|own| own.susceptibility)),
            members,
            hazard_left: draw::exponential(&mut stream),
            since: now,
            stream,
        }
    }

    /// When the next infection comes, if no one's weights change first.
    pub fn next_infection(&self) -> f64 {
        let rate = self.rate_before_factor();
        if rate == 0.0 {
            return f64::INFINITY;
        }
        let wait = self.hazard_left / rate;
        match self.pair.factor {
            Some(factor) => factor.time_to_reach(self.since, wait),
            None => self.since + wait,
        }
    }

    pub fn reweigh(&mut self, seat: usize, before: Weights, after: Weights, now: f64) {
        let elapsed = match self.pair.factor {
            Some(factor) => factor.area(self.since..now),
            None => now - self.since,
        };
        self.hazard_left = (self.hazard_left - self.rate_before_factor() * elapsed).max(0.0);
        self.since = now;

        if after.infectiousness != before.infectiousness {
            self.infectiousness.set(seat, after.infectiousness);
        }
        if after.susceptibility != before.susceptibility {
            self.susceptibility.set(seat, after.susceptibility);
        }
    }

    /// Picks the infection that is due `now`, and winds the clock for the next. The source is drawn
    /// even if it is not looked up, so that asking for it changes nothing else.
    pub fn transmit(&mut self, now: f64, wants_source: bool) -> Transmission {
        let source_draw = draw::uniform(&mut self.stream);
        let target_draw = draw::uniform(&mut self.stream);
        self.hazard_left = draw::exponential(&mut self.stream);
        self.since = now;
        Transmission {
            source: wants_source.then(|| self.members.at(self.infectiousness.pick(source_draw))),
            target: self.members.at(self.susceptibility.pick(target_draw)),
        }
    }

    #[inline(always)]
    pub fn prefetch(&self, seat: usize) {
        self.infectiousness.prefetch(seat);
        self.susceptibility.prefetch(seat);
    }

    /// No one is both infectious and healthy, so the product has no one infect themselves.
    fn rate_before_factor(&self) -> f64 {
        self.pair.rate * self.infectiousness.total() * self.susceptibility.total()
    }
}
