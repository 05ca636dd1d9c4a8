//! The groups that people pass through, where a scenario has stays.

use super::{Model, Person, Place, Traffic};
use crate::limits;

/// One group, as it usually is. A policy is told this, and not who will come.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ward {
    /// Of whoever is in it. They have no turnover, since the stays say who leaves.
    pub rates: Person,
    pub traffic: Traffic,
}

impl Model {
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
