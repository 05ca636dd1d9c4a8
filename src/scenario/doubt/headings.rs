//! Which key a column of `uncertain.file` is for.

use super::target::{Form, Refusal, Target, TargetTable};
use crate::input::{Heading, simplified};
use crate::scenario::accuracy::Accuracy;
use crate::scenario::document::TableName;
use crate::scenario::keys::{Key, Section, TablePath};
use crate::text::{brief, quoted, suggest};

/// The headings that a scenario's table of draws may have.
pub(super) struct Headings<'a> {
    tables: &'a [TableName],
    known: Vec<KnownHeading>,
}

struct KnownHeading {
    target: Target,
    name: String,
    /// Without case and punctuation, since few samplers allow a dot in a name.
    simplified: String,
    /// The same for the name's last part, unless that is a word that any model could have.
    last_part: Option<String>,
}

impl KnownHeading {
    fn new(target: Target) -> Self {
        let name = target.name();
        let last_part = match target.form {
            Form::Value => Some(target.key.leaf()).filter(|leaf| leaf.contains('_')),
            Form::R0 => target.form.inner_key(),
            Form::Factor => None,
        };
        Self { simplified: simplified(&name), last_part: last_part.map(simplified), name, target }
    }
}

impl<'a> Headings<'a> {
    /// `tables` are the document's.
    pub fn new(tables: &'a [TableName]) -> Self {
        let mut known = Vec::new();
        for &key in Key::ALL {
            for table in tables_with(key, tables) {
                let targets =
                    Form::all_of(key).map(|form| Target { key, table: table.clone(), form });
                known.extend(targets.map(KnownHeading::new));
            }
        }
        Self { tables, known }
    }

    pub fn meaning(&self, heading: &str) -> Heading<Target> {
        if let Some(known) = self.find(heading) {
            return Heading::Key(known.target.clone());
        }
        if let Some(problem) = self.why_not_drawn(heading) {
            return Heading::Wrong(problem);
        }
        if let Some(accuracy) = Accuracy::at(heading) {
            return Heading::Near { key: accuracy.key.name().into(), fix: accuracy.advice() };
        }
        if let Some(meant) = self.meant(heading) {
            let fix = format!("did you mean {}?", quoted(&meant.name));
            return Heading::Near { key: meant.name.clone(), fix };
        }
        let section = heading.split_once('.').and_then(|(section, _)| Section::find(section));
        if section.is_none() {
            return Heading::Other;
        }

        let is_inside = |known: &&KnownHeading| heading.starts_with(&format!("{}.", known.name));
        Heading::Wrong(match self.known.iter().find(is_inside) {
            Some(whole) => {
                let name = brief(&whole.name);
                format!("a value is drawn whole, so give factors on all of it, as `{name}.factor`")
            }
            None => "this is no key that can be drawn; delete the column, or rename it".into(),
        })
    }

    /// The one of exactly that name, or else the only one of that name written another way.
    fn find(&self, heading: &str) -> Option<&KnownHeading> {
        let typed = simplified(heading);
        let mut alike = self.known.iter().filter(|known| known.simplified == typed);
        let exact = alike.clone().find(|known| known.name == heading);
        exact.or_else(|| alike.next().filter(|_| alike.next().is_none()))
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

    /// The one that `heading` is a slip for, or the last part of.
    fn meant(&self, heading: &str) -> Option<&KnownHeading> {
        let typed = simplified(heading.strip_prefix("uncertain.").unwrap_or(heading));
        let edits_within = |most: usize, name: &str| {
            // A sample may have thousands of columns, and this rules most of them out quickly.
            let may_be_near = typed.len().abs_diff(name.len()) <= most;
            may_be_near
                .then(|| strsim::damerau_levenshtein(&typed, name))
                .filter(|&edits| edits <= most)
        };

        let slips = self
            .known
            .iter()
            .filter_map(|known| Some((edits_within(2, &known.simplified)?, known)));
        let is_last_part = |part: &str| edits_within(usize::from(part != "r0"), part).is_some();
        match slips.min_by_key(|&(edits, _)| edits) {
            Some((_, known)) => Some(known),
            None => {
                self.known.iter().find(|known| known.last_part.as_deref().is_some_and(is_last_part))
            }
        }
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
