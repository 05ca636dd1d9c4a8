//! One person's least error as a function of their spend.
//!
//! It is flat at the error of the fixed label, then concave, then convex, and either of the first
//! two parts may be missing. So error + price·spend has at most one local minimum besides no tests,
//! and over any range of spend it is least there or at an end of the range. The one exception that
//! is known is [`PlanningModel::may_have_two_valleys`].
//!
//! Under Poisson timing, uptake at most stretches the curve along the spend, so the shape stays.
//!
//! The curve's convex envelope runs straight from the fixed label to the *tangent* point, which is
//! the allocation that gains most for what it spends.
//!
//! Fast noisy tests depend strongly on the ratio of the rates and barely on their size. So searches
//! use size = √(sc) and tilt = √(s/c) as axes, where the one does not drown the other in the
//! derivatives.

use super::allocation::Allocation;
use super::closed_form::ClosedForm;
use super::newton::{Newton, Vector};
use super::planning_model::PlanningModel;
use crate::limits;
use crate::model::{Label, Person};
use crate::numeric::solve_rising;
use crate::optimizer::least::least_by;
use crate::optimizer::rates::Rates;
use std::iter::successors;

/// A gain below this share of the fixed label's error is taken for rounding.
const NEGLIGIBLE_GAIN: f64 = 1e-12;
/// How many times a tilt is halved or doubled in search of one that beats the fixed label.
const MOST_TILTS: usize = 48;

#[derive(Clone, Copy, Debug)]
pub(super) struct Curve {
    pub person: Person,
    /// The better fixed label.
    pub label: Label,
    /// The error under that label.
    pub untested_error: f64,
}

impl Curve {
    pub fn new(model: &PlanningModel, person: Person) -> Self {
        let label = model.fixed_label(&person);
        let untested_error = model.untested_error(&person, label);
        Self { person: person.plannable(), label, untested_error }
    }

    pub fn gain_per_spend(&self, allocation: &Allocation) -> f64 {
        (self.untested_error - allocation.error) / allocation.spend
    }

    /// The rate at which the person's state stops depending on its past.
    pub fn relaxation_rate(&self) -> f64 {
        self.person.infection_rate + self.person.recovery_rate + self.person.turnover_rate
    }

    /// The rate to ask for, so that tests are done at [`Self::relaxation_rate`].
    fn pace(&self) -> f64 {
        self.relaxation_rate() / self.person.uptake
    }

    /// The allocation that gains most for what it spends, unless none beats the fixed label.
    pub fn tangent(&self, model: &PlanningModel) -> Option<Allocation> {
        if self.untested_error == 0.0 || !model.can_track(&self.person) {
            return None;
        }
        if let Some(closed_form) = self.closed_form(model) {
            let tangent = closed_form.tangent();
            if is_usable(&tangent) {
                return self.if_gains(tangent);
            }
        }

        let mut start = self.first_gaining(model, self.pace());
        if start.is_none() {
            // Where symptoms find most infections, frequent screening may add only false positives.
            let sparse = self.first_gaining(model, 0.01 * self.pace());
            start = sparse.filter(|_| model.chain.is_some());
        }
        Some(self.tangent_from(model, &start?))
    }

    /// The nearest allocation to `start` whose gain for what it spends is a local maximum.
    pub fn tangent_from(&self, model: &PlanningModel, start: &Allocation) -> Allocation {
        // Where the ratio rises all the way to no spend, this stops it short of rounding.
        let error_to_beat = self.error_to_beat();
        let loss_per_spend = |tried: &Allocation| (tried.error - error_to_beat) / tried.spend;
        self.minimise(model, start, loss_per_spend, 0.0)
    }

    /// An allocation that gains with very few tests.
    pub fn with_few_tests(&self, model: &PlanningModel) -> Option<Allocation> {
        self.first_gaining(model, 1e-4 * self.pace())
    }

    /// An allocation that gains with many more tests than `tangent` has.
    pub fn with_many_tests(
        &self,
        model: &PlanningModel,
        tangent: &Allocation,
    ) -> Option<Allocation> {
        self.at_price(model, 1e-3 * self.gain_per_spend(tangent), tangent, 0.0)
    }

