//! The stays of the window as a run simulates them, with time 0 at its start.

use super::list::Admissions;
use crate::input::time::clock::SECONDS_A_DAY;
use crate::model::{Census, Rounds, Stay};

/// The people who are there in the window.
pub(crate) struct WindowCensus {
    /// Each place's index among the ids.
    pub people: Vec<usize>,
    pub census: Census,
}

impl Admissions {
    /// `rounds` count time from the window's start. A window of no length is given one day.
    pub fn census(&self, rounds: &Rounds) -> WindowCensus {
        let mut length = rounds.snap(self.window.end - self.window.start);
        if length <= 0.0 {
            length = self.clock.days_to_time(1.0);
        }

        let mut people = Vec::new();
        let mut stays = Vec::new();
        for own in Stay::by_person(&self.stays) {
            let place = people.len();
            let count_before = stays.len();
            for stay in self.on_rounds_clock(own, rounds) {
                if stay.from < length && stay.to > 0.0 {
                    let from = if stay.from < 0.0 { f64::NEG_INFINITY } else { stay.from };
                    let to = if stay.to < length { stay.to } else { f64::INFINITY };
                    stays.push(Stay { place, from, to, ..stay });
                }
            }
            if stays.len() > count_before {
                people.push(own[0].place);
            }
        }
        WindowCensus { people, census: Census { stays, length } }
    }

    /// One person's stays in time from the window's start, without any that has no length.
    fn on_rounds_clock(&self, own: &[Stay], rounds: &Rounds) -> Vec<Stay> {
        let shifted = |time: f64| match time - self.window.start {
            time if time.is_finite() => rounds.snap(time),
            endless => endless,
        };

        let mut stays: Vec<Stay> = Vec::with_capacity(own.len());
        for (index, stay) in own.iter().enumerate() {
            let mut from = shifted(stay.from);
            let mut to = shifted(stay.to);
            if Stay::ends_in_departure(own, index) && self.clock.is_date_only(stay.to) {
                let last_round = rounds.last_until(shifted(self.clock.end_of_day(stay.to)));
                to = to.max(rounds.time(last_round)) + self.clock.days_to_time(0.5 / SECONDS_A_DAY);
            }
            if to <= from {
                continue;
            }

            // Rounding may have closed a gap, or taken away a stay between two in one ward.
            if let Some(last) = stays.last_mut().filter(|last| last.to >= from) {
                if last.group == stay.group {
                    last.to = last.to.max(to);
                    continue;
                }
                // A transfer at the very start is no arrival.
                from = if from == 0.0 { from.next_down() } else { from };
                last.to = from;
            }
            stays.push(Stay { from, to, ..*stay });
        }
        stays
    }
}
