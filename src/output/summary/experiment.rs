//! What an experiment shows, in the paper's symbols and from exact values alone.
//!
//! The question is read from the scenario's shape: what it sweeps, and what its figures draw.

use super::scored::PlanTotals;
use super::{Options, trend};
use crate::model::{Metric, Objective};
use crate::output::wording::{and, capital, symbol};
use crate::scenario::Key;
use crate::text::{medium, percent};

/// The most policies whose errors one sentence lists.
const MOST_POLICIES: usize = 6;

/// Empty unless the scenario has no unit of time, and exact values that answer its question.
pub(super) fn findings(options: &Options) -> Vec<String> {
    if !options.wording.is_papers() {
        return Vec::new();
    }
    let axes = options.varying_axes();
    let is_objective = |axis| options.key(axis).is_some_and(|swept| swept.key == Key::Objective);
    let of_objectives = axes.iter().find(|&&axis| is_objective(axis));
    let findings = match (of_objectives, options.policy_axis()) {
        (Some(&axis), _) => two_objectives(options, axis),
        (None, Some(policies)) if axes == [policies] => policies_alone(options),
        _ => trend::findings(options).map(|mut findings| {
            findings.extend(distance_from_optimal(options));
            findings
        }),
    };
    findings.unwrap_or_default()
}

fn exact(options: &Options, option: usize, metric: Metric) -> Option<f64> {
    options.points[option].estimate(metric).theory
}

/// Whom the best policy tests, and every policy's error.
fn policies_alone(options: &Options) -> Option<Vec<String>> {
    let best = options.best().filter(|_| options.points.len() <= MOST_POLICIES)?;
    let point = &options.points[best];
    let plan = point.plan.as_ref().filter(|_| point.overspending.is_none())?;
    let objective = point.objective();
    let whom = match &plan.untested {
        _ if plan.people_tested == 0 => "no one".into(),
        _ if plan.people_tested == point.people => "everyone".into(),
        Some(names) => format!("everyone but {}", people(names)),
        None => format!("{} of {} people", plan.people_tested, point.people),
    };
    let error = |option| Some(medium(exact(options, option, objective)?));
    let others = options.distinct().filter(|&option| option != best);
    let others =
        others.map(|other| Some(format!("{} with {}", error(other)?, options.name(other))));
    let others: Vec<_> = others.collect::<Option<_>>()?;
    let symbol = symbol(objective);
    Some(vec![
        format!("{} tests {whom}, and has {symbol} = {}.", options.name(best), error(best)?),
        format!("{symbol} is {}.", and(&others)),
    ])
}

/// How the plan for the first objective differs from the plan for the second: at the first value of
/// the other axes, and at their last.
fn two_objectives(options: &Options, axis: usize) -> Option<Vec<String>> {
    let near = Contrast::new(options, 0, axis)?;
    let aim = |option: usize| match options.points[option].goal.objective {
        Objective::DeltaS => "the age Δ^s",
        objective => symbol(objective.metric()),
    };
    let planning =
        format!("planning for {} in place of {}", aim(0), aim(options.moved(0, axis, 1)));
    let last = options.moved(options.points.len() - 1, axis, 0);
    if last == 0 {
        let Contrast { whom, errors } = near;
        return Some(vec![format!("{} {whom}.", capital(&planning)), format!("That {errors}.")]);
    }
    let far = Contrast::new(options, last, axis)?;
    let shared = |option: usize| options.label(option, |other| other != axis);
    Some(vec![
        format!("With “{}”, {planning} {}.", shared(0), near.whom),
        format!("With “{}”, it {}, and {}.", shared(last), far.whom, far.errors),
    ])
}

/// What planning for one objective does, in place of the next on its axis.
struct Contrast {
    /// "also tests person 3".
    whom: String,
    /// "lowers Δ^s from 0.30 to 0.29 while it raises Δ^e from 0.27 to 0.28".
    errors: String,
}

impl Contrast {
    fn new(options: &Options, ours: usize, axis: usize) -> Option<Self> {
        let theirs = options.moved(ours, axis, 1);
        let plan = |option: usize| options.points[option].plan.as_ref();
        let effect = |metric: Metric| {
            let from = exact(options, theirs, metric)?;
            let to = exact(options, ours, metric)?;
            let symbol = symbol(metric);
            Some(match (medium(from), medium(to)) {
                (before, after) if before == after => format!("leaves {symbol} at {after}"),
                (before, after) if to < from => format!("lowers {symbol} from {before} to {after}"),
                (before, after) => format!("raises {symbol} from {before} to {after}"),
            })
        };
        let on_ours = effect(options.points[ours].objective())?;
        let on_theirs = effect(options.points[theirs].objective())?;
        Some(Self {
            whom: who_differs(plan(ours)?, plan(theirs)?),
            errors: format!("{on_ours} while it {on_theirs}"),
        })
    }
}

fn who_differs(ours: &PlanTotals, theirs: &PlanTotals) -> String {
    let (Some(our_untested), Some(their_untested)) = (&ours.untested, &theirs.untested) else {
        return format!("tests {} people against {}", ours.people_tested, theirs.people_tested);
    };
    let only_in = |names: &[String], others: &[String]| -> Vec<String> {
        names.iter().filter(|name| !others.contains(name)).cloned().collect()
    };
    let added = only_in(their_untested, our_untested);
    let dropped = only_in(our_untested, their_untested);
    match (added.is_empty(), dropped.is_empty()) {
        (true, true) => "tests the same people".into(),
        (false, true) => format!("also tests {}", people(&added)),
        (true, false) => format!("leaves out {}", people(&dropped)),
        (false, false) => format!("tests {} and not {}", people(&added), people(&dropped)),
    }
}

/// "person 3", "people 1, 2 and 3".
fn people(names: &[String]) -> String {
    format!("{} {}", if names.len() == 1 { "person" } else { "people" }, and(names))
}

/// How far the first swept policy is from `optimal`, at its worst.
fn distance_from_optimal(options: &Options) -> Option<String> {
    let axis = options.policy_axis()?;
    let mut places = 1..options.scenario.axes()[axis];
    let optimal =
        places.find(|&place| options.setting(options.moved(0, axis, place), axis) == "optimal")?;
    let mut worst: f64 = 0.0;
    for option in options.distinct().filter(|&option| options.scenario.places(option)[axis] == 0) {
        let objective = options.points[option].objective();
        let least = exact(options, options.moved(option, axis, optimal), objective)?;
        let error = exact(options, option, objective)?;
        worst = worst.max(if error > least { error / least - 1.0 } else { 0.0 });
    }
    worst.is_finite().then(|| {
        let policy = options.setting(0, axis);
        format!("The error of “{policy}” is at most {} above that of “optimal”.", percent(worst))
    })
}
