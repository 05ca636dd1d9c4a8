//! Finds the settings that others keep from having any effect, over all the points.

use super::command::Command;
use super::document::{Document, Origin, PointSettings, Setting, SettingId};
use super::fault::{Fault, Faults, Location};
use super::keys::{Key, Section};
use super::named_table::NamedTable;
use super::why_unused::{WhyUnused, why_unused, why_unused_in_rule};
use crate::model::BudgetCounts;
use crate::monitor::Note;
use crate::optimizer::PolicyKind;
use crate::text::listed;
use indexmap::{IndexMap, IndexSet};
use std::collections::HashSet;

/// What the first point that ignores a setting says of it.
struct Ignored {
    why: WhyUnused,
    /// Where the cause was typed, if it was.
    cause: Option<Location>,
}

/// What the points so far have used.
#[derive(Default)]
pub(super) struct UnusedKeys {
    /// For each setting, whether any point uses it.
    is_used: Vec<bool>,
    /// The settings that some point has, but ignores.
    ignored: IndexMap<SettingId, Ignored>,
    any_fixed: bool,
    any_none: bool,
    any_lists: bool,
    /// Whether any point's policy adds its own choice to the rules' samples.
    any_chosen_lists: bool,
    any_retests: bool,
    any_budget_of_rules: bool,
    /// Whether any point shares out a budget that counts rates.
    any_budget_of_rates: bool,
    /// Whether any point has a say in which rules are in force.
    any_choice_of_rules: bool,
}

impl UnusedKeys {
    pub fn new(document: &Document) -> Self {
        Self { is_used: vec![false; document.settings.len()], ..Self::default() }
    }

    /// Records one point. `has_column` says whether its table of people has a column for a key.
    pub fn record(&mut self, point: &PointSettings, has_column: impl Fn(Key) -> bool) {
        self.any_retests |= !point.has(Key::IsolationLength);
        self.any_fixed |= point.policy() == PolicyKind::Fixed;
        self.any_none |= point.policy() == PolicyKind::None;
        self.any_lists |= point.policy().makes_lists();
        self.any_chosen_lists |= point.policy().makes_lists() && point.policy().tests_by_itself();
        if point.has(Key::Budget) && !matches!(point.policy(), PolicyKind::None | PolicyKind::Fixed)
        {
            self.any_budget_of_rules |= point.policy() == PolicyKind::Rules;
            self.any_budget_of_rates |= point.goal().budget_counts == BudgetCounts::Rates;
        }

        for id in point.stage_ids() {
            self.is_used[id] = true;
        }
        self.record_rules_and_assays(point);
        for &key in Key::ALL {
            let Some(id) = point.id(key) else { continue };
            let why = why_unused(point, key).or(has_column(key).then_some(WhyUnused::Column));
            self.record_setting(id, why, |cause| point.location(cause));
        }
    }

    fn record_rules_and_assays(&mut self, point: &PointSettings) {
        let in_force = point.rules_in_force().unwrap_or_default();
        let chooses_rules = point.policy().makes_lists() && point.has(Key::Rules);
        self.any_choice_of_rules |= chooses_rules;
        let left_out = WhyUnused::NotInForce(if chooses_rules { Key::Rules } else { Key::Policy });

        for rule in point.tables(Section::Rules) {
            let is_in_force = in_force.iter().any(|other| other.name == rule.name);
            for key in Key::all_in(Section::Rules) {
                let Some(id) = rule.id(key) else { continue };
                let why = if is_in_force { why_unused_in_rule(rule, key) } else { Some(left_out) };
                self.record_setting(id, why, |cause| {
                    rule.location(cause).or(point.location(cause))
                });
            }
        }

        for assay in point.tables(Section::Assays) {
            let names_it = |rule: &NamedTable| {
                [rule.sampled_assay(), rule.trigger_assay()].contains(&Some(assay.name))
            };
            // Records may hold its results.
            let is_used = point.has(Key::RecordFile) || in_force.iter().any(names_it);
            for id in assay.ids() {
                let why = (!is_used).then_some(WhyUnused::AssayUnnamed);
                self.record_setting(id, why, |cause| point.location(cause));
            }
        }
    }

    /// `locate` says where a key was typed.
    fn record_setting(
        &mut self,
        id: SettingId,
        why: Option<WhyUnused>,
        locate: impl FnOnce(Key) -> Option<Location>,
    ) {
        match why {
            Some(why) => {
                self.ignored
                    .entry(id)
                    .or_insert_with(|| Ignored { why, cause: locate(why.cause()) });
            }
            None => self.is_used[id] = true,
        }
    }

