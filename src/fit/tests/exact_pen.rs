//! The exact likelihood of a few people, from the master equation of all their states together.
//!
//! It shares no code with the fit. Time goes in ticks, and everything happens on one.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use std::fmt::Write;

const TICK: f64 = 0.25;
/// In ticks, as is the length of an isolation.
pub const DELAY: usize = 4;
pub const ISOLATION: usize = 24;
pub const WARDS: [&str; 2] = ["east", "west"];

#[derive(Clone, Copy)]
pub struct Truth {
    /// By ward.
    pub infection: [f64; WARDS.len()],
    pub recovery: f64,
    pub arriving: f64,
    pub within_group: f64,
    pub everyone: f64,
    pub leak: f64,
    pub false_positive: f64,
    pub false_negative: f64,
}

/// The chance in each tick of each kind of move.
#[derive(Clone, Copy, Default)]
pub struct Moves {
    pub leaving: f64,
    pub returning: f64,
    pub transfer: f64,
}

/// Where someone is from the start of a tick, and the result of any sample at that time.
#[derive(Clone, Copy)]
struct Moment {
    ward: Option<usize>,
    result: Option<bool>,
}

/// By tick, and then by person. Everyone is admitted to the first ward at time 0.
pub struct Pen(Vec<Vec<Moment>>);

#[derive(Default)]
pub struct Exact {
    pub log_likelihood: f64,
    /// The expected infections of those present.
    pub from_outside: f64,
    pub from_others: f64,
}

impl Pen {
    /// Everyone who is present is tested every third day, and at the last tick.
    pub fn simulate(truth: &Truth, people: usize, days: usize, moves: Moves, seed: u64) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut filter = Filter::new(truth, people);
        let mut wards = vec![Some(0); people];
        let mut ticks = Vec::new();
        for tick in 0..=4 * days {
            let mut moments = Vec::new();
            for (person, ward) in wards.iter_mut().enumerate() {
                *ward = match *ward {
                    _ if tick == 0 => *ward,
                    Some(_) if random.random_bool(moves.leaving) => None,
                    Some(now) if random.random_bool(moves.transfer) => Some(1 - now),
                    None if random.random_bool(moves.returning) => Some(0),
                    same => same,
                };
                let is_tested = ward.is_some() && (tick % 12 == 0 || tick == 4 * days);
                let result = is_tested.then(|| random.random_bool(filter.chance_of(person, true)));
                if let Some(positive) = result {
                    filter.observe(person, positive, tick);
                }
                moments.push(Moment { ward: *ward, result });
            }
            filter.pass(&moments, tick);
            ticks.push(moments);
        }
        Self(ticks)
    }

    /// As a table of records. A transfer is an admission to the other ward.
    pub fn table(&self) -> String {
        let mut table = "id,time,result,ward\n".to_owned();
        for (tick, moments) in self.0.iter().enumerate() {
            let time = tick as f64 * TICK;
            for (person, moment) in moments.iter().enumerate() {
                let before = tick.checked_sub(1).and_then(|tick| self.0[tick][person].ward);
                if moment.ward != before {
                    let word = if moment.ward.is_some() { "admitted" } else { "discharged" };
                    let ward = moment.ward.map_or("", |ward| WARDS[ward]);
                    writeln!(table, "p{person},{time},{word},{ward}").unwrap();
                }
                if let Some(positive) = moment.result {
                    writeln!(table, "p{person},{time},{},", u8::from(positive)).unwrap();
                }
            }
        }
        table
    }

    pub fn exact(&self, truth: &Truth) -> Exact {
        let mut filter = Filter::new(truth, self.0[0].len());
        for (tick, moments) in self.0.iter().enumerate() {
            for (person, moment) in moments.iter().enumerate() {
                if let Some(positive) = moment.result {
                    filter.observe(person, positive, tick);
                }
            }
            if tick + 1 < self.0.len() {
                filter.pass(moments, tick);
            }
        }
        filter.totals
    }

    pub const fn time_of(ticks: usize) -> f64 {
        ticks as f64 * TICK
    }
}

