//! A scenario as layers of checked values, and the values that each point picks from them.

use super::command::Command;
use super::doubt::TypedRange;
use super::fault::{Fault, Location};
use super::figure::FigureRequest;
use super::forms::{HeadCounts, RateForm};
use super::keys::{Key, Section, Unit};
use super::names::TypedName;
use super::value::Value;
use crate::input::{ContactTimes, Fields};
use crate::text::{brief, show};
use std::ops::Range;
use std::sync::Arc;

/// An index in [`Document::settings`], or past its end in those of an [`Overlay`].
pub(super) type SettingId = usize;

/// Where a setting was given. A later one overrides an earlier one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Origin {
    Default,
    File,
    Case,
    Sweep,
    Argument,
    /// Laid over a point in one draw.
    Draw,
}

/// One value for one key.
pub(super) struct Setting {
    pub key: Key,
    /// An index in [`Document::tables`], for a key of a named table.
    pub table: Option<usize>,
    pub value: Value,
    pub origin: Origin,
    /// `None` for a default.
    pub location: Option<Location>,
}

/// The settings that are given together: the defaults, the file's, one case's or the arguments'.
#[derive(Default)]
pub(super) struct Layer {
    pub settings: Vec<SettingId>,
    /// The sections that it opens, empty ones too.
    pub sections: Vec<SectionMention>,
    /// The stages, assays and rules that it names, in order.
    pub tables: Vec<TableMention>,
}

impl Layer {
    pub fn names_table(&self, index: usize) -> bool {
        self.tables.iter().any(|mention| mention.index == index)
    }
}

pub(super) struct SectionMention {
    pub section: Section,
    pub location: Location,
}

/// One of a document's named tables. The file and its cases may each give keys of it.
pub(super) struct TableName {
    pub section: Section,
    pub name: String,
}

/// Where a layer first names a table.
pub(super) struct TableMention {
    /// In [`Document::tables`].
    pub index: usize,
    pub location: Location,
}

/// One `[[case]]` table.
pub(super) struct CaseTable {
    pub name: String,
    pub location: Location,
    pub layer: Layer,
}

/// A key of `[sweep]`.
pub(crate) struct SweptKey {
    pub key: Key,
    /// The dotted name, with that of its table if it has one.
    pub name: String,
    /// The name of that stage, assay or rule.
    pub(super) table: Option<String>,
    /// Whether it is the key's R0 that is swept, as `mixing.everyone.r0`.
    pub(super) is_r0: bool,
    /// Its values. Never empty.
    pub(super) settings: Range<SettingId>,
}

impl SweptKey {
    /// What a sentence or an axis calls the key: "contact rate", "mean of latent".
    pub fn words(&self) -> String {
        self.key.words_in(self.table.as_deref(), self.is_r0)
    }

    /// What goes before one value. A rule's key reads best as it is typed: "weekly every".
    pub fn words_before_value(&self) -> String {
        match (&self.table, self.key.section()) {
            (Some(rule), Section::Rules) => format!("{rule} {}", self.key.leaf().replace('_', " ")),
            (Some(assay), Section::Assays) => format!("{assay} {}", self.key.words()),
            _ => self.words(),
        }
    }

    /// The key with a value, which is given as results show it: "contact rate 0.02", "R0 1.5".
    pub fn words_with(&self, cell: &str) -> String {
        match cell.strip_prefix("{ r0 = ").filter(|_| self.key.takes_r0()) {
            Some(r0) => format!("{} {}", self.key.words_in(None, true), r0.trim_end_matches(" }")),
            None => format!("{} {cell}", self.words_before_value()),
        }
    }

    /// The unit of its values.
    pub fn unit(&self) -> Unit {
        if self.is_r0 { Unit::None } else { self.key.unit() }
    }

    /// The bare number, if this axis has R0s as numbers.
    pub(super) fn bare_r0(&self, value: &Value) -> Option<f64> {
        if let &Value::R0(r0) = value
            && self.is_r0
        {
            Some(r0)
        } else {
            None
        }
    }
}

