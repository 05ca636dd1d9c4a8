//! The ranges of spend on which branch and bound divides a class.

use super::allocation::Allocation;
use super::class::Class;
use crate::optimizer::least::least_by;

/// Members of a class whose spend is held to a range, with the best allocation at each end.
#[derive(Clone, Copy, Debug)]
pub(super) struct Band {
    pub count: u32,
    pub low: Allocation,
    /// `None` if the range has no upper end.
    pub high: Option<Allocation>,
}

impl Band {
    /// All of a class.
    pub fn whole(class: &Class, budget: f64) -> Self {
        let high = (class.tangent.spend >= budget).then_some(class.tangent);
        Self { count: class.count, low: class.untested(), high }
    }

    /// The allocation in the range with the least cost at `price`.
    pub fn cheapest(&self, class: &Class, price: f64) -> Allocation {
        let most_spend = self.high.map_or(f64::INFINITY, |high| high.spend);
        let inside = class
            .minima()
            .filter(|minimum| self.low.spend < minimum.spend && minimum.spend < most_spend);
        least_by(self.low, inside.chain(self.high), |allocation| allocation.cost(price))
    }

    /// The part that spends no more than `cut`, if any.
    pub fn below(self, cut: &Allocation) -> Option<Self> {
        let high = self.high.filter(|high| high.spend < cut.spend).unwrap_or(*cut);
        (self.low.spend <= cut.spend).then_some(Self { high: Some(high), ..self })
    }

    /// The part that spends no less than `cut`, if any.
    pub fn above(self, cut: &Allocation) -> Option<Self> {
        let low = if self.low.spend > cut.spend { self.low } else { *cut };
        self.high.is_none_or(|high| high.spend >= cut.spend).then_some(Self { low, ..self })
    }
}

/// The bands of a class, divided at a rank.
#[derive(Default)]
pub(super) struct Divided {
    pub lower: Vec<Band>,
    pub higher: Vec<Band>,
}

impl Divided {
    /// Puts the first `members` of the class in `lower`, and the rest in `higher`.
    pub fn after(bands: &[Band], mut members: u32) -> Self {
        let mut divided = Self::default();
        for band in bands {
            let taken = members.min(band.count);
            members -= taken;
            if taken > 0 {
                divided.lower.push(Band { count: taken, ..*band });
            }
            if taken < band.count {
                divided.higher.push(Band { count: band.count - taken, ..*band });
            }
        }
        divided
    }
}
