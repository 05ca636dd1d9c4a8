//! Reads the two exports so that their times are on one clock.

use super::culprit::{Culprit, Failure};
use super::options::{Export, StayOptions};
use super::rows::{self, StayRows};
use crate::Error;
use crate::input::records::histories::Records;
use crate::input::records::options::RecordOptions;
use crate::input::records::read::read_records;
use crate::input::table::Reading;
use crate::input::time::options::DateHints;
use crate::input::time::reader::TimeNotation;
use crate::monitor::Note;

/// Each file may borrow from the other what its own dates do not show.
pub(super) fn read_both(
    mut records: Export<RecordOptions>,
    mut stays: Export<StayOptions>,
) -> Result<(Records, Reading<StayRows>), Failure> {
    stays.options.dates.hints.utc_offset = records.options.dates.utc_offset;
    let first_reading = rows::read(&stays);
    if let Ok(reading) = &first_reading {
        records.options.dates.hints = hints(&reading.value.notation);
    }

    records.options.has_stays_file = true;
    let mut read = read_records(&records.path, records.shown, &records.options)
        .map_err(Culprit::Records.blame())?;
    let reading = match first_reading {
        Err(_) if read.notation.order.is_some() => {
            stays.options.dates.hints.order = read.notation.order;
            let reading = rows::read(&stays).map_err(Culprit::Stays.blame())?;
            // The records were read before the stays could say in which offset days begin.
            records.options.dates.hints = hints(&reading.value.notation);
            read = read_records(&records.path, records.shown, &records.options)
                .map_err(Culprit::Records.blame())?;
            reading
        }
        reading => reading.map_err(Culprit::Stays.blame())?,
    };

    let sides = [
        Side { name: records.shown, keys: "records", notation: &read.notation },
        Side { name: stays.shown, keys: "stays", notation: &reading.value.notation },
    ];
    refuse_other_clocks(&sides).map_err(Culprit::Stays.blame())?;
    let is_offset_typed =
        records.options.dates.utc_offset.is_some() || stays.options.dates.utc_offset.is_some();
    let warning = if is_offset_typed { None } else { lone_offsets(&sides) };
    read.notes.extend(warning);
    Ok((read, reading))
}

fn hints(notation: &TimeNotation) -> DateHints {
    DateHints { order: notation.order, utc_offset: notation.local_offset }
}

/// One of the two files.
struct Side<'a> {
    name: &'a str,
    /// Its section of the scenario.
    keys: &'static str,
    notation: &'a TimeNotation,
}

fn refuse_other_clocks([records, stays]: &[Side; 2]) -> crate::Result<()> {
    for (dated, other) in [(records, stays), (stays, records)] {
        if dated.notation.clock.has_dates() && !other.notation.clock.has_dates() {
            return Err(Error::input(format!(
                "{} has dates, but the times in {} are numbers; give both in one form, or if those \
                 numbers are dates, set {}.date_format, such as \"excel\"",
                dated.name, other.name, other.keys
            )));
        }
    }

    if let Some(of_records) = records.notation.local_offset
        && let Some(of_stays) = stays.notation.local_offset
        && of_records != of_stays
    {
        return Err(Error::input(format!(
            "days begin in UTC{of_records} for {}, but in UTC{of_stays} for {}; give \
             records.utc_offset and stays.utc_offset one value, which is the hospital's",
            records.name, stays.name
        )));
    }
    Ok(())
}

/// Times with no offset are the hospital's own, which need not be the other file's commonest.
fn lone_offsets([records, stays]: &[Side; 2]) -> Option<Note> {
    let (with, without) = match (records.notation.has_offsets, stays.notation.has_offsets) {
        (true, false) => (records, stays),
        (false, true) => (stays, records),
        _ => return None,
    };
    Some(Note::warning(format!(
        "the times in {} have offsets and those in {} have none, so they were taken to be in \
         UTC{}; set {}.utc_offset to the hospital's own",
        with.name, without.name, with.notation.local_offset?, with.keys
    )))
}
