//! What to do when demand jumps past the budget at one price: round to a plan, and split the region.

use super::allocation::Allocation;
use super::class::Band;
use super::dual::{Demand, Dual, Pick, Region};

/// A cut stays this share of the jump away from both its ends, so that ranges always shrink.
const CLEARANCE: f64 = 0.15;

/// The demand at two prices that all but meet.
pub(super) struct DualityGap {
    /// Within the budget.
    pub under: Demand,
    pub over: Demand,
    /// `under`, with as many people moved to their plan in `over` as the budget allows.
    rounded: Vec<Pick>,
    /// The place in `rounded` of the first person who does not fit, and their plan in `over`.
    pivot: (usize, Allocation),
    /// What `rounded` leaves of the budget.
    left: f64,
}

impl DualityGap {
    pub fn new(under: Demand, over: Demand, budget: f64) -> Option<Self> {
        let rise = |(from, to): &(Pick, Allocation)| to.spend - from.choice.spend;
        let widest =
            side_by_side(&under.picks, &over.picks).map(|run| rise(&run)).fold(0.0, f64::max);
        // Everyone's spend drifts a little between the two prices, but only a few jump.
        let jumps = |run: &(Pick, Allocation)| rise(run) > widest / 4.0;
        let mut jumpers = side_by_side(&under.picks, &over.picks).filter(jumps).count();
        let (mut rounded, mut pivot, mut left) = (Vec::new(), None, budget - under.spend);
        for run @ (from, to) in side_by_side(&under.picks, &over.picks) {
            if pivot.is_some() || !jumps(&run) {
                rounded.push(from);
                continue;
            }
            jumpers -= 1;
            let fit = ((left / rise(&run)) as u32).min(from.count - u32::from(jumpers == 0));
            left -= f64::from(fit) * rise(&run);
            if fit < from.count {
                rounded.push(Pick { count: from.count - fit - 1, ..from });
                pivot = Some((rounded.len(), to));
                rounded.push(Pick { count: 1, ..from });
            }
            rounded.push(Pick { count: fit, choice: to, ..from });
        }
        Some(Self { under, over, rounded, pivot: pivot?, left })
    }

    /// The class of the person at whom the budget runs out.
    pub fn class(&self) -> u32 {
        self.rounded[self.pivot.0].class
    }

    /// Plans near the budget: that person is left out, moved up, or given what is left.
    pub fn roundings(&self, dual: &Dual) -> impl Iterator<Item = Vec<Pick>> + use<'_> {
        let (at, to) = self.pivot;
        let from = self.rounded[at].choice;
        let class = &dual.classes[self.class() as usize];
        let rest = (self.left > 0.0).then(|| class.at_spend(dual.setting, from.spend + self.left));
        [from, to].into_iter().chain(rest).map(move |choice| {
            let mut picks = self.rounded.clone();
            picks[at].choice = choice;
            picks
        })
    }

    /// Two regions that cover `region`, of which neither holds both sides of the jump.
    pub fn split(&self, dual: &Dual, region: &Region) -> [Region; 2] {
        self.split_by_number(dual, region).unwrap_or_else(|| self.split_by_spend(dual, region))
    }

    /// By how many are tested. Among nearly alike people, barring one only lets the next step in.
    fn split_by_number(&self, dual: &Dual, region: &Region) -> Option<[Region; 2]> {
        let above_threshold = |demand: &Demand| {
            let threshold =
                |pick: &Pick| dual.thresholds.get(&pick.class).map_or(f64::INFINITY, |k| k.spend);
            let above = demand.picks.iter().filter(|pick| pick.choice.spend > threshold(pick));
            if region.quota.is_some() {
                demand.above_threshold
            } else {
                above.map(|p| p.count).sum()
            }
        };
        let (few, many) = (above_threshold(&self.under), above_threshold(&self.over));
        let more = many.checked_sub(few).filter(|&more| more > 0)?;
        let share = (dual.budget - self.under.spend) / (self.over.spend - self.under.spend);
        let cut = few + ((share * f64::from(more)) as u32).min(more - 1);
        let (least, most) = region.quota.clone().map_or((0, u32::MAX), |quota| quota.into_inner());
        Some(
            [least..=cut, cut + 1..=most]
                .map(|quota| Region { quota: Some(quota), ..region.clone() }),
        )
    }

    /// By the spend of the person at whom the budget runs out.
    fn split_by_spend(&self, dual: &Dual, region: &Region) -> [Region; 2] {
        let ((at, to), index) = (self.pivot, self.class());
        let (from, class) = (self.rounded[at].choice, &dual.classes[index as usize]);
        let share = (self.left / (to.spend - from.spend)).clamp(CLEARANCE, 1.0 - CLEARANCE);
        let cut = class.at_spend(dual.setting, from.spend + share * (to.spend - from.spend));
        let before = self.rounded[..at].iter().rev().take_while(|pick| pick.class == index);
        let rank: u32 = before.map(|pick| pick.count).sum();
        let bands = region
            .bands
            .get(&index)
            .cloned()
            .unwrap_or_else(|| vec![Band::whole(class, dual.budget)]);

        // Those ranked lower spend no more than they do, and those ranked higher no less.
        let (lower, higher) = divide(&bands, rank + 1);
        let less =
            lower.iter().map(|band| band.below(&cut).unwrap_or(*band)).chain(higher).collect();
        let (lower, higher) = divide(&bands, rank);
        let more =
            lower.into_iter().chain(higher.iter().map(|band| band.above(&cut).unwrap_or(*band)));
        [less, more.collect()].map(|bands| {
            let mut part = region.clone();
            part.bands.insert(index, bands);
            part
        })
    }
}

/// The bands of the first `members` of a class, and those of the rest.
fn divide(bands: &[Band], mut members: u32) -> (Vec<Band>, Vec<Band>) {
    let (mut first, mut rest) = (Vec::new(), Vec::new());
    for band in bands {
        let taken = members.min(band.count);
        members -= taken;
        first.extend((taken > 0).then_some(Band { count: taken, ..*band }));
        rest.extend((taken < band.count).then_some(Band { count: band.count - taken, ..*band }));
    }
    (first, rest)
}

/// Runs of people who have one plan in `a`, with the one plan that they have in `b`.
fn side_by_side<'a>(a: &'a [Pick], b: &'a [Pick]) -> impl Iterator<Item = (Pick, Allocation)> + 'a {
    let (mut next, mut used) = ([0; 2], [0; 2]);
    std::iter::from_fn(move || {
        let picks = [a.get(next[0])?, b.get(next[1])?];
        let count = (picks[0].count - used[0]).min(picks[1].count - used[1]);
        for side in 0..2 {
            used[side] += count;
            if used[side] == picks[side].count {
                (next[side], used[side]) = (next[side] + 1, 0);
            }
        }
        Some((Pick { count, ..*picks[0] }, picks[1].choice))
    })
}
