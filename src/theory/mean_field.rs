//! Where to start people whose long run is not known: an individual-based mean-field approximation,
//! by fixed-point iteration. This only shortens a warm-up, and is never reported.

use crate::model::{Factor, Mixing, Model, PerState, Person, Place, Schedule, TwoState};
use rayon::prelude::*;

/// Visits to a contact, over all sweeps.
const MOST_VISITS: usize = 50_000_000;
const FEWEST_SWEEPS: usize = 3;
/// An epidemic in a crowd grows by one generation a sweep, and may begin very small.
const FEWEST_SWEEPS_WITH_MIXING: usize = 30;
const MOST_SWEEPS: usize = 200;

/// A person as others see them. Single precision takes half the cache.
#[derive(Clone, Copy)]
struct Source {
    /// The chance of being infected and not isolated, with what leaks from isolation.
    infectious: f32,
    /// The rate at which that ends.
    ending_rate: f32,
}

impl Source {
    /// The steady force of infection along a contact of this rate. One episode infects a contact
    /// about once at most, however close they are.
    fn exposure(self, contact_rate: f64) -> f64 {
        let ending_rate = f64::from(self.ending_rate);
        f64::from(self.infectious) * contact_rate * ending_rate / (ending_rate + contact_rate)
    }
}

/// Raises the `shares` of the `unsolved` people towards the fixed point. It comes from below, so a
/// cluster with no infection from outside stays healthy.
pub(super) fn add_spread(
    model: &Model,
    plan: &[Schedule],
    unsolved: &[u32],
    shares: &mut [PerState],
) {
    let field = MeanField::new(model, plan);
    let source = |(place, &shares): (Place, &PerState)| field.source(place, shares);
    let mut sources: Vec<Source> = shares.iter().enumerate().map(source).collect();

    let visits = model.network().map_or(1, |contacts| 2 * contacts.graph.pair_count());
    let fewest = if model.has_mixing() { FEWEST_SWEEPS_WITH_MIXING } else { FEWEST_SWEEPS };
    let mut new_shares = Vec::new();
    for _ in 0..(MOST_VISITS / visits).clamp(fewest, MOST_SWEEPS) {
        let by_mixing = mixing_exposures(model, &sources);
        unsolved
            .par_iter()
            .with_min_len(1024)
            .map(|&place| field.exposed_shares(place as usize, &sources, &by_mixing))
            .collect_into_vec(&mut new_shares);

        let mut missed_before = 0.0;
        let mut missed_after = 0.0;
        for (&place, &new) in unsolved.iter().zip(&new_shares) {
            let place = place as usize;
            missed_before += shares[place].missed;
            missed_after += new.missed;
            shares[place] = new;
            sources[place].infectious = field.infectious(new);
        }
        if missed_after <= 1.001 * missed_before {
            break;
        }
    }
}

/// The force of infection by mixing on anyone in each group, from all but one of those in it.
fn mixing_exposures(model: &Model, sources: &[Source]) -> Vec<f64> {
    let Mixing { everyone, within_group } = model.mixing;
    let from_others = |source: Source, rate: f64, people: usize| {
        let per_pair = Mixing::per_pair(rate, people);
        let others = 1.0 - (people as f64).recip();
        if per_pair > 0.0 { others * source.exposure(per_pair) } else { 0.0 }
    };

    let sizes = model.group_sizes();
    let mut from_everyone = 0.0;
    let mut from_group = vec![0.0; sizes.len().max(1)];
    for (place, &source) in sources.iter().enumerate() {
        let group = model.group_of(place);
        from_everyone += from_others(source, everyone, sources.len());
        from_group[group] +=
            sizes.get(group).map_or(0.0, |&size| from_others(source, within_group, size));
    }
    from_group.iter().map(|from_group| from_group + from_everyone).collect()
}

/// A model as two-state people see it, with its stages and its factors as means.
struct MeanField<'a> {
    model: &'a Model,
    plan: &'a [Schedule],
    nearest: TwoState,
    /// Means over the time infected.
    infectiousness: f64,
    reporting_rate: f64,
    /// The mean time after an infection in which no one can be infected again.
    immune_time: f64,
    contact_factor: f64,
    mixing_factor: f64,
}

impl<'a> MeanField<'a> {
    fn new(model: &'a Model, plan: &'a [Schedule]) -> Self {
        let illness = &model.illness;
        let anyone = &model.people[0];
        let typical =
            |factor: &Option<Factor>| factor.as_ref().map_or(1.0, |factor| factor.steps.typical());
        Self {
            model,
            plan,
            nearest: model.nearest_two_state(),
            infectiousness: illness.mean_infectiousness(anyone),
            reporting_rate: illness.mean_reporting_rate(anyone),
            immune_time: illness.time_uninfected(&illness.stage_times(anyone)),
            contact_factor: typical(&model.variation.contacts),
            mixing_factor: typical(&model.variation.mixing),
        }
    }

    fn source(&self, place: Place, shares: PerState) -> Source {
        let ending_rate = self.nearest.people[place].recovery_rate + self.flip_rates(place).missed;
        Source { infectious: self.infectious(shares), ending_rate: ending_rate as f32 }
    }

    fn infectious(&self, shares: PerState) -> f32 {
        (self.infectiousness * (shares.missed + self.model.isolation.leak * shares.found)) as f32
    }

    /// The rates at which a label changes, by tests, reports and the end of an isolation.
    fn flip_rates(&self, place: Place) -> PerState {
        let done = self.plan[place].done_by(&self.model.people[place]);
        let mut rates = self.nearest.tests.flip_rates(&done);
        if done.fixed_label.is_none() {
            rates.missed += self.reporting_rate;
            if let Some(release_rate) = self.model.release_rate(place) {
                rates.stale = release_rate;
                rates.found = release_rate;
            }
        }
        rates
    }

    /// One person's long-run shares, if the others were steady `sources`. `by_mixing` is by group.
    fn exposed_shares(&self, place: Place, sources: &[Source], by_mixing: &[f64]) -> PerState {
        let Self { model, contact_factor, mixing_factor, .. } = *self;
        let group = model.group_of(place);
        let scale = |factor: &Option<Factor>, typical: f64| {
            let applies = factor.as_ref().is_some_and(|factor| factor.applies_to(group));
            model.people[place].susceptibility * if applies { typical } else { 1.0 }
        };

        let contact_scale = scale(&model.variation.contacts, contact_factor);
        let rates = model.contacts_of(place).map(|(other, rate)| (other, rate * contact_scale));
        let by_contacts: f64 = rates
            .filter(|&(_, rate)| rate > 0.0)
            .map(|(other, rate)| sources[other].exposure(rate))
            .sum();
        let exposure =
            by_contacts + scale(&model.variation.mixing, mixing_factor) * by_mixing[group];
        let exposure = self.despite_immunity(place, exposure);

        // What leaks reaches a person under either label, as infection from outside does.
        let leak = model.isolation.leak;
        let person = self.nearest.people[place];
        let person = Person { infection_rate: person.infection_rate + leak * exposure, ..person };
        let starts_labelled = self.plan[place].starts_labelled();
        person.long_run_shares(self.flip_rates(place), starts_labelled, (1.0 - leak) * exposure)
    }

    /// What an `exposure` adds to the rate of infection, when the time immune counts as healthy.
    fn despite_immunity(&self, place: Place, exposure: f64) -> f64 {
        if self.immune_time.is_infinite() {
            return 0.0;
        }
        let outside = self.model.people[place].infection_rate;
        let stretch = |rate: f64| 1.0 + rate * self.immune_time;
        exposure / (stretch(outside) * stretch(outside + exposure))
    }
}
