//! A point's rates of mixing, which may be typed as an R0.

use super::document::PointSettings;
use super::fault::Fault;
use super::keys::Key;
use super::population::Population;
use super::rate_sources::{RateSources, RatesId};
use super::rates::cohorts;
use super::value::Value;
use crate::limits;
use crate::model::{Illness, Mixing};
use crate::text::short;
use std::collections::HashMap;
use std::rc::Rc;

/// The keys that give a rate of mixing.
pub(super) const MIXING_RATES: [Key; 2] = [Key::MixingEveryone, Key::MixingWithinGroup];

impl PointSettings<'_> {
    /// Whether either rate of mixing is fitted, or above 0.
    pub fn has_mixing(&self) -> bool {
        MIXING_RATES.iter().any(|&key| self.mixes(key))
    }
}

/// A point's mixing, and what follows from it without building the people.
#[derive(Default)]
pub(super) struct CheckedMixing {
    pub rates: Mixing,
    /// As `Model::mixing_r0` gives it.
    pub r0: Option<f64>,
    /// The mean of `Model::mixing_rate` in each of the [`cohorts`]. Empty if no one mixes.
    pub means: Vec<f64>,
}

/// What mixing needs to know of the people.
struct Cases {
    /// The mean across people of `Illness::infectious_time`.
    infectious_time: f64,
    /// The same, counting 0 for anyone who is alone in a group.
    infectious_time_in_company: f64,
    /// The share of each of the [`cohorts`] who are not alone in a group.
    in_company: Vec<f64>,
}

impl Cases {
    fn of(sources: &RateSources, illness: &Illness) -> Result<Self, Fault> {
        let population = sources.population;
        let recovery = sources.rates(Key::RecoveryRate)?;
        let grouping = population.grouping();
        let has_company = |person| {
            grouping.as_ref().is_some_and(|groups| groups.sizes()[groups.group_of(person)] > 1)
        };
        let with_stages = sources.point.has_stages().then(|| illness.infectious_time(0.0));

        let mut total = 0.0;
        let mut total_in_company = 0.0;
        let mut in_company = Vec::new();
        for cohort in cohorts(population.people) {
            let mut accompanied = 0;
            for person in cohort.clone() {
                let time =
                    with_stages.unwrap_or_else(|| illness.infectious_time(recovery.of(person)));
                total += time;
                if has_company(person) {
                    total_in_company += time;
                    accompanied += 1;
                }
            }
            in_company.push(f64::from(accompanied) / cohort.len() as f64);
        }
        let people = population.people as f64;
        Ok(Self {
            infectious_time: total / people,
            infectious_time_in_company: total_in_company / people,
            in_company,
        })
    }

    /// What these `rates` come to among so many `people`.
    fn mixing(&self, rates: Mixing, people: usize) -> CheckedMixing {
        let among_everyone = if people > 1 { rates.everyone } else { 0.0 };
        let mean_rate = |in_company: &f64| among_everyone + rates.within_group * in_company;
        let means: Vec<_> = self.in_company.iter().map(mean_rate).collect();
        if means.iter().all(|&mean| mean == 0.0) {
            return CheckedMixing { rates, ..CheckedMixing::default() };
        }
        let r0 = infections(among_everyone, self.infectious_time)
            + infections(rates.within_group, self.infectious_time_in_company);
        CheckedMixing { rates, r0: Some(r0), means }
    }
}

/// Remembers what it has learnt of the people, whom many points share.
#[derive(Default)]
pub(super) struct MixingChecker {
    /// By the recovery rates, whose id also tells the stages and the groups.
    cases: HashMap<RatesId, Rc<Cases>>,
}

impl MixingChecker {
    pub fn check(
        &mut self,
        sources: &RateSources,
        illness: &Illness,
    ) -> Result<CheckedMixing, Fault> {
        let RateSources { point, population, .. } = *sources;
        if !point.has_mixing() {
            return Ok(CheckedMixing::default());
        }
        check_groups(point, population)?;

        let cases = self.cases(sources, illness)?;
        let rates = rates(sources, || Ok(cases.infectious_time))?;
        Ok(cases.mixing(rates, population.people))
    }

