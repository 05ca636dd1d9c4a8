//! One person's least error as a function of their spend.
//!
//! It is flat at the error of the fixed label, then concave, then convex, and either of the first
//! two parts may be missing. So error + price·spend has at most one local minimum besides no tests,
//! and over any range of spend it is least there or at an end of the range. The one exception that
//! is known is [`Setting::may_have_two_valleys`].

use super::allocation::Allocation;
use super::closed::Closed;
use super::descent::descend;
use super::setting::Setting;
use crate::limits;
use crate::model::{Label, Person};
use crate::numeric::solve_rising;

/// A gain below this share of the fixed label's error is taken for rounding.
const SLIGHT: f64 = 1e-12;

#[derive(Clone, Copy, Debug)]
pub(super) struct Curve {
    pub person: Person,
    /// The better fixed label, and its error.
    pub label: Label,
    pub untested: f64,
}

impl Curve {
    pub fn new(setting: &Setting, person: Person) -> Self {
        let (label, untested) = setting.untested(&person);
        Self { person: person.plannable(), label, untested }
    }

    /// The plan that gains most for what it spends, unless no plan beats the fixed label.
    pub fn entry(&self, setting: &Setting) -> Option<Allocation> {
        if self.untested == 0.0 {
            return None;
        }
        if let Some(entry) = self.closed(setting, |closed| Some(closed.entry())).flatten() {
            return self.gains(&entry).then_some(entry);
        }
        // Where symptoms find most infections, frequent screening may add only false positives.
        let sparse =
            || self.gaining(setting, 0.01 * self.forgetting()).filter(|_| setting.chain.is_some());
        let start = self.gaining(setting, self.forgetting()).or_else(sparse)?;
        Some(self.entry_from(setting, &start))
    }

    /// The nearest plan to `start` whose gain for what it spends is a local maximum.
    pub fn entry_from(&self, setting: &Setting, start: &Allocation) -> Allocation {
        // Where the ratio rises all the way to no spend, this stops it short of rounding.
        let level = self.untested * (1.0 - SLIGHT);
        self.improve(setting, start, |plan| (plan.error - level) / plan.spend, 0.0)
    }

    /// Two plans that gain: one with very few tests, and one with many more than at `entry`.
    pub fn extremes(&self, setting: &Setting, entry: &Allocation) -> [Allocation; 2] {
        let price = 1e-3 * self.gain_per_spend(entry);
        let sparse = self.gaining(setting, 1e-4 * self.forgetting());
        [sparse, self.at_price(setting, price, entry, 0.0)].map(|plan| plan.unwrap_or(*entry))
    }

    /// A plan in a valley that `entry` may not lead to. Retests at the least rate allowed imitate a
    /// fixed label of infected. With symptoms, the entry may be retests alone, far from any screening.
    /// With one rate it may be next to no tests, which only lets reports count.
    pub fn other_valley(&self, setting: &Setting) -> Option<Allocation> {
        let has_reports = setting.chain.as_ref().is_some_and(|chain| chain.illness.has_reports());
        if has_reports && setting.goal.retests && !setting.has_two_rates() {
            let rate = setting.goal.min_retest_rate.max(self.forgetting());
            return Some(setting.choice(&self.person, [rate; 2])).filter(|plan| self.gains(plan));
        }
        let retest = match setting.goal.min_retest_rate {
            _ if !setting.has_two_rates() => return None,
            _ if setting.chain.is_some() => {
                setting.goal.min_retest_rate.max(8.0 * self.forgetting())
            }
            0.0 => return None,
            least => least,
        };
        let screen = if setting.chain.is_some() { 4.0 } else { 1.0 } * self.forgetting();
        Some(setting.choice(&self.person, [screen, retest])).filter(|plan| self.gains(plan))
    }

    pub fn gain_per_spend(&self, plan: &Allocation) -> f64 {
        (self.untested - plan.error) / plan.spend
    }

    /// The rate at which the person forgets their state.
    pub fn forgetting(&self) -> f64 {
        self.person.infection_rate + self.person.recovery_rate + self.person.turnover_rate
    }

    /// A plan that beats the fixed label, if any does, with tests at `rate` under that label.
    /// The faster the other label is checked, the likelier it is to be right.
    fn gaining(&self, setting: &Setting, rate: f64) -> Option<Allocation> {
        let ladder = std::iter::successors(
            Some(
                setting
                    .goal
                    .min_retest_rate
                    .max(2.0 * if setting.chain.is_some() { rate } else { self.forgetting() }),
            ),
            |&other| (other < *limits::RATES.end()).then_some(4.0 * other),
        );
        let rung = |other| match (setting.has_two_rates(), self.label) {
            (false, _) => [other, other],
            (true, Label::Healthy) => [rate, other],
            (true, Label::Infected) => [other, rate],
        };
        ladder.map(|other| setting.choice(&self.person, rung(other))).find(|plan| self.gains(plan))
    }

