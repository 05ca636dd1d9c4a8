//! What a simulation keeps for each person.

use crate::engine::queue::observer::Origin;
use crate::model::PersonId;
use crate::numeric::fast_min;
use crate::streams::Stream;

/// What a person has a timer for. At one instant they come in this order.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Timer {
    /// An infection from outside, the end of a stage, or a departure.
    SpellEnd,
    /// A report of symptoms, or the end of a timed isolation or a quarantine.
    LabelChange,
    /// A plan's next test that may change the label.
    Sample,
    /// A chance to infect a contact.
    Meeting,
    /// Any other test of a plan. It is timed apart, and only for an observer who hears every test.
    UneventfulSample,
}

/// When each [`Timer`] is next due. Infinite for never.
#[derive(Clone, Copy)]
pub(super) struct Timers {
    pub spell_end: f64,
    pub label_change: f64,
    pub sample: f64,
    pub meeting: f64,
}

impl Timers {
    const NEVER: Self = Self {
        spell_end: f64::INFINITY,
        label_change: f64::INFINITY,
        sample: f64::INFINITY,
        meeting: f64::INFINITY,
    };

    #[inline(always)]
    pub fn earliest(&self) -> f64 {
        // One after another. Two pairs would compile to wide loads, which stall on the fresh
        // stores.
        let earliest = fast_min(self.spell_end, self.label_change);
        let earliest = fast_min(earliest, self.sample);
        fast_min(earliest, self.meeting)
    }

    /// The timer that brought the person's turn at this time.
    #[inline(always)]
    pub fn due_at(&self, time: f64) -> Timer {
        if self.spell_end <= time {
            Timer::SpellEnd
        } else if self.label_change <= time {
            Timer::LabelChange
        } else if self.sample <= time {
            Timer::Sample
        } else if self.meeting <= time {
            Timer::Meeting
        } else {
            Timer::UneventfulSample
        }
    }
}

/// It fills two lines of the cache.
#[repr(C, align(64))]
pub(super) struct Agent {
    /// Set only by `Simulation::set_timer`, which keeps the queue in step.
    pub timers: Timers,
    /// The illness has a stream of its own, so that different policies meet the same illness.
    pub illness_stream: Stream,
    /// For tests, reports, isolations and meetings.
    pub testing_stream: Stream,
    /// The time of the last periodic sample that has been counted.
    pub last_counted_sample: f64,
    /// The time of the first that has not.
    pub first_uncounted_sample: f64,
    /// The weight of the contacts that a narrowed meeting timer covers.
    pub covered_weight: f64,
    /// How many meetings in a row have infected no one.
    pub wasted_meetings: u16,
    /// Whether the meeting timer covers only the contacts who can be infected.
    pub is_narrowed: bool,
    /// Whether some contact's narrowed timer leaves this person out, wholly or in part.
    pub is_left_out: bool,
    /// The result that would change nothing, once those under way have arrived.
    pub last_result: bool,
    /// Whether [`Timer::SpellEnd`] is a departure.
    pub leaves_at_spell_end: bool,
}

impl Agent {
    pub fn new(illness_stream: Stream, testing_stream: Stream, last_sample: f64) -> Self {
        Self {
            timers: Timers::NEVER,
            illness_stream,
            testing_stream,
            last_counted_sample: last_sample,
            first_uncounted_sample: f64::INFINITY,
            covered_weight: 0.0,
            wasted_meetings: 0,
            is_narrowed: false,
            is_left_out: false,
            last_result: false,
            leaves_at_spell_end: false,
        }
    }
}

/// A person's next test that changes nothing.
pub(super) struct UneventfulTest {
    /// When [`Timer::UneventfulSample`] is due.
    pub time: f64,
    /// How many periodic ones have come before it, since the sample timer was set.
    pub index: f64,
    /// It has its own stream, so that drawing it changes no history.
    pub stream: Stream,
}

impl UneventfulTest {
    pub fn new(stream: Stream) -> Self {
        Self { time: f64::INFINITY, index: 0.0, stream }
    }
}

/// A person's result that is on its way.
#[derive(Clone, Copy)]
pub(super) struct PendingResult {
    pub due: f64,
    pub person: PersonId,
    pub sampled: f64,
    pub origin: Origin,
    pub positive: bool,
}
