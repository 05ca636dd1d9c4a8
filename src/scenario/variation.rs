//! A point's factors and timetable as the model's `Variation`, with the rules that they follow.

use super::document::{PointSettings, SettingId};
use super::factor::{StepSource, TypedGroup};
use super::fault::Fault;
use super::files::Files;
use super::keys::Key;
use super::point::StartKind;
use super::population::{GroupsId, Population, unknown_group};
use super::value::Value;
use crate::input::DatedSteps;
use crate::model::{Factor, Spell, Steps, TimeUnit, Variation};
use crate::monitor::Note;
use std::collections::HashMap;
use std::sync::Arc;

/// Makes each factor once for all the points that have it.
#[derive(Default)]
pub(super) struct Factors {
    made: HashMap<FactorId, DatedFactor>,
}

/// All that a factor depends on.
#[derive(PartialEq, Eq, Hash)]
struct FactorId {
    setting: SettingId,
    groups: GroupsId,
    time_unit: Option<TimeUnit>,
}

#[derive(Clone)]
struct DatedFactor {
    factor: Factor,
    /// If its file has dates, the day whose midnight is time 0.
    first_day: Option<String>,
}

impl Factors {
    pub fn variation(
        &mut self,
        point: &PointSettings,
        population: &Population,
        files: &mut Files,
    ) -> Result<Variation, Fault> {
        let edges = population.edges.as_deref();
        let stays = population.stays.as_deref();
        let mut first_days = Vec::new();
        first_days
            .extend(stays.and_then(|stays| stays.first_day()).map(|day| (Key::StayWindow, day)));
        first_days.extend(
            edges.and_then(|edges| edges.first_day.clone()).map(|day| (Key::ContactTime, day)),
        );

        let mut factor = |key| -> Result<_, Fault> {
            let Some(dated) = self.factor(point, key, population, files)? else { return Ok(None) };
            first_days.extend(dated.first_day.map(|day| (key, day)));
            Ok(Some(dated.factor))
        };
        let variation = Variation {
            stays: stays.and_then(|stays| stays.census.clone()),
            infection: factor(Key::InfectionFactor)?,
            contacts: factor(Key::ContactFactor)?,
            mixing: factor(Key::MixingFactor)?,
            timetable: edges.and_then(|edges| edges.timetable.clone()),
        };
        warn_of_first_days(&first_days, files);
        check_start(point, &variation)?;
        check_healthy_spell(point, &variation)?;
        Ok(variation)
    }

    fn factor(
        &mut self,
        point: &PointSettings,
        key: Key,
        population: &Population,
        files: &mut Files,
    ) -> Result<Option<DatedFactor>, Fault> {
        let Some(setting) = point.id(key) else { return Ok(None) };
        let id = FactorId {
            setting,
            groups: population.groups_id(point),
            time_unit: population.time_unit,
        };
        if let Some(factor) = self.made.get(&id) {
            return Ok(Some(factor.clone()));
        }
        let factor = make_factor(point, key, population, files)?;
        self.made.insert(id, factor.clone());
        Ok(Some(factor))
    }
}

/// Each factor that there is, with the key that gives it.
pub(super) fn factors_by_key(variation: &Variation) -> impl Iterator<Item = (Key, &Factor)> {
    let Variation { infection, contacts, mixing, timetable: _, stays: _ } = variation;
    [(Key::InfectionFactor, infection), (Key::ContactFactor, contacts), (Key::MixingFactor, mixing)]
        .into_iter()
        .filter_map(|(key, factor)| Some((key, factor.as_ref()?)))
}

/// The `stated` variation, with the factors of the draw that `point` is in.
pub(super) fn in_draw(point: &PointSettings, stated: &Variation) -> Variation {
    let drawn = |key, stated: &Option<Factor>| match (stated, point.drawn_factor(key)) {
        (Some(Factor { steps, groups }), Some(scale)) => {
            Some(Factor { steps: Arc::new(steps.scaled(scale)), groups: groups.clone() })
        }
        _ if point.is_replaced(key) => Some(constant_factor(point, key)),
        _ => stated.clone(),
    };
    Variation {
        infection: drawn(Key::InfectionFactor, &stated.infection),
        contacts: drawn(Key::ContactFactor, &stated.contacts),
        mixing: drawn(Key::MixingFactor, &stated.mixing),
        ..stated.clone()
    }
}

