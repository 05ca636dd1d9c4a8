//! The table of each option's cost, its parts, and what it buys.

use super::appraisal::Appraisal;
use super::cost_sentences::{named_parts, ratio_in_words};
use super::increment::{Finding, Increment};
use super::measure::Measure;
use crate::model::Metric;
use crate::numeric::known;
use crate::output::text_blocks::TextBlock;
use crate::study::Outcome;
use crate::text::{TextRow, cell, rounded};

/// A row for each of the `listed` options. Empty if there is one option, whose answer has it all,
/// or if nothing is known of their costs.
pub(super) fn blocks(appraisal: &Appraisal, listed: &[usize]) -> Vec<TextBlock> {
    // A part that is 0 in every row gets no column.
    let mut is_spent = [false; 4];
    for &option in listed {
        for (is_spent, (_, money)) in is_spent.iter_mut().zip(named_parts(appraisal.parts(option)))
        {
            *is_spent |= money > 0.0;
        }
    }
    let is_known = |&option: &usize| !appraisal.parts(option).total().is_nan();
    if appraisal.options.points.len() == 1
        || !(is_spent.contains(&true) || listed.iter().any(is_known))
    {
        return Vec::new();
    }

    let rows = listed.iter().map(|&option| row(appraisal, option, &is_spent));
    vec![
        TextBlock::Heading("Costs".into()),
        TextBlock::Table(rows.collect()),
        TextBlock::Text(legend(appraisal, listed)),
    ]
}

fn row(appraisal: &Appraisal, option: usize, is_spent: &[bool]) -> TextRow {
    let baseline = appraisal.baseline(option);
    let mut name = format!("{}. {}", option + 1, appraisal.options.label(option));
    name.extend(baseline.map(|baseline| format!("\nagainst {}", baseline + 1)));

    let parts = appraisal.parts(option);
    let scale = appraisal.scale(option);
    let total = |money: f64| known(money).map(|money| rounded(money * scale));
    let change = baseline.and_then(|baseline| {
        let change = appraisal.change(option, baseline, Metric::Cost.into());
        change.times(scale).in_cell(Measure::Total(Outcome::Cost))
    });
    let cost = total(parts.total()).map(|cost| match change {
        Some(change) => format!("{cost}\n{change}"),
        None => cost,
    });

    let mut row = vec![cell("option", name), cell("cost", cost)];
    for ((heading, money), &is_spent) in named_parts(parts).into_iter().zip(is_spent) {
        row.push(cell(heading, total(money).filter(|_| is_spent)));
    }
    let increment = baseline.map(|baseline| appraisal.increment(option, baseline));
    row.push(cell("each infection averted", increment.and_then(increment_cell)));
    row.push(cell("beaten by", appraisal.beaten_by(option).map(|other| (other + 1).to_string())));
    row
}

fn increment_cell(increment: Increment) -> Option<String> {
    let each = || increment.ratio.map(ratio_in_words);
    Some(match increment.finding {
        Finding::Averts => each()?,
        Finding::AvertsAndSaves => "averts some, and saves money".into(),
        Finding::Adds => format!("adds some\nsaves {} for each", each()?),
        Finding::AddsAndCosts => "adds some, and costs more".into(),
        Finding::AvertsNone => "averts none".into(),
        Finding::Unbounded => "unbounded\naverts none beyond chance".into(),
        Finding::NoInterval => "no interval".into(),
        Finding::Unknown => return None,
    })
}

fn legend(appraisal: &Appraisal, listed: &[usize]) -> String {
    let options = appraisal.options;
    let points = || listed.iter().map(|&option| &options.points[option]);
    let basis = if listed.iter().all(|&option| appraisal.is_exact(option)) {
        "Exact totals"
    } else {
        "Totals"
    };
    let mut legend = format!("{basis} for everyone, {}.", options.period());

    if !options.are_ranked_by_cost() {
        legend += " Options are ranked by cost only if all have a [costs] table.";
    }
    let is_unlike = |&option: &usize| {
        let point = &options.points[option];
        let baseline =
            options.baseline(option).map(|stated| options.grid.under_conditions_of(stated, option));
        baseline.is_some_and(|baseline| !point.has_same_accounts(&options.points[baseline]))
    };
    if listed.iter().any(is_unlike) {
        legend += " Options with other [costs], numbers of people or horizons are not compared.";
    }
    if listed.iter().any(|&option| appraisal.beaten_by(option).is_some()) {
        legend += " An option is beaten by one that surely has both a lower cost and fewer \
                   infections.";
    }
    if points().any(|point| point.scoring.prices.outcomes.infection > 0.0) {
        legend += " Wherever cost is set against infections, their own price is left out of it, so \
                   that they do not count twice.";
    }
    legend
}
