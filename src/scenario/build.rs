//! Builds a checked point's people and contacts, and shares them with the points around it.

use super::document::Chosen;
use super::graphs::Shape;
use super::keys::Key;
use super::point::Point;
use super::population::RatesId;
use super::validation::Outline;
use crate::input::Roster;
use crate::limits;
use crate::model::{Assay, AssumedModel, Contacts, Graph, Model, Person, Schedule, Tests};
use crate::optimizer::{Builtin, PolicyKind};
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

#[derive(Default)]
pub(super) struct Builder {
    rosters: Recent<Option<usize>, Arc<Roster>>,
    people: Recent<[RatesId; 4], Arc<[Person]>>,
    schedules: Recent<[RatesId; 2], Arc<[Schedule]>>,
    graphs: Recent<(Shape, usize), Arc<Graph>>,
}

impl Builder {
    pub fn point(
        &self,
        chosen: &Chosen,
        Outline { population, shape, size, illness, test_errors, named_cases, .. }: &Outline,
    ) -> Point {
        let id = |key| population.rates_id(chosen, key);
        let pairs = |keys: [Key; 2]| {
            let rates =
                keys.map(|key| population.rates(chosen, key).expect("every point was checked"));
            (0..population.people).map(move |person| (rates[0].of(person), rates[1].of(person)))
        };

        let keys @ [lambda, mu, nu, share] =
            [Key::InfectionRate, Key::RecoveryRate, Key::TurnoverRate, Key::ArrivingInfected];
        // A fit that finds no change at all must still leave a person who can change.
        let least_recovery = if population.fit.is_some() { *limits::RATES.start() } else { 0.0 };
        let person = |((infection_rate, recovery_rate), (turnover_rate, arriving_infected)): (
            (f64, f64),
            (_, f64),
        )| Person {
            infection_rate,
            recovery_rate: if infection_rate > 0.0 {
                recovery_rate
            } else {
                recovery_rate.max(least_recovery)
            },
            turnover_rate,
            arriving_infected: arriving_infected.min(1.0),
        };
        let people = self.people.get(keys.map(id), || {
            pairs([lambda, mu]).zip(pairs([nu, share])).map(person).collect()
        });
        let (kind, testing) = (chosen.policy(), [Key::ScreenRate, Key::RetestRate]);
        let schedules =
            || pairs(testing).map(|(screen, retest)| Schedule::rates(screen, retest)).collect();
        let fixed = if kind == PolicyKind::Fixed {
            self.schedules.get(testing.map(id), schedules)
        } else {
            Arc::default()
        };

        let roster = population.read_roster().cloned().unwrap_or_else(|| {
            self.rosters.get(chosen.id(Key::Groups), || Arc::new(population.numbered_roster()))
        });
        let generate = |shape: Shape| {
            self.graphs
                .get((shape, population.people), || Arc::new(shape.generate(population.people)))
        };
        let graph = shape.map(generate).or_else(|| Some(population.edges.as_ref()?.graph.clone()));
        let contacts = graph
            .zip(chosen.number(Key::ContactRate))
            .map(|(graph, rate)| Contacts { rate, graph });

        let Tests { timing, delay, .. } = chosen.tests();
        let truth = Model {
            people,
            illness: illness.clone(),
            contacts,
            assays: [Assay { errors: test_errors.clone(), delay }].into(),
            timing,
            isolation: chosen.isolation(),
        };
        Point {
            number: chosen.index + 1,
            case: chosen.case.map_or(String::new(), |case| case.name.clone()),
            swept: chosen.swept(),
            roster,
            assumed: AssumedModel::new(truth.clone()),
            truth,
            goal: chosen.goal(),
            names_budget_counts: chosen.place(Key::BudgetCounts).is_some(),
            names_horizon: chosen.place(Key::Horizon).is_some(),
            names_arriving_infected: chosen.place(Key::ArrivingInfected).is_some(),
            policy: Builtin {
                kind,
                starts: chosen.whole(Key::Starts) as u32,
                fixed,
                fixed_label: chosen.fixed_label(),
                rounds: chosen.rounds(),
            },
            simulation: size.simulation,
            output: size.output,
            named_cases: named_cases.clone(),
            time_unit: chosen.time_unit().or_else(|| population.records.as_ref()?.clock().unit()),
            records: population.records.clone(),
            are_people_from_records: population.is_from_records,
            fit: population.fit.clone(),
        }
    }
}

/// The last few values that were made, so that memory does not grow with the points.
struct Recent<K, V>(Mutex<VecDeque<(K, Arc<OnceLock<V>>)>>);

impl<K, V> Default for Recent<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: PartialEq, V: Clone> Recent<K, V> {
    const KEPT: usize = 2;

    /// Threads that want the same value wait for one of them, so `make` must not use rayon.
    fn get(&self, key: K, make: impl FnOnce() -> V) -> V {
        let cell = {
            let mut recent = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            let found = recent.iter().position(|(known, _)| *known == key);
            let cell = found
                .and_then(|index| recent.remove(index))
                .map(|(_, cell)| cell)
                .unwrap_or_default();
            recent.truncate(Self::KEPT - 1);
            recent.push_front((key, cell.clone()));
            cell
        };
        cell.get_or_init(make).clone()
    }
}
