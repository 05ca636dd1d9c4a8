//! What a range or a column of draws is of.

use crate::scenario::fault::Fault;
use crate::scenario::keys::bounds::{Bounds, FACTOR, ROUGH_COUNT};
use crate::scenario::keys::{Key, Section, ValueKind};

/// How the drawn numbers bear on a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::scenario) enum Form {
    /// They take the place of its value.
    Value,
    /// They are its R0.
    R0,
    /// They multiply its stated values.
    Factor,
}

impl Form {
    /// The forms in which `key` can be drawn.
    pub fn all_of(key: Key) -> impl Iterator<Item = Self> {
        [Self::Value, Self::R0, Self::Factor]
            .into_iter()
            .filter(move |&form| key.may_be_uncertain() && (form != Self::R0 || key.takes_r0()))
    }

    /// The key that holds the range inside the key's value, as in `{ factor = [0.5, 2] }`.
    pub fn inner_key(self) -> Option<&'static str> {
        match self {
            Self::Value => None,
            Self::R0 => Some("r0"),
            Self::Factor => Some("factor"),
        }
    }
}

/// What the drawn numbers of a key that may be uncertain can be.
pub(in crate::scenario) fn bounds_of(key: Key, form: Form) -> Bounds {
    match (form, key.kind()) {
        (Form::R0 | Form::Factor, _) => FACTOR,
        (Form::Value, ValueKind::People) => ROUGH_COUNT,
        (Form::Value, kind) => kind.bounds().expect("an uncertain key takes a number"),
    }
}

/// A key that may be uncertain, in one of its forms.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::scenario) struct Target {
    pub key: Key,
    pub table: Option<TargetTable>,
    pub form: Form,
}

/// The stage or assay whose key is drawn.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::scenario) struct TargetTable {
    /// Among the document's named tables.
    pub index: usize,
    pub name: String,
}

impl Target {
    pub fn table_index(&self) -> Option<usize> {
        self.table.as_ref().map(|table| table.index)
    }

    pub fn table_name(&self) -> Option<&str> {
        self.table.as_ref().map(|table| &*table.name)
    }

    /// Whether both are of one key, in whatever form.
    pub fn has_key_of(&self, other: &Self) -> bool {
        self.key == other.key && self.table == other.table
    }

    /// The key's dotted name, whatever the form.
    pub fn key_name(&self) -> String {
        self.key.name_in(self.table_name())
    }

    /// With the form: `contacts.rate`, `contacts.rate.factor` or `mixing.everyone.r0`.
    pub fn name(&self) -> String {
        match self.form.inner_key() {
            Some(inner) => format!("{}.{inner}", self.key_name()),
            None => self.key_name(),
        }
    }

    pub fn words(&self) -> String {
        self.key.words_in(self.table_name(), self.form == Form::R0)
    }

    pub fn bounds(&self) -> Bounds {
        bounds_of(self.key, self.form)
    }

    /// The value that a drawn `number` stands for. People come in whole numbers.
    pub fn rounded(&self, number: f64) -> f64 {
        if self.key == Key::FirstCases && self.form == Form::Value {
            number.round()
        } else {
            number
        }
    }
}

/// Why a key cannot be uncertain, and what to do instead.
pub(super) struct Refusal {
    pub problem: String,
    pub fix: &'static str,
}

impl Refusal {
    /// `None` if `key`, which is called `name`, may be uncertain.
    pub fn of(key: Key, name: &str) -> Option<Self> {
        const TRY_EACH: &str =
            "to compare some values, move it to [sweep], or give each a [[case]]";

        if key.may_be_uncertain() {
            return None;
        }
        let is_no_number = matches!(
            key,
            Key::HealthySpell
                | Key::InfectedSpell
                | Key::StageSpell
                | Key::StageInfected
                | Key::NextStage
        );
        let (reason, fix) = match key.section() {
            _ if is_no_number => ("is not a single number", TRY_EACH),
            _ if key.is_programme_choice() => ("is a choice, and not a fact", TRY_EACH),
            Section::Population | Section::Contacts | Section::Stays => {
                ("settles who the people are or who meets whom, which all draws share", TRY_EACH)
            }
            Section::Records => (
                "says how the records are read",
                "delete it here; with draws, the values that are fitted to the records are drawn",
            ),
            _ => ("says how the scenario is run, and not what the world is like", "delete it here"),
        };
        Some(Self { problem: format!("`{name}` cannot be uncertain, as it {reason}"), fix })
    }
}

impl From<Refusal> for Fault {
    fn from(Refusal { problem, fix }: Refusal) -> Self {
        Self::new(problem).help(fix)
    }
}
