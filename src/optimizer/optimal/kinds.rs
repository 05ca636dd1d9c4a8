//! Groups people who have the same rates, so that the search handles each kind once.

use super::class::Class;
use super::curve::Curve;
use super::dual::{Assignment, LagrangianDual};
use super::planning_model::PlanningModel;
use crate::model::{Person, Schedule};
use crate::numeric::{CHUNK, par_sum};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::ops::Range;

pub(super) struct Kinds {
    /// Everyone's index, kind by kind.
    order: Vec<u32>,
    /// Where each kind begins in `order`, and where the last one ends.
    starts: Vec<u32>,
    /// One for each kind.
    pub curves: Vec<Curve>,
}

impl Kinds {
    pub fn new(people: &[Person], model: &PlanningModel) -> Self {
        let mut keyed: Vec<_> = people.iter().map(Person::key).zip(0_u32..).collect();
        keyed.par_sort_unstable();

        let mut starts = vec![0];
        let mut curves = Vec::new();
        let mut end = 0;
        for members in keyed.chunk_by(|(key, _), (next_key, _)| key == next_key) {
            let (_, first_member) = members[0];
            curves.push(Curve::new(model, people[first_member as usize]));
            end += members.len() as u32;
            starts.push(end);
        }

        let order = keyed.into_iter().map(|(_, index)| index).collect();
        Self { order, starts, curves }
    }

    /// The places in `order` of one kind's members.
    fn members(&self, kind: usize) -> Range<u32> {
        self.starts[kind]..self.starts[kind + 1]
    }

    /// The dual problem, with a class for each kind that can gain from tests within `budget`.
    pub fn dual<'a>(&self, model: &'a PlanningModel, budget: f64) -> LagrangianDual<'a> {
        let classes = if budget > 0.0 { self.classes(model, budget) } else { Vec::new() };
        LagrangianDual {
            model,
            budget,
            fixed_error: self.error_outside(&classes),
            classes,
            thresholds: BTreeMap::new(),
            work: 4 * model.effort() * self.curves.len() as u64,
        }
    }

    fn classes(&self, model: &PlanningModel, budget: f64) -> Vec<Class> {
        (0..self.curves.len())
            .into_par_iter()
            .with_min_len(CHUNK / 4)
            .filter_map(|kind| Class::new(model, budget, self.curves[kind], self.members(kind)))
            .collect()
    }

    /// The total error of the kinds that have no class, and so keep their fixed label.
    fn error_outside(&self, classes: &[Class]) -> f64 {
        // The classes are in the order of their kinds.
        let mut class_starts = classes.iter().map(|class| class.first).peekable();
        let mut errors = Vec::new();
        for (kind, curve) in self.curves.iter().enumerate() {
            let members = self.members(kind);
            let has_class = class_starts.next_if_eq(&members.start).is_some();
            if !has_class {
                errors.push(curve.untested_error * members.len() as f64);
            }
        }
        par_sum(&errors, |&error| error)
    }

    /// Everyone's schedule, not yet settled. Among alike people, those listed first get the most
    /// tests.
    pub fn schedules(&self, dual: &LagrangianDual, assignments: &[Assignment]) -> Vec<Schedule> {
        let mut schedules = vec![Schedule::UNSCHEDULED; self.order.len()];
        // Settling would leave them all free, as it does under any isolation of set length.
        for (kind, curve) in self.curves.iter().enumerate() {
            if dual.model.never_releases(&curve.person) {
                for position in self.members(kind) {
                    let member = self.order[position as usize];
                    schedules[member as usize] = Schedule::untested(curve.label);
                }
            }
        }
        for of_one_class in assignments.chunk_by(|a, b| a.class == b.class) {
            let class = dual.class(of_one_class[0].class);
            let members = &self.order[class.first as usize..];
            let by_falling_spend = of_one_class.iter().rev().flat_map(|assignment| {
                std::iter::repeat_n(assignment.allocation.rates, assignment.count as usize)
            });
            for (&member, rates) in members.iter().zip(by_falling_spend) {
                schedules[member as usize] = rates.to_schedule();
            }
        }
        schedules
    }
}
