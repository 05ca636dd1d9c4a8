//! Which key a column of `uncertain.file` is for.

use super::target::{Form, Refusal, Target, TargetTable};
use crate::input::Heading;
use crate::scenario::document::TableName;
use crate::scenario::keys::{Key, Section, TablePath};
use crate::text::{brief, either, quoted, suggest};

/// The headings that a scenario's table of draws may have.
pub(super) struct Headings<'a> {
    tables: &'a [TableName],
    /// With their names.
    targets: Vec<(String, Target)>,
}

impl<'a> Headings<'a> {
    /// `tables` are the document's.
    pub fn new(tables: &'a [TableName]) -> Self {
        let mut targets = Vec::new();
        for &key in Key::ALL {
            for table in tables_with(key, tables) {
                for form in Form::all_of(key) {
                    let target = Target { key, table: table.clone(), form };
                    targets.push((target.name(), target));
                }
            }
        }
        Self { tables, targets }
    }

    pub fn meaning(&self, heading: &str) -> Heading<Target> {
        if let Some((_, target)) = self.targets.iter().find(|(name, _)| name == heading) {
            return Heading::Key(target.clone());
        }
        if let Some(problem) = self.why_not_drawn(heading) {
            return Heading::Wrong(problem);
        }
        if let Some(meant) = self.meant(heading) {
            return Heading::Near(meant.into());
        }
        match heading.split_once('.').and_then(|(section, _)| Section::find(section)) {
            Some(section) => Heading::Wrong(self.not_in_section(section)),
            None => Heading::Other,
        }
    }

    /// For a heading that has the form of a key.
    fn why_not_drawn(&self, heading: &str) -> Option<String> {
        let key = Key::find_in_any_table(heading).or_else(|| Key::find_scaled(heading))?;
        // A word such as `description` may as well be the sampler's own.
        if key.section() == Section::Top {
            return None;
        }
        if let Some(Refusal { problem, fix }) = Refusal::of(key, &brief(heading)) {
            return Some(format!("{problem}; {fix}"));
        }

        let TablePath { section, name, .. } = TablePath::parse(heading)?;
        let in_section = self.tables.iter().filter(|table| table.section == section);
        let known: Vec<_> = in_section.map(|table| &*table.name).collect();
        let fix = if known.is_empty() { "delete the column".into() } else { suggest(name, known) };
        Some(format!("{} is no {} of this scenario; {fix}", quoted(name), section.noun()))
    }

    /// The name that `heading` is a slip for, or the last part of.
    fn meant(&self, heading: &str) -> Option<&str> {
        const MOST_EDITS: usize = 2;

        let typed = letters(heading.strip_prefix("uncertain.").unwrap_or(heading));
        let edits = |name: &str| strsim::damerau_levenshtein(&typed, &letters(name));
        let names = self.targets.iter().map(|(name, _)| name.as_str());
        let slip = names.min_by_key(|name| edits(name)).filter(|name| edits(name) <= MOST_EDITS);

        // A single word such as `rate` or `mean` could be any model's own.
        let is_last_part = |target: &Target| match target.form {
            Form::Value => target.key.leaf().contains('_') && edits(target.key.leaf()) <= 1,
            Form::R0 => typed == "r0",
            Form::Factor => false,
        };
        let whole = || self.targets.iter().find(|(_, target)| is_last_part(target));
        slip.or_else(|| whole().map(|(name, _)| name.as_str()))
    }

    fn not_in_section(&self, section: Section) -> String {
        let is_listed =
            |target: &Target| target.key.section() == section && target.form != Form::Factor;
        let listed = self.targets.iter().filter(|(_, target)| is_listed(target));
        let names: Vec<_> = listed.map(|(name, _)| name.as_str()).collect();
        if names.is_empty() {
            return "this is no key that can be drawn; delete the column, or rename it".into();
        }
        format!(
            "this is no key that can be drawn; use {}, with `.factor` after it to scale all of its \
             stated values",
            either(names)
        )
    }
}

/// Each stage or assay that has `key`, or else only `None`.
fn tables_with(key: Key, tables: &[TableName]) -> Vec<Option<TargetTable>> {
    if !key.is_in_named_table() {
        return vec![None];
    }
    let in_section = tables.iter().enumerate().filter(|(_, table)| table.section == key.section());
    in_section.map(|(index, table)| Some(TargetTable { index, name: table.name.clone() })).collect()
}

/// A name without its case and punctuation, which samplers and data frames change.
fn letters(name: &str) -> String {
    brief(name).chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
