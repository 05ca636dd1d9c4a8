//! What follows from a programme in one world, before it is simulated.

use super::sources::sample_sources;
use crate::engine::Warmup;
use crate::model::Prices;
use crate::programme::Programme;
use crate::scenario::{Point, StartKind};
use crate::theory::{self, Prediction};

/// Theory has no formula for a service's labels, so under one it predicts only the illness.
pub(super) fn predict(point: &Point, programme: Programme) -> Prediction {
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

pub(super) fn prices(point: &Point, programme: Programme) -> Prices {
    let assays = sample_sources(point, programme).filter_map(|source| source.assay);
    let mut prices = assays.map(|assay| assay.cost);
    let first = prices.next().unwrap_or(0.0);
    Prices {
        test: prices.all(|price| price == first).then_some(first),
        outcomes: point.costs.unwrap_or_default(),
    }
}

/// The scenario's warm-up if it gives one, or else what it takes to reach the long run.
pub(super) fn choose_warmup(
    point: &Point,
    programme: Programme,
    prediction: &Prediction,
) -> Warmup {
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
