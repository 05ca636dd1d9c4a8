//! Fits the keys whose value is "fit" to the records, once for all points that ask the same.

use super::document::PointSettings;
use super::fault::{Fault, Location};
use super::file_contents::FileId;
use super::fit_groups;
use super::forms::RateForm;
use super::keys::{Key, Section};
use super::population::{Population, group_rates};
use super::value::Value;
use crate::Error;
use crate::fit::{
    self, DrawnFitted, Fit, FitDrawing, Fitted, KnownErrors, MixingRate, Request, Spread, Wanted,
    WantedQuantities,
};
use crate::input::{Groups, Records};
use crate::monitor::Monitor;
use std::sync::Arc;

/// The keys that can be fitted.
const KEYS: &[Key] = &[
    Key::InfectionRate,
    Key::RecoveryRate,
    Key::FalsePositive,
    Key::FalseNegative,
    Key::ArrivingInfected,
    Key::MixingWithinGroup,
];
const MOST_GROUPS: usize = 50;

/// What a point asks of its records.
pub(super) struct FitQuestion<'a> {
    file: FileId,
    request: Request<'a>,
    /// Where each of the [`KEYS`] is typed.
    locations: Vec<Option<Location>>,
}

/// Why a question has no answer.
pub(super) enum FitError {
    /// The records cannot be fitted, or the work was cancelled.
    Failed(Error),
    /// A fitted value cannot be drawn.
    Undrawable(Fault),
}

