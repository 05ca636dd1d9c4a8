//! The cost-effectiveness plane: each option's cost against its infections, and the frontier.

use super::context::ChartContext;
use crate::model::{Metric, Statistic};
use crate::numeric::thinned;
use crate::output::report::chart::{Chart, DataPoint, Datum, Series, ValueRange};
use crate::output::summary::{Appraisal, Peers, Placed};

/// With the frontier and the other options, the legend has room for no more.
const MAX_NAMED: usize = 8;

/// It shows the peers of the best option, or else of the first. `None` if nothing has a price.
pub(super) fn chart(context: &ChartContext) -> Option<Chart> {
    let options = &context.options;
    let appraisal = Appraisal::new(options)?;
    let focus = options.best().unwrap_or(0);
    let peers = appraisal.peers(focus)?;

    let named = options_to_name(peers, focus);
    let mut series = Vec::new();
    for placed in &named {
        let data = vec![data_point(&appraisal, placed)];
        series.push(Series { label: options.chosen(placed.option), data });
    }
    let is_unnamed = |placed: &&Placed| named.iter().all(|other| other.option != placed.option);
    let others =
        peers.placed.iter().filter(is_unnamed).map(|placed| data_point(&appraisal, placed));
    series.push(Series { label: "other options".into(), data: others.collect() });

    let scale = appraisal.scale(focus);
    if peers.frontier.len() > 1 {
        let vertex = |placed: &Placed| {
            DataPoint::new(placed.infections * scale, Datum::exact(placed.cost * scale))
        };
        let data = peers.frontier.iter().rev().map(vertex).collect();
        series.push(Series { label: "the frontier".into(), data });
    }

    let point = &options.points[focus];
    let period = point.period(options.wording);
    let mut chart = Chart {
        name: "costs".into(),
        title: "Cost against infections".into(),
        setting: options.given(focus),
        x_label: format!("infections {period}"),
        y_label: format!("cost {period}"),
        is_scatter: true,
        series,
        ..Chart::default()
    };
    let mut guide = String::from(if appraisal.is_exact(focus) { "exact" } else { "simulated" });
    if chart.points().any(|point| point.y.range.is_some()) {
        guide += ", with 95% intervals";
    }
    if point.scoring.prices.outcomes.infection > 0.0 {
        guide += "; the cost leaves out the price of infections";
    }
    chart.guide = Some(guide);
    Some(chart)
}

/// Of many options, the one in `focus` and those on the frontier matter most.
fn options_to_name(peers: &Peers, focus: usize) -> Vec<Placed> {
    if peers.placed.len() <= MAX_NAMED {
        return peers.placed.clone();
    }
    let mut named = thinned(peers.frontier.clone(), MAX_NAMED - 1);
    named.retain(|placed| placed.option != focus);
    named.extend(peers.placed.iter().find(|placed| placed.option == focus));
    named
}

fn data_point(appraisal: &Appraisal, placed: &Placed) -> DataPoint {
    let option = placed.option;
    let interval = |statistic: Statistic| {
        let estimate = appraisal.options.points[option].estimate(statistic);
        let range = ValueRange::from_ends(estimate.ci_low, estimate.ci_high);
        range.filter(|_| !appraisal.is_exact(option))
    };
    let scale = appraisal.scale(option);
    let range = interval(Statistic::CostBeforeInfections);
    DataPoint {
        x: placed.infections * scale,
        x_range: interval(Metric::Infections.into()).map(|range| range.times(scale)),
        y: Datum { range, ..Datum::simulated(placed.cost) }.times(scale),
    }
}
