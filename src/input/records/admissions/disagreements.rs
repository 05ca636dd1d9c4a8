//! Warnings about records that do not fit the stays. None has an id in it.

use super::list::{self, Admissions};
use super::matching::Matching;
use super::mend::Tally;
use super::{staleness, window};
use crate::input::records::entry::Finding;
use crate::input::records::histories::Records;
use crate::input::time::clock::Clock;
use crate::model::Stay;
use crate::monitor::Note;
use crate::text::counted;

/// The records' wards get a warning if more than this share of them differ from the stays'.
const DISAGREEING_SHARE: f64 = 0.1;

/// `records` have not been joined with the stays yet.
pub(super) fn warnings(
    records: &Records,
    admissions: &Admissions,
    matching: &Matching,
) -> Vec<Note> {
    let placed = Placements::of(records, admissions, matching);
    let warnings = [
        unused_moves(records, admissions),
        placed.mostly_outside(admissions),
        staleness::warning(records, admissions),
        placed.in_other_wards(admissions),
        unused_groups(records, admissions),
    ];
    let name = &records.source.shown;
    warnings.into_iter().flatten().map(|text| Note::warning(format!("{name}: {text}"))).collect()
}

fn unused_moves(records: &Records, admissions: &Admissions) -> Option<String> {
    let mut moves = Tally::default();
    for entry in records.entries.iter().filter(|entry| entry.finding.is_move()) {
        moves.add(entry.line);
    }
    Some(format!(
        "{} admitted or discharged, as on line {}, gave way to {}; put any stay that it lacks \
         there",
        moves.counted("row that says", "rows that say")?,
        moves.line,
        admissions.source.shown
    ))
}

fn unused_groups(records: &Records, admissions: &Admissions) -> Option<String> {
    (admissions.wards.is_empty() && records.groups.is_some()).then(|| {
        format!(
            "its groups are not used, and {} has none; name its column of wards in \
             stays.columns.group",
            admissions.source.shown
        )
    })
}

/// Where the stays put the results of people who have any stay.
#[derive(Default)]
struct Placements {
    inside: usize,
    outside: Tally,
    /// Those inside whose row names a ward.
    with_ward: usize,
    in_other_ward: Tally,
}

impl Placements {
    fn of(records: &Records, admissions: &Admissions, matching: &Matching) -> Self {
        let Admissions { stays, wards, clock, .. } = admissions;
        let stays_by_place: Vec<_> = Stay::by_person(stays).collect();

        let start = admissions.complete_from();
        let mut placed = Self::default();
        for entry in records.entries.iter().filter(|entry| entry.finding.is_result()) {
            let Some(place) = matching.places[entry.person as usize] else { continue };
            let stays = stays_on_day(stays_by_place[place], entry.time, *clock);
            if stays.is_empty() {
                let is_earlier_carrier = entry.finding == Finding::Positive && entry.time < start;
                if !is_earlier_carrier {
                    placed.outside.add(entry.line);
                }
                continue;
            }
            placed.inside += 1;

            if let Some(group) = entry.group.filter(|_| !wards.is_empty()) {
                let name = &records.group_names[group as usize];
                placed.with_ward += 1;
                if !stays.iter().any(|stay| wards[stay.group].eq_ignore_ascii_case(name)) {
                    placed.in_other_ward.add(entry.line);
                }
            }
        }
        placed
    }

    fn mostly_outside(&self, admissions: &Admissions) -> Option<String> {
        let span = list::span(&admissions.stays)?;
        (self.outside.count > self.inside).then(|| {
            format!(
                "{} of {} fall outside the person's stays, as on line {}, and the times in {} are \
                 {}; check that the files cover the same days, and how their dates were read",
                self.outside.count,
                counted(self.outside.count + self.inside, "result", "results"),
                self.outside.line,
                admissions.source.shown,
                window::describe(&span, admissions.clock)
            )
        })
    }

    fn in_other_wards(&self, admissions: &Admissions) -> Option<String> {
        let Tally { count, line } = self.in_other_ward;
        (count as f64 > DISAGREEING_SHARE * self.with_ward as f64).then(|| {
            format!(
                "{count} of {} name another ward than {} has for that day, as on line {line}; the \
                 stays' ward counts, so check that it is the right column",
                counted(self.with_ward, "result", "results"),
                admissions.source.shown
            )
        })
    }
}

/// Those of one person's `stays` that touch the day of `time`.
fn stays_on_day(stays: &[Stay], time: f64, clock: Clock) -> &[Stay] {
    let day = clock.day(time);
    let first = stays.partition_point(|stay| clock.day(stay.to) < day);
    let end = stays.partition_point(|stay| clock.day(stay.from) <= day);
    &stays[first.min(end)..end]
}
