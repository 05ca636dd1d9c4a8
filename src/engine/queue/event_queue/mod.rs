//! An indexed priority queue: one event for each person, earliest first.
//!
//! Rescheduling replaces a person's event. Of two at the same instant, the person who comes
//! first in the population wins. All forms give the same order, so the choice changes no result.

mod booking;
mod bucket_queue;
mod by_size;
mod tournament;

pub(super) use booking::NextEvent;
pub(super) use bucket_queue::COMING;
pub(super) use by_size::EventQueue;