    /// A draw's `rates` among the stated point's people, which is near enough to size its work.
    pub fn size_up(
        &mut self,
        rates: Mixing,
        stated: &RateSources,
        illness: &Illness,
    ) -> Result<CheckedMixing, Fault> {
        if rates == Mixing::default() {
            return Ok(CheckedMixing::default());
        }
        Ok(self.cases(stated, illness)?.mixing(rates, stated.population.people))
    }

    fn cases(&mut self, sources: &RateSources, illness: &Illness) -> Result<Rc<Cases>, Fault> {
        let id = sources.id(Key::RecoveryRate);
        if let Some(cases) = self.cases.get(&id) {
            return Ok(cases.clone());
        }
        let cases = Rc::new(Cases::of(sources, illness)?);
        self.cases.insert(id, cases.clone());
        Ok(cases)
    }
}

/// At a rate of 0 there are none, even in a time without end.
fn infections(rate: f64, time: f64) -> f64 {
    if rate > 0.0 { rate * time } else { 0.0 }
}

fn check_groups(point: &PointSettings, population: &Population) -> Result<(), Fault> {
    let key = Key::MixingWithinGroup;
    if point.mixes(key) && population.group_names().is_none() {
        return Err(population.no_groups(point, key, "is for people in groups"));
    }
    Ok(())
}

/// The rates of mixing in a draw. It passes over the people only where an R0 needs that.
pub(super) fn drawn_rates(sources: &RateSources, illness: &Illness) -> Result<Mixing, Fault> {
    check_groups(sources.point, sources.population)?;
    rates(sources, || infectious_time(sources, illness))
}

/// The mean across people of `Illness::infectious_time`.
pub(super) fn infectious_time(sources: &RateSources, illness: &Illness) -> Result<f64, Fault> {
    let recovery = sources.rates(Key::RecoveryRate)?;
    Ok(recovery.mean_of(sources.population.people, |rate| illness.infectious_time(rate)))
}

/// Only an R0 asks for the mean `infectious_time` of a case.
fn rates(
    sources: &RateSources,
    infectious_time: impl Fn() -> Result<f64, Fault>,
) -> Result<Mixing, Fault> {
    let point = sources.point;
    let rate = |key| match point.value(key) {
        Some(&Value::R0(r0)) if r0 > 0.0 => rate_from_r0(point, key, r0, infectious_time()?),
        Some(Value::Fit { .. }) => Ok(sources.fitted_value(key, None).unwrap_or(0.0)),
        _ => Ok(point.number_or_zero(key)),
    };
    Ok(Mixing { everyone: rate(Key::MixingEveryone)?, within_group: rate(Key::MixingWithinGroup)? })
}

/// The rate at which `key` gives this `r0`.
fn rate_from_r0(
    point: &PointSettings,
    key: Key,
    r0: f64,
    infectious_time: f64,
) -> Result<f64, Fault> {
    let name = key.name();
    let fault = |problem: &str| {
        Fault::new(format!("`{name}` is an R0, but {problem}")).at(point.location(key))
    };

    if infectious_time == 0.0 {
        let fix = "give some stage an `infectiousness` above 0";
        return Err(fault("no stage is infectious").help(fix));
    }
    if infectious_time.is_infinite() {
        let cause = if point.has_stages() {
            "give each infectious stage a mean other than \"forever\""
        } else {
            "give everyone a recovery_rate above 0"
        };
        let fix = format!("{cause}, or give the rate of mixing, as in {} = 0.2", key.leaf());
        return Err(fault("a case can be infectious for ever").help(fix));
    }

    let rate = r0 / infectious_time;
    if !limits::RATES.contains(&rate) {
        let problem = format!("its rate of {} is outside the limits, 1e-12 to 1e12", short(rate));
        return Err(fault(&problem).help("choose a time unit that brings the rates nearer to 1"));
    }
    Ok(rate)
}
