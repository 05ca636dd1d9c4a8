//! The notes on what the records hold. None has an id in it.

use super::{Entry, Finding, Records};
use crate::monitor::Note;
use crate::text::{counted, listed, percent};
use indexmap::IndexSet;

/// What reading found, and the entries no longer show.
pub(super) struct Tally {
    /// People who changed group.
    pub moved: usize,
    /// Results that `records.same_day` joined to another.
    pub joined: usize,
    /// Whether that key makes one result of each day's.
    pub joins_days: bool,
}

pub(super) fn notes(records: &Records, tally: &Tally) -> Vec<Note> {
    let count = |is_so: fn(Finding) -> bool| {
        records.entries.iter().filter(|entry| is_so(entry.finding)).count()
    };
    let results = count(|finding| finding.result().is_some());
    let positives = count(|finding| finding == Finding::Positive);
    let mut notes = vec![Note::info(format!(
        "{} of {}, from {} to {}, {} positive",
        counted(results, "result", "results"),
        counted(records.ids.len(), "person", "people"),
        records.clock().show(records.first_time()),
        records.clock().show(records.last_time()),
        percent(positives as f64 / results as f64)
    ))];
    let remarks = [
        told(
            count(Finding::lacks_result),
            "row has no result, being pending, void or declined",
            "rows have no result, being pending, void or declined",
        ),
        told(
            count(Finding::is_event),
            "row is an arrival, a departure or symptoms",
            "rows are arrivals, departures or symptoms",
        ),
        told(
            records.entries.windows(2).filter(|pair| is_repeat(&pair[0], &pair[1])).count(),
            "row repeats a person, time and result, and counts as another test",
            "rows repeat a person, time and result, and count as more tests",
        ),
        told(
            tally.joined,
            "result was joined to another of its person and day",
            "results were joined to others of their person and day",
        ),
        told(
            tally.moved,
            "person changed group, and counts in their last",
            "people changed group, and count in their last",
        ),
    ];
    notes.extend(remarks.into_iter().flatten().map(Note::info));
    let warnings = [
        rows_after_leaving(records),
        doubtful_discharges(records),
        tally.joins_days.then(|| unfinished_screens(records)).flatten(),
        early_reports(records),
        far_times(records),
    ];
    notes.extend(warnings.into_iter().flatten().map(Note::warning));
    for note in &mut notes {
        note.text = format!("{}: {}", records.source.shown, note.text);
    }
    notes
}

fn told(count: usize, one: &str, many: &str) -> Option<String> {
    (count > 0).then(|| counted(count, one, many))
}

fn is_repeat(one: &Entry, other: &Entry) -> bool {
    let is_alike = one.person == other.person && one.time == other.time;
    is_alike && one.finding == other.finding && one.finding.result().is_some()
}

fn rows_after_leaving(records: &Records) -> Option<String> {
    let has_one = |history: &&[Entry]| {
        let Some(left) = records.stays(history, f64::INFINITY).departure() else { return false };
        let mut later = history.iter().filter(|entry| entry.time > left);
        later.any(|entry| entry.finding.result().is_some() || entry.finding == Finding::Symptoms)
    };
    let count = records.histories().filter(has_one).count();
    Some(format!(
        "{} a result or symptoms after leaving; if they came back, add a row that says admitted",
        told(count, "person has", "people have")?
    ))
}

fn doubtful_discharges(records: &Records) -> Option<String> {
    let mut doubtful = records.histories().filter(|history| records.may_end_in_transfer(history));
    let discharge = doubtful.next()?.iter().rfind(|entry| entry.finding == Finding::Left)?;
    Some(format!(
        "{} taken to have left, being discharged soon after a second admission, as on line {}; if \
         that was a transfer, add a column of wards, or put the discharge first",
        counted(1 + doubtful.count(), "person was", "people were"),
        discharge.line
    ))
}

/// People whose last day has a negative and a pending row, and no positive.
fn unfinished_screens(records: &Records) -> Option<String> {
    let clock = records.clock();
    let pending_part = |history: &[Entry]| {
        let last = history.iter().rfind(|entry| entry.finding.result().is_some())?;
        let is_part = |entry: &&Entry| {
            entry.finding == Finding::Pending && clock.day(entry.time) == clock.day(last.time)
        };
        history
            .iter()
            .find(is_part)
            .filter(|_| last.finding == Finding::Negative)
            .map(|part| part.line)
    };
    let mut lines = records.histories().filter_map(pending_part);
    let line = lines.next()?;
    Some(format!(
        "the last screen of {} counts as negative, though a part is pending, as on line {line}; end \
         no isolation on it until that is back",
        counted(1 + lines.count(), "person", "people")
    ))
}

fn early_reports(records: &Records) -> Option<String> {
    let clock = records.clock();
    let is_early = |entry: &&Entry| {
        entry.reported.is_some_and(|reported| clock.day(reported) < clock.day(entry.time))
    };
    let mut early = records.entries.iter().filter(is_early);
    let line = early.next()?.line;
    Some(format!(
        "{} reported before the day of the sample, as on line {line}, and taken to be known at \
         once; check records.columns.time and records.columns.reported",
        counted(1 + early.count(), "result is", "results are")
    ))
}

/// A mistyped year would stretch the span, and move the day of the next list.
fn far_times(records: &Records) -> Option<String> {
    let clock = records.clock();
    let mut times: Vec<_> = records.entries.iter().map(|entry| entry.time).collect();
    times.sort_unstable_by(f64::total_cmp);
    let trimmed = times.len().div_ceil(20).min((times.len() - 1) / 2);
    let low = times[trimmed];
    let high = times[times.len() - 1 - trimmed];
    let least = if clock.has_dates() { clock.days(90.0) } else { 10.0 * (high - low) };
    let reach = (2.0 * (high - low)).max(least);
    let is_far = |time: &f64| reach > 0.0 && !(low - reach..=high + reach).contains(time);
    let far_time = |entry: &Entry| {
        let time = [entry.time].into_iter().chain(entry.reported).find(is_far)?;
        Some((entry.line, clock.show(time)))
    };
    let far: Vec<_> = records.entries.iter().filter_map(far_time).collect();
    let (line, _) = far.first()?;
    let shown: IndexSet<_> = far.iter().map(|(_, time)| time.as_str()).collect();
    Some(format!(
        "{} far from the rest ({}), as on line {line}; check for a slip",
        counted(far.len(), "time is", "times are"),
        listed(shown)
    ))
}
