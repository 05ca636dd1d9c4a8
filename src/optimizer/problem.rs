//! What a policy is given to plan for.

use super::labels;
use crate::model::{
    AssumedModel, Averages, BudgetCounts, FIRST_STAGE, Goal, HEALTHY, Label, Mixing, Model,
    Objective, Outbreak, Person, Schedule, Spells, Timing, TwoState,
};
use crate::streams::Streams;
use crate::theory::{self, Ages};

/// The people to test, the error to minimise and the budget. See [`Policy`](super::Policy) for an
/// example.
///
/// It has the scenario's stated rates, and no factor. People infect each other along their
/// [`contacts`](Self::contacts), and also at their [`mixing_rate`](Self::mixing_rate).
#[derive(Clone, Debug)]
pub struct Problem {
    /// A policy plans from what it assumes, which need not be the truth.
    pub(super) model: AssumedModel,
    pub(super) goal: Goal,
    /// `None` when the run measures the long run.
    pub(super) outbreak: Option<Outbreak>,
    pub(super) streams: Streams,
    /// The same model, if it has two states.
    two_state: Option<TwoState>,
    /// The model for a person on their own, to whom mixing and susceptibility to others are nothing.
    alone: Model,
    /// That model, if it has two states.
    two_state_alone: Option<TwoState>,
}