    /// Fails for a setting that was surely meant to do something. Otherwise gives, for each
    /// setting, whether any point uses it.
    pub fn finish(
        self,
        document: &Document,
        notes: &mut IndexSet<Note>,
    ) -> Result<Vec<bool>, Faults> {
        let mut faults = Faults::default();
        let mut refused = HashSet::new();
        let mut spare_tables = IndexSet::new();
        for (&id, ignored) in &self.ignored {
            let Ignored { why, cause } = *ignored;
            let setting = &document.settings[id];
            let Setting { key, table, origin, location: Some(location), .. } = *setting else {
                continue;
            };
            if self.is_used[id] && !matches!(why, WhyUnused::Column) {
                notes.extend(rules_beside_rates(setting));
                continue;
            }

            let name = document.name(setting);
            let condition = why.condition(key);
            let is_deliberate = location.is_argument() || origin == Origin::Sweep;
            let is_excused = !is_deliberate && self.has_excuse(ignored, origin, &document.command);
            if !is_excused && !self.is_used[id] {
                // One fault is enough for a whole rule.
                if refused.insert((table, (!why.is_of_whole_table()).then_some(key))) {
                    let fault = Fault::new(format!("`{name}` has no effect {condition}"));
                    faults.push(fault.at(location).mark(cause, "because of this").help(why.fix()));
                }
            } else if !why.is_of_whole_table() {
                notes.insert(Note::info(format!("{name} is not used {condition}")));
            } else if let Some(table) = table
                && !uses_table(document, &self.is_used, table)
            {
                spare_tables.insert(table);
            }
        }
        notes.extend(spare_tables_notes(document, &spare_tables));

        for id in 0..document.settings.len() {
            if let Some(note) = self.note_on(document, id) {
                notes.insert(Note::info(note));
            }
        }
        if self.any_budget_of_rules && self.any_budget_of_rates {
            notes.insert(Note::warning(
                "the budget counts tests under \"rules\", but rates at other points; to give every \
                 policy the same tests, set policy.budget_counts = \"tests\"",
            ));
        }
        faults.or(self.is_used)
    }

    /// Whether a line of the file or of a case may be right in itself, though no point uses it.
    fn has_excuse(&self, ignored: &Ignored, origin: Origin, command: &Command) -> bool {
        let is_overridden = ignored.cause.is_some_and(Location::is_argument);
        // `fit` has no use for the policy, which may be meant for `next`.
        let is_beside_fit = matches!(command, Command::Fit) && ignored.why.cause() == Key::Policy;
        let is_spare = match ignored.why {
            WhyUnused::Column | WhyUnused::AssayUnnamed => true,
            // A file may describe more rules than it uses, for `policy.rules` to choose from.
            WhyUnused::NotInForce(_) => origin == Origin::File && self.any_choice_of_rules,
            _ => false,
        };
        is_overridden || is_beside_fit || is_spare
    }

    /// A note on a setting that is allowed to do nothing, but may have been expected to.
    fn note_on(&self, document: &Document, id: SettingId) -> Option<String> {
        let setting = &document.settings[id];
        let name = document.name(setting);
        let is_typed = setting.location.is_some();
        let is_at_no_point = !self.is_used[id] && !self.ignored.contains_key(&id);

        Some(match setting.key {
            Key::RetestRate | Key::MinRetestRate if is_typed && !self.any_retests => {
                format!("{name} is not used, as no one is tested during an isolation of set length")
            }
            Key::FixedLabel if !self.any_retests => {
                format!("{name} is not used, as isolation has a set length")
            }
            Key::FixedLabel if !self.any_fixed && !self.any_none => {
                format!("{name} is not used without kind = \"none\" or \"fixed\"")
            }
            _ if setting.origin == Origin::Case && is_at_no_point => {
                format!("a case's {name} is overridden by the sweep or by --set")
            }
            Key::Interval | Key::Pattern | Key::Learn if is_typed && !self.any_lists => {
                format!("{name} is not used without kind = \"adaptive\", \"rota\" or \"rules\"")
            }
            Key::MinGap if is_typed && !self.any_chosen_lists => {
                format!("{name} is not used without kind = \"adaptive\" or \"rota\"")
            }
            Key::ScreenRate | Key::RetestRate if !self.any_fixed => {
                format!("{name} is not used without kind = \"fixed\"")
            }
            _ => return None,
        })
    }
}

/// Whether any point uses a setting of the named table with this index.
pub(super) fn uses_table(document: &Document, is_used: &[bool], table: usize) -> bool {
    let mut settings = document.settings.iter().zip(is_used);
    settings.any(|(setting, &is_used)| is_used && setting.table == Some(table))
}

/// For a setting that some points use and others ignore. Results must not seem to follow rules
/// where they do not.
fn rules_beside_rates(setting: &Setting) -> Option<Note> {
    let text = "policy.rules is not used where the policy is not \"rules\", \"rota\" or \
                \"adaptive\", so no rule is in force at those points";
    // The results of a sweep name its value at every point.
    let note = if setting.origin == Origin::Sweep { Note::warning(text) } else { Note::info(text) };
    (setting.key == Key::Rules).then_some(note)
}

/// Names the rules, and then the assays, that no point uses.
fn spare_tables_notes(document: &Document, spare: &IndexSet<usize>) -> Vec<Note> {
    let mut notes = Vec::new();
    for (section, lead) in [
        (Section::Rules, "rules that are not in force"),
        (Section::Assays, "assays that no rule in force names"),
    ] {
        let tables = spare.iter().map(|&index| &document.tables[index]);
        let mut names = tables.filter(|table| table.section == section).peekable();
        if names.peek().is_some() {
            notes.push(Note::info(format!("{lead}: {}", listed(names.map(|table| &*table.name)))));
        }
    }
    notes
}
