//! Matches the drawn inputs to each point's stated values, and adds those that its fit draws.

use super::drawn::{DrawSource, DrawnKey};
use super::inputs::{Input, Inputs, section_location};
use super::notes::{Remarks, shared_factor};
use super::overlay::{Base, Effect, KeyUse, PointDraws};
use super::stated::{KeyAtPoint, Stated};
use super::target::Form;
use crate::fit::DrawnFitted;
use crate::monitor::Note;
use crate::scenario::document::PointSettings;
use crate::scenario::fault::{Fault, Faults, Location};
use crate::scenario::fitting::is_fitted;
use crate::scenario::keys::Key;
use crate::scenario::validation::CheckedPoint;
use crate::text::brief;

/// Takes the points in turn.
pub(in crate::scenario) struct Matcher {
    pub inputs: Inputs,
    /// The typed ones, and then those that the fits so far have drawn.
    pub keys: Vec<DrawnKey>,
    /// For each typed input.
    histories: Vec<History>,
}

/// What the points so far have made of one input.
#[derive(Default)]
struct History {
    first_use: Option<FirstUse>,
    /// What completes "it has no effect …", at the first point that ignores it.
    why_ignored: Option<String>,
    remarks: Remarks,
}

struct FirstUse {
    stated: Stated,
    location: Option<Location>,
}

impl Matcher {
    pub fn new(inputs: Inputs) -> Self {
        let keys = inputs.typed.iter().map(Input::drawn_key).collect();
        let histories = inputs.typed.iter().map(|_| History::default()).collect();
        Self { inputs, keys, histories }
    }

    /// What a point draws.
    pub fn draws_of(
        &mut self,
        point: &PointSettings,
        checked: &CheckedPoint,
        notes: &mut Vec<Note>,
    ) -> Result<PointDraws, Faults> {
        let mut faults = Faults::default();
        let mut uses = Vec::new();
        for (index, (input, history)) in
            self.inputs.typed.iter().zip(&mut self.histories).enumerate()
        {
            let here = KeyAtPoint { target: &input.target, point, checked };
            let Some(stated) = faults.keep(history.record(input, here)).flatten() else { continue };
            uses.extend(faults.keep(typed_use(index, input, stated, here)));
            notes.extend(history.has_other_value(stated, here).then(|| shared_factor(input)));
            notes.extend(history.remarks.at_point(input, stated, here));
            history.remarks.record_effect(here, &self.inputs);
        }
        for drawn in checked.fit.iter().flat_map(|shared| shared.drawn.iter()) {
            let Some(mut fitted) = self.fitted_use(drawn, point, checked) else { continue };
            take_factor(&mut fitted, &mut uses);
            uses.push(fitted);
        }
        // The groups of a fitted key make one setting, so they must stand together.
        uses.sort_by_key(|used| (used.source == DrawSource::Fit).then_some(used.key as usize));
        faults.or(PointDraws { uses })
    }

    /// `None` for a value that has no part in the run, such as that of a group that has left.
    fn fitted_use(
        &mut self,
        DrawnFitted { quantity, group, values }: &DrawnFitted,
        point: &PointSettings,
        checked: &CheckedPoint,
    ) -> Option<KeyUse> {
        let key = Key::ALL.iter().copied().find(|key| key.quantity() == Some(*quantity))?;
        let groups = checked.population.group_names().unwrap_or_default();
        let has_people = group.as_ref().is_none_or(|group| groups.contains(group));
        if !is_fitted(point, &checked.population, key) || !has_people {
            return None;
        }

        // A factor on the value has the key's own name.
        let has_factor = self.inputs.typed.iter().any(|input| input.target.key == key);
        let name = match group {
            Some(group) => format!("{}.by_group.{group}", key.name()),
            None if has_factor => format!("{}.fitted", key.name()),
            None => key.name().into(),
        };
        let index = self.keys.iter().position(|known| known.name == name).unwrap_or_else(|| {
            let words = key.words_in(group.as_deref(), false);
            let words = if has_factor { format!("fitted {words}") } else { words };
            let source = DrawSource::Fit;
            self.keys.push(DrawnKey { name, words, source, values: values.clone() });
            self.keys.len() - 1
        });
        Some(KeyUse {
            index,
            key,
            table: None,
            values: values.clone(),
            base: Base::Fixed(1.0),
            effect: group.clone().map_or(Effect::SetsNumber, Effect::SetsGroup),
            source: DrawSource::Fit,
            location: point.location(key),
        })
    }

    /// The scenario's drawn keys. Fails if no point uses an input, or if nothing is drawn.
    pub fn finish(
        self,
        first_point: &PointSettings,
        notes: &mut impl Extend<Note>,
    ) -> Result<Vec<DrawnKey>, Faults> {
        let mut faults = Faults::default();
        for (input, history) in self.inputs.typed.iter().zip(self.histories) {
            notes.extend(history.remarks.no_effect(input));
            if let (None, Some(condition)) = (history.first_use, history.why_ignored) {
                let fault = Fault::new(format!("{} has no effect {condition}", input.describe()));
                let fix = "delete it; or make the key a part of the scenario, with a stated value";
                faults.push(fault.at(input.location).help(fix));
            }
        }
        if self.keys.is_empty() {
            let fault = Fault::new("there are to be draws, but nothing is uncertain or fitted")
                .at(first_point.location(Key::Draws).or(section_location(first_point)))
                .help(
                    "under [uncertain], add a 95% range such as `tests.false_negative = [0.1, \
                     0.3]`; or delete this",
                );
            faults.push(fault);
        }
        faults.or(self.keys)
    }
}

