//! The stays of a `[stays]` table with no file, from the records' admissions and discharges.

use super::list::Admissions;
use super::mend;
use crate::input::Groups;
use crate::input::records::cells::CellSet;
use crate::input::records::groups::Joining;
use crate::input::records::histories::Records;
use crate::input::records::ids;
use crate::model::Stay;
use crate::monitor::Note;
use crate::text::counted;
use crate::{Error, Result};

pub(super) fn admissions(records: &Records) -> Result<Admissions> {
    let moves = records.entries.iter().filter(|entry| entry.finding.is_move());
    let Some(first_move) = moves.map(|entry| entry.time).reduce(f64::min) else {
        return Err(Error::input(format!(
            "[stays] has no file, and {} has no row that says admitted or discharged; name the \
             admissions in stays.file, or delete [stays]",
            records.source.shown
        )));
    };
    let last_row = records.entries.iter().map(|entry| entry.time).fold(first_move, f64::max);

    let wards = ward_names(records);
    let mut ids = Vec::new();
    let mut stays = Vec::new();
    for (id, history) in records.ids.iter().zip(records.histories()) {
        let mut joinings = records.groups_joined(history);
        if joinings.is_empty() {
            joinings.push(Joining { time: f64::NEG_INFINITY, group: Groups::NONE });
        }
        let place = ids.len();
        for span in records.stays(history, f64::INFINITY).spans() {
            let first = joinings.partition_point(|joining| joining.time <= span.start) - 1;
            for (index, joining) in joinings.iter().enumerate().skip(first) {
                if index > first && joining.time >= span.end {
                    break;
                }
                let left = joinings.get(index + 1).map_or(f64::INFINITY, |next| next.time);
                let stay = Stay {
                    place,
                    group: wards.get_index_of(joining.group).unwrap_or(0),
                    from: span.start.max(joining.time),
                    to: span.end.min(left),
                };
                mend::append(&mut stays, stay, records.timing);
            }
        }
        if stays.last().is_some_and(|stay| stay.place == place) {
            ids.push(id.clone());
        }
    }

    let mut admissions = Admissions {
        ids,
        wards: wards.into_iter().map(String::from).collect(),
        stays,
        clock: records.clock(),
        window: first_move..last_row,
        origin_of_rounds: 0.0,
        source: records.source.clone(),
        notes: Vec::new(),
        private_notes: Vec::new(),
    };
    admissions.notes.extend(never_moved(records).map(|note| admissions.named(note)));
    Ok(admissions)
}

/// Every group that a row names, and that of people with none, in natural order.
fn ward_names(records: &Records) -> CellSet {
    let mut names = records.group_names.clone();
    let last_groups = records.groups.iter().flat_map(|groups| &groups.names);
    names.extend(last_groups.map(|name| name.as_str().into()));
    let (in_order, _) = ids::in_natural_order(&Vec::from_iter(names));
    in_order.into_iter().collect()
}

fn never_moved(records: &Records) -> Option<Note> {
    let histories = records.histories();
    let count = histories.filter(|rows| !rows.iter().any(|row| row.finding.is_move())).count();
    (count > 0).then(|| {
        Note::warning(format!(
            "{} no row that says admitted or discharged, and so a stay that fills the window; add \
             those rows if that is wrong",
            counted(count, "person has", "people have")
        ))
    })
}
