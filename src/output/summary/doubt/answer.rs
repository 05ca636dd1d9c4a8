//! The sentences that an answer opens with when there are draws.

use super::decision::Decision;
use super::{influence, noise, ranking};
use crate::model::Metric;
use crate::output::summary::caveats;
use crate::output::summary::measure::Measure;
use crate::output::summary::options::DEFAULT_HORIZONS_DIFFER;
use crate::output::wording::join_with_and;
use crate::study::Outcome;
use crate::text::counted;

/// The most inputs that are named. The others are counted.
const MAX_INPUTS: usize = 4;

pub(in crate::output::summary) struct DrawnAnswer {
    /// The most important first. Never empty.
    findings: Vec<String>,
    influence: Option<String>,
    /// What the ranges are.
    legend: Option<String>,
    /// What a reader must know before acting on the findings.
    caveats: Vec<String>,
}

impl DrawnAnswer {
    pub fn new(decision: &Decision) -> Self {
        let draws = decision.draws;
        let changes = |ours, theirs, measure| draws.change(ours, theirs, measure);
        let best = decision.contest().map(|_| decision.focus);
        let expectation = expectation(decision);
        Self {
            legend: expectation.is_some().then(|| legend(decision)),
            findings: findings(decision, expectation),
            influence: influence::sentences(decision),
            caveats: caveats::all(draws.options, &changes, best),
        }
    }

    /// Every sentence, a line for each finding.
    pub fn full(self) -> String {
        let lines = self.findings.into_iter().chain(self.influence).chain(self.legend);
        Vec::from_iter(lines.chain(self.caveats)).join("\n")
    }

    /// The first finding, what to measure, and any caveats.
    pub fn brief(self) -> Vec<String> {
        let caveats = (!self.caveats.is_empty()).then(|| self.caveats.join(" "));
        self.findings.into_iter().take(1).chain(self.influence).chain(caveats).collect()
    }
}

fn findings(decision: &Decision, expectation: Option<String>) -> Vec<String> {
    let options = decision.draws.options;
    let effects = decision.comparator.map(|other| ranking::effects(decision, other));
    let Some(contest) = decision.contest() else {
        let opening = Vec::from_iter(expectation.into_iter().chain(why_no_choice(decision)));
        let is_known = lacks_value(decision).is_none();
        return [opening.join(" ")].into_iter().chain(effects.filter(|_| is_known)).collect();
    };

    let mut findings = vec![ranking::opening(decision)];
    // Where the options are ranked by their errors, the opening has the effects.
    findings.extend(effects.filter(|_| options.are_ranked_by_cost()));
    findings.extend(expectation);
    findings.extend(ranking::runner_up(decision));
    findings.extend(ranking::under_other_conditions(decision));
    findings.extend(ranking::scope(decision, contest));
    findings
}

/// Why the focus is not ranked against anything. `None` if it is the only option, and has a value.
fn why_no_choice(decision: &Decision) -> Option<String> {
    let options = decision.draws.options;
    if let Some(reason) = lacks_value(decision) {
        return Some(reason);
    }
    if !options.has_several() {
        return None;
    }
    Some(if options.default_horizons_differ() {
        format!("The options cannot be ranked, since {DEFAULT_HORIZONS_DIFFER}.")
    } else if !decision.is_ranked {
        "The options cannot be ranked, since their errors do not mean the same.".into()
    } else if decision.peers.len() > 1 {
        "Every option that could take its place is over its budget.".into()
    } else {
        "The other options are under other conditions, so there is no choice to rank.".into()
    })
}

/// `Some` if some option has no cost or error in some draw.
fn lacks_value(decision: &Decision) -> Option<String> {
    let options = decision.draws.options;
    let has_value =
        |option| decision.draws.range(option, options.criterion_measure(option)).is_some();
    if options.distinct().all(has_value) {
        return None;
    }
    let whose = if options.has_several() { "every option's" } else { "the" };
    let criterion = options.criterion_name();
    Some(if options.first().replications == 0 {
        format!("No formula gives {whose} {criterion} in every draw; `epilag run` simulates it.")
    } else {
        format!("Not every draw gives {whose} {criterion}; draws.csv shows which do.")
    })
}

/// "Expect 31 (20 to 45) infections, … a year." `None` if no range is known.
fn expectation(decision: &Decision) -> Option<String> {
    let Decision { draws, focus, .. } = *decision;
    let options = draws.options;
    let point = &options.points[focus];
    let period = point.period(options.wording);
    let amount = |measure| draws.amount(focus, measure);

    let mut clauses = Vec::new();
    if point.has_cost() {
        let cost = amount(Measure::Total(Outcome::Cost));
        clauses.extend(cost.map(|cost| format!("a cost of {cost} {period}")));
    }
    let outcomes: &[Outcome] = if !options.wording.uses_symbols() {
        &[Outcome::Infections, Outcome::MissedTime, Outcome::StaleTime]
    } else {
        let metrics = [point.objective(), Metric::Missed, Metric::Stale].map(Measure::Metric);
        let equation = |metric: Measure| Some(format!("{} = {}", metric.name(), amount(metric)?));
        let equations: Vec<_> = metrics.into_iter().filter_map(equation).collect();
        clauses.extend((!equations.is_empty()).then(|| join_with_and(&equations)));
        if point.has_spread { &[Outcome::Infections] } else { &[] }
    };
    let total = |total: Measure| Some(format!("{} {}", amount(total)?, total.name()));
    let totals: Vec<_> = outcomes.iter().copied().map(Measure::Total).filter_map(total).collect();
    clauses.extend((!totals.is_empty()).then(|| format!("{} {period}", join_with_and(&totals))));

    let opening = if options.has_several() {
        format!("With {}, expect", options.quoted_label(focus))
    } else {
        "Expect".into()
    };
    (!clauses.is_empty()).then(|| format!("{opening} {}.", clauses.join(", with ")))
}

/// "Each amount is a mean, and its brackets hold 95% of 200 draws of the contact rate."
fn legend(decision: &Decision) -> String {
    let keys = decision.draws.options.scenario.drawn_keys();
    let named = if keys.len() > MAX_INPUTS { MAX_INPUTS - 1 } else { keys.len() };
    let mut inputs: Vec<_> = keys[..named].iter().map(|key| format!("the {}", key.words)).collect();
    if named < keys.len() {
        inputs.push(counted(keys.len() - named, "other input", "other inputs"));
    }

    let count = decision.draws.count();
    let mut sentences = vec![format!(
        "Amounts are means, and brackets hold 95% of {} of {}.",
        counted(count, "draw", "draws"),
        if inputs.is_empty() { "the same inputs".into() } else { join_with_and(&inputs) }
    )];
    sentences.extend(noise::sentence(decision));
    sentences.join(" ")
}
