//! The truth about one person, with their label.

use crate::model::State;

/// A person's stage, with whether they are infected and whether they are labelled so.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Status {
    stage: u8,
    pub state: State,
    /// Only with stays.
    pub is_away: bool,
}

impl Status {
    pub fn new(stage: usize, state: State) -> Self {
        Self { stage: stage as u8, state, is_away: false }
    }

    pub fn stage(self) -> usize {
        self.stage.into()
    }

    pub fn with_stage(self, stage: usize, state: State) -> Self {
        Self { stage: stage as u8, state, ..self }
    }

    pub fn with_absence(self, is_away: bool) -> Self {
        Self { is_away, ..self }
    }

    pub fn with_label(self, labelled: bool) -> Self {
        Self { state: State::new(self.state.infected(), labelled), ..self }
    }
}
