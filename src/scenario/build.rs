//! Builds a checked point's people and contacts, and shares them with the points around it.

use super::document::{PointSettings, SettingId};
use super::doubt::DrawnWorld;
use super::graphs::GraphSpec;
use super::keys::Key;
use super::point::Point;
use super::population::{GroupsId, PERSON_KEYS};
use super::rate_sources::{RateSources, RatesId};
use super::rates::Rates;
use super::validation::CheckedPoint;
use crate::input::Roster;
use crate::limits;
use crate::model::{
    AssumedModel, Contacts, Factor, Graph, Grouping, Learning, Model, Person, Rounds, Schedule,
    TimeUnit, Ward,
};
use crate::optimizer::{Builtin, PolicyKind};
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// The keys that make a [`Schedule`] of the fixed policy.
const SCHEDULE_KEYS: &[Key] = &[Key::ScreenRate, Key::RetestRate];

#[derive(Default)]
pub(super) struct Builder {
    /// By the setting of `population.groups`.
    rosters: Recent<Option<SettingId>, Arc<Roster>>,
    people: Recent<Vec<RatesId>, Arc<[Person]>>,
    groupings: Recent<GroupsId, Option<Arc<Grouping>>>,
    infection_rates: Recent<RatesId, Arc<[f64]>>,
    schedules: Recent<Vec<RatesId>, Arc<[Schedule]>>,
    /// Also by the number of people.
    graphs: Recent<(GraphSpec, usize), Arc<Graph>>,
}

impl Builder {
    pub fn point(&self, point: &PointSettings, checked: &CheckedPoint) -> Point {
        let population = &checked.population;
        let sources = checked.sources(point);
        let records = population.records.as_ref().map(|file| file.records.clone());

        let stated = Model {
            people: self.people.get(ids(&sources, PERSON_KEYS), || people(&sources)),
            groups: self
                .groupings
                .get(population.groups_id(point), || population.grouping().map(Arc::new)),
            wards: wards(&sources),
            illness: checked.illness.clone(),
            mixing: checked.mixing,
            variation: checked.variation.clone(),
            contacts: self.contacts(point, checked),
            assays: checked.assays.clone(),
            timing: point.tests().timing,
            isolation: point.isolation(),
        };
        Point {
            number: point.index + 1,
            case: point.case.map_or(String::new(), |case| case.name.clone()),
            swept: point.swept_values(),
            roster: self.roster(point, checked),
            assumed: AssumedModel::new(stated.clone()),
            truth: stated.with_constant_factors_applied(),
            untold: checked.variation.clone(),
            goal: point.goal(),
            costs: point.costs(),
            names_budget_counts: point.is_typed(Key::BudgetCounts),
            names_horizon: point.is_typed(Key::Horizon),
            names_arriving_infected: point.is_typed(Key::ArrivingInfected),
            policy: self.policy(&sources, checked),
            simulation: checked.size.simulation,
            output: checked.size.output,
            first_cases: checked.first_cases.clone(),
            has_stages: point.has_stages(),
            stated_infection_rates: checked
                .has_susceptibility
                .then(|| self.stated_infection_rates(&sources)),
            time_unit: population.time_unit,
            records,
            stay_window: population.stays.as_ref().map(|stays| stays.window()),
            are_people_from_records: population.is_from_records,
            fit: checked.fit.as_ref().map(|shared| shared.fit.clone()),
        }
    }

    fn roster(&self, point: &PointSettings, checked: &CheckedPoint) -> Arc<Roster> {
        let population = &checked.population;
        if let Some(roster) = population.roster_from_file() {
            return roster.clone();
        }
        self.rosters.get(point.id(Key::Groups), || Arc::new(population.numbered_roster()))
    }

    fn stated_infection_rates(&self, sources: &RateSources) -> Arc<[f64]> {
        let list = || {
            let rates = checked_rates(sources, Key::InfectionRate);
            (0..sources.population.people).map(|person| rates.of(person)).collect()
        };
        self.infection_rates.get(sources.id(Key::InfectionRate), list)
    }

    fn contacts(&self, point: &PointSettings, checked: &CheckedPoint) -> Option<Contacts> {
        let people = checked.population.people;
        let graph = match checked.graph {
            Some(spec) => self.graphs.get((spec, people), || Arc::new(spec.generate(people))),
            None => checked.population.edges.as_ref()?.graph.clone(),
        };
        Some(Contacts { rate: point.number(Key::ContactRate)?, graph })
    }

    fn policy(&self, sources: &RateSources, checked: &CheckedPoint) -> Builtin {
        let point = sources.point;
        let kind = point.policy();
        let population = sources.population;
        let wards = population.of_wards();
        let fixed = if kind == PolicyKind::Fixed {
            // With stays, a schedule is a ward's and not a person's.
            let sources =
                &RateSources { population: wards.as_ref().unwrap_or(population), ..*sources };
            self.schedules.get(ids(sources, SCHEDULE_KEYS), || schedules(sources))
        } else {
            Arc::default()
        };
        let origin = population.stays.as_ref().map_or(0.0, |stays| stays.origin_of_rounds);
        Builtin {
            kind,
            starts: point.count_or_zero(Key::Starts) as u32,
            fixed,
            fixed_label: point.fixed_label(),
            rounds: Rounds { origin, ..point.rounds() },
            rules: checked.rules.clone(),
            labelling: point.labelling(),
            min_gap: point.number_or_zero(Key::MinGap),
            learning: learning(point, checked),
        }
    }
}

