//! What an engine measures in one block, and how the blocks add up to a replication.

use super::counts::{HeadCount, WrongLabels};
use super::layout::Layout;
use super::outbreak::OutbreakTotals;
use super::replication::{ActivityCounts, Replication, RuleCounts};
use super::setup::Setup;
use crate::model::{Averages, Model, PopulationAverages, Start};
use std::ops::AddAssign;

/// What was measured in one block in one replication.
#[derive(Default)]
pub(super) struct Measurements {
    pub whole: Integrals,
    pub timeline: Vec<Integrals>,
    /// The person-time in each stage, in a row for each of the setup's `stage_bins`.
    pub stages: Vec<f64>,
    /// It is read only after a healthy start.
    pub outbreak: OutbreakTotals,
    /// The integrals of each position, if the setup asks for them.
    pub people: Vec<Averages>,
    pub drift: HeadCount,
    pub unfinished: WrongLabels,
    /// Empty except under a service, whose one block holds everybody in order.
    pub activity: Vec<ActivityCounts>,
    /// Likewise.
    pub rules: Vec<RuleCounts>,
    /// Likewise: the money spent on each person's tests.
    pub test_costs: Vec<f64>,
}

/// Integrals over time, summed over some people and the contacts among them.
#[derive(Clone, Copy, Default)]
pub(super) struct Integrals {
    pub people: Averages,
    pub both_infected: f64,
    /// The money that a service spent on tests.
    pub test_cost: f64,
}

impl Integrals {
    /// The averages of the whole population's integrals over a `duration`.
    fn averages(self, model: &Model, duration: f64) -> PopulationAverages {
        let pairs = model.contacts.as_ref().map_or(0, |contacts| contacts.graph.pair_count());
        PopulationAverages {
            mean: (self.people * duration.recip()).as_reported(model.people.len()),
            both_infected: self.both_infected / duration / pairs as f64,
            test_cost: self.test_cost / duration,
        }
    }
}

impl AddAssign for Integrals {
    fn add_assign(&mut self, other: Self) {
        self.people += other.people;
        self.both_infected += other.both_infected;
        self.test_cost += other.test_cost;
    }
}

/// Adds up all the `blocks` of one replication, which come in the layout's order.
pub(super) fn join_blocks<'m>(
    setup: &Setup,
    layout: &Layout,
    blocks: impl Iterator<Item = &'m Measurements>,
) -> Replication {
    let Setup { truth, horizon, bins, per_person, .. } = *setup;
    let person_rows = if per_person { layout.people.len() } else { 0 };

    let mut whole = Integrals::default();
    let mut timeline = vec![Integrals::default(); bins];
    let mut people = vec![Averages::default(); person_rows];
    let stage_count = truth.illness.stages.len();
    let mut stages = vec![0.0; setup.stage_bins() * stage_count];
    let mut outbreak = OutbreakTotals::default();
    let mut activity = Vec::new();
    let mut rules = Vec::new();
    let mut test_costs = Vec::new();
    let mut drift = HeadCount::default();
    let mut unfinished = WrongLabels::default();
    let mut people_by_position = layout.people.iter();
    for block in blocks {
        whole += block.whole;
        for (sum, &bin) in timeline.iter_mut().zip(&block.timeline) {
            *sum += bin;
        }
        for (&integrals, &person) in block.people.iter().zip(&mut people_by_position) {
            people[person as usize] = integrals * horizon.recip();
        }
        for (sum, person_time) in stages.iter_mut().zip(&block.stages) {
            *sum += person_time;
        }
        outbreak += block.outbreak;
        activity.extend(&block.activity);
        rules.extend(&block.rules);
        test_costs.extend(block.test_costs.iter().map(|cost| cost / horizon));
        drift += block.drift;
        unfinished += block.unfinished;
    }

    let bin_width = horizon / bins as f64;
    let person_time_of_bin = bin_width * setup.population() as f64;
    let as_shares = |row: &[f64]| row.iter().map(|time| time / person_time_of_bin).collect();
    let is_outbreak = matches!(setup.start, Start::Healthy(_));
    Replication {
        whole: whole.averages(truth, horizon),
        people,
        timeline: timeline.into_iter().map(|bin| bin.averages(truth, bin_width)).collect(),
        stages: stages.chunks(stage_count).map(as_shares).collect(),
        outbreak: is_outbreak.then(|| outbreak.shares(setup.population())),
        activity,
        rules,
        test_costs,
        drift,
        unfinished,
    }
}
