//! Plans alike people with alike contacts once, on a smaller population that mixes as they do.

use super::{Plan, Solution, TwoStateProblem, budget, spread};
use crate::Result;
use crate::model::{BudgetCounts, Contacts, Goal, Graph, Person, Schedule, TwoState};
use crate::numeric::solve_rising;
use indexmap::IndexMap;
use std::sync::Arc;

/// The people who stand for one large group in which everyone meets, and for many small ones.
const MIXED: usize = 120;
const SEPARATE: usize = 2_000;

struct Miniature {
    people: Vec<Person>,
    contacts: Contacts,
    /// Who stands for each real person.
    stand_ins: Vec<usize>,
}

/// `optimal` for the long run, where infection passes along contacts.
pub(super) fn best(problem: &TwoStateProblem) -> Result<Solution> {
    let Some(Miniature { people, contacts, stand_ins }) = Miniature::of(&problem.model) else {
        return spread::best(problem);
    };
    let (size, all) = (people.len(), problem.budget().unwrap_or(0.0));
    let goal = Goal { budget: Some(all * size as f64 / stand_ins.len() as f64), ..problem.goal };
    let model =
        TwoState { people: people.into(), contacts: Some(contacts), ..problem.model.clone() };
    let Solution { schedules, mut notes, .. } =
        spread::best(&TwoStateProblem { model, goal, ..problem.clone() })?;
    let at = |factor| {
        stand_ins
            .iter()
            .map(|&other| schedules[other])
            .map(move |own| budget::scaled(&problem.goal, &own, factor))
    };
    // Not everyone stands for equally many, so a budget of rates is met again.
    let spend =
        |factor| at(factor).map(|own: Schedule| goal.spend(&own, own.screen_rate)).sum::<f64>();
    let is_over = goal.budget_counts == BudgetCounts::Rates && spend(1.0) > all;
    let factor = if is_over { solve_rising(all, 1.0, spend).unwrap_or(0.0) } else { 1.0 };
    notes.push(format!("planned, and held to the budget, on {size} people who stand for all"));
    Ok(Solution::best_found(Plan { schedules: problem.settle(at(factor).collect()), notes }))
}

impl Miniature {
    /// `None` unless people fall into complete groups of one size, and are many and alike.
    fn of(model: &TwoState) -> Option<Self> {
        let (Contacts { rate, graph }, people) = (model.spread()?, &model.people);
        let size = graph.neighbours(0).len() + 1;
        let is_clique = |person: usize| {
            let others = graph.neighbours(person);
            others.len() + 1 == size
                && others.iter().all(|&other| other as usize / size == person / size)
        };
        if graph.is_weighted() || !(0..people.len()).all(is_clique) {
            return None;
        }
        if size == people.len() {
            Self::of_one_group(people, *rate)
        } else {
            Self::of_alike_groups(people, size, *rate)
        }
    }

    fn of_one_group(everyone: &[Person], rate: f64) -> Option<Self> {
        let mut kinds = IndexMap::<_, Vec<usize>>::new();
        for (index, person) in everyone.iter().enumerate() {
            kinds.entry(person.key()).or_default().push(index);
        }
        let share =
            |members: &Vec<usize>| (members.len() * MIXED + everyone.len() / 2) / everyone.len();
        if everyone.len() <= 5 * MIXED || kinds.values().any(|members| share(members) < 3) {
            return None;
        }
        let (mut people, mut stand_ins) = (Vec::new(), vec![0; everyone.len()]);
        for members in kinds.values() {
            for (rank, &member) in members.iter().enumerate() {
                stand_ins[member] = people.len() + rank * share(members) / members.len();
            }
            people.resize(people.len() + share(members), everyone[members[0]]);
        }
        // Each person keeps their total rate of contact.
        let rate = rate * (everyone.len() - 1) as f64 / (people.len() - 1) as f64;
        let graph = Arc::new(Graph::cliques(people.len(), people.len()));
        Some(Self { people, contacts: Contacts { rate, graph }, stand_ins })
    }

    fn of_alike_groups(everyone: &[Person], size: usize, rate: f64) -> Option<Self> {
        let kept = SEPARATE.next_multiple_of(size);
        let are_alike = everyone.chunks(size).all(|group| group == &everyone[..size]);
        (are_alike && everyone.len() > 2 * kept).then(|| Self {
            people: everyone[..kept].to_vec(),
            contacts: Contacts { rate, graph: Arc::new(Graph::cliques(kept, size)) },
            stand_ins: (0..everyone.len()).map(|person| person % kept).collect(),
        })
    }
}