/// All that a scenario and its `--set` arguments say.
#[derive(Default)]
pub(super) struct Document {
    /// What it is read for.
    pub command: Command,
    /// The settings of every layer and of the sweep.
    pub settings: Vec<Setting>,
    /// Every stage, assay and rule of the file and of its cases.
    pub tables: Vec<TableName>,
    pub defaults: Layer,
    /// They take the place of those at a point that has stays.
    pub defaults_with_stays: Layer,
    pub file: Layer,
    pub cases: Vec<CaseTable>,
    pub sweep: Vec<SweptKey>,
    pub arguments: Layer,
    /// Those of `[uncertain]`, with the arguments applied.
    pub ranges: Vec<TypedRange>,
    pub figures: Vec<FigureRequest>,
    pub notes: Vec<String>,
}

impl Document {
    pub fn add(&mut self, setting: Setting) -> SettingId {
        self.settings.push(setting);
        self.settings.len() - 1
    }

    /// The name of a setting's key, with that of its table.
    pub fn name(&self, setting: &Setting) -> String {
        setting.key.name_in(setting.table.map(|table| &*self.tables[table].name))
    }

    /// The values that a swept key takes.
    pub fn values_of(&self, swept: &SweptKey) -> impl Iterator<Item = &Value> {
        self.settings[swept.settings.clone()].iter().map(|setting| &setting.value)
    }

    pub fn points_per_case(&self) -> usize {
        self.sweep.iter().map(|swept| swept.settings.len()).product()
    }

    pub fn point_count(&self) -> usize {
        self.cases.len().max(1) * self.points_per_case()
    }

    pub fn grid(&self) -> SweepGrid {
        let mut lengths = vec![self.cases.len().max(1)];
        lengths.extend(self.sweep.iter().map(|swept| swept.settings.len()));
        SweepGrid { lengths }
    }

    /// The settings of the point with this index. Cases change slowest, then the swept keys in
    /// order.
    pub fn point(&self, index: usize) -> PointSettings<'_> {
        let case = self.cases.get(index / self.points_per_case());
        let mut point = PointSettings {
            document: self,
            index,
            case,
            ids: NO_SETTINGS,
            ids_by_table: vec![NO_SETTINGS; self.tables.len()],
            overlay: &NO_OVERLAY,
        };

        point.apply_layer(&self.defaults);
        point.apply_layer(&self.file);
        if let Some(case) = case {
            point.apply_layer(&case.layer);
        }
        point.apply_layer(&self.arguments);

        // No argument is overridden here: one for a swept key has become its axis.
        let mut rest = index;
        for SweptKey { settings, .. } in self.sweep.iter().rev() {
            point.apply(settings.start + rest % settings.len());
            rest /= settings.len();
        }

        if point.has_stays() {
            for &id in &self.defaults_with_stays.settings {
                if !point.is_typed(self.settings[id].key) {
                    point.apply(id);
                }
            }
        }
        point
    }
}

/// The points as a row-major array. Axis 0 is the cases, and the others are the swept keys.
pub(super) struct SweepGrid {
    /// The number of values on each axis.
    pub lengths: Vec<usize>,
}

impl SweepGrid {
    pub const CASE_AXIS: usize = 0;

    /// The axis of the swept key with this index.
    pub fn axis_of_swept(index: usize) -> usize {
        1 + index
    }

    /// Which of an axis's values a point has.
    pub fn position(&self, point: usize, axis: usize) -> usize {
        point / self.stride(axis) % self.lengths[axis]
    }

    /// The point that differs from this one only in having `position` on `axis`.
    pub fn moved(&self, point: usize, axis: usize, position: usize) -> usize {
        let stride = self.stride(axis);
        point - self.position(point, axis) * stride + position * stride
    }

    fn stride(&self, axis: usize) -> usize {
        self.lengths[axis + 1..].iter().product()
    }
}

/// The setting that holds for each key, in the order of [`Key::ALL`].
pub(super) type SettingsByKey = [Option<SettingId>; Key::ALL.len()];

const NO_SETTINGS: SettingsByKey = [None; Key::ALL.len()];

/// What one draw lays over a point's settings.
#[derive(Default)]
pub(super) struct Overlay {
    pub settings: Vec<Setting>,
    /// On the keys whose values may come from a file, and so cannot be scaled in a setting.
    pub factors: Vec<(Key, f64)>,
}

