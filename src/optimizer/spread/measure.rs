//! What a plan really does: exactly where theory knows, and otherwise by simulation.

use super::field::Field;
use super::member::{SPEND, Totals, VALUE};
use crate::engine::{EngineChoice, OwnEvents, Replication, Setup, Simulator, Warmup};
use crate::model::{Averages, Markov, Model, Schedule, Start, State, SteadyStart};
use crate::numeric::SampleMean;
use crate::optimizer::TwoStateProblem;
use crate::theory;

/// Independent simulations behind a standard error, for a small and for a large population.
const REPLICATIONS: [u32; 2] = [16, 4];
/// The longest warm-up that is always allowed, in units of a typical person's memory. It is short
/// since the start is the planning model's long run.
const WARMUP_MEMORIES: f64 = 15.0;
/// The same in events a person, which binds when tests are much faster than the illness.
const WARMUP_EVENTS: f64 = 200.0;
const STAGE: f64 = 30.0;
/// The largest cluster whose chain is quicker to solve than to simulate.
const LARGEST_EXACT: usize = 7;

pub(super) struct Measurement {
    /// The objective and the spend, summed over people.
    pub totals: Totals,
    /// Their standard errors: 0 where they are exact.
    pub errors: Totals,
    pub people: Vec<Averages>,
    /// The time simulated, over all replications. Infinite where the values are exact.
    pub time: f64,
}

/// Gives each simulation streams that nothing else uses, least of all the reported run.
#[derive(Default)]
pub(super) struct Laboratory {
    round: u16,
    /// Whether theory has already failed on this model.
    no_theory: bool,
}

impl Laboratory {
    /// Spends about `events` on it, besides the warm-up. `field` is left settled on `plan`.
    pub fn measure(&mut self, field: &mut Field, plan: &[Schedule], events: f64) -> Measurement {
        field.settle(plan);
        self.exact(field, plan).unwrap_or_else(|| self.simulate(field, plan, events))
    }

    /// `None` unless theory gives the answer cheaply.
    pub fn exact(&self, field: &Field, plan: &[Schedule]) -> Option<Measurement> {
        let small = field.clusters.iter().all(|members| members.len() <= LARGEST_EXACT);
        if self.no_theory || !small || Markov::try_from(&field.problem.model).is_err() {
            return None;
        }
        let people = theory::predict_briefly(&field.problem.model, plan)?;
        let goal = field.problem.goal;
        let value = people.iter().map(|own| goal.value(own)).sum();
        let spend = people.iter().zip(plan).map(|(own, plan)| goal.spend(plan, own.tests)).sum();
        Some(Measurement { totals: [value, spend], errors: [0.0; 2], people, time: f64::INFINITY })
    }

    fn simulate(&mut self, field: &Field, plan: &[Schedule], events: f64) -> Measurement {
        self.no_theory = true;
        let model = &field.problem.model;
        let people = plan.len() as f64;
        let forgetting: f64 = model.people.iter().map(|p| p.infection_rate + p.recovery_rate).sum();
        let memory = people / forgetting + model.tests.delay;
        let count = REPLICATIONS[usize::from(plan.len() > 5_000)];
        let shares: Vec<crate::model::PerState> =
            (0..plan.len()).map(|person| field.shares(person).into()).collect();
        let mut rate: f64 =
            (0..plan.len()).map(|k| event_rate(field, k, shares[k].to_array())).sum();
        let start = &Start::Steady(SteadyStart { shares, joint: Vec::new() });

        // The model may have missed an epidemic that is far busier than it expects, so the
        // horizon grows by stages, each as far as the one before has shown to be safe.
        let mut busiest = model.events_per_time(0.0) / STAGE;
        loop {
            self.round += 1;
            let streams = field.problem.streams.for_tuning(self.round);
            let assumed = rate.max(busiest);
            let horizon = (events / f64::from(count) / assumed).min(1e9 * memory);
            let affordable = (WARMUP_MEMORIES * memory).min(WARMUP_EVENTS * people / assumed);
            let model = &Model::from(model);
            let wanted = Warmup::choose(model, plan, horizon).length;
            let warmup = wanted.min(affordable.max(horizon / 4.0));
            let setup = Setup {
                truth: model,
                programme: crate::programme::Programme::Rates(plan),
                start,
                warmup,
                horizon,
                streams,
                per_person: true,
                bins: 0,
                monitor: &(),
            };
            let runs = Simulator::new(setup, EngineChoice::Auto)
                .run(0..count)
                .expect("nothing cancels a trial")
                .replications;
            let measured = Measurement::of_runs(field.problem, plan, &runs, horizon);
            let seen = (0..plan.len()).map(|k| event_rate(field, k, measured.shares(k))).sum();
            rate = rate.max(seen);
            if rate >= busiest / 2.0 || horizon == 1e9 * memory {
                return measured;
            }
            busiest /= STAGE;
        }
    }
}

impl Measurement {
    /// The share of time that a person spent in each state.
    pub fn shares(&self, person: usize) -> [f64; 4] {
        let Averages { missed, stale, infected, .. } = self.people[person];
        [1.0 - infected - stale, missed, stale, infected - missed]
    }

    fn of_runs(
        problem: &TwoStateProblem,
        plan: &[Schedule],
        runs: &[Replication],
        horizon: f64,
    ) -> Self {
        let count = runs.len() as f64;
        let rates: f64 = plan.iter().map(|schedule| problem.goal.spend(schedule, 0.0)).sum();
        let of_run = |mean: &Averages| {
            let tests = problem.goal.spend(&Schedule::rates(0.0, 0.0), mean.tests);
            [problem.goal.value(mean) * plan.len() as f64, rates + tests]
        };
        let each: Vec<Totals> = runs.iter().map(|run| of_run(&run.whole.mean)).collect();
        let both = [VALUE, SPEND]
            .map(|t| SampleMean::of(&Vec::from_iter(each.iter().map(|run| run[t]))))
            .map(|sample| (sample.mean, sample.std_error));
        let (totals, errors) = (both.map(|(mean, _)| mean), both.map(|(_, error)| error));
        let person = |k| runs.iter().map(|run| run.people[k]).sum::<Averages>() * count.recip();
        let people = (0..plan.len()).map(person).collect();
        Self { totals, errors, people, time: count * horizon }
    }
}

/// About how many events a person brings per unit time.
fn event_rate(field: &Field, index: usize, shares: [f64; 4]) -> f64 {
    let (member, tests) = (&field.members[index], &field.problem.model.tests);
    let (graph, flips) = (&field.contacts.graph, member.flips);
    let most = 4.0 * (member.person.recovery_rate + flips[1]) * graph.slots(index).len() as f64;
    let reach = (field.contacts.rate * graph.strength(index)).min(most);
    let drawn = if tests.are_instant_poisson() {
        flips
    } else {
        State::ALL.map(|state| member.schedule.rate(state.labelled()))
    };
    let own = OwnEvents::new(&member.person, drawn.into(), shares.into(), reach);
    own.changes + own.meetings
}