/// Where a typed factor is among the `uses`, it scales the `fitted` draws and not the estimate.
fn take_factor(fitted: &mut KeyUse, uses: &mut [KeyUse]) {
    let is_factor = |used: &&mut KeyUse| used.key == fitted.key && used.source != DrawSource::Fit;
    if let Some(factor) = uses.iter_mut().find(is_factor) {
        factor.effect = Effect::ScalesFitted;
        fitted.base = Base::Factors(factor.values.clone());
        fitted.location = factor.location.or(fitted.location);
    }
}

impl History {
    /// Whether an earlier point states another value, in another place.
    fn has_other_value(&self, stated: Stated, here: KeyAtPoint) -> bool {
        let Some(first) = &self.first_use else { return false };
        first.location != here.location() && first.stated.differs_from(stated)
    }

    /// The stated value that `input` is to replace or scale. `None` if the point ignores it.
    fn record(&mut self, input: &Input, here: KeyAtPoint) -> Result<Option<Stated>, Fault> {
        if let Some(condition) = here.why_ignored() {
            self.why_ignored.get_or_insert(condition);
            return Ok(None);
        }
        let stated = here.stated()?;
        let is_factor = input.target.form == Form::Factor;
        if is_factor && let Some(value) = beyond_scaling(stated) {
            self.why_ignored.get_or_insert(format!("on a value of {value}"));
            return Ok(None);
        }

        let first = self.first_use.get_or_insert(FirstUse { stated, location: here.location() });
        if is_factor || !first.stated.differs_from(stated) {
            return Ok(Some(stated));
        }
        let name = brief(&input.target.key_name());
        let message = format!(
            "the points state different values of `{name}`, and {} would erase the difference",
            input.describe()
        );
        Err(Fault::new(message)
            .at(input.location)
            .mark(here.location(), "one value")
            .mark(first.location.filter(|&place| Some(place) != here.location()), "another")
            .help(format!("to keep it, {}", how_to_scale(input))))
    }
}

/// The value in words, if no factor would change it.
fn beyond_scaling(stated: Stated) -> Option<&'static str> {
    match stated {
        Stated::Forever => Some("\"forever\""),
        // An estimate of 0 has draws above 0.
        Stated::NamedCases | Stated::Fitted(_) => None,
        Stated::Number(value)
        | Stated::R0(value)
        | Stated::ByStage { largest: value }
        | Stated::Several { largest: value, .. } => (value == 0.0).then_some("0"),
    }
}

fn how_to_scale(input: &Input) -> String {
    let name = brief(&input.target.key_name());
    if input.is_column() {
        format!("give factors on the stated values, in a column `{name}.factor`")
    } else {
        format!("scale the stated values, as in `{name} = {{ factor = [0.5, 2] }}`")
    }
}

/// How the typed `input` with this `index` bears on the `stated` value.
fn typed_use(
    index: usize,
    input: &Input,
    stated: Stated,
    here: KeyAtPoint,
) -> Result<KeyUse, Fault> {
    let target = &input.target;
    let name = brief(&target.key_name());
    let refuse = |how: &str, fix: String| {
        Err(Fault::new(format!("{} cannot be used, as `{name}` is {how}", input.describe()))
            .at(input.location)
            .mark(here.location(), "the stated value")
            .help(fix))
    };

    let (effect, base) = match (target.form, stated) {
        (_, Stated::NamedCases) => {
            return refuse("given by id or by stage", "state it as a plain number".into());
        }
        (_, Stated::Forever) => return refuse("\"forever\"", "state a time in its place".into()),
        (Form::Factor, Stated::Number(value) | Stated::Fitted(value)) => {
            (Effect::SetsNumber, value)
        }
        (Form::Factor, Stated::R0(r0)) => (Effect::SetsR0, r0),
        (Form::Factor, Stated::ByStage { largest }) => (Effect::ScalesStages, largest),
        (Form::Factor, Stated::Several { largest, .. }) => (Effect::ScalesAll, largest),
        (_, Stated::ByStage { .. }) => return refuse("given by stage", how_to_scale(input)),
        (_, Stated::Several { how, .. }) => return refuse(how, how_to_scale(input)),
        (Form::R0, _) => (Effect::SetsR0, 1.0),
        // The numbers are far more likely to be R0s than rates.
        (Form::Value, Stated::R0(_)) => {
            return refuse("stated as an R0", format!("for values of R0, name it `{name}.r0`"));
        }
        // Without reports, a plan leaves out those whom only a report would label.
        (Form::Value, Stated::Number(0.0)) if target.key == Key::ReportingRate => {
            let fix = "give the stage a `reporting_rate` above 0, which the plan is to count on";
            return refuse("0 for the plan", fix.into());
        }
        (Form::Value, _) => (Effect::SetsNumber, 1.0),
    };
    Ok(KeyUse {
        index,
        key: target.key,
        table: target.table_index(),
        values: input.values.clone(),
        base: Base::Fixed(base),
        effect,
        source: if input.is_column() { DrawSource::File } else { DrawSource::Range },
        location: input.location,
    })
}