static NO_OVERLAY: Overlay = Overlay { settings: Vec::new(), factors: Vec::new() };

/// The settings that hold at one point.
pub(super) struct PointSettings<'a> {
    pub document: &'a Document,
    /// From 0.
    pub index: usize,
    pub case: Option<&'a CaseTable>,
    pub ids: SettingsByKey,
    /// For each of the document's named tables.
    pub ids_by_table: Vec<SettingsByKey>,
    /// Empty at the stated values.
    overlay: &'a Overlay,
}

impl<'a> PointSettings<'a> {
    /// The same point in one draw.
    pub fn under(&self, overlay: &'a Overlay) -> Self {
        let mut point = Self { ids_by_table: self.ids_by_table.clone(), overlay, ..*self };
        for index in 0..overlay.settings.len() {
            point.apply(self.document.settings.len() + index);
        }
        point
    }

    /// The keys whose values a draw has replaced, in any table.
    pub fn replaced_keys(&self) -> impl Iterator<Item = Key> {
        self.overlay.settings.iter().map(|setting| setting.key)
    }

    pub fn is_replaced(&self, key: Key) -> bool {
        self.replaced_keys().any(|replaced| replaced == key)
    }

    /// What a draw multiplies the key's values by, wherever they come from.
    pub fn drawn_factor(&self, key: Key) -> Option<f64> {
        self.overlay.factors.iter().find_map(|&(scaled, factor)| (scaled == key).then_some(factor))
    }

    /// Whether a draw has replaced or scaled the key's value.
    pub fn is_drawn(&self, key: Key) -> bool {
        self.is_replaced(key) || self.drawn_factor(key).is_some()
    }

