//! Symptoms isolate someone until a test clears them, whatever the model makes of symptoms.

use super::history::{History, Sample};
use crate::input::Clock;
use crate::model::Model;

/// After so many mean infections, 95% of those that caused the symptoms would be over.
const INFECTIONS_WAITED: f64 = 3.0;

/// A person's latest symptoms, while no test has cleared them.
#[derive(Clone, Copy)]
pub(super) struct OpenSymptoms {
    /// Whether a later sample's result is under way.
    pub is_awaited: bool,
    /// Whether a later sample was positive.
    pub is_confirmed: bool,
}

/// How long symptoms alone keep a person isolated.
pub(super) fn duration(model: &Model, who: usize, interval: f64) -> f64 {
    let until_over = INFECTIONS_WAITED / model.people[who].recovery_rate;
    // They last until the next round, however short the illness.
    model.isolation.length.unwrap_or(until_over).max(interval.next_up())
}

/// As they stood at `now`, by the rows before `cutoff` and the results that were back by then.
pub(super) fn open(
    history: &History,
    clock: Clock,
    duration: f64,
    now: f64,
    cutoff: f64,
) -> Option<OpenSymptoms> {
    let &since = history.symptoms.iter().rfind(|&&time| time < cutoff)?;
    let later = history.samples.iter().filter(|sample| (since..cutoff).contains(&sample.recorded));
    let result = |sample: &Sample| sample.result.filter(|_| sample.back <= cutoff);
    let has = |wanted: Option<bool>| later.clone().any(|sample| result(sample) == wanted);
    // Where the symptoms have only a date, a sample of the same day may have come first.
    let is_surely_later = |sample: &Sample| match clock.is_date_only(since) {
        true => clock.day(sample.recorded) > clock.day(since),
        false => sample.recorded > since,
    };
    let is_cleared =
        later.clone().any(|sample| result(sample) == Some(false) && is_surely_later(sample));
    let is_open = now - since < duration && !is_cleared;
    is_open.then(|| OpenSymptoms { is_awaited: has(None), is_confirmed: has(Some(true)) })
}
