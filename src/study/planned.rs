//! All that is known of a point before it is simulated.

use super::forecast::{choose_warmup, predict, prices};
use super::sources::sample_sources;
use super::statistics::compensated_sum;
use crate::engine::{Hospital, Setup, Warmup};
use crate::model::{
    FirstCases, Metric, OutbreakShare, PopulationAverages, Present, Prices, Schedule, Scoring,
    Start, Statistic, TwoState,
};
use crate::numeric::known;
use crate::optimizer::{PolicyKind, Solution};
use crate::programme::{Programme, Protocol};
use crate::scenario::{DrawnWorld, Output, Point, StartKind};
use crate::streams::Streams;
use crate::theory::{self, Prediction};
use std::sync::Arc;

/// A point with its programme, its exact values and its start.
#[derive(Debug)]
pub(crate) struct PlannedPoint {
    pub point: Point,
    /// The policy's name.
    pub policy: String,
    /// `None` for a policy of one's own.
    pub builtin: Option<PolicyKind>,
    pub solution: Arc<Solution>,
    /// Read it through [`Self::programme`].
    pub(super) protocol: Option<Arc<Protocol>>,
    /// The scenario's horizon. That of `point` may be longer, so as to hold whole cycles of rounds.
    pub(super) stated_horizon: f64,
    /// Its `start` has moved to this struct's.
    pub prediction: Prediction,
    /// The exact values for the whole population.
    pub(super) theory: PopulationAverages,
    pub scoring: Scoring,
    /// The true model simplified, for rough counts of events.
    pub(super) nearest_two_state: TwoState,
    /// `None` without stays.
    pub hospital: Option<Arc<Hospital>>,
    pub(super) start: Start,
    pub warmup: Warmup,
}

/// The fields of a [`PlannedPoint`] that hold whatever the true rates are.
pub(super) struct Plan {
    pub policy: String,
    pub builtin: Option<PolicyKind>,
    pub solution: Arc<Solution>,
    pub protocol: Option<Arc<Protocol>>,
    pub hospital: Option<Arc<Hospital>>,
    pub stated_horizon: f64,
}

fn programme<'a>(protocol: Option<&'a Protocol>, solution: &'a Solution) -> Programme<'a> {
    protocol.map_or(Programme::Rates(&solution.schedules), Programme::Service)
}

impl PlannedPoint {
    /// Works out what theory says of a plan in the point's true world, and how to start there.
    pub(super) fn new(point: Point, plan: Plan) -> Self {
        let Plan { policy, builtin, solution, protocol, hospital, stated_horizon } = plan;
        let programme = programme(protocol.as_deref(), &solution);

        let mut prediction = predict(&point, programme);
        let warmup = choose_warmup(&point, programme, &prediction);
        let steady_start = std::mem::take(&mut prediction.start);
        let start = match point.outbreak() {
            // The engine draws each person's state as they first come.
            _ if hospital.is_some() => Start::Healthy(FirstCases::default()),
            Some(outbreak) => Start::Healthy(outbreak.first_cases),
            None => Start::Steady(steady_start),
        };
        let theory =
            PopulationAverages::new(theory::mean(&prediction.people), prediction.both_infected);
        let present =
            hospital.as_ref().map_or(Present::everyone(&point.truth), |it| it.occupancy.window);
        let scoring = Scoring {
            theta: point.goal.theta,
            prices: prices(&point, programme),
            people: present.people,
        };

        Self {
            nearest_two_state: point.truth.nearest_two_state(),
            point,
            policy,
            builtin,
            solution,
            protocol,
            stated_horizon,
            prediction,
            theory,
            scoring,
            hospital,
            start,
            warmup,
        }
    }

    /// The same plan, beliefs and horizon in the world of a draw, which has no timeline.
    pub(super) fn in_world(&self, world: DrawnWorld) -> Self {
        let DrawnWorld { truth, costs, first_cases } = world;
        let output = Output { timeline: 0, ..self.point.output };
        let point = Point { truth, costs, first_cases, output, ..self.point.clone() };
        let plan = Plan {
            policy: self.policy.clone(),
            builtin: self.builtin,
            solution: self.solution.clone(),
            protocol: self.protocol.clone(),
            hospital: self.hospital.clone(),
            stated_horizon: self.stated_horizon,
        };
        Self::new(point, plan)
    }

