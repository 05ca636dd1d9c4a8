//! A scenario's points as options: their names, their values and their order.

use super::Scored;
use super::change::{Basis, Change};
use super::measure::Measure;
use crate::model::Metric;
use crate::output::wording::Wording;
use crate::scenario::{Scenario, SweptKey};

/// Axis 0 is the cases, and the others are the swept keys. An option is its index in `points`.
#[derive(Clone, Copy)]
pub(crate) struct Options<'a> {
    pub scenario: &'a Scenario,
    pub points: &'a [Scored],
    pub wording: Wording,
    /// For each of [`Metric::ALL`], whether every option has an exact value.
    is_exact: [bool; Metric::ALL.len()],
    /// Whether all errors are known and mean the same.
    is_ranked: bool,
}

impl<'a> Options<'a> {
    pub(super) fn new(scenario: &'a Scenario, points: &'a [Scored], wording: Wording) -> Self {
        let is_exact = std::array::from_fn(|index| {
            points.iter().all(|point| point.estimate(Metric::ALL[index]).theory.is_some())
        });
        let first = points[0].goal;
        let is_ranked = points.iter().all(|point| {
            point.estimate(point.objective()).best().is_some()
                && point.goal.objective == first.objective
                && point.goal.theta == first.theta
        });
        Self { scenario, points, wording, is_exact, is_ranked }
    }

    /// An exact value is never set beside a simulated one, whose noise the other options share.
    pub(super) fn basis(&self, metric: Metric) -> Basis {
        if self.is_exact[metric as usize] { Basis::Exact } else { Basis::Simulated }
    }

    pub(super) fn error(&self, option: usize) -> Option<f64> {
        self.value(option, Measure::Metric(self.points[option].objective()))
    }

    /// A planner's options are compared in simulation, where their differences have intervals.
    fn basis_of(&self, measure: Measure) -> Basis {
        match measure {
            Measure::Total(_) if !self.wording.is_papers() && self.distinct().nth(1).is_some() => {
                Basis::Simulated
            }
            _ => self.basis(measure.metric()),
        }
    }

    pub(super) fn value(&self, option: usize, measure: Measure) -> Option<f64> {
        let point = &self.points[option];
        let value = self.basis_of(measure).of(point.estimate(measure.metric()))?;
        Some(value * measure.scale(point, self.wording))
    }

    /// `None` if the two totals are for different numbers of people, or different times.
    pub(super) fn change(&self, ours: usize, theirs: usize, measure: Measure) -> Option<Change> {
        let ours = &self.points[ours];
        let theirs = &self.points[theirs];
        let scale = measure.scale(ours, self.wording);
        if scale != measure.scale(theirs, self.wording) {
            return None;
        }
        let on = |basis| Change::between(ours, theirs, measure.metric(), basis);
        let change = match on(self.basis_of(measure)) {
            // Theory may settle what the simulation left open.
            Change::WithinChance | Change::NoInterval(_)
                if matches!(measure, Measure::Total(_)) =>
            {
                on(Basis::Exact)
            }
            change => change,
        };
        Some(change.times(scale))
    }

    /// One option's error less another's.
    pub(super) fn gap(&self, ours: usize, theirs: usize) -> Change {
        let objective = self.points[ours].objective();
        Change::between(&self.points[ours], &self.points[theirs], objective, self.basis(objective))
    }

    /// All options, but only one of those that a policy of one's own has made the same.
    pub(super) fn distinct(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.points.len()).filter(|&option| self.is_distinct(option))
    }

    fn is_distinct(&self, option: usize) -> bool {
        let replaced = self.policy_axis().filter(|_| self.points[0].own_policy.is_some());
        replaced.is_none_or(|axis| self.scenario.places(option)[axis] == 0)
    }

    /// The option that this one is compared with, unless that is a copy of another.
    pub(super) fn baseline(&self, option: usize) -> Option<usize> {
        self.scenario.baseline(option).filter(|&baseline| self.is_distinct(baseline))
    }

    /// The option with the lowest error, among those within their budget if there are any.
    pub(super) fn best(&self) -> Option<usize> {
        self.best_of(self.distinct())
    }

    pub(super) fn best_of(&self, options: impl Iterator<Item = usize>) -> Option<usize> {
        let basis = self.basis(self.points[0].objective());
        let rank = |option: usize| self.points[option].rank(basis);
        options.filter(|_| self.is_ranked).reduce(|a, b| if rank(b) < rank(a) { b } else { a })
    }

    /// An option's value on an axis, in words.
    pub fn setting(&self, option: usize, axis: usize) -> String {
        let point = &self.points[option];
        match axis.checked_sub(1) {
            None => point.case.clone(),
            Some(key) => self.wording.setting(&self.scenario.sweep()[key], &point.swept[key]),
        }
    }

    /// What sets an option apart, on the axes that vary and are `wanted`.
    pub fn label(&self, option: usize, wanted: impl Fn(usize) -> bool) -> String {
        let axes = self.varying_axes().into_iter().filter(|&axis| wanted(axis));
        axes.map(|axis| self.setting(option, axis)).collect::<Vec<_>>().join(", ")
    }

    /// All that sets an option apart, in quotes.
    pub(super) fn name(&self, option: usize) -> String {
        format!("“{}”", self.label(option, |_| true))
    }

    pub(super) fn varying_axes(&self) -> Vec<usize> {
        let sizes = self.scenario.axes();
        (0..sizes.len()).filter(|&axis| sizes[axis] > 1).collect()
    }

    /// The axes on which two options differ.
    pub(super) fn axes_between(&self, a: usize, b: usize) -> Vec<usize> {
        let ours = self.scenario.places(a);
        let theirs = self.scenario.places(b);
        (0..ours.len()).filter(|&axis| ours[axis] != theirs[axis]).collect()
    }

    /// The option that differs from this one only in having this place on an axis.
    pub(super) fn moved(&self, option: usize, axis: usize, place: usize) -> usize {
        let stride: usize = self.scenario.axes()[axis + 1..].iter().product();
        option - self.scenario.places(option)[axis] * stride + place * stride
    }

    /// The swept key of an axis. The cases have none.
    pub(super) fn key(&self, axis: usize) -> Option<&'a SweptKey> {
        Some(&self.scenario.sweep()[axis.checked_sub(1)?])
    }

    /// The axis of `policy.kind`, if that varies.
    pub(super) fn policy_axis(&self) -> Option<usize> {
        self.scenario.swept_policy().map(|key| 1 + key).filter(|&a| self.scenario.axes()[a] > 1)
    }

    /// Whether an axis is a budget of tests.
    pub(super) fn is_tests(&self, axis: usize) -> bool {
        self.key(axis).is_some_and(|swept| self.wording.is_tests(swept))
    }

    /// Whether an axis is something that a programme picks.
    pub(super) fn is_choice(&self, axis: usize) -> bool {
        self.key(axis).is_none_or(|swept| swept.key.is_programme_choice())
    }
}
