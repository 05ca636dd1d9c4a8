//! People of one kind under one schedule: their shares by stage and label, and one step in time.
//!
//! Every stay is taken to be exponential. A step is backward Euler, solved one stage after another.
//! It is stable at any length, and its fixed point is the exact long run.

use crate::model::{
    Averages, FIRST_STAGE, HEALTHY, Model, PerLag, PerState, Person, Schedule, State,
};
use crate::optimizer::equivalent::Correction;

/// A value under each label.
#[derive(Clone, Copy, Default)]
struct PerLabel {
    free: f64,
    isolated: f64,
}

impl PerLabel {
    fn total(self) -> f64 {
        self.free + self.isolated
    }

    fn add_scaled(&mut self, other: Self, factor: f64) {
        self.free += factor * other.free;
        self.isolated += factor * other.isolated;
    }
}

/// One stage of a cohort.
struct Compartment {
    /// The rate at which the stage ends, leaving spread aside.
    leaving_rate: f64,
    /// The rate at which each label changes to the other.
    flip_rates: PerLabel,
    /// The share of the cohort here.
    share: PerLabel,
    /// What has come from other stages since this one was last solved.
    arrived: PerLabel,
    /// The sum of the shares that were measured, each with its weight.
    measured: PerLabel,
}

impl Compartment {
    /// Solves for the share after `time`, in which people depart at `turnover_rate`. Returns those
    /// who went on to another stage.
    fn step(&mut self, time: f64, leaving_rates: PerLabel, turnover_rate: f64) -> PerLabel {
        let mut before = std::mem::take(&mut self.arrived);
        before.add_scaled(self.share, 1.0);

        let free_loss = 1.0 + time * (leaving_rates.free + turnover_rate);
        let isolated_loss = 1.0 + time * (leaving_rates.isolated + turnover_rate);
        let isolating = time * self.flip_rates.free;
        let releasing = time * self.flip_rates.isolated;
        let scale = (free_loss * (isolated_loss + releasing) + isolating * isolated_loss).recip();
        self.share = PerLabel {
            free: scale * (before.free * isolated_loss + before.total() * releasing),
            isolated: scale * (before.isolated * free_loss + before.total() * isolating),
        };
        PerLabel {
            free: time * leaving_rates.free * self.share.free,
            isolated: time * leaving_rates.isolated * self.share.isolated,
        }
    }
}

pub(super) struct Cohort<'a> {
    model: &'a Model,
    person: Person,
    schedule: Schedule,
    /// All of it under the label that people start with.
    first_label: PerLabel,
    /// By stage.
    compartments: Vec<Compartment>,
    /// The sum of the shares, which leaves out those who are on their way to an earlier stage.
    total_share: f64,
}

impl<'a> Cohort<'a> {
    /// `start` has the share in each stage.
    pub fn new(model: &'a Model, person: Person, schedule: Schedule, start: &[f64]) -> Self {
        let schedule = model.effective_schedule(schedule);
        let isolated = f64::from(schedule.starts_labelled());
        let first_label = PerLabel { free: 1.0 - isolated, isolated };

        let compartment = |(stage, &share): (usize, &f64)| Compartment {
            leaving_rate: model.illness.stages[stage].leaving_rate(&person),
            flip_rates: flip_rates(model, &person, &schedule, stage),
            share: PerLabel { free: share * first_label.free, isolated: share * isolated },
            arrived: PerLabel::default(),
            measured: PerLabel::default(),
        };
        let compartments = start.iter().enumerate().map(compartment).collect();
        Self { model, person, schedule, first_label, compartments, total_share: 1.0 }
    }

    /// Moves on by `time`, under a `force` of infection from other people. Returns the mean
    /// infectiousness that a member then brings to their meetings.
    pub fn step(&mut self, time: f64, force: f64) -> f64 {
        let Person { turnover_rate, arriving_infected, susceptibility, .. } = self.person;
        let leak = self.model.isolation.leak;

        let mut infectiousness = 0.0;
        self.total_share = 0.0;
        for (index, stage) in self.model.illness.stages.iter().enumerate() {
            let here = &mut self.compartments[index];
            let exposure = if index == HEALTHY { susceptibility * force } else { 0.0 };
            let leaving_rates = PerLabel {
                free: here.leaving_rate + exposure,
                isolated: here.leaving_rate + leak * exposure,
            };
            let left = here.step(time, leaving_rates, turnover_rate);
            infectiousness += stage.infectiousness * (here.share.free + leak * here.share.isolated);
            self.total_share += here.share.total();

            for branch in &stage.next {
                self.compartments[branch.stage].arrived.add_scaled(left, branch.chance);
            }
        }

        let newcomers = time * turnover_rate * self.total_share;
        let infected = newcomers * arriving_infected;
        self.compartments[HEALTHY].arrived.add_scaled(self.first_label, newcomers - infected);
        self.compartments[FIRST_STAGE].arrived.add_scaled(self.first_label, infected);
        infectiousness / self.total_share
    }

    /// Counts the present shares towards the averages. The weights should sum to 1.
    pub fn measure(&mut self, weight: f64) {
        let weight = weight / self.total_share;
        for compartment in &mut self.compartments {
            compartment.measured.add_scaled(compartment.share, weight);
        }
    }

    /// One member's. No wrong label is taken to be older than `longest_age`.
    pub fn averages(&self, longest_age: f64) -> Averages {
        let mut shares = PerState::<f64>::default();
        // The rate at which people leave each state.
        let mut outflows = PerState::<f64>::default();
        let stages = &self.model.illness.stages;
        for (stage, compartment) in stages.iter().zip(&self.compartments) {
            let Compartment { leaving_rate, flip_rates, measured, .. } = compartment;
            let changes =
                stage.next.iter().filter(|to| stages[to.stage].infected != stage.infected);
            let change_chance: f64 = changes.map(|branch| branch.chance).sum();
            let ending_rate = leaving_rate * change_chance + self.person.turnover_rate;

            let free = State::new(stage.infected, false);
            let isolated = State::new(stage.infected, true);
            shares[free] += measured.free;
            shares[isolated] += measured.isolated;
            outflows[free] += measured.free * (ending_rate + flip_rates.free);
            outflows[isolated] += measured.isolated * (ending_rate + flip_rates.isolated);
        }

        // By Little's law, a state lasts for its share over its outflow.
        let ages = PerLag::from_fn(|lag| {
            let share = shares[lag.state()];
            share * (share / outflows[lag.state()]).min(longest_age)
        });
        Averages::from_shares(shares, ages, self.schedule.done_by(&self.person).tests_with(shares))
    }
}

/// The rates at which results, reports and the end of an isolation change the label in a stage.
fn flip_rates(model: &Model, person: &Person, schedule: &Schedule, index: usize) -> PerLabel {
    if schedule.fixed_label.is_some() {
        return PerLabel::default();
    }
    let stage = &model.illness.stages[index];
    let assay = model.default_assay();
    let by_tests = |labelled: bool| {
        let test_rate = schedule.done_by(person).rate(labelled);
        if labelled == stage.infected {
            return test_rate * assay.errors[index];
        }
        let correction = Correction {
            asked_rate: schedule.asked_rate(labelled),
            flip_rate: test_rate * (1.0 - assay.errors[index]),
            leaving_rate: stage.leaving_rate(person),
        };
        correction.poisson_equivalent(model.timing, assay.delay)
    };
    PerLabel {
        free: by_tests(false) + stage.reporting_rate,
        isolated: model.isolation.length.map_or_else(|| by_tests(true), f64::recip),
    }
}
