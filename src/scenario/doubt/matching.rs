//! Matches the drawn inputs to each point's stated values, and adds those that its fit draws.

use super::drawn::{DrawSource, DrawnKey};
use super::inputs::{Input, Inputs, section_location};
use super::overlay::{Effect, KeyUse, PointDraws};
use super::stated::{KeyAtPoint, Stated};
use super::target::Form;
use crate::fit::DrawnFitted;
use crate::monitor::Note;
use crate::scenario::document::PointSettings;
use crate::scenario::fault::{Fault, Faults, Location};
use crate::scenario::fitting::is_fitted;
use crate::scenario::keys::Key;
use crate::scenario::mixing::infectious_time;
use crate::scenario::validation::CheckedPoint;
use crate::text::{brief, trimmed};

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
    has_warned: bool,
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
            notes.extend(known_to_fit(here));
            if !history.has_warned {
                let warning = left_out(input, stated, here);
                history.has_warned = warning.is_some();
                notes.extend(warning);
            }
        }
        for drawn in checked.fit.iter().flat_map(|shared| shared.drawn.iter()) {
            uses.extend(self.fitted_use(drawn, point, checked));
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

        let name = match group {
            Some(group) => format!("{}.by_group.{group}", key.name()),
            None => key.name().into(),
        };
        let index = self.keys.iter().position(|known| known.name == name).unwrap_or_else(|| {
            let words = key.words_in(group.as_deref(), false);
            let source = DrawSource::Fit;
            self.keys.push(DrawnKey { name, words, source, values: values.clone() });
            self.keys.len() - 1
        });
        Some(KeyUse {
            index,
            key,
            table: None,
            values: values.clone(),
            base: 1.0,
            effect: group.clone().map_or(Effect::SetsNumber, Effect::SetsGroup),
            source: DrawSource::Fit,
            location: point.location(key),
        })
    }

    /// The scenario's drawn keys. Fails if no point uses an input, or if nothing is drawn.
    pub fn finish(self, first_point: &PointSettings) -> Result<Vec<DrawnKey>, Faults> {
        let mut faults = Faults::default();
        for (input, history) in self.inputs.typed.iter().zip(self.histories) {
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

impl History {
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
        let are_fitted = matches!((first.stated, stated), (Stated::Fitted(_), Stated::Fitted(_)));
        if is_factor || are_fitted || first.stated == stated {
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
        Stated::NamedCases => None,
        Stated::Number(value)
        | Stated::R0(value)
        | Stated::Fitted(value)
        | Stated::ByStage { largest: value }
        | Stated::Several { largest: value, .. } => (value == 0.0).then_some("0"),
    }
}

fn how_to_scale(input: &Input) -> String {
    let name = brief(&input.target.key_name());
    if input.is_column {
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
        base,
        effect,
        source: if input.is_column { DrawSource::File } else { DrawSource::Range },
        location: input.location,
    })
}

/// A warning if the draws are all to one side of the value on which the plans rest.
fn left_out(input: &Input, stated: Stated, here: KeyAtPoint) -> Option<Note> {
    let value = match (input.target.form, stated) {
        (Form::Factor, _) => 1.0,
        (Form::R0, Stated::Number(rate) | Stated::Fitted(rate)) if rate > 0.0 => {
            rate * infectious_time(&here.checked.sources(here.point), &here.checked.illness).ok()?
        }
        (_, Stated::Number(value) | Stated::Fitted(value) | Stated::R0(value)) => value,
        _ => return None,
    };
    if input.span.contains(&value) {
        return None;
    }
    let kind = if matches!(stated, Stated::Fitted(_)) { "fitted" } else { "stated" };
    let left_out = match input.target.form {
        Form::Factor => format!("1, and so the {kind} value"),
        _ => format!("the {kind} value of {}", trimmed(value)),
    };
    Some(Note::warning(format!(
        "{}, {} to {}, leaves out {left_out}, on which the plans and the usual tables rest; change \
         one of them, unless that is meant",
        input.describe(),
        trimmed(*input.span.start()),
        trimmed(*input.span.end()),
    )))
}

/// A note if the point's fit took the key's stated value as known.
fn known_to_fit(KeyAtPoint { target, point, checked }: KeyAtPoint) -> Option<Note> {
    let setting = checked.fit.as_ref()?.fit.setting;
    let is_in_likelihood = match target.key {
        Key::InfectionRate | Key::RecoveryRate | Key::FalsePositive | Key::FalseNegative => true,
        Key::AssayFalsePositive | Key::AssayFalseNegative => true,
        Key::ArrivingInfected => setting.has_stays,
        Key::MixingEveryone | Key::MixingWithinGroup => setting.has_spread,
        Key::Leak | Key::Delay | Key::AssayDelay => setting.has_spread,
        _ => false,
    };
    (is_in_likelihood && !is_fitted(point, &checked.population, target.key)).then(|| {
        Note::info(format!(
            "the fit takes {} as known, and is not made again in each draw, so the fitted values \
             do not move with it",
            brief(&target.key_name())
        ))
    })
}
