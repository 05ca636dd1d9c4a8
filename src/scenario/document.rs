//! A scenario as layers of checked values, and the values that each point picks from them.

use super::fault::{Fault, Place};
use super::figure::FigureRequest;
use super::keys::Key;
use super::value::Value;
use crate::input::Fields;
use crate::text::brief;
use std::ops::Range;

/// Where a setting was given. A later one overrides an earlier one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Origin {
    Default,
    File,
    Case,
    Sweep,
    Argument,
}

pub(super) struct Setting {
    pub key: Key,
    /// Among the document's stages, for a key that each stage has.
    pub stage: Option<usize>,
    pub value: Value,
    pub origin: Origin,
    /// `None` for a default.
    pub place: Option<Place>,
}

#[derive(Default)]
pub(super) struct Layer {
    pub settings: Vec<usize>,
    /// The sections that it opens, empty ones too.
    pub sections: Vec<(&'static str, Place)>,
    /// The stages that it names, in order.
    pub stages: Vec<(usize, Place)>,
}

pub(super) struct Case {
    pub name: String,
    pub place: Place,
    pub layer: Layer,
}

/// A key of `[sweep]`.
pub(crate) struct SweptKey {
    pub key: Key,
    /// The dotted name, with its stage if it has one.
    pub name: String,
    /// The name of that stage.
    pub(super) stage: Option<String>,
    /// The ids of its values. Never empty.
    pub(super) settings: Range<usize>,
}

impl SweptKey {
    /// What a sentence or an axis calls the key: "contact rate", "mean of latent".
    pub fn words(&self) -> String {
        match &self.stage {
            Some(stage) => format!("{} of {stage}", self.key.words()),
            None => self.key.words(),
        }
    }
}

#[derive(Default)]
pub(super) struct Document {
    /// Every setting. Elsewhere, each is known by its index here: its id.
    pub settings: Vec<Setting>,
    /// The name of every stage of the file and of its cases.
    pub stages: Vec<String>,
    pub defaults: Layer,
    pub file: Layer,
    pub cases: Vec<Case>,
    pub sweep: Vec<SweptKey>,
    pub arguments: Layer,
    pub figures: Vec<FigureRequest>,
    pub notes: Vec<String>,
}

impl Document {
    pub fn add(&mut self, setting: Setting) -> usize {
        self.settings.push(setting);
        self.settings.len() - 1
    }

    /// The name of a setting's key, with its stage.
    pub fn name(&self, setting: &Setting) -> String {
        setting.key.name_in(setting.stage.map(|stage| &*self.stages[stage]))
    }

    pub fn points_per_case(&self) -> usize {
        self.sweep.iter().map(|swept| swept.settings.len()).product()
    }

    pub fn point_count(&self) -> usize {
        self.cases.len().max(1) * self.points_per_case()
    }

    /// Cases change slowest, then the swept keys in order.
    pub fn choose(&self, index: usize) -> Chosen<'_> {
        let case = self.cases.get(index / self.points_per_case());
        let mut ids = vec![[None; Key::ALL.len()]; 1 + self.stages.len()];
        let mut pick = |id: usize| {
            let Setting { key, stage, .. } = self.settings[id];
            ids[stage.map_or(0, |stage| 1 + stage)][key as usize] = Some(id);
        };
        let layers = [&self.defaults, &self.file].into_iter().chain(case.map(|case| &case.layer));
        for &id in layers.chain([&self.arguments]).flat_map(|layer| &layer.settings) {
            pick(id);
        }
        // No argument is overridden here: one for a swept key has become its axis.
        let mut rest = index;
        for SweptKey { settings, .. } in self.sweep.iter().rev() {
            pick(settings.start + rest % settings.len());
            rest /= settings.len();
        }
        Chosen { document: self, index, case, ids }
    }
}

/// The settings of one point.
pub(super) struct Chosen<'a> {
    document: &'a Document,
    pub index: usize,
    pub case: Option<&'a Case>,
    /// By key: first those of no stage, and then each stage's.
    ids: Vec<[Option<usize>; Key::ALL.len()]>,
}

impl<'a> Chosen<'a> {
    pub fn id(&self, key: Key) -> Option<usize> {
        self.ids[0][key as usize]
    }

