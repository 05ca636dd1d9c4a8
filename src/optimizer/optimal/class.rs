//! People with the same rates, and the few plans for them that can be best at a price.

use super::allocation::Allocation;
use super::curve::Curve;
use super::setting::Setting;
use std::ops::Range;

/// Alike people, for whom some plan within the budget beats the fixed label.
#[derive(Clone, Debug)]
pub(super) struct Class {
    pub curve: Curve,
    /// Where they begin in the sorted list of people.
    pub first: u32,
    pub count: u32,
    /// The plan within the budget that gains most for what it spends.
    pub entry: Allocation,
    /// The local minimum at the last price at which it could matter. An old one does no harm, as
    /// it is still a real plan.
    inner: Allocation,
    /// Empty unless the setting can have a second local minimum.
    scouts: Box<[Scout]>,
}

/// A search for a local minimum that starts below or above all of them.
#[derive(Clone, Copy, Debug)]
struct Scout {
    home: Allocation,
    found: Allocation,
    /// The price at which it last set out from home.
    price: f64,
}

impl Class {
    pub fn new(setting: &Setting, budget: f64, curve: Curve, members: Range<u32>) -> Option<Self> {
        let entry = curve.entry(setting)?;
        let (mut entries, mut scouts) = (Vec::new(), Vec::new());
        if setting.may_have_two_valleys() {
            let extremes = curve.extremes(setting, &entry);
            entries.extend(extremes.map(|start| curve.entry_from(setting, &start)));
            scouts.extend([entries[0], extremes[1]].map(|home| Scout {
                home,
                found: home,
                price: 0.0,
            }));
        }
        if let Some(home) = curve.other_valley(setting) {
            entries.push(curve.entry_from(setting, &home));
            scouts.push(Scout { home, found: home, price: 0.0 });
        }
        let (first, count) = (members.start, members.end - members.start);
        let class = Self { curve, first, count, entry, inner: entry, scouts: scouts.into() };
        let affordable =
            entries.into_iter().chain([entry]).map(|entry| match entry.spend > budget {
                true => class.at_spend(setting, budget),
                false => entry,
            });
        let entry = affordable
            .max_by(|a, b| curve.gain_per_spend(a).total_cmp(&curve.gain_per_spend(b)))?;
        entry.is_tested().then_some(Self { entry, inner: entry, ..class })
    }

    /// Above this price they would rather not be tested.
    pub fn entry_price(&self) -> f64 {
        self.curve.gain_per_spend(&self.entry)
    }

    /// The best use of exactly `spend`.
    pub fn at_spend(&self, setting: &Setting, spend: f64) -> Allocation {
        let from = |near: &Allocation| self.curve.at_spend(setting, spend, near);
        let others = self.scouts.iter().map(|scout| from(&scout.home));
        others.fold(from(&self.entry), |a, b| if b.error < a.error { b } else { a })
    }

    /// Finds the local minima at this price that spend more than `floor`.
    pub fn reprice(&mut self, setting: &Setting, price: f64, floor: f64) {
        let from = |start: &Allocation| {
            self.curve.at_price(setting, price, start, floor).filter(|found| found.spend > floor)
        };
        // From a plan that beats the fixed label at this price, the way down cannot lead to it.
        let safe = self.inner.cost(price) < self.entry.cost(price).min(self.curve.untested);
        self.inner = from(if safe { &self.inner } else { &self.entry }).unwrap_or(self.inner);
        for scout in &mut self.scouts {
            if (scout.price / price - 1.0).abs() > 0.01 {
                *scout = Scout { found: scout.home, price, ..*scout };
            }
            scout.found = from(&scout.found).unwrap_or(scout.found);
        }
    }

    /// The local minima that the last [`Self::reprice`] found.
    pub fn minima(&self) -> impl Iterator<Item = Allocation> {
        self.scouts.iter().map(|scout| scout.found).chain([self.inner])
    }
}

/// Members of a class whose spend is held to a range, with the best plan at each end.
#[derive(Clone, Copy, Debug)]
pub(super) struct Band {
    pub count: u32,
    pub low: Allocation,
    pub high: Option<Allocation>,
}

impl Band {
    /// All of a class.
    pub fn whole(class: &Class, budget: f64) -> Self {
        let high = (class.entry.spend >= budget).then_some(class.entry);
        Self { count: class.count, low: Allocation::untested(class.curve.untested), high }
    }

    /// The plan in the range with the least error + price·spend.
    pub fn best(&self, class: &Class, price: f64) -> Allocation {
        let top = self.high.map_or(f64::INFINITY, |high| high.spend);
        let inside = class.minima().filter(|plan| self.low.spend < plan.spend && plan.spend < top);
        let others = inside.chain(self.high);
        others.fold(self.low, |a, b| if b.cost(price) < a.cost(price) { b } else { a })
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
