//! Reads the stays, with the records if there are any.

use super::culprit::{Culprit, Failure};
use super::list::Admissions;
use super::matching::Matching;
use super::mend::{self, Mends};
use super::options::{Coverage, Export, StayOptions};
use super::rows::{self, StayRows};
use super::{carriers, disagreements, from_moves, join, pairing, summary, window};
use crate::Error;
use crate::input::records::histories::{Records, StaySource};
use crate::input::records::options::RecordOptions;
use crate::input::records::read::read_records;
use crate::input::records::shown::ShownRow;
use crate::input::records::stays::MoveTiming;
use crate::input::table::Reading;
use crate::model::Stay;
use crate::text::counted;

/// The files of a scenario that has a `[stays]` table.
pub(crate) enum Exports<'a> {
    Both(Export<'a, RecordOptions>, Box<Export<'a, StayOptions>>),
    Stays(Export<'a, StayOptions>),
    /// The stays are in the records' rows of admissions and discharges.
    Records(Export<'a, RecordOptions>),
}

/// The stays, and the records with the stays in their histories.
pub(crate) fn read_exports(
    exports: Exports,
    coverage: &Coverage,
) -> Result<(Admissions, Option<Records>), Failure> {
    let (mut admissions, mut records) = match exports {
        Exports::Both(mut records, stays) => {
            records.options.gap = coverage.gap;
            let (mut records, reading) = pairing::read_both(records, *stays)?;
            (from_file(reading, Some(&mut records), coverage)?, Some(records))
        }
        Exports::Stays(stays) => {
            let reading = rows::read(&stays).map_err(Culprit::Stays.blame())?;
            (from_file(reading, None, coverage)?, None)
        }
        Exports::Records(Export { path, shown, options }) => {
            let options = RecordOptions { gap: coverage.gap, ..options };
            let mut records =
                read_records(&path, shown, &options).map_err(Culprit::Records.blame())?;
            let mut admissions =
                from_moves::admissions(&records).map_err(Culprit::Stays.blame())?;
            window::settle(&mut admissions, coverage, &records.notation)
                .map_err(Culprit::Window.blame())?;
            records.stay_source = StaySource::Moves;
            (admissions, Some(records))
        }
    };

    admissions.notes.splice(0..0, summary::describe(&admissions));
    if let Some(records) = &mut records {
        records.window = Some(admissions.window.clone());
    }
    Ok((admissions, records))
}

fn from_file(
    Reading { value, source, notes: private_notes }: Reading<StayRows>,
    records: Option<&mut Records>,
    coverage: &Coverage,
) -> Result<Admissions, Failure> {
    let StayRows { ids, wards, mut rows, notation, shown, left_out, .. } = value;
    let clock = notation.clock;
    let timing = MoveTiming::new(clock, coverage.gap);

    let mut joining = None;
    let mut is_carrier = vec![false; ids.len()];
    let mut last_sample = None;
    if let Some(records) = records {
        let matching =
            Matching::new(records, &ids, &source.shown).map_err(Culprit::Stays.blame())?;
        is_carrier = matching.carriers(records, ids.len());
        last_sample = Some(records.last_time());
        joining = Some((records, matching));
    }

    let mut mends = Mends::default();
    let mut stays = Vec::with_capacity(rows.len());
    let mut shown_rows = Vec::new();
    rows.sort_by_key(|row| row.person);
    for own in rows.chunk_by(|a, b| a.person == b.person) {
        let person = own[0].person;
        let place = person as usize;
        for part in mends.separate(own, timing, is_carrier[place]) {
            let stay = Stay { place, group: part.ward as usize, from: part.from, to: part.to };
            mend::append(&mut stays, stay, timing);
            shown_rows.push(ShownRow { person, time: part.from, cells: part.shown });
        }
    }
    if 2 * mends.reversed.count > rows.len() {
        return Err(Culprit::Stays.blame()(Error::input(format!(
            "{}: {} of {} end before they begin, as on line {}; name the columns of the start and \
             the end in stays.columns, as `from` and `to`",
            source.shown,
            mends.reversed.count,
            counted(rows.len(), "stay", "stays"),
            mends.reversed.line
        ))));
    }

    let mut admissions = Admissions {
        window: window::default_for_file(&stays),
        origin_of_rounds: 0.0,
        wards: wards.into_iter().map(String::from).collect(),
        notes: Vec::new(),
        ids,
        stays,
        clock,
        source,
        private_notes,
    };
    let notes = mends.notes().into_iter().chain(summary::late_times(&rows, clock, last_sample));
    admissions.notes = notes.map(|note| admissions.named(note)).collect();
    window::settle(&mut admissions, coverage, &notation).map_err(Culprit::Window.blame())?;

    admissions.notes.extend(summary::missing_discharges(&admissions));

    if let Some((records, matching)) = joining {
        let mut notes = matching.notes(records, &admissions);
        notes.extend(carriers::known_earlier(records, &admissions, &matching));
        for note in notes {
            admissions.notes.push(admissions.named(note));
        }

        let mut private_notes = Vec::from_iter(matching.respelling(records, &admissions.ids));
        private_notes.extend(carriers::unlisted(records, &admissions, &matching, &left_out));
        private_notes.extend(carriers::in_two_wards(&mends.in_two_wards, &admissions));
        for note in private_notes {
            admissions.private_notes.push(admissions.named(note));
        }

        admissions.notes.extend(disagreements::warnings(records, &admissions, &matching));
        records.shown_of_stays = shown.finish(shown_rows, &admissions.ids);
        join::join(records, &admissions, &matching);
    }
    Ok(admissions)
}
