//! What an engine measures in one block, and how the blocks add up to a replication.

use super::counts::{HeadCount, WrongLabels};
use super::layout::Layout;
use super::outbreak::OutbreakTotals;
use super::replication::{ActivityCounts, Replication, RuleCounts, WardAverages};
use super::setup::Setup;
use crate::model::{Averages, PopulationAverages, Present, Start};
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
    /// Empty except with stays, whose one block holds everybody too.
    pub wards: Vec<WardIntegrals>,
}

/// Integrals over the time that people spent in one ward.
#[derive(Clone, Copy)]
pub(super) struct WardIntegrals {
    pub people: Averages,
    pub test_cost: f64,
    pub activity: ActivityCounts,
}

impl WardIntegrals {
    /// `people` is the mean number in the ward.
    fn averages(self, people: f64, duration: f64) -> WardAverages {
        let integrals =
            Integrals { people: self.people, both_infected: f64::NAN, test_cost: self.test_cost };
        // A contact belongs to no one ward.
        let averages = integrals.averages(Present { people, pairs: 0.0 }, duration);
        WardAverages { averages, activity: self.activity }
    }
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
    /// The averages over a `duration`, for those who were `present` in it.
    fn averages(self, present: Present, duration: f64) -> PopulationAverages {
        PopulationAverages {
            mean: (self.people * duration.recip()).as_reported(present.people),
            both_infected: self.both_infected / duration / present.pairs,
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
    let occupancy = setup.hospital.map(|hospital| &hospital.occupancy);
    let everyone = Present::everyone(truth);
    let present_in = |bin: usize| occupancy.map_or(everyone, |occupancy| occupancy.bins[bin]);
    let time_present = |person: usize| horizon * occupancy.map_or(1.0, |it| it.people[person]);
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
    let mut wards = Vec::new();
    let mut drift = HeadCount::default();
    let mut unfinished = WrongLabels::default();
    let mut people_by_position = layout.people.iter();
    for block in blocks {
        whole += block.whole;
        for (sum, &bin) in timeline.iter_mut().zip(&block.timeline) {
            *sum += bin;
        }
        for (&integrals, &person) in block.people.iter().zip(&mut people_by_position) {
            people[person as usize] = integrals * time_present(person as usize).recip();
        }
        for (sum, person_time) in stages.iter_mut().zip(&block.stages) {
            *sum += person_time;
        }
        outbreak += block.outbreak;
        activity.extend(&block.activity);
        rules.extend(&block.rules);
        test_costs.extend(block.test_costs.iter().map(|cost| cost / horizon));
        let ward_sizes = occupancy.iter().flat_map(|occupancy| &occupancy.wards);
        wards.extend(
            block.wards.iter().zip(ward_sizes).map(|(ward, &size)| ward.averages(size, horizon)),
        );
        drift += block.drift;
        unfinished += block.unfinished;
    }

    let bin_width = horizon / bins as f64;
    let bin_averages =
        |(bin, integrals): (usize, Integrals)| integrals.averages(present_in(bin), bin_width);
    let as_shares = |(bin, row): (usize, &[f64])| {
        let person_time = bin_width * present_in(bin).people;
        row.iter().map(|time| time / person_time).collect()
    };
    let is_outbreak = matches!(setup.start, Start::Healthy(_));
    Replication {
        whole: whole.averages(occupancy.map_or(everyone, |occupancy| occupancy.window), horizon),
        people,
        timeline: timeline.into_iter().enumerate().map(bin_averages).collect(),
        stages: stages.chunks(stage_count).enumerate().map(as_shares).collect(),
        outbreak: is_outbreak.then(|| outbreak.shares(setup.population())),
        activity,
        rules,
        test_costs,
        wards,
        drift,
        unfinished,
    }
}
