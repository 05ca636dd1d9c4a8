//! The times at which samples will fall due. Each trigger, or each series, has only its next time
//! in the queue.

use crate::model::{DueTimes, Place, Rounds, RuleId};
use crate::numeric::ordered_bits;
use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// Whose samples fall due. Who is in a group is looked at only then.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Target {
    /// For as long as the place's [term](super::subjects::Subject::term) is this one.
    Person {
        place: Place,
        term: u32,
    },
    Group(usize),
    Everyone,
}

/// One rule's samples of one target.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Course {
    pub rule: RuleId,
    pub target: Target,
}

/// A course's next time.
pub(super) struct Appointment<'a> {
    pub time: f64,
    pub course: Course,
    times: &'a DueTimes,
    /// What the times are counted from. Each is worked out afresh, so that rounding cannot add up.
    origin: f64,
    /// Which of the times this is.
    step: i64,
}

pub(super) struct Agenda<'a> {
    rounds: &'a Rounds,
    appointments: BinaryHeap<Appointment<'a>>,
    /// For each series that has a time to come, the last time that it may have.
    series_ends: HashMap<Course, f64>,
}

impl<'a> Agenda<'a> {
    pub fn new(rounds: &'a Rounds) -> Self {
        Self { rounds, appointments: BinaryHeap::new(), series_ends: HashMap::new() }
    }

    /// Adds a routine rule, from the first of its times that is not before `start`.
    pub fn add_routine(&mut self, rule: RuleId, times: &'a DueTimes, start: f64) {
        let &DueTimes::Series { first, every, until: _ } = times else { return };
        let course = Course { rule, target: Target::Everyone };
        let origin = self.rounds.origin;
        let nearest = ((start - origin - first) / every).round();
        let is_too_early = self.rounds.is_after(start, origin + first + nearest * every);
        self.series_ends.insert(course, f64::INFINITY);
        let step = nearest as i64 + i64::from(is_too_early);
        self.book(Appointment { time: start, course, times, origin, step });
    }

    /// Adds the times of a trigger. A series that is under way keeps its rhythm, and ends later.
    pub fn add(&mut self, course: Course, times: &'a DueTimes, now: f64) {
        if let DueTimes::Series { until, .. } = times {
            let earlier_end = self.series_ends.insert(course, now + until);
            if earlier_end.is_some() {
                return;
            }
        }
        self.book(Appointment { time: now, course, times, origin: now, step: 0 });
    }

    /// The course of each appointment, in no order. Some may have lapsed.
    pub fn courses(&self) -> impl Iterator<Item = Course> {
        self.appointments.iter().map(|appointment| appointment.course)
    }

    /// Takes out the earliest appointment, if it is before `limit`. It must then be passed to
    /// [`Self::book_next`] or [`Self::cancel`].
    #[inline]
    pub fn pop_before(&mut self, limit: f64) -> Option<Appointment<'a>> {
        let is_due = self.appointments.peek()?.time < limit;
        if is_due { self.appointments.pop() } else { None }
    }

    pub fn book_next(&mut self, kept: Appointment<'a>) {
        self.book(Appointment { step: kept.step + 1, ..kept });
    }

    pub fn cancel(&mut self, lapsed: Appointment) {
        self.series_ends.remove(&lapsed.course);
    }

    /// Queues an appointment at the time of its step, if it has such a step. The time that it comes
    /// with is the present, before which rounding must not put it.
    fn book(&mut self, appointment: Appointment<'a>) {
        let Appointment { time: now, course, times, origin, step } = appointment;
        let time = match *times {
            DueTimes::At(ref offsets) => match offsets.get(step as usize) {
                Some(offset) => origin + offset,
                None => return,
            },
            DueTimes::Series { first, every, until: _ } => {
                let time = origin + (first + step as f64 * every);
                if let Entry::Occupied(end) = self.series_ends.entry(course)
                    && self.rounds.is_after(time, *end.get())
                {
                    end.remove();
                    return;
                }
                time
            }
        };
        self.appointments
            .push(Appointment { time: self.rounds.snap(time).max(now), ..appointment });
    }
}

/// The earliest is the greatest, so that it comes first out of the heap. Those of one time may come
/// in any order, since none affects another.
impl Ord for Appointment<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        ordered_bits(other.time).cmp(&ordered_bits(self.time))
    }
}

impl PartialOrd for Appointment<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Appointment<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Appointment<'_> {}
