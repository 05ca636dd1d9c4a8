//! Integrals over time of a cluster's averages, by uniformisation (Jensen's method).
//!
//! The chain is watched at the ticks of a Poisson clock that is faster than any of its rates. An
//! integral over time is then the expected sum over ticks, divided by the clock's rate.

use super::product::{ClusterAverages, ProductChain};
use crate::model::{Averages, Lag};
use std::ops::RangeInclusive;

/// The most ticks times members whose sums are stored.
const MOST_SUMS: usize = 1_000_000;

/// For each tick, the sums of a cluster's averages over the ticks before it.
pub(super) struct TickSums {
    clock_rate: f64,
    members: usize,
    /// For each tick in turn, the sums of each member.
    people: Vec<Averages>,
    /// For each tick, the sum of the number of contacts with both people infected.
    both_infected: Vec<f64>,
    /// What the last stored tick added. Each later tick adds the same.
    last_term: ClusterAverages,
}

impl TickSums {
    /// From these `chances` of the states until the time `end`. `None` if that would take more
    /// than `work`.
    pub fn new(chain: &ProductChain, mut chances: Vec<f64>, end: f64, work: usize) -> Option<Self> {
        let members = chain.members.len();
        let work_per_tick = chain.state_count() * (members + 1) * (3 * members + 4);
        let most_ticks = (work / work_per_tick).min(MOST_SUMS / members);

        let ticking = TickingChain::new(chain, end);
        let mean_ticks = ticking.clock_rate * end;
        // Over very many ticks, even a change as small as rounding adds up.
        let may_stop_early = mean_ticks < 1e9;

        let mut sums = Self::empty(ticking.clock_rate, members);
        let mut now = Snapshot::at_start(&chances, members);
        let mut next = now.clone();
        for tick in 0..=*likely_counts(mean_ticks).end() {
            if tick > most_ticks {
                return None;
            }
            now.copy_chances(&mut chances);
            chain.measure(&chances, &mut sums.last_term);
            ticking.advance(&now, &mut next, &mut sums.last_term.people);
            sums.add_last_term(tick);

            if may_stop_early && now.differs_only_by_rounding(&next) {
                break;
            }
            std::mem::swap(&mut now, &mut next);
        }
        Some(sums)
    }

    /// With only tick 0, before which there is nothing to sum.
    fn empty(clock_rate: f64, members: usize) -> Self {
        Self {
            clock_rate,
            members,
            people: vec![Averages::default(); members],
            both_infected: vec![0.0],
            last_term: ClusterAverages::zeros(members),
        }
    }

    /// Stores the sums for the tick after `tick`.
    fn add_last_term(&mut self, tick: usize) {
        self.both_infected.push(self.both_infected[tick] + self.last_term.both_infected);
        for (member, &term) in self.last_term.people.iter().enumerate() {
            self.people.push(self.people[tick * self.members + member] + term);
        }
    }

    fn last_tick(&self) -> usize {
        self.both_infected.len() - 1
    }

    /// The integral of the averages from the start until `time`.
    pub fn integral_until(&self, time: f64) -> ClusterAverages {
        let mean_ticks = self.clock_rate * time;
        let counts = likely_counts(mean_ticks);
        let mut integral = ClusterAverages::zeros(self.members);

        // Beyond the last tick the sums are linear, so the mean count gives their expectation.
        if *counts.start() >= self.last_tick() || mean_ticks == 0.0 {
            self.add_weighted(mean_ticks, self.clock_rate.recip(), &mut integral);
            return integral;
        }

        let weights = poisson_weights(mean_ticks, counts.clone());
        let scale = (self.clock_rate * weights.iter().sum::<f64>()).recip();
        for (ticks, weight) in counts.zip(weights) {
            self.add_weighted(ticks as f64, weight * scale, &mut integral);
        }
        integral
    }

    /// Adds to `total` the sums over so many `ticks`, times `weight`.
    fn add_weighted(&self, ticks: f64, weight: f64, total: &mut ClusterAverages) {
        let stored = (ticks as usize).min(self.last_tick());
        let beyond = (ticks - self.last_tick() as f64).max(0.0);
        total.both_infected +=
            weight * (self.both_infected[stored] + beyond * self.last_term.both_infected);
        for (member, member_total) in total.people.iter_mut().enumerate() {
            let stored_sum = self.people[stored * self.members + member];
            *member_total += (stored_sum + self.last_term.people[member] * beyond) * weight;
        }
    }
}

