//! The rules of all the options, said back once each.

use super::grouped_notes::GroupedNotes;
use crate::model::{AssayId, Rule};
use crate::monitor::Note;
use crate::output::rule_words::RuleWords;
use crate::output::wording::join_with_and;
use crate::scenario::Point;
use crate::study::{Cause, Warning};
use indexmap::IndexMap;
use std::ops::RangeInclusive;

/// There is room for all the rules of one option, and for as many variants.
const MAX_SENTENCES: usize = 2 * Rule::MOST_IN_FORCE;
/// A sentence names at most this many stretches of options.
const MAX_STRETCHES: usize = 8;

#[derive(Default)]
pub(super) struct RulesSaid {
    rules: Sentences,
    isolation: Sentences,
    rounds: Sentences,
    pools: Sentences,
}

impl RulesSaid {
    /// For a point whose policy makes lists.
    pub fn add(&mut self, point: &Point) {
        let words = RuleWords::of(point);
        let rules = &point.policy.rules;
        for rule in rules.iter() {
            let sentence = words.named_rule(rule);
            self.rules.add(Some(sentence), point.number);
        }

        if point.policy.follows_rules() {
            self.isolation.add(Some(words.isolation()), point.number);
            self.rounds.add(words.rounds(), point.number);
        }
        let is_used = |&assay: &AssayId| {
            let is_policys = assay == AssayId::DEFAULT && point.policy.kind.tests_by_itself();
            is_policys || rules.iter().any(|rule| rule.assay() == Some(assay))
        };
        for assay in AssayId::all(point.truth.assays.len()).filter(is_used) {
            self.pools.add(words.pools(point.truth.assay(assay)), point.number);
        }
    }

    /// Each says whose it is, unless it holds for all `option_count` options.
    pub fn lines(&self, option_count: usize) -> Vec<String> {
        let Self { rules, isolation, rounds, pools } = self;
        let kinds = [rules, isolation, rounds, pools];
        let mut lines: Vec<_> = kinds.iter().flat_map(|kind| kind.lines(option_count)).collect();
        if kinds.iter().any(|kind| kind.is_cut_short) {
            lines.push("Later options have further variants.".into());
        }
        lines
    }
}

/// Sentences, each with the numbers of the options for which it holds.
#[derive(Default)]
struct Sentences {
    options: IndexMap<String, Vec<RangeInclusive<usize>>>,
    is_cut_short: bool,
}

impl Sentences {
    /// The options must come in order.
    fn add(&mut self, sentence: Option<String>, number: usize) {
        let Some(sentence) = sentence else { return };
        if self.options.len() == MAX_SENTENCES && !self.options.contains_key(&sentence) {
            self.is_cut_short = true;
            return;
        }
        let stretches = self.options.entry(sentence).or_default();
        match stretches.last_mut() {
            Some(last) if last.end() + 1 == number => *last = *last.start()..=number,
            _ => stretches.push(number..=number),
        }
    }

    fn lines(&self, option_count: usize) -> impl Iterator<Item = String> {
        self.options.iter().map(move |(sentence, stretches)| match &stretches[..] {
            [all] if *all == (1..=option_count) => sentence.clone(),
            _ => format!("{sentence} ({})", options_in_words(stretches)),
        })
    }
}

/// "option 2", or "options 1 to 4 and 6".
fn options_in_words(stretches: &[RangeInclusive<usize>]) -> String {
    let mut parts = Vec::new();
    for stretch in stretches.iter().take(MAX_STRETCHES) {
        if stretch.end() - stretch.start() < 2 {
            parts.extend(stretch.clone().map(|number| number.to_string()));
        } else {
            parts.push(format!("{} to {}", stretch.start(), stretch.end()));
        }
    }
    if stretches.len() > MAX_STRETCHES {
        parts.push("more".into());
    }
    let is_one = matches!(stretches, [only] if only.start() == only.end());
    format!("{} {}", if is_one { "option" } else { "options" }, join_with_and(&parts))
}

/// What can be said of a scenario's rules without running it.
#[derive(Default)]
pub(crate) struct RuleCheck {
    said: RulesSaid,
    warnings: GroupedNotes<Cause>,
}

impl RuleCheck {
    pub fn add(&mut self, point: &Point, warnings: &[Warning]) {
        if point.policy.kind.makes_lists() {
            self.said.add(point);
        }
        for warning in warnings {
            self.warnings.add(warning.cause, &warning.text, point.number);
        }
    }

    pub fn sentences(&self, option_count: usize) -> Vec<String> {
        self.said.lines(option_count)
    }

    pub fn warnings(&self, option_count: usize) -> impl Iterator<Item = Note> {
        self.warnings.lines(option_count).map(Note::warning)
    }
}