    pub fn programme(&self) -> Programme<'_> {
        programme(self.protocol.as_deref(), &self.solution)
    }

    /// What the engine is to simulate.
    pub fn setup(&self) -> Setup<'_> {
        let Point { truth, simulation, output, roster, .. } = &self.point;
        let programme = self.programme();
        // A service's activity counts need each person's time in isolation.
        let counts_activity = matches!(programme, Programme::Service(_));
        let has_fixed_groups = roster.groups.is_some() && self.hospital.is_none();
        Setup {
            truth,
            programme,
            hospital: self.hospital.as_deref(),
            start: &self.start,
            warmup: self.warmup.length,
            horizon: simulation.horizon,
            streams: Streams::new(simulation.seed),
            per_person: counts_activity || output.people || has_fixed_groups,
            bins: output.timeline,
            with_lags: true,
            by_stage: self.point.stage_bins() > 0,
            monitor: &(),
        }
    }

    /// The name of the policy, if it is the user's own.
    pub fn own_policy(&self) -> Option<String> {
        self.builtin.is_none().then(|| self.policy.clone())
    }

    /// The number of people at any one time, or with stays of all who ever come.
    pub(super) fn population(&self) -> usize {
        self.point.truth.people.len()
    }

    /// The share of the horizon for which a person is there.
    pub(super) fn presence(&self, person: usize) -> f64 {
        self.hospital.as_ref().map_or(1.0, |hospital| hospital.occupancy.people[person])
    }

    /// How to measure a longer time, as advice.
    pub(super) fn how_to_lengthen(&self) -> &'static str {
        if self.hospital.is_some() { "widen stays.window" } else { "raise simulation.horizon" }
    }

    /// The rates at which each person's tests are scheduled, which under a service are all 0.
    pub(super) fn schedules(&self) -> impl Iterator<Item = &Schedule> {
        let programme = self.programme();
        (0..self.population()).map(move |place| programme.schedule(place))
    }

    /// Whether the simulation aims at the long run.
    pub(super) fn is_long_run(&self) -> bool {
        self.point.simulation.start == StartKind::Steady && self.hospital.is_none()
    }

    /// The number of first cases, less those who begin immune.
    pub(super) fn first_infections(&self) -> usize {
        self.point.first_cases.infected_count(&self.point.truth.illness)
    }

    /// Whether the long run holds at every moment, and not just as a mean over time.
    pub(super) fn is_stationary(&self) -> bool {
        self.is_long_run() && !self.point.truth.variation.changes_in_time()
    }

    /// Whether what the optimizer says of the long run is about what is simulated.
    pub fn is_as_planned(&self) -> bool {
        self.is_long_run() && self.point.is_told_truth()
    }

    /// Whether it has a `[costs]` table, or uses an assay that has a price.
    pub fn has_cost(&self) -> bool {
        self.point.costs.is_some() || self.scoring.prices != Prices::FREE
    }

    /// Whether any rule is in force.
    pub fn has_rules(&self) -> bool {
        self.protocol.is_some() && !self.point.policy.rules.is_empty()
    }

    /// Whether a service pools any of its samples.
    pub fn has_pools(&self) -> bool {
        let sources = sample_sources(&self.point, self.programme());
        let mut assays = sources.filter_map(|source| source.assay);
        self.protocol.is_some() && assays.any(|assay| assay.pooling.is_some())
    }

    /// The metrics that this point reports.
    pub(super) fn metrics(&self) -> impl Iterator<Item = Metric> + use<> {
        let has_contacts = self.point.truth.contacts.is_some();
        let has_cost = self.has_cost();
        let is_reported = move |metric: &Metric| match metric {
            Metric::BothInfected => has_contacts,
            Metric::Cost => has_cost,
            _ => true,
        };
        Metric::ALL.iter().copied().filter(is_reported)
    }

    /// The shares of an outbreak that this point reports, which are none for the long run.
    pub(super) fn outbreak_shares(&self) -> impl Iterator<Item = OutbreakShare> + use<> {
        let shares = if self.is_long_run() { &[] } else { OutbreakShare::ALL };
        let has_timeline = self.point.output.timeline > 0;
        shares.iter().copied().filter(move |share| has_timeline || !share.needs_timeline())
    }

    /// For the whole population. NaN where theory does not give it.
    pub(super) fn exact(&self, statistic: Statistic) -> f64 {
        match statistic {
            Statistic::Metric(metric) => self.scoring.metric(&self.theory, metric),
            Statistic::CostBeforeInfections => {
                self.scoring.cost_parts(&self.theory).before_infections()
            }
            Statistic::Share(_) => f64::NAN,
        }
    }

    pub(super) fn exact_objective(&self) -> Option<f64> {
        known(self.point.goal.value(&self.theory.mean))
    }

    /// The optimizer's bound, if it is about what is simulated and the plan does not contradict it.
    pub(super) fn lower_bound(&self) -> Option<f64> {
        let bound = known(self.solution.lower_bound?)?;
        let holds = self.exact_objective().is_none_or(|objective| bound <= objective);
        (holds && self.is_as_planned()).then_some(bound)
    }

    /// What a plan of rates spends, where theory can tell.
    pub(super) fn exact_spend(&self) -> Option<f64> {
        let plan = self.programme().plan()?;
        if let Some(Hospital { schedules, occupancy, .. }) = self.hospital.as_deref() {
            let spends = schedules.iter().map(|schedule| self.point.goal.spend(schedule, f64::NAN));
            return known(spends.zip(&occupancy.wards).map(|(each, people)| each * people).sum());
        }
        let people = plan.iter().zip(&self.prediction.people);
        let spends = people.map(|(schedule, exact)| self.point.goal.spend(schedule, exact.tests));
        known(compensated_sum(spends))
    }

    /// Whether the policy is `none` or `fixed`, which choose only the labels of the untested.
    pub(super) fn has_stated_rates(&self) -> bool {
        matches!(self.builtin, Some(PolicyKind::None | PolicyKind::Fixed))
    }

    /// How many people `none` or `fixed` labels infected for good because that has the lower error.
    pub(super) fn isolated_unasked(&self) -> usize {
        if !self.has_stated_rates() || self.point.policy.fixed_label.is_some() {
            return 0;
        }
        self.schedules().filter(|schedule| schedule.starts_labelled()).count()
    }
}
