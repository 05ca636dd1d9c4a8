//! What to do when demand jumps past the budget at one price: round to a plan, and branch.
//!
//! As in a fractional knapsack, people jump one by one until the budget runs out. The first who
//! does not fit is the *critical* person.

use super::allocation::Allocation;
use super::band::{Band, Divided};
use super::dual::{Assignment, Demand, LagrangianDual, Region};

/// A cut stays this share of the jump away from both its ends, so that ranges always shrink.
const CLEARANCE: f64 = 0.15;

/// The demand at two prices that all but meet.
pub(super) struct DualityGap {
    /// Within the budget.
    under: Demand,
    over: Demand,
    /// `under`, with as many people moved to their allocation in `over` as the budget allows.
    rounded: Vec<Assignment>,
    critical: Critical,
    /// What `rounded` leaves of the budget.
    leftover: f64,
}

/// The first person whose jump does not fit the budget.
#[derive(Clone, Copy)]
struct Critical {
    /// In `rounded`, where they have an assignment to themselves.
    position: usize,
    /// Their allocation in `under`.
    from: Allocation,
    /// Their allocation in `over`.
    to: Allocation,
}

/// Two regions that cover their parent, of which neither holds both sides of the jump.
pub(super) struct Branches {
    pub less: Region,
    pub more: Region,
}

impl DualityGap {
    /// `None` if no one's spend jumps.
    pub fn new(under: Demand, over: Demand, budget: f64) -> Option<Self> {
        // Everyone's spend drifts a little between the two prices, but only a few jump.
        let widest = shifts(&under, &over).map(|shift| shift.rise()).fold(0.0, f64::max);
        let is_jump = |shift: &Shift| shift.rise() > widest / 4.0;
        let mut jumps_left = shifts(&under, &over).filter(is_jump).count();

        let mut rounded = Vec::new();
        let mut critical = None;
        let mut leftover = budget - under.spend;
        for shift in shifts(&under, &over) {
            let Shift { from, to } = shift;
            if critical.is_some() || !is_jump(&shift) {
                rounded.push(from);
                continue;
            }

            // The last jump holds one person back, so that someone is critical.
            jumps_left -= 1;
            let movable = if jumps_left == 0 { from.count - 1 } else { from.count };
            let moved = ((leftover / shift.rise()) as u32).min(movable);
            leftover -= f64::from(moved) * shift.rise();

            if moved < from.count {
                rounded.push(Assignment { count: from.count - moved - 1, ..from });
                critical = Some(Critical { position: rounded.len(), from: from.allocation, to });
                rounded.push(Assignment { count: 1, ..from });
            }
            rounded.push(Assignment { count: moved, allocation: to, ..from });
        }
        Some(Self { under, over, rounded, critical: critical?, leftover })
    }

    pub fn critical_class(&self) -> u32 {
        self.rounded[self.critical.position].class
    }

    /// Plans near the budget: the critical person stays, jumps, or is given the leftover.
    pub fn roundings(
        &self,
        dual: &LagrangianDual,
    ) -> impl Iterator<Item = Vec<Assignment>> + use<'_> {
        let Critical { position, from, to } = self.critical;
        let mut allocations = vec![from, to];
        if self.leftover > 0.0 {
            let class = dual.class(self.critical_class());
            allocations.push(class.at_spend(dual.model, from.spend + self.leftover));
        }

