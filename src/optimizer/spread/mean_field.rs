//! An individual-based mean-field model of a whole network, corrected towards the pair
//! approximation. A pass over it costs time in proportion to the contacts.
//!
//! Each person feels a steady *exposure*: the rate at which their contacts infect them.

use super::gauss_seidel::{Unknown, converge};
use super::member::{Member, Source};
use crate::model::{Clusters, Contacts, PerState, Schedule};
use crate::optimizer::TwoStateProblem;
use crate::optimizer::totals::PlanTotals;

#[derive(Clone, Copy)]
pub(super) enum Approximation {
    /// Contacts' states are independent.
    Plain,
    /// Close contacts saturate, as in [`Source::saturation`].
    Pairs,
}

/// Everyone's exposure under the latest plan. The next plan's solution starts from it.
#[derive(Clone)]
pub(super) struct MeanField<'a> {
    pub problem: &'a TwoStateProblem,
    pub contacts: &'a Contacts,
    pub clusters: &'a Clusters,
    pub approximation: Approximation,
    /// Multiplies each person's exposure, to match what was measured.
    pub corrections: Vec<f64>,
    pub members: Vec<Member>,
    exposures: Vec<Unknown<Source>>,
}

impl<'a> MeanField<'a> {
    pub fn new(
        problem: &'a TwoStateProblem,
        contacts: &'a Contacts,
        clusters: &'a Clusters,
    ) -> Self {
        let people = problem.people();
        let mut corrections = vec![1.0; people.len()];
        for members in clusters.iter() {
            // No infection ever enters such a cluster, however fast it would spread.
            if members.iter().all(|&member| people[member as usize].infection_rate == 0.0) {
                for &member in members {
                    corrections[member as usize] = 0.0;
                }
            }
        }
        Self {
            problem,
            contacts,
            clusters,
            approximation: Approximation::Pairs,
            corrections,
            members: Vec::new(),
            exposures: vec![Unknown::default(); people.len()],
        }
    }

    /// Finds the exposures under `plan`.
    pub fn solve(&mut self, plan: &[Schedule]) {
        let problem = self.problem;
        let schedules = plan.iter().enumerate();
        self.members.clear();
        self.members.extend(schedules.map(|(index, &own)| Member::new(problem, index, own)));

        let mut exposures = std::mem::take(&mut self.exposures);
        let source_under = |person: usize, exposure: f64| {
            let member = &self.members[person];
            self.source_with(member, member.shares(exposure))
        };
        let next_exposure = |person: usize, everyone: &[Unknown<Source>]| {
            self.corrections[person] * self.exposure_from(person, |other| everyone[other].derived)
        };
        for members in self.clusters.iter() {
            converge(members, &mut exposures, source_under, next_exposure);
        }
        self.exposures = exposures;
    }

    /// The uncorrected exposure of a person whose contacts are these `sources`.
    #[inline]
    pub fn exposure_from(&self, person: usize, sources: impl Fn(usize) -> Source) -> f64 {
        let from_each = self.contacts.graph.weighted_neighbours(person).map(|(other, weight)| {
            let rate = self.contacts.rate * weight;
            let source = sources(other);
            rate * source.missed / (1.0 + rate * source.saturation)
        });
        from_each.sum()
    }

    /// The source that `member` is with these shares, under this approximation.
    #[inline]
    pub fn source_with(&self, member: &Member, shares: PerState) -> Source {
        let source = member.source(shares);
        match self.approximation {
            Approximation::Pairs => source,
            Approximation::Plain => Source { saturation: 0.0, ..source },
        }
    }

    #[inline]
    pub fn exposure(&self, person: usize) -> f64 {
        self.exposures[person].value
    }

    #[inline]
    pub fn source(&self, person: usize) -> Source {
        self.exposures[person].derived
    }

    pub fn shares(&self, person: usize) -> PerState {
        self.members[person].shares(self.exposure(person))
    }

    pub fn totals(&self, person: usize) -> PlanTotals {
        self.members[person].totals(&self.problem.goal, self.shares(person))
    }
}