impl Problem {
    pub(crate) fn new(
        model: AssumedModel,
        goal: Goal,
        outbreak: Option<Outbreak>,
        streams: Streams,
    ) -> Self {
        let two_state = TwoState::try_from(&*model).ok();
        let alone = alone(&model);
        let two_state_alone = TwoState::try_from(&alone).ok();
        Self { model, goal, outbreak, streams, two_state, alone, two_state_alone }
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

    /// q: the chance that an infected person tests negative. With stages, its mean over the time
    /// infected.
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
    /// rate at which infection passes between them, before the [susceptibility] of the one who
    /// would catch it. Empty if there is no such person.
    ///
    /// These are the pairs of `[contacts]` alone, at their mean weights and with no factor. For
    /// `[mixing]`, see [`mixing_rate`](Self::mixing_rate).
    ///
    /// [susceptibility]: Person::susceptibility
    pub fn contacts(&self, index: usize) -> impl Iterator<Item = (usize, f64)> {
        self.model.contacts_of(index)
    }

    /// The rate at which the person at `index` would infect others by mixing, among everyone and in
    /// their group, if all were healthy, free and of susceptibility 1. It adds to the rates of
    /// their [`contacts`](Self::contacts). 0 if there is no such person.
    pub fn mixing_rate(&self, index: usize) -> f64 {
        if index < self.people().len() { self.model.mixing_rate(index) } else { 0.0 }
    }

    /// The exact objective of `person` under `schedule`, if no one else could infect them. With
    /// contacts or mixing the real error may be far higher, and otherwise a plan's value is the
    /// mean over people. `None` where this model has no exact value.
    pub fn error(&self, person: &Person, schedule: &Schedule) -> Option<f64> {
        Some(self.goal.value(&self.averages(person, schedule))).filter(|error| !error.is_nan())
    }

    /// What `person` takes from the budget under `schedule`, if no one else could infect them.
    /// A budget of rates pays for refusals too, and one of tests does not: see [`Person::uptake`].
    /// `None` where the budget counts tests and this model has no exact count.
    pub fn spend(&self, person: &Person, schedule: &Schedule) -> Option<f64> {
        let tests = self.averages(person, schedule).tests;
        Some(self.goal.spend(schedule, tests)).filter(|spend| !spend.is_nan())
    }

    pub(super) fn is_long_run(&self) -> bool {
        self.outbreak.is_none()
    }

    /// Whether the run measures a long run in which no one who tests positive is tested again.
    pub(super) fn tests_die_out(&self) -> bool {
        self.is_long_run() && self.people().iter().all(|person| self.model.never_releases(person))
    }

    /// Whether spread depends on more than the weights of contacts.
    pub(super) fn is_beyond_plain_network(&self) -> bool {
        is_beyond_plain_network(&self.model)
    }

    /// Whether some first cases are past the first stage, as the immune are.
    pub(super) fn has_later_first_cases(&self) -> bool {
        let mut cases = self.outbreak.iter().flat_map(|outbreak| &outbreak.first_cases.by_stage);
        cases.any(|cases| cases.stage != FIRST_STAGE && cases.count > 0)
    }

    pub(super) fn infected_first_cases(&self) -> usize {
        let count = |outbreak: &Outbreak| outbreak.first_cases.infected_count(&self.model.illness);
        self.outbreak.as_ref().map_or(0, count)
    }

    /// The infected first cases, and about how many more come from outside in `time`.
    pub(super) fn cases_from_outside(&self, time: f64) -> f64 {
        self.infected_first_cases() as f64 + self.import_rate() * time
    }

    /// The sum of each [`Person::import_rate`].
    pub(super) fn import_rate(&self) -> f64 {
        self.people().iter().map(Person::import_rate).sum()
    }

    pub(super) fn without_least_retest_rate(&self) -> Self {
        Self { goal: Goal { min_retest_rate: 0.0, ..self.goal }, ..self.clone() }
    }

    /// The long run of this problem, if it has two states.
    pub(super) fn two_state(&self) -> Option<TwoStateProblem> {
        let model = self.two_state.clone()?;
        Some(TwoStateProblem { model, goal: self.goal, streams: self.streams })
    }

    /// The long run of this problem, on the two-state model that is most like its own. It has no
    /// mixing.
    pub(super) fn nearest_two_state(&self) -> TwoStateProblem {
        let model = self.two_state.clone().unwrap_or_else(|| self.model.nearest_two_state());
        let goal = Goal { retests: true, ..self.goal };
        TwoStateProblem { model, goal, streams: self.streams }
    }

    /// Finishes a plan: applies what isolation and symptoms imply for each schedule, and gives the
    /// better fixed label to everyone who needs one.
    pub(super) fn settle(&self, schedules: Vec<Schedule>) -> Vec<Schedule> {
        let people = self.people().iter();
        people.zip(schedules).map(|(person, schedule)| self.settled(person, schedule)).collect()
    }

    /// [`Self::settle`] for `optimal`, which asks nothing of those who never give a sample.
    pub(super) fn settle_sparing_refusers(&self, mut schedules: Vec<Schedule>) -> Vec<Schedule> {
        for (schedule, person) in schedules.iter_mut().zip(self.people()) {
            if person.uptake == 0.0 && schedule.is_tested() {
                *schedule = Schedule::untested(Label::Healthy);
            }
        }
        self.settle(schedules)
    }

    fn settled(&self, person: &Person, schedule: Schedule) -> Schedule {
        let schedule = self.model.effective_schedule(schedule);
        if let Some(two_state) = &self.two_state_alone {
            labels::settled(schedule, person, &self.goal, &two_state.spells)
        } else if schedule.is_tested() || !self.goal.retests {
            schedule
        } else {
            let nearest = self.model.nearest_person(person);
            labels::settled(schedule, &nearest, &self.goal, &Spells::default())
        }
    }

    /// What the objective and the budget need to know of one person on their own.
    fn averages(&self, person: &Person, schedule: &Schedule) -> Averages {
        let schedule = self.settled(person, *schedule);
        let ages = Ages::for_goal(&self.goal);
        match &self.two_state_alone {
            Some(TwoState { spells, tests, .. }) if person.turnover_rate == 0.0 => {
                theory::averages(person, &schedule, spells, tests, ages)
            }
            _ => theory::alone(&self.alone, person, &schedule, ages),
        }
    }
}

fn is_beyond_plain_network(model: &Model) -> bool {
    let has_susceptibility = || model.people.iter().any(|person| person.susceptibility != 1.0);
    model.has_mixing() || (model.has_spread() && has_susceptibility())
}

/// The model without the spread for which theory would refuse even one person's values.
fn alone(model: &Model) -> Model {
    if is_beyond_plain_network(model) {
        Model { contacts: None, mixing: Mixing::default(), ..model.clone() }
    } else {
        model.clone()
    }
}

/// A problem for the planners that rest on closed forms. It is always about the long run.
#[derive(Clone, Debug)]
pub(super) struct TwoStateProblem {
    /// Made from the assumed model.
    pub model: TwoState,
    pub goal: Goal,
    pub streams: Streams,
}

impl TwoStateProblem {
    pub fn people(&self) -> &[Person] {
        &self.model.people
    }

    /// The same problem, for planners that take any model.
    pub fn to_general(&self) -> Problem {
        let model = AssumedModel::new(Model::from(&self.model));
        Problem::new(model, self.goal, None, self.streams)
    }

    pub fn without_contacts(&self) -> Self {
        Self { model: TwoState { contacts: None, ..self.model.clone() }, ..*self }
    }

    /// The same problem, with rates that the paper's formulas can multiply without underflow.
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
