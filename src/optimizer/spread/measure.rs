//! What a plan really does in the assumed model: exactly where theory knows, and otherwise by
//! simulation.

use super::mean_field::MeanField;
use crate::engine::{EngineChoice, OwnEvents, Replication, Setup, Simulator, Warmup};
use crate::model::{
    Averages, Goal, Markov, Model, PerState, Schedule, Start, SteadyStart, TwoState,
};
use crate::monitor::Monitor;
use crate::numeric::SampleMean;
use crate::optimizer::totals::PlanTotals;
use crate::programme::Programme;
use crate::{Result, theory};

/// Events in the shortest simulation. Each later one has four times as many.
pub(super) const PILOT_EVENTS: f64 = 250_000.0;
/// Independent simulations behind a standard error.
const REPLICATIONS: u32 = 16;
/// A population above [`LARGE_POPULATION`] gets fewer.
const REPLICATIONS_IF_LARGE: u32 = 4;
const LARGE_POPULATION: usize = 5_000;
/// The longest warm-up that is always allowed, in relaxation times. It is short since the start is
/// the mean field's long run.
const WARMUP_RELAXATIONS: f64 = 15.0;
/// The same in events a person, which binds when tests are much faster than the illness.
const WARMUP_EVENTS: f64 = 200.0;
/// The longest horizon, in relaxation times.
const LONGEST_HORIZON: f64 = 1e9;
/// The factor by which the horizon may grow from one attempt to the next.
const HORIZON_GROWTH: f64 = 30.0;
/// The largest cluster whose chain is quicker to solve than to simulate.
const LARGEST_EXACT: usize = 7;

/// A large population needs about 20 events a person for its warm-up anyway.
pub(super) fn pilot_events(people: usize) -> f64 {
    PILOT_EVENTS.max(20.0 * people as f64)
}

pub(super) struct Measurement {
    /// Summed over people.
    pub totals: PlanTotals,
    /// Those of the totals: 0 where they are exact.
    pub std_errors: PlanTotals,
    pub people: Vec<Averages>,
    /// The time simulated, over all replications. Infinite where the values are exact.
    pub time: f64,
}

impl Measurement {
    pub fn is_exact(&self) -> bool {
        self.time.is_infinite()
    }

    /// The share of time that a person spent in each state.
    pub fn shares(&self, person: usize) -> PerState {
        let Averages { missed, stale, infected, .. } = self.people[person];
        PerState { healthy: 1.0 - infected - stale, missed, stale, found: infected - missed }
    }

    fn of_replications(goal: &Goal, plan: &[Schedule], runs: &[Replication], horizon: f64) -> Self {
        // The budget counts either rates or tests, so one of the two parts of a spend is 0.
        let spend_on_rates: f64 = plan.iter().map(|schedule| goal.spend(schedule, 0.0)).sum();
        let mut errors = Vec::new();
        let mut spends = Vec::new();
        for run in runs {
            let mean = &run.whole.mean;
            errors.push(goal.value(mean) * plan.len() as f64);
            spends.push(spend_on_rates + goal.spend(&Schedule::UNSCHEDULED, mean.tests));
        }
        let error = SampleMean::of(&errors);
        let spend = SampleMean::of(&spends);

        let count = runs.len() as f64;
        let mean_of =
            |person| runs.iter().map(|run| run.people[person]).sum::<Averages>() * count.recip();
        Self {
            totals: PlanTotals { error: error.mean, spend: spend.mean },
            std_errors: PlanTotals { error: error.std_error, spend: spend.std_error },
            people: (0..plan.len()).map(mean_of).collect(),
            time: count * horizon,
        }
    }
}

/// Measures plans, each on streams that nothing else uses, least of all the reported run.
pub(super) struct Measurer<'a> {
    /// The simulations so far, which numbers their streams.
    simulations: u16,
    monitor: &'a dyn Monitor,
}

impl<'a> Measurer<'a> {
    pub fn new(monitor: &'a dyn Monitor) -> Self {
        Self { simulations: 0, monitor }
    }

    /// Spends about `events` on it, besides the warm-up. `mean_field` is left solved for `plan`.
    pub fn measure(
        &mut self,
        mean_field: &mut MeanField,
        plan: &[Schedule],
        events: f64,
    ) -> Result<Measurement> {
        self.monitor.check()?;
        mean_field.solve(plan);
        match self.exact(mean_field, plan) {
            Some(measured) => Ok(measured),
            None => self.simulate(mean_field, plan, events),
        }
    }

