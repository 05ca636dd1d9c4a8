//! The two kinds of programme.

use super::protocol::Protocol;
use crate::model::{Place, Schedule};

/// How people are tested and labelled.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Programme<'a> {
    /// Each place is tested at the rates of its schedule, whatever is learnt of the others.
    Rates(&'a [Schedule]),
    /// A [`Service`](super::Service) follows this protocol, and chooses whom to sample in each
    /// round.
    Service(&'a Protocol),
}

impl<'a> Programme<'a> {
    /// The tests that a place gets at a rate. A service has none: it asks for each sample.
    #[inline]
    pub fn schedule(self, place: Place) -> &'a Schedule {
        match self {
            Self::Rates(plan) => &plan[place],
            Self::Service(_) => &Schedule::UNSCHEDULED,
        }
    }

    /// `None` for a service.
    pub fn plan(self) -> Option<&'a [Schedule]> {
        match self {
            Self::Rates(plan) => Some(plan),
            Self::Service(_) => None,
        }
    }

    /// `None` for a plan of rates.
    #[inline]
    pub fn protocol(self) -> Option<&'a Protocol> {
        match self {
            Self::Rates(_) => None,
            Self::Service(protocol) => Some(protocol),
        }
    }
}
