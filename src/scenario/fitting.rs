//! Fits the keys whose value is "fit" to the records, once for all points that ask the same.

use super::document::PointSettings;
use super::fault::{Fault, Location};
use super::files::FileId;
use super::forms::RateForm;
use super::keys::{Key, Section};
use super::population::{Population, group_rates};
use super::value::Value;
use crate::fit::{self, Fit, KnownErrors, Request, Wanted, WantedQuantities};
use crate::input::{Groups, Index, Records};
use crate::monitor::Monitor;
use std::sync::Arc;

/// The keys that can be fitted.
const KEYS: &[Key] =
    &[Key::InfectionRate, Key::RecoveryRate, Key::FalsePositive, Key::FalseNegative];
const MOST_GROUPS: usize = 50;

/// What a point asks of its records.
pub(super) struct FitQuestion<'a> {
    file: FileId,
    request: Request<'a>,
}

/// A fit, which several points may hold.
#[derive(Clone)]
pub(super) struct SharedFit {
    /// Differs between any two fits of a scenario.
    pub id: usize,
    pub fit: Arc<Fit>,
}

/// What a fit is of.
#[derive(PartialEq)]
struct FitSubject {
    file: FileId,
    groups: Vec<String>,
    group_of: Vec<usize>,
    wanted: WantedQuantities,
    other_assays: Vec<KnownErrors>,
}

/// The fits that have been made.
#[derive(Default)]
pub(super) struct Fits {
    made: Vec<(FitSubject, SharedFit)>,
}

impl Fits {
    /// Fits the records, unless an earlier point asked the same. The monitor can cancel it.
    pub fn answer(
        &mut self,
        FitQuestion { file, request }: FitQuestion,
        monitor: &dyn Monitor,
    ) -> crate::Result<SharedFit> {
        let subject = FitSubject {
            file,
            groups: request.groups.clone(),
            group_of: request.group_of.clone(),
            wanted: request.wanted.clone(),
            other_assays: request.other_assays.clone(),
        };
        if let Some((_, fit)) = self.made.iter().find(|(known, _)| *known == subject) {
            return Ok(fit.clone());
        }

        let fit = SharedFit { id: self.made.len(), fit: Arc::new(fit::fit(&request, monitor)?) };
        self.made.push((subject, fit.clone()));
        Ok(fit)
    }
}

/// `None` if nothing is to be fitted.
pub(super) fn question<'a>(
    point: &PointSettings,
    population: &'a Population,
) -> Result<Option<FitQuestion<'a>>, Fault> {
    let Some(first_fitted) = KEYS.iter().copied().find(|&key| is_fitted(point, population, key))
    else {
        return Ok(None);
    };
    let Some(file) = &population.records else {
        let fault = cannot_fit(point, first_fitted, "without test records", None);
        return Err(fault.help("add a section [records] with `file = \"results.csv\"`"));
    };
    refuse_other_models(point, population, first_fitted)?;

    let records = &*file.records;
    let groups = match KEYS.iter().copied().find(|&key| is_by_group(point, key)) {
        Some(key) => groups(records, population).map_err(|fault| fault.at(point.location(key)))?,
        None => Groups { names: vec![String::new()], of_person: vec![0; records.ids.len()] },
    };

    let wanted = |key| wanted(point, population, key, &groups.names, first_fitted);
    let wanted = WantedQuantities {
        infection_rate: wanted(Key::InfectionRate)?,
        recovery_rate: wanted(Key::RecoveryRate)?,
        false_positive: wanted(Key::FalsePositive)?,
        false_negative: wanted(Key::FalseNegative)?,
    };
    let group_of = groups.of_person.into_iter().map(|group| group as usize).collect();
    let other_assays = other_assays(point, first_fitted)?;
    let request = Request { records, groups: groups.names, group_of, wanted, other_assays };
    Ok(Some(FitQuestion { file: file.id, request }))
}

/// A column in the table of people overrides "fit", as it does any other value.
pub(super) fn is_fitted(point: &PointSettings, population: &Population, key: Key) -> bool {
    matches!(point.value(key), Some(Value::Fit { .. })) && population.column(key).is_none()
}

fn is_by_group(point: &PointSettings, key: Key) -> bool {
    matches!(point.value(key), Some(Value::Fit { by_group: true }))
        || matches!(point.rate_form(key), Some(RateForm::ByGroup(_)))
}

