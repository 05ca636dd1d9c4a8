//! What a simulation keeps of each person.

use crate::model::State;
use crate::streams::Stream;

/// What a person has a timer for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Timer {
    /// An infection from outside, the end of a stage, or a departure.
    SpellEnd,
    /// A report of symptoms, or the end of a timed isolation.
    LabelChange,
    /// A test that may change the label.
    Sample,
    /// A chance to infect a contact.
    Meeting,
    /// Any other test. It is timed apart, and only for an observer who hears every test.
    UneventfulSample,
}

/// A person's stage, with their truth and label.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Status {
    stage: u8,
    pub state: State,
}

impl Status {
    pub fn new(stage: usize, state: State) -> Self {
        Self { stage: stage as u8, state }
    }

    pub fn stage(self) -> usize {
        self.stage.into()
    }
}

/// Two lines of the cache.
#[repr(C, align(64))]
pub(super) struct Agent {
    /// When each [`Timer`] is next due.
    pub timers: [f64; 4],
    /// The illness has a stream of its own, so that policies meet the same illness.
    pub illness: Stream,
    pub testing: Stream,
    /// The last periodic sample that was counted, and the first that was not.
    pub last_sample: f64,
    pub next_sample: f64,
    /// The weight of the contacts that a narrowed meeting timer covers.
    pub covered: f64,
    /// Meetings wasted in a row.
    pub wasted: u16,

    pub narrowed: bool,
    /// Whether some contact's narrowed timer leaves this person out, or partly so.
    pub watched: bool,
    /// The result that would change nothing, once those under way have arrived.
    pub last_result: bool,
    /// Whether [`Timer::SpellEnd`] is a departure.
    pub leaves: bool,
}

impl Agent {
    pub fn new(illness: Stream, testing: Stream, last_sample: f64) -> Self {
        let (covered, wasted, narrowed, watched, last_result, leaves) = Default::default();
        let (timers, next_sample) = ([f64::INFINITY; _], f64::INFINITY);
        Self {
            timers,
            illness,
            testing,
            last_sample,
            next_sample,
            covered,
            wasted,
            narrowed,
            watched,
            last_result,
            leaves,
        }
    }

    #[inline(always)]
    pub fn next_time(&self) -> f64 {
        self.timers.into_iter().reduce(crate::numeric::fast_min).unwrap_or(f64::INFINITY)
    }

    #[inline(always)]
    pub fn event_at(&self, time: f64) -> Timer {
        let mut events =
            [Timer::SpellEnd, Timer::LabelChange, Timer::Sample, Timer::Meeting].into_iter();
        events.find(|&event| self.timers[event as usize] <= time).unwrap_or(Timer::UneventfulSample)
    }
}
