//! Symptoms isolate someone until a test clears them, whatever the model makes of symptoms.

use super::history::History;
use crate::input::Clock;
use crate::model::{Model, Place};

/// After so many mean infections, 95% of those that caused the symptoms would be over.
const INFECTIONS_WAITED: f64 = 3.0;

/// A person's latest symptoms, while no test has cleared them.
#[derive(Clone, Copy)]
pub(super) struct OpenSymptoms {
    /// Whether no later sample is under way or was positive.
    pub need_test: bool,
}

/// When the question is asked, and of how much of the history.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    pub now: f64,
    /// Only the rows before this time count, and the results that were back by then.
    pub cutoff: f64,
}

/// How long symptoms alone keep a person isolated.
pub(super) fn duration(model: &Model, place: Place, interval: f64) -> f64 {
    let until_over = INFECTIONS_WAITED / model.people[place].recovery_rate;
    // They last until the next round, however short the illness.
    model.isolation.length.unwrap_or(until_over).max(interval.next_up())
}

pub(super) fn open_symptoms(
    history: &History,
    clock: Clock,
    duration: f64,
    Moment { now, cutoff }: Moment,
) -> Option<OpenSymptoms> {
    let &onset = history.symptoms.iter().rfind(|&&time| time < cutoff)?;
    if now - onset >= duration {
        return None;
    }

    // Where the symptoms have only a date, a sample of the same day may have come first.
    let is_surely_after_onset = |time: f64| {
        if clock.is_date_only(onset) { clock.day(time) > clock.day(onset) } else { time > onset }
    };
    let mut need_test = true;
    for sample in history.samples.iter().filter(|sample| (onset..cutoff).contains(&sample.recorded))
    {
        let known_result = sample.result.filter(|_| sample.result_time <= cutoff);
        match known_result {
            Some(false) if is_surely_after_onset(sample.recorded) => return None,
            Some(false) => {}
            Some(true) | None => need_test = false,
        }
    }
    Some(OpenSymptoms { need_test })
}
