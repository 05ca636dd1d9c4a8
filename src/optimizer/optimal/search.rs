//! Branch and bound: the best plan, and a lower bound on every plan.

use super::allocation::Allocation;
use super::curve::Curve;
use super::dual::{Demand, Dual, Pick, Region};
use super::duality_gap::DualityGap;
use crate::numeric::{Bracket, par_update, solve_rising};
use crate::optimizer::totals::totals;
use std::collections::BTreeMap;

/// A region is closed when its bound is within this share of the best plan.
const CLOSED: f64 = 1e-9;
/// The most prices that one region tries.
const PRICES: usize = 100;

/// When to give up, in the units of `Setting::effort`. The first region is always solved.
#[derive(Clone, Copy)]
pub(super) struct Caps {
    /// The work after which a gap of 1e-7 is good enough.
    pub polish: u64,
    pub total: u64,
}

impl Caps {
    pub const USUAL: Self = Self { polish: 200_000, total: 20_000_000 };
}

/// Errors are totals over people.
pub(super) struct Outcome {
    pub picks: Vec<Pick>,
    pub error: f64,
    pub bound: f64,
    /// The price at which demand meets the budget.
    pub price: f64,
}

pub(super) fn search(dual: &mut Dual, caps: Caps) -> Outcome {
    let untested = (0..).zip(&dual.classes).map(|(index, class)| Pick {
        class: index,
        count: class.count,
        choice: Allocation::untested(class.curve.untested),
    });
    let picks: Vec<_> = untested.collect();
    let [error, _] = dual.totals(&picks);
    let mut search = Search { dual, best: Outcome { picks, error, bound: error, price: 0.0 } };
    if !search.dual.classes.is_empty() {
        search.run(caps);
    }
    Outcome { bound: search.best.bound.min(search.best.error), ..search.best }
}

struct Search<'a, 'b> {
    dual: &'a mut Dual<'b>,
    /// The best plan so far, and the least bound of the regions that are done with.
    best: Outcome,
}

/// What prices say of a region.
struct Priced {
    bound: f64,
    price: f64,
    /// `None` when splitting the region would gain nothing.
    jump: Option<DualityGap>,
}

impl Search<'_, '_> {
    fn run(&mut self, caps: Caps) {
        // The lowest bound comes first, and then the oldest. Bits sort as floats do from 0 up.
        let mut open = BTreeMap::from([((0, 0), (Region::default(), self.dual.rough_price()))]);
        let mut made = 0_u64;
        while let Some(((bound, _), (region, price))) = open.pop_first() {
            let bound = f64::from_bits(bound);
            if made > 0 && self.is_enough(bound, caps) {
                self.best.bound = self.best.bound.min(bound);
                break;
            }
            let Priced { bound, price, jump } = self.price(&region, bound, price);
            if made == 0 {
                self.best.price = price;
            }
            if let Some(jump) = &jump {
                jump.roundings(self.dual).for_each(|picks| self.offer(picks));
            }
            let Some(jump) = jump.filter(|_| !self.is_enough(bound, caps)) else {
                self.best.bound = self.best.bound.min(bound);
                continue;
            };
            if made == 0 {
                self.dual.set_thresholds_near(jump.class());
            }
            for part in jump.split(self.dual, &region) {
                made += 1;
                open.insert((bound.to_bits(), made), (part, price));
            }
        }
    }

    fn closes(&self, bound: f64) -> bool {
        bound >= self.best.error * (1.0 - CLOSED)
    }

    fn is_enough(&self, bound: f64, caps: Caps) -> bool {
        let good = bound >= self.best.error * (1.0 - 1e-7);
        self.closes(bound) || self.dual.work > if good { caps.polish } else { caps.total }
    }

    /// Looks for the price at which the region's demand meets the budget, where its bound peaks.
    fn price(&mut self, region: &Region, mut bound: f64, mut price: f64) -> Priced {
        let budget = self.dual.budget;
        let mut bracket = Bracket::default();
        let (mut under, mut over): (Option<Demand>, Option<Demand>) = (None, None);
        for _ in 0..PRICES {
            let Some(demand) = self.dual.demand(region, price) else {
                return Priced { bound: f64::INFINITY, price, jump: None };
            };
            bound = bound.max(demand.error + price * (demand.spend - budget));
            let slack = libm::log(budget / demand.spend);
            let idle = slack > 0.0 && price * (budget - demand.spend) < 0.1 * CLOSED * demand.error;
            if slack.abs() < 1e-5 || idle {
                self.offer(demand.picks.clone());
            }
            if self.closes(bound) || idle {
                return Priced { bound, price, jump: None };
            }
            let side = if slack > 0.0 { &mut under } else { &mut over };
            let smooth = side.as_ref().is_none_or(|last| {
                (demand.spend - budget).abs() < 0.3 * (last.spend - budget).abs()
            });
            *side = Some(demand);
            let mut next = bracket.next(price, slack);
            if let (Some(under), Some(over)) = (&under, &over) {
                // Each demand gives a line above the bound as a function of the price.
                let crossing = (under.error - over.error) / (over.spend - under.spend);
                let peak = under.error - crossing * (budget - under.spend);
                if peak - bound <= 0.1 * CLOSED * peak {
                    break;
                }
                // Where demand jumps, the lines meet at the jump, which halving would only near.
                if !(smooth && under.spend > 0.0) && over.price < crossing && crossing < under.price
                {
                    next = Some(crossing);
                }
            }
            let Some(next) = next else { break };
            price = next;
        }
        let ends = under.iter().chain(&over);
        ends.for_each(|demand| self.offer(demand.picks.clone()));
        let jump = under.zip(over).and_then(|(under, over)| DualityGap::new(under, over, budget));
        Priced { bound, price, jump }
    }

    /// Scales a plan's rates to the budget, and keeps it if it is the best so far.
    fn offer(&mut self, mut picks: Vec<Pick>) {
        let Dual { setting, budget, classes, .. } = &*self.dual;
        let curve = |pick: &Pick| &classes[pick.class as usize].curve;
        let scaled = |pick: &Pick, factor: f64| {
            setting.goal.floored(pick.choice.rates.map(|rate| rate * factor))
        };
        picks.retain(|pick| pick.count > 0);
        let tested = picks.iter().filter(|pick| pick.choice.is_tested()).count() as u64;
        let spend_at = |factor: f64| {
            let spend = |pick: &Pick| match pick.choice.is_tested() {
                true => {
                    f64::from(pick.count) * setting.spend(&curve(pick).person, scaled(pick, factor))
                }
                false => 0.0,
            };
            totals(&picks, |pick| [spend(pick), 0.0])[0]
        };
        let Some(factor) = (tested > 0).then(|| solve_rising(*budget, 1.0, spend_at)).flatten()
        else {
            return;
        };
        par_update(&mut picks, |pick| {
            if pick.choice.is_tested() {
                let Curve { person, untested, .. } = curve(pick);
                let new = setting.choice(person, scaled(pick, factor));
                // More tests can be worse, and fewer can be worse than none.
                if factor < 1.0 || new.error <= pick.choice.error * (1.0 + 1e-14) {
                    pick.choice =
                        if new.error < *untested { new } else { Allocation::untested(*untested) };
                }
            }
        });
        self.dual.work += tested * setting.effort() / 4 + picks.len() as u64 / 4;
        let [error, _] = self.dual.totals(&picks);
        if error < self.best.error {
            (self.best.picks, self.best.error) = (picks, error);
        }
    }
}