fn cannot_fit(point: &PointSettings, key: Key, problem: &str, cause: Option<Location>) -> Fault {
    Fault::new(format!("`{}` cannot be fitted {problem}", key.name()))
        .at(point.location(key))
        .at(cause)
}

/// The likelihood is that of independent people with two states and exponential spells.
fn refuse_other_models(
    point: &PointSettings,
    population: &Population,
    first_fitted: Key,
) -> Result<(), Fault> {
    if let Some(stage) = point.stages().first() {
        let fix = "the fit is for people who are healthy or infected; type this value, or delete \
                   the stages";
        return Err(cannot_fit(point, first_fitted, "with stages", stage.opened_at).help(fix));
    }

    if !point.spells().are_exponential() {
        let cause = point.location(Key::InfectedSpell).or(point.location(Key::HealthySpell));
        let fault = cannot_fit(point, first_fitted, "unless spells are exponential", cause);
        return Err(fault.help("fit without the spells, and then type the values"));
    }

    let has_spread = point.number(Key::ContactRate).is_some_and(|rate| rate > 0.0);
    if has_spread && is_fitted(point, population, Key::InfectionRate) {
        let cause = point.location(Key::ContactRate);
        let fix = "a fitted rate already counts infections from contacts; delete [contacts], or \
                   type the rate from outside";
        return Err(cannot_fit(point, first_fitted, "beside contacts", cause).help(fix));
    }
    Ok(())
}

/// Whether `key` is to be fitted, or else its value in each of the `groups`.
fn wanted(
    point: &PointSettings,
    population: &Population,
    key: Key,
    groups: &[String],
    first_fitted: Key,
) -> Result<Wanted, Fault> {
    if population.column(key).is_none() {
        match point.value(key) {
            Some(Value::Fit { by_group: true }) => return Ok(Wanted::FittedByGroup),
            Some(Value::Fit { by_group: false }) => return Ok(Wanted::Fitted),
            Some(&Value::Number(value)) => return Ok(Wanted::Known(vec![value; groups.len()])),
            Some(Value::Rates(form)) if let RateForm::ByGroup(given) = &**form => {
                return group_rates(point, key, groups, given).map(Wanted::Known);
            }
            None => return Err(point.missing(key, "\"fit\"")),
            Some(_) => {}
        }
    }
    let message =
        format!("beside a fit, `{}` must be one number, or one for each group", key.name());
    Err(point.clash(message, key, first_fitted).help("give it so, or fit it too"))
}

/// The errors of each `[assays.NAME]`.
fn other_assays(point: &PointSettings, first_fitted: Key) -> Result<Vec<KnownErrors>, Fault> {
    let mut errors = Vec::new();
    for table in point.tables(Section::Assays) {
        let error = |key: Key| match table.value(key) {
            None => Ok(0.0),
            Some(value) => value.as_number().ok_or_else(|| {
                let fault = table.fault("must have one number for each error beside a fit", key);
                fault.at(point.location(first_fitted)).help("write it so, such as 0.05")
            }),
        };
        errors.push(KnownErrors {
            false_positive: error(Key::AssayFalsePositive)?,
            false_negative: error(Key::AssayFalseNegative)?,
        });
    }
    Ok(errors)
}

/// The groups of the records' people: their own, or else those that the population gives them.
fn groups(records: &Records, population: &Population) -> Result<Groups, Fault> {
    let groups = match &records.groups {
        Some(groups) => groups.clone(),
        None => groups_from_population(records, population)?,
    };
    let count = groups.names.len();
    if count > MOST_GROUPS {
        let message = format!("there are {count} groups to fit, but the limit is {MOST_GROUPS}");
        return Err(Fault::new(message).help("join some, or fit one rate for all"));
    }
    Ok(groups)
}

fn groups_from_population(records: &Records, population: &Population) -> Result<Groups, Fault> {
    let numbered = population.numbered_roster();
    let roster = population.roster_from_file().map_or(&numbered, |roster| roster);
    let Some(groups) = &roster.groups else {
        let fix = "add a `group` or `ward` column to the records, or name it in records.columns";
        return Err(Fault::new("this is by group, but there are no groups").help(fix));
    };

    let ids: Vec<_> = (0..population.people).map(|person| roster.id(person).into()).collect();
    let index = Index::of(&ids);
    let group_name = |id: &str| index.get(id).map_or(Groups::NONE, |person| groups.name(person));
    Ok(Groups::of(records.ids.iter().map(|id| group_name(id))))
}
