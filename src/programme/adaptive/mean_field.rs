//! Turns contacts and mixing into two numbers for each person, so that their problem can be solved
//! alone: the force of infection that others usually put on them, and the harm that they could do
//! in return.
//!
//! It is a mean-field approximation, as if everyone were tested equally often.

use super::brief::{Brief, LabelCosts, PersonParameters};
use super::first_cases::FirstCaseEffects;
use crate::belief::{LARGEST_PAIRED_POOL, MixingLayer};
use crate::model::{Contacts, Mixing, Model, Person, Place, TwoState};

/// The share of the mean-field harm that is charged. The whole would count onward infections that
/// the next lists will stop.
const HARM_CHARGED: f64 = 0.4;
/// The generations of onward infection that are counted. Lists stop most chains by then.
const GENERATIONS: usize = 2;
/// In the long run, a crowd's generations are counted until one adds less than this share.
const SETTLED: f64 = 1e-4;
const MOST_GENERATIONS: usize = 100;
/// Takes the place of a rate of 0 that is divided by.
const LEAST_RATE: f64 = 1e-30;

pub(super) fn person_parameters(brief: &Brief) -> Vec<PersonParameters> {
    let model = brief.model;
    let FirstCaseEffects { trickle, immune_share } = FirstCaseEffects::of(brief);
    let without_spread = |person: &Person| PersonParameters {
        force: person.infection_rate + trickle,
        recovery: person.recovery_rate,
        turnover: person.turnover_rate,
        arriving_infected: person.arriving_infected,
        harm: 0.0,
    };
    let mut people: Vec<_> = model.people.iter().map(without_spread).collect();

    let infectiousness = model.illness.mean_infectiousness(&model.people[0]);
    if !model.has_spread() || infectiousness == 0.0 {
        return people;
    }
    let two_state = model.nearest_two_state();
    let mean_field = MeanField::new(brief, &two_state, infectiousness);
    let has_crowd = mean_field.layers.iter().any(PresentLayer::has_crowd);
    let forces = if has_crowd && brief.outbreak.is_none() {
        mean_field.endemic_forces(model, &people)
    } else {
        let share_missed = |place: Place| mean_field.share_missed(place, &people[place]);
        mean_field.forces_from_others(share_missed, share_missed)
    };
    let harms = mean_field.harms(LabelCosts::of(brief.goal).missed, 1.0 - immune_share);

    // The rates include the mean infectiousness, which each phase's own replaces.
    // With contacts it is taken as a ratio, whose last digit their results depend on.
    let included = match model.network().zip(mean_field.contacts.as_ref()) {
        Some((stated, scaled)) => scaled.rate / stated.rate,
        None => infectiousness,
    };
    let charged = HARM_CHARGED * (1.0 - model.isolation.leak) / included;
    for (place, person) in people.iter_mut().enumerate() {
        person.force += forces[place];
        person.harm = harms[place] * charged;
    }
    people
}

/// Its rates of contact and mixing are those of a case of mean infectiousness.
struct MeanField<'a> {
    people: &'a [Person],
    /// The nearest two-state people, whose rates of recovery are those of a whole infection.
    two_state_people: &'a [Person],
    contacts: Option<Contacts>,
    layers: Vec<PresentLayer>,
    present: usize,
    /// The rate at which someone infected reports symptoms.
    reporting_rate: f64,
    /// The rate at which a test finds them, with its delay.
    detection_rate: f64,
}

/// A layer of mixing among those who are there.
struct PresentLayer {
    /// By place, for those who have left too.
    pool_of: Vec<u32>,
    pools: Vec<Pool>,
}

#[derive(Clone, Copy, Default)]
struct Pool {
    size: usize,
    /// The rate at which a case infects each other member, before their susceptibility.
    pair_rate: f64,
    mean_susceptibility: f64,
}

impl Pool {
    fn is_crowd(self) -> bool {
        self.size > LARGEST_PAIRED_POOL
    }
}

