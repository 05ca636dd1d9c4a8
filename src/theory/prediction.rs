//! What theory says about a whole model.

use crate::model::{Averages, Lag, PerLag, PopulationAverages, SteadyStart};

/// The lengths of an episode of a wrong label at [`Lag::QUANTILES`].
pub(crate) type LagLengths = [f64; Lag::QUANTILES.len()];

pub(super) const UNKNOWN_LENGTHS: LagLengths = [f64::NAN; Lag::QUANTILES.len()];

const UNKNOWN_LAGS: PerLag<LagLengths> = PerLag { missed: UNKNOWN_LENGTHS, stale: UNKNOWN_LENGTHS };

/// All that theory knows about a model under a plan.
#[derive(Debug)]
pub(crate) struct Prediction {
    /// Each person's averages, NaN where unknown.
    pub people: Vec<Averages>,
    /// The share of contacts with both people infected, NaN where unknown or without contacts.
    pub both_infected: f64,
    /// NaN where unknown or without episodes.
    pub lags: PerLag<LagLengths>,
    /// Why some values are unknown, for the terminal. Empty when all are known.
    pub notes: Vec<String>,
    /// Empty except after a healthy start.
    pub timeline: Vec<PopulationAverages>,
    /// The share of people in each stage, healthy first: a row for each bin of `timeline`, or one
    /// for the long run. Empty if they are not known.
    pub stages: Vec<Vec<f64>>,
    pub start: SteadyStart,
    /// Whether `start` is the long run itself, so that it needs no warm-up.
    pub start_is_exact: bool,
}

impl Prediction {
    /// With nothing else known.
    pub(super) fn of(people: Vec<Averages>) -> Self {
        Self {
            people,
            both_infected: f64::NAN,
            lags: UNKNOWN_LAGS,
            notes: Vec::new(),
            timeline: Vec::new(),
            stages: Vec::new(),
            start: SteadyStart::default(),
            start_is_exact: false,
        }
    }

    /// With nothing known about any of so many people.
    pub(super) fn unknown(people: usize) -> Self {
        Self::of(vec![Averages::UNKNOWN; people])
    }

    /// No formula or chain follows people who come and go at given times.
    pub(crate) fn on_stays(people: usize) -> Self {
        let mut prediction = Self::unknown(people);
        prediction
            .add_note("theory does not cover stays, so there are no exact values and no bound");
        prediction
    }

    /// Adds a note, unless it is there already.
    pub(super) fn add_note(&mut self, note: &str) {
        if !self.notes.iter().any(|known| known == note) {
            self.notes.push(note.to_owned());
        }
    }

    /// Forgets all that depends on tests and labels, and keeps the illness.
    pub(super) fn forget_labels(&mut self) {
        let bins = self.timeline.iter_mut().map(|bin| &mut bin.mean);
        for averages in self.people.iter_mut().chain(bins) {
            let Averages { infected, infections, .. } = *averages;
            *averages = Averages { infected, infections, ..Averages::UNKNOWN };
        }
        self.lags = UNKNOWN_LAGS;
        self.notes.clear();
    }
}

/// The mean over people, summed in chunks so that rounding stays far below the margin of a bound.
pub(crate) fn mean(people: &[Averages]) -> Averages {
    let chunk_sums = people.chunks(4096).map(|chunk| chunk.iter().copied().sum());
    chunk_sums.sum::<Averages>().as_reported(people.len() as f64)
}
