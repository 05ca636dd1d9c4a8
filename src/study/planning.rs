//! The first stage: choose a point's programme.

use super::planned::{Plan, PlannedPoint};
use super::policy_source::PolicySource;
use super::saved::Checkpoint;
use crate::Result;
use crate::engine::Hospital;
use crate::monitor::Monitor;
use crate::scenario::{Point, StartKind};
use std::sync::Arc;

/// `earlier_work` holds checkpoints of this point. Replications can be pooled only under one plan
/// and one horizon, so those of the earlier work stand.
pub(super) fn plan(
    mut point: Point,
    policy: &PolicySource,
    earlier_work: &[&Checkpoint],
    monitor: &dyn Monitor,
) -> Result<PlannedPoint> {
    let solution = match earlier_work.first() {
        Some(checkpoint) => checkpoint.solution.restore(),
        None => policy.solve(&point, monitor)?,
    };
    let protocol = policy.protocol(&point);

    let ward_schedules = policy.ward_schedules(&point);
    let hospital = Hospital::new(&point.truth, ward_schedules, point.output.timeline);

    let stated_horizon = point.simulation.horizon;
    if let Some(protocol) = &protocol {
        // Part of a cycle of rounds would bias the long run.
        let is_fixed = earlier_work.iter().any(|checkpoint| checkpoint.has_stated_horizon());
        if point.simulation.start == StartKind::Steady && hospital.is_none() && !is_fixed {
            point.simulation.horizon = protocol.whole_horizon(stated_horizon);
        }
    }

    let own_name = policy.own_name();
    let plan = Plan {
        policy: own_name.unwrap_or(point.policy.kind.name()).to_owned(),
        builtin: own_name.is_none().then_some(point.policy.kind),
        solution: solution.into(),
        protocol: protocol.map(Arc::new),
        hospital: hospital.map(Arc::new),
        stated_horizon,
    };
    Ok(PlannedPoint::new(point, plan))
}