impl PresentLayer {
    fn new(layer: MixingLayer, brief: &Brief, infectiousness: f64) -> Self {
        let model = brief.model;
        let places = 0..model.people.len();
        let pool_of: Vec<_> =
            places.map(|place| layer.pool_of(model.group_of(place)) as u32).collect();

        let mut pools = vec![Pool::default(); layer.pool_count()];
        for (person, &pool) in model.people[..brief.present].iter().zip(&pool_of) {
            let pool = &mut pools[pool as usize];
            pool.size += 1;
            pool.mean_susceptibility +=
                (person.susceptibility - pool.mean_susceptibility) / pool.size as f64;
        }
        for pool in &mut pools {
            pool.pair_rate = Mixing::per_pair(layer.rate * infectiousness, pool.size);
        }
        Self { pool_of, pools }
    }

    fn has_crowd(&self) -> bool {
        self.pools.iter().any(|pool| pool.is_crowd())
    }

    fn pool(&self, place: Place) -> Pool {
        self.pools[self.pool_of[place] as usize]
    }
}

impl<'a> MeanField<'a> {
    fn new(brief: &Brief<'a>, two_state: &'a TwoState, infectiousness: f64) -> Self {
        let model = brief.model;
        let illness = &model.illness;
        let reporting_rate = illness.mean_reporting_rate(&model.people[0]);
        let test_rate = brief.all_samples() / brief.present as f64;
        let positive_rate = test_rate * (1.0 - two_state.tests.false_negative);
        let detection_rate = (positive_rate.recip() + two_state.tests.delay).recip();

        let contacts = model.network().map(|Contacts { rate, graph }| Contacts {
            rate: rate * infectiousness,
            graph: graph.clone(),
        });
        let layers = MixingLayer::all_of(model)
            .into_iter()
            .map(|layer| PresentLayer::new(layer, brief, infectiousness));
        Self {
            people: &model.people,
            two_state_people: &two_state.people,
            contacts,
            layers: layers.collect(),
            present: brief.present,
            reporting_rate,
            detection_rate,
        }
    }

    /// The force on each place, given the share of their time in which each person can infect their
    /// contacts and small groups, and that in which they can infect a crowd.
    fn forces_from_others(
        &self,
        share_for_few: impl Fn(Place) -> f64,
        share_for_crowd: impl Fn(Place) -> f64,
    ) -> Vec<f64> {
        let from_contacts = |place: Place| {
            let forces = self.contacts_of(place).map(|(contact, rate)| {
                self.saturated(contact, rate * self.people[place].susceptibility)
                    * share_for_few(contact)
            });
            forces.sum()
        };
        let mut forces: Vec<f64> = (0..self.people.len()).map(from_contacts).collect();

        for layer in &self.layers {
            let exposures = self.sums_over_others(layer, |source| {
                let is_crowd = layer.pool(source).is_crowd();
                let share = if is_crowd { share_for_crowd(source) } else { share_for_few(source) };
                self.mixing_transmission(layer, source) * share
            });
            for (place, exposure) in exposures.into_iter().enumerate() {
                forces[place] += self.people[place].susceptibility * exposure;
            }
        }
        forces
    }

    /// The forces in the long run. Among a few people a chain of infections soon ends, so only
    /// those from outside count. In a crowd it may never end, so every generation does.
    fn endemic_forces(&self, model: &Model, people: &[PersonParameters]) -> Vec<f64> {
        let stage_times = model.illness.stage_times(&model.people[0]);
        let time_immune = model.illness.time_uninfected(&stage_times).min(LEAST_RATE.recip());
        let leak = model.isolation.leak;
        // The share of their time that someone can infect others, under this force from them.
        let share_spreading = |place: Place, from_others: f64| {
            let person = &people[place];
            let force = person.force + from_others;
            let time_infected = self.two_state_people[place].recovery_rate.max(LEAST_RATE).recip();
            let incidence = (force + person.turnover * person.arriving_infected)
                / (1.0 + force * (time_infected + time_immune));
            incidence * ((1.0 - leak) / self.removal_rate(place) + leak * time_infected)
        };

        let mut forces = vec![0.0; people.len()];
        for _ in 0..MOST_GENERATIONS {
            let next = self.forces_from_others(
                |place| self.share_missed(place, &people[place]),
                |place| share_spreading(place, forces[place]),
            );
            let is_settled = next.iter().zip(&forces).all(|(new, old)| new - old <= SETTLED * new);
            forces = next;
            if is_settled {
                break;
            }
        }
        forces
    }