    pub fn setting_with_id(&self, id: SettingId) -> &'a Setting {
        let stated = &self.document.settings;
        stated.get(id).unwrap_or_else(|| &self.overlay.settings[id - stated.len()])
    }

    fn apply_layer(&mut self, layer: &Layer) {
        for &id in &layer.settings {
            self.apply(id);
        }
    }

    /// Overrides any earlier setting of the same key.
    fn apply(&mut self, id: SettingId) {
        let setting = self.setting_with_id(id);
        let ids = match setting.table {
            Some(table) => &mut self.ids_by_table[table],
            None => &mut self.ids,
        };
        ids[setting.key as usize] = Some(id);
    }

    pub fn command(&self) -> &'a Command {
        &self.document.command
    }

    pub fn id(&self, key: Key) -> Option<SettingId> {
        self.ids[key as usize]
    }

    /// Whether the key has a value, which may be its default.
    pub fn has(&self, key: Key) -> bool {
        self.id(key).is_some()
    }

    /// Whether the key has a value other than by default.
    pub fn is_typed(&self, key: Key) -> bool {
        self.location(key).is_some()
    }

    pub fn setting(&self, key: Key) -> Option<&'a Setting> {
        self.id(key).map(|id| self.setting_with_id(id))
    }

    pub fn value(&self, key: Key) -> Option<&'a Value> {
        self.setting(key).map(|setting| &setting.value)
    }

    /// Where the value was typed, so `None` for a default too.
    pub fn location(&self, key: Key) -> Option<Location> {
        self.setting(key)?.location
    }

    pub fn number(&self, key: Key) -> Option<f64> {
        self.value(key)?.as_number()
    }

    pub fn number_or_zero(&self, key: Key) -> f64 {
        self.number(key).unwrap_or(0.0)
    }

    pub fn count(&self, key: Key) -> Option<u64> {
        if let Value::Count(count) = self.value(key)? { Some(*count) } else { None }
    }

    pub fn count_or_zero(&self, key: Key) -> u64 {
        self.count(key).unwrap_or(0)
    }

    pub fn flag(&self, key: Key) -> Option<bool> {
        if let Value::Flag(flag) = self.value(key)? { Some(*flag) } else { None }
    }

    pub fn text(&self, key: Key) -> Option<&'a str> {
        match self.value(key)? {
            Value::Text(text) | Value::Path(text) => Some(text),
            Value::Choice { word, .. } => Some(word),
            _ => None,
        }
    }

    pub fn words(&self, key: Key) -> Option<&'a [String]> {
        if let Value::Words(words) = self.value(key)? { Some(words) } else { None }
    }

    pub fn names(&self, key: Key) -> Option<&'a [TypedName]> {
        if let Value::Names(names) = self.value(key)? { Some(names) } else { None }
    }

    pub fn fields(&self, key: Key) -> Fields {
        match self.value(key) {
            Some(Value::Fields(fields)) => fields.clone(),
            _ => Fields::new(),
        }
    }

    /// `None` for a plain number too.
    pub fn rate_form(&self, key: Key) -> Option<&'a RateForm> {
        if let Value::Rates(form) = self.value(key)? { Some(form) } else { None }
    }

    pub fn contact_times(&self) -> Option<&'a ContactTimes> {
        if let Value::ContactTimes(typed) = self.value(Key::ContactTime)? {
            Some(&typed.times)
        } else {
            None
        }
    }

    pub fn head_counts(&self) -> Option<&'a Arc<HeadCounts>> {
        if let Value::HeadCounts(heads) = self.value(Key::Groups)? { Some(heads) } else { None }
    }

    /// The one of `all` that the key names. They are in the order of the key's words.
    pub fn optional_choice<T: Copy>(&self, key: Key, all: &[T]) -> Option<T> {
        if let Value::Choice { index, .. } = self.value(key)? { Some(all[*index]) } else { None }
    }

    /// [`Self::optional_choice`] for a key with a default.
    pub fn choice<T: Copy>(&self, key: Key, all: &[T]) -> T {
        self.optional_choice(key, all).expect("the key is a choice with a default")
    }

    /// The path of the edge list, unless a later `graph` overrides it.
    pub fn edge_path(&self) -> Option<&'a str> {
        let origin = |key| self.setting(key).map(|setting| setting.origin);
        self.text(Key::EdgeFile).filter(|_| origin(Key::EdgeFile) >= origin(Key::Graph))
    }

    /// Whether there is a `[stays]` table, with or without a file.
    pub fn has_stays(&self) -> bool {
        self.section_location(Section::Stays).is_some()
    }

    /// Where a section is opened, or else where one of its keys is given.
    pub fn section_location(&self, section: Section) -> Option<Location> {
        let of_case = self.case.iter().flat_map(|case| &case.layer.sections);
        let mut mentions = self.document.file.sections.iter().chain(of_case);
        if let Some(mention) = mentions.find(|mention| mention.section == section) {
            return Some(mention.location);
        }
        Key::ALL.iter().find_map(|&key| self.location(key).filter(|_| key.section() == section))
    }

    /// Says that `key` is needed, and shows a line to add.
    pub fn missing(&self, key: Key, example: &str) -> Fault {
        let section = key.section().name();
        let leaf = key.leaf();
        Fault::new(format!("`{}` is missing", key.name()))
            .at(self.section_location(key.section()))
            .help(format!("under [{section}], add a line such as `{leaf} = {example}`"))
    }

    /// A fault of `key`, given what `other` is.
    pub fn clash(&self, message: impl Into<String>, key: Key, other: Key) -> Fault {
        Fault::new(message).at(self.location(key)).at(self.location(other))
    }

    /// The value of each swept key, as results show it.
    pub fn swept_values(&self) -> Vec<String> {
        let cell = |swept: &SweptKey| {
            let value = &self.swept_setting(swept)?.value;
            Some(swept.bare_r0(value).map_or_else(|| value.to_cell(), show))
        };
        self.document.sweep.iter().filter_map(cell).collect()
    }

    fn swept_setting(&self, swept: &SweptKey) -> Option<&'a Setting> {
        let ids = match self.document.settings[swept.settings.start].table {
            Some(table) => &self.ids_by_table[table],
            None => &self.ids,
        };
        ids[swept.key as usize].map(|id| &self.document.settings[id])
    }

    /// "point 3: case `cheap`, policy.budget = 5".
    pub fn describe(&self) -> String {
        let mut parts = Vec::new();
        if let Some(case) = self.case {
            parts.push(format!("case `{}`", brief(&case.name)));
        }
        for (swept, value) in self.document.sweep.iter().zip(self.swept_values()) {
            parts.push(format!("{} = {}", swept.name, brief(&value)));
        }
        format!("point {}: {}", self.index + 1, parts.join(", "))
    }
}
