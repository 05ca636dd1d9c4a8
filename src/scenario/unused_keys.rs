//! Finds the settings that others keep from having any effect, over all the points.

use super::document::{Chosen, Document, Origin};
use super::fault::{Fault, Faults};
use super::files::{EDGE_OPTIONS, PEOPLE_OPTIONS, RECORD_OPTIONS};
use super::keys::Key;
use crate::monitor::Note;
use crate::optimizer::PolicyKind;
use indexmap::{IndexMap, IndexSet};

/// Why a point does not use a setting.
#[derive(Clone, Copy)]
pub(super) enum Reason {
    /// It needs this line.
    Needs(&'static str),
    /// This key takes its place.
    Rival(Key),
    /// The stages take its place.
    Stages,
    /// The people's file has a column for it.
    Column,
}

struct Idle {
    reason: Reason,
    /// The setting that is the cause, if there is one.
    cause: Option<usize>,
}

pub(super) struct UnusedKeys {
    used: Vec<bool>,
    idle: IndexMap<usize, Idle>,
    any_fixed: bool,
    any_none: bool,
    any_lists: bool,
    any_retests: bool,
}

impl UnusedKeys {
    pub fn new(document: &Document) -> Self {
        Self {
            used: vec![false; document.settings.len()],
            idle: IndexMap::new(),
            any_fixed: false,
            any_none: false,
            any_lists: false,
            any_retests: false,
        }
    }

    /// Records one point. `shadowed` says whether the people's file has a column for a key.
    pub fn record(&mut self, chosen: &Chosen, shadowed: impl Fn(Key) -> bool) {
        self.any_retests |= chosen.id(Key::IsolationLength).is_none();
        self.any_fixed |= chosen.policy() == PolicyKind::Fixed;
        self.any_none |= chosen.policy() == PolicyKind::None;
        self.any_lists |= chosen.policy().makes_lists();
        chosen.stage_ids().for_each(|id| self.used[id] = true);
        for &key in Key::ALL {
            let Some(id) = chosen.id(key) else { continue };
            let column = || shadowed(key).then_some((Reason::Column, Key::PeopleFile));
            match unused(chosen, key).or_else(column) {
                Some((reason, cause)) => {
                    self.idle.entry(id).or_insert(Idle { reason, cause: chosen.id(cause) });
                }
                None => self.used[id] = true,
            }
        }
    }

    /// Fails for a setting that was surely meant to do something. Otherwise gives, for each
    /// setting, whether any point uses it.
    pub fn judge(
        self,
        document: &Document,
        notes: &mut IndexSet<Note>,
    ) -> Result<Vec<bool>, Faults> {
        let mut faults = Faults::default();
        let mut told = IndexSet::new();
        for (&id, &Idle { reason, cause }) in &self.idle {
            let setting = &document.settings[id];
            let Some(place) = setting.place else { continue };
            let (name, cause) = (setting.key.name(), cause.map(|id| &document.settings[id]));
            let cause_place = cause.and_then(|cause| cause.place);
            let deliberate = place.is_argument() || setting.origin == Origin::Sweep;
            let is_overridden = match reason {
                Reason::Column => true,
                _ => cause_place.is_some_and(|place| place.is_argument()),
            };
            let (why, fix) = match reason {
                Reason::Needs(line) => {
                    (format!("without {line}"), format!("set {line}, or delete this"))
                }
                Reason::Stages => (
                    "beside stages".into(),
                    "delete it: each stage has its own `mean` and `spell`".into(),
                ),
                Reason::Rival(key) => (format!("beside {}", key.name()), "keep one of them".into()),
                Reason::Column => (
                    format!("where population.file has a column for {}", setting.key.leaf()),
                    "take that column out of the file, or leave this key alone".into(),
                ),
            };
            if self.used[id] && !matches!(reason, Reason::Column) {
                continue;
            }
            if self.used[id] || is_overridden && !deliberate {
                notes.insert(Note::info(format!("{name} is not used {why}")));
            } else if told.insert(name) {
                let fault = Fault::new(format!("`{name}` has no effect {why}")).at(place);
                faults.push(fault.mark(cause_place, "because of this").help(fix));
            }
        }
        notes.extend(self.surprises(document).map(Note::info));
        faults.or(self.used)
    }

