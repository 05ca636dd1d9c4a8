//! A bank of filters, which learns when a group's force of infection is above what it was told.
//!
//! This is the interacting multiple model filter (Blom and Bar-Shalom, 1988). Each group has a
//! hidden [level](super::levels), and each level has a [`Filter`] with everyone's belief given that
//! their own group is at it. Evidence goes to every filter, and the chance that each gave it weighs
//! the group's levels. In each round the levels may change, so the beliefs are blended. What is
//! believed of a person is the mean over the levels.
//!
//! A bank that does not learn has the one filter.

use super::filter::{BATCH, Evidence, Filter, Setting};
use super::following::Following;
use super::levels::{EXTRA_FORCES, GroupLevel, LEVELS, LevelChanges, PerLevel};
use super::outlook::Outlook;
use super::per_phase::PerPhase;
use super::transition::Reporting;
use crate::model::{Learning, Person, Place, Whereabouts};
use hashbrown::HashMap;
use std::array::from_fn;
use std::ops::Range;

/// What a bank that learns is told.
#[derive(Clone, Copy)]
pub(crate) struct LearningTerms {
    pub learning: Learning,
    pub groups: usize,
    /// The time between rounds.
    pub interval: f64,
    /// Whether to keep a [`Forecast`] of each result.
    pub keeps_forecasts: bool,
}

/// A result, and the chance of a positive that the stated rates and the earlier results gave it.
#[derive(Clone, Copy)]
pub(crate) struct Forecast {
    pub result: Evidence,
    pub chance_positive: f64,
}

/// How a person is infected, from their last move on.
#[derive(Clone, Copy)]
pub(crate) struct Exposure {
    pub person: Person,
    /// Their usual force of infection from all sources, or 0 while they are away.
    pub usual_force: f64,
}

pub(crate) struct FilterBank<'a, const N: usize> {
    /// One for each level. Any further one learns nothing, and makes the forecasts.
    filters: Vec<Filter<'a, N>>,
    following: Following<'a>,
    /// By group. Empty unless the bank learns.
    levels: Vec<GroupLevel>,
    changes: Option<LevelChanges>,
    forecasts: Vec<Forecast>,
    /// Of those who still tell of an earlier group than their own.
    deferred_exposures: HashMap<Place, Exposure>,
}

impl<'a, const N: usize> FilterBank<'a, N> {
    /// `prior` gives the belief about each place at the start, and `exposure` that of anyone there.
    pub fn new(
        setting: Setting<'a, '_, N>,
        terms: Option<LearningTerms>,
        prior: impl Fn(Place) -> PerPhase<N>,
        exposure: impl Fn(Place) -> Exposure,
    ) -> Self {
        let count = terms.map_or(1, |terms| LEVELS + usize::from(terms.keeps_forecasts));
        let mut bank = Self {
            filters: (0..count).map(|_| Filter::new(setting, &prior)).collect(),
            following: Following::new(setting.start, setting.routes, setting.afterglow),
            levels: vec![GroupLevel::long_run(); terms.map_or(0, |terms| terms.groups)],
            changes: terms.map(|terms| LevelChanges::new(terms.learning, terms.interval)),
            forecasts: Vec::new(),
            deferred_exposures: HashMap::new(),
        };
        for place in (0..setting.start.len()).filter(|&place| setting.start[place].is_present) {
            let exposure = exposure(place);
            if bank.learns() || exposure.person != setting.people[place] {
                bank.set_exposure(place, exposure);
            }
        }
        bank
    }

    #[inline(always)]
    pub fn learns(&self) -> bool {
        self.changes.is_some()
    }

    pub fn levels(&self) -> &[GroupLevel] {
        &self.levels
    }

    /// In the order in which the results came.
    pub fn forecasts(&self) -> &[Forecast] {
        &self.forecasts
    }

    /// Those whose beliefs a round brings up to date, in order.
    #[inline(always)]
    pub fn followed(&self) -> &[u32] {
        self.following.places.as_slice()
    }

    #[inline(always)]
    pub fn whereabouts(&self, place: Place) -> Whereabouts {
        self.following.whereabouts[place]
    }
}

