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
    /// How many people had the place before. It wraps round, which is harmless unless 65,536
    /// people pass through one place while a result is under way.
    predecessors: u16,
}

impl PersonId {
    /// Whoever has the place at the start.
    pub fn first_in(place: Place) -> Self {
        Self { place: place as u32, predecessors: 0 }
    }

    /// The newcomer who takes this person's place.
    pub fn successor(self) -> Self {
        Self { predecessors: self.predecessors.wrapping_add(1), ..self }
    }

    #[inline]
    pub fn place(self) -> Place {
        self.place as Place
    }
}