    /// An allocation that gains, in a valley that the tangent may not lead to.
    pub fn in_other_valley(&self, model: &PlanningModel) -> Option<Allocation> {
        let least_retest = model.goal.min_retest_rate;
        let pace = self.pace();

        let rates = match (&model.chain, model.has_two_rates()) {
            // With symptoms, the tangent may be retests alone, far from any screening.
            (Some(_), true) => Rates { screen: 4.0 * pace, retest: least_retest.max(8.0 * pace) },
            // With one rate it may be next to no tests, which only lets reports count.
            (Some(chain), false) if chain.illness.has_reports() && model.goal.retests => {
                Rates::both(least_retest.max(pace))
            }
            // Retests at the least rate allowed imitate a fixed label of infected.
            (None, true) if least_retest > 0.0 => Rates { screen: pace, retest: least_retest },
            _ => return None,
        };
        self.if_gains(model.allocation(&self.person, rates))
    }

    /// The local minimum of error + price·spend that lies downhill from `start`. If it spends less
    /// than `least_spend`, or there is none, the answer is `None` or some other allocation.
    pub fn at_price(
        &self,
        model: &PlanningModel,
        price: f64,
        start: &Allocation,
        least_spend: f64,
    ) -> Option<Allocation> {
        if let Some(closed_form) = self.closed_form(model) {
            let minimum = closed_form.at_price(price)?;
            if is_usable(&minimum) {
                return Some(minimum);
            }
        }
        Some(self.minimise(model, start, |tried| tried.cost(price), least_spend))
    }

    /// The best use of exactly `spend`, found from the ratio of the rates in `near`.
    pub fn at_spend(&self, model: &PlanningModel, spend: f64, near: &Allocation) -> Allocation {
        let tested = self.tested_at_spend(model, spend, near).and_then(|best| self.if_gains(best));
        Allocation { spend, ..tested.unwrap_or(Allocation::untested(self.untested_error)) }
    }

    fn tested_at_spend(
        &self,
        model: &PlanningModel,
        spend: f64,
        near: &Allocation,
    ) -> Option<Allocation> {
        if let Some(closed_form) = self.closed_form(model) {
            let best = closed_form.at_spend(spend)?;
            if is_usable(&best) {
                return Some(best);
            }
        }
        if model.has_two_rates() {
            return self.at_best_tilt(model, spend, near);
        }

        let asked_rate = spend / model.goal.paid_share(&self.person);
        let rate = if model.spend_depends_on_labels() {
            solve_rising(spend, asked_rate, |rate| model.spend(&self.person, Rates::both(rate)))?
        } else if asked_rate >= model.goal.min_retest_rate {
            asked_rate
        } else {
            return None;
        };
        Some(model.allocation(&self.person, Rates::both(rate)))
    }

    /// The best division of `spend` between the two rates.
    fn at_best_tilt(
        &self,
        model: &PlanningModel,
        spend: f64,
        near: &Allocation,
    ) -> Option<Allocation> {
        let at_tilt = |tilt: f64| self.at_spend_and_tilt(model, spend, tilt);

        // Whatever gains lies towards the ratio that imitates the fixed label.
        let towards_label = if self.label == Label::Healthy { 0.5 } else { 2.0 };
        let start = successors(Some(tilt_of(near.rates)), |tilt| Some(tilt * towards_label))
            .take(MOST_TILTS)
            .find(|&tilt| self.gains(&at_tilt(tilt)))?;

        let newton =
            Newton { score: |tried: &Allocation| tried.error, is_hopeless: |_: &Allocation| false };
        Some(newton.on_line(start, at_tilt))
    }

    fn at_spend_and_tilt(&self, model: &PlanningModel, spend: f64, tilt: f64) -> Allocation {
        let rates = |size: f64| rates_of(size, tilt).floored(&model.goal);
        let guess = spend / (tilt + 1.0 / tilt);
        match solve_rising(spend, guess, |size| model.spend(&self.person, rates(size))) {
            Some(size) => model.allocation(&self.person, rates(size)),
            None => Allocation::untested(self.untested_error),
        }
    }

