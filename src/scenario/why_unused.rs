//! Why one point ignores a key, because of what its other keys say.

use super::document::PointSettings;
use super::file_options::{
    DRAW_OPTIONS, EDGE_OPTIONS, PEOPLE_OPTIONS, RECORD_OPTIONS, STAY_OPTIONS,
};
use super::graphs::GraphKind;
use super::keys::Key;
use super::mixing::MIXING_RATES;
use super::named_table::NamedTable;
use super::point::StartKind;

/// Why a point does not use a setting.
#[derive(Clone, Copy)]
pub(super) enum WhyUnused {
    /// It needs this line, and the key `cause` says otherwise.
    Needs { line: &'static str, cause: Key },
    /// This key takes its place.
    ReplacedBy(Key),
    /// The stages take its place.
    Stages,
    /// The stays settle it.
    Stays,
    /// The table of people has a column for it.
    Column,
    /// Its rule is not in force, because of this key.
    NotInForce(Key),
    /// No rule in force names its assay.
    AssayUnnamed,
}

impl WhyUnused {
    /// The key to mark as the cause.
    pub fn cause(self) -> Key {
        match self {
            Self::Needs { cause, .. } | Self::ReplacedBy(cause) | Self::NotInForce(cause) => cause,
            Self::AssayUnnamed => Key::Rules,
            Self::Stages => Key::StageMean,
            Self::Stays => Key::StayFile,
            Self::Column => Key::PeopleFile,
        }
    }

    /// Whether it holds for every key of a rule or an assay.
    pub fn is_of_whole_table(self) -> bool {
        matches!(self, Self::NotInForce(_) | Self::AssayUnnamed)
    }

    /// Completes "`key` has no effect …".
    pub fn condition(self, key: Key) -> String {
        match self {
            Self::Needs { line, .. } => format!("without {line}"),
            Self::ReplacedBy(other) => format!("beside {}", other.name()),
            Self::Stages => "beside stages".into(),
            Self::Stays => "beside [stays]".into(),
            Self::Column => format!("where population.file has a column for {}", key.leaf()),
            Self::NotInForce(_) => "while its rule is not in force".into(),
            Self::AssayUnnamed => "while no rule in force names its assay".into(),
        }
    }

    pub fn fix(self) -> String {
        match self {
            Self::Needs { line, .. } => format!("set {line}, or delete this"),
            Self::ReplacedBy(_) => "keep one of them".into(),
            Self::Stages => "delete it: each stage has its own `mean` and `spell`".into(),
            Self::Stays => "delete it: the stays say who is there, and when".into(),
            Self::Column => "take that column out of the file, or leave this key alone".into(),
            Self::NotInForce(Key::Rules) => "add the rule to `policy.rules`, or delete this".into(),
            Self::NotInForce(_) => {
                "under [policy], set kind = \"rules\"; or with \"rota\" or \"adaptive\", list the \
                 rules, as in rules = [\"weekly\"]"
                    .into()
            }
            Self::AssayUnnamed => {
                "give a rule that assay as its `test`, or change [tests], which all else uses"
                    .into()
            }
        }
    }
}

/// Why a rule in force ignores its `key`.
pub(super) fn why_unused_in_rule(rule: NamedTable, key: Key) -> Option<WhyUnused> {
    let (line, cause) = match key {
        Key::Within if rule.cases() == 1 => ("`cases` above 1", Key::Cases),
        Key::At | Key::Every | Key::For | Key::Exempt if rule.sampled_assay().is_none() => {
            ("a `test` other than \"none\"", Key::RuleTest)
        }
        _ => return None,
    };
    Some(WhyUnused::Needs { line, cause })
}

/// Whether the point's other keys let `key` have an effect.
pub(super) fn applies(point: &PointSettings, key: Key) -> bool {
    why_unused(point, key).is_none()
}

/// Why this point ignores `key`. Most keys that only the policy ignores count as used, so that a
/// sweep can compare policies.
pub(super) fn why_unused(point: &PointSettings, key: Key) -> Option<WhyUnused> {
    let needs = |line, cause| WhyUnused::Needs { line, cause };
    let has_edges = point.edge_path().is_some();
    let graph = point.choice(Key::Graph, GraphKind::ALL);

    Some(match key {
        Key::TurnoverRate if point.has_stays() => WhyUnused::Stays,
        Key::Start | Key::FirstCases if point.has_stays() => WhyUnused::Stays,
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
        Key::IsolationSpell if point.number(Key::IsolationLength).is_none() => {
            needs("an isolation.length other than \"forever\"", Key::IsolationLength)
        }
        Key::Rules if point.names(key).is_some_and(<[_]>::is_empty) => return None,
        Key::Rules | Key::Labels if !point.policy().makes_lists() => {
            needs("kind = \"rules\", \"rota\" or \"adaptive\"", Key::Policy)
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
        _ if STAY_OPTIONS.contains(&key) && !point.has(Key::StayFile) => {
            needs("stays.file", Key::StayFile)
        }
        _ if DRAW_OPTIONS.contains(&key) && !point.has(Key::DrawFile) => {
            needs("uncertain.file", Key::DrawFile)
        }
        _ if EDGE_OPTIONS.contains(&key) && !has_edges => needs("contacts.file", Key::Graph),
        _ if PEOPLE_OPTIONS.contains(&key) && !point.has(Key::PeopleFile) => {
            needs("population.file", Key::PeopleFile)
        }
        _ => return None,
    })
}
