//! The table of options, and how to read it.

use super::Options;
use super::change::Change;
use super::measure::Measure;
use crate::model::{Metric, Objective};
use crate::output::sheet::Block;
use crate::study::Outcome;
use crate::text::{TextRow, cell, medium, show};

/// A row for each of the `listed` options, a legend, and the meaning of the error.
pub(super) fn blocks(options: &Options, listed: &[usize]) -> Vec<Block> {
    let measures = measures(options);
    let rows = listed.iter().map(|&option| row(options, option, &measures));
    vec![
        Block::Table(rows.collect()),
        Block::Text(legend(options, listed)),
        Block::Text(definition(options)),
    ]
}

fn measures(options: &Options) -> Vec<Measure> {
    if !options.wording.is_papers() {
        let totals = [Outcome::Infections, Outcome::MissedTime, Outcome::StaleTime, Outcome::Tests];
        return totals.map(Measure::Total).into();
    }
    let points = options.points;
    let is_aimed_at = |&metric: &Metric| points.iter().any(|point| point.objective() == metric);
    let objectives = Objective::ALL.iter().map(|objective| objective.metric()).filter(is_aimed_at);
    let errors = objectives.chain([Metric::Missed, Metric::Stale]).map(Measure::Metric);
    let infections = points.iter().any(|point| point.has_spread).then_some(Outcome::Infections);
    errors.chain(infections.into_iter().chain([Outcome::Tests]).map(Measure::Total)).collect()
}

fn row(options: &Options, option: usize, measures: &[Measure]) -> TextRow {
    let baseline = options.scenario.baseline(option);
    let mut row = vec![cell("option", name(options, option, baseline))];
    for &measure in measures {
        let value = options.value(option, measure).map(measure.number());
        let change = baseline.and_then(|baseline| options.change(option, baseline, measure));
        let below = change.and_then(|change| change_in_words(change, measure));
        let below = below.map_or(String::new(), |change| format!("\n{change}"));
        row.push(cell(measure.name(), value.map(|value| value + &below)));
    }
    if !options.wording.is_papers() {
        row.push(cell("error", options.error(option).map(medium)));
    }
    row.push(cell("note", note(options, option)));
    row
}

fn name(options: &Options, option: usize, baseline: Option<usize>) -> Option<String> {
    let against = baseline.map_or(String::new(), |other| format!("\nchange from {}", other + 1));
    let label = options.label(option, |_| true);
    (options.points.len() > 1).then(|| format!("{}. {label}{against}", option + 1))
}

fn change_in_words(change: Change, measure: Measure) -> Option<String> {
    let amount = change.amount(measure.number());
    let plus = if amount.starts_with('-') { "" } else { "+" };
    match change {
        Change::Unknown => None,
        Change::Negligible => Some("none".into()),
        Change::WithinChance => Some("within chance".into()),
        Change::NoInterval(_) => Some(format!("{plus}{amount}, no interval")),
        Change::Exact(_) | Change::Clear { .. } => Some(format!("{plus}{amount}")),
    }
}

fn note(options: &Options, option: usize) -> Option<String> {
    let point = &options.points[option];
    match point.isolated_unasked {
        _ if point.overspending.is_some() => Some("over its budget".into()),
        0 => None,
        all if all == point.people => Some("isolates everyone".into()),
        some if options.wording.is_papers() => Some(format!("labels {some} infected")),
        some => Some(format!("isolates {some} for good")),
    }
}

fn legend(options: &Options, listed: &[usize]) -> String {
    let points = options.points;
    let first = &points[0];
    let period = if points.iter().all(|point| point.outbreak == first.outbreak) {
        first.period(options.wording)
    } else {
        "over each option's own time".into()
    };
    let mut legend = if options.wording.is_papers() {
        format!("Errors are means over people, and counts are for everyone, {period}.")
    } else {
        format!("Totals for everyone, {period}.")
    };
    if listed.iter().any(|&option| options.scenario.baseline(option).is_some()) {
        legend += " Below each is its change from the baseline";
        legend +=
            if first.replications > 1 { ", with a 95% interval if it is simulated." } else { "." };
    }
    if options.wording.is_papers() {
        legend += " For answers in days and years, set time_unit.";
    } else if points.len() > 1 && points.iter().all(|point| !point.has_spread) {
        legend += " With no contacts, testing cannot change the infections.";
    }
    legend
}

fn definition(options: &Options) -> String {
    let first = options.points[0].goal;
    let goals = || options.points.iter().map(|point| point.goal);
    let objective =
        goals().all(|goal| goal.objective == first.objective).then_some(first.objective);
    let (missed, stale) = if options.wording.is_papers() {
        ("Δ1", "Δ2")
    } else {
        ("the share of people infected but not isolated", "the share isolated needlessly")
    };
    let mut text = match objective {
        Some(Objective::Delta) => {
            format!("The error is Δ (delta): θ × {missed}, plus (1 − θ) × {stale}.")
        }
        Some(Objective::DeltaE) => {
            "The error is Δ^e (delta_e): the share of people whose label is wrong.".into()
        }
        Some(Objective::DeltaS) => {
            "The error is Δ^s (delta_s): how long a person's label has been \
                                    wrong, on average, counting 0 for a right one."
                .into()
        }
        None => format!(
            "The error is each option's own objective. Δ (delta) is θ × {missed} plus (1 − θ) × \
             {stale}, Δ^e is the sum of the two, and Δ^s is the mean age of wrong labels."
        ),
    };
    if objective == Some(Objective::Delta) && goals().all(|goal| goal.theta == first.theta) {
        text += &format!(" Here θ = {}.", show(first.theta));
    }
    if options.wording.is_papers() {
        text += " Δ1 (missed) is the share infected but labelled healthy, and Δ2 (stale) the share \
                 healthy but labelled infected.";
    }
    text
}
