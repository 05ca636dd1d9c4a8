//! `adaptive`: what a result is worth for each belief, and which beliefs call for isolation.

use super::classes::{Case, Classes};
use super::grid::{self, Grid, Terms};
use super::vectors::{self, Vectors};
use crate::belief::{Course, Evidence, Links, OutlookByPhase, SURVEYED, Tracker, dot};
use crate::model::{Goal, Model, Objective, Outbreak, Person};
use crate::processor;
use crate::theory::Phases;
use fearless_simd::{Level, Simd, dispatch};
use rayon::prelude::*;

/// The share of the mean-field harm of onward infections that is charged. The whole would count
/// infections that the next lists will stop.
const HARM_CHARGED: f64 = 0.4;
/// Generations of onward infection that are followed. Lists stop most chains by then.
const GENERATIONS: usize = 2;

/// A policy that is ready for any number of replications.
pub(super) trait Prepared: Send + Sync {
    /// Beliefs from `time` on, with nothing observed.
    fn judge<'a>(&'a self, model: &'a Model, time: f64) -> Box<dyn Judge + 'a>;
    /// The share of their time that a person is infected in the long run.
    fn long_run_share(&self, model: &Model, who: usize) -> f64;
}

/// A [`Tracker`] of any number of phases, with what its beliefs imply.
pub(super) trait Judge {
    fn catch_up(&mut self, who: usize, now: f64);
    fn catch_up_all(&mut self, now: f64);
    fn await_result(&mut self, who: usize);
    fn results(&mut self, results: &[Evidence]);
    fn report(&mut self, who: usize);
    fn arrival(&mut self, who: usize, now: f64, share_infected: f64);
    fn isolate(&mut self, who: usize, is_silent: bool, kept: f64);
    fn set_outside_rate(&mut self, who: usize, rate: f64);
    fn spread(&mut self, time: f64);
    fn chance_infected(&self, who: usize) -> f64;
    /// Brings everyone up to `now`, and gives what a test would take off each one's cost to come.
    /// That is empty for a policy that only wants beliefs.
    fn survey(&mut self, now: f64) -> &[f64];
    /// Someone who `is_being_tested` need not be freed to learn from their symptoms.
    fn calls_for_isolation(&self, who: usize, is_being_tested: bool) -> bool;
}

enum Worths<const N: usize> {
    Grid(grid::Worths),
    Vectors(Box<vectors::Worths<N>>),
}

/// How one class of people with stages is labelled.
struct Labelling<const N: usize> {
    outlook: OutlookByPhase<N>,
    /// Where isolation hides symptoms, which the outlook alone would not count against it.
    lookahead: Option<Vectors<N>>,
}

struct Adaptive<const N: usize> {
    course: Course<N>,
    links: Option<Links>,
    costs: [f64; 2],
    cases: Vec<Case>,
    /// Each person's chance of being a first case, with a healthy start.
    first_case: Option<f64>,
    /// Each person's index in `worths`. Both are empty for a policy that only wants beliefs.
    classes: Vec<u32>,
    worths: Vec<Worths<N>>,
    /// For each class. Empty with two states, whose outlook has a closed form.
    labellings: Vec<Labelling<N>>,
}

/// The weights of a missed infection and of a stale label.
pub(super) fn costs(goal: &Goal) -> [f64; 2] {
    if goal.objective == Objective::Delta { [goal.theta, 1.0 - goal.theta] } else { [1.0; 2] }
}

/// The most classes that get a grid, and the most updates of a point among them all.
pub(super) fn grid_size(people: usize) -> (usize, usize) {
    if people <= 2_000 { (40, 50_000_000) } else { (400, 1_000_000_000) }
}

