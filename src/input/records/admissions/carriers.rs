//! Notes on people with a positive result whom the stays do not place, or may misplace.

use super::list::{self, Admissions};
use super::matching::{Matching, has_positive};
use super::mend::TwoWards;
use super::rows::LeftOut;
use crate::input::records::entry::{Entry, Finding};
use crate::input::records::histories::Records;
use crate::input::typos::{Accents, normalised};
use crate::model::Stay;
use crate::monitor::Note;
use crate::text::{counted, listed, quoted};
use hashbrown::HashSet;

/// Counts the carriers who were known before the export begins, and need have no stay in it.
pub(super) fn known_earlier(
    records: &Records,
    admissions: &Admissions,
    matching: &Matching,
) -> Option<Note> {
    let start = admissions.complete_from();
    let is_earlier = |entry: &Entry| entry.finding == Finding::Positive && entry.time < start;
    let people = records.histories().zip(&matching.places);
    let places: Vec<_> = people
        .filter(|(history, _)| history.iter().any(is_earlier))
        .map(|(_, place)| place)
        .collect();
    (!places.is_empty()).then(|| {
        Note::info(format!(
            "{} a positive result in {} from before {}, {} of them with no stay",
            counted(places.len(), "person has", "people have"),
            records.source.shown,
            admissions.clock.date(start),
            places.iter().filter(|place| place.is_none()).count()
        ))
    })
}

/// Names the carriers who are on no list, though they may be here.
pub(super) fn unlisted(
    records: &Records,
    admissions: &Admissions,
    matching: &Matching,
    left_out: &[LeftOut],
) -> Vec<Note> {
    let in_left_out_stay = present_ids(left_out, records, admissions);
    let stays_by_place: Vec<_> = Stay::by_person(&admissions.stays).collect();
    let is_there = |place: usize| stays_by_place[place].iter().any(|stay| stay.to == f64::INFINITY);
    let start = admissions.complete_from();

    let mut filtered = Vec::new();
    let mut unmatched = Vec::new();
    for ((id, history), place) in records.ids.iter().zip(records.histories()).zip(&matching.places)
    {
        if !has_positive(history) || place.is_some_and(is_there) {
            continue;
        }
        if in_left_out_stay.contains(&normalised(id, Accents::Distinct)) {
            filtered.push(&**id);
        } else if place.is_none() && history.iter().any(|entry| entry.time >= start) {
            unmatched.push(&**id);
        }
    }

    let mut warnings = Vec::new();
    if !filtered.is_empty() {
        warnings.push(format!(
            "stays.where leaves out the present stay of {} with a positive result, who will be on \
             no list: {}; see to their isolation, or keep those rows",
            counted(filtered.len(), "person", "people"),
            listed(filtered)
        ));
    }
    if !unmatched.is_empty() {
        warnings.push(format!(
            "there is no stay for {} with a positive result in {}: {}; if any is here, mend the id \
             or add the stay",
            counted(unmatched.len(), "person", "people"),
            records.source.shown,
            listed(unmatched)
        ));
    }
    warnings.into_iter().map(Note::warning).collect()
}

/// The [`normalised`] ids of those whose stay is open at the end of the file, or ended so lately
/// that they may be on their way to a ward.
fn present_ids(
    left_out: &[LeftOut],
    records: &Records,
    admissions: &Admissions,
) -> HashSet<String> {
    let end = list::span(&admissions.stays).map_or(f64::INFINITY, |span| span.end);
    let timing = records.timing;
    let is_present = |stay: &&LeftOut| {
        stay.to >= end || timing.is_transfer(stay.to, end) || timing.is_date_of(stay.to, end)
    };
    left_out.iter().filter(is_present).map(|stay| normalised(&stay.id, Accents::Distinct)).collect()
}

/// A row that was never closed, as for dialysis, takes a carrier off their own ward's list.
pub(super) fn in_two_wards(carriers: &[TwoWards], admissions: &Admissions) -> Option<Note> {
    let ward = |ward: u32| quoted(&admissions.wards[ward as usize]);
    let describe = |carrier: &TwoWards| {
        let id = quoted(&admissions.ids[carrier.person as usize]);
        format!("{id} is listed in {} and not in {}", ward(carrier.listed), ward(carrier.other))
    };
    (!carriers.is_empty()).then(|| {
        Note::warning(format!(
            "{} stays with no end in two wards: {}; tell both wards, and end the stay that is over",
            counted(
                carriers.len(),
                "person with a positive result has",
                "people with a positive result have"
            ),
            carriers.iter().map(describe).collect::<Vec<_>>().join(", ")
        ))
    })
}
