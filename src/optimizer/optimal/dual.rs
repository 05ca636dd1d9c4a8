//! The Lagrangian dual: what everyone would buy at a price on the budget.
//!
//! At any price, the least total of error + price·spend, less price·budget, is a lower bound on the
//! error of every plan within the budget. Under a price each person decides alone.

use super::allocation::Allocation;
use super::band::Band;
use super::class::Class;
use super::planning_model::PlanningModel;
use crate::numeric::{Bracket, par_sum, par_update};
use crate::optimizer::totals::PlanTotals;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// For a quota, someone counts as tested above this share of their tangent's spend.
const THRESHOLD: f64 = 0.5;

/// A set of plans: one node of branch and bound.
#[derive(Clone, Debug, Default)]
pub(super) struct Region {
    /// The bands of each class that has been split. Its members are ranked by rising spend, which
    /// loses nothing, as they are alike.
    pub bands: BTreeMap<u32, Vec<Band>>,
    /// How many of the people who have a threshold spend more than it.
    pub quota: Option<RangeInclusive<u32>>,
}

/// Members of a class, next in rank, who get the same allocation.
#[derive(Clone, Copy, Debug)]
pub(super) struct Assignment {
    /// An index into [`LagrangianDual::classes`].
    pub class: u32,
    pub count: u32,
    pub allocation: Allocation,
}

/// The cheapest plan of a region at a price, whatever it spends.
#[derive(Debug)]
pub(super) struct Demand {
    pub price: f64,
    /// By class, then by rank.
    pub assignments: Vec<Assignment>,
    /// Summed over everyone, as is the spend.
    pub error: f64,
    pub spend: f64,
    /// How many count towards the region's quota, if it has one.
    pub above_threshold: u32,
}

/// A band that a quota counts. It has two assignments in a row: below its threshold, and above.
struct Contested {
    /// How much more a member costs above the threshold than below. It is infinite if the band has
    /// nothing above, and minus that if it has nothing below.
    loss: f64,
    /// The position of the first of the two.
    position: usize,
}

pub(super) struct LagrangianDual<'a> {
    pub model: &'a PlanningModel,
    pub budget: f64,
    pub classes: Vec<Class>,
    /// The total error of everyone who is in no class.
    pub fixed_error: f64,
    /// The allocation at the threshold, for each class that quotas count.
    pub thresholds: BTreeMap<u32, Allocation>,
    /// Done so far, in the units of [`PlanningModel::effort`].
    pub work: u64,
}