impl From<Error> for FitError {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// A fit, which several points may hold.
#[derive(Clone)]
pub(super) struct SharedFit {
    /// Differs between any two fits of a scenario.
    pub id: usize,
    pub fit: Arc<Fit>,
    /// Empty without draws. It leaves out the quantities whose range is typed.
    pub drawn: Arc<[DrawnFitted]>,
}

/// What a fit is of.
#[derive(PartialEq)]
struct FitSubject {
    file: FileId,
    groups: Vec<String>,
    group_of: Vec<usize>,
    wanted: WantedQuantities,
    other_assays: Vec<KnownErrors>,
    spread: Option<Spread>,
}

/// The fits that have been made.
#[derive(Default)]
pub(super) struct Fits {
    made: Vec<(FitSubject, SharedFit)>,
}

impl Fits {
    /// Fits the records and draws the values, unless an earlier point asked the same. Every point
    /// has the same `drawing`. The monitor can cancel the work.
    pub fn answer(
        &mut self,
        FitQuestion { file, request, locations }: FitQuestion,
        drawing: Option<&FitDrawing>,
        monitor: &dyn Monitor,
    ) -> Result<SharedFit, FitError> {
        let subject = FitSubject {
            file,
            groups: request.groups.clone(),
            group_of: request.group_of.clone(),
            wanted: request.wanted.clone(),
            other_assays: request.other_assays.clone(),
            spread: request.spread.clone(),
        };
        if let Some((_, fit)) = self.made.iter().find(|(known, _)| *known == subject) {
            return Ok(fit.clone());
        }

        let mut fit = fit::fit(&request, monitor)?;
        let mut drawn = Vec::new();
        if let Some(drawing) = drawing {
            if let Some(fitted) = drawing.undrawable(&fit) {
                return Err(FitError::Undrawable(cannot_draw(fitted, &locations)));
            }
            let mut draws = fit::draw(&request, &fit, drawing, monitor)?;
            let earlier: Vec<_> = self.made.iter().flat_map(|(_, fit)| &*fit.drawn).collect();
            draws.pair_with(&earlier);
            fit.warnings.extend(draws.warnings);
            drawn = draws.drawn;
        }

        let fit = SharedFit { id: self.made.len(), fit: Arc::new(fit), drawn: drawn.into() };
        self.made.push((subject, fit.clone()));
        Ok(fit)
    }
}

fn cannot_draw(fitted: &Fitted, locations: &[Option<Location>]) -> Fault {
    let cause = if !fitted.is_converged {
        "the fit did not converge"
    } else if fitted.high == fit::Bound::NotFound {
        "the upper end of its interval was not found"
    } else {
        "the records put no upper bound on it"
    };
    let key = fitted.quantity.name();
    let index = KEYS.iter().position(|each| each.quantity() == Some(fitted.quantity));
    let fix = if fitted.group.is_none() {
        format!("give its 95% range under [uncertain], as `{key} = [LOW, HIGH]`")
    } else {
        format!(
            "join that group to another, or fit one value for all; or give a 95% range under \
             [uncertain], as `{key} = {{ factor = [LOW, HIGH] }}`"
        )
    };
    Fault::new(format!("{} cannot be drawn, since {cause}", fitted.name()))
        .at(index.and_then(|index| locations[index]))
        .help(fix)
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
    if is_fitted(point, population, Key::ArrivingInfected) && !records.tells_of_stays() {
        let fault = cannot_fit(point, Key::ArrivingInfected, "without admissions", None);
        return Err(fault.help("add [stays], or rows of `admitted` to the records; or type it"));
    }
    let groups = groups(point, population, records)?;

    let wanted = |key| wanted(point, population, key, &groups.names, first_fitted);
    let wanted = WantedQuantities {
        infection_rate: wanted(Key::InfectionRate)?,
        recovery_rate: wanted(Key::RecoveryRate)?,
        false_positive: wanted(Key::FalsePositive)?,
        false_negative: wanted(Key::FalseNegative)?,
        arriving_infected: uses_share(point, population, records)
            .then(|| wanted(Key::ArrivingInfected))
            .transpose()?,
    };
    let group_of = groups.of_person.into_iter().map(|group| group as usize).collect();
    let other_assays = other_assays(point, first_fitted)?;
    let spread = spread(point);
    let request = Request { records, groups: groups.names, group_of, wanted, other_assays, spread };
    let locations = KEYS.iter().map(|&key| point.location(key)).collect();
    Ok(Some(FitQuestion { file: file.id, request, locations }))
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

/// The likelihood is that of people with two states and exponential spells, and has no contacts.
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
    if has_spread && is_fitted(point, population, Key::MixingWithinGroup) {
        let cause = point.location(Key::ContactRate);
        let fix = "fitted mixing already counts infections from contacts; delete [contacts], or \
                   type the rate of mixing";
        return Err(cannot_fit(point, Key::MixingWithinGroup, "beside contacts", cause).help(fix));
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

/// `None` if no one mixes.
fn spread(point: &PointSettings) -> Option<Spread> {
    let rate = |key| {
        point.mixes(key).then(|| match point.value(key) {
            Some(Value::Fit { .. }) => MixingRate::Fitted,
            Some(&Value::R0(r0)) => MixingRate::R0(r0),
            _ => MixingRate::Typed(point.number_or_zero(key)),
        })
    };
    let isolation = point.isolation();
    let other_delays = point.tables(Section::Assays).into_iter();
    let other_delays = other_delays.map(|table| table.number(Key::AssayDelay).unwrap_or(0.0));
    point.has_mixing().then(|| Spread {
        within_group: rate(Key::MixingWithinGroup),
        everyone: rate(Key::MixingEveryone),
        leak: isolation.leak,
        isolation_length: isolation.length.unwrap_or(f64::INFINITY),
        delays: std::iter::once(point.tests().delay).chain(other_delays).collect(),
    })
}

/// Whether `arriving_infected` is given in a form that a fit cannot use: person by person.
pub(super) fn is_share_personal(point: &PointSettings, population: &Population) -> bool {
    let key = Key::ArrivingInfected;
    population.column(key).is_some()
        || point.rate_form(key).is_some_and(|form| !matches!(form, RateForm::ByGroup(_)))
}

/// Whether `arriving_infected` has a part in the fit. If not, a fitted chance stands for it.
fn uses_share(point: &PointSettings, population: &Population, records: &Records) -> bool {
    records.tells_of_stays()
        && point.is_typed(Key::ArrivingInfected)
        && !is_share_personal(point, population)
}

/// One group, unless some value is by group or people mix in groups.
fn groups(
    point: &PointSettings,
    population: &Population,
    records: &Records,
) -> Result<Groups, Fault> {
    let is_used = |key| key != Key::ArrivingInfected || uses_share(point, population, records);
    let by_group = KEYS.iter().copied().find(|&key| is_used(key) && is_by_group(point, key));
    let mixing = Some(Key::MixingWithinGroup).filter(|&key| point.mixes(key));
    let Some(key) = by_group.or(mixing) else { return Ok(fit_groups::one_group(records)) };
    if by_group.is_none() && population.group_names().is_none() {
        return Err(population.no_groups(point, key, "is for people in groups"));
    }

    let follows_moves = records.tells_of_stays() || point.has_mixing();
    let groups = fit_groups::groups(records, population, follows_moves)
        .map_err(|fault| fault.at(point.location(key)))?;
    let count = groups.names.len();
    if by_group.is_some() && count > MOST_GROUPS {
        let message = format!("there are {count} groups to fit, but the limit is {MOST_GROUPS}");
        let fault = Fault::new(message).at(point.location(key));
        return Err(fault.help("join some, or fit one rate for all"));
    }
    Ok(groups)
}