    /// The local minimum of error + price·spend that lies downhill from `start`. If it spends less
    /// than `floor`, or there is none, the answer is `None` or some other plan.
    pub fn at_price(
        &self,
        setting: &Setting,
        price: f64,
        start: &Allocation,
        floor: f64,
    ) -> Option<Allocation> {
        self.closed(setting, |closed| closed.at_price(price))
            .unwrap_or_else(|| Some(self.improve(setting, start, |plan| plan.cost(price), floor)))
    }

    /// The best use of exactly `spend`, found from the ratio of the rates in `near`.
    pub fn at_spend(&self, setting: &Setting, spend: f64, near: &Allocation) -> Allocation {
        let best = self.closed(setting, |closed| closed.at_spend(spend)).unwrap_or_else(|| {
            if setting.has_two_rates() {
                self.best_ratio(setting, spend, near)
            } else if setting.counts_tests() {
                let rate =
                    solve_rising(spend, spend, |rate| setting.spend(&self.person, [rate; 2]));
                rate.map(|rate| setting.choice(&self.person, [rate; 2]))
            } else {
                (spend >= setting.goal.min_retest_rate)
                    .then(|| setting.choice(&self.person, [spend; 2]))
            }
        });
        let best = best.filter(|choice| self.gains(choice));
        Allocation { spend, ..best.unwrap_or(Allocation::untested(self.untested)) }
    }

    fn gains(&self, choice: &Allocation) -> bool {
        choice.error < self.untested * (1.0 - SLIGHT)
    }

    /// The answer in closed form, if the setting has one and it keeps to the limit on rates.
    fn closed(
        &self,
        setting: &Setting,
        solve: impl FnOnce(Closed) -> Option<Allocation>,
    ) -> Option<Option<Allocation>> {
        let answer =
            setting.is_closed().then(|| solve(Closed::new(&self.person, setting.goal.theta)));
        let is_sound =
            |choice: Allocation| choice.spend <= *limits::RATES.end() && !choice.error.is_nan();
        answer.filter(|answer| answer.is_none_or(is_sound))
    }

    fn improve(
        &self,
        setting: &Setting,
        start: &Allocation,
        score: impl Fn(&Allocation) -> f64,
        floor: f64,
    ) -> Allocation {
        let scored = |rates| {
            let choice = setting.choice(&self.person, rates);
            (score(&choice), choice)
        };
        let least = setting.goal.min_retest_rate;
        let hopeless = |choice: &Allocation| choice.spend < floor || choice.rates[1] < least / 4.0;
        let [s, c] = start.rates;
        if !setting.has_two_rates() {
            let found = descend([s], |[rate]| scored([rate; 2]), hopeless);
            return if found.rates[1] < least { scored([least; 2]).1 } else { found };
        }
        // Fast noisy tests depend strongly on the ratio of the rates and barely on their size.
        // With these as the axes, the one does not drown the other in the derivatives.
        let found = descend(
            [(s * c).sqrt(), (s / c).sqrt()],
            |[size, tilt]| scored([size * tilt, size / tilt]),
            hopeless,
        );
        // The limits on rates are creases, which Newton's method cannot follow.
        if found.rates[1] < least {
            let along = |s| descend([s], |[s]| scored([s, least]), hopeless);
            return [along(s), along(found.rates[0])]
                .into_iter()
                .fold(*start, |a, b| if score(&b) < score(&a) { b } else { a });
        }

        match found.rates.map(|rate| (rate, rate > 0.99 * limits::RATES.end())) {
            [(s, true), (c, false)] => descend([c], |[c]| scored([s, c]), hopeless),
            [(s, false), (c, true)] => descend([s], |[s]| scored([s, c]), hopeless),
            _ => found,
        }
    }

    fn best_ratio(&self, setting: &Setting, spend: f64, near: &Allocation) -> Option<Allocation> {
        let at = |[tilt]: [f64; 1]| {
            let rates = |size: f64| setting.goal.floored([size * tilt, size / tilt]);
            let guess = spend / (tilt + 1.0 / tilt);
            let size = solve_rising(spend, guess, |size| setting.spend(&self.person, rates(size)));
            let choice = size.map_or(Allocation::untested(self.untested), |size| {
                setting.choice(&self.person, rates(size))
            });
            (choice.error, choice)
        };
        // Whatever gains lies towards the ratio that gives the fixed label.
        let towards = if self.label == Label::Healthy { 0.5 } else { 2.0 };
        let first = (near.rates[0] / near.rates[1]).sqrt();
        let tilts = std::iter::successors(Some(first), |tilt| Some(tilt * towards));
        let tilt = tilts.take(48).find(|&tilt| self.gains(&at([tilt]).1))?;
        Some(descend([tilt], at, |_| false))
    }
}
