//! Adds the stays of a file to the records' histories, in place of the records' own.

use super::list::Admissions;
use super::matching::Matching;
use crate::input::records::cells::{CellSet, intern};
use crate::input::records::entry::{self, Entry, Finding};
use crate::input::records::histories::{Records, StaySource};
use crate::input::records::{groups, ids};
use crate::model::Stay;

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
        if Stay::ends_in_departure(&admissions.stays, index) {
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