/// `ranks` says whether the worth of a test is needed. Only the first `present` people share the
/// tests, and can be infected by each other.
pub(super) fn prepare(
    model: &Model,
    present: usize,
    goal: &Goal,
    outbreak: Option<&Outbreak>,
    interval: f64,
    ranks: bool,
) -> Box<dyn Prepared> {
    // What an isolation would cost after the end of the run should not rule it out.
    let mut model = model.clone();
    if let (Some(length), Some(outbreak)) = (&mut model.isolation.length, outbreak) {
        *length = length.min(outbreak.warmup + outbreak.horizon);
    }
    let model = &model;
    let phases = Phases::new(&Course::simplified(model))
        .expect("a simplified illness is made of few phases");
    let task = Task { model, present, goal, outbreak, interval, ranks, phases };
    match task.phases.count() {
        2 => Box::new(task.solve::<2>()),
        ..=8 => Box::new(task.solve::<8>()),
        9..=16 => Box::new(task.solve::<16>()),
        _ => Box::new(task.solve::<{ crate::limits::STAGES + 1 }>()),
    }
}

/// How the beliefs' model differs from the real one, if it does.
pub(super) fn simplifications(model: &Model) -> Option<String> {
    let simplified = Course::simplified(model);
    let mut both = model.illness.stages.iter().zip(&*simplified.stages);
    let is_reshaped =
        both.any(|(real, believed)| real.spell != believed.spell && real.rate != Some(0.0));
    let parts = [
        (is_reshaped, "spells of a simpler shape"),
        (model.spread().is_some(), "contacts taken one pair at a time"),
    ];
    let parts: Vec<_> =
        parts.into_iter().filter_map(|(applies, part)| applies.then_some(part)).collect();
    (!parts.is_empty()).then(|| {
        format!("each person's chance of infection is an estimate, from {}", parts.join(" and "))
    })
}

struct Task<'a> {
    model: &'a Model,
    present: usize,
    goal: &'a Goal,
    outbreak: Option<&'a Outbreak>,
    interval: f64,
    ranks: bool,
    phases: Phases,
}

