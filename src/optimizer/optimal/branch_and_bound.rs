//! Best-first branch and bound: the best plan, and a lower bound on every plan.
//!
//! A region's bound is the peak of its Lagrangian dual, which is found by false position on the
//! price, and by cutting planes where demand jumps.

use super::allocation::Allocation;
use super::dual::{Assignment, Demand, LagrangianDual, Region};
use super::duality_gap::{Branches, DualityGap};
use crate::Result;
use crate::monitor::Monitor;
use crate::numeric::{Bracket, par_sum, par_update, solve_rising};
use crate::optimizer::rates::Rates;
use std::collections::BTreeMap;

/// A region is closed when its bound is within this share of the best plan.
const CLOSED_GAP: f64 = 1e-9;
/// A relative gap that is good enough after [`WorkLimits::polish`].
const SMALL_GAP: f64 = 1e-7;
/// The most prices that one region tries.
const MOST_PRICES: usize = 100;

/// When to give up, in the units of [`LagrangianDual::work`]. The first region is always solved.
#[derive(Clone, Copy)]
pub(super) struct WorkLimits {
    /// The work after which [`SMALL_GAP`] is good enough.
    pub polish: u64,
    pub total: u64,
}

impl WorkLimits {
    pub const USUAL: Self = Self { polish: 200_000, total: 20_000_000 };
}

/// The best plan so far. Its error and its bound are totals over people.
pub(super) struct Incumbent {
    pub assignments: Vec<Assignment>,
    pub error: f64,
    /// The least bound of the regions that are done with. In the end, no plan is below it.
    pub bound: f64,
    /// The price at which demand meets the budget.
    pub price: f64,
}

pub(super) fn search(
    dual: &mut LagrangianDual,
    limits: WorkLimits,
    monitor: &dyn Monitor,
) -> Result<Incumbent> {
    let untested = (0..).zip(&dual.classes).map(|(index, class)| Assignment {
        class: index,
        count: class.count,
        allocation: class.untested(),
    });
    let assignments: Vec<_> = untested.collect();
    let error = dual.totals(&assignments).error;
    let best = Incumbent { assignments, error, bound: error, price: 0.0 };

    let mut search = Search { dual, limits, monitor, best };
    if !search.dual.classes.is_empty() {
        search.run()?;
    }
    Ok(Incumbent { bound: search.best.bound.min(search.best.error), ..search.best })
}

struct Search<'a, 'model> {
    dual: &'a mut LagrangianDual<'model>,
    limits: WorkLimits,
    monitor: &'a dyn Monitor,
    best: Incumbent,
}

/// A region that waits to be solved, with its parent's bound and price.
struct Node {
    region: Region,
    bound: f64,
    price: f64,
}

/// The order in which nodes are solved: the lowest bound first, and then the oldest.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Priority {
    /// Bits sort as floats do from 0 up.
    bound_bits: u64,
    serial: u64,
}

/// What the dual says of a region.
struct Relaxation {
    bound: f64,
    price: f64,
    /// `None` when splitting the region would gain nothing.
    gap: Option<DualityGap>,
}

impl Search<'_, '_> {
    fn run(&mut self) -> Result<()> {
        let root = Node { region: Region::default(), bound: 0.0, price: self.dual.rough_price() };
        let mut open = BTreeMap::from([(Priority::default(), root)]);
        let mut serial = 0;

        while let Some((priority, node)) = open.pop_first() {
            let is_root = priority.serial == 0;
            if !is_root && self.is_enough(node.bound) {
                // Every node that still waits has a bound at least as high.
                self.finish_region(node.bound);
                break;
            }

            let Relaxation { bound, price, gap } = self.relax(&node)?;
            if is_root {
                self.best.price = price;
            }
            let Some(gap) = gap else {
                self.finish_region(bound);
                continue;
            };

            for assignments in gap.roundings(self.dual) {
                self.offer(assignments);
            }
            if self.is_enough(bound) {
                self.finish_region(bound);
                continue;
            }

            if is_root {
                self.dual.set_thresholds_near(gap.critical_class());
            }
            let Branches { less, more } = gap.split(self.dual, &node.region);
            for region in [less, more] {
                serial += 1;
                let priority = Priority { bound_bits: bound.to_bits(), serial };
                open.insert(priority, Node { region, bound, price });
            }
        }
        Ok(())
    }

    fn finish_region(&mut self, bound: f64) {
        self.best.bound = self.best.bound.min(bound);
    }

    /// Whether `bound` is within the share `gap` of the best plan.
    fn is_within(&self, gap: f64, bound: f64) -> bool {
        bound >= self.best.error * (1.0 - gap)
    }

    /// Whether a region with this bound is closed, or not worth more work.
    fn is_enough(&self, bound: f64) -> bool {
        let WorkLimits { polish, total } = self.limits;
        let limit = if self.is_within(SMALL_GAP, bound) { polish } else { total };
        self.is_within(CLOSED_GAP, bound) || self.dual.work > limit
    }

