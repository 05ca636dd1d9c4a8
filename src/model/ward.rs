//! The groups that people pass through, where a scenario has stays.

use super::{Grouping, Model, Person, Place, Traffic, Variation};
use crate::limits;
use std::iter::repeat_n;
use std::sync::Arc;

/// One group, as it usually is. A policy is told this, and not who will come.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ward {
    /// Of whoever is in it. They have no turnover, since the stays say who leaves.
    pub rates: Person,
    pub traffic: Traffic,
}

impl Ward {
    /// At least one, so that a ward that is seldom used has its rates too.
    pub fn beds(&self) -> usize {
        (self.traffic.occupancy.round() as usize).max(1)
    }

    /// One of its beds, whose occupant leaves at the ward's usual rate.
    pub fn bed(&self) -> Person {
        let Traffic { occupancy, departures, .. } = self.traffic;
        let turnover_rate = if occupancy > 0.0 { departures / occupancy } else { 0.0 };
        Person { turnover_rate: turnover_rate.min(*limits::RATES.end()), ..self.rates }
    }
}

impl Model {
    /// With wards, a model of their beds in place of the people who pass through them. The beds of
    /// one ward come together, and have no contacts.
    pub fn usual_day(&self) -> Option<Self> {
        let wards = self.wards.as_deref()?;
        let people = wards.iter().flat_map(|ward| repeat_n(ward.bed(), ward.beds()));
        let groups = (0..).zip(wards).flat_map(|(group, ward)| repeat_n(group, ward.beds()));
        Some(Self {
            people: people.collect(),
            groups: Some(Arc::new(Grouping::new(groups.collect(), wards.len()))),
            wards: None,
            contacts: None,
            variation: Variation::default(),
            ..self.clone()
        })
    }
    /// The rates of whoever has a place, while they are in this group or were last in it.
    #[inline]
    pub fn person_in(&self, place: Place, group: usize) -> &Person {
        match &self.wards {
            Some(wards) => &wards[group].rates,
            None => &self.people[place],
        }
    }

    /// The rate of infection that keeps the share `arriving_infected` of such people infected
    /// while they are away.
    pub fn infection_rate_away(&self, person: &Person) -> f64 {
        let time_infected = self.illness.time_infected(&self.illness.stage_times(person));
        let share = person.arriving_infected;
        if share == 0.0 || time_infected == f64::INFINITY {
            return 0.0;
        }
        (share / ((1.0 - share) * time_infected)).min(*limits::RATES.end())
    }
}
