//! What an experiment shows, in the paper's symbols and from exact values alone.
//!
//! The question is read from the scenario's shape: what it sweeps, and what its figures draw.

use super::grid::Axis;
use super::options::Options;
use super::point_summary::PlanTotals;
use super::trend;
use crate::model::{Metric, Objective};
use crate::output::wording::{capital, join_with_and, symbol};
use crate::scenario::Key;
use crate::text::{medium, percent};

/// The most policies whose errors one sentence lists.
const MAX_POLICIES: usize = 6;

/// Empty unless the scenario has no unit of time, and exact values that answer its question.
/// With `[costs]` the question is one of money.
pub(super) fn findings(options: &Options) -> Vec<String> {
    if !options.wording.uses_symbols() || options.are_ranked_by_cost() {
        return Vec::new();
    }
    let grid = &options.grid;
    let is_objective = |&axis: &Axis| grid.key(axis).is_some_and(|key| key.key == Key::Objective);
    let only_policy_varies = grid.policy_axis().is_some() && grid.varying_axes().count() == 1;

    let findings = if let Some(axis) = grid.varying_axes().find(is_objective) {
        two_objectives(options, axis)
    } else if only_policy_varies {
        policies_alone(options)
    } else {
        trend_and_optimality(options)
    };
    findings.unwrap_or_default()
}

fn exact(options: &Options, option: usize, metric: Metric) -> Option<f64> {
    options.points[option].estimate(metric).theory
}

/// Whom the best policy tests, and every policy's error.
fn policies_alone(options: &Options) -> Option<Vec<String>> {
    let best = options.best()?;
    let point = &options.points[best];
    if options.points.len() > MAX_POLICIES || point.is_over_budget() {
        return None;
    }
    let whom = who_is_tested(point.plan.as_ref()?, point.people);
    let error_of = |option| exact(options, option, point.objective()).map(medium);

    let mut other_errors = Vec::new();
    for other in options.others(best) {
        other_errors.push(format!("{} with {}", error_of(other)?, options.quoted_label(other)));
    }
    let name = options.quoted_label(best);
    let symbol = symbol(point.objective());
    Some(vec![
        format!("{name} tests {whom}, and has {symbol} = {}.", error_of(best)?),
        format!("{symbol} is {}.", join_with_and(&other_errors)),
    ])
}

fn who_is_tested(plan: &PlanTotals, population: usize) -> String {
    if plan.people_tested == 0 {
        "no one".into()
    } else if plan.people_tested == population {
        "everyone".into()
    } else if let Some(names) = &plan.untested {
        format!("everyone but {}", named_people(names))
    } else {
        format!("{} of {population} people", plan.people_tested)
    }
}

/// How the plan for the first objective on `axis` differs from the plan for the second: at the
/// first value of the other axes, and at their last.
fn two_objectives(options: &Options, axis: Axis) -> Option<Vec<String>> {
    let near_end = 0;
    let far_end = options.grid.moved(options.points.len() - 1, axis, 0);

    let first_aim = aim(options, near_end);
    let second_aim = aim(options, options.grid.moved(near_end, axis, 1));
    let planning = format!("planning for {first_aim} in place of {second_aim}");

    let near = Contrast::new(options, near_end, axis)?;
    if far_end == near_end {
        return Some(vec![
            format!("{} {}.", capital(&planning), near.whom),
            format!("That {}.", near.errors),
        ]);
    }

    let far = Contrast::new(options, far_end, axis)?;
    let near_setting = options.label_without(near_end, axis);
    let far_setting = options.label_without(far_end, axis);
    Some(vec![
        format!("With “{near_setting}”, {planning} {}.", near.whom),
        format!("With “{far_setting}”, it {}, and {}.", far.whom, far.errors),
    ])
}

/// The name of what an option's plan minimises.
fn aim(options: &Options, option: usize) -> &'static str {
    match options.points[option].goal.objective {
        Objective::DeltaS => "the age Δ^s",
        objective => symbol(objective.metric()),
    }
}

