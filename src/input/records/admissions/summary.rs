//! The notes on what the stays hold. None has an id in it.

use super::list::{self, Admissions};
use super::mend::Tally;
use super::rows::StayRow;
use super::window;
use crate::input::records::history_checks::plausible_times;
use crate::input::time::clock::Clock;
use crate::model::Stay;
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
    let has_open_stay = rows.iter().any(StayRow::is_open);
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

/// Someone whose discharge was never entered stays on the list, and adds time at risk to the fit.
/// It shows in more old stays among the open ones than the lengths of the ended ones explain.
pub(super) fn missing_discharges(admissions: &Admissions) -> Option<Note> {
    /// A stay is long if only one ended stay in this many is longer.
    const LONG_ONE_IN: usize = 100;

    let Admissions { stays, clock, .. } = admissions;
    let complete = window::default_for_file(stays);
    let (open, ended): (Vec<&Stay>, Vec<_>) =
        stays.iter().partition(|stay| stay.to == f64::INFINITY);
    let mut lengths: Vec<_> = ended.iter().map(|stay| stay.to - stay.from).collect();
    if lengths.len() < 2 * LONG_ONE_IN || complete.is_empty() {
        return None;
    }
    lengths.sort_unstable_by(|a, b| b.total_cmp(a));
    let (longer, rest) = lengths.split_at(lengths.len() / LONG_ONE_IN);
    let long = rest[0];

    let time_beyond: f64 = longer.iter().map(|length| length - long).sum();
    let expected = time_beyond / (complete.end - complete.start);
    // Those who were there from the start may be residents.
    let began = complete.start..complete.end - long;
    let found = open.iter().filter(|stay| began.contains(&stay.from)).count();
    // A margin for chance, and for the longest stays being the least likely to have ended.
    let allowed = 1.5 * expected + 3.0 * expected.sqrt() + 5.0;
    (found as f64 > allowed).then(|| {
        admissions.named(Note::warning(format!(
            "{found} stays that began before {} have no end, where the lengths of the others would \
             leave about {expected:.0}; fill in any missing discharges, which keep people on the \
             list and lower the fitted spread",
            clock.date(began.end)
        )))
    })
}
