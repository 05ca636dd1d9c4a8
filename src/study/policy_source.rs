//! Where a study's policy comes from: the scenario, or the library's caller.

use crate::model::Schedule;
use crate::monitor::Monitor;
use crate::optimizer::{self, Policy, Solution};
use crate::programme::{Chooser, Driver, ListPolicy, Protocol};
use crate::scenario::Point;
use crate::{Error, Result};
use std::sync::Arc;

#[derive(Clone, Default)]
pub(crate) enum PolicySource<'a> {
    /// The scenario's own, which may differ from point to point.
    #[default]
    Scenarios,
    /// The caller's policy of rates, at every point.
    Rates(&'a dyn Policy),
    /// The caller's list policy, at every point.
    Lists(Arc<dyn ListPolicy>),
}

impl PolicySource<'_> {
    /// The name of a policy that takes the place of the scenario's.
    pub(super) fn own_name(&self) -> Option<&str> {
        match self {
            Self::Scenarios => None,
            Self::Rates(policy) => Some(policy.name()),
            Self::Lists(policy) => Some(policy.name()),
        }
    }

    pub(super) fn solve(&self, point: &Point, monitor: &dyn Monitor) -> Result<Solution> {
        let problem = point.problem();
        match self {
            Self::Scenarios => optimizer::solve(&problem, &point.policy, monitor),
            Self::Rates(policy) if point.truth.wards.is_some() => Err(Error::input(format!(
                "policy \"{}\" gives each person rates for good, which does not suit [stays]; use \
                 a list policy, or policy.kind = \"fixed\" with rates by_group",
                policy.name()
            ))),
            Self::Rates(policy) if point.truth.default_assay().pooling.is_some() => {
                Err(Error::input(format!(
                    "policy \"{}\" gives rates, so it has no rounds in which to pool samples; \
                     remove tests.pool, or use a list policy",
                    policy.name()
                )))
            }
            Self::Rates(policy) => optimizer::solve_with(&problem, *policy, monitor),
            Self::Lists(_) if point.goal.budget.is_none() => {
                Err(Error::input("a list policy needs policy.budget"))
            }
            Self::Lists(_) => Ok(optimizer::solve_for_lists(&problem, &point.policy)),
        }
    }

    /// By ward, the tests that are done at a rate. Empty without stays.
    pub(super) fn ward_schedules(&self, point: &Point) -> Vec<Schedule> {
        let mut schedules = optimizer::ward_schedules(&point.assumed, &point.goal, &point.policy);
        if matches!(self, Self::Lists(_)) {
            schedules.fill(Schedule::UNSCHEDULED);
        }
        schedules
    }

    /// What the service follows under a list policy. `None` for a policy of rates.
    pub(super) fn protocol(&self, point: &Point) -> Option<Protocol> {
        let chooser = match self {
            Self::Scenarios => point.policy.kind.chooser()?,
            Self::Lists(policy) => Chooser::Custom(policy.clone()),
            Self::Rates(_) => return None,
        };
        Some(Protocol::new(
            &point.assumed,
            &point.goal,
            point.outbreak().as_ref(),
            point.policy.procedure(chooser),
            Driver::Simulation {
                stays: point.truth.variation.stays.as_ref().map(|census| &census.stays[..]),
            },
        ))
    }
}