struct Filter<'a> {
    truth: &'a Truth,
    /// Of each state, which has a bit for each person who is infected.
    chances: Vec<f64>,
    /// By person: the tick at which each of their isolations begins.
    isolations: Vec<Vec<usize>>,
    totals: Exact,
}

fn is_infected(state: usize, person: usize) -> bool {
    state >> person & 1 == 1
}

impl<'a> Filter<'a> {
    fn new(truth: &'a Truth, people: usize) -> Self {
        let chance = |state: usize| {
            let infected = state.count_ones() as i32;
            truth.arriving.powi(infected) * (1.0 - truth.arriving).powi(people as i32 - infected)
        };
        let chances = (0..1 << people).map(chance).collect();
        Self { truth, chances, isolations: vec![Vec::new(); people], totals: Exact::default() }
    }

    fn likelihood(&self, state: usize, person: usize, positive: bool) -> f64 {
        let infected = is_infected(state, person);
        let error = if infected { self.truth.false_negative } else { self.truth.false_positive };
        if infected == positive { 1.0 - error } else { error }
    }

    fn chance_of(&self, person: usize, positive: bool) -> f64 {
        let states = self.chances.iter().enumerate();
        states.map(|(state, chance)| chance * self.likelihood(state, person, positive)).sum()
    }

    fn observe(&mut self, person: usize, positive: bool, tick: usize) {
        let total = self.chance_of(person, positive);
        self.totals.log_likelihood += total.ln();
        for state in 0..self.chances.len() {
            self.chances[state] *= self.likelihood(state, person, positive) / total;
        }
        if positive && !self.is_isolated(person, tick + DELAY) {
            self.isolations[person].push(tick + DELAY);
        }
    }

    fn is_isolated(&self, person: usize, tick: usize) -> bool {
        let mut latest = self.isolations[person].iter().rev().take(2);
        latest.any(|&start| (start..start + ISOLATION).contains(&tick))
    }

    /// The rate at which the others in this state infect a person who is present.
    fn force(&self, state: usize, person: usize, moments: &[Moment], tick: usize) -> f64 {
        let share = |person| if self.is_isolated(person, tick) { self.truth.leak } else { 1.0 };
        let mean_among = |is_met: &dyn Fn(usize) -> bool| {
            let others = (0..moments.len()).filter(|&other| other != person && is_met(other));
            let count = others.clone().count().max(1) as f64;
            others.filter(|&other| is_infected(state, other)).map(share).sum::<f64>() / count
        };
        let in_ward = mean_among(&|other| moments[other].ward == moments[person].ward);
        let in_all = mean_among(&|other| moments[other].ward.is_some());
        share(person) * (self.truth.within_group * in_ward + self.truth.everyone * in_all)
    }

    /// One tick, by the Taylor series of the matrix exponential.
    fn pass(&mut self, moments: &[Moment], tick: usize) {
        let Truth { infection, recovery, arriving, .. } = *self.truth;
        let mut jumps = Vec::new();
        for state in 0..self.chances.len() {
            for (person, moment) in moments.iter().enumerate() {
                let mut jump = Jump { from: state, to: state ^ 1 << person, ..Jump::default() };
                match moment.ward {
                    _ if is_infected(state, person) => jump.uncounted = recovery,
                    None => jump.uncounted = arriving * recovery / (1.0 - arriving),
                    Some(ward) => {
                        jump.from_outside = infection[ward];
                        jump.from_others = self.force(state, person, moments, tick);
                    }
                }
                jumps.push(jump);
            }
        }

        let mut term = self.chances.clone();
        for order in 1..=8 {
            let mut next = vec![0.0; term.len()];
            for jump in &jumps {
                let time = term[jump.from] * TICK / f64::from(order);
                let flow = time * (jump.from_outside + jump.from_others + jump.uncounted);
                next[jump.from] -= flow;
                next[jump.to] += flow;
                self.totals.from_outside += time * jump.from_outside;
                self.totals.from_others += time * jump.from_others;
            }
            self.chances.iter_mut().zip(&next).for_each(|(chance, change)| *chance += change);
            term = next;
        }
    }
}

/// A change of one person's state, with its rate in three parts.
#[derive(Default)]
struct Jump {
    from: usize,
    to: usize,
    from_outside: f64,
    from_others: f64,
    uncounted: f64,
}
