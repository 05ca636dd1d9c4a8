//! The answer for a scenario with one option: what to expect of it.

use super::measure::{Measure, PLANNER_TOTALS};
use super::options::Options;
use super::point_summary::InfectionQuantiles;
use super::{hospital, outbreak};
use crate::model::Metric;
use crate::output::wording::join_with_and;
use crate::text::rounded;

/// The index of the only option.
const ONLY: usize = 0;

pub(super) fn expectation(options: &Options) -> String {
    let point = options.first();
    let mut sentences = Vec::new();
    sentences.extend(if options.wording.uses_symbols() {
        errors(options)
    } else {
        totals(options)
    });

    if point.replications == 0 && options.error(ONLY).is_none() {
        sentences.push("No formula gives the error; `epilag run` simulates it.".into());
    }
    if point.replications == 1 && point.estimate(point.objective()).theory.is_none() {
        sentences.push("That is from one replication, so it has no interval.".into());
    }
    if let Some(InfectionQuantiles { low, high, .. }) = point.infections
        && point.outbreak_horizon.is_some()
        && low < high
    {
        let range = format!("{} to {}", rounded(low), rounded(high));
        sentences.push(format!("Nine {} in ten have {range} infections.", point.runs()));
    }
    sentences.extend(outbreak::description(options, ONLY));
    sentences.extend(hospital::description(options, ONLY));
    sentences.join(" ")
}

/// "Δ = 0.151, Δ1 = 0.120 and …", with the objective first. `None` if no error is known.
fn errors(options: &Options) -> Option<String> {
    let mut metrics =
        [Metric::Delta, Metric::Missed, Metric::Stale, Metric::DeltaE, Metric::DeltaS];
    metrics.sort_by_key(|&metric| metric != options.first().objective());

    let equation = |measure: Measure| {
        Some(format!("{} = {}", measure.name(), measure.format(options.value(ONLY, measure)?)))
    };
    let equations: Vec<_> = metrics.into_iter().map(Measure::Metric).filter_map(equation).collect();
    (!equations.is_empty()).then(|| format!("{}.", join_with_and(&equations)))
}

/// "Expect 31 infections, … and 7,800 tests a year." `None` if no total is known.
fn totals(options: &Options) -> Option<String> {
    let amount = |&measure: &Measure| {
        Some(format!("{} {}", measure.format(options.value(ONLY, measure)?), measure.name()))
    };
    let amounts: Vec<_> = PLANNER_TOTALS.iter().filter_map(amount).collect();
    let period = options.first().period(options.wording);
    (!amounts.is_empty()).then(|| format!("Expect {} {period}.", join_with_and(&amounts)))
}
