//! What its wards make of a model: the rates of people in them and away, and their usual day.

use super::{Grouping, Model, Person, Place, Variation};
use crate::limits;
use std::iter::repeat_n;
use std::sync::Arc;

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
