//! What the rules remember of each person, and who is in each group.

use super::rule_set::RuleSet;
use crate::model::{PersonId, Place, PlaceSet, Rule, RuleId, Whereabouts};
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
    fn new(person: PersonId, Whereabouts { group, is_present }: Whereabouts) -> Self {
        Self {
            person,
            standing: Standing::Free,
            is_present,
            last_positive: f64::NEG_INFINITY,
            triggered: RuleSet::default(),
            group,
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
            ..Self::new(newcomer, Whereabouts { group: self.group, is_present: true })
        };
    }
}

pub(super) struct Subjects {
    by_place: Vec<Subject>,
    present: PlaceSet,
    /// Those who are present in each group. Without groups, everyone is in group 0.
    members: Vec<PlaceSet>,
}

impl Subjects {
    pub fn new(start: &[Whereabouts], groups: usize) -> Self {
        let present = PlaceSet::of_present(start);
        let mut members = vec![PlaceSet::default(); groups];
        for place in present.iter() {
            members[start[place].group as usize].insert(place);
        }
        let subject = |(place, &whereabouts)| Subject::new(PersonId::first_in(place), whereabouts);
        Self { by_place: start.iter().enumerate().map(subject).collect(), present, members }
    }

    pub fn count(&self) -> usize {
        self.by_place.len()
    }

    pub fn present(&self) -> impl Iterator<Item = Place> {
        self.present.iter()
    }

    pub fn members_of(&self, group: usize) -> impl Iterator<Item = Place> {
        self.members[group].iter()
    }

    pub fn arrive(&mut self, place: Place) {
        self.by_place[place].is_present = true;
        self.present.insert(place);
        self.members[self.by_place[place].group()].insert(place);
    }

    pub fn leave(&mut self, place: Place) {
        self.by_place[place].is_present = false;
        self.present.remove(place);
        self.members[self.by_place[place].group()].remove(place);
    }

    pub fn move_to(&mut self, place: Place, group: usize) {
        let subject = &mut self.by_place[place];
        if subject.is_present {
            self.members[subject.group()].remove(place);
            self.members[group].insert(place);
        }
        subject.group = group as u32;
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
