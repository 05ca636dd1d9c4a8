//! The first stage: choose a point's programme, and work out what theory says of it.

use super::planned::PlannedPoint;
use super::policy_source::PolicySource;
use super::saved::Checkpoint;
use super::sources::sample_sources;
use crate::Result;
use crate::engine::{Hospital, Warmup};
use crate::model::{FirstCases, PopulationAverages, Present, Prices, Scoring, Start};
use crate::monitor::Monitor;
use crate::programme::Programme;
use crate::scenario::{Point, StartKind};
use crate::theory::{self, Prediction};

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
    let present =
        hospital.as_ref().map_or(Present::everyone(&point.truth), |it| it.occupancy.window);

    let stated_horizon = point.simulation.horizon;
    let programme = match &protocol {
        None => Programme::Rates(&solution.schedules),
        Some(protocol) => {
            // Part of a cycle of rounds would bias the long run.
            let is_fixed = earlier_work.iter().any(|checkpoint| checkpoint.has_stated_horizon());
            if point.simulation.start == StartKind::Steady && hospital.is_none() && !is_fixed {
                point.simulation.horizon = protocol.whole_horizon(stated_horizon);
            }
            Programme::Service(protocol)
        }
    };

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
    let scoring = Scoring {
        theta: point.goal.theta,
        prices: prices(&point, programme),
        people: present.people,
    };

    let own_name = policy.own_name();
    Ok(PlannedPoint {
        policy: own_name.unwrap_or(point.policy.kind.name()).to_owned(),
        builtin: own_name.is_none().then_some(point.policy.kind),
        nearest_two_state: point.truth.nearest_two_state(),
        point,
        solution: solution.into(),
        protocol,
        stated_horizon,
        prediction,
        theory,
        scoring,
        hospital,
        start,
        warmup,
    })
}

/// Theory has no formula for a service's labels, so under one it predicts only the illness.
fn predict(point: &Point, programme: Programme) -> Prediction {
    let truth = &point.truth;
    if truth.variation.stays.is_some() {
        return Prediction::on_stays(truth.people.len());
    }
    if let Some(outbreak) = point.outbreak() {
        return theory::predict_outbreak(truth, programme.plan(), &outbreak, point.output.timeline);
    }
    match programme {
        Programme::Rates(plan) => theory::predict(truth, plan),
        Programme::Service(_) => theory::predict_illness(truth),
    }
}

fn prices(point: &Point, programme: Programme) -> Prices {
    let assays = sample_sources(point, programme).filter_map(|source| source.assay);
    let mut prices = assays.map(|assay| assay.cost);
    let first = prices.next().unwrap_or(0.0);
    Prices {
        test: prices.all(|price| price == first).then_some(first),
        outcomes: point.costs.unwrap_or_default(),
    }
}

/// The scenario's warm-up if it gives one, or else what it takes to reach the long run.
fn choose_warmup(point: &Point, programme: Programme, prediction: &Prediction) -> Warmup {
    let simulation = &point.simulation;
    if let Some(length) = simulation.warmup {
        return Warmup { needed: 0.0, length };
    }
    if simulation.start != StartKind::Steady || prediction.start_is_exact {
        return Warmup { needed: 0.0, length: 0.0 };
    }
    match programme {
        Programme::Rates(plan) => Warmup::choose(&point.truth, plan, simulation.horizon),
        Programme::Service(protocol) => {
            Warmup::for_service(&point.truth, protocol, simulation.horizon)
        }
    }
}
