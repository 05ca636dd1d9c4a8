//! A point with its plan, its exact values and its start: all that comes before simulation.

use crate::engine::{PopulationAverages, Setup, Warmup};
use crate::model::{Start, TwoState};
use crate::monitor::Monitor;
use crate::optimizer::{self, Policy, PolicyKind, Solution};
use crate::programme::{Chooser, ListPolicy, Programme, Protocol, Purpose};
use crate::scenario::{Point, StartKind};
use crate::streams::Streams;
use crate::theory::{self, Prediction};
use crate::{Error, Result};
use std::sync::Arc;

/// The policy that a study follows.
#[derive(Clone, Default)]
pub(crate) enum PolicySource<'a> {
    #[default]
    Scenarios,
    Rates(&'a dyn Policy),
    Lists(Arc<dyn ListPolicy>),
}

impl PolicySource<'_> {
    pub(super) fn solve(&self, point: &Point, monitor: &dyn Monitor) -> Result<Solution> {
        let problem = point.problem();
        match self {
            Self::Scenarios => optimizer::solve(&problem, &point.policy, monitor),
            Self::Rates(policy) => optimizer::solve_with(&problem, *policy),
            Self::Lists(_) if point.goal.budget.is_none() => {
                Err(Error::input("a list policy needs policy.budget"))
            }
            Self::Lists(_) => Ok(optimizer::listed(&problem, &point.policy.rounds)),
        }
    }

    /// The name of a policy that takes the place of the scenario's.
    pub(super) fn own_name(&self) -> Option<&str> {
        match self {
            Self::Scenarios => None,
            Self::Rates(policy) => Some(policy.name()),
            Self::Lists(policy) => Some(policy.name()),
        }
    }

    /// `None` for a policy of rates.
    fn protocol(&self, point: &Point) -> Option<Protocol> {
        let chooser = match self {
            Self::Scenarios => point.policy.kind.chooser()?,
            Self::Lists(policy) => Chooser::Custom(policy.clone()),
            Self::Rates(_) => return None,
        };
        let outbreak = point.outbreak();
        let rounds = point.policy.rounds.clone();
        let purpose = Purpose::Simulation;
        Some(Protocol::new(
            &point.assumed,
            &point.goal,
            outbreak.as_ref(),
            rounds,
            chooser,
            purpose,
        ))
    }
}

/// How long a list policy's long run is measured.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Horizon {
    WholeCycles,
    /// For work that was begun so, whatever its bias.
    AsStated,
}

#[derive(Debug)]
pub(crate) struct Planned {
    pub point: Point,
    /// The policy's name.
    pub policy: String,
    /// `None` for a policy of one's own.
    pub builtin: Option<PolicyKind>,
    protocol: Option<Protocol>,
    /// The scenario's horizon. That of `point` may be longer, so as to hold whole cycles of rounds.
    pub stated_horizon: f64,
    pub solution: Arc<Solution>,
    /// Its `start` has moved to this struct's.
    pub prediction: Prediction,
    /// For rough counts of events.
    pub nearest: TwoState,
    /// The exact values for the whole population.
    pub theory: PopulationAverages,
    start: Start,
    pub warmup: Warmup,
}

impl Planned {
    /// Whether the simulation aims at the long run.
    pub(crate) fn is_long_run(&self) -> bool {
        self.point.simulation.start == StartKind::Steady
    }

    /// The name of the policy, if it is the user's own.
    pub(crate) fn own_policy(&self) -> Option<String> {
        self.builtin.is_none().then(|| self.policy.clone())
    }

    pub(super) fn new(
        mut point: Point,
        policy: &PolicySource,
        solution: Arc<Solution>,
        horizon: Horizon,
    ) -> Self {
        let lists = policy.protocol(&point);
        let stated_horizon = point.simulation.horizon;
        if let Some(lists) = &lists
            && point.simulation.start == StartKind::Steady
            && horizon == Horizon::WholeCycles
        {
            point.simulation.horizon = lists.rounds.whole_horizon(stated_horizon, lists.budget);
        }
        let model = &point.truth;
        let plan = &solution.schedules;
        let simulation = point.simulation;
        let outbreak = point.outbreak();
        let mut prediction = match (&outbreak, &lists) {
            (Some(outbreak), _) => theory::predict_outbreak(
                model,
                lists.is_none().then_some(plan),
                outbreak,
                point.output.timeline,
            ),
            (None, Some(_)) => theory::predict_illness(model),
            (None, None) => theory::predict(model, plan),
        };
        let theory = PopulationAverages {
            mean: theory::mean(&prediction.people),
            both_infected: prediction.both_infected,
        };
        let steady = std::mem::take(&mut prediction.start);
        let start =
            outbreak.map_or(Start::Steady(steady), |outbreak| Start::Healthy(outbreak.first_cases));
        let warmup = match simulation.warmup {
            None if simulation.start == StartKind::Steady && !prediction.start_is_exact => {
                match &lists {
                    Some(lists) => Warmup::for_service(model, lists, simulation.horizon),
                    None => Warmup::choose(model, plan, simulation.horizon),
                }
            }
            given => Warmup { needed: 0.0, length: given.unwrap_or(0.0) },
        };
        let kind = point.policy.kind;
        let own_name = policy.own_name();
        Self {
            nearest: model.nearest_two_state(),
            point,
            policy: own_name.unwrap_or(kind.name()).to_owned(),
            builtin: own_name.is_none().then_some(kind),
            protocol: lists,
            stated_horizon,
            solution,
            prediction,
            theory,
            start,
            warmup,
        }
    }

    /// Whether the policy is `none` or `fixed`, which choose nothing but the labels of the untested.
    pub fn has_typed_rates(&self) -> bool {
        matches!(self.builtin, Some(PolicyKind::None | PolicyKind::Fixed))
    }

    pub fn programme(&self) -> Programme<'_> {
        match &self.protocol {
            Some(protocol) => Programme::Service(protocol),
            None => Programme::Rates(&self.solution.schedules),
        }
    }

    pub fn setup(&self) -> Setup<'_> {
        let Point { truth, simulation, output, roster, .. } = &self.point;
        Setup {
            truth,
            programme: self.programme(),
            start: &self.start,
            warmup: self.warmup.length,
            horizon: simulation.horizon,
            streams: Streams::new(simulation.seed),
            per_person: self.protocol.is_some() || output.people || roster.groups.is_some(),
            bins: output.timeline,
            monitor: &(),
        }
    }
}
