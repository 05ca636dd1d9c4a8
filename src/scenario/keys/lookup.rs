//! What the rest of the crate asks of a key.

use super::section::{Section, TablePath};
use super::spec::{Phrase, Unit, Version};
use super::table::Key;
use super::value_kind::ValueKind;
use crate::fit::Quantity;

impl Key {
    /// The key with this dotted name. The keys of a named table have `NAME` in place of its name.
    pub fn find(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|key| key.name() == name)
    }

    /// [`Key::find`], for a name that may hold that of a table, such as `rules.weekly.every`.
    pub(in crate::scenario) fn find_in_any_table(name: &str) -> Option<Self> {
        match TablePath::parse(name) {
            Some(path) => Self::find(&path.generic()),
            None => Self::find(name),
        }
    }

    /// The key whose R0 has this dotted name, such as `mixing.everyone.r0`.
    pub(in crate::scenario) fn find_r0(name: &str) -> Option<Self> {
        Self::find(name.strip_suffix(".r0")?).filter(|key| key.takes_r0())
    }

    /// The key whose drawn factor has this dotted name, such as `contacts.rate.factor`.
    pub(in crate::scenario) fn find_scaled(name: &str) -> Option<Self> {
        Self::find_in_any_table(name.strip_suffix(".factor")?)
    }

    pub(in crate::scenario) fn takes_r0(self) -> bool {
        matches!(self.kind(), ValueKind::RateOrR0)
    }

    /// The keys of a section, in order.
    pub(in crate::scenario) fn all_in(section: Section) -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(move |key| key.section() == section)
    }

    /// With its section, as in `policy.budget`.
    pub fn name(self) -> &'static str {
        self.spec().name
    }

    /// [`Key::name`], with the name of a table in place of `NAME`.
    pub fn name_in(self, table: Option<&str>) -> String {
        self.name().replace("NAME", table.unwrap_or("NAME"))
    }

    /// The name within its section.
    pub fn leaf(self) -> &'static str {
        self.name().rsplit_once('.').map_or(self.name(), |(_, leaf)| leaf)
    }

    pub(in crate::scenario) fn section(self) -> Section {
        match self.name().split_once('.') {
            Some((section, _)) => Section::find(section).expect("a key's section is known"),
            None => Section::Top,
        }
    }

    /// Whether each stage, assay or rule has its own.
    pub fn is_in_named_table(self) -> bool {
        Section::OF_TABLES.contains(&self.section())
    }

    /// Whether a programme picks the value. The other keys describe the world or the simulation.
    pub fn is_programme_choice(self) -> bool {
        matches!(
            self.section(),
            Section::Policy
                | Section::Tests
                | Section::Assays
                | Section::Isolation
                | Section::Rules
        )
    }

    pub(in crate::scenario) fn kind(self) -> ValueKind {
        self.spec().kind
    }

    /// As TOML.
    pub fn default(self) -> Option<&'static str> {
        self.spec().default
    }

    pub fn help(self) -> &'static str {
        self.spec().help
    }

    /// What a sentence or an axis calls the key: "number of people", "recovery rate".
    pub fn words(self) -> String {
        match self.spec().words {
            Some(words) => words.into(),
            None => self.leaf().replace('_', " "),
        }
    }

    /// [`Key::words`] for the key of one stage, assay, rule or group, or for its R0.
    pub(in crate::scenario) fn words_in(self, owner: Option<&str>, is_r0: bool) -> String {
        match owner {
            Some(owner) => format!("{} of {owner}", self.words()),
            None if is_r0 && self == Self::MixingWithinGroup => "R0 within groups".into(),
            None if is_r0 => "R0".into(),
            None => self.words(),
        }
    }

    /// What the paper calls the key, if it has it: "λ".
    pub fn symbol(self) -> Option<&'static str> {
        self.spec().symbol
    }

    pub fn unit(self) -> Unit {
        self.spec().unit
    }

    pub fn phrase(self) -> Phrase {
        self.spec().phrase
    }

    /// The quantity that `"fit"` asks for, as this key's value.
    pub fn quantity(self) -> Option<Quantity> {
        self.spec().quantity
    }

    /// The first version that had the key.
    pub fn since(self) -> Version {
        self.spec().since
    }

    pub(in crate::scenario) fn may_be_uncertain(self) -> bool {
        self.spec().may_be_uncertain
    }

    pub(in crate::scenario) fn is_shared_by_all_points(self) -> bool {
        self.spec().is_shared_by_all_points
    }

    /// False if the key changes only how results are shown.
    pub fn affects_numbers(self) -> bool {
        self.spec().affects_numbers
    }
}
