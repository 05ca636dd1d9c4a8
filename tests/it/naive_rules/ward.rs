//! The truth around the clerk: infections, reports, turnover and the laboratory.

use super::clerk::{Clerk, Listed, TIE};
use super::programme::{COST_OF_INFECTION, COST_OF_ISOLATION, COST_OF_MISSING, ILL, Programme};
use crate::naive::{Generator, exponential};
use rand::{RngExt, SeedableRng};

pub const METRICS: [&str; 7] =
    ["missed", "stale", "infected", "isolated", "tests", "infections", "cost"];

struct Sent {
    due: f64,
    sampled: f64,
    bed: usize,
    positive: bool,
    assay: usize,
}

#[derive(Clone, Copy)]
enum Happening {
    NextStage,
    Report,
    Turnover,
}

#[derive(Default)]
struct Sums {
    missed: f64,
    stale: f64,
    infected: f64,
    isolated: f64,
    tests: f64,
    infections: f64,
    spent_on_tests: f64,
}

struct Ward<'a> {
    programme: &'a Programme,
    clerk: Clerk<'a>,
    random: Generator,
    now: f64,
    stages: Vec<usize>,
    sent: Vec<Sent>,
    sums: Sums,
}

/// Each of the [`METRICS`] from time 0 to `horizon`, after a healthy start at `-warmup`.
pub fn simulate(programme: &Programme, warmup: f64, horizon: f64, seed: u64) -> [f64; 7] {
    let mut ward = Ward {
        programme,
        clerk: Clerk::new(programme, -warmup),
        random: Generator::seed_from_u64(seed),
        now: -warmup,
        stages: vec![0; programme.beds()],
        sent: Vec::new(),
        sums: Sums::default(),
    };
    let round_at = |time: f64| (time / programme.interval).round() as i64;
    for round in round_at(-warmup)..round_at(horizon) {
        if round == 0 {
            ward.sums = Sums::default();
        }
        ward.hold_round(round);
        ward.run_until((round + 1) as f64 * programme.interval);
    }

    let Sums { missed, stale, infected, isolated, tests, infections, spent_on_tests } = ward.sums;
    let cost = spent_on_tests
        + COST_OF_ISOLATION * isolated
        + COST_OF_MISSING * missed
        + COST_OF_INFECTION * infections;
    let [missed, stale, infected, isolated] =
        [missed, stale, infected, isolated].map(|time| time / programme.beds() as f64);
    [missed, stale, infected, isolated, tests, infections, cost].map(|sum| sum / horizon)
}