/// What is believed. Each method is the [`Filter`]'s own, as a mean over the levels.
impl<const N: usize> FilterBank<'_, N> {
    #[inline]
    pub fn chances(&self, place: Place) -> PerPhase<N> {
        self.mean(place, |filter| *filter.chances(place))
    }

    #[inline]
    pub fn chance_infected(&self, place: Place) -> f64 {
        let [chance] = self.mean(place, |filter| [filter.chance_infected(place)]);
        chance
    }

    #[inline]
    pub fn two_state_outlook(&self, place: Place) -> Outlook {
        let [chance_infected, infectiousness] = self.mean(place, |filter| {
            let Outlook { chance_infected, infectiousness } = filter.two_state_outlook(place);
            [chance_infected, infectiousness]
        });
        Outlook { chance_infected, infectiousness }
    }

    #[inline(always)]
    pub fn chances_if_pending_are_negative(&self, place: Place) -> PerPhase<N> {
        if self.learns() {
            self.mean_over_levels(place, |filter| filter.chances_if_pending_are_negative(place))
        } else {
            self.filters[0].chances_if_pending_are_negative(place)
        }
    }

    #[inline(always)]
    pub fn is_up_to_date(&self, place: Place, now: f64) -> bool {
        self.filters.iter().all(|filter| filter.is_up_to_date(place, now))
    }

    #[inline(always)]
    fn mean<const M: usize>(&self, place: Place, of: impl Fn(&Filter<N>) -> [f64; M]) -> [f64; M] {
        if self.learns() { self.mean_over_levels(place, of) } else { of(&self.filters[0]) }
    }

    #[inline(never)]
    fn mean_over_levels<const M: usize>(
        &self,
        place: Place,
        of: impl Fn(&Filter<N>) -> [f64; M],
    ) -> [f64; M] {
        let mut mean = [0.0; M];
        let chances = self.levels[self.following.tells_of(place)].chances;
        for (filter, chance) in self.filters.iter().zip(chances) {
            for (total, value) in mean.iter_mut().zip(of(filter)) {
                *total += chance * value;
            }
        }
        mean
    }
}

/// Time and evidence. The methods with no comment are the [`Filter`]'s own.
impl<const N: usize> FilterBank<'_, N> {
    #[inline(always)]
    pub fn advance_to(&mut self, place: Place, now: f64) {
        if self.learns() {
            self.advance_and_weigh(place, now);
        } else {
            self.filters[0].advance_to(place, now);
        }
    }

    /// The same for up to [`BATCH`] of those who are [followed](Self::followed).
    #[inline(always)]
    pub fn advance_batch_to(&mut self, indices: Range<usize>, now: f64) {
        if self.learns() {
            for index in indices {
                self.advance_and_weigh(self.followed()[index] as Place, now);
            }
        } else {
            self.filters[0].advance_batch_to(&self.following.places.as_slice()[indices], now);
        }
    }

    /// Lets the levels change, and infection pass between people, for the round that begins.
    #[inline(always)]
    pub fn advance_round(&mut self, time: f64) {
        self.change_levels();
        for filter in &mut self.filters {
            filter.advance_contacts(&self.following.places, time);
        }
        for place in self.following.advance(time) {
            self.detach(place);
        }
    }

    pub fn add_pending_sample(&mut self, place: Place) {
        for filter in &mut self.filters {
            filter.add_pending_sample(place);
        }
    }

    /// Takes in up to [`BATCH`] results, in order.
    #[inline(always)]
    pub fn apply_results(&mut self, results: &[Evidence]) {
        debug_assert!(results.len() <= BATCH);
        if self.learns() {
            for &result in results {
                self.apply_and_weigh(result);
            }
        } else {
            self.filters[0].apply_results(results);
        }
    }

    pub fn apply_report(&mut self, place: Place) {
        self.weigh_by(place, |filter| filter.apply_report(place));
    }

    pub fn reset(&mut self, place: Place, now: f64, chance_infected: f64) {
        for filter in &mut self.filters {
            filter.reset(place, now, chance_infected);
        }
    }

    pub fn set_circumstances(&mut self, place: Place, contact_share: f64, reporting: Reporting) {
        for filter in &mut self.filters {
            filter.set_circumstances(place, contact_share, reporting);
        }
    }

    /// Notes that a person has come, gone or changed group, at their belief's time.
    pub fn set_whereabouts(&mut self, place: Place, new: Whereabouts) {
        if self.following.set_whereabouts(place, new) {
            self.detach(place);
        }
        for filter in &mut self.filters {
            filter.set_whereabouts(place, new);
        }
    }

    /// From their belief's time on. Someone who still tells of an earlier group has the mean level
    /// of their present one in every filter.
    pub fn set_exposure(&mut self, place: Place, exposure: Exposure) {
        let mut multiples = EXTRA_FORCES;
        let group = self.whereabouts(place).group as usize;
        if self.learns() && group != self.following.tells_of(place) {
            multiples.fill(self.levels[group].mean_extra_force());
            self.deferred_exposures.insert(place, exposure);
        } else {
            self.deferred_exposures.remove(&place);
        }

        let Exposure { person, usual_force } = exposure;
        for (level, filter) in self.filters.iter_mut().enumerate() {
            let extra = multiples.get(level).map_or(0.0, |multiple| multiple * usual_force);
            let infection_rate = person.infection_rate + extra;
            filter.set_rates(place, &Person { infection_rate, ..person });
        }
    }
}

