//! The Lagrangian dual: what everyone would buy at a price on the budget.
//!
//! At any price, the least total of error + price·spend, less price·budget, is a lower bound on the
//! error of every plan within the budget. Under a price each person decides alone.

use super::allocation::Allocation;
use super::class::{Band, Class};
use super::setting::Setting;
use crate::numeric::{Bracket, par_update};
use crate::optimizer::totals::totals;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// Someone counts as tested above this share of the spend of their first worthwhile plan.
const THRESHOLD: f64 = 0.5;

/// A set of plans.
#[derive(Clone, Debug, Default)]
pub(super) struct Region {
    /// The bands of each class that has been split. Its members are ranked by rising spend, which
    /// loses nothing, as they are alike.
    pub bands: BTreeMap<u32, Vec<Band>>,
    /// How many of the people who have a threshold spend more than it.
    pub quota: Option<RangeInclusive<u32>>,
}

/// Members of a class, next in rank, who get the same plan.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pick {
    pub class: u32,
    pub count: u32,
    pub choice: Allocation,
}

/// The cheapest plan of a region at a price, whatever it spends.
#[derive(Debug)]
pub(super) struct Demand {
    pub price: f64,
    /// By class, then by rank.
    pub picks: Vec<Pick>,
    pub error: f64,
    pub spend: f64,
    /// How many count towards the region's quota, if it has one.
    pub above_threshold: u32,
}

pub(super) struct Dual<'a> {
    pub setting: &'a Setting,
    pub budget: f64,
    pub classes: Vec<Class>,
    /// The total error of everyone who is in no class.
    pub fixed_error: f64,
    /// The plan at the threshold, for each class that quotas count.
    pub thresholds: BTreeMap<u32, Allocation>,
    /// Done so far, in the units of [`Setting::effort`].
    pub work: u64,
}

impl Dual<'_> {
    /// The total error and spend of a plan.
    pub fn totals(&self, picks: &[Pick]) -> [f64; 2] {
        let each =
            |pick: &Pick| [pick.choice.error, pick.choice.spend].map(|x| x * f64::from(pick.count));
        let [error, spend] = totals(picks, each);
        [self.fixed_error + error, spend]
    }

    /// A first guess at the price, as if each error were a hyperbola beyond its entry.
    pub fn rough_price(&self) -> f64 {
        let highest = self.classes.iter().map(Class::entry_price).fold(0.0, f64::max);
        let (mut bracket, mut price) = (Bracket::default(), highest / 2.0);
        for tries in 0..40 {
            let [spend, _] = totals(&self.classes, |class| {
                let growth = (class.entry_price() / price).sqrt();
                let spend = class.entry.spend * growth + class.curve.forgetting() * (growth - 1.0);
                [if growth > 1.0 { spend * f64::from(class.count) } else { 0.0 }, 0.0]
            });
            let slack = libm::log(self.budget / spend);
            if tries >= 10 && slack.abs() < 1.0 {
                break;
            }
            price = bracket.next(price, slack).unwrap_or(price);
        }
        price
    }

    /// Quotas count the classes whose first worthwhile plan is close to this one's in spend and price.
    pub fn set_thresholds_near(&mut self, of: u32) {
        let of = &self.classes[of as usize];
        let close = |a: f64, b: f64| a < 2.0 * b && b < 2.0 * a;
        let rivals = (0..).zip(&self.classes).filter(|(_, class)| {
            close(class.entry.spend, of.entry.spend) && close(class.entry_price(), of.entry_price())
        });
        let mut thresholds: Vec<_> = rivals.map(|(index, class)| (index, class.entry)).collect();
        par_update(&mut thresholds, |(index, threshold)| {
            *threshold =
                self.classes[*index as usize].at_spend(self.setting, THRESHOLD * threshold.spend);
        });
        self.work += 4 * self.setting.effort() * thresholds.len() as u64;
        self.thresholds = thresholds.into_iter().collect();
    }

    /// `None` if the region is empty.
    pub fn demand(&mut self, region: &Region, price: f64) -> Option<Demand> {
        self.reprice(region, price);
        let mut picks = Vec::with_capacity(self.classes.len() + 8);
        // Each band that the quota counts has two picks: below its threshold, and above.
        let mut contested = Vec::new();
        let mut split = region.bands.iter().peekable();
        let mut thresholds = self.thresholds.iter().filter(|_| region.quota.is_some()).peekable();
        for (index, class) in (0..).zip(&self.classes) {
            let whole = [Band::whole(class, self.budget)];
            let bands =
                split.next_if(|(at, _)| **at == index).map_or(&whole[..], |(_, bands)| bands);
            let threshold = thresholds.next_if(|(at, _)| **at == index);
            for band in bands {
                let pick = |choice| Pick { class: index, count: band.count, choice };
                let Some((_, threshold)) = threshold else {
                    picks.push(pick(band.best(class, price)));
                    continue;
                };
                let sides = [band.below(threshold), band.above(threshold)]
                    .map(|side| side.map(|side| side.best(class, price)));
                let [below, above] =
                    sides.map(|side| side.map_or(f64::INFINITY, |s| s.cost(price)));
                contested.push((above - below, picks.len()));
                picks.extend(sides.map(|side| pick(side.unwrap_or(band.low))));
            }
        }
        let above_threshold = match &region.quota {
            Some(quota) => fill(quota, contested, &mut picks)?,
            None => 0,
        };
        let [error, spend] = self.totals(&picks);
        Some(Demand { price, picks, error, spend, above_threshold })
    }

    /// Brings each class's local minima up to date, where they can matter.
    fn reprice(&mut self, region: &Region, price: f64) {
        let setting = self.setting;
        par_update(&mut self.classes, |class| {
            if price < class.entry_price() {
                class.reprice(setting, price, 0.0);
            }
        });
        let mut solved = self.classes.iter().filter(|class| price < class.entry_price()).count();

        // Above their entry price, people are tested only where the region makes them.
        let lows = region
            .bands
            .iter()
            .flat_map(|(index, bands)| bands.iter().map(move |b| (index, &b.low)));
        let forcing = region.quota.as_ref().is_some_and(|quota| *quota.start() > 0);
        let floors = lows.chain(self.thresholds.iter().filter(|_| forcing));
        for (&index, floor) in floors.filter(|(_, floor)| floor.spend > 0.0) {
            let class = &mut self.classes[index as usize];
            if price >= class.entry_price() {
                class.reprice(setting, price, floor.spend);
                solved += 2;
            }
        }
        self.work += setting.effort() * solved as u64 + self.classes.len() as u64 / 4 + 8;
    }
}

/// Sends above their threshold those who lose least by it, as many as want to go and the quota allows,
/// and says how many. `contested` holds each band's loss and the place of its two picks.
fn fill(
    quota: &RangeInclusive<u32>,
    mut contested: Vec<(f64, usize)>,
    picks: &mut Vec<Pick>,
) -> Option<u32> {
    contested.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut sent = 0;
    for (loss, at) in contested {
        let room = if loss < 0.0 { quota.end() } else { quota.start() }.saturating_sub(sent);
        let going = room.min(picks[at].count);
        let staying = picks[at].count - going;
        if (loss == f64::INFINITY && going > 0) || (loss == f64::NEG_INFINITY && staying > 0) {
            return None;
        }
        (picks[at].count, picks[at + 1].count) = (staying, going);
        sent += going;
    }
    picks.retain(|pick| pick.count > 0);
    quota.contains(&sent).then_some(sent)
}
