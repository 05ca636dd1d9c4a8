//! Which option is better and by how much, in a few sentences.

use super::appraisal::Appraisal;
use super::change::Change;
use super::comparators::{comparators, focus_without_ranking};
use super::expectation::expectation;
use super::options::{DEFAULT_HORIZONS_DIFFER, Options};
use super::{caveats, comparison, cost_sentences, experiment, hospital, outbreak};
use crate::output::wording::capital;

pub(super) struct Answer {
    /// The most important first. Never empty.
    pub findings: Vec<String>,
    /// What a reader must know before acting on the findings.
    caveats: Vec<String>,
    /// That the answer takes fitted values as known, if it does.
    fitted: Option<String>,
}

impl Answer {
    pub fn new(options: &Options) -> Self {
        let changes = |ours, theirs, measure| options.change(ours, theirs, measure);
        let with_caveats = |findings, best| Self {
            findings,
            caveats: caveats::all(options, &changes, best),
            fitted: caveats::fitted_as_known(options),
        };

        let appraisal = Appraisal::new(options);
        if !options.has_several() {
            let mut findings = vec![expectation(options)];
            findings.extend(appraisal.map(|appraisal| cost_sentences::of_only_option(&appraisal)));
            return with_caveats(findings, None);
        }

        let mut findings = experiment::findings(options);
        let best = options.best();
        if let Some(best) = best {
            if let Some(reason) = why_ranking_is_unsure(options, best) {
                findings.push(format!("The options cannot be ranked, since {reason}."));
                return with_caveats(findings, None);
            }
            findings.push(ranking(options, best));
        }

        let focus = best.unwrap_or_else(|| focus_without_ranking(options));
        let comparators = comparators(options, focus);
        // What the options are ranked by comes first.
        let in_money =
            |appraisal| cost_sentences::all(&appraisal, focus, comparators.first().copied());
        let mut in_money = appraisal.map(in_money).unwrap_or_default();
        if options.are_ranked_by_cost() {
            findings.append(&mut in_money);
        }
        for &comparator in &comparators {
            findings.push(comparison::sentence(options, &changes, focus, comparator));
        }
        findings.append(&mut in_money);
        if let Some(description) = outbreak::description(options, focus) {
            let against = |&comparator| outbreak::comparison(options, focus, comparator);
            let mut sentences = vec![description];
            sentences.extend(comparators.first().and_then(against));
            findings.push(sentences.join(" "));
        }
        findings.extend(hospital::description(options, focus));
        with_caveats(findings, best)
    }

    /// Every sentence, a line each.
    pub fn full(&self) -> String {
        let lines = self.findings.iter().chain(&self.caveats).chain(&self.fitted);
        Vec::from_iter(lines.map(String::as_str)).join("\n")
    }

    /// One line or two, and any on fitted values. The caveats take the place of the second finding.
    pub fn brief(&self) -> Vec<String> {
        let mut lines: Vec<_> = self.findings.iter().take(2).cloned().collect();
        if !self.caveats.is_empty() {
            lines.truncate(1);
            lines.push(self.caveats.join(" "));
        }
        lines.extend(self.fitted.clone());
        lines
    }
}

/// `Some` if the lead of `best` over another option was simulated with no interval.
fn why_ranking_is_unsure(options: &Options, best: usize) -> Option<&'static str> {
    if options.default_horizons_differ() {
        return Some(DEFAULT_HORIZONS_DIFFER);
    }

    let other =
        options.others(best).find(|&other| options.ranking_change(best, other).lacks_interval())?;
    Some(comparison::why_no_interval(options, best, other))
}

/// "The lowest error is with “adaptive”, though “optimal” is within chance of it."
fn ranking(options: &Options, best: usize) -> String {
    let chosen = options.chosen(best);
    let name = if chosen.is_empty() { options.label(best) } else { chosen };
    let opening = match options.conditions_of_choice(best) {
        Some(conditions) => format!("{}, the", capital(&conditions)),
        None => "The".into(),
    };

    let is_over_budget = options.points[best].is_over_budget();
    let excess = if is_over_budget { ", which is over its budget" } else { "" };
    let tie = near_tie(options, best).unwrap_or_default();
    let criterion = options.criterion_name();
    format!("{opening} lowest {criterion} is with “{name}”{excess}{tie}.")
}

/// A clause on the next best option, if it is not surely worse than `best`.
fn near_tie(options: &Options, best: usize) -> Option<String> {
    let is_close = |&other: &usize| {
        options.points[other].is_over_budget() == options.points[best].is_over_budget()
            && options.ranking_change(best, other).sure_value().is_none()
    };
    let close = options.best_of(options.others(best).filter(is_close))?;
    let name = options.quoted_label(close);
    Some(match options.ranking_change(best, close) {
        Change::Negligible => format!(", and {name} is as good"),
        _ => format!(", though {name} is within chance of it"),
    })
}