impl Task<'_> {
    fn solve<const N: usize>(&self) -> Adaptive<N> {
        let Self { model, goal, interval, .. } = *self;
        let (course, cases, costs) =
            (Course::<N>::new(model, &self.phases, interval), self.cases(), costs(goal));
        let budget = goal.budget.unwrap_or(0.0);
        let people = self.present;
        let mut labellings = Vec::new();
        let (mut classes, worths): (Vec<_>, _) = if !self.ranks {
            Default::default()
        } else if course.is_two_state() && model.isolation.length.is_none() {
            let results = course.results.map(|chances| [chances[0], chances[1]]);
            let (most, work) = grid_size(people);
            let shedding: Vec<_> = cases[..people]
                .iter()
                .map(|case| Case { harm: case.harm * course.infectiousness[1], ..*case })
                .collect();
            let classes = Classes::new(&shedding, most);
            let (grids, _) = Grid::for_classes(
                &classes,
                &Terms { costs, results, interval, delay: model.default_assay().delay },
                budget,
                work,
            );
            (classes.of_person, grids.iter().map(|grid| Worths::Grid(grid.worths())).collect())
        } else {
            let classes = Classes::new(&cases[..people], if people <= 2_000 { 16 } else { 64 });
            let gap = people as f64 / budget;
            let solver =
                |(case, _): &(Case, f64)| Vectors::new(model, &course, case, costs, interval, gap);
            let mut solvers: Vec<_> = classes.cases.iter().map(solver).collect();
            classes.price(&mut solvers, budget, 7, |solver, price| solver.solve(price, gap));
            let worths = solvers.iter().map(|solver| Worths::Vectors(Box::new(solver.worths())));
            let worths = worths.collect();
            if !course.is_two_state() {
                let labelling = |(case, _): &(Case, f64)| self.labelling(&course, case);
                labellings = classes.cases.par_iter().map(labelling).collect();
            }
            (classes.of_person, worths)
        };
        if self.ranks {
            // Those who have left are never ranked, so any class serves.
            classes.resize(cases.len(), 0);
        }
        let share = |outbreak: &Outbreak| outbreak.first_cases.count as f64 / people as f64;
        let first_case = self.outbreak.map(|outbreak| share(outbreak).min(1.0));
        Adaptive {
            course,
            links: model.spread().map(Links::new),
            costs,
            cases,
            first_case,
            classes,
            worths,
            labellings,
        }
    }

    fn labelling<const N: usize>(&self, course: &Course<N>, case: &Case) -> Labelling<N> {
        let Self { model, goal, interval, .. } = *self;
        let person = Person {
            infection_rate: case.force,
            recovery_rate: case.recovery,
            turnover_rate: case.turnover,
            arriving_infected: case.arriving,
        };
        let hides_symptoms = model.illness.has_reports() && model.isolation.length.is_none();
        let lookahead = || Vectors::without_tests(model, course, case, costs(goal), interval);
        Labelling {
            outlook: course.outlook_by_phase(&self.phases, &person),
            lookahead: hides_symptoms.then(lookahead),
        }
    }

    /// Each person's usual exposure and harm, by mean field, as if all were tested equally often.
    fn cases(&self) -> Vec<Case> {
        let (model, goal, nearest) = (self.model, self.goal, self.model.nearest_two_state());
        let people = self.present as f64;
        let trickle = self.outbreak.map_or(0.0, |outbreak| {
            outbreak.first_cases.count as f64 / people / (outbreak.warmup + outbreak.horizon)
        });
        let own = |person: &Person| Case {
            force: person.infection_rate + trickle,
            recovery: person.recovery_rate,
            turnover: person.turnover_rate,
            arriving: person.arriving_infected,
            harm: 0.0,
        };
        let mut cases: Vec<_> = model.people.iter().map(own).collect();
        let (Some(real), Some(contacts)) = (model.spread(), nearest.spread()) else { return cases };
        let found = goal.budget.unwrap_or(0.0) / people * (1.0 - nearest.tests.false_negative);
        let reported = model.illness.mean_while_infected(&model.people[0], |stage| {
            model.illness.stages[stage].reporting_rate
        });
        let ending = |k: usize| {
            (nearest.people[k].recovery_rate
                + reported
                + (found.recip() + nearest.tests.delay).recip())
            .max(1e-30)
        };
        let (missed, infectiousness) = (costs(goal)[0], contacts.rate / real.rate);
        // The rate along a contact. One episode infects a contact once at most, however close they are.
        let passes = |giver: usize, weight: f64| {
            contacts.rate * weight / (1.0 + contacts.rate * weight / ending(giver))
        };
        // The share of time missed, from infections that come from outside.
        let at_large = |k: usize| {
            let own = own(&model.people[k]);
            let entries = own.force + own.turnover * own.arriving;
            entries / (ending(k) * (1.0 + entries / nearest.people[k].recovery_rate.max(1e-30)))
        };
        let contacts_of = |k: usize| {
            contacts.graph.weighted_neighbours(k).filter(|&(other, _)| other < self.present)
        };
        for (k, case) in cases.iter_mut().enumerate() {
            let forces =
                contacts_of(k).map(|(other, weight)| passes(other, weight) * at_large(other));
            case.force += forces.sum::<f64>();
        }
        for _ in 0..GENERATIONS {
            let next = |k: usize| {
                let harms = contacts_of(k).map(|(other, weight)| {
                    passes(k, weight) * (missed + cases[other].harm) / ending(other)
                });
                Case { harm: harms.sum(), ..cases[k] }
            };
            cases = (0..cases.len()).map(next).collect();
        }
        let charged = HARM_CHARGED * (1.0 - model.isolation.leak) / infectiousness;
        cases.iter_mut().for_each(|case| case.harm *= charged);
        cases
    }
}