/// The values outside which a Poisson count of this mean has a negligible chance.
fn likely_counts(mean: f64) -> RangeInclusive<usize> {
    let reach = 9.0 * mean.sqrt() + 15.0;
    (mean - reach) as usize..=(mean + reach) as usize
}

/// In proportion to the Poisson chances of `counts`.
fn poisson_weights(mean: f64, counts: RangeInclusive<usize>) -> Vec<f64> {
    let mut weights = Vec::new();
    // The first is small, so that the largest does not overflow.
    let mut weight = 1e-100;
    for count in counts {
        weights.push(weight);
        weight = weight * mean / (count + 1) as f64;
    }
    weights
}

/// The column of a [`Snapshot`] that holds a state's chance.
const CHANCE: usize = 0;

/// The column of a [`Snapshot`] that holds a member's age.
fn age_column(member: usize) -> usize {
    1 + member
}

/// The chain at one tick. Each state has a row: its chance, and then for each member the expected
/// age of their wrong label, counted only while the chain is in this state.
#[derive(Clone)]
struct Snapshot {
    columns: usize,
    cells: Vec<f64>,
}

impl Snapshot {
    /// With these `chances`, and every age 0.
    fn at_start(chances: &[f64], members: usize) -> Self {
        let columns = 1 + members;
        let mut cells = vec![0.0; chances.len() * columns];
        for (row, &chance) in cells.chunks_mut(columns).zip(chances) {
            row[CHANCE] = chance;
        }
        Self { columns, cells }
    }

    fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.cells.chunks(self.columns)
    }

    fn row_mut(&mut self, state: usize) -> &mut [f64] {
        &mut self.cells[state * self.columns..][..self.columns]
    }

    /// Adds a `share` of `row` to a state's row, but for the age column that is reset on the way.
    fn receive(&mut self, state: usize, row: &[f64], share: f64, reset_column: Option<usize>) {
        // Putting one sum back afterwards is quicker than a test of every column.
        let sums = self.row_mut(state);
        let to_restore = reset_column.map(|column| (column, sums[column]));
        for (sum, value) in sums.iter_mut().zip(row) {
            *sum += share * value;
        }
        if let Some((column, sum)) = to_restore {
            sums[column] = sum;
        }
    }

    fn copy_chances(&self, chances: &mut [f64]) {
        for (chance, row) in chances.iter_mut().zip(self.rows()) {
            *chance = row[CHANCE];
        }
    }

    fn differs_only_by_rounding(&self, next: &Self) -> bool {
        let mut pairs = self.cells.iter().zip(&next.cells);
        pairs.all(|(now, next)| (now - next).abs() <= 1e-15 * now + 1e-40)
    }
}

/// The chain in discrete time, which takes one step at each tick.
struct TickingChain<'a> {
    chain: &'a ProductChain,
    /// The total rate of each state's moves.
    leaving_rates: Vec<f64>,
    clock_rate: f64,
}

impl<'a> TickingChain<'a> {
    /// The clock is expected to tick at least once before `end`, even if nothing moves.
    fn new(chain: &'a ProductChain, end: f64) -> Self {
        let leaving_rate = |state| chain.moves(state).iter().map(|step| step.rate).sum();
        let leaving_rates: Vec<f64> = (0..chain.state_count()).map(leaving_rate).collect();
        let fastest = leaving_rates.iter().copied().fold(end.recip(), f64::max);
        Self { chain, leaving_rates, clock_rate: 1.05 * fastest }
    }

    /// Sets `next` to one tick after `now`. To save a pass over the states, it also adds each
    /// member's ages at `now` to `people`.
    fn advance(&self, now: &Snapshot, next: &mut Snapshot, people: &mut [Averages]) {
        let Self { chain, leaving_rates, clock_rate } = self;
        next.cells.fill(0.0);
        for (state, row) in now.rows().enumerate() {
            let staying = 1.0 - leaving_rates[state] / clock_rate;
            next.receive(state, row, staying, None);

            for step in chain.moves(state) {
                let reset_column = step.ends_episode.then_some(age_column(step.member.into()));
                next.receive(step.to as usize, row, step.rate / clock_rate, reset_column);
            }

            for (member, averages) in people.iter_mut().enumerate() {
                let column = age_column(member);
                match chain.lag(state, member) {
                    Some(Lag::Missed) => averages.missed_age += row[column],
                    Some(Lag::Stale) => averages.stale_age += row[column],
                    None => continue,
                }
                // A wrong label grows older by the mean time between ticks.
                next.row_mut(state)[column] += row[CHANCE] / clock_rate;
            }
        }
    }
}
