//! Model reduction: where many alike people have alike contacts, plans once for a smaller
//! population that mixes as they do.

use super::{Plan, Solution, TwoStateProblem, rates, spread};
use crate::Result;
use crate::model::{BudgetCounts, Contacts, Goal, Graph, Person, Schedule, TwoState};
use crate::monitor::Monitor;
use crate::numeric::solve_rising;
use indexmap::IndexMap;
use std::sync::Arc;

/// About this many people stand for one large group in which everyone meets.
const SIZE_FOR_ONE_GROUP: usize = 120;
/// About this many stand for many small groups.
const SIZE_FOR_MANY_GROUPS: usize = 2_000;
/// Each kind of person in one large group needs at least this many to stand for it.
const FEWEST_OF_A_KIND: usize = 3;

/// `optimal` for the long run where infection may pass along contacts, on a reduced model if there
/// is one.
pub(super) fn solve(problem: &TwoStateProblem, monitor: &dyn Monitor) -> Result<Solution> {
    let Some(reduced) = ReducedModel::of(&problem.model) else {
        return spread::solve(problem, monitor);
    };
    let Solution { schedules, mut notes, .. } = spread::solve(&reduced.problem(problem), monitor)?;

    let size = reduced.people.len();
    notes.push(format!("planned, and held to the budget, on {size} people who stand for all"));
    let schedules = problem.settle(reduced.expand(&schedules, problem));
    Ok(Solution::best_found(Plan { schedules, notes }))
}

struct ReducedModel {
    people: Vec<Person>,
    contacts: Contacts,
    /// For each person of the full model, the index of the one here who stands for them.
    representatives: Vec<usize>,
}

impl ReducedModel {
    /// `None` unless people fall into complete groups of one size, and are many and alike.
    fn of(model: &TwoState) -> Option<Self> {
        let Contacts { rate, graph } = model.spread()?;
        let people = &model.people;

        let group_size = graph.neighbours(0).len() + 1;
        let meets_own_group = |person: usize| {
            let others = graph.neighbours(person);
            others.len() + 1 == group_size
                && others.iter().all(|&other| other as usize / group_size == person / group_size)
        };
        if graph.is_weighted() || !(0..people.len()).all(meets_own_group) {
            return None;
        }

        if group_size == people.len() {
            Self::of_one_group(people, *rate)
        } else {
            Self::of_alike_groups(people, group_size, *rate)
        }
    }

    /// A smaller group, with each kind of person in the same proportion.
    fn of_one_group(everyone: &[Person], rate: f64) -> Option<Self> {
        if everyone.len() <= 5 * SIZE_FOR_ONE_GROUP {
            return None;
        }
        let mut kinds = IndexMap::<_, Vec<usize>>::new();
        for (index, person) in everyone.iter().enumerate() {
            kinds.entry(person.key()).or_default().push(index);
        }

        let mut people = Vec::new();
        let mut representatives = vec![0; everyone.len()];
        for members in kinds.values() {
            // Rounded to the nearest whole person.
            let count = (members.len() * SIZE_FOR_ONE_GROUP + everyone.len() / 2) / everyone.len();
            if count < FEWEST_OF_A_KIND {
                return None;
            }
            for (rank, &member) in members.iter().enumerate() {
                representatives[member] = people.len() + rank * count / members.len();
            }
            people.resize(people.len() + count, everyone[members[0]]);
        }

        // Each person keeps their total rate of contact.
        let rate = rate * (everyone.len() - 1) as f64 / (people.len() - 1) as f64;
        let graph = Arc::new(Graph::cliques(people.len(), people.len()));
        Some(Self { people, contacts: Contacts { rate, graph }, representatives })
    }

    /// The first few groups, if all groups are the same.
    fn of_alike_groups(everyone: &[Person], group_size: usize, rate: f64) -> Option<Self> {
        let size = SIZE_FOR_MANY_GROUPS.next_multiple_of(group_size);
        let first_group = &everyone[..group_size];
        let are_alike = everyone.chunks(group_size).all(|group| group == first_group);
        if !are_alike || everyone.len() <= 2 * size {
            return None;
        }
        Some(Self {
            people: everyone[..size].to_vec(),
            contacts: Contacts { rate, graph: Arc::new(Graph::cliques(size, group_size)) },
            representatives: (0..everyone.len()).map(|person| person % size).collect(),
        })
    }

    /// The `full` problem on this model, with the same budget a person.
    fn problem(&self, full: &TwoStateProblem) -> TwoStateProblem {
        let budget =
            full.goal.budget_or_zero() * self.people.len() as f64 / full.people().len() as f64;
        let model = TwoState {
            people: self.people.as_slice().into(),
            contacts: Some(self.contacts.clone()),
            ..full.model.clone()
        };
        let goal = Goal { budget: Some(budget), ..full.goal };
        TwoStateProblem { model, goal, streams: full.streams }
    }

    /// Gives each person of the full model their representative's schedule in `plan`.
    fn expand(&self, plan: &[Schedule], full: &TwoStateProblem) -> Vec<Schedule> {
        let full_goal = &full.goal;
        let plan_at = |factor| {
            let representatives = self.representatives.iter();
            representatives.map(move |&index| rates::scaled(full_goal, &plan[index], factor))
        };
        let spend_at = |factor| rates::spend_from_rates(full_goal, full.people(), plan_at(factor));

        // Not everyone stands for equally many, so a budget of rates is met again.
        let budget = full_goal.budget_or_zero();
        let is_over = full_goal.budget_counts == BudgetCounts::Rates && spend_at(1.0) > budget;
        let factor = if is_over { solve_rising(budget, 1.0, spend_at).unwrap_or(0.0) } else { 1.0 };
        plan_at(factor).collect()
    }
}