    /// Notes on settings that are allowed to do nothing, but may have been expected to.
    fn surprises(&self, document: &Document) -> impl Iterator<Item = String> {
        document.settings.iter().enumerate().filter_map(|(id, setting)| {
            let name = document.name(setting);
            if matches!(setting.key, Key::RetestRate | Key::MinRetestRate)
                && setting.place.is_some()
                && !self.any_retests
            {
                return Some(format!(
                    "{name} is not used, as no one is tested during an isolation of set length"
                ));
            }
            if setting.key == Key::FixedLabel && !self.any_retests {
                return Some(format!("{name} is not used, as isolation has a set length"));
            }
            if setting.key == Key::FixedLabel && !self.any_fixed && !self.any_none {
                return Some(format!("{name} is not used without kind = \"none\" or \"fixed\""));
            }
            let is_overridden = !self.used[id] && !self.idle.contains_key(&id);
            if setting.origin == Origin::Case && is_overridden {
                return Some(format!("a case's {name} is overridden by the sweep or by --set"));
            }
            if matches!(setting.key, Key::Interval | Key::Pattern)
                && setting.place.is_some()
                && !self.any_lists
            {
                return Some(format!("{name} is not used without kind = \"adaptive\" or \"rota\""));
            }
            let is_ignored =
                matches!(setting.key, Key::ScreenRate | Key::RetestRate) && !self.any_fixed;
            is_ignored.then(|| format!("{name} is not used without kind = \"fixed\""))
        })
    }
}

/// The edge list, unless `graph` overrides it.
pub(super) fn edge_path<'a>(chosen: &Chosen<'a>) -> Option<&'a str> {
    let origin = |key| chosen.setting(key).map(|setting| setting.origin);
    chosen.text(Key::EdgeFile).filter(|_| origin(Key::EdgeFile) >= origin(Key::Graph))
}

/// Why this point ignores `key`, and the key that decides so. A key that only the policy ignores
/// counts as used, so that a sweep can compare policies.
pub(super) fn unused(chosen: &Chosen, key: Key) -> Option<(Reason, Key)> {
    let needs = |met: bool, line, cause| (!met).then_some((Reason::Needs(line), cause));
    let has_edges = || edge_path(chosen).is_some();
    let has_table = || chosen.id(Key::PeopleFile).is_some();
    let graph_is = |words: &[&str], line| match has_edges() {
        true => Some((Reason::Rival(Key::EdgeFile), Key::EdgeFile)),
        false => needs(
            chosen.text(Key::Graph).is_some_and(|word| words.contains(&word)),
            line,
            Key::Graph,
        ),
    };
    match key {
        Key::Graph => has_edges().then_some((Reason::Rival(Key::EdgeFile), Key::EdgeFile)),
        Key::EdgeFile => (!has_edges()).then_some((Reason::Rival(Key::Graph), Key::Graph)),
        Key::Degree => graph_is(&["regular", "random"], "graph = \"regular\" or \"random\""),
        Key::HouseholdSize => graph_is(&["households"], "graph = \"households\""),
        Key::Groups => has_table().then_some((Reason::Rival(Key::PeopleFile), Key::PeopleFile)),
        Key::RecoveryRate | Key::InfectedSpell if !chosen.stages().is_empty() => {
            Some((Reason::Stages, Key::StageMean))
        }
        Key::IsolationSpell => needs(
            chosen.id(Key::IsolationLength).is_some(),
            "isolation.length",
            Key::IsolationLength,
        ),
        Key::FirstCases if chosen.count(key) != Some(0) => {
            needs(chosen.text(Key::Start) == Some("healthy"), "start = \"healthy\"", Key::Start)
        }
        _ if RECORD_OPTIONS.contains(&key) => {
            needs(chosen.id(Key::RecordFile).is_some(), "records.file", Key::RecordFile)
        }
        _ if EDGE_OPTIONS.contains(&key) => needs(has_edges(), "contacts.file", Key::Graph),
        _ if PEOPLE_OPTIONS.contains(&key) => {
            needs(has_table(), "population.file", Key::PeopleFile)
        }
        _ => None,
    }
}