    /// This point's stages in order, each with its index in the document, its name and its place.
    pub fn stages(&self) -> Vec<(usize, &'a str, Place)> {
        let own = self.case.iter().flat_map(|case| &case.layer.stages);
        let own = own
            .filter(|(stage, _)| self.document.file.stages.iter().all(|known| known.0 != *stage));
        let all = self.document.file.stages.iter().chain(own);
        all.map(|&(stage, place)| (stage, &*self.document.stages[stage], place)).collect()
    }

    pub fn of_stage(&self, stage: usize, key: Key) -> Option<&'a Setting> {
        self.ids[1 + stage][key as usize].map(|id| &self.document.settings[id])
    }

    /// The id of every setting of this point's stages.
    pub fn stage_ids(&self) -> impl Iterator<Item = usize> {
        self.stages().into_iter().flat_map(|(stage, ..)| self.ids[1 + stage]).flatten()
    }

    pub fn setting(&self, key: Key) -> Option<&'a Setting> {
        self.id(key).map(|id| &self.document.settings[id])
    }

    pub fn value(&self, key: Key) -> Option<&'a Value> {
        self.setting(key).map(|setting| &setting.value)
    }

    /// Where the value was typed, so `None` for a default too.
    pub fn place(&self, key: Key) -> Option<Place> {
        self.setting(key)?.place
    }

    pub fn number(&self, key: Key) -> Option<f64> {
        if let Value::Number(number) = self.value(key)? { Some(*number) } else { None }
    }

    pub fn count(&self, key: Key) -> Option<u64> {
        if let Value::Count(count) = self.value(key)? { Some(*count) } else { None }
    }

    pub fn flag(&self, key: Key) -> Option<bool> {
        if let Value::Flag(flag) = self.value(key)? { Some(*flag) } else { None }
    }

    pub fn text(&self, key: Key) -> Option<&'a str> {
        match self.value(key)? {
            Value::Text(text) | Value::Path(text) => Some(text),
            Value::Choice(_, word) => Some(word),
            _ => None,
        }
    }

    pub fn words(&self, key: Key) -> Option<&'a [String]> {
        if let Value::Words(words) = self.value(key)? { Some(words) } else { None }
    }

    pub fn fields(&self, key: Key) -> Fields {
        if let Some(Value::Fields(fields)) = self.value(key) {
            fields.clone()
        } else {
            Fields::new()
        }
    }

    /// For a key with a default, whose words are the names of `all`.
    pub fn choice<T: Copy>(&self, key: Key, all: &[T]) -> T {
        match self.value(key) {
            Some(&Value::Choice(index, _)) => all[index],
            _ => unreachable!("{} is a choice with a default", key.name()),
        }
    }

    /// Where a section is opened, or else where one of its keys is given.
    pub fn section(&self, name: &str) -> Option<Place> {
        let layers = [&self.document.file].into_iter().chain(self.case.map(|case| &case.layer));
        let opened = layers.flat_map(|layer| &layer.sections).find(|(section, _)| *section == name);
        opened.map(|&(_, place)| place).or_else(|| {
            Key::ALL
                .iter()
                .find_map(|&key| self.place(key).filter(|_| key.section().name() == name))
        })
    }

    /// Says that `key` is needed, and shows a line to add.
    pub fn missing(&self, key: Key, example: &str) -> Fault {
        let (section, leaf) = (key.section().name(), key.leaf());
        Fault::new(format!("`{}` is missing", key.name()))
            .at(self.section(section))
            .help(format!("under [{section}], add a line such as `{leaf} = {example}`"))
    }

    /// The value of each swept key, as results show it.
    pub fn swept(&self) -> Vec<String> {
        let value = |swept: &SweptKey| {
            let stage = self.document.settings[swept.settings.start].stage;
            stage.map_or(self.setting(swept.key), |stage| self.of_stage(stage, swept.key))
        };
        self.document
            .sweep
            .iter()
            .filter_map(value)
            .map(|setting| setting.value.to_cell())
            .collect()
    }

    /// "point 3: case `cheap`, policy.budget = 5".
    pub fn describe(&self) -> String {
        let case = self.case.map(|case| format!("case `{}`", brief(&case.name)));
        let swept = self.document.sweep.iter().zip(self.swept());
        let swept = swept.map(|(swept, cell)| format!("{} = {}", swept.name, brief(&cell)));
        let parts: Vec<_> = case.into_iter().chain(swept).collect();
        format!("point {}: {}", self.index + 1, parts.join(", "))
    }
}
