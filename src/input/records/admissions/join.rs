//! Adds the stays of a file to the records' histories, in place of the records' own.

use super::list::{self, Admissions};
use super::matching::Matching;
use super::mend::Tally;
use super::window;
use crate::input::records::cells::{CellSet, intern};
use crate::input::records::entry::{self, Entry, Finding};
use crate::input::records::histories::{Records, StaySource};
use crate::input::records::{groups, ids};
use crate::input::time::clock::Clock;
use crate::model::Stay;
use crate::monitor::Note;
use crate::text::counted;

/// The records' wards get a warning if more than this share of them differ from the stays'.
const DISAGREEING_SHARE: f64 = 0.1;

/// Each stay becomes an admission with its ward, and a discharge unless it ends in a transfer.
pub(super) fn join(records: &mut Records, admissions: &Admissions, matching: &Matching) {
    let mut all_ids: CellSet = admissions.ids.iter().cloned().collect();
    let mut entries = std::mem::take(&mut records.entries);
    entries.retain(|entry| !entry.finding.is_move());
    for entry in &mut entries {
        let person = entry.person as usize;
        entry.group = None;
        entry.person = match matching.places[person] {
            Some(place) => place as u32,
            None => intern(&mut all_ids, &records.ids[person]),
        };
    }
    for (id, place) in records.ids.iter().zip(&matching.places) {
        if let &Some(place) = place {
            records.shown_of_records.rename(id, &admissions.ids[place]);
        }
    }

    let has_wards = !admissions.wards.is_empty();
    for (index, stay) in admissions.stays.iter().enumerate() {
        let arrival = Entry {
            time: stay.from,
            reported: None,
            person: stay.place as u32,
            finding: Finding::Arrived,
            assay: None,
            group: has_wards.then_some(stay.group as u32),
            line: 0,
        };
        entries.push(arrival);
        if list::ends_in_departure(&admissions.stays, index) {
            entries.push(Entry { time: stay.to, finding: Finding::Left, group: None, ..arrival });
        }
    }

    records.ids = ids::renumber_people(&Vec::from_iter(all_ids), &mut entries);
    entry::sort(&mut entries);
    records.group_names = admissions.wards.iter().map(|name| name.as_str().into()).collect();
    records.groups = groups::last_groups(&entries, &records.group_names, records.timing);
    records.entries = entries;
    records.stay_source = StaySource::File;
}

/// Where the records, before they are joined, disagree with the stays. None has an id in it.
pub(super) fn disagreements(
    records: &Records,
    admissions: &Admissions,
    matching: &Matching,
) -> Vec<Note> {
    let stays_by_place: Vec<_> = list::by_person(&admissions.stays).collect();
    let mut moves = Tally::default();
    let mut inside = 0;
    let mut outside = Tally::default();
    let mut with_ward = 0;
    let mut in_other_ward = Tally::default();

    for entry in &records.entries {
        if entry.finding.is_move() {
            moves.add(entry.line);
        }
        let place = matching.places[entry.person as usize];
        let Some(place) = place.filter(|_| entry.finding.is_result()) else { continue };
        let stays = stays_on_day(stays_by_place[place], entry.time, admissions.clock);
        if stays.is_empty() {
            outside.add(entry.line);
            continue;
        }
        inside += 1;

        if let Some(group) = entry.group.filter(|_| !admissions.wards.is_empty()) {
            let name = &records.group_names[group as usize];
            with_ward += 1;
            if !stays.iter().any(|stay| admissions.wards[stay.group].eq_ignore_ascii_case(name)) {
                in_other_ward.add(entry.line);
            }
        }
    }

    let stays_file = &admissions.source.shown;
    let mut warnings = Vec::new();
    if let Some(rows) = moves.counted("row that says", "rows that say") {
        warnings.push(format!(
            "{rows} admitted or discharged, as on line {}, gave way to {stays_file}; put any stay \
             that it lacks there",
            moves.line
        ));
    }
    if outside.count > inside {
        let span = list::span(&admissions.stays).unwrap_or(0.0..0.0);
        warnings.push(format!(
            "{} of {} fall outside the person's stays, as on line {}, and the times in \
             {stays_file} are {}; check that the files cover the same days, and how their dates \
             were read",
            outside.count,
            counted(outside.count + inside, "result", "results"),
            outside.line,
            window::describe(&span, admissions.clock)
        ));
    }
    if in_other_ward.count as f64 > DISAGREEING_SHARE * with_ward as f64 {
        warnings.push(format!(
            "{} of {} name another ward than {stays_file} has for that day, as on line {}; the \
             stays' ward counts, so check that it is the right column",
            in_other_ward.count,
            counted(with_ward, "result", "results"),
            in_other_ward.line
        ));
    }
    if admissions.wards.is_empty() && records.groups.is_some() {
        warnings.push(format!(
            "its groups are not used, and {stays_file} has none; name its column of wards in \
             stays.columns.group"
        ));
    }
    let name = &records.source.shown;
    warnings.into_iter().map(|text| Note::warning(format!("{name}: {text}"))).collect()
}

/// Those of one person's `stays` that touch the day of `time`.
fn stays_on_day(stays: &[Stay], time: f64, clock: Clock) -> &[Stay] {
    let day = clock.day(time);
    let first = stays.partition_point(|stay| clock.day(stay.to) < day);
    let end = stays.partition_point(|stay| clock.day(stay.from) <= day);
    &stays[first.min(end)..end]
}
