//! Tables with names of the user's choosing: `[stages.NAME]`, `[assays.NAME]` and `[rules.NAME]`.

use super::document::{Document, PointSettings, Setting, SettingId, SettingsByKey, TableMention};
use super::fault::{Fault, Location};
use super::keys::{Key, Section};
use super::value::Value;
use crate::limits;
use crate::model::Assay;
use crate::text::quoted;

/// The `test` of a rule that takes no samples.
pub(super) const NO_TEST: &str = "none";
/// The `of` of a rule that every positive result triggers.
pub(super) const ANY_ASSAY: &str = "any";

/// The settings of one of a point's stages, assays or rules.
#[derive(Clone, Copy)]
pub(super) struct NamedTable<'a> {
    point: &'a PointSettings<'a>,
    ids: &'a SettingsByKey,
    section: Section,
    pub name: &'a str,
    /// Where it is first named.
    pub opened_at: Option<Location>,
}

impl<'a> NamedTable<'a> {
    /// All of its settings.
    pub fn ids(self) -> impl Iterator<Item = SettingId> {
        self.ids.iter().copied().flatten()
    }

    pub fn id(self, key: Key) -> Option<SettingId> {
        self.ids[key as usize]
    }

    pub fn setting(self, key: Key) -> Option<&'a Setting> {
        self.id(key).map(|id| self.point.setting_with_id(id))
    }

    pub fn value(self, key: Key) -> Option<&'a Value> {
        self.setting(key).map(|setting| &setting.value)
    }

    pub fn has(self, key: Key) -> bool {
        self.setting(key).is_some()
    }

    pub fn location(self, key: Key) -> Option<Location> {
        self.setting(key)?.location
    }

    pub fn number(self, key: Key) -> Option<f64> {
        self.value(key)?.as_number()
    }

    pub fn count(self, key: Key) -> Option<u64> {
        if let Value::Count(count) = self.value(key)? { Some(*count) } else { None }
    }

    pub fn text(self, key: Key) -> Option<&'a str> {
        if let Value::Text(text) = self.value(key)? { Some(text) } else { None }
    }

    /// "the stage `ill`".
    pub fn describe(self) -> String {
        format!("the {} {}", self.section.noun(), quoted(self.name))
    }

    /// Says that it has this `problem`, at `key` if it has one, and otherwise at its header.
    pub fn fault(self, problem: &str, key: impl Into<Option<Key>>) -> Fault {
        let location = key.into().and_then(|key| self.location(key)).or(self.opened_at);
        Fault::new(format!("{} {problem}", self.describe())).at(location)
    }
}

impl PointSettings<'_> {
    /// The file's tables in `section`, and then those that the case adds.
    pub fn tables(&self, section: Section) -> Vec<NamedTable<'_>> {
        let Document { file, tables, .. } = self.document;
        let of_case = self.case.iter().flat_map(|case| &case.layer.tables);
        let added = of_case.filter(|mention| !file.names_table(mention.index));
        let named = |&TableMention { index, location }: &TableMention| NamedTable {
            point: self,
            ids: &self.ids_by_table[index],
            section,
            name: &tables[index].name,
            opened_at: Some(location),
        };
        let mentions = file.tables.iter().chain(added);
        mentions.filter(|mention| tables[mention.index].section == section).map(named).collect()
    }

    /// `[tests]`, as the first of the assays.
    pub fn tests_table(&self) -> NamedTable<'_> {
        NamedTable {
            point: self,
            ids: &self.ids,
            section: Section::Assays,
            name: Assay::DEFAULT_NAME,
            opened_at: None,
        }
    }

    pub fn stages(&self) -> Vec<NamedTable<'_>> {
        self.tables(Section::Stages)
    }

    pub fn has_stages(&self) -> bool {
        !self.stages().is_empty()
    }

    /// Whether a draw has replaced a value of any stage.
    pub fn has_drawn_stages(&self) -> bool {
        self.replaced_keys().any(|key| key.section() == Section::Stages)
    }

    /// Every setting of this point's stages.
    pub fn stage_ids(&self) -> impl Iterator<Item = SettingId> {
        self.stages().into_iter().flat_map(NamedTable::ids)
    }
}

/// Refuses a name that would be taken for something else, or one more table than `section` may
/// have. It has `count` already.
pub(super) fn check_new(section: Section, name: &str, count: usize) -> Result<(), Fault> {
    let fault = |problem: String| Fault::new(format!("{} {problem}", quoted(name)));

    let is_unprintable = name.trim().is_empty() || name.contains(char::is_control);
    let fix = if is_unprintable { Some("choose a name that can be printed") } else { None };
    if let Some(fix) = fix.or_else(|| reserved(section, name)) {
        return Err(fault(format!("cannot name {}", section.with_article())).help(fix));
    }

    let (most, fix) = match section {
        Section::Stages => (limits::STAGES, "join stages that are alike"),
        // `[tests]` is an assay too.
        Section::Assays => (Assay::MOST - 1, "sweep the keys of one assay, or vary them in cases"),
        _ => (limits::RULES, "sweep the keys of one rule, or vary them in cases"),
    };
    if count == most {
        return Err(fault(format!("is over the limit of {most} {}", section.name())).help(fix));
    }
    Ok(())
}

/// The fix for a name that already means something.
fn reserved(section: Section, name: &str) -> Option<&'static str> {
    Some(match (section, name.to_ascii_lowercase().as_str()) {
        (Section::Stages, "healthy") => {
            "people are healthy when they are in no stage; choose another name"
        }
        (Section::Assays, Assay::DEFAULT_NAME) => {
            "that is the assay of [tests]; move these keys there, or choose another name"
        }
        (Section::Assays, NO_TEST) => "test = \"none\" means no samples; choose another name",
        (Section::Assays, ANY_ASSAY) => "of = \"any\" means every assay; choose another name",
        (Section::Rules, "none") => {
            "for no rules, write policy.rules = []; otherwise choose another name"
        }
        (Section::Rules, "rota" | "adaptive") => {
            "results give that name to the policy's own list; choose another"
        }
        _ => return None,
    })
}