    /// An allocation that beats the fixed label, if any does, with tests at `rate` under that
    /// label. It tries ever faster tests under the other label, which make that one likelier to be
    /// right.
    fn first_gaining(&self, model: &PlanningModel, rate: f64) -> Option<Allocation> {
        let pace = if model.chain.is_some() { rate } else { self.pace() };
        let slowest = model.goal.min_retest_rate.max(2.0 * pace);
        let other_rates = successors(Some(slowest), |&other| {
            (other < *limits::RATES.end()).then_some(4.0 * other)
        });

        other_rates
            .map(|other| match self.label {
                _ if !model.has_two_rates() => Rates::both(other),
                Label::Healthy => Rates { screen: rate, retest: other },
                Label::Infected => Rates { screen: other, retest: rate },
            })
            .find_map(|rates| self.if_gains(model.allocation(&self.person, rates)))
    }

    /// The local minimum of `score` that lies downhill from `start`, within the limits on rates.
    /// The search gives up below `least_spend`.
    fn minimise(
        &self,
        model: &PlanningModel,
        start: &Allocation,
        score: impl Fn(&Allocation) -> f64,
        least_spend: f64,
    ) -> Allocation {
        let least_retest = model.goal.min_retest_rate;
        let is_hopeless = |tried: &Allocation| {
            tried.spend < least_spend || tried.rates.retest < least_retest / 4.0
        };
        let newton = Newton { score: &score, is_hopeless };
        let allocate = |rates| model.allocation(&self.person, rates);

        if !model.has_two_rates() {
            let found = newton.on_line(start.rates.screen, |rate| allocate(Rates::both(rate)));
            let is_too_slow = found.rates.retest < least_retest;
            return if is_too_slow { allocate(Rates::both(least_retest)) } else { found };
        }

        let from = Vector { x: overall_size(start.rates), y: tilt_of(start.rates) };
        let found =
            newton.in_plane(from, |Vector { x: size, y: tilt }| allocate(rates_of(size, tilt)));

        // A limit on a rate is a kink, which Newton's method cannot follow. So hold that rate at
        // its limit, and search on the other.
        let vary_screen =
            |from: Rates| newton.on_line(from.screen, |screen| allocate(Rates { screen, ..from }));
        let vary_retest =
            |from: Rates| newton.on_line(from.retest, |retest| allocate(Rates { retest, ..from }));
        if found.rates.retest < least_retest {
            let on_limit = [start.rates, found.rates]
                .map(|from| vary_screen(Rates { retest: least_retest, ..from }));
            return least_by(*start, on_limit, &score);
        }

        let is_capped = found.rates.map(|rate| rate > 0.99 * limits::RATES.end());
        if is_capped.screen == is_capped.retest {
            found
        } else if is_capped.screen {
            vary_retest(found.rates)
        } else {
            vary_screen(found.rates)
        }
    }

    fn error_to_beat(&self) -> f64 {
        self.untested_error * (1.0 - NEGLIGIBLE_GAIN)
    }

    /// Whether it beats the fixed label.
    fn gains(&self, allocation: &Allocation) -> bool {
        allocation.error < self.error_to_beat()
    }

    fn if_gains(&self, allocation: Allocation) -> Option<Allocation> {
        self.gains(&allocation).then_some(allocation)
    }

    fn closed_form(&self, model: &PlanningModel) -> Option<ClosedForm> {
        model.has_closed_form().then(|| ClosedForm::new(&self.person, model.goal.theta))
    }
}

/// Whether a closed form's answer could be computed, and keeps to the limit on rates.
fn is_usable(allocation: &Allocation) -> bool {
    allocation.spend <= *limits::RATES.end() && !allocation.error.is_nan()
}

fn overall_size(rates: Rates) -> f64 {
    (rates.screen * rates.retest).sqrt()
}

fn tilt_of(rates: Rates) -> f64 {
    (rates.screen / rates.retest).sqrt()
}

fn rates_of(size: f64, tilt: f64) -> Rates {
    Rates { screen: size * tilt, retest: size / tilt }
}
