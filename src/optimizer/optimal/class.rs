//! People with the same rates, and the few allocations for them that can be best at a price.

use super::allocation::Allocation;
use super::curve::Curve;
use super::planning_model::PlanningModel;
use crate::optimizer::least::least_by;
use std::ops::Range;

/// A restart goes back to its origin once the price has moved by this share.
const PRICE_DRIFT: f64 = 0.01;

/// Alike people, for whom some allocation within the budget beats the fixed label.
#[derive(Clone, Debug)]
pub(super) struct Class {
    pub curve: Curve,
    /// Where they begin in the sorted list of people.
    pub first: u32,
    pub count: u32,
    /// The allocation within the budget that gains most for what it spends.
    pub tangent: Allocation,
    /// The local minimum of the cost, at the last price at which it could matter. An old one does
    /// no harm, as it is still a real allocation.
    minimum: Allocation,
    /// Empty unless the model can have a second local minimum.
    restarts: Box<[Restart]>,
}

/// One more local search, which starts below or above all local minima (multi-start).
#[derive(Clone, Copy, Debug)]
struct Restart {
    origin: Allocation,
    /// Where it has got to.
    minimum: Allocation,
    /// The price at which it last set out from its origin.
    price: f64,
}

impl Restart {
    fn new(origin: Allocation) -> Self {
        Self { origin, minimum: origin, price: 0.0 }
    }
}

impl Class {
    /// `None` if no allocation within the budget beats the fixed label.
    pub fn new(
        model: &PlanningModel,
        budget: f64,
        curve: Curve,
        members: Range<u32>,
    ) -> Option<Self> {
        let tangent = curve.tangent(model)?;

        let mut other_tangents = Vec::new();
        let mut restarts = Vec::new();
        if model.may_have_two_valleys() {
            let sparse = curve.with_few_tests(model).unwrap_or(tangent);
            let dense = curve.with_many_tests(model, &tangent).unwrap_or(tangent);
            let sparse_tangent = curve.tangent_from(model, &sparse);
            other_tangents.extend([sparse_tangent, curve.tangent_from(model, &dense)]);
            restarts.extend([Restart::new(sparse_tangent), Restart::new(dense)]);
        }
        if let Some(origin) = curve.in_other_valley(model) {
            other_tangents.push(curve.tangent_from(model, &origin));
            restarts.push(Restart::new(origin));
        }

        let class = Self {
            curve,
            first: members.start,
            count: members.end - members.start,
            tangent,
            minimum: tangent,
            restarts: restarts.into(),
        };
        let best = other_tangents
            .into_iter()
            .chain([tangent])
            .map(|local| if local.spend > budget { class.at_spend(model, budget) } else { local })
            .max_by(|a, b| curve.gain_per_spend(a).total_cmp(&curve.gain_per_spend(b)))?;
        best.is_tested().then_some(Self { tangent: best, minimum: best, ..class })
    }

    pub fn untested(&self) -> Allocation {
        Allocation::untested(self.curve.untested_error)
    }

    /// Above this price they would rather not be tested.
    pub fn reservation_price(&self) -> f64 {
        self.curve.gain_per_spend(&self.tangent)
    }

    /// The best use of exactly `spend`.
    pub fn at_spend(&self, model: &PlanningModel, spend: f64) -> Allocation {
        let best_near = |near: &Allocation| self.curve.at_spend(model, spend, near);
        let from_restarts = self.restarts.iter().map(|restart| best_near(&restart.origin));
        least_by(best_near(&self.tangent), from_restarts, |allocation| allocation.error)
    }

    /// Finds the local minima at this price that spend more than `least_spend`.
    pub fn reprice(&mut self, model: &PlanningModel, price: f64, least_spend: f64) {
        let minimum_from = |start: &Allocation| {
            let found = self.curve.at_price(model, price, start, least_spend);
            found.filter(|found| found.spend > least_spend)
        };

        // From an allocation that beats the fixed label at this price, the way down cannot lead to
        // that label.
        let is_good_start =
            self.minimum.cost(price) < self.tangent.cost(price).min(self.curve.untested_error);
        let start = if is_good_start { &self.minimum } else { &self.tangent };
        self.minimum = minimum_from(start).unwrap_or(self.minimum);

        for restart in &mut self.restarts {
            if (restart.price / price - 1.0).abs() > PRICE_DRIFT {
                restart.minimum = restart.origin;
                restart.price = price;
            }
            restart.minimum = minimum_from(&restart.minimum).unwrap_or(restart.minimum);
        }
    }

    /// The local minima that the last [`Self::reprice`] found.
    pub fn minima(&self) -> impl Iterator<Item = Allocation> {
        self.restarts.iter().map(|restart| restart.minimum).chain([self.minimum])
    }
}