impl Ward<'_> {
    fn run_until(&mut self, end: f64) {
        while self.now < end {
            let rates = self.rates();
            let total: f64 = rates.iter().map(|(rate, ..)| rate).sum();
            let by_chance = self.now + exponential(&mut self.random) / total;
            let next_result = self.sent.iter().map(|sent| sent.due).fold(end, f64::min);
            let by_clock = next_result.min(self.clerk.next_end());

            self.measure_until(by_chance.min(by_clock));
            self.clerk.advance(self.now);
            if by_clock <= by_chance {
                self.deliver_results();
                continue;
            }
            let mut pick = total * self.random.random::<f64>();
            let picked = rates.iter().find(|(rate, ..)| {
                pick -= rate;
                pick < 0.0
            });
            if let Some(&(_, bed, happening)) = picked {
                self.happen(bed, happening);
            }
        }
    }

    fn rates(&self) -> Vec<(f64, usize, Happening)> {
        let programme = self.programme;
        let contact_share = |bed| if self.clerk.is_labelled(bed) { programme.leak } else { 1.0 };
        let mut rates = Vec::with_capacity(3 * self.stages.len());
        for (bed, &stage) in self.stages.iter().enumerate() {
            let group = programme.group_of(bed);
            let from = |other: usize| {
                let mut rate =
                    f64::from(programme.are_contacts(bed, other)) * programme.contact_rate;
                if programme.group_of(other) == group {
                    rate += programme.within_group / (programme.groups[group] - 1) as f64;
                }
                rate * contact_share(other) * contact_share(bed)
            };
            let onward = if stage == 0 {
                let ill = (0..self.stages.len()).filter(|&other| self.stages[other] == ILL);
                programme.infection_rate + ill.map(from).sum::<f64>()
            } else {
                programme.means[stage - 1].recip()
            };
            rates.push((onward, bed, Happening::NextStage));
            rates.push((programme.turnover_rate, bed, Happening::Turnover));
            if stage == ILL {
                rates.push((programme.reporting_rate, bed, Happening::Report));
            }
        }
        rates
    }

    fn happen(&mut self, bed: usize, happening: Happening) {
        match happening {
            Happening::NextStage => {
                self.sums.infections += f64::from(self.stages[bed] == 0);
                self.stages[bed] = (self.stages[bed] + 1) % 3;
            }
            Happening::Report => self.clerk.report(self.now, bed),
            Happening::Turnover => {
                self.stages[bed] = self.random.random_bool(self.programme.arriving_infected).into();
                self.sent.retain(|sent| sent.bed != bed);
                self.clerk.arrival(self.now, bed);
            }
        }
    }

    fn measure_until(&mut self, time: f64) {
        let duration = time - std::mem::replace(&mut self.now, time);
        for (bed, &stage) in self.stages.iter().enumerate() {
            let is_infected = stage > 0;
            let is_labelled = self.clerk.is_labelled(bed);
            self.sums.missed += duration * f64::from(is_infected && !is_labelled);
            self.sums.stale += duration * f64::from(!is_infected && is_labelled);
            self.sums.infected += duration * f64::from(is_infected);
            self.sums.isolated += duration * f64::from(is_labelled);
        }
    }

    fn deliver_results(&mut self) {
        let now = self.now;
        let mut due: Vec<_> = self.sent.extract_if(.., |sent| sent.due <= now + TIE).collect();
        let order = |sent: &Sent| (sent.sampled, sent.bed, sent.positive, sent.assay);
        due.sort_by(|a, b| order(a).partial_cmp(&order(b)).unwrap());
        for Sent { sampled, bed, positive, assay, .. } in due {
            self.clerk.result(now, bed, assay, sampled, positive);
        }
    }

    fn hold_round(&mut self, round: i64) {
        let mut list = self.clerk.list(round);
        if self.programme.kind == "rota" {
            let turns = self.clerk.turns(&list).into_iter().take(self.clerk.room_left);
            list.extend(turns.map(|bed| Listed { bed, assay: 0, rule: None, wait: 0.0 }));
        }

        let mut given = [Vec::new(), Vec::new()];
        for listed in list {
            let uptake = self.programme.uptake[self.programme.group_of(listed.bed)];
            let is_given = self.random.random_bool(uptake);
            self.clerk.asked(self.now, listed, is_given);
            if is_given {
                given[listed.assay].push(listed.bed);
            }
        }
        for (assay, beds) in given.iter().enumerate() {
            for pool in beds.chunks(self.programme.assays[assay].pool) {
                self.test(assay, pool);
            }
        }
        self.deliver_results();
    }

    fn test(&mut self, index: usize, pool: &[usize]) {
        let assay = &self.programme.assays[index];
        let mut tests = 0.0;
        let mut due = self.now;
        let mut are_tested_alone = true;
        if pool.len() > 1 {
            let chance = |&bed: &usize| match self.stages[bed] {
                ILL => assay.positive_in_pool,
                stage => assay.positive[stage],
            };
            are_tested_alone = self.random.random_bool(pool.iter().map(chance).fold(0.0, f64::max));
            tests += 1.0;
            due += assay.delay;
        }
        if are_tested_alone {
            tests += pool.len() as f64;
            due += assay.delay;
        }
        for &bed in pool {
            let chance = if are_tested_alone { assay.positive[self.stages[bed]] } else { 0.0 };
            let positive = self.random.random_bool(chance);
            self.sent.push(Sent { due, sampled: self.now, bed, positive, assay: index });
        }
        self.sums.tests += tests;
        self.sums.spent_on_tests += tests * assay.cost;
    }
}
