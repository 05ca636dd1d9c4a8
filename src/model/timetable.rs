//! Contacts that happen at stated times: a temporal network.

/// A pair's weight at any moment is the number of its encounters that cover that moment.
#[derive(Debug, PartialEq)]
pub(crate) struct Timetable {
    /// In any order. Each pair is a contact of the model's graph.
    pub encounters: Vec<Encounter>,
    /// Of every encounter. Above 0, and no longer than the period.
    pub duration: f64,
    /// If there is one, every start is from 0 up to it. An encounter may run into the next period.
    pub period: Option<f64>,
}

impl Timetable {
    /// The encounters among these people, who are in rising order and are numbered anew.
    pub fn among(&self, people: &[usize]) -> Self {
        let renumbered = |encounter: &Encounter| {
            let [one, other] =
                encounter.pair.map(|person| people.binary_search(&(person as usize)).ok());
            Some(Encounter { pair: [one? as u32, other? as u32], ..*encounter })
        };
        Self { encounters: self.encounters.iter().filter_map(renumbered).collect(), ..*self }
    }
}

/// One row of a timed edge list.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Encounter {
    pub pair: [u32; 2],
    pub start: f64,
}
