//! The stays once they are read and mended.

use crate::input::Source;
use crate::input::time::clock::Clock;
use crate::model::Stay;
use crate::monitor::Note;
use std::ops::Range;

/// The content of a `[stays]` table. It is the same for any order of the file's rows.
#[derive(Debug)]
pub(crate) struct Admissions {
    /// In natural order. A stay's place is an index here.
    pub ids: Vec<Box<str>>,
    /// In natural order. Empty if no column names them, and every stay is then in group 0.
    pub wards: Vec<String>,
    /// By place and then by time, on the file's own clock. One person's do not overlap, short gaps
    /// are closed, and two that touch are in different wards. A stay may have no length.
    pub(super) stays: Vec<Stay>,
    pub clock: Clock,
    /// The time for which the stays are complete. It may have no length.
    pub window: Range<f64>,
    /// When round 0 is held: on a Monday at the rounds' time of day, or at the file's own 0.
    pub origin_of_rounds: f64,
    /// The stays file, or the records if the stays come from their rows.
    pub source: Source,
    /// Notes on what was read. None has an id in it.
    pub notes: Vec<Note>,
    /// Notes that may quote a cell.
    pub private_notes: Vec<Note>,
}

/// The times at which anyone left.
pub(super) fn departures(stays: &[Stay]) -> impl Iterator<Item = f64> {
    (0..stays.len())
        .filter(|&index| Stay::ends_in_departure(stays, index))
        .map(|index| stays[index].to)
}

/// From the first to the last of the times that the stays give. `None` if they give none.
pub(super) fn span(stays: &[Stay]) -> Option<Range<f64>> {
    let times =
        || stays.iter().flat_map(|stay| [stay.from, stay.to]).filter(|time| time.is_finite());
    Some(times().reduce(f64::min)?..times().reduce(f64::max)?)
}

impl Admissions {
    /// The ward of each person's first stay.
    pub fn first_wards(&self) -> impl Iterator<Item = usize> {
        Stay::by_person(&self.stays).map(|stays| stays[0].group)
    }

    /// When the window's first day begins, or that of the first departure if it is earlier. The
    /// file need have no stay for a result from before then.
    pub(super) fn complete_from(&self) -> f64 {
        let start = departures(&self.stays).fold(self.window.start, f64::min);
        self.clock.start_of_day(start)
    }

    /// The mean number of people who are there in the window, which has a length.
    pub(super) fn mean_occupancy(&self) -> f64 {
        let Range { start, end } = self.window;
        let times =
            self.stays.iter().map(|stay| (stay.to.min(end) - stay.from.max(start)).max(0.0));
        times.sum::<f64>() / (end - start)
    }

    /// Puts the file's name before a note.
    pub(super) fn named(&self, note: Note) -> Note {
        Note { text: format!("{}: {}", self.source.shown, note.text), ..note }
    }
}