/// For a `key` whose value is a plain number.
fn constant_factor(point: &PointSettings, key: Key) -> Factor {
    Factor { steps: Arc::new(Steps::new(&[0.0], &[point.number_or_zero(key)], None)), groups: None }
}

fn make_factor(
    point: &PointSettings,
    key: Key,
    population: &Population,
    files: &mut Files,
) -> Result<DatedFactor, Fault> {
    let Some(Value::Factor(typed)) = point.value(key) else {
        return Ok(DatedFactor { factor: constant_factor(point, key), first_day: None });
    };
    let DatedSteps { steps, first_day } = match &typed.source {
        StepSource::Listed { steps, .. } => DatedSteps { steps: steps.clone(), first_day: None },
        StepSource::File(file) => {
            files.steps(point, key, file, typed.repeat, population.time_unit)?
        }
    };
    let groups = match &typed.groups {
        Some(named) => chosen_groups(point, key, population, named)?,
        None => None,
    };
    Ok(DatedFactor { factor: Factor { steps, groups }, first_day })
}

/// Whether each group is among those `named`. `None` if all are.
fn chosen_groups(
    point: &PointSettings,
    key: Key,
    population: &Population,
    named: &[TypedGroup],
) -> Result<Option<Arc<[bool]>>, Fault> {
    let Some(names) = population.group_names() else {
        return Err(population.no_groups(point, key, "names groups"));
    };
    let index_of: HashMap<_, _> = names.iter().zip(0..).collect();
    let mut is_chosen = vec![false; names.len()];
    for TypedGroup { name, location } in named {
        let index = index_of.get(name).ok_or_else(|| unknown_group(name, *location, names))?;
        is_chosen[*index] = true;
    }
    Ok(is_chosen.contains(&false).then(|| is_chosen.into()))
}

/// Each file's dates count from its own first day, so files that begin apart are out of step.
fn warn_of_first_days(first_days: &[(Key, String)], files: &mut Files) {
    let Some((first_key, first_day)) = first_days.first() else { return };
    if let Some((key, day)) = first_days.iter().find(|(_, day)| day != first_day) {
        files.add_note(Note::warning(format!(
            "time 0 is {first_day} for {}, but {day} for {}; to keep their dates in step, begin \
             both files on one day",
            first_key.name(),
            key.name()
        )));
    }
}

/// What changes but does not repeat has no long run.
fn check_start(point: &PointSettings, variation: &Variation) -> Result<(), Fault> {
    if point.start() != StartKind::Steady || !point.command().simulates() || point.has_stays() {
        return Ok(());
    }
    let is_wave = |steps: &Steps| steps.constant().is_none() && steps.period().is_none();
    let wave = factors_by_key(variation).find(|(_, factor)| is_wave(&factor.steps));
    let key = match (wave, &variation.timetable) {
        (Some((key, _)), _) => key,
        (None, Some(timetable)) if timetable.period.is_none() => Key::ContactTime,
        _ => return Ok(()),
    };
    let message = format!("`{}` does not repeat, so there is no steady start", key.name());
    let fix = "under [simulation], set start = \"healthy\"; or give it a period with `repeat`";
    Err(point.clash(message, key, Key::Start).help(fix))
}

fn check_healthy_spell(point: &PointSettings, variation: &Variation) -> Result<(), Fault> {
    let steps =
        variation.infection.as_ref().is_some_and(|factor| factor.steps.constant().is_none());
    if !steps || point.spells().healthy == Spell::Exponential {
        return Ok(());
    }
    let message = "`population.infection_factor` can step only with an exponential healthy spell";
    let fault = point.clash(message, Key::InfectionFactor, Key::HealthySpell);
    Err(fault.help("delete `healthy_spell`, or make the factor one number"))
}
