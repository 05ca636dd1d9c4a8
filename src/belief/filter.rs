//! The filter for a whole population: a belief about whoever has each place, as evidence comes in.
//!
//! Beliefs are lazy. Each has a time of its own, and [`Filter::advance_to`] brings it up to date in
//! three steps: predict, take in what was learnt of contacts, and show the contacts the outcome.

use super::forward::condition_on;
use super::hidden_markov::HiddenMarkovModel;
use super::late::{Interruption, InterruptionKind, PendingSample, SinceSampling};
use super::marginals::{ChanceUpdate, Marginals};
use super::outlook::Outlook;
use super::per_phase::{PerPhase, certain_of, dot, newly_infected, sum};
use super::routes::Routes;
use super::tracing::Tracing;
use super::transition::{Reporting, TransitionRates};
use crate::model::{AssayId, HEALTHY, Person, Place, PlaceSet, Whereabouts};
use crate::numeric::{fast_max, fast_min};
use crate::processor::prefetch;
use hashbrown::HashMap;
use std::array::from_fn;

/// The most people in one batch. A batch takes each step for all of its people before the next,
/// which lets the processor work on several at once.
pub(crate) const BATCH: usize = 32;
/// Applying one person's pending results one by one costs the square of their number.
const MOST_APPLIED_SINGLY: usize = 8;
/// Evidence about contacts moves a chance at most this share of the way to 0 or 1.
const LARGEST_SHIFT: f64 = 0.95;
/// A smaller chance counts as 0. That avoids subnormal numbers, which are slow.
const LEAST_CHANCE: f64 = 1e-30;

/// A test's result, as the filter needs it.
#[derive(Clone, Copy)]
pub(crate) struct Evidence {
    pub place: Place,
    pub assay: AssayId,
    /// When the sample was taken.
    pub sampled: f64,
    pub positive: bool,
}

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Belief<const N: usize> {
    chances: PerPhase<N>,
    /// The time that `chances` are for.
    time: f64,
    /// The rates that brought it to that time.
    rates: TransitionRates,
    /// The rate of infection from outside, which leaves out contacts and mixing.
    outside_rate: f64,
    /// An index into [`Filter::pending_lists`], while the person has a list there.
    pending_list: Option<u32>,
    /// The share of their usual contact that the person has.
    contact_share: f32,
    reporting: Reporting,
}

/// The people whom a filter follows, and how they stand at its start.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a, 's, const N: usize> {
    pub model: &'a HiddenMarkovModel<N>,
    pub people: &'a [Person],
    /// `None` without spread.
    pub routes: Option<&'a Routes>,
    pub start: &'s [Whereabouts],
    pub time: f64,
    /// How long someone who has left a group still tells of it, by their late results.
    pub afterglow: f64,
}

pub(super) struct Filter<'a, const N: usize> {
    model: &'a HiddenMarkovModel<N>,
    people: &'a [Person],
    beliefs: Vec<Belief<N>>,
    /// Each is one person's pending samples, oldest first. Few people wait at once, so the lists
    /// are used again and again, and stay in the cache.
    pending_lists: Vec<Vec<PendingSample<N>>>,
    unused_lists: Vec<u32>,
    /// For each place, the pending samples that were taken at the time of its belief. They join a
    /// list only when the belief moves on, since until then their results are not late.
    new_samples: Vec<u16>,
    /// For the few people who came, went or had a result while an earlier one was pending.
    interruptions: HashMap<Place, Vec<Interruption>>,
    /// `None` without spread.
    tracing: Option<Tracing<'a>>,
}

impl<'a, const N: usize> Filter<'a, N> {
    /// `prior` gives the belief about each place at the start.
    pub fn new(setting: Setting<'a, '_, N>, prior: impl Fn(Place) -> PerPhase<N>) -> Self {
        let Setting { model, people, routes, start, time, afterglow } = setting;
        let beliefs = people.iter().enumerate().map(|(place, person)| Belief {
            chances: prior(place),
            time,
            rates: model
                .transitions
                .rates(person.infection_rate, person.recovery_rate, || person.turnover_rate),
            outside_rate: person.infection_rate,
            pending_list: None,
            contact_share: f32::from(start[place].is_present),
            reporting: if start[place].is_present {
                Reporting::Possible
            } else {
                Reporting::Impossible
            },
        });
        let mut filter = Self {
            model,
            people,
            beliefs: beliefs.collect(),
            pending_lists: Vec::new(),
            unused_lists: Vec::new(),
            new_samples: vec![0; people.len()],
            interruptions: HashMap::new(),
            tracing: routes.map(|routes| Tracing::new(routes, start, afterglow)),
        };
        for place in 0..people.len() {
            filter.show_to_contacts(place);
        }
        filter
    }

