//! Holds the fast engines against the queue and against theory, which step and solve in other ways.

mod agreement;
mod fixture;
mod invariants;
mod statistics;