    /// Looks for the price at which the region's demand meets the budget, where its bound peaks.
    fn relax(&mut self, node: &Node) -> Result<Relaxation> {
        let budget = self.dual.budget;
        let mut bound = node.bound;
        let mut price = node.price;
        let mut prices = PriceSearch { budget, ..PriceSearch::default() };

        for _ in 0..MOST_PRICES {
            self.monitor.check()?;
            let Some(demand) = self.dual.demand(&node.region, price) else {
                return Ok(Relaxation { bound: f64::INFINITY, price, gap: None });
            };
            bound = bound.max(demand.error + price * (demand.spend - budget));

            let slack = prices.slack(&demand);
            let leftover_is_worthless =
                slack > 0.0 && price * (budget - demand.spend) < 0.1 * CLOSED_GAP * demand.error;
            if slack.abs() < 1e-5 || leftover_is_worthless {
                self.offer(demand.assignments.clone());
            }
            if self.is_within(CLOSED_GAP, bound) || leftover_is_worthless {
                return Ok(Relaxation { bound, price, gap: None });
            }

            let Some(next) = prices.next(demand, bound) else { break };
            price = next;
        }

        let PriceSearch { under, over, .. } = prices;
        for demand in under.iter().chain(&over) {
            self.offer(demand.assignments.clone());
        }
        let gap = under.zip(over).and_then(|(under, over)| DualityGap::new(under, over, budget));
        Ok(Relaxation { bound, price, gap })
    }

    /// Scales a plan's rates to the budget, and keeps it if it is the best so far.
    fn offer(&mut self, mut assignments: Vec<Assignment>) {
        assignments.retain(|assignment| assignment.count > 0);
        let tested = assignments.iter().filter(|each| each.allocation.is_tested()).count() as u64;
        if tested == 0 {
            return;
        }

        let dual = &*self.dual;
        let spend_at = |factor| par_sum(&assignments, |each| scaled_spend(dual, each, factor));
        let Some(factor) = solve_rising(dual.budget, 1.0, spend_at) else { return };
        par_update(&mut assignments, |each| each.allocation = rescaled(dual, each, factor));
        self.dual.work += tested * self.dual.model.effort() / 4 + assignments.len() as u64 / 4;

        let error = self.dual.totals(&assignments).error;
        if error < self.best.error {
            self.best.assignments = assignments;
            self.best.error = error;
        }
    }
}

/// Closes in on the price at which demand meets the budget.
#[derive(Default)]
struct PriceSearch {
    budget: f64,
    bracket: Bracket,
    /// The latest demand that spends less than the budget.
    under: Option<Demand>,
    /// The latest that does not.
    over: Option<Demand>,
}

impl PriceSearch {
    /// The logarithm of the budget over the spend, which rises with the price.
    fn slack(&self, demand: &Demand) -> f64 {
        libm::log(self.budget / demand.spend)
    }

    /// Records a demand, and gives the next price while one could still raise `bound`.
    fn next(&mut self, demand: Demand, bound: f64) -> Option<f64> {
        let budget = self.budget;
        let slack = self.slack(&demand);
        let by_false_position = self.bracket.next(demand.price, slack);

        let side = if slack > 0.0 { &mut self.under } else { &mut self.over };
        let is_converging = side
            .as_ref()
            .is_none_or(|last| (demand.spend - budget).abs() < 0.3 * (last.spend - budget).abs());
        *side = Some(demand);
        let (Some(under), Some(over)) = (&self.under, &self.over) else { return by_false_position };

        // Each demand gives a cutting plane: a line above the bound as a function of the price.
        let crossing = (under.error - over.error) / (over.spend - under.spend);
        let peak = under.error - crossing * (budget - under.spend);
        if peak - bound <= 0.1 * CLOSED_GAP * peak {
            return None;
        }

        // Where demand jumps, the lines meet at the jump, which halving would only near.
        let is_smooth = is_converging && under.spend > 0.0;
        let is_inside = over.price < crossing && crossing < under.price;
        if !is_smooth && is_inside { Some(crossing) } else { by_false_position }
    }
}

fn scaled_rates(dual: &LagrangianDual, assignment: &Assignment, factor: f64) -> Rates {
    assignment.allocation.rates.times(factor).floored(&dual.model.goal)
}

/// What all the people of an assignment spend, with their rates multiplied by `factor`.
fn scaled_spend(dual: &LagrangianDual, assignment: &Assignment, factor: f64) -> f64 {
    if !assignment.allocation.is_tested() {
        return 0.0;
    }
    let person = &dual.class(assignment.class).curve.person;
    f64::from(assignment.count) * dual.model.spend(person, scaled_rates(dual, assignment, factor))
}

/// An assignment's allocation with its rates multiplied by `factor`, unless a cheaper one is
/// better: more tests can be worse, and fewer can be worse than none.
fn rescaled(dual: &LagrangianDual, assignment: &Assignment, factor: f64) -> Allocation {
    let old = assignment.allocation;
    if !old.is_tested() {
        return old;
    }

    let class = dual.class(assignment.class);
    let new = dual.model.allocation(&class.curve.person, scaled_rates(dual, assignment, factor));
    let is_replaced = factor < 1.0 || new.error <= old.error * (1.0 + 1e-14);
    if !is_replaced {
        old
    } else if new.error < class.curve.untested_error {
        new
    } else {
        class.untested()
    }
}