    /// The chance of each phase, at the belief's own time.
    #[inline]
    pub fn chances(&self, place: Place) -> &PerPhase<N> {
        &self.beliefs[place].chances
    }

    #[inline(always)]
    pub fn chance_infected(&self, place: Place) -> f64 {
        dot(&self.beliefs[place].chances, &self.model.infected)
    }

    #[inline]
    pub fn two_state_outlook(&self, place: Place) -> Outlook {
        let belief = &self.beliefs[place];
        Outlook::with_two_states(self.model, &belief.chances, &belief.rates)
    }

    /// The chance of each phase if every pending result is negative, as most are. It serves only to
    /// rank the next tests, so it takes all of them to be by the default assay.
    #[inline(always)]
    pub fn chances_if_pending_are_negative(&self, place: Place) -> PerPhase<N> {
        let belief = &self.beliefs[place];
        let mut chances = belief.chances;
        let Some(list) = belief.pending_list else { return chances };

        let pending = &self.pending_lists[list as usize];
        let negative = &self.model.results(AssayId::DEFAULT).negative;
        let since_sampling = SinceSampling {
            model: self.model,
            interruptions: self.interruptions.get(&place).map_or(&[], Vec::as_slice),
            rates: &belief.rates,
            end: belief.time,
        };
        if pending.len() > MOST_APPLIED_SINGLY {
            since_sampling.apply_to_all(&mut chances, pending, negative);
        } else {
            let mut pending = pending.clone();
            while !pending.is_empty() {
                since_sampling.apply_result(&mut chances, &mut pending, 0, negative);
            }
        }
        chances
    }

    /// Whether [`Self::advance_to`] would change nothing.
    #[inline(always)]
    pub fn is_up_to_date(&self, place: Place, now: f64) -> bool {
        now <= self.beliefs[place].time
            && self.tracing.as_ref().is_none_or(|tracing| !tracing.has_shift(place))
    }

    /// Brings a belief up to `now`. Returns the chance of so long a time without a report.
    #[inline(always)]
    pub fn advance_to(&mut self, place: Place, now: f64) -> f64 {
        if !self.predict(place, now) {
            return 1.0;
        }
        let chance_of_silence = sum(self.beliefs[place].chances);
        self.apply_contact_evidence_and_normalise(place);
        self.show_to_contacts(place);
        chance_of_silence
    }

    /// The same for up to [`BATCH`] places.
    #[inline(always)]
    pub fn advance_batch_to(&mut self, places: &[u32], now: f64) {
        let mut outdated = [0; BATCH];
        let mut count = 0;
        for place in places.iter().map(|&place| place as Place) {
            // Written before it is known to count, which saves a branch.
            outdated[count] = place;
            count += usize::from(self.predict(place, now));
        }
        for &place in &outdated[..count] {
            self.apply_contact_evidence_and_normalise(place);
        }
        for &place in &outdated[..count] {
            self.show_to_contacts(place);
        }
    }

    /// Lets infection pass by contact and by mixing for the next `time`. `places` has everyone who
    /// is present or has a contact.
    #[inline(always)]
    pub fn advance_contacts(&mut self, places: &PlaceSet, time: f64) {
        if let Some(tracing) = &mut self.tracing {
            tracing.advance(places, time as f32);
        }
    }

    /// Notes a sample that is taken at the belief's own time, and whose result is delayed.
    pub fn add_pending_sample(&mut self, place: Place) {
        self.new_samples[place] = self.new_samples[place].saturating_add(1);
    }

    /// Takes in up to [`BATCH`] results, in order. Each updates the belief about its own person,
    /// and the change in their chance of infection is then passed on to their contacts.
    #[inline(always)]
    pub fn apply_results(&mut self, results: &[Evidence]) {
        for result in results {
            prefetch(&self.beliefs[result.place].chances[HEALTHY]);
            prefetch(&self.beliefs[result.place].time);
        }
        if let Some(tracing) = &self.tracing {
            tracing.prefetch(results.iter().map(|result| result.place));
        }

        let mut updates = [ChanceUpdate::default(); BATCH];
        for (result, update) in results.iter().zip(&mut updates) {
            let place = result.place;
            // For a late result the belief is already past the sample, and this does nothing.
            self.predict(place, result.sampled);
            let total = sum(self.beliefs[place].chances).max(f64::MIN_POSITIVE);
            update.before = self.chance_infected(place) / total;
            self.apply_result(result);
            update.after = self.chance_infected(place);
        }
        for (result, update) in results.iter().zip(updates) {
            self.pass_on_result(result.place, update);
        }
    }

    /// The same for one result, of a belief that is up to its sample. Returns the chance that the
    /// belief gave it.
    pub fn apply_one_result(&mut self, result: &Evidence) -> f64 {
        let before = self.chance_infected(result.place);
        let chance = self.apply_result(result);
        let after = self.chance_infected(result.place);
        self.pass_on_result(result.place, ChanceUpdate { before, after });
        chance
    }

