//! Who is there, and in which group.

use super::{Model, Place, Stay};

/// Where a person is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Whereabouts {
    /// For someone who is away, the group that they were last in or will next be in.
    pub group: u32,
    pub is_present: bool,
}

impl Whereabouts {
    /// By place. With no `stays`, everyone is there, in their own group.
    pub fn at_start(model: &Model, stays: Option<&[Stay]>) -> Vec<Self> {
        let in_own_group =
            |place| Self { group: model.group_of(place) as u32, is_present: stays.is_none() };
        let mut by_place: Vec<_> = (0..model.people.len()).map(in_own_group).collect();
        for stay in stays.unwrap_or_default().iter().filter(|stay| stay.is_from_start()) {
            by_place[stay.place] = Self { group: stay.group as u32, is_present: true };
        }
        by_place
    }
}

/// Some places, in order. With stays, few of all the people are there at a time, and a round looks
/// only at those.
#[derive(Clone, Debug, Default)]
pub(crate) struct PlaceSet(Vec<u32>);

impl PlaceSet {
    pub fn of_present(whereabouts: &[Whereabouts]) -> Self {
        (0..whereabouts.len()).filter(|&place| whereabouts[place].is_present).collect()
    }

    pub fn insert(&mut self, place: Place) {
        if let Err(index) = self.0.binary_search(&(place as u32)) {
            self.0.insert(index, place as u32);
        }
    }

    pub fn remove(&mut self, place: Place) {
        if let Ok(index) = self.0.binary_search(&(place as u32)) {
            self.0.remove(index);
        }
    }

    #[inline(always)]
    pub fn as_slice(&self) -> &[u32] {
        &self.0
    }

    #[inline(always)]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Place> + Clone {
        self.0.iter().map(|&place| place as Place)
    }
}

impl FromIterator<Place> for PlaceSet {
    fn from_iter<I: IntoIterator<Item = Place>>(places: I) -> Self {
        let mut places: Vec<_> = places.into_iter().map(|place| place as u32).collect();
        places.sort_unstable();
        places.dedup();
        Self(places)
    }
}
