//! What a reader must know before acting on an answer.

use super::change::{Change, Changes};
use super::grid::Axis;
use super::measure::Measure;
use super::options::Options;
use crate::model::Metric;
use crate::output::wording::join_with_and;
use crate::study::{Outcome, Overspending};
use crate::text::{counted, grouped, show};
use indexmap::IndexSet;

/// `best` is the option that the answer names, if it names one.
pub(super) fn all(options: &Options, changes: Changes, best: Option<usize>) -> Vec<String> {
    let mut caveats = Vec::new();
    caveats.extend(custom_policy(options));
    caveats.extend(overspending(options));
    caveats.extend(isolation_without_tests(options));
    if let Some(best) = best {
        if options.are_ranked_by_cost() {
            caveats.extend(unlike_accounts(options, best));
            caveats.extend(free_infections(options, best));
        }
        caveats.extend(more_infections(options, changes, best));
    }
    caveats
}

/// For an answer with no draws. `None` if nothing is fitted.
pub(super) fn fitted_as_known(options: &Options) -> Option<String> {
    let fitted = options.points.iter().flat_map(|point| &point.fitted);
    let keys: IndexSet<_> = fitted.map(|quantity| quantity.name().to_owned()).collect();
    let them = if keys.len() == 1 { "it" } else { "them" };
    (!keys.is_empty()).then(|| {
        format!(
            "This takes the fitted {} as known, so it is surer than the records allow. To see the \
             doubt in {them}, set simulation.draws = 200, and for a quick look \
             simulation.draw_replications = 2.",
            join_with_and(&Vec::from_iter(keys))
        )
    })
}

/// The names of swept policies and of cases would otherwise get the credit.
fn custom_policy(options: &Options) -> Option<String> {
    let name = options.first().custom_policy.as_ref()?;
    let could_mislead = options.grid.varies(Axis::Cases) || options.grid.policy_axis().is_some();
    could_mislead.then(|| {
        format!("Every option follows your policy “{name}”, and none the scenario's policy.kind.")
    })
}

fn overspending(options: &Options) -> Option<String> {
    let over_budget: Vec<_> =
        options.distinct().filter(|&option| options.points[option].is_over_budget()).collect();
    let first = *over_budget.first()?;
    let shown = options.best_of(over_budget.iter().copied()).unwrap_or(first);

    let point = &options.points[shown];
    let Overspending { spent, budget } = point.overspending?;
    let spending = options.wording.spending(spent, budget, point.goal.budget_counts);
    let subject = subject(options, shown);
    let others = same_for_others(over_budget.len() - 1);
    Some(format!("{subject} is over its budget: it spends {spending}{others}."))
}

/// `none` sounds like doing nothing, but gives each person the label with the lower error.
fn isolation_without_tests(options: &Options) -> Option<String> {
    let is_surprising = |&option: &usize| {
        let point = &options.points[option];
        // In the paper, some of the untested are always labelled infected.
        let fewest = if options.wording.uses_symbols() { point.people } else { 1 };
        point.isolated_unasked >= fewest
    };
    let mut isolating = options.distinct().filter(is_surprising);
    let shown = isolating.next()?;
    let others = same_for_others(isolating.count());

    let point = &options.points[shown];
    let whom = if point.isolated_unasked == point.people {
        "everyone".into()
    } else {
        let isolated = grouped(point.isolated_unasked as u128);
        format!("{isolated} of {} people", grouped(point.people as u128))
    };
    let at_theta = if point.objective() == Metric::Delta {
        format!(" at θ = {}", show(point.goal.theta))
    } else {
        String::new()
    };
    let proviso = if point.is_told_truth { "" } else { " at the stated rates" };
    let subject = subject(options, shown);
    Some(format!(
        "{subject} isolates {whom} for good without a test, since{at_theta} that label has the \
         lower error in the long run{proviso}{others}. To do nothing, set policy.fixed_label = \
         \"healthy\"."
    ))
}

/// Cases count as choices, but may differ in what no programme can choose.
fn unlike_accounts(options: &Options, best: usize) -> Option<String> {
    let is_unlike = |&other: &usize| {
        options.grid.under_conditions_of(other, best) == other
            && !options.points[other].has_same_accounts(&options.points[best])
    };
    let other = options.others(best).find(is_unlike)?;
    Some(format!(
        "{} has other [costs], another number of people or another horizon than {}, so their \
         costs are not like for like.",
        options.quoted_label(other),
        options.quoted_label(best)
    ))
}

fn free_infections(options: &Options, best: usize) -> Option<String> {
    let prices = options.points[best].scoring.prices.outcomes;
    (prices.infection == 0.0 && prices.missed == 0.0).then(|| {
        "An infection costs nothing here, which favours doing little; set costs.infection or \
         costs.missed."
            .into()
    })
}

/// An option that surely has fewer infections than the best one.
struct FewerInfections {
    option: usize,
    /// The best option's infections less this one's.
    excess: Change,
    excess_value: f64,
}

/// The error weighs wrong labels, and the cost much else, so either can disagree with infections.
fn more_infections(options: &Options, changes: Changes, best: usize) -> Option<String> {
    let infections = Measure::Total(Outcome::Infections);
    let could_be_chosen = |&option: &usize| {
        let differing = options.grid.axes_between(best, option);
        options.points[option].has_spread
            && differing.into_iter().all(|axis| options.grid.is_choice(axis))
    };
    let if_fewer = |option: usize| {
        let excess = changes(best, option, infections)?;
        Some(FewerInfections { option, excess, excess_value: excess.sure_rise()? })
    };
    let fewer = options.distinct().filter(could_be_chosen).filter_map(if_fewer);
    let fewest = fewer.max_by(|a, b| a.excess_value.total_cmp(&b.excess_value))?;

    Some(format!(
        "The lowest {} is not the fewest infections: {} has {} more infections {} than {}.",
        options.criterion_name(),
        options.quoted_label(best),
        fewest.excess.amount(infections),
        options.points[best].period(options.wording),
        options.quoted_label(fewest.option)
    ))
}

fn subject(options: &Options, option: usize) -> String {
    if options.points.len() > 1 { options.quoted_label(option) } else { "This plan".into() }
}

/// A clause for a caveat that names one option, and holds for `others` more.
fn same_for_others(others: usize) -> String {
    if others == 0 {
        return String::new();
    }
    format!("; the same goes for {}", counted(others, "other option", "other options"))
}
