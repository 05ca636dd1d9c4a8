//! The keys whose value is "fit", as a request to the records.

use super::document::Chosen;
use super::fault::Fault;
use super::forms::RateForm;
use super::keys::Key;
use super::population::{Population, group_rates};
use super::value::Value;
use crate::fit::{Request, Wanted};
use crate::input::{Groups, Index, Records};

/// In the order of `Request::wanted`.
pub(super) const KEYS: [Key; 4] =
    [Key::InfectionRate, Key::RecoveryRate, Key::FalsePositive, Key::FalseNegative];
const MOST_GROUPS: usize = 50;

/// `None` if nothing is to be fitted.
pub(super) fn request<'a>(
    chosen: &Chosen,
    population: &'a Population,
) -> Result<Option<Request<'a>>, Fault> {
    let is_fitted = |key: Key| {
        matches!(chosen.value(key), Some(Value::Fit { .. })) && population.column(key).is_none()
    };
    let Some(first) = KEYS.into_iter().find(|&key| is_fitted(key)) else { return Ok(None) };
    let refuse = |problem: &str, cause, fix: &str| {
        Err(Fault::new(format!("`{}` cannot be fitted {problem}", first.name()))
            .at(chosen.place(first))
            .at(cause)
            .help(fix))
    };
    let Some(records) = population.records.as_deref() else {
        return refuse(
            "without test records",
            None,
            "add a section [records] with `file = \"results.csv\"`",
        );
    };
    if let Some(&(.., place)) = chosen.stages().first() {
        return refuse(
            "with stages",
            Some(place),
            "the fit is for people who are healthy or infected; type this value, or delete the \
             stages",
        );
    }
    if !chosen.spells().are_exponential() {
        return refuse(
            "unless spells are exponential",
            chosen.place(Key::InfectedSpell).or(chosen.place(Key::HealthySpell)),
            "fit without the spells, and then type the values",
        );
    }
    if is_fitted(Key::InfectionRate)
        && chosen.number(Key::ContactRate).is_some_and(|rate| rate > 0.0)
    {
        return refuse(
            "beside contacts",
            chosen.place(Key::ContactRate),
            "a fitted rate already counts infections from contacts; delete [contacts], or type \
             the rate from outside",
        );
    }
    let by_group = KEYS.into_iter().find(|&key| match chosen.value(key) {
        Some(Value::Rates(form)) => matches!(**form, RateForm::ByGroup(_)),
        value => matches!(value, Some(Value::Fit { by_group: true })),
    });
    let (groups, group_of) = match by_group {
        Some(key) => groups(records, population).map_err(|fault| fault.at(chosen.place(key)))?,
        None => (vec![String::new()], vec![0; records.ids.len()]),
    };
    let wanted =
        KEYS.map(|key| match chosen.value(key).filter(|_| population.column(key).is_none()) {
            Some(Value::Fit { by_group: true }) => Ok(Wanted::FittedByGroup),
            Some(Value::Fit { .. }) => Ok(Wanted::Fitted),
            Some(&Value::Number(value)) => Ok(Wanted::Known(vec![value; groups.len()])),
            Some(Value::Rates(form)) if let RateForm::ByGroup(given) = &**form => {
                group_rates(chosen, key, &groups, given).map(Wanted::Known)
            }
            None if population.column(key).is_none() => Err(chosen.missing(key, "\"fit\"")),
            _ => Err(Fault::new(format!(
                "beside a fit, `{}` must be one number, or one for each group",
                key.name()
            ))
            .at(chosen.place(key))
            .at(chosen.place(first))
            .help("give it so, or fit it too")),
        });
    let [a, b, c, d] = wanted;
    Ok(Some(Request { records, groups, group_of, wanted: [a?, b?, c?, d?] }))
}

/// The groups of the records' people: their own, or else those that the population gives them.
fn groups(records: &Records, population: &Population) -> Result<(Vec<String>, Vec<usize>), Fault> {
    let Groups { names, of_person } = match &records.groups {
        Some(groups) => groups.clone(),
        None => {
            let numbered = population.numbered_roster();
            let roster = population.read_roster().map_or(&numbered, |roster| roster);
            let no_groups = || {
                Fault::new("this is by group, but there are no groups").help(
                    "add a `group` or `ward` column to the records, or name it in records.columns",
                )
            };
            let groups = roster.groups.as_ref().ok_or_else(no_groups)?;
            let index = Index::of(&Vec::from_iter(
                (0..population.people).map(|person| roster.id(person).into()),
            ));
            let name = |id: &str| index.get(id).map_or(Groups::NONE, |person| groups.name(person));
            Groups::of(records.ids.iter().map(|id| name(id)))
        }
    };
    if names.len() > MOST_GROUPS {
        return Err(Fault::new(format!(
            "there are {} groups to fit, but the limit is {MOST_GROUPS}",
            names.len()
        ))
        .help("join some, or fit one rate for all"));
    }
    Ok((names, of_person.into_iter().map(|group| group as usize).collect()))
}
