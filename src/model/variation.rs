//! All that changes with time. A policy is told none of it.

use std::sync::Arc;

use super::census::Census;
use super::steps::Steps;
use super::timetable::Timetable;

#[derive(Clone, Debug, Default)]
pub(crate) struct Variation {
    /// On infection from outside. If it steps, the healthy spell is exponential.
    pub infection: Option<Factor>,
    pub contacts: Option<Factor>,
    pub mixing: Option<Factor>,
    /// When each contact happens. The contact graph then holds the mean weights.
    pub timetable: Option<Arc<Timetable>>,
    /// Who is there when. The model then has wards. `None` for a list, which goes by the records.
    pub stays: Option<Arc<Census>>,
}

impl Variation {
    pub fn factors(&self) -> impl Iterator<Item = &Factor> {
        let Self { infection, contacts, mixing, timetable: _, stays: _ } = self;
        [infection, contacts, mixing].into_iter().flatten()
    }

    /// Whether any rate differs from one time to another.
    pub fn changes_in_time(&self) -> bool {
        self.timetable.is_some()
            || self.stays.is_some()
            || self.factors().any(|factor| factor.steps.constant().is_none())
    }

    /// Whether the engine can skip the meetings along contacts that infect no one.
    pub fn can_skip_meetings(&self) -> bool {
        self.timetable.is_none()
            && self.contacts.as_ref().is_none_or(|factor| factor.groups.is_none())
    }

    /// The period of each part that repeats.
    pub fn periods(&self) -> impl Iterator<Item = f64> {
        let of_timetable = self.timetable.as_ref().and_then(|timetable| timetable.period);
        self.factors().filter_map(|factor| factor.steps.period()).chain(of_timetable)
    }

    /// A period of which `time` is not a whole number, to within this `share` of the time.
    pub fn broken_period(&self, time: f64, share: f64) -> Option<f64> {
        let odd_part = |period: f64| (time - (time / period).round() * period).abs();
        self.periods().find(|&period| odd_part(period) > share * time)
    }
}

/// A factor on one way of being infected.
#[derive(Clone, Debug)]
pub(crate) struct Factor {
    pub steps: Arc<Steps>,
    /// For each group, whether the factor applies to infections of its members. `None` for all.
    pub groups: Option<Arc<[bool]>>,
}

impl Factor {
    /// Whether it applies to someone in this group, as `Model::group_of` gives it.
    pub fn applies_to(&self, group: usize) -> bool {
        self.groups.as_ref().is_none_or(|groups| groups[group])
    }

    /// Whether it is ever other than 1.
    pub fn has_effect(&self) -> bool {
        self.steps.constant() != Some(1.0)
    }

    /// At each moment, the greatest value that it has for anyone.
    pub fn greatest(&self) -> Steps {
        let spares_some = self.groups.as_ref().is_some_and(|groups| groups.contains(&false));
        self.steps.at_least(if spares_some { 1.0 } else { 0.0 })
    }

    /// Its value for someone in this group.
    pub fn at(&self, group: usize, time: f64) -> f64 {
        if self.applies_to(group) { self.steps.value_at(time) } else { 1.0 }
    }
}