/// Learning. None of it is inlined, so that it does not lengthen the loops of one filter.
impl<const N: usize> FilterBank<'_, N> {
    /// Time without a report of symptoms is evidence too.
    #[inline(never)]
    fn advance_and_weigh(&mut self, place: Place, now: f64) {
        if !self.is_up_to_date(place, now) {
            self.weigh_by(place, |filter| filter.advance_to(place, now));
        }
    }

    /// Results are taken one by one, so that a cluster which ordinary spread explains is less of a
    /// surprise than as many cases apart.
    #[inline(never)]
    fn apply_and_weigh(&mut self, result: Evidence) {
        self.advance_and_weigh(result.place, result.sampled);
        let as_told = self.weigh_by(result.place, |filter| filter.apply_one_result(&result));
        if let Some(chance) = as_told {
            let chance_positive = if result.positive { chance } else { 1.0 - chance };
            self.forecasts.push(Forecast { result, chance_positive });
        }
    }

    /// `apply` gives each filter some evidence about a person, and returns its likelihood. This
    /// returns that of the filter which makes the forecasts, if there is one.
    #[inline(always)]
    fn weigh_by(
        &mut self,
        place: Place,
        mut apply: impl FnMut(&mut Filter<N>) -> f64,
    ) -> Option<f64> {
        let mut likelihoods = [0.0; LEVELS];
        let mut as_told = None;
        for (level, filter) in self.filters.iter_mut().enumerate() {
            let likelihood = apply(filter);
            match likelihoods.get_mut(level) {
                Some(of_level) => *of_level = likelihood,
                None => as_told = Some(likelihood),
            }
        }
        if let Some(level) = self.levels.get_mut(self.following.tells_of(place)) {
            level.weigh(&likelihoods);
        }
        as_told
    }

    #[inline(never)]
    fn change_levels(&mut self) {
        let Some(changes) = &self.changes else { return };
        let origins: Vec<_> = self.levels.iter_mut().map(|level| level.advance(changes)).collect();
        for place in self.following.places.iter() {
            blend(&mut self.filters, place, &origins[self.following.tells_of(place)]);
        }
    }

    /// Gives every level the mean belief about someone, whom an earlier group's level no longer
    /// concerns.
    #[inline(never)]
    fn detach(&mut self, place: Place) {
        if let Some(level) = self.levels.get(self.following.tells_of(place)) {
            blend(&mut self.filters, place, &[level.chances; LEVELS]);
        }
        self.following.detach(place);
        if let Some(&exposure) = self.deferred_exposures.get(&place) {
            self.set_exposure(place, exposure);
        }
    }
}

/// Replaces each level's beliefs about a person by a mean of all levels', with that level's
/// `shares`.
fn blend<const N: usize>(filters: &mut [Filter<N>], place: Place, shares: &[PerLevel; LEVELS]) {
    for moment in 0..filters[0].kept_moments(place) {
        let old: [_; LEVELS] = from_fn(|level| *filters[level].chances_at(place, moment));
        for (filter, shares) in filters.iter_mut().zip(shares) {
            *filter.chances_at(place, moment) = from_fn(|phase| {
                shares.iter().zip(&old).map(|(share, chances)| share * chances[phase]).sum()
            });
        }
    }
    for filter in &mut filters[..LEVELS] {
        filter.show_to_contacts(place);
    }
}
