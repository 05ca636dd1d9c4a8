//! What a policy is given, and what it gives back.

use super::labels;
use crate::model::{
    Averages, BudgetCounts, Goal, HEALTHY, Model, Objective, Outbreak, Person, Schedule, Spells,
    Timing, TwoState,
};
use crate::streams::Streams;
use crate::theory::{self, Ages};
use serde::{Deserialize, Serialize};

/// The people to test, the error to minimise and the budget. See [`Policy`](super::Policy) for an
/// example.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) model: Model,
    pub(crate) goal: Goal,
    /// `None` when the run measures the long run.
    pub(crate) outbreak: Option<Outbreak>,
    pub(crate) streams: Streams,
    /// The same model, if it has two states.
    two_state: Option<TwoState>,
}

/// A problem for the planners that rest on closed forms. It is always about the long run.
#[derive(Clone, Debug)]
pub(crate) struct TwoStateProblem {
    pub model: TwoState,
    pub goal: Goal,
    pub streams: Streams,
}

impl TwoStateProblem {
    pub fn people(&self) -> &[Person] {
        &self.model.people
    }

    pub fn budget(&self) -> Option<f64> {
        self.goal.budget
    }

    pub fn general(&self) -> Problem {
        Problem::new(Model::from(&self.model), self.goal, None, self.streams)
    }

    /// The same problem, with rates that the paper's formulas can multiply.
    pub fn plannable(self) -> Self {
        let people = self.people().iter().map(|person| person.plannable()).collect();
        Self { model: TwoState { people, ..self.model }, ..self }
    }

    /// Gives everyone with no tests and no fixed label the one that is best for them alone.
    pub fn settle(&self, mut schedules: Vec<Schedule>) -> Vec<Schedule> {
        for (schedule, person) in schedules.iter_mut().zip(self.people()) {
            *schedule = labels::settled(*schedule, person, &self.goal, &self.model.spells);
        }
        schedules
    }
}

impl Problem {
    pub(crate) fn new(
        model: Model,
        goal: Goal,
        outbreak: Option<Outbreak>,
        streams: Streams,
    ) -> Self {
        Self { two_state: TwoState::try_from(&model).ok(), model, goal, outbreak, streams }
    }

    /// Everyone, in the order of the results.
    pub fn people(&self) -> &[Person] {
        &self.model.people
    }

    /// The error to minimise.
    pub fn objective(&self) -> Objective {
        self.goal.objective
    }

    /// θ, the weight of a missed infection in Δ.
    pub fn theta(&self) -> f64 {
        self.goal.theta
    }

    /// C, if the scenario gives one.
    pub fn budget(&self) -> Option<f64> {
        self.goal.budget
    }

    /// What the budget is spent on.
    pub fn budget_counts(&self) -> BudgetCounts {
        self.goal.budget_counts
    }

    /// p: the chance that a healthy person tests positive.
    pub fn false_positive(&self) -> f64 {
        self.model.default_assay().errors[HEALTHY]
    }

    /// q: the chance that an infected person tests negative. With stages, its mean over the time infected.
    pub fn false_negative(&self) -> f64 {
        self.model.false_negative()
    }

    /// The time from a sample to its result.
    pub fn delay(&self) -> f64 {
        self.model.default_assay().delay
    }

    /// Whether tests come one over the rate apart, and not at random times.
    pub fn is_periodic(&self) -> bool {
        self.model.timing == Timing::Periodic
    }

    /// The index in [`people`](Self::people) of each contact of the person at `index`, with the
    /// rate at which infection passes between them. Empty if there is no such person.
    pub fn contacts(&self, index: usize) -> impl Iterator<Item = (usize, f64)> {
        self.model.contacts_of(index)
    }

    /// The exact objective of `person` under `schedule`, leaving contacts aside. A plan's value is
    /// the mean over people. `None` where this model has no exact value.
    pub fn error(&self, person: &Person, schedule: &Schedule) -> Option<f64> {
        Some(self.goal.value(&self.averages(person, schedule))).filter(|error| !error.is_nan())
    }

    /// What `person` takes from the budget under `schedule`, leaving contacts aside. `None` where
    /// the budget counts tests and this model has no exact count.
    pub fn spend(&self, person: &Person, schedule: &Schedule) -> Option<f64> {
        let tests = self.averages(person, schedule).tests;
        Some(self.goal.spend(schedule, tests)).filter(|spend| !spend.is_nan())
    }