/// What planning for the first objective on an axis does, in place of the second.
struct Contrast {
    /// "also tests person 3".
    whom: String,
    /// "lowers Δ^s from 0.30 to 0.29 while it raises Δ^e from 0.27 to 0.28".
    errors: String,
}

impl Contrast {
    /// `ours` is an option with the first objective.
    fn new(options: &Options, ours: usize, axis: Axis) -> Option<Self> {
        let theirs = &options.points[options.grid.moved(ours, axis, 1)];
        let ours = &options.points[ours];
        let effect_on = |metric: Metric| {
            let before = theirs.estimate(metric).theory?;
            let after = ours.estimate(metric).theory?;
            Some(effect(metric, before, after))
        };
        let on_our_aim = effect_on(ours.objective())?;
        let on_their_aim = effect_on(theirs.objective())?;
        Some(Self {
            whom: who_differs(ours.plan.as_ref()?, theirs.plan.as_ref()?),
            errors: format!("{on_our_aim} while it {on_their_aim}"),
        })
    }
}

/// "lowers Δ^s from 0.30 to 0.29".
fn effect(metric: Metric, before: f64, after: f64) -> String {
    let symbol = symbol(metric);
    let from = medium(before);
    let to = medium(after);
    if from == to {
        return format!("leaves {symbol} at {to}");
    }
    let verb = if after < before { "lowers" } else { "raises" };
    format!("{verb} {symbol} from {from} to {to}")
}

fn who_differs(ours: &PlanTotals, theirs: &PlanTotals) -> String {
    let (Some(our_untested), Some(their_untested)) = (&ours.untested, &theirs.untested) else {
        return format!("tests {} people against {}", ours.people_tested, theirs.people_tested);
    };
    let added = set_difference(their_untested, our_untested);
    let dropped = set_difference(our_untested, their_untested);
    match (added.as_slice(), dropped.as_slice()) {
        ([], []) => "tests the same people".into(),
        (_, []) => format!("also tests {}", named_people(&added)),
        ([], _) => format!("leaves out {}", named_people(&dropped)),
        _ => format!("tests {} and not {}", named_people(&added), named_people(&dropped)),
    }
}

fn set_difference(names: &[String], excluded: &[String]) -> Vec<String> {
    names.iter().filter(|name| !excluded.contains(name)).cloned().collect()
}

/// "person 3", "people 1, 2 and 3".
fn named_people(names: &[String]) -> String {
    let noun = if names.len() == 1 { "person" } else { "people" };
    format!("{noun} {}", join_with_and(names))
}

fn trend_and_optimality(options: &Options) -> Option<Vec<String>> {
    let mut findings = trend::findings(options)?;
    findings.extend(distance_from_optimal(options));
    Some(findings)
}

/// How far the first swept policy is from `optimal`, at its worst.
fn distance_from_optimal(options: &Options) -> Option<String> {
    let grid = &options.grid;
    let axis = grid.policy_axis()?;
    let policy_at = |position: usize| options.setting(grid.moved(0, axis, position), axis);
    let optimal_position =
        (1..grid.length(axis)).find(|&position| policy_at(position) == "optimal")?;

    let mut worst_excess: f64 = 0.0;
    for option in options.distinct().filter(|&option| grid.position(option, axis) == 0) {
        let objective = options.points[option].objective();
        let optimum = exact(options, grid.moved(option, axis, optimal_position), objective)?;
        let error = exact(options, option, objective)?;
        if error > optimum {
            worst_excess = worst_excess.max(error / optimum - 1.0);
        }
    }
    if !worst_excess.is_finite() {
        return None;
    }
    let policy = policy_at(0);
    let excess = percent(worst_excess);
    Some(format!("The error of “{policy}” is at most {excess} above that of “optimal”."))
}