/// The world of the `stated` point in the draw that `point` is in. It shares with that point all
/// that the draw leaves alone.
pub(super) fn drawn_world(
    point: &PointSettings,
    checked: &CheckedPoint,
    stated: &Point,
) -> DrawnWorld {
    let sources = checked.sources(point);
    let parts = checked.parts_in(&sources).expect("every draw was checked");
    let mut truth = Model {
        illness: parts.illness,
        mixing: parts.mixing,
        variation: parts.variation,
        assays: parts.assays.into(),
        isolation: point.isolation(),
        ..Model::clone(&stated.assumed)
    };
    if let Some(contacts) = &mut truth.contacts {
        contacts.rate = point.number_or_zero(Key::ContactRate);
    }
    if PERSON_KEYS.iter().any(|&key| sources.is_drawn(key)) {
        truth.people = people(&sources);
        truth.wards = wards(&sources);
    }
    DrawnWorld {
        truth: truth.with_constant_factors_applied(),
        costs: point.costs(),
        first_cases: parts.first_cases,
    }
}

fn ids(sources: &RateSources, keys: &[Key]) -> Vec<RatesId> {
    keys.iter().map(|&key| sources.id(key)).collect()
}

fn checked_rates<'a>(sources: &RateSources<'a>, key: Key) -> Rates<'a> {
    sources.rates(key).expect("every point was checked")
}

fn people(sources: &RateSources) -> Arc<[Person]> {
    let infection = checked_rates(sources, Key::InfectionRate);
    let recovery = checked_rates(sources, Key::RecoveryRate);
    let turnover = checked_rates(sources, Key::TurnoverRate);
    let arriving_infected = checked_rates(sources, Key::ArrivingInfected);
    let susceptibility = checked_rates(sources, Key::Susceptibility);
    let uptake = checked_rates(sources, Key::Uptake);
    // A fit that finds no change at all must still leave a person who can change.
    let least_recovery = if sources.fit.is_some() { *limits::RATES.start() } else { 0.0 };

    let person = |index| {
        let susceptibility = susceptibility.of(index);
        let infection_rate = infection.of(index) * susceptibility;
        let recovery_rate = if infection_rate > 0.0 {
            recovery.of(index)
        } else {
            recovery.of(index).max(least_recovery)
        };
        Person {
            infection_rate,
            recovery_rate,
            turnover_rate: turnover.of(index),
            arriving_infected: arriving_infected.of(index).min(1.0),
            susceptibility,
            uptake: uptake.of(index),
        }
    };
    (0..sources.population.people).map(person).collect()
}

/// `None` without stays.
fn wards(sources: &RateSources) -> Option<Arc<[Ward]>> {
    let traffic = &sources.population.stays.as_ref()?.traffic;
    let rates = people(&RateSources { population: &sources.population.of_wards()?, ..*sources });
    Some(rates.iter().zip(traffic).map(|(&rates, &traffic)| Ward { rates, traffic }).collect())
}

fn learning(point: &PointSettings, checked: &CheckedPoint) -> Option<Learning> {
    let may_surprise = point.has_stays() || checked.variation.factors().any(Factor::has_effect);
    let day = checked.population.time_unit.map_or(1.0, |unit| TimeUnit::Day.per(unit));
    point.flag(Key::Learn).unwrap_or(may_surprise).then_some(Learning { day })
}

fn schedules(sources: &RateSources) -> Arc<[Schedule]> {
    let screen = checked_rates(sources, Key::ScreenRate);
    let retest = checked_rates(sources, Key::RetestRate);
    (0..sources.population.people)
        .map(|person| Schedule::rates(screen.of(person), retest.of(person)))
        .collect()
}

/// A least-recently-used cache of a few values, so that memory does not grow with the points.
struct Recent<K, V> {
    /// The latest comes first.
    cells: Mutex<VecDeque<(K, Arc<OnceLock<V>>)>>,
}

impl<K, V> Default for Recent<K, V> {
    fn default() -> Self {
        Self { cells: Mutex::default() }
    }
}

impl<K: PartialEq, V: Clone> Recent<K, V> {
    const CAPACITY: usize = 2;

    /// Threads that want the same value wait for one of them, so `make` must not use rayon.
    fn get(&self, key: K, make: impl FnOnce() -> V) -> V {
        self.cell(key).get_or_init(make).clone()
    }

    /// Finds or adds the cell for `key`, and moves it to the front.
    fn cell(&self, key: K) -> Arc<OnceLock<V>> {
        let mut cells = self.cells.lock().unwrap_or_else(PoisonError::into_inner);
        let position = cells.iter().position(|(known, _)| *known == key);
        let cell = match position.and_then(|position| cells.remove(position)) {
            Some((_, cell)) => cell,
            None => Arc::default(),
        };
        cells.truncate(Self::CAPACITY - 1);
        cells.push_front((key, cell.clone()));
        cell
    }
}