impl<const N: usize> Prepared for Adaptive<N> {
    fn judge<'a>(&'a self, model: &'a Model, time: f64) -> Box<dyn Judge + 'a> {
        let prior = |who: usize| match self.first_case {
            Some(chance) => Course::newcomer(chance),
            None => self.course.long_run(&model.people[who], self.cases[who].force),
        };
        let tracker = Tracker::new(model, &self.course, self.links.as_ref(), time, prior);
        let worths = vec![0.0; self.classes.len()];
        Box::new(Judging { policy: self, tracker, worths, level: processor::level() })
    }

    fn long_run_share(&self, model: &Model, who: usize) -> f64 {
        dot(&self.course.long_run(&model.people[who], self.cases[who].force), &self.course.infected)
    }
}

struct Judging<'a, const N: usize> {
    policy: &'a Adaptive<N>,

    tracker: Tracker<'a, N>,
    worths: Vec<f64>,
    level: Level,
}

impl<const N: usize> Judge for Judging<'_, N> {
    fn catch_up(&mut self, who: usize, now: f64) {
        if !self.tracker.is_current(who, now) {
            dispatch!(self.level, _simd => self.tracker.catch_up(who, now));
        }
    }

    fn catch_up_all(&mut self, now: f64) {
        dispatch!(self.level, simd => self.survey_with(simd, now, false));
    }

    fn await_result(&mut self, who: usize) {
        self.tracker.await_result(who);
    }

    fn results(&mut self, results: &[Evidence]) {
        for results in results.chunks(SURVEYED) {
            dispatch!(self.level, _simd => self.tracker.results(results));
        }
    }

    fn report(&mut self, who: usize) {
        self.tracker.report(who);
    }

    fn arrival(&mut self, who: usize, now: f64, share_infected: f64) {
        self.tracker.arrival(who, now, share_infected);
    }

    fn isolate(&mut self, who: usize, is_silent: bool, kept: f64) {
        self.tracker.isolate(who, is_silent, kept);
    }

    fn set_outside_rate(&mut self, who: usize, rate: f64) {
        self.tracker.set_outside_rate(who, rate);
    }

    fn spread(&mut self, time: f64) {
        dispatch!(self.level, _simd => self.tracker.spread(time));
    }

    fn chance_infected(&self, who: usize) -> f64 {
        self.tracker.chance_infected(who)
    }

    fn survey(&mut self, now: f64) -> &[f64] {
        dispatch!(self.level, simd => self.survey_with(simd, now, !self.worths.is_empty()));
        &self.worths
    }

    fn calls_for_isolation(&self, who: usize, is_being_tested: bool) -> bool {
        let policy = self.policy;
        let belief = self.tracker.chances(who);
        let labelling = policy.labellings.get(policy.classes[who] as usize);
        let outlook = match labelling {
            Some(labelling) => labelling.outlook.of(belief),
            None => self.tracker.two_state_outlook(who),
        };
        let [missed, stale] = policy.costs;
        let if_free = missed * outlook.infected + policy.cases[who].harm * outlook.infectiousness;
        let if_isolated = stale * (1.0 - outlook.infected);
        // Symptoms only ever favour freedom, so most people need no look ahead.
        let lookahead = labelling.and_then(|labelling| labelling.lookahead.as_ref());
        let lookahead = lookahead.filter(|_| !is_being_tested);
        if_isolated < if_free && lookahead.is_none_or(|solver| solver.prefers_isolation(belief))
    }
}

impl<const N: usize> Judging<'_, N> {
    #[inline(always)]
    fn survey_with<S: Simd>(&mut self, simd: S, now: f64, ranks: bool) {
        let people = self.policy.cases.len();
        for first in (0..people).step_by(SURVEYED) {
            self.tracker.survey(first..people.min(first + SURVEYED), now);
            for who in (first..people.min(first + SURVEYED)).filter(|_| ranks) {
                let belief = self.tracker.hoping(who);
                self.worths[who] = match &self.policy.worths[self.policy.classes[who] as usize] {
                    Worths::Grid(worths) => worths.at(belief[1]),
                    Worths::Vectors(worths) => worths.at(simd, &belief),
                };
            }
        }
    }
}
