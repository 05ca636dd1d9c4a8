//! The rules of all the options, said back once each.

use super::grouped_notes::GroupedNotes;
use crate::model::{AssayId, Rule};
use crate::monitor::Note;
use crate::output::rule_words::RuleWords;
use crate::scenario::Point;
use crate::study::{Cause, Warning};
use crate::text::brief;

/// There is room for all the rules of one option, and for as many variants.
const MAX_SENTENCES: usize = 2 * Rule::MOST_IN_FORCE;

pub(super) struct RulesSaid {
    rules: GroupedNotes<String>,
    /// On isolation, pools and rounds.
    general: GroupedNotes<String>,
}

impl Default for RulesSaid {
    fn default() -> Self {
        Self { rules: GroupedNotes::with_room_for(MAX_SENTENCES), general: GroupedNotes::default() }
    }
}

impl RulesSaid {
    /// For a point whose policy makes lists.
    pub fn add(&mut self, point: &Point) {
        let words = RuleWords::of(point);
        let rules = &point.policy.rules;
        for rule in rules.iter() {
            let sentence = format!("“{}”: {}", brief(&rule.name), words.rule(rule));
            self.rules.add_text(&sentence, point.number);
        }

        let mut general = Vec::new();
        if !rules.is_empty() {
            general.push(words.isolation());
            general.extend(words.rounds());
        }
        let is_used = |&assay: &AssayId| {
            let is_policys = assay == AssayId::DEFAULT && point.policy.kind.tests_by_itself();
            is_policys || rules.iter().any(|rule| rule.assay() == Some(assay))
        };
        for assay in AssayId::all(point.truth.assays.len()).filter(is_used) {
            general.extend(words.pools(point.truth.assay(assay)));
        }
        for sentence in general {
            self.general.add_text(&sentence, point.number);
        }
    }

    /// Each says whose it is, unless it holds for all `option_count` options.
    pub fn lines(&self, option_count: usize) -> impl Iterator<Item = String> {
        self.rules.lines(option_count).chain(self.general.lines(option_count))
    }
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

    pub fn sentences(&self, option_count: usize) -> impl Iterator<Item = String> {
        self.said.lines(option_count)
    }

    pub fn warnings(&self, option_count: usize) -> impl Iterator<Item = Note> {
        self.warnings.lines(option_count).map(Note::warning)
    }
}