    /// Takes in a report of symptoms, made at the belief's own time. Returns the rate at which the
    /// belief expected one.
    pub fn apply_report(&mut self, place: Place) -> f64 {
        let before = self.chance_infected(place);
        let rate = condition_on(&mut self.beliefs[place].chances, &self.model.reporting_rates);
        let after = self.chance_infected(place);
        self.pass_on_to_contacts(place, ChanceUpdate { before, after });
        rate
    }

    /// For how many moments a belief about a person is kept: its own time, and each pending
    /// sample's.
    pub fn kept_moments(&self, place: Place) -> usize {
        let list = self.beliefs[place].pending_list;
        1 + list.map_or(0, |list| self.pending_lists[list as usize].len())
    }

    /// The belief at one of those moments. [`Self::show_to_contacts`] must follow a change.
    pub fn chances_at(&mut self, place: Place, moment: usize) -> &mut PerPhase<N> {
        let belief = &mut self.beliefs[place];
        match moment.checked_sub(1).zip(belief.pending_list) {
            Some((sample, list)) => &mut self.pending_lists[list as usize][sample].belief,
            None => &mut belief.chances,
        }
    }

    /// Forgets all that is known of a place, and starts again from this chance of infection.
    pub fn reset(&mut self, place: Place, now: f64, chance_infected: f64) {
        self.beliefs[place].chances = newly_infected(chance_infected);
        self.beliefs[place].time = now;
        self.new_samples[place] = 0;
        self.clear_pending(place);
        if let Some(tracing) = &mut self.tracing {
            tracing.reset(place);
        }
        self.show_to_contacts(place);
    }

    /// Sets how much contact a person has, and whether they can report, from their belief's time
    /// on.
    pub fn set_circumstances(&mut self, place: Place, contact_share: f64, reporting: Reporting) {
        self.beliefs[place].contact_share = contact_share as f32;
        self.beliefs[place].reporting = reporting;
        self.show_to_contacts(place);
    }

    /// Notes that a person has come, gone or changed group.
    pub fn set_whereabouts(&mut self, place: Place, whereabouts: Whereabouts) {
        if let Some(tracing) = &mut self.tracing {
            tracing.set_whereabouts(place, whereabouts);
        }
    }

    /// Gives someone the rates of this `person`, from their belief's time on.
    pub fn set_rates(&mut self, place: Place, person: &Person) {
        let Belief { time, rates, .. } = self.beliefs[place];
        self.interrupt_pending(place, time, InterruptionKind::Move { rates_before: rates });

        let turnover = || self.people[place].turnover_rate;
        self.beliefs[place].rates =
            self.model.transitions.rates(person.infection_rate, person.recovery_rate, turnover);
        self.beliefs[place].outside_rate = person.infection_rate;
        if let Some(tracing) = &mut self.tracing {
            tracing.set_susceptibility(place, person);
        }
        self.show_to_contacts(place);
    }

    /// Lets time pass up to `now`. Returns whether the belief was out of date, in which case its
    /// chances may no longer sum to 1.
    #[inline(always)]
    fn predict(&mut self, place: Place, now: f64) -> bool {
        if now <= self.beliefs[place].time {
            return !self.is_up_to_date(place, now);
        }
        if self.new_samples[place] > 0 {
            self.list_new_samples(place);
        }

        let transitions = &self.model.transitions;
        let belief = &mut self.beliefs[place];
        if let Some(tracing) = &self.tracing {
            let from_others = belief.contact_share * tracing.force_on(place);
            let force = belief.outside_rate + f64::from(from_others);
            let turnover = || self.people[place].turnover_rate;
            belief.rates = transitions.rates(force, belief.rates.recovery, turnover);
        }
        let elapsed = now - belief.time;
        belief.chances =
            transitions.predict(&belief.chances, &belief.rates, belief.reporting, elapsed);
        belief.time = now;
        true
    }

