//! One combination of a scenario's settings, checked and ready to plan.

use crate::fit::Fit;
use crate::input::{Clock, Entry, Index, Records, Roster};
use crate::model::{
    AssumedModel, BudgetCounts, Costs, Factor, FirstCases, Goal, Model, Outbreak, TimeUnit,
    TwoState, Variation, named,
};
use crate::optimizer::{Builtin, Problem};
use crate::streams::Streams;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub(crate) struct Point {
    /// From 1.
    pub number: usize,
    /// The case's name, or empty.
    pub case: String,
    /// The value of each swept key, as it is written in results.
    pub swept: Vec<String>,
    pub roster: Arc<Roster>,
    /// The world as it is, which the engine simulates and theory predicts.
    pub truth: Model,
    /// The world as the policy is told it. It has no factor, and of timed contacts only the means.
    pub assumed: AssumedModel,
    /// What the policy is not told: the factors and the timetable as the scenario states them. The
    /// truth has the constant factors in its rates instead.
    pub untold: Variation,
    pub goal: Goal,
    /// `None` if the scenario has no `[costs]` table.
    pub costs: Option<Costs>,
    /// Whether the scenario says what its budget counts.
    pub names_budget_counts: bool,
    /// Whether it gives a horizon.
    pub names_horizon: bool,
    /// Whether it says what share of newcomers are infected.
    pub names_arriving_infected: bool,
    pub policy: Builtin,
    pub simulation: SimulationSettings,
    pub output: Output,
    /// None, unless the start is healthy.
    pub first_cases: FirstCases,
    /// Whether the scenario has `[stages]`.
    pub has_stages: bool,
    /// Each person's infection rate before their susceptibility, if the scenario gives them one.
    pub stated_infection_rates: Option<Arc<[f64]>>,
    pub time_unit: Option<TimeUnit>,
    pub records: Option<Arc<Records>>,
    /// Only with `[stays]`.
    pub stay_window: Option<StayWindow>,
    /// Whether the people are only those whom the records name.
    pub are_people_from_records: bool,
    /// The fit, if any rate comes from the records.
    pub fit: Option<Arc<Fit>>,
}

impl Point {
    /// The stretch of time that is measured after a healthy start. `None` for the long run.
    pub fn outbreak(&self) -> Option<Outbreak> {
        let SimulationSettings { start, warmup, horizon, .. } = self.simulation;
        (start == StartKind::Healthy).then(|| Outbreak {
            first_cases: self.first_cases.clone(),
            warmup: warmup.unwrap_or(0.0),
            horizon,
        })
    }

    /// A person's infection rate as the scenario states it, before susceptibility and any factor.
    pub fn stated_infection_rate(&self, person: usize) -> f64 {
        match &self.stated_infection_rates {
            Some(rates) => rates[person],
            None => self.assumed.people[person].infection_rate,
        }
    }

    /// Whether the policy is told the truth. If not, what it proves is about another world.
    pub fn is_told_truth(&self) -> bool {
        self.untold.timetable.is_none() && !self.untold.factors().any(Factor::has_effect)
    }

    /// The number of time bins for which the share in each stage is reported.
    pub fn stage_bins(&self) -> usize {
        if self.has_stages { self.output.timeline } else { 0 }
    }

    /// What a policy of rates is given to plan for.
    pub fn problem(&self) -> Problem {
        let streams = Streams::new(self.simulation.seed);
        Problem::new(self.assumed.clone(), self.goal, self.outbreak(), streams)
    }

    /// Whether the scenario asks for the paper's own problem: two states, no unit of time, and a
    /// budget that it says is of rates. Advice on isolation would be out of place there.
    pub fn is_papers_problem(&self) -> bool {
        self.time_unit.is_none()
            && self.names_budget_counts
            && self.goal.budget_counts == BudgetCounts::Rates
            && TwoState::try_from(&self.truth).is_ok()
    }

    /// What a report may call a person. Records and stays are personal, so with them it is only a
    /// number.
    pub fn public_name(&self, person: usize) -> String {
        if self.records.is_some() || self.stay_window.is_some() {
            format!("no. {}", person + 1)
        } else {
            self.roster.id(person).into_owned()
        }
    }

    /// The groups as rules number them: the population's, and then any that the people of the
    /// records only passed through.
    pub fn groups_of_rules(&self) -> Vec<&str> {
        let known = self.roster.groups.as_ref().map_or(&[][..], |groups| &groups.names);
        match &self.records {
            Some(records) => records.groups_after(known),
            None => known.iter().map(String::as_str).collect(),
        }
    }

    /// Each person's entries in the records, which are none for someone who has no record.
    pub fn histories<'a>(&self, records: &'a Records) -> Vec<&'a [Entry]> {
        let histories = Vec::from_iter(records.histories());
        let index = Index::of(&records.ids);
        let of_person = |person| {
            let id = self.roster.id(person);
            // A row that counts several people numbers them, and the first takes the row's records.
            let found = index.get(&id).or_else(|| index.get(id.strip_suffix("#1")?));
            found.map_or(&[][..], |found| histories[found])
        };
        (0..self.truth.people.len()).map(of_person).collect()
    }
}

/// `stays.window`, on the clock of the file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct StayWindow {
    pub clock: Clock,
    /// A run's time `t` is the file's `start + t`.
    pub start: f64,
    pub end: f64,
}

/// What `[simulation]` says.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SimulationSettings {
    /// As given, or else `Timescale::default_horizon`. Above 0.
    pub horizon: f64,
    /// At least 1.
    pub replications: u32,
    pub precision: Option<f64>,
    /// At least `replications`.
    pub max_replications: u32,
    pub seed: u64,
    pub start: StartKind,
    /// In any stage. At most the number of people, and 0 unless the start is healthy.
    pub first_cases: usize,
    /// `None`: whatever the start needs.
    pub warmup: Option<f64>,
    /// The same at every point. 0 if no input is in doubt.
    pub draws: u32,
    /// In each draw. At least 1.
    pub draw_replications: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StartKind {
    /// In the long-run distribution.
    Steady,
    /// With everyone healthy but the first cases.
    Healthy,
}
named!(StartKind { Steady => "steady", Healthy => "healthy" });

/// Which of the optional files to write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Output {
    pub people: bool,
    pub report: bool,
    pub events: bool,
    pub replications: bool,
    /// The number of time bins, or 0 for no timeline.
    pub timeline: usize,
}

/// How much work a point is, known without building it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Size {
    pub people: usize,
    /// The expected number, for a random graph.
    pub contacts: usize,
    /// `Model::mixing_r0` of the assumed model, which has no factor in it. `None` with stays.
    pub mixing_r0: Option<f64>,
    /// The number of stages with the healthy one, or 0 if the scenario has no `[stages]`.
    pub stages: usize,
    pub has_stays: bool,
    pub simulation: SimulationSettings,
    pub output: Output,
    /// Expected in the first round of replications, less any warm-up that the run chooses. Shards
    /// are cut by it, so saved work relies on its staying as it is for the models that exist.
    pub events: f64,
    /// The same for all the draws together.
    pub draw_events: f64,
    /// Both, with that warm-up, whole cycles of rounds, and the replications that `precision` will
    /// need.
    pub all_events: f64,
    /// The results that one queue holds at a time.
    pub results_under_way: f64,
    /// Roughly how long one core takes to plan.
    pub planning_seconds: f64,
}