impl LagrangianDual<'_> {
    pub fn class(&self, index: u32) -> &Class {
        &self.classes[index as usize]
    }

    /// Those of a plan, over everyone.
    pub fn totals(&self, assignments: &[Assignment]) -> PlanTotals {
        let in_classes = par_sum(assignments, |Assignment { count, allocation, .. }| PlanTotals {
            error: allocation.error * f64::from(*count),
            spend: allocation.spend * f64::from(*count),
        });
        PlanTotals { error: self.fixed_error + in_classes.error, ..in_classes }
    }

    /// A first guess at the price that meets the budget.
    pub fn rough_price(&self) -> f64 {
        let highest = self.classes.iter().map(Class::reservation_price).fold(0.0, f64::max);
        let mut price = highest / 2.0;
        let mut bracket = Bracket::default();
        for tries in 0..40 {
            let spend = par_sum(&self.classes, |class| rough_spend(class, price));
            let slack = libm::log(self.budget / spend);
            if tries >= 10 && slack.abs() < 1.0 {
                break;
            }
            price = bracket.next(price, slack).unwrap_or(price);
        }
        price
    }

    /// Makes quotas count the classes whose tangent is close to this class's in spend and price.
    pub fn set_thresholds_near(&mut self, index: u32) {
        let centre = self.class(index);
        let are_close = |a: f64, b: f64| a < 2.0 * b && b < 2.0 * a;
        let is_near = |class: &Class| {
            are_close(class.tangent.spend, centre.tangent.spend)
                && are_close(class.reservation_price(), centre.reservation_price())
        };

        // Each starts as the tangent, and is then replaced, on several threads.
        let mut thresholds: Vec<_> = (0..)
            .zip(&self.classes)
            .filter(|(_, class)| is_near(class))
            .map(|(index, class)| (index, class.tangent))
            .collect();
        par_update(&mut thresholds, |(index, threshold)| {
            *threshold = self.class(*index).at_spend(self.model, THRESHOLD * threshold.spend);
        });

        self.work += 4 * self.model.effort() * thresholds.len() as u64;
        self.thresholds = thresholds.into_iter().collect();
    }

    /// `None` if the region is empty.
    pub fn demand(&mut self, region: &Region, price: f64) -> Option<Demand> {
        self.reprice(region, price);

        let mut assignments = Vec::with_capacity(self.classes.len() + 8);
        let mut contested = Vec::new();
        // Both maps are walked in step with the classes, which saves a look-up for each.
        let mut split_classes = region.bands.iter().peekable();
        let mut thresholds = self.thresholds.iter().filter(|_| region.quota.is_some()).peekable();
        for (index, class) in (0..).zip(&self.classes) {
            let whole = [Band::whole(class, self.budget)];
            let bands = match split_classes.next_if(|&(&next, _)| next == index) {
                Some((_, bands)) => bands.as_slice(),
                None => &whole,
            };
            let threshold = thresholds.next_if(|&(&next, _)| next == index);

            for band in bands {
                let assign =
                    |allocation| Assignment { class: index, count: band.count, allocation };
                let Some((_, threshold)) = threshold else {
                    assignments.push(assign(band.cheapest(class, price)));
                    continue;
                };

                let below = band.below(threshold).map(|part| part.cheapest(class, price));
                let above = band.above(threshold).map(|part| part.cheapest(class, price));
                let loss = cost_if_any(above, price) - cost_if_any(below, price);
                contested.push(Contested { loss, position: assignments.len() });
                assignments.push(assign(below.unwrap_or(band.low)));
                assignments.push(assign(above.unwrap_or(band.low)));
            }
        }

        let above_threshold = match &region.quota {
            Some(quota) => fill_quota(quota, contested, &mut assignments)?,
            None => 0,
        };
        let PlanTotals { error, spend } = self.totals(&assignments);
        Some(Demand { price, assignments, error, spend, above_threshold })
    }

    /// Brings each class's local minima up to date, where they can matter.
    fn reprice(&mut self, region: &Region, price: f64) {
        let model = self.model;
        let wants_tests = |class: &Class| price < class.reservation_price();
        par_update(&mut self.classes, |class| {
            if wants_tests(class) {
                class.reprice(model, price, 0.0);
            }
        });
        let mut solved = self.classes.iter().filter(|class| wants_tests(class)).count();

        // Above their reservation price, people are tested only where the region makes them: by
        // the low end of a band, or by a quota that sends them above their threshold.
        let low_ends = region
            .bands
            .iter()
            .flat_map(|(index, bands)| bands.iter().map(move |band| (index, &band.low)));
        let quota_forces_tests = region.quota.as_ref().is_some_and(|quota| *quota.start() > 0);
        let forced_thresholds = self.thresholds.iter().filter(|_| quota_forces_tests);
        for (&index, floor) in low_ends.chain(forced_thresholds) {
            let class = &mut self.classes[index as usize];
            if floor.spend > 0.0 && price >= class.reservation_price() {
                class.reprice(model, price, floor.spend);
                solved += 2;
            }
        }
        self.work += model.effort() * solved as u64 + self.classes.len() as u64 / 4 + 8;
    }
}

/// What a class would spend at `price`, if its error were a hyperbola beyond its tangent.
fn rough_spend(class: &Class, price: f64) -> f64 {
    let growth = (class.reservation_price() / price).sqrt();
    let each = class.tangent.spend * growth + class.curve.relaxation_rate() * (growth - 1.0);
    if growth > 1.0 { each * f64::from(class.count) } else { 0.0 }
}

fn cost_if_any(allocation: Option<Allocation>, price: f64) -> f64 {
    allocation.map_or(f64::INFINITY, |allocation| allocation.cost(price))
}

/// Sends above their threshold those who lose least by it: all who gain, as far as the quota
/// allows, and then as many more as it requires. Returns how many, or `None` if it cannot be met.
fn fill_quota(
    quota: &RangeInclusive<u32>,
    mut contested: Vec<Contested>,
    assignments: &mut Vec<Assignment>,
) -> Option<u32> {
    contested.sort_by(|a, b| a.loss.total_cmp(&b.loss));

    let mut sent = 0;
    for Contested { loss, position } in contested {
        let limit = if loss < 0.0 { quota.end() } else { quota.start() };
        let members = assignments[position].count;
        let going = limit.saturating_sub(sent).min(members);
        let staying = members - going;
        if (loss == f64::INFINITY && going > 0) || (loss == f64::NEG_INFINITY && staying > 0) {
            return None;
        }

        assignments[position].count = staying;
        assignments[position + 1].count = going;
        sent += going;
    }
    assignments.retain(|assignment| assignment.count > 0);
    quota.contains(&sent).then_some(sent)
}