    /// `None` unless theory gives the answer cheaply. Once it has failed, it is not asked again.
    pub fn exact(&self, mean_field: &MeanField, plan: &[Schedule]) -> Option<Measurement> {
        let problem = mean_field.problem;
        let has_failed = self.simulations > 0;
        let are_small = mean_field.clusters.iter().all(|members| members.len() <= LARGEST_EXACT);
        if has_failed || !are_small || Markov::try_from(&problem.model).is_err() {
            return None;
        }

        let people = theory::predict_briefly(&problem.model, plan)?;
        let each = people.iter().zip(plan);
        let totals =
            PlanTotals::sum(each.map(|(averages, schedule)| {
                PlanTotals::of_person(&problem.goal, schedule, averages)
            }));
        Some(Measurement { totals, std_errors: PlanTotals::default(), people, time: f64::INFINITY })
    }

    /// The mean field may have missed an epidemic that is far busier than it expects. So the
    /// horizon grows in attempts, each as far as the one before has shown to be safe.
    fn simulate(
        &mut self,
        mean_field: &MeanField,
        plan: &[Schedule],
        events: f64,
    ) -> Result<Measurement> {
        let problem = mean_field.problem;
        let model = Model::from(&problem.model);
        let people = plan.len() as f64;
        let relaxation_time = relaxation_time(&problem.model);
        let longest_horizon = LONGEST_HORIZON * relaxation_time;
        let replications =
            if plan.len() > LARGE_POPULATION { REPLICATIONS_IF_LARGE } else { REPLICATIONS };

        let shares: Vec<_> = (0..plan.len()).map(|person| mean_field.shares(person)).collect();
        let mut known_rate = event_rate(mean_field, |person| shares[person]);
        let start = Start::Steady(SteadyStart { shares, joint: Vec::new() });

        // The rate of events that the next attempt must be able to afford.
        let timescale = Model::from(&problem.model).timescale(&problem.model);
        let mut feared_rate = timescale.events_per_time(&problem.model.tests, 0.0) / HORIZON_GROWTH;
        loop {
            let rate = known_rate.max(feared_rate);
            let horizon = (events / f64::from(replications) / rate).min(longest_horizon);
            let allowed_warmup = (WARMUP_RELAXATIONS * relaxation_time)
                .min(WARMUP_EVENTS * people / rate)
                .max(horizon / 4.0);

            self.simulations += 1;
            let setup = Setup {
                truth: &model,
                programme: Programme::Rates(plan),
                hospital: None,
                start: &start,
                warmup: Warmup::choose(&model, plan, horizon).length.min(allowed_warmup),
                horizon,
                streams: problem.streams.for_tuning(self.simulations),
                per_person: true,
                with_lags: false,
                bins: 0,
                by_stage: false,
                monitor: self.monitor,
            };
            let runs = Simulator::new(setup, EngineChoice::Auto).run(0..replications)?.replications;
            let measured = Measurement::of_replications(&problem.goal, plan, &runs, horizon);

            known_rate = known_rate.max(event_rate(mean_field, |person| measured.shares(person)));
            if known_rate >= feared_rate / 2.0 || horizon == longest_horizon {
                return Ok(measured);
            }
            feared_rate /= HORIZON_GROWTH;
        }
    }
}

/// The time in which a typical person's state and label stop depending on their past.
fn relaxation_time(model: &TwoState) -> f64 {
    let rates = model.people.iter().map(|person| person.infection_rate + person.recovery_rate);
    model.people.len() as f64 / rates.sum::<f64>() + model.tests.delay
}

/// About how many events there are per unit time, if each person has these shares.
fn event_rate(mean_field: &MeanField, shares: impl Fn(usize) -> PerState) -> f64 {
    let people = 0..mean_field.members.len();
    people.map(|person| own_event_rate(mean_field, person, shares(person))).sum()
}

fn own_event_rate(mean_field: &MeanField, person: usize, shares: PerState) -> f64 {
    let member = &mean_field.members[person];
    let contacts = mean_field.contacts;

    let contact_count = contacts.graph.slots(person).len() as f64;
    let most_meetings =
        4.0 * (member.person.recovery_rate + member.flip_rates.missed) * contact_count;
    let meeting_rate = (contacts.rate * contacts.graph.strength(person)).min(most_meetings);

    // With instant Poisson tests, only a test that changes the label is an event.
    let test_rates = if mean_field.problem.model.tests.are_instant_poisson() {
        member.flip_rates
    } else {
        PerState::from_fn(|state| member.tests_done().rate(state.labelled()))
    };
    let own = OwnEvents::new(&member.person, test_rates, shares, meeting_rate);
    own.changes + own.meetings
}
