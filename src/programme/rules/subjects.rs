//! What the rules remember of each person, and who is in each group.

use super::rule_set::RuleSet;
use crate::model::{Model, PersonId, Place, Rule, RuleId};
use std::ops::{Index, IndexMut};

/// Anyone who is not free is labelled infected.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Standing {
    Free,
    /// After a positive result or a report.
    Isolated,
    /// `rule` is the one that gave the latest end.
    Quarantined {
        until: f64,
        rule: RuleId,
    },
}

pub(super) struct Subject {
    pub person: PersonId,
    pub standing: Standing,
    pub is_present: bool,
    /// When their last positive result came.
    pub last_positive: f64,
    /// The rules that this isolation has triggered.
    pub triggered: RuleSet,
    /// The one that they are in, or were last in.
    group: u32,
    /// How many people have left this place.
    departures: u32,
    /// How many isolations have ended here, counting each departure as one.
    ended_isolations: u32,
}

impl Subject {
    fn new(person: PersonId, group: usize) -> Self {
        Self {
            person,
            standing: Standing::Free,
            is_present: true,
            last_positive: f64::NEG_INFINITY,
            triggered: RuleSet::default(),
            group: group as u32,
            departures: 0,
            ended_isolations: 0,
        }
    }

    pub fn group(&self) -> usize {
        self.group as usize
    }

    pub fn is_isolated(&self) -> bool {
        self.standing == Standing::Isolated
    }

    /// A number that changes when the times that `rule` has set for this place lapse: with the
    /// person, and if the rule is to end an isolation, with that.
    pub fn term(&self, rule: &Rule) -> u32 {
        if rule.ends_isolation() { self.ended_isolations } else { self.departures }
    }

    pub fn end_isolation(&mut self) {
        self.standing = Standing::Free;
        self.triggered = RuleSet::default();
        self.ended_isolations = self.ended_isolations.wrapping_add(1);
    }

    pub fn replace_with(&mut self, newcomer: PersonId) {
        *self = Self {
            departures: self.departures.wrapping_add(1),
            ended_isolations: self.ended_isolations.wrapping_add(1),
            ..Self::new(newcomer, self.group())
        };
    }
}

pub(super) struct Subjects {
    by_place: Vec<Subject>,
    /// The places of each group, present or not. Without groups, everyone is in group 0.
    members: Vec<Vec<u32>>,
}

impl Subjects {
    pub fn new(model: &Model) -> Self {
        let places = 0..model.people.len();
        let mut members = vec![Vec::new(); model.group_sizes().len().max(1)];
        for place in places.clone() {
            members[model.group_of(place)].push(place as u32);
        }
        let subject = |place| Subject::new(PersonId::first_in(place), model.group_of(place));
        Self { by_place: places.map(subject).collect(), members }
    }

    pub fn count(&self) -> usize {
        self.by_place.len()
    }

    pub fn members_of(&self, group: usize) -> impl Iterator<Item = Place> {
        self.members[group].iter().map(|&place| place as Place)
    }

    pub fn move_to(&mut self, place: Place, group: usize) {
        let left = std::mem::replace(&mut self.by_place[place].group, group as u32);
        if left as usize == group {
            return;
        }
        self.members[left as usize].retain(|&member| member as Place != place);
        if self.members.len() <= group {
            self.members.resize(group + 1, Vec::new());
        }
        self.members[group].push(place as u32);
    }
}

impl Index<Place> for Subjects {
    type Output = Subject;

    fn index(&self, place: Place) -> &Subject {
        &self.by_place[place]
    }
}

impl IndexMut<Place> for Subjects {
    fn index_mut(&mut self, place: Place) -> &mut Subject {
        &mut self.by_place[place]
    }
}
