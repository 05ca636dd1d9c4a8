//! The table of options, and how to read it.

use super::measure::{Measure, PLANNER_TOTALS};
use super::options::Options;
use super::{hospital, outbreak};
use crate::model::{Metric, Objective, OutbreakShare};
use crate::output::text_blocks::TextBlock;
use crate::study::Outcome;
use crate::text::{TextRow, cell, medium, medium_or_infinite, show};

/// A row for each of the `listed` options, a legend, and the meaning of the error.
pub(super) fn blocks(options: &Options, listed: &[usize]) -> Vec<TextBlock> {
    let measures = measures(options);
    let rows = listed.iter().map(|&option| row(options, option, &measures));
    let mut blocks = vec![
        TextBlock::Table(rows.collect()),
        TextBlock::Text(legend(options, listed)),
        TextBlock::Text(error_definition(options)),
    ];
    let mut add_section = |heading: &str, measures: &[Measure], legend: String| {
        let rows = listed.iter().map(|&option| section_row(options, option, measures));
        blocks.extend([
            TextBlock::Heading(heading.into()),
            TextBlock::Table(rows.collect()),
            TextBlock::Text(legend),
        ]);
    };
    if outbreak::is_simulated(options) {
        let shares = Vec::from_iter(OutbreakShare::ALL.iter().copied().map(Measure::Share));
        add_section("The outbreak", &shares, outbreak_legend(options));
    }
    if hospital::is_simulated(options) {
        add_section("On the wards", &hospital::measures(options), hospital::legend(options));
    }
    blocks
}

fn section_row(options: &Options, option: usize, measures: &[Measure]) -> TextRow {
    let mut row = vec![cell("option", name_cell(options, option))];
    for &measure in measures {
        let heading = match measure {
            Measure::Share(share) => share.name().replace('_', " "),
            _ => measure.name().to_owned(),
        };
        row.push(cell(&heading, measure_cell(options, option, measure)));
    }
    row
}

fn outbreak_legend(options: &Options) -> String {
    let changes = if options.points.len() > 1 { ", and their changes in points" } else { "" };
    format!(
        "Means over outbreaks{changes}. The attack rate is the share of people who are infected at \
         least once, not counting being a first case."
    )
}

/// The columns after the option's name.
fn measures(options: &Options) -> Vec<Measure> {
    if !options.wording.uses_symbols() {
        return PLANNER_TOTALS.to_vec();
    }
    let mut measures = Vec::new();
    for &objective in Objective::ALL {
        if options.points.iter().any(|point| point.goal.objective == objective) {
            measures.push(Measure::Metric(objective.metric()));
        }
    }
    measures.push(Measure::Metric(Metric::Missed));
    measures.push(Measure::Metric(Metric::Stale));
    if options.any_spread() {
        measures.push(Measure::Total(Outcome::Infections));
    }
    measures.push(Measure::Total(Outcome::Tests));
    measures
}

fn row(options: &Options, option: usize, measures: &[Measure]) -> TextRow {
    let mut row = vec![cell("option", name_cell(options, option))];
    if options.points.iter().any(|point| point.mixing_r0 != options.first().mixing_r0) {
        row.push(cell("R0", options.points[option].mixing_r0.map(medium_or_infinite)));
    }
    for &measure in measures {
        row.push(cell(measure.name(), measure_cell(options, option, measure)));
    }
    if !options.wording.uses_symbols() {
        row.push(cell("error", options.error(option).map(medium)));
    }
    row.push(cell("note", note_cell(options, option)));
    row
}

/// The option's number and label, and on a second line the number of its baseline.
fn name_cell(options: &Options, option: usize) -> Option<String> {
    if options.points.len() == 1 {
        return None;
    }
    let mut text = format!("{}. {}", option + 1, options.label(option));
    if let Some(baseline) = options.scenario.baseline(option) {
        text += &format!("\nchange from {}", baseline + 1);
    }
    Some(text)
}

/// The value, and on a second line its change from the baseline.
fn measure_cell(options: &Options, option: usize, measure: Measure) -> Option<String> {
    let value = measure.with_unit(options.value(option, measure)?);
    Some(match change_from_baseline(options, option, measure) {
        Some(change) => format!("{value}\n{change}"),
        None => value,
    })
}

fn change_from_baseline(options: &Options, option: usize, measure: Measure) -> Option<String> {
    let baseline = options.scenario.baseline(option)?;
    options.change(option, baseline, measure)?.in_cell(measure)
}

fn note_cell(options: &Options, option: usize) -> Option<String> {
    let point = &options.points[option];
    if point.is_over_budget() {
        return Some("over its budget".into());
    }
    match point.isolated_unasked {
        0 => None,
        all if all == point.people => Some("isolates everyone".into()),
        some if options.wording.uses_symbols() => Some(format!("labels {some} infected")),
        some => Some(format!("isolates {some} for good")),
    }
}

fn legend(options: &Options, listed: &[usize]) -> String {
    let period = options.period();
    let mut legend = if options.wording.uses_symbols() {
        format!("Errors are means over people, and counts are for everyone, {period}.")
    } else {
        format!("Totals for everyone, {period}.")
    };

    if listed.iter().any(|&option| options.scenario.baseline(option).is_some()) {
        legend += " Below each is its change from the baseline";
        if options.first().replications > 1 {
            legend += ", with a 95% interval if it is simulated";
        }
        legend += ".";
    }

    if options.wording.uses_symbols() {
        legend += " For answers in days and years, set time_unit.";
    } else if options.points.len() > 1 && !options.any_spread() {
        legend += " With no contacts or mixing, testing cannot change the infections.";
    }
    legend
}

fn error_definition(options: &Options) -> String {
    let uses_symbols = options.wording.uses_symbols();
    let missed = if uses_symbols { "Δ1" } else { "the share of people infected but not isolated" };
    let stale = if uses_symbols { "Δ2" } else { "the share isolated needlessly" };

    let goal = options.first().goal;
    let is_shared = options.points.iter().all(|point| point.goal.objective == goal.objective);
    let shared_objective = is_shared.then_some(goal.objective);
    let meaning = match shared_objective {
        Some(Objective::Delta) => format!("Δ (delta): θ × {missed}, plus (1 − θ) × {stale}"),
        Some(Objective::DeltaE) => "Δ^e (delta_e): the share of people whose label is wrong".into(),
        Some(Objective::DeltaS) => String::from(
            "Δ^s (delta_s): how long a person's label has been wrong, on average, counting 0 for \
             a right one",
        ),
        None => format!(
            "each option's own objective. Δ (delta) is θ × {missed} plus (1 − θ) × {stale}, Δ^e \
             is the sum of the two, and Δ^s is the mean age of wrong labels"
        ),
    };

    let mut text = format!("The error is {meaning}.");
    if shared_objective == Some(Objective::Delta) && options.share_theta() {
        text += &format!(" Here θ = {}.", show(goal.theta));
    }
    if uses_symbols {
        text += " Δ1 (missed) is the share infected but labelled healthy, and Δ2 (stale) the share \
                 healthy but labelled infected.";
    }
    text
}
