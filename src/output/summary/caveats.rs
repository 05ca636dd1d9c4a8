//! What a reader must know before acting on an answer.

use super::Options;
use super::measure::Measure;
use crate::model::Metric;
use crate::study::{Outcome, Overspending};
use crate::text::{counted, grouped, show};

/// `best` is the option that the answer names, if it names one.
pub(super) fn all(options: &Options, best: Option<usize>) -> Vec<String> {
    let more_infections = best.and_then(|best| more_infections(options, best));
    let caveats = [own_policy(options), overspending(options), isolation(options), more_infections];
    caveats.into_iter().flatten().collect()
}

/// The names of swept policies and of cases would otherwise get the credit.
fn own_policy(options: &Options) -> Option<String> {
    let name = options.points[0].own_policy.as_ref()?;
    let has_cases = options.varying_axes().contains(&0);
    (has_cases || options.policy_axis().is_some()).then(|| {
        format!("Every option follows your policy “{name}”, and none the scenario's policy.kind.")
    })
}

fn overspending(options: &Options) -> Option<String> {
    let over = options.distinct().filter(|&option| options.points[option].overspending.is_some());
    let shown = options.best_of(over.clone()).or_else(|| over.clone().next())?;
    let point = &options.points[shown];
    let Overspending { spent, budget } = point.overspending?;
    let spending = options.wording.spending(spent, budget, point.goal.budget_counts);
    let subject = subject(options, shown);
    Some(format!("{subject} is over its budget: it spends {spending}{}.", likewise(over.count())))
}

/// `none` sounds like doing nothing, but gives each person the label with the lower error.
fn isolation(options: &Options) -> Option<String> {
    let isolates = |&option: &usize| {
        let point = &options.points[option];
        // In the paper, some of the untested are always labelled infected.
        let least = if options.wording.is_papers() { point.people } else { 1 };
        point.isolated_unasked >= least
    };
    let isolating = options.distinct().filter(isolates);
    let shown = isolating.clone().next()?;
    let point = &options.points[shown];
    let whom = if point.isolated_unasked == point.people {
        "everyone".into()
    } else {
        format!(
            "{} of {} people",
            grouped(point.isolated_unasked as u128),
            grouped(point.people as u128)
        )
    };
    let at = if point.objective() == Metric::Delta {
        format!(" at θ = {}", show(point.goal.theta))
    } else {
        String::new()
    };
    Some(format!(
        "{} isolates {whom} for good without a test, since{at} that label has the lower error in the long run{}. \
         To do nothing, set policy.fixed_label = \"healthy\".",
        subject(options, shown),
        likewise(isolating.count())
    ))
}

/// The error weighs wrong labels, and not infections, so the two can disagree.
fn more_infections(options: &Options, best: usize) -> Option<String> {
    let measure = Measure::Total(Outcome::Infections);
    let is_alternative = |&option: &usize| {
        let axes = options.axes_between(best, option);
        options.points[option].has_spread && axes.into_iter().all(|axis| options.is_choice(axis))
    };
    let excess = |option: usize| {
        let change = options.change(best, option, measure)?;
        Some((option, change, change.sure_value().filter(|&value| value > 0.0)?))
    };
    let fewer = options.distinct().filter(is_alternative).filter_map(excess);
    let (fewest, change, _) = fewer.max_by(|(.., a), (.., b)| a.total_cmp(b))?;
    Some(format!(
        "The lowest error is not the fewest infections: {} has {} more infections {} than {}.",
        options.name(best),
        change.amount(measure.number()),
        options.points[best].period(options.wording),
        options.name(fewest)
    ))
}

fn subject(options: &Options, option: usize) -> String {
    if options.points.len() > 1 { options.name(option) } else { "This plan".into() }
}

/// For something that is told of one option, and true of `count`.
fn likewise(count: usize) -> String {
    match count - 1 {
        0 => String::new(),
        others => {
            format!("; the same goes for {}", counted(others, "other option", "other options"))
        }
    }
}
