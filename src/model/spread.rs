//! How infection passes from one person to another: along contacts, and by mixing.

use super::clusters::Forest;
use super::{Clusters, Contacts, Factor, Mixing, Model, Place};
use std::sync::Arc;

impl Model {
    /// Whether anyone can infect anyone else.
    pub fn has_spread(&self) -> bool {
        self.network().is_some() || self.has_mixing()
    }

    /// The contacts, if any infection can pass along them.
    pub fn network(&self) -> Option<&Contacts> {
        self.contacts.as_ref().filter(|contacts| contacts.can_transmit())
    }

    /// Each contact of a place, with the rate at which infection passes between the two. There are
    /// none for a place that does not exist.
    pub fn contacts_of(&self, place: Place) -> impl Iterator<Item = (Place, f64)> {
        let contacts = self.contacts.iter().filter(move |contacts| place < contacts.graph.people());
        contacts.flat_map(move |Contacts { rate, graph }| {
            let neighbours = graph.weighted_neighbours(place);
            neighbours.map(move |(neighbour, weight)| (neighbour, rate * weight))
        })
    }

    /// The sum of the rates in [`Self::contacts_of`].
    pub fn contact_rate(&self, place: Place) -> f64 {
        self.contacts_of(place).map(|(_, rate)| rate).sum()
    }

    /// Whether any two people mix.
    pub fn has_mixing(&self) -> bool {
        let has_company = self.group_sizes().iter().any(|&size| size > 1);
        self.everyone_mixes() || (self.mixing.within_group > 0.0 && has_company)
    }

    pub fn everyone_mixes(&self) -> bool {
        self.mixing.everyone > 0.0 && self.people.len() > 1
    }

    /// 0 for everyone, if there are no groups.
    #[inline]
    pub fn group_of(&self, place: Place) -> usize {
        self.groups.as_ref().map_or(0, |groups| groups.group_of(place))
    }

    /// 1 if there are no groups.
    pub fn group_count(&self) -> usize {
        self.group_sizes().len().max(1)
    }

    /// Empty if there are no groups.
    pub fn group_sizes(&self) -> &[usize] {
        self.groups.as_ref().map_or(&[], |groups| groups.sizes())
    }

    /// The rate at which a case here infects by mixing, if all the others are healthy, free and of
    /// susceptibility 1.
    pub fn mixing_rate(&self, place: Place) -> f64 {
        let Mixing { everyone, within_group } = self.mixing;
        let has_company =
            self.group_sizes().get(self.group_of(place)).is_some_and(|&size| size > 1);
        let among_everyone = if self.everyone_mixes() { everyone } else { 0.0 };
        among_everyone + if has_company { within_group } else { 0.0 }
    }

    /// The rate at which infection passes by mixing from one place to another, before any factor.
    pub fn mixing_between(&self, from: Place, to: Place) -> f64 {
        let Mixing { everyone, within_group } = self.mixing;
        let group = self.group_of(from);
        let shared_group = self.group_sizes().get(group).filter(|_| group == self.group_of(to));
        let within = shared_group.map_or(0.0, |&size| Mixing::per_pair(within_group, size));
        Mixing::per_pair(everyone, self.people.len()) + within
    }

    /// R0: the mean number whom one case infects by mixing, if all the others are healthy, free and
    /// of susceptibility 1, and no factor applies. `None` without mixing.
    pub fn mixing_r0(&self) -> Option<f64> {
        if !self.has_mixing() {
            return None;
        }
        let mut total = 0.0;
        let mut first = 0;
        for alike in self.people.chunk_by(|a, b| a.recovery_rate == b.recovery_rate) {
            let rates: f64 =
                (first..first + alike.len()).map(|place| self.mixing_rate(place)).sum();
            if rates > 0.0 {
                total += rates * self.illness.infectious_time(alike[0].recovery_rate);
            }
            first += alike.len();
        }
        Some(total / self.people.len() as f64)
    }

    /// The sets of people whom contacts, even at a rate of 0, or mixing join.
    pub fn clusters(&self) -> Clusters {
        let people = self.people.len();
        if self.everyone_mixes() {
            return Clusters::everybody(people);
        }
        let mut forest = Forest::new(people);
        if let Some(contacts) = &self.contacts {
            contacts.graph.join_contacts(&mut forest);
        }
        if self.has_mixing() {
            let mut first_members = vec![None; self.group_sizes().len()];
            for place in 0..people as u32 {
                let first = first_members[self.group_of(place as usize)].get_or_insert(place);
                forest.join(*first, place);
            }
        }
        forest.into_clusters()
    }

    /// The same model with each factor that is the same at all times put into the rate that it
    /// scales, where one rate can hold it. The special cases then apply to it.
    pub fn with_constant_factors_applied(mut self) -> Self {
        if let Some(factor) = self.variation.infection.clone()
            && let Some(value) = factor.steps.constant()
        {
            let mut people = self.people.to_vec();
            for (place, person) in people.iter_mut().enumerate() {
                if factor.applies_to(self.group_of(place)) {
                    person.infection_rate *= value;
                }
            }
            self.people = people.into();
            for (group, ward) in self.wards.iter_mut().flat_map(Arc::make_mut).enumerate() {
                if factor.applies_to(group) {
                    ward.rates.infection_rate *= value;
                }
            }
            self.variation.infection = None;
        }
        if let Some(value) = take_uniform(&mut self.variation.contacts)
            && let Some(contacts) = &mut self.contacts
        {
            contacts.rate *= value;
        }
        if let Some(value) = take_uniform(&mut self.variation.mixing) {
            self.mixing = self.mixing.scaled(value);
        }
        self
    }
}

/// Takes away a factor that is the same for everyone at all times, and gives its value.
fn take_uniform(factor: &mut Option<Factor>) -> Option<f64> {
    let value = factor.as_ref().filter(|factor| factor.groups.is_none())?.steps.constant()?;
    *factor = None;
    Some(value)
}