    pub(crate) fn with_goal(&self, goal: Goal) -> Self {
        Self { goal, ..self.clone() }
    }

    /// The long run of this problem, if it has two states.
    pub(crate) fn two_state(&self) -> Option<TwoStateProblem> {
        Some(TwoStateProblem {
            model: self.two_state.clone()?,
            goal: self.goal,
            streams: self.streams,
        })
    }

    pub(super) fn nearest(&self) -> TwoStateProblem {
        let model = self.two_state.clone().unwrap_or_else(|| self.model.nearest_two_state());
        TwoStateProblem { model, goal: Goal { retests: true, ..self.goal }, streams: self.streams }
    }

    /// Applies the rules of isolation and symptoms, and gives the better fixed label where one is due.
    pub(crate) fn settle(&self, schedules: Vec<Schedule>) -> Vec<Schedule> {
        let each = self.people().iter().zip(schedules);
        each.map(|(person, schedule)| self.settled(person, schedule)).collect()
    }

    fn settled(&self, person: &Person, schedule: Schedule) -> Schedule {
        match (self.model.effective_schedule(schedule), &self.two_state) {
            (ruled, Some(model)) => labels::settled(ruled, person, &self.goal, &model.spells),
            (ruled, None) if ruled.is_tested() || !self.goal.retests => ruled,
            (ruled, None) => labels::settled(
                ruled,
                &self.model.nearest_person(person),
                &self.goal,
                &Spells::default(),
            ),
        }
    }

    /// What the objective and the budget need to know of one person on their own.
    pub(super) fn averages(&self, person: &Person, schedule: &Schedule) -> Averages {
        let (schedule, ages) = (&self.settled(person, *schedule), Ages::for_goal(&self.goal));
        match &self.two_state {
            Some(TwoState { spells, tests, .. }) if person.turnover_rate == 0.0 => {
                theory::averages(person, schedule, spells, tests, ages)
            }
            _ => theory::alone(&self.model, person, schedule, ages),
        }
    }
}

/// A policy's answer: one [`Schedule`] for each person. Collect schedules to make one.
///
/// ```
/// use epilag::{Label, Schedule, optimizer::Plan};
///
/// let schedules = [Schedule::new(0.5, 2.0)?, Schedule::untested(Label::Healthy)];
/// let plan = Plan::from_iter(schedules).with_note("the second person works from home");
/// # Ok::<(), epilag::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Plan {
    pub(crate) schedules: Vec<Schedule>,
    /// What the user should know about how it was made.
    pub(crate) notes: Vec<String>,
}

impl Plan {
    /// Adds a note, which is reported with the results.
    #[must_use]
    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }
}

impl FromIterator<Schedule> for Plan {
    fn from_iter<I: IntoIterator<Item = Schedule>>(schedules: I) -> Self {
        Self { schedules: schedules.into_iter().collect(), notes: Vec::new() }
    }
}

/// A settled plan, with what is known about how good it is.
#[derive(Clone, Debug)]
pub(crate) struct Solution {
    /// Everyone who is never tested has a fixed label. A list policy has none.
    pub schedules: Vec<Schedule>,
    pub standing: Standing,
    /// No plan within the budget has a lower objective. `None` without a budget, without exact
    /// values, or when this plan is outside the budget's rules. NaN if the arithmetic failed.
    pub lower_bound: Option<f64>,
    /// How much lower the best objective would be with one more unit of budget.
    pub gain_from_one_more: Option<f64>,
    /// What the user should know: the model that was planned on, why no one is tested, and so on.
    pub notes: Vec<String>,
}

impl Solution {
    /// The outcome of a search that has no bound. The plan is settled.
    pub(super) fn best_found(plan: Plan) -> Self {
        Self {
            schedules: plan.schedules,
            standing: Standing::BestFound,
            lower_bound: None,
            gain_from_one_more: None,
            notes: plan.notes,
        }
    }
}

/// What the terminal may claim for a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Standing {
    /// As good as its bound, to one part in a million.
    GapClosed,
    /// The outcome of a search that proves nothing, or that reached its cap.
    BestFound,
    /// Whatever a rule or the user gave.
    Given,
    /// There is no plan, as a list policy takes the samples.
    Listed,
}