    /// For each place, the cost of the infections that it starts in a unit of time at large. Only
    /// `share_at_risk` of those whom it exposes are not immune.
    fn harms(&self, missed_cost: f64, share_at_risk: f64) -> Vec<f64> {
        let mut harms = vec![0.0; self.people.len()];
        for _ in 0..GENERATIONS {
            let cost_rates: Vec<_> =
                harms.iter().map(|harm| share_at_risk * (missed_cost + harm)).collect();
            harms = self.harms_of_one_generation(&cost_rates);
        }
        harms
    }

    /// `cost_rates` has the cost per unit time of an infection that is passed to each place.
    fn harms_of_one_generation(&self, cost_rates: &[f64]) -> Vec<f64> {
        let to_contacts = |place: Place| {
            let costs = self.contacts_of(place).map(|(contact, rate)| {
                self.saturated(place, rate * self.people[contact].susceptibility)
                    * cost_rates[contact]
                    / self.removal_rate(contact)
            });
            costs.sum()
        };
        let mut harms: Vec<f64> = (0..cost_rates.len()).map(to_contacts).collect();

        for layer in &self.layers {
            let costs = self.sums_over_others(layer, |other| {
                self.people[other].susceptibility * cost_rates[other] / self.removal_rate(other)
            });
            for (place, cost) in costs.into_iter().enumerate() {
                harms[place] += self.mixing_transmission(layer, place) * cost;
            }
        }
        harms
    }

    /// For each place, the sum of a `value` over the others in its pool who are there.
    fn sums_over_others(&self, layer: &PresentLayer, value: impl Fn(Place) -> f64) -> Vec<f64> {
        let values: Vec<_> = (0..self.present).map(value).collect();
        let mut totals = vec![0.0; layer.pools.len()];
        for (value, &pool) in values.iter().zip(&layer.pool_of) {
            totals[pool as usize] += value;
        }
        let of_others = |place: Place| {
            totals[layer.pool_of[place] as usize] - values.get(place).unwrap_or(&0.0)
        };
        (0..self.people.len()).map(of_others).collect()
    }

    /// The rate at which a missed infection ends, by recovery, a report or a test.
    fn removal_rate(&self, place: Place) -> f64 {
        (self.two_state_people[place].recovery_rate + self.reporting_rate + self.detection_rate)
            .max(LEAST_RATE)
    }

    /// What a `rate` to one other person comes to, since one infection infects them once at most.
    fn saturated(&self, source: Place, rate: f64) -> f64 {
        rate / (1.0 + rate / self.removal_rate(source))
    }

    /// To each other member of the pool, before that member's susceptibility. It saturates as for
    /// a member of mean susceptibility, so that sums can take the place of pairs.
    fn mixing_transmission(&self, layer: &PresentLayer, source: Place) -> f64 {
        let Pool { pair_rate, mean_susceptibility, .. } = layer.pool(source);
        pair_rate / (1.0 + pair_rate * mean_susceptibility / self.removal_rate(source))
    }

    /// The share of their time that someone is infected and labelled healthy, leaving spread aside.
    fn share_missed(&self, place: Place, person: &PersonParameters) -> f64 {
        let inflow = person.force + person.turnover * person.arriving_infected;
        let recovery_rate = self.two_state_people[place].recovery_rate.max(LEAST_RATE);
        inflow / (self.removal_rate(place) * (1.0 + inflow / recovery_rate))
    }

    /// Those who are there, each with the rate of the contact.
    fn contacts_of(&self, place: Place) -> impl Iterator<Item = (Place, f64)> {
        self.contacts.iter().flat_map(move |Contacts { rate, graph }| {
            let all = graph.weighted_neighbours(place);
            let present = all.filter(|&(contact, _)| contact < self.present);
            present.map(move |(contact, weight)| (contact, rate * weight))
        })
    }
}
