//! A person is not a place.
//!
//! The population is a fixed list of places, such as beds, each with its own rates and contacts.
//! With turnover, one person after another occupies each of them.

/// An index into the model's people.
pub(crate) type Place = usize;

/// One individual, from their arrival in a place until a newcomer takes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PersonId {
    place: u32,
    predecessors: u16,
}

impl PersonId {
    /// `predecessors` counts the people who had the place before. It may wrap round, which is
    /// harmless unless 65,536 people pass through one place while a result is under way.
    #[inline]
    pub fn new(place: Place, predecessors: u16) -> Self {
        Self { place: place as u32, predecessors }
    }

    /// Whoever has the place at the start.
    pub fn first_in(place: Place) -> Self {
        Self::new(place, 0)
    }

    #[inline]
    pub fn place(self) -> Place {
        self.place as Place
    }
}
