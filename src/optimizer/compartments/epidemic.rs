//! All the cohorts together, through an outbreak or in the long run.

use super::cohort::Cohort;
use super::kinds::{Kind, kinds};
use super::meetings::Meetings;
use crate::model::{FIRST_STAGE, HEALTHY, Person, Place, Schedule};
use crate::optimizer::Problem;
use crate::optimizer::totals::PlanTotals;

/// The steps in an outbreak's horizon, and the most towards the long run.
const STEPS: usize = 200;
/// The long run is reached when no force of infection changes by this share in a step.
const SETTLED: f64 = 1e-7;
/// Labels may settle later than the forces, and without spread there are no forces to watch.
const FEWEST_STEPS: usize = 20;
/// The share infected from which the long run is sought. It is soon reached from above.
const FIRST_GUESS: f64 = 0.1;

pub(super) struct Epidemic<'a> {
    problem: &'a Problem,
    kinds: Vec<Kind>,
    /// The share of people who start in each stage.
    start: Vec<f64>,
    /// An outbreak's, or else a time that is long beside the illness.
    horizon: f64,
}

/// A share of one kind of people, who have the same schedule.
#[derive(Clone, Copy)]
pub(super) struct Part {
    pub kind: usize,
    pub share: f64,
    pub schedule: Schedule,
}

impl<'a> Epidemic<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let model = &problem.model;
        let horizon = match &problem.outbreak {
            Some(outbreak) => outbreak.horizon,
            None => model.default_horizon(),
        };

        let kinds = kinds(&Meetings::new(model, horizon));
        Self { problem, kinds, start: starting_shares(problem), horizon }
    }

    /// The members of each kind.
    pub fn kinds(&self) -> impl ExactSizeIterator<Item = &[Place]> {
        self.kinds.iter().map(|kind| &kind.members[..])
    }

    /// The mean person of a kind.
    pub fn person(&self, kind: usize) -> &Person {
        &self.kinds[kind].person
    }

    /// The totals over the `parts`, whose shares of each kind sum to 1.
    pub fn totals(&self, parts: &[Part]) -> PlanTotals {
        let cohort = |part: &Part| {
            Cohort::new(
                &self.problem.model,
                self.kinds[part.kind].person,
                part.schedule,
                &self.start,
            )
        };
        let mut run = Run {
            kinds: &self.kinds,
            parts,
            cohorts: parts.iter().map(cohort).collect(),
            forces: vec![0.0; self.kinds.len()],
            infectiousness: vec![0.0; self.kinds.len()],
        };
        match &self.problem.outbreak {
            Some(outbreak) => run.follow_outbreak(outbreak.warmup, self.horizon),
            None => run.find_long_run(self.horizon),
        }

        let totals = |(part, cohort): (&Part, &Cohort)| {
            let people = part.share * self.kinds[part.kind].members.len() as f64;
            let averages = cohort.averages(self.horizon);
            let each = PlanTotals::of_person(&self.problem.goal, &part.schedule, &averages);
            PlanTotals { error: people * each.error, spend: people * each.spend }
        };
        PlanTotals::sum(parts.iter().zip(&run.cohorts).map(totals))
    }
}

fn starting_shares(problem: &Problem) -> Vec<f64> {
    let people = problem.people();
    let mut shares = vec![0.0; problem.model.illness.stages.len()];
    if let Some(outbreak) = &problem.outbreak {
        for cases in &outbreak.first_cases.by_stage {
            shares[cases.stage] = cases.count as f64 / people.len() as f64;
        }
    } else if problem.import_rate() > 0.0 {
        shares[FIRST_STAGE] = FIRST_GUESS;
    }
    shares[HEALTHY] = (1.0 - shares.iter().sum::<f64>()).max(0.0);
    shares
}

/// The state of the model under one plan.
struct Run<'a> {
    kinds: &'a [Kind],
    parts: &'a [Part],
    /// One for each part.
    cohorts: Vec<Cohort<'a>>,
    /// On each kind, before its susceptibility.
    forces: Vec<f64>,
    /// The mean of each kind.
    infectiousness: Vec<f64>,
}

impl Run<'_> {
    fn follow_outbreak(&mut self, warmup: f64, horizon: f64) {
        let warmup_steps = (STEPS as f64 * (warmup / horizon).min(1.0)).ceil();
        for _ in 0..warmup_steps as usize {
            self.step(warmup / warmup_steps);
        }
        for _ in 0..STEPS {
            self.step(horizon / STEPS as f64);
            self.measure(1.0 / STEPS as f64);
        }
    }

    /// A step that is long beside the illness is a step of fixed-point iteration on the forces.
    fn find_long_run(&mut self, long_time: f64) {
        for step in 1..=STEPS {
            let has_settled = self.step(long_time);
            if has_settled && step >= FEWEST_STEPS {
                break;
            }
        }
        self.measure(1.0);
    }

    /// Returns whether the forces have stayed as they were.
    fn step(&mut self, time: f64) -> bool {
        self.infectiousness.fill(0.0);
        for (part, cohort) in self.parts.iter().zip(&mut self.cohorts) {
            self.infectiousness[part.kind] +=
                part.share * cohort.step(time, self.forces[part.kind]);
        }

        let mut has_settled = true;
        for (kind, force) in self.kinds.iter().zip(&mut self.forces) {
            let from_each = kind.meeting_rates.iter().zip(&self.infectiousness);
            let next: f64 = from_each.map(|(rate, infectiousness)| rate * infectiousness).sum();
            has_settled &= (next - *force).abs() <= SETTLED * next;
            *force = next;
        }
        has_settled
    }

    fn measure(&mut self, weight: f64) {
        for cohort in &mut self.cohorts {
            cohort.measure(weight);
        }
    }
}