    /// Moves weight between the infected phases and the others, by the shift that evidence about
    /// contacts has left waiting, and scales the chances to a sum of 1.
    #[inline(always)]
    fn apply_contact_evidence_and_normalise(&mut self, place: Place) {
        let is_infected = &self.model.infected;
        let chances = &mut self.beliefs[place].chances;
        let total = sum(*chances);
        let infected = dot(chances, is_infected);
        let uninfected = total - infected;

        let mut infected_scale = total.recip();
        let mut uninfected_scale = infected_scale;
        if let Some(tracing) = &mut self.tracing {
            // Shifts from several contacts may add up to more weight than there is to move.
            let shift = tracing.take_shift(place) * total;
            let shift = fast_max(shift, -LARGEST_SHIFT * infected);
            let shift = fast_min(shift, LARGEST_SHIFT * uninfected);
            if 0.0 < infected && infected < total {
                infected_scale *= 1.0 + shift / infected;
                uninfected_scale *= 1.0 - shift / uninfected;
            }
        }

        *chances = if total > 0.0 {
            from_fn(|phase| {
                let scale =
                    if is_infected[phase] > 0.0 { infected_scale } else { uninfected_scale };
                let chance = chances[phase] * scale;
                if chance > LEAST_CHANCE { chance } else { 0.0 }
            })
        } else {
            // The likelihood of so long a time without a report underflowed.
            certain_of(HEALTHY)
        };
    }

    /// Bayes' rule for one result: directly if the belief is still at the time of the sample, and
    /// otherwise as `late` describes. Returns the chance that the belief gave it.
    #[inline(always)]
    fn apply_result(&mut self, &Evidence { place, assay, sampled, positive }: &Evidence) -> f64 {
        let likelihood = self.model.results(assay).of(positive);
        let as_interruption = InterruptionKind::Result { assay, positive };
        let belief = &mut self.beliefs[place];

        if let Some(list) = belief.pending_list
            && let pending = &mut self.pending_lists[list as usize]
            && let Some(index) = pending.iter().position(|sample| sample.time >= sampled)
        {
            let since_sampling = SinceSampling {
                model: self.model,
                interruptions: self.interruptions.get(&place).map_or(&[], Vec::as_slice),
                rates: &belief.rates,
                end: belief.time,
            };
            let chance =
                since_sampling.apply_result(&mut belief.chances, pending, index, likelihood);
            if pending.is_empty() {
                self.clear_pending(place);
            } else if index > 0 {
                self.interrupt_pending(place, sampled, as_interruption);
            }
            chance
        } else {
            let chance = condition_on(&mut belief.chances, likelihood);
            self.new_samples[place] = self.new_samples[place].saturating_sub(1);
            self.interrupt_pending(place, sampled, as_interruption);
            chance
        }
    }

    /// Keeps a copy of the belief for each new sample, since it is about to move on.
    fn list_new_samples(&mut self, place: Place) {
        let belief = &mut self.beliefs[place];
        let list = *belief.pending_list.get_or_insert_with(|| {
            self.unused_lists.pop().unwrap_or_else(|| {
                self.pending_lists.push(Vec::with_capacity(1));
                self.pending_lists.len() as u32 - 1
            })
        });
        let sample = PendingSample { time: belief.time, belief: belief.chances };
        let count = std::mem::take(&mut self.new_samples[place]).into();
        self.pending_lists[list as usize].extend(std::iter::repeat_n(sample, count));
    }

    /// Records something that the person's pending results, if any, must be carried past.
    #[inline(always)]
    fn interrupt_pending(&mut self, place: Place, time: f64, kind: InterruptionKind) {
        if self.beliefs[place].pending_list.is_some() {
            let interruptions = self.interruptions.entry(place).or_default();
            let index = interruptions.partition_point(|earlier| earlier.time <= time);
            interruptions.insert(index, Interruption { time, kind });
        }
    }

    #[inline(always)]
    fn clear_pending(&mut self, place: Place) {
        if let Some(list) = self.beliefs[place].pending_list.take() {
            self.pending_lists[list as usize].clear();
            self.unused_lists.push(list);
        }
        if !self.interruptions.is_empty() {
            self.interruptions.remove(&place);
        }
    }

    #[inline(always)]
    fn pass_on_result(&mut self, place: Place, update: ChanceUpdate) {
        if let Some(tracing) = &mut self.tracing {
            tracing.calibrate_crowds(place, update);
        }
        self.pass_on_to_contacts(place, update);
    }

    #[inline(always)]
    fn pass_on_to_contacts(&mut self, place: Place, update: ChanceUpdate) {
        if let Some(tracing) = &mut self.tracing {
            tracing.queue_contact_shifts(place, update);
        }
        self.show_to_contacts(place);
    }

    /// Gives `tracing` what is now believed of a person.
    #[inline(always)]
    pub fn show_to_contacts(&mut self, place: Place) {
        let Some(tracing) = &mut self.tracing else { return };
        let Belief { chances, rates, contact_share, .. } = &self.beliefs[place];
        let marginals = Marginals {
            chance_infected: fast_min(dot(chances, &self.model.infected), 1.0) as f32,
            infectiousness: contact_share * dot(chances, &self.model.infectiousness) as f32,
            susceptibility: contact_share * chances[HEALTHY] as f32 * tracing.susceptibility(place),
            decay_rate: (rates.force + rates.recovery) as f32,
        };
        tracing.set_marginals(place, marginals);
    }
}
