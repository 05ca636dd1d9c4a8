//! The truth around the clerk: infections, reports, turnover or stays, and the laboratory.

use super::clerk::{Clerk, Listed, TIE};
use super::programme::{COST_OF_INFECTION, COST_OF_ISOLATION, COST_OF_MISSING, ILL, Programme};
use super::stays::{Move, Step};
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

#[derive(Clone, Copy, Default)]
struct Sums {
    present: f64,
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
    /// The moves that are still to come, with the next last.
    moves: Vec<Move>,
    has_come: Vec<bool>,
    /// For everyone, and then for each group.
    sums: [Sums; 3],
}

/// Each of the [`METRICS`] from time 0 to `horizon`, after a healthy start at `-warmup`: for
/// everyone, and then for each group.
pub fn simulate(programme: &Programme, warmup: f64, horizon: f64, seed: u64) -> [[f64; 7]; 3] {
    let moves = programme.stays.iter().flat_map(|stays| stays.moves());
    let mut ward = Ward {
        programme,
        clerk: Clerk::new(programme, -warmup),
        random: Generator::seed_from_u64(seed),
        now: -warmup,
        stages: vec![0; programme.beds()],
        sent: Vec::new(),
        moves: moves.rev().collect(),
        has_come: vec![programme.stays.is_none(); programme.beds()],
        sums: Default::default(),
    };
    ward.make_moves();
    let round_at = |time: f64| (time / programme.interval).round() as i64;
    for round in round_at(-warmup)..round_at(horizon) {
        if round == 0 {
            ward.sums = Default::default();
        }
        ward.hold_round(round);
        ward.run_until((round + 1) as f64 * programme.interval);
    }
    ward.sums.map(|sums| sums.metrics(horizon))
}

impl Sums {
    fn metrics(self, horizon: f64) -> [f64; 7] {
        let Self { present, missed, stale, infected, isolated, tests, infections, spent_on_tests } =
            self;
        let cost = spent_on_tests
            + COST_OF_ISOLATION * isolated
            + COST_OF_MISSING * missed
            + COST_OF_INFECTION * infections;
        let [missed, stale, infected, isolated] =
            [missed, stale, infected, isolated].map(|time| time / present);
        [missed, stale, infected, isolated, tests / horizon, infections / horizon, cost / horizon]
    }
}

impl Ward<'_> {
    fn run_until(&mut self, end: f64) {
        while self.now < end {
            let rates = self.rates();
            let total: f64 = rates.iter().map(|(rate, ..)| rate).sum();
            let by_chance = self.now + exponential(&mut self.random) / total;
            let next_result = self.sent.iter().map(|sent| sent.due).fold(end, f64::min);
            let next_move = self.moves.last().map_or(end, |next| next.time);
            let by_clock = next_result.min(next_move).min(self.clerk.next_end());

            self.measure_until(by_chance.min(by_clock));
            self.make_moves();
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

    fn make_moves(&mut self) {
        let Some(stays) = &self.programme.stays else { return };
        while let Some(next) = self.moves.pop_if(|next| next.time <= self.now) {
            if next.step != Step::Departure
                && !std::mem::replace(&mut self.has_come[next.person], true)
            {
                self.stages[next.person] =
                    self.random.random_bool(stays.arriving_infected[next.group]).into();
            }
            self.clerk.make_move(next);
        }
    }

    fn rates(&self) -> Vec<(f64, usize, Happening)> {
        let programme = self.programme;
        let mut rates = Vec::with_capacity(3 * self.stages.len());
        for (bed, &stage) in self.stages.iter().enumerate().filter(|&(bed, _)| self.has_come[bed]) {
            let onward = if stage == 0 {
                self.infection_rate(bed)
            } else {
                programme.means[stage - 1].recip()
            };
            rates.push((onward, bed, Happening::NextStage));
            rates.push((programme.turnover_rate, bed, Happening::Turnover));
            if stage == ILL && self.clerk.is_present[bed] {
                rates.push((programme.reporting_rate, bed, Happening::Report));
            }
        }
        rates
    }

    fn infection_rate(&self, bed: usize) -> f64 {
        let Self { programme, clerk, .. } = self;
        let group = clerk.groups[bed];
        let stays = programme.stays.as_ref();
        if !clerk.is_present[bed] {
            let share = stays.unwrap().arriving_infected[group];
            return share / (1.0 - share) / (programme.means[0] + programme.means[1]);
        }

        let others =
            (0..self.stages.len()).filter(|&other| other != bed && clerk.is_present[other]);
        let in_group = others.clone().filter(|&other| clerk.groups[other] == group).count() as f64;
        let in_all = others.clone().count() as f64;
        let contact_share = |bed| if clerk.is_labelled(bed) { programme.leak } else { 1.0 };
        let from = |other: usize| {
            let mut mixing = stays.map_or(0.0, |stays| stays.everyone / in_all);
            if clerk.groups[other] == group {
                mixing += programme.within_group / in_group;
            }
            mixing *= stays.map_or(1.0, |stays| stays.mixing_factor(group, self.now));
            let along_contact =
                f64::from(programme.are_contacts(bed, other)) * programme.contact_rate;
            (mixing + along_contact) * contact_share(other) * contact_share(bed)
        };
        let from_others: f64 = others.filter(|&other| self.stages[other] == ILL).map(from).sum();
        stays.map_or(1.0, |stays| stays.susceptibility[group])
            * (programme.infection_rate + from_others)
    }

    /// Adds to everyone's sums and to those of this person's group, unless they are away.
    fn count(&mut self, bed: usize, add: impl Fn(&mut Sums)) {
        if self.clerk.is_present[bed] {
            add(&mut self.sums[0]);
            add(&mut self.sums[1 + self.clerk.groups[bed]]);
        }
    }

    fn happen(&mut self, bed: usize, happening: Happening) {
        match happening {
            Happening::NextStage => {
                let is_infection = self.stages[bed] == 0;
                self.count(bed, |sums| sums.infections += f64::from(is_infection));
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
        for bed in 0..self.stages.len() {
            let is_infected = self.stages[bed] > 0;
            let is_labelled = self.clerk.is_labelled(bed);
            self.count(bed, |sums| {
                sums.present += duration;
                sums.missed += duration * f64::from(is_infected && !is_labelled);
                sums.stale += duration * f64::from(!is_infected && is_labelled);
                sums.infected += duration * f64::from(is_infected);
                sums.isolated += duration * f64::from(is_labelled);
            });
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
            let uptake = self.programme.uptake[self.clerk.groups[listed.bed]];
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
            let share = tests / pool.len() as f64;
            self.count(bed, |sums| {
                sums.tests += share;
                sums.spent_on_tests += share * assay.cost;
            });
        }
    }
}
