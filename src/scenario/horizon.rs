//! The horizon where people mix or rates change in time: its default, and what a horizon leaves
//! out.

use super::keys::Key;
use super::point::{SimulationSettings, StartKind};
use super::variation::factors_by_key;
use crate::model::{Steps, Timescale, Timetable, Variation};
use crate::monitor::Note;
use crate::text::{rounded, show};

/// The most of the longest period that are searched for a multiple of all the others.
const MOST_PERIODS: u32 = 1_000;
/// Whole periods of everything are not worth a horizon that is more than this many times longer.
const MOST_STRETCH: f64 = 10.0;
/// Timed contacts that are confined to less than this share of the horizon get a warning.
const COVERED_SHARE: f64 = 0.75;

/// The horizon when none is typed.
pub(super) fn default(
    variation: &Variation,
    start: StartKind,
    timescale: &Timescale,
    has_mixing: bool,
) -> f64 {
    if let Some(census) = &variation.stays {
        return census.length;
    }
    if start == StartKind::Steady {
        return whole_periods(variation, timescale.default_horizon());
    }

    let outbreak = timescale.shortest_horizon();
    let waves = variation.factors().filter_map(|factor| end_of_wave(&factor.steps));
    let rows = single_timetable(variation).map(end_of_rows).filter(|&end| end > 0.0);
    let ends = waves.map(|end| end.max(outbreak)).chain(rows).chain(has_mixing.then_some(outbreak));
    ends.reduce(f64::max).unwrap_or_else(|| timescale.default_horizon())
}

/// The shortest time from `least` on that holds whole periods of all that repeats, or failing that,
/// of the longest.
fn whole_periods(variation: &Variation, least: f64) -> f64 {
    let Some(longest) = variation.periods().reduce(f64::max) else { return least };
    let affordable = MOST_STRETCH * least.max(longest);
    let multiples = (1..=MOST_PERIODS).map(|count| f64::from(count) * longest);
    let common = multiples
        .take_while(|&time| time <= affordable)
        .find(|&time| variation.broken_period(time, 1e-9).is_none());
    let cycle = common.unwrap_or(longest);
    (least / cycle - 1e-9).ceil().max(1.0) * cycle
}

/// The last step is taken to be as long as the one before it.
fn end_of_wave(steps: &Steps) -> Option<f64> {
    if steps.period().is_some() {
        return None;
    }
    let mut end = None;
    let mut previous = 0.0;
    for change in steps.changes(0.0..f64::INFINITY) {
        end = Some(change + (change - previous));
        previous = change;
    }
    end
}

/// The timetable, if it does not repeat. Its reader has put the encounters in order.
fn single_timetable(variation: &Variation) -> Option<&Timetable> {
    variation.timetable.as_deref().filter(|timetable| timetable.period.is_none())
}

fn end_of_rows(timetable: &Timetable) -> f64 {
    timetable.encounters.last().map_or(0.0, |last| last.start + timetable.duration)
}

/// Few of them name the horizon, so that a sweep of it gives each note once.
pub(super) fn notes(
    variation: &Variation,
    simulation: &SimulationSettings,
    is_typed: bool,
    has_mixing: bool,
) -> Vec<Note> {
    if simulation.start == StartKind::Steady {
        return Vec::new();
    }

    let horizon = simulation.horizon;
    let mut notes = Vec::new();
    if !is_typed && (has_mixing || variation.changes_in_time()) {
        notes.push(Note::warning(format!(
            "the horizon is {} by default, and an outbreak's attack rate and totals are only for \
             that time; set simulation.horizon to the time that you are asking about",
            rounded(horizon)
        )));
    }
    for (key, factor) in factors_by_key(variation) {
        notes.extend(late_step(key, &factor.steps, horizon));
    }
    notes.extend(single_timetable(variation).and_then(|rows| rows_miss_time(rows, simulation)));
    notes
}

fn late_step(key: Key, steps: &Steps, horizon: f64) -> Option<Note> {
    let end = steps.period().unwrap_or(f64::INFINITY);
    let late = steps.changes(horizon.min(end)..end).next()?;
    let name = key.name();
    Some(Note::info(format!("{name} has a step at {}, which is after the horizon", show(late))))
}

/// A warning if the rows leave much of the simulated time with no contacts.
fn rows_miss_time(timetable: &Timetable, simulation: &SimulationSettings) -> Option<Note> {
    let Timetable { encounters, duration, .. } = timetable;
    let horizon = simulation.horizon;
    let beginning = -simulation.warmup.unwrap_or(0.0);
    let first = encounters.first()?.start;
    let end = end_of_rows(timetable);
    let from_zero = "time 0 is the file's own, so count the times from the start, give dates, or \
                     for Unix times add date_format = \"%s\" to contacts.time";

    let over_before = encounters.partition_point(|row| row.start + duration <= beginning);
    let text = if encounters.get(over_before).is_none_or(|row| row.start >= horizon) {
        format!(
            "no timed contact falls in the simulated time, as they run from {} to {}; {from_zero}",
            rounded(first),
            rounded(end)
        )
    } else if first > COVERED_SHARE * horizon {
        format!("the timed contacts begin only at {}; {from_zero}", rounded(first))
    } else if end < COVERED_SHARE * horizon {
        format!(
            "the timed contacts end at {}, well before the horizon, and no one meets after that; \
             add `repeat` to contacts.time, or shorten simulation.horizon",
            rounded(end)
        )
    } else {
        return None;
    };
    Some(Note::warning(text))
}