        allocations.into_iter().map(move |allocation| {
            let mut assignments = self.rounded.clone();
            assignments[position].allocation = allocation;
            assignments
        })
    }

    pub fn split(&self, dual: &LagrangianDual, region: &Region) -> Branches {
        self.split_by_number(dual, region).unwrap_or_else(|| self.split_by_spend(dual, region))
    }

    /// Branches on how many are tested. Among nearly alike people, barring one would only let the
    /// next step in. `None` if the jump does not raise that number.
    fn split_by_number(&self, dual: &LagrangianDual, region: &Region) -> Option<Branches> {
        let tested_under = count_above_threshold(dual, region, &self.under);
        let tested_over = count_above_threshold(dual, region, &self.over);
        if tested_over <= tested_under {
            return None;
        }

        let jumping = tested_over - tested_under;
        let share = (dual.budget - self.under.spend) / (self.over.spend - self.under.spend);
        let cut = tested_under + ((share * f64::from(jumping)) as u32).min(jumping - 1);

        let quota = region.quota.clone().unwrap_or(0..=u32::MAX);
        Some(Branches {
            less: Region { quota: Some(*quota.start()..=cut), ..region.clone() },
            more: Region { quota: Some(cut + 1..=*quota.end()), ..region.clone() },
        })
    }

    /// Branches on the spend of the critical person.
    fn split_by_spend(&self, dual: &LagrangianDual, region: &Region) -> Branches {
        let Critical { position, from, to } = self.critical;
        let index = self.critical_class();
        let class = dual.class(index);

        let jump = to.spend - from.spend;
        let share = (self.leftover / jump).clamp(CLEARANCE, 1.0 - CLEARANCE);
        let cut = class.at_spend(dual.model, from.spend + share * jump);

        let earlier = self.rounded[..position].iter().rev();
        let rank: u32 = earlier.take_while(|each| each.class == index).map(|each| each.count).sum();
        let whole = [Band::whole(class, dual.budget)];
        let bands = region.bands.get(&index).map_or(whole.as_slice(), Vec::as_slice);

        // If they spend no more than the cut, neither does anyone ranked lower.
        let mut less = Divided::after(bands, rank + 1);
        for band in &mut less.lower {
            *band = band.below(&cut).unwrap_or(*band);
        }
        // If they spend no less, neither does anyone ranked higher.
        let mut more = Divided::after(bands, rank);
        for band in &mut more.higher {
            *band = band.above(&cut).unwrap_or(*band);
        }

        let region_with = |Divided { lower, higher }| {
            let mut part = region.clone();
            part.bands.insert(index, [lower, higher].concat());
            part
        };
        Branches { less: region_with(less), more: region_with(more) }
    }
}

/// How many people of a demand would count towards a quota.
fn count_above_threshold(dual: &LagrangianDual, region: &Region, demand: &Demand) -> u32 {
    if region.quota.is_some() {
        return demand.above_threshold;
    }
    let is_above = |assignment: &&Assignment| {
        let threshold = dual.thresholds.get(&assignment.class);
        threshold.is_some_and(|threshold| assignment.allocation.spend > threshold.spend)
    };
    demand.assignments.iter().filter(is_above).map(|assignment| assignment.count).sum()
}

/// People who have one allocation under the budget, and one over it.
#[derive(Clone, Copy)]
struct Shift {
    from: Assignment,
    to: Allocation,
}

impl Shift {
    /// How much more each of them spends.
    fn rise(&self) -> f64 {
        self.to.spend - self.from.allocation.spend
    }
}

/// Walks through both demands side by side, in the longest runs of people that neither divides.
fn shifts<'a>(under: &'a Demand, over: &'a Demand) -> impl Iterator<Item = Shift> + 'a {
    let mut under = Cursor { rest: &under.assignments, passed: 0 };
    let mut over = Cursor { rest: &over.assignments, passed: 0 };
    std::iter::from_fn(move || {
        let from = under.current()?;
        let to = over.current()?;
        let count = from.count.min(to.count);
        under.advance(count);
        over.advance(count);
        Some(Shift { from: Assignment { count, ..from }, to: to.allocation })
    })
}

/// A place among the people of some assignments.
struct Cursor<'a> {
    rest: &'a [Assignment],
    /// How many people of the first of them lie behind.
    passed: u32,
}

impl Cursor<'_> {
    /// What is left of the assignment that the cursor is in.
    fn current(&self) -> Option<Assignment> {
        let first = self.rest.first()?;
        Some(Assignment { count: first.count - self.passed, ..*first })
    }

    /// `people` is at most the count of [`Self::current`].
    fn advance(&mut self, people: u32) {
        self.passed += people;
        if let Some((first, later)) = self.rest.split_first()
            && self.passed == first.count
        {
            self.rest = later;
            self.passed = 0;
        }
    }
}
