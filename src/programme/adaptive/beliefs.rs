//! One replication's beliefs: a filter, joined to the solved policy.
//!
//! `dispatch!` compiles the filter's loops for each set of SIMD instructions, and picks one.

use super::brief::{Brief, Wants};
use super::following::value_of_relabelling;
use super::isolation::favour_isolation;
use super::solution::{Decisions, SolvedPolicy, TestValues};
use crate::belief::{
    BATCH, Evidence, Exposure, FIRST_PHASE, FilterBank, Forecast, GroupLevel, Reporting, Setting,
    TWO_STATES, dot, simplified_illness,
};
use crate::model::{AssumedModel, Model, Person, Place, Whereabouts};
use crate::programme::beliefs::{Beliefs, Outset, SolvedModel, Testing};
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

    let illness = simplified_illness(brief.followed);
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
    fn prior_beliefs<'a>(&'a self, outset: Outset<'a>) -> Box<dyn Beliefs + 'a> {
        let Outset { model, whereabouts, time, learning } = outset;
        let setting = Setting {
            model: &self.markov,
            people: &model.people,
            routes: self.routes.as_ref(),
            start: whereabouts,
            time,
            afterglow: self.afterglow,
        };
        let group = |place: Place| whereabouts[place].group as usize;
        let prior = |place| self.prior(model, place, group(place));
        let exposure = |place| self.exposure(model, place, group(place));
        let is_ranked = !self.decisions.class_of.is_empty();
        Box::new(PhaseBeliefs {
            policy: self,
            model,
            filter: FilterBank::new(setting, learning, prior, exposure),
            test_values: vec![0.0; if is_ranked { model.people.len() } else { 0 }],
            simd_level: processor::level(),
        })
    }

    fn crowd_threshold(&self) -> Option<usize> {
        self.routes.as_ref()?.crowd_threshold
    }

    fn long_run_share(&self, model: &AssumedModel, place: Place) -> f64 {
        dot(&self.long_run(model, place, model.group_of(place)), &self.markov.infected)
    }
}

impl<const N: usize> SolvedPolicy<N> {
    /// Of someone who is there, in this group.
    fn exposure(&self, model: &Model, place: Place, group: usize) -> Exposure {
        let usual_force = self.people[self.profile(place, group)].force;
        Exposure { person: *model.person_in(place, group), usual_force }
    }
}

/// [`Beliefs`] about an illness of up to `N` phases.
struct PhaseBeliefs<'a, const N: usize> {
    policy: &'a SolvedPolicy<N>,
    model: &'a Model,
    filter: FilterBank<'a, N>,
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
        value_of_relabelling(self.policy, self.profile(place), &belief, labelled)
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

    fn advance_round(&mut self, time: f64) {
        dispatch!(self.simd_level, _simd => self.filter.advance_round(time));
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

    fn levels(&self) -> &[GroupLevel] {
        self.filter.levels()
    }

    fn forecasts(&self) -> &[Forecast] {
        self.filter.forecasts()
    }

    fn arrive(&mut self, place: Place) {
        let whereabouts = Whereabouts { is_present: true, ..self.filter.whereabouts(place) };
        self.filter.set_whereabouts(place, whereabouts);
        self.expose_to_group(place);
    }

    fn leave(&mut self, place: Place, infection_rate: f64) {
        let whereabouts = Whereabouts { is_present: false, ..self.filter.whereabouts(place) };
        self.filter.set_whereabouts(place, whereabouts);
        let person = Person { infection_rate, ..*self.model.person_in(place, self.group(place)) };
        self.filter.set_exposure(place, Exposure { person, usual_force: 0.0 });
    }

    fn change_group(&mut self, place: Place, group: usize) {
        let whereabouts = Whereabouts { group: group as u32, ..self.filter.whereabouts(place) };
        self.filter.set_whereabouts(place, whereabouts);
        if whereabouts.is_present && (self.model.wards.is_some() || self.filter.learns()) {
            self.expose_to_group(place);
        }
    }
}

impl<const N: usize> PhaseBeliefs<'_, N> {
    #[inline(always)]
    fn group(&self, place: Place) -> usize {
        self.filter.whereabouts(place).group as usize
    }

    #[inline(always)]
    fn profile(&self, place: Place) -> usize {
        self.policy.profile(place, self.group(place))
    }

    fn expose_to_group(&mut self, place: Place) {
        self.filter.set_exposure(place, self.policy.exposure(self.model, place, self.group(place)));
    }

    #[inline(always)]
    fn advance_in_batches(&mut self, now: f64) {
        for batch in batches(self.filter.followed().len()) {
            self.filter.advance_batch_to(batch, now);
        }
    }

    /// Each batch's tests are valued while its beliefs are still in the cache.
    #[inline(always)]
    fn value_tests_in_batches<S: Simd>(&mut self, simd: S, now: f64) {
        let Decisions { class_of, test_values, .. } = &self.policy.decisions;
        for batch in batches(self.filter.followed().len()) {
            self.filter.advance_batch_to(batch.clone(), now);
            for &place in &self.filter.followed()[batch] {
                let place = place as Place;
                let belief = self.filter.chances_if_pending_are_negative(place);
                let class = class_of[self.profile(place)] as usize;
                self.test_values[place] = match &test_values[class] {
                    TestValues::Grid(values) => values.at(belief[FIRST_PHASE]),
                    TestValues::PointBased(values) => values.at(simd, &belief),
                };
            }
        }
    }
}

#[inline(always)]
fn batches(count: usize) -> impl Iterator<Item = Range<usize>> {
    (0..count).step_by(BATCH).map(move |first| first..count.min(first + BATCH))
}
