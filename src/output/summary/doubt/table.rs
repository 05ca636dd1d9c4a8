//! The table of each option's mean, range and chance of being lowest.

use super::decision::Decision;
use super::share::whole_percent;
use crate::output::summary::measure::Measure;
use crate::output::text_blocks::TextBlock;
use crate::study::Outcome;
use crate::text::{TextRow, cell};

/// A row for each of the `listed` options, and a legend. Empty if there is one option, or no range.
pub(in crate::output::summary) fn blocks(decision: &Decision, listed: &[usize]) -> Vec<TextBlock> {
    let options = decision.draws.options;
    let rows: Vec<_> = listed.iter().filter_map(|&option| row(decision, option)).collect();
    if !options.has_several() || rows.is_empty() {
        return Vec::new();
    }

    let mut legend = String::from("Over the draws.");
    if shows_totals(decision) {
        legend += &format!(" Totals are for everyone, {}.", options.period());
    }
    if decision.contests.iter().any(|contest| contest.entrants.len() < options.points.len()) {
        legend += " Each option is ranked among those that can take its place.";
    }
    if rows.len() < options.distinct().count() {
        legend += " doubt.csv has every option.";
    }
    vec![TextBlock::Table(rows), TextBlock::Text(legend)]
}

fn shows_totals(decision: &Decision) -> bool {
    let options = decision.draws.options;
    options.are_ranked_by_cost() || !options.wording.uses_symbols()
}

fn row(decision: &Decision, option: usize) -> Option<TextRow> {
    let draws = decision.draws;
    let options = draws.options;
    let criterion = options.criterion_measure(option);
    let range = draws.range(option, criterion).filter(|_| !options.is_duplicate(option))?;
    let ends = format!("{} to {}", criterion.format(range.low), criterion.format(range.high));

    let mut row = vec![
        cell("option", format!("{}. {}", option + 1, options.label(option))),
        cell(&format!("mean {}", options.criterion_name()), criterion.format(range.mean)),
        cell("95% range", ends),
        cell("lowest in", decision.chance(option).map(whole_percent)),
    ];
    if !options.are_ranked_by_cost() && !options.wording.uses_symbols() {
        let missed = Measure::Total(Outcome::MissedTime);
        row.push(cell(missed.name(), draws.amount(option, missed)));
    }
    let is_over_budget = options.points[option].is_over_budget();
    row.push(cell("note", is_over_budget.then(|| "over its budget".into())));
    Some(row)
}
