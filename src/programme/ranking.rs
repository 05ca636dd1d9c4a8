//! The order in which people are sampled.

use super::record::Record;
use crate::model::Place;
use crate::numeric::ordered_bits;

/// A person's claim to a test. The least comes first: by tier, then by a number, then by place.
///
/// The three are packed into one integer, since a round compares everybody's.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Priority(u128);

#[derive(Clone, Copy)]
enum Tier {
    First = 0,
    Second = 1,
}

const TIER_SHIFT: u32 = 96;
const ORDER_SHIFT: u32 = 32;

impl Priority {
    /// Under `adaptive`, the most valuable test comes first.
    #[inline]
    pub fn by_value(test_value: f64, place: Place) -> Self {
        Self::new(Tier::First, -test_value, place)
    }

    /// Under `rota`, newcomers who have had no turn come first, in the order that they came. Then
    /// comes whoever has waited longest.
    #[inline]
    pub fn by_turn(record: &Record, place: Place) -> Self {
        let has_had_no_turn = record.last_turn.is_nan();
        match (has_had_no_turn, record.arrival.is_nan()) {
            (true, false) => Self::new(Tier::First, record.arrival, place),
            (true, true) => Self::new(Tier::Second, f64::NEG_INFINITY, place),
            (false, _) => Self::new(Tier::Second, record.last_turn, place),
        }
    }

    #[inline]
    fn new(tier: Tier, order: f64, place: Place) -> Self {
        // With its sign bit flipped, a signed integer sorts the same as an unsigned one.
        let order = ordered_bits(order) as u64 ^ (1 << 63);
        Self((tier as u128) << TIER_SHIFT | u128::from(order) << ORDER_SHIFT | place as u128)
    }

    /// Moves it behind all of the first tier.
    pub fn demote(&mut self) {
        self.0 |= (Tier::Second as u128) << TIER_SHIFT;
    }

    #[inline]
    pub fn place(self) -> Place {
        self.0 as u32 as Place
    }
}

/// The `count` first priorities, in no order.
pub(super) fn most_urgent(mut priorities: Vec<Priority>, count: usize) -> Vec<Priority> {
    if count < priorities.len() {
        priorities.select_nth_unstable(count);
        priorities.truncate(count);
    }
    priorities
}
