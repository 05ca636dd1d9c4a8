//! Which option is better and by how much, in a few sentences.

use super::change::Change;
use super::measure::Measure;
use super::{Options, caveats, comparison, experiment};
use crate::model::Metric;
use crate::output::wording::and;
use crate::study::Outcome;
use crate::text::rounded;

pub(crate) struct Answer {
    /// The most important first. Never empty.
    findings: Vec<String>,
    /// What no one should take the findings without.
    caveats: Vec<String>,
}

impl Answer {
    pub(super) fn new(options: &Options) -> Self {
        if options.distinct().nth(1).is_none() {
            let findings = vec![expectation(options)];
            return Self { findings, caveats: caveats::all(options, None) };
        }
        let best = options.best();
        let mut findings = experiment::findings(options);
        if let Some(best) = best {
            let is_judged = |other| !matches!(options.gap(best, other), Change::NoInterval(_));
            if let Some(other) = options.distinct().find(|&o| o != best && !is_judged(o)) {
                let reason = comparison::lack_of_interval(options, best, other);
                findings.push(format!("The options cannot be ranked, since {reason}."));
                return Self { findings, caveats: caveats::all(options, None) };
            }
            findings.push(ranking(options, best));
        }
        let has_baseline = |&option: &usize| options.baseline(option).is_some();
        let last = || options.distinct().filter(has_baseline).last();
        let focus = best.or_else(last).or_else(|| options.distinct().last()).unwrap_or(0);
        for rival in rivals(options, focus) {
            findings.push(comparison::sentence(options, focus, rival));
        }
        Self { findings, caveats: caveats::all(options, best) }
    }

    /// Every sentence, a line each.
    pub fn full(&self) -> String {
        [&self.findings[..], &self.caveats[..]].concat().join("\n")
    }

    /// One line or two. The caveats take the place of the second finding.
    pub fn brief(&self) -> Vec<String> {
        if self.caveats.is_empty() {
            self.findings.iter().take(2).cloned().collect()
        } else {
            vec![self.findings[0].clone(), self.caveats.join(" ")]
        }
    }
}

/// The values of a lone option.
fn expectation(options: &Options) -> String {
    let point = &options.points[0];
    let mut measures = vec![Measure::Total(Outcome::Infections)];
    if options.wording.is_papers() {
        let errors = [Metric::Delta, Metric::Missed, Metric::Stale, Metric::DeltaE, Metric::DeltaS];
        measures = errors.map(Measure::Metric).into();
        measures.sort_by_key(|measure| measure.metric() != point.objective());
    } else {
        measures
            .extend([Outcome::MissedTime, Outcome::StaleTime, Outcome::Tests].map(Measure::Total));
    }
    let told = |&measure: &Measure| {
        let value = measure.number()(options.value(0, measure)?);
        Some(match measure {
            Measure::Total(_) => format!("{value} {}", measure.name()),
            Measure::Metric(_) => format!("{} = {value}", measure.name()),
        })
    };
    let values: Vec<_> = measures.iter().filter_map(told).collect();
    let mut sentences = Vec::new();
    if options.wording.is_papers() {
        sentences.extend((!values.is_empty()).then(|| format!("{}.", and(&values))));
    } else if !values.is_empty() {
        sentences.push(format!("Expect {} {}.", and(&values), point.period(options.wording)));
    }
    if point.replications == 0 && options.error(0).is_none() {
        sentences.push("No formula gives the error; `epilag run` simulates it.".into());
    }
    if point.replications == 1 && point.estimate(point.objective()).theory.is_none() {
        sentences.push("That is from one replication, so it has no interval.".into());
    }
    let [low, .., high] = point.infections;
    if point.outbreak.is_some() && low < high {
        let range = format!("{} to {}", rounded(low), rounded(high));
        sentences.push(format!("Nine outbreaks in ten have {range} infections."));
    }
    sentences.join(" ")
}

/// "The lowest error is with “adaptive”, though “optimal” is within chance of it."
fn ranking(options: &Options, best: usize) -> String {
    let overspends = |option: usize| options.points[option].overspending.is_some();
    let others = options.distinct().filter(|&o| o != best && overspends(o) == overspends(best));
    let close = options.best_of(others.filter(|&o| options.gap(best, o).sure_value().is_none()));
    let doubt = close.map_or(String::new(), |close| match options.gap(best, close) {
        Change::Negligible => format!(", and {} is as good", options.name(close)),
        _ => format!(", though {} is within chance of it", options.name(close)),
    });
    // What a programme cannot pick is a condition, and no part of the advice.
    let given = options.label(best, |axis| !options.is_choice(axis));
    let picked = options.label(best, |axis| options.is_choice(axis));
    let is_conditional = !given.is_empty() && !picked.is_empty();
    let name = if is_conditional { format!("“{picked}”") } else { options.name(best) };
    let is_narrowed = !overspends(best) && options.distinct().any(overspends);
    let opening = match (is_conditional, is_narrowed) {
        (true, true) => format!("At {given} and within the budget, the"),
        (true, false) => format!("At {given}, the"),
        (false, true) => "Within the budget, the".into(),
        (false, false) => "The".into(),
    };
    let excess = if overspends(best) { ", which is over its budget" } else { "" };
    format!("{opening} lowest error is with {name}{excess}{doubt}.")
}

/// The one or two options that a reader would want to see `focus` compared with.
fn rivals(options: &Options, focus: usize) -> Vec<usize> {
    let others = options.distinct().filter(|&option| option != focus);
    let unlike = others.clone().filter(|&option| options.gap(focus, option) != Change::Negligible);
    let followers = unlike.clone().filter(|&option| options.baseline(option) == Some(focus));
    let first = options.baseline(focus).or_else(|| options.best_of(followers));
    let Some(first) = first.or_else(|| others.clone().next()) else { return Vec::new() };
    let covered = options.axes_between(focus, first);

    // The first rival covers some axes, and the best alternative on one more may matter as much.
    let is_alternative = |&option: &usize| match options.axes_between(focus, option)[..] {
        [axis] => covered != [axis] && options.is_choice(axis),
        _ => false,
    };
    // Among named options or budgets, the runner-up matters as well.
    let runner_up = || match covered[..] {
        [axis] if options.points[focus].is_named(axis) || options.is_tests(axis) => {
            let in_line = unlike.filter(|&option| options.axes_between(focus, option) == [axis]);
            options.best_of(in_line).filter(|&second| second != first)
        }
        _ => None,
    };
    let second = options.best_of(others.filter(is_alternative)).or_else(runner_up);
    [first].into_iter().chain(second).collect()
}
