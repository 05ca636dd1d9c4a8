//! A cluster sample of a very large crowd, which stands for it in trials.
//!
//! Mixing is frequency-dependent, so an epidemic takes the same course among fewer people, as long
//! as they keep their contacts and have enough cases to begin with.

use super::Problem;
use crate::model::{
    AssumedModel, Clusters, FirstCases, Mixing, Model, Outbreak, Place, Schedule, StageCount,
};
use crate::streams::Purpose;
use rand::RngExt;

/// About this many people are taken, or more if cases are few.
const PEOPLE: f64 = 25_000.0;
/// The sample must have this many cases from outside at once, or chance would rule its start.
const FEWEST_CASES: f64 = 50.0;
/// A greater share of the people would save too little.
const GREATEST_SHARE: f64 = 0.5;
/// A group may be thinned if it keeps this many members. A cluster that is taken whole has fewer.
const MANY: f64 = 250.0;
/// The share by which the infections from outside may differ from everyone's, for each person.
const TYPICAL: f64 = 0.05;
/// No trial runs on these tuning streams.
const STREAMS: u16 = u16::MAX;

pub(super) struct Sample {
    /// Of those in the sample. Its budget is still everyone's.
    pub problem: Problem,
    places: Vec<Place>,
}

impl Sample {
    /// `None` unless very many people mix, and a sample can stand for them.
    pub fn of(whole: &Problem) -> Option<Self> {
        let share = share_to_take(whole)?;
        let clusters = inseparable(&whole.model, share);
        if clusters.iter().any(|members| members.len() as f64 >= MANY) {
            return None;
        }

        let mut stream = whole.streams.for_tuning(STREAMS).get(Purpose::PolicyStarts, 0, 0);
        let taken = clusters.iter().filter(|_| stream.random_bool(share));
        let places = Vec::from_iter(taken.flatten().map(|&place| place as Place));

        let share_taken = places.len() as f64 / whole.people().len() as f64;
        let outbreak = whole.outbreak.as_ref().map(|outbreak| scaled(outbreak, share_taken));
        let model = AssumedModel::new(whole.model.restricted_to(&places));
        let problem = Problem::new(model, whole.goal, outbreak, whole.streams);

        // A few people may bring in most of the cases.
        let expected = share_taken * whole.import_rate();
        let is_typical = (problem.import_rate() - expected).abs() <= TYPICAL * expected;
        is_typical.then_some(Self { problem, places })
    }

    /// The schedules of those in the sample.
    pub fn part_of(&self, plan: &[Schedule]) -> Vec<Schedule> {
        self.places.iter().map(|&place| plan[place]).collect()
    }

    /// Everyone's tests under `plan`, for each test in the sample. It is a ratio estimator, since
    /// the sample may by chance have more than its share of the screening.
    pub fn tests_per_test(&self, whole: &Problem, plan: &[Schedule]) -> f64 {
        let screening = |place: Place| plan[place].done_by(&whole.people()[place]).screen_rate;
        let of_all: f64 = (0..plan.len()).map(screening).sum();
        let of_sample: f64 = self.places.iter().copied().map(screening).sum();
        if of_sample > 0.0 {
            of_all / of_sample
        } else {
            plan.len() as f64 / self.places.len() as f64
        }
    }
}

fn share_to_take(problem: &Problem) -> Option<f64> {
    let model = &problem.model;
    let names_first_cases =
        problem.outbreak.as_ref().is_some_and(|outbreak| outbreak.first_cases.named.is_some());
    if !model.has_mixing() || names_first_cases {
        return None;
    }

    let illness = model.nearest_person(&model.people[0]).recovery_rate.recip();
    let horizon = problem.outbreak.as_ref().map_or(f64::INFINITY, |outbreak| outbreak.horizon);
    let cases = problem.cases_from_outside(illness.min(horizon));
    let share = (PEOPLE / model.people.len() as f64).max(FEWEST_CASES / cases);
    (share <= GREATEST_SHARE).then_some(share)
}

/// The sets of people who are taken together or not at all: contacts, and small groups that mix.
fn inseparable(model: &Model, share: f64) -> Clusters {
    let is_small = |&size: &usize| size > 1 && share * (size as f64) < MANY;
    let has_small_group = model.group_sizes().iter().any(is_small);
    let within_group = if has_small_group { model.mixing.within_group } else { 0.0 };
    Model { mixing: Mixing { everyone: 0.0, within_group }, ..model.clone() }.clusters()
}

/// With this share of the first cases in each stage.
fn scaled(outbreak: &Outbreak, share: f64) -> Outbreak {
    let fewer =
        |cases: &StageCount| StageCount { count: (share * cases.count as f64) as usize, ..*cases };
    let by_stage = outbreak.first_cases.by_stage.iter().map(fewer).collect();
    Outbreak { first_cases: FirstCases { by_stage, named: None }, ..*outbreak }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::optimizer::testing::parsed;

    fn sample(population: &str, more: &str) -> Option<Sample> {
        Sample::of(&crowd(population, more))
    }

    fn crowd(population: &str, more: &str) -> Problem {
        parsed(&format!(
            "population = {{ recovery_rate = 0.2, {population} }}
            mixing.everyone = 0.3
            policy.budget = 100
            {more}"
        ))
    }

    #[test]
    fn households_stay_whole_and_first_cases_keep_their_share() {
        let more = "contacts = { graph = 'households', household_size = 5, rate = 0.1 }
            simulation = { start = 'healthy', horizon = 50, first_cases = 1000 }";
        let Sample { problem, places } =
            sample("size = 100_000, infection_rate = 0", more).unwrap();

        // The standard deviation of the size is 306.
        assert!(places.len().abs_diff(25_000) < 1_000);
        assert!((0..places.len()).all(|place| problem.contacts(place).count() == 4));
        assert!(problem.infected_first_cases().abs_diff(places.len() / 100) <= 1);
    }

    #[test]
    fn large_groups_are_thinned_and_tests_are_counted_for_everyone() {
        let population = "groups = { a = 60_000, b = 40_000 }, infection_rate = 0.01";
        let whole = crowd(population, "mixing.within_group = 0.1");
        let sample = Sample::of(&whole).unwrap();
        assert!(sample.problem.model.group_sizes()[1].abs_diff(10_000) < 300);

        let mut plan = vec![Schedule::UNSCHEDULED; 100_000];
        plan[..500].fill(Schedule::rates(2.0, 2.0));
        let tests: f64 = sample.part_of(&plan).iter().map(Schedule::screen_rate).sum();
        assert!((tests * sample.tests_per_test(&whole, &plan) - 1000.0).abs() < 1e-9);
    }

    #[test]
    fn there_is_none_where_it_would_mislead() {
        let few_cases = "simulation = { start = 'healthy', horizon = 50, first_cases = 20 }";
        assert!(sample("size = 100_000, infection_rate = 0", few_cases).is_none());

        let network = "contacts = { graph = 'random', degree = 4, rate = 0.1 }";
        assert!(sample("size = 100_000, infection_rate = 0.01", network).is_none());

        let one_source =
            "groups = { a = 1, b = 99_999 }, infection_rate.by_group = { a = 99, b = 0 }";
        assert!(sample(one_source, "").is_none());
    }
}
