//! How the rate along contacts changes with time, by a factor or a timetable.
//!
//! Meetings are drawn at a rate that is never below the true one, and each is then kept with the
//! ratio of the two. This is Lewis and Shedler's thinning.

use super::diary::Diary;
use crate::engine::layout::Layout;
use crate::model::{Factor, Model, Steps};

pub(super) struct ContactTimes<'a> {
    factor: Option<&'a Factor>,
    bound: Bound,
}

/// What meetings are drawn by.
enum Bound {
    /// The greatest factor that applies to anyone at each moment.
    Factor(Steps),
    /// Each position's own contacts, under the greatest factor that ever applies.
    Timetable { diaries: Vec<Diary>, peak_factor: f64 },
}

impl<'a> ContactTimes<'a> {
    /// `None` if contacts have neither a factor nor a timetable.
    pub fn new(truth: &'a Model, layout: &Layout) -> Option<Self> {
        let factor = truth.variation.contacts.as_ref();
        let greatest_factor = factor.map(Factor::greatest);
        let bound = match &truth.variation.timetable {
            Some(timetable) => Bound::Timetable {
                diaries: Diary::of_everyone(timetable, layout),
                peak_factor: greatest_factor.map_or(1.0, |steps| steps.peak()),
            },
            None => Bound::Factor(greatest_factor?),
        };
        Some(Self { factor, bound })
    }

    /// `None` unless contacts are timed.
    pub fn diary(&self, position: usize) -> Option<&Diary> {
        match &self.bound {
            Bound::Timetable { diaries, .. } => Some(&diaries[position]),
            Bound::Factor(_) => None,
        }
    }

    /// When a meeting comes that would take `wait` with no factor, and if contacts are timed, with
    /// one contact at all times.
    pub fn meeting_time(&self, position: usize, now: f64, wait: f64) -> f64 {
        let time = match &self.bound {
            Bound::Factor(steps) => steps.time_to_reach(now, wait),
            Bound::Timetable { diaries, peak_factor } => {
                diaries[position].total_weight.time_to_reach(now, wait / peak_factor)
            }
        };
        // Time must move on, even if the wait is lost in rounding.
        time.max(now.next_up())
    }

    /// The chance that a meeting which was drawn for `now`, with someone in this group, is real.
    pub fn chance_to_meet(&self, group: usize, now: f64) -> f64 {
        let Some(factor) = self.factor else { return 1.0 };
        let drawn_at = match &self.bound {
            Bound::Factor(steps) => steps.value_at(now),
            Bound::Timetable { peak_factor, .. } => *peak_factor,
        };
        if drawn_at > 0.0 { factor.at(group, now) / drawn_at } else { 0.0 }
    }
}
