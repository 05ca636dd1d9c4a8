//! The notes on what the stays hold. None has an id in it.

use super::list::{self, Admissions};
use super::mend::Tally;
use super::rows::StayRow;
use super::window;
use crate::input::records::history_checks::plausible_times;
use crate::input::time::clock::Clock;
use crate::monitor::Note;
use crate::text::{counted, rounded};

/// An overview of the stays and of the window, and how times were taken.
pub(super) fn describe(admissions: &Admissions) -> Vec<Note> {
    let mut notes = vec![overview(admissions), window_overview(admissions)];

    let Admissions { stays, clock, .. } = admissions;
    let mut departures = list::departures(stays).peekable();
    if departures.peek().is_some() && departures.all(|time| clock.is_date_only(time)) {
        notes.push(
            "the discharges have no time of day, so each follows its day's samples, and a return \
             on the same day is a transfer"
                .into(),
        );
    }
    let instants = stays.iter().filter(|stay| stay.from == stay.to && !clock.is_date_only(stay.to));
    match instants.count() {
        0 => {}
        count => notes.push(format!(
            "{} no length, and so no time at risk",
            counted(count, "stay has", "stays have")
        )),
    }
    notes.into_iter().map(|text| admissions.named(Note::info(text))).collect()
}

fn overview(admissions: &Admissions) -> String {
    let Admissions { stays, ids, wards, .. } = admissions;
    let transfers = stays.windows(2).filter(|pair| pair[0].leads_to(&pair[1])).count();
    let readmissions = stays.len() - ids.len() - transfers;
    let still_there = stays.iter().filter(|stay| stay.to == f64::INFINITY).count();
    let place = match wards.len() {
        0 => "with no wards".into(),
        count => format!("in {}", counted(count, "ward", "wards")),
    };
    format!(
        "{} of {} {place}, with {} and {}; {} still there",
        counted(stays.len(), "stay", "stays"),
        counted(ids.len(), "person", "people"),
        counted(readmissions, "readmission", "readmissions"),
        counted(transfers, "transfer", "transfers"),
        counted(still_there, "person is", "people are")
    )
}

fn window_overview(admissions: &Admissions) -> String {
    let span = window::describe(&admissions.window, admissions.clock);
    if admissions.window.is_empty() {
        return format!("the window is {span}");
    }
    let occupancy = (10.0 * admissions.mean_occupancy()).round() / 10.0;
    format!("the window is {span}, with a mean occupancy of {}", rounded(occupancy))
}

/// A mistyped year or a planned discharge would stretch the window, and move the day of the list.
/// `last_sample` is the time of the records' latest.
pub(super) fn late_times(rows: &[StayRow], clock: Clock, last_sample: Option<f64>) -> Option<Note> {
    let plausible = plausible_times(rows.iter().map(|row| row.from).collect(), clock)?;
    let usual = || rows.iter().map(|row| row.from).filter(|from| plausible.contains(from));
    let first_admission = usual().reduce(f64::min)?;
    let last_admission = usual().reduce(f64::max)?;
    let quiet = window::longest_quiet(&(first_admission..last_admission), rows.len(), clock);
    let latest = last_sample.map_or(last_admission, |sample| sample.max(last_admission));

    // With no open stay the export is of those discharged, whose last days have a warning already.
    let has_open_stay = rows.iter().any(|row| row.to == f64::INFINITY);
    let bound = if has_open_stay { latest + quiet } else { plausible.end().max(latest) };

    let mut late = Tally::default();
    for row in rows {
        if row.from > bound || (row.to.is_finite() && row.to > bound) {
            late.add(row.line);
        }
    }
    Some(Note::warning(format!(
        "{} a time well after the last other admission or sample, as on line {}; check for a slip, \
         and leave a planned discharge empty, or the person counts as gone",
        late.counted("stay has", "stays have")?,
        late.line
    )))
}
