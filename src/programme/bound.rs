//! A lower bound on every policy that tests and labels in rounds. `docs/lists.md` has the argument.

use super::adaptive::{costs, grid_size};
use super::classes::{Case, Classes};
use super::grid::{Grid, Terms};
use crate::model::{Goal, Model, Objective, Rounds, TwoState};
use rayon::prelude::*;

/// Beyond this many different people there is no bound, as each takes a grid of their own.
const MOST_KINDS: usize = 300_000;

/// `None` unless people are independent and two-state, and results are due on a round.
pub(crate) fn lower_bound(model: &Model, goal: &Goal, rounds: &Rounds) -> Option<f64> {
    let model = TwoState::try_from(model).ok()?;
    let TwoState { people, spells, tests, contacts: _ } = &model;
    let applies = model.spread().is_none()
        && spells.are_exponential()
        && rounds.includes(tests.delay)
        && goal.objective != Objective::DeltaS;
    let case = |person: &crate::Person| Case {
        force: person.infection_rate,
        recovery: person.recovery_rate,
        turnover: 0.0,
        arriving: 0.0,
        harm: 0.0,
    };
    let cases: Vec<_> = applies.then(|| people.iter().map(case).collect())?;
    let kinds =
        Some(Classes::new(&cases, usize::MAX)).filter(|kinds| kinds.cases.len() <= MOST_KINDS)?;
    let (p, q, budget) = (tests.false_positive, tests.false_negative, goal.budget?);
    let terms = Terms {
        costs: costs(goal),
        results: [[1.0 - p, q], [p, 1.0 - q]],
        interval: rounds.interval,
        delay: tests.delay,
    };
    let (most, work) = grid_size(people.len());
    let classes = Classes::new(&cases, most);
    let (grids, price) = Grid::for_classes(&classes, &terms, budget, work);
    // Any values give a bound, so each kind of person starts from their class's and improves on them.
    let mut class_of = vec![0; kinds.cases.len()];
    kinds
        .of_person
        .iter()
        .zip(&classes.of_person)
        .for_each(|(&kind, &class)| class_of[kind as usize] = class);
    let least_cost = |((case, count), &class): (&(Case, f64), &u32)| {
        let values = &grids[class as usize].values;
        let mut own = Grid::new(case, &terms, values.len());
        own.values.clone_from(values);
        count * own.solve(price, (work / (values.len() * class_of.len())).max(1)).0
    };
    let costs: Vec<_> = kinds.cases.par_iter().zip(&class_of).map(least_cost).collect();
    let total = costs.iter().sum::<f64>() * (1.0 - 1e-9) - price * budget;
    Some(if total < 0.0 { 0.0 } else { total / people.len() as f64 })
}
