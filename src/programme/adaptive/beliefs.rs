//! One replication's beliefs: a filter, joined to the solved policy.
//!
//! `dispatch!` compiles the filter's loops for each set of SIMD instructions, and picks one.

use super::brief::{Brief, Wants};
use super::following::value_of_relabelling;
use super::isolation::favour_isolation;
use super::solution::{Decisions, SolvedPolicy, TestValues};
use crate::belief::{
    BATCH, Evidence, FIRST_PHASE, Filter, Reporting, TWO_STATES, dot, simplified_illness,
};
use crate::model::{AssumedModel, Model, Person, Place};
use crate::programme::beliefs::{Beliefs, SolvedModel, Testing};
use crate::theory::Phases;
use crate::{limits, processor};
use fearless_simd::{Level, Simd, dispatch};
use std::ops::Range;

/// Solves the policy, with the shortest vectors that hold the illness's phases.
pub(in crate::programme) fn solve(brief: Brief, wants: Wants) -> Box<dyn SolvedModel> {
    let mut model = Model::clone(brief.model);
    model.isolation.length =
        model.isolation.length.map(|length| length_to_plan_for(length, &brief));
    let brief = Brief { model: &AssumedModel::new(model), ..brief };

    let illness = simplified_illness(brief.model);
    let phases = Phases::new(&illness).expect("a simplified illness has few phases");
    match phases.count() {
        TWO_STATES => Box::new(SolvedPolicy::<TWO_STATES>::new(&brief, &phases, wants)),
        ..=8 => Box::new(SolvedPolicy::<8>::new(&brief, &phases, wants)),
        9..=16 => Box::new(SolvedPolicy::<16>::new(&brief, &phases, wants)),
        _ => Box::new(SolvedPolicy::<{ limits::STAGES + 1 }>::new(&brief, &phases, wants)),
    }
}

/// What an isolation would cost after the end of the run should not rule it out. One that never
/// ends is cut where the person has most likely left, or has long been well.
fn length_to_plan_for(length: f64, brief: &Brief) -> f64 {
    const MEAN_STAYS: f64 = 3.0;
    const MEAN_INFECTIONS: f64 = 12.0;
    const MOST_ROUNDS: f64 = 1e4;

    let run = brief.outbreak.map_or(f64::INFINITY, |outbreak| outbreak.warmup + outbreak.horizon);
    if length.min(run).is_finite() {
        return length.min(run);
    }
    let people = &brief.model.people;
    let ending_rate =
        |it: &Person| it.turnover_rate / MEAN_STAYS + it.recovery_rate / MEAN_INFECTIONS;
    let mean_rate = people.iter().map(ending_rate).sum::<f64>() / people.len() as f64;
    mean_rate.recip().min(MOST_ROUNDS * brief.interval)
}

impl<const N: usize> SolvedModel for SolvedPolicy<N> {
    fn prior_beliefs<'a>(&'a self, model: &'a AssumedModel, time: f64) -> Box<dyn Beliefs + 'a> {
        let prior = |place: Place| self.prior(place, &model.people[place]);
        Box::new(PhaseBeliefs {
            policy: self,
            filter: Filter::new(&self.markov, &model.people, self.routes.as_ref(), time, prior),
            test_values: vec![0.0; self.decisions.class_of.len()],
            simd_level: processor::level(),
        })
    }

    fn crowd_threshold(&self) -> Option<usize> {
        self.routes.as_ref()?.crowd_threshold
    }

    fn long_run_share(&self, model: &AssumedModel, place: Place) -> f64 {
        dot(&self.long_run(place, &model.people[place]), &self.markov.infected)
    }
}

/// [`Beliefs`] about an illness of up to `N` phases.
struct PhaseBeliefs<'a, const N: usize> {
    policy: &'a SolvedPolicy<N>,
    filter: Filter<'a, N>,
    /// By place, as of the last round.
    test_values: Vec<f64>,
    simd_level: Level,
}

impl<const N: usize> Beliefs for PhaseBeliefs<'_, N> {
    fn favour_isolation(&self, place: Place, testing: Testing) -> bool {
        favour_isolation(self.policy, &self.filter, place, testing)
    }

    fn value_of_relabelling(&self, place: Place, labelled: Option<bool>) -> f64 {
        let belief = self.filter.chances_if_pending_are_negative(place);
        value_of_relabelling(self.policy, place, &belief, labelled)
    }

    fn advance_and_value_tests(&mut self, now: f64) {
        dispatch!(self.simd_level, simd => self.value_tests_in_batches(simd, now));
    }

    fn test_values(&self) -> &[f64] {
        &self.test_values
    }

    fn chance_infected(&self, place: Place) -> f64 {
        self.filter.chance_infected(place)
    }

    fn advance_to(&mut self, place: Place, now: f64) {
        if !self.filter.is_up_to_date(place, now) {
            dispatch!(self.simd_level, _simd => self.filter.advance_to(place, now));
        }
    }

    fn advance_all_to(&mut self, now: f64) {
        dispatch!(self.simd_level, _simd => self.advance_in_batches(now));
    }

    fn advance_contacts(&mut self, time: f64) {
        dispatch!(self.simd_level, _simd => self.filter.advance_contacts(time));
    }

    fn add_pending_sample(&mut self, place: Place) {
        self.filter.add_pending_sample(place);
    }

    fn apply_results(&mut self, results: &[Evidence]) {
        for batch in results.chunks(BATCH) {
            dispatch!(self.simd_level, _simd => self.filter.apply_results(batch));
        }
    }

    fn apply_report(&mut self, place: Place) {
        self.filter.apply_report(place);
    }

    fn reset(&mut self, place: Place, now: f64, chance_infected: f64) {
        self.filter.reset(place, now, chance_infected);
    }

    fn set_circumstances(&mut self, place: Place, contact_share: f64, reporting: Reporting) {
        self.filter.set_circumstances(place, contact_share, reporting);
    }

    fn set_presence(&mut self, place: Place, is_present: bool) {
        self.filter.set_presence(place, is_present);
    }

    fn set_group(&mut self, place: Place, group: usize) {
        self.filter.set_group(place, group);
    }

    fn set_outside_rate(&mut self, place: Place, rate: f64) {
        self.filter.set_outside_rate(place, rate);
    }
}

impl<const N: usize> PhaseBeliefs<'_, N> {
    #[inline(always)]
    fn advance_in_batches(&mut self, now: f64) {
        for batch in batches(self.policy.people.len()) {
            self.filter.advance_batch_to(batch, now);
        }
    }

    /// Each batch's tests are valued while its beliefs are still in the cache.
    #[inline(always)]
    fn value_tests_in_batches<S: Simd>(&mut self, simd: S, now: f64) {
        let Decisions { class_of, test_values, .. } = &self.policy.decisions;
        for batch in batches(class_of.len()) {
            self.filter.advance_batch_to(batch.clone(), now);
            for place in batch {
                let belief = self.filter.chances_if_pending_are_negative(place);
                self.test_values[place] = match &test_values[class_of[place] as usize] {
                    TestValues::Grid(values) => values.at(belief[FIRST_PHASE]),
                    TestValues::PointBased(values) => values.at(simd, &belief),
                };
            }
        }
    }
}

#[inline(always)]
fn batches(places: usize) -> impl Iterator<Item = Range<Place>> {
    (0..places).step_by(BATCH).map(move |first| first..places.min(first + BATCH))
}
