//! Finds the settings that others keep from having any effect, over all the points.

use super::document::{Document, Origin, PointSettings, Setting, SettingId};
use super::fault::{Fault, Faults, Location};
use super::file_options::{EDGE_OPTIONS, PEOPLE_OPTIONS, RECORD_OPTIONS};
use super::graphs::GraphKind;
use super::keys::Key;
use super::mixing::MIXING_RATES;
use super::point::StartKind;
use crate::monitor::Note;
use crate::optimizer::PolicyKind;
use indexmap::{IndexMap, IndexSet};
use std::collections::HashSet;

/// Why a point does not use a setting.
#[derive(Clone, Copy)]
enum WhyUnused {
    /// It needs this line, and the key `cause` says otherwise.
    Needs { line: &'static str, cause: Key },
    /// This key takes its place.
    ReplacedBy(Key),
    /// The stages take its place.
    Stages,
    /// The table of people has a column for it.
    Column,
}

impl WhyUnused {
    /// The key to mark as the cause.
    fn cause(self) -> Key {
        match self {
            Self::Needs { cause, .. } | Self::ReplacedBy(cause) => cause,
            Self::Stages => Key::StageMean,
            Self::Column => Key::PeopleFile,
        }
    }

    /// Completes "`key` has no effect …".
    fn condition(self, key: Key) -> String {
        match self {
            Self::Needs { line, .. } => format!("without {line}"),
            Self::ReplacedBy(other) => format!("beside {}", other.name()),
            Self::Stages => "beside stages".into(),
            Self::Column => format!("where population.file has a column for {}", key.leaf()),
        }
    }

    fn fix(self) -> String {
        match self {
            Self::Needs { line, .. } => format!("set {line}, or delete this"),
            Self::ReplacedBy(_) => "keep one of them".into(),
            Self::Stages => "delete it: each stage has its own `mean` and `spell`".into(),
            Self::Column => "take that column out of the file, or leave this key alone".into(),
        }
    }
}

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
    any_retests: bool,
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

        for id in point.stage_ids() {
            self.is_used[id] = true;
        }
        for &key in Key::ALL {
            let Some(id) = point.id(key) else { continue };
            match why_unused(point, key).or(has_column(key).then_some(WhyUnused::Column)) {
                Some(why) => {
                    let cause = point.location(why.cause());
                    self.ignored.entry(id).or_insert(Ignored { why, cause });
                }
                None => self.is_used[id] = true,
            }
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
        for (&id, &Ignored { why, cause }) in &self.ignored {
            let Setting { key, origin, location: Some(location), .. } = document.settings[id]
            else {
                continue;
            };
            let is_column = matches!(why, WhyUnused::Column);
            if self.is_used[id] && !is_column {
                continue;
            }

            // A column or an argument may override a line of the file that was right in itself.
            let is_overridden = is_column || cause.is_some_and(Location::is_argument);
            let is_deliberate = location.is_argument() || origin == Origin::Sweep;
            let name = key.name();
            let condition = why.condition(key);
            if self.is_used[id] || (is_overridden && !is_deliberate) {
                notes.insert(Note::info(format!("{name} is not used {condition}")));
            } else if refused.insert(key) {
                let fault = Fault::new(format!("`{name}` has no effect {condition}")).at(location);
                faults.push(fault.mark(cause, "because of this").help(why.fix()));
            }
        }

        for id in 0..document.settings.len() {
            if let Some(note) = self.note_on(document, id) {
                notes.insert(Note::info(note));
            }
        }
        faults.or(self.is_used)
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
            Key::Interval | Key::Pattern if is_typed && !self.any_lists => {
                format!("{name} is not used without kind = \"adaptive\", \"rota\" or \"rules\"")
            }
            Key::ScreenRate | Key::RetestRate if !self.any_fixed => {
                format!("{name} is not used without kind = \"fixed\"")
            }
            _ => return None,
        })
    }
}

/// Whether the point's other keys let `key` have an effect.
pub(super) fn applies(point: &PointSettings, key: Key) -> bool {
    why_unused(point, key).is_none()
}

/// Why this point ignores `key`. A key that only the policy ignores counts as used, so that a sweep
/// can compare policies.
fn why_unused(point: &PointSettings, key: Key) -> Option<WhyUnused> {
    let needs = |line, cause| WhyUnused::Needs { line, cause };
    let has_edges = point.edge_path().is_some();
    let graph = point.choice(Key::Graph, GraphKind::ALL);

    Some(match key {
        Key::Graph | Key::Degree | Key::HouseholdSize if has_edges => {
            WhyUnused::ReplacedBy(Key::EdgeFile)
        }
        Key::EdgeFile if !has_edges => WhyUnused::ReplacedBy(Key::Graph),
        Key::Degree if !matches!(graph, GraphKind::Regular | GraphKind::Random) => {
            needs("graph = \"regular\" or \"random\"", Key::Graph)
        }
        Key::HouseholdSize if graph != GraphKind::Households => {
            needs("graph = \"households\"", Key::Graph)
        }
        Key::Groups if point.has(Key::PeopleFile) => WhyUnused::ReplacedBy(Key::PeopleFile),
        Key::RecoveryRate | Key::InfectedSpell if point.has_stages() => WhyUnused::Stages,
        Key::IsolationSpell if !point.has(Key::IsolationLength) => {
            needs("isolation.length", Key::IsolationLength)
        }
        Key::MixingFactor if !MIXING_RATES.iter().any(|&rate| point.has(rate)) => {
            needs("mixing.everyone or mixing.within_group", Key::MixingEveryone)
        }
        Key::FirstCases if point.count(key) != Some(0) && point.start() != StartKind::Healthy => {
            needs("start = \"healthy\"", Key::Start)
        }
        _ if RECORD_OPTIONS.contains(&key) && !point.has(Key::RecordFile) => {
            needs("records.file", Key::RecordFile)
        }
        _ if EDGE_OPTIONS.contains(&key) && !has_edges => needs("contacts.file", Key::Graph),
        _ if PEOPLE_OPTIONS.contains(&key) && !point.has(Key::PeopleFile) => {
            needs("population.file", Key::PeopleFile)
        }
        _ => return None,
    })
}
