//! A scenario's points as options to choose from: their names, their values and their order.

use super::basis::Basis;
use super::change::Change;
use super::grid::{Axis, OptionGrid};
use super::measure::Measure;
use super::point_summary::PointSummary;
use crate::model::{Metric, Statistic};
use crate::output::swept_tables;
use crate::output::wording::Wording;
use crate::scenario::Scenario;
use crate::study::{DrawResult, Outcome};
use indexmap::IndexMap;

/// Why options cannot be ranked when [`Options::default_horizons_differ`], and the fix.
pub(super) const DEFAULT_HORIZONS_DIFFER: &str =
    "their default horizons differ; set simulation.horizon";

/// An option is known by its index in `points`.
pub(crate) struct Options<'a> {
    pub scenario: &'a Scenario,
    pub grid: OptionGrid<'a>,
    /// There is at least one.
    pub points: &'a [PointSummary],
    pub wording: Wording,
    /// Those of each option.
    pub(super) draws: Vec<&'a [DrawResult]>,
    /// The metrics for which every option has an exact value.
    exact_metrics: Vec<Metric>,
    /// The axes whose values are all of the form `{ r0 = x }`.
    r0_axes: Vec<Axis>,
    /// The axes whose rates are told as intervals.
    interval_axes: Vec<Axis>,
    /// Whether all costs, or all errors, are known and mean the same.
    pub can_be_ranked: bool,
}

impl<'a> Options<'a> {
    pub(super) fn new(
        scenario: &'a Scenario,
        points: &'a [PointSummary],
        wording: Wording,
    ) -> Self {
        let is_exact =
            |&metric: &Metric| points.iter().all(|point| point.estimate(metric).theory.is_some());
        let exact_metrics = Metric::ALL.iter().copied().filter(is_exact).collect();

        let first_goal = points[0].goal;
        let can_be_ranked = points.iter().all(|point| {
            let has_same_error = point.goal.objective == first_goal.objective
                && point.goal.theta == first_goal.theta;
            point.estimate(point.criterion).best().is_some()
                && (point.criterion == Metric::Cost || has_same_error)
        });

        let is_r0 =
            |&key: &usize| points.iter().all(|point| swept_tables::r0(&point.swept[key]).is_some());
        let r0_axes = (0..scenario.sweep().len()).filter(is_r0).map(Axis::Key).collect();
        let has_intervals = |&key: &usize| {
            let values = points.iter().map(|point| point.swept[key].as_str());
            wording.are_intervals(&scenario.sweep()[key], values)
        };
        let interval_axes =
            (0..scenario.sweep().len()).filter(has_intervals).map(Axis::Key).collect();
        Self {
            scenario,
            r0_axes,
            interval_axes,
            grid: OptionGrid::new(scenario),
            points,
            wording,
            draws: points.iter().map(|point| point.draws.as_slice()).collect(),
            exact_metrics,
            can_be_ranked,
        }
    }

    pub fn first(&self) -> &'a PointSummary {
        &self.points[0]
    }

    /// Whether any input is in doubt.
    pub fn has_draws(&self) -> bool {
        !self.first().draws.is_empty()
    }

    /// Whether the options are all outbreaks over the same time, or all about the long run.
    pub fn share_period(&self) -> bool {
        self.points.iter().all(|point| point.outbreak_horizon == self.first().outbreak_horizon)
    }

    /// The time that the options' totals are for.
    pub fn period(&self) -> String {
        if self.share_period() {
            self.first().period(self.wording)
        } else {
            "over each option's own time".into()
        }
    }

    /// Whether any option has infections that spread between people.
    pub fn any_spread(&self) -> bool {
        self.points.iter().any(|point| point.has_spread)
    }

    pub(super) fn share_theta(&self) -> bool {
        self.points.iter().all(|point| point.goal.theta == self.first().goal.theta)
    }

    pub fn is_r0(&self, axis: Axis) -> bool {
        self.r0_axes.contains(&axis)
    }

    /// An option's value on an axis, if that is a number and not a name.
    pub fn number_on(&self, option: usize, axis: Axis) -> Option<f64> {
        let Axis::Key(key) = axis else { return None };
        let cell = &self.points[option].swept[key];
        if self.is_r0(axis) { swept_tables::r0(cell) } else { cell.parse().ok() }
    }

    /// Whether an axis is a budget that counts tests.
    pub(super) fn is_test_budget(&self, axis: Axis) -> bool {
        self.grid.key(axis).is_some_and(|swept| self.wording.is_test_budget(swept))
    }
}

/// Which options there are, and their order.
impl Options<'_> {
    /// All options but duplicates. A custom policy replaces each of the swept policies, which
    /// makes the options along that axis the same.
    pub fn distinct(&self) -> impl Iterator<Item = usize> {
        (0..self.points.len()).filter(|&option| !self.is_duplicate(option))
    }

    /// The distinct options other than this one.
    pub(super) fn others(&self, option: usize) -> impl Iterator<Item = usize> {
        self.distinct().filter(move |&other| other != option)
    }

    /// Whether there is anything to compare.
    pub(super) fn has_several(&self) -> bool {
        self.distinct().nth(1).is_some()
    }

    pub(super) fn is_duplicate(&self, option: usize) -> bool {
        self.first().custom_policy.is_some()
            && self.grid.policy_axis().is_some_and(|axis| self.grid.position(option, axis) > 0)
    }

    /// The distinct options in sets of peers, which differ from each other in nothing but choices.
    pub(super) fn peer_groups(&self) -> Vec<Vec<usize>> {
        let mut by_conditions: IndexMap<usize, Vec<Vec<usize>>> = IndexMap::new();
        for option in self.distinct() {
            let groups = by_conditions.entry(self.grid.under_conditions_of(0, option)).or_default();
            let point = &self.points[option];
            match groups.iter_mut().find(|group| self.points[group[0]].has_same_accounts(point)) {
                Some(group) => group.push(option),
                None => groups.push(vec![option]),
            }
        }
        by_conditions.into_values().flatten().collect()
    }

    /// A longer horizon spreads the same outbreak's errors more thinly, so these cannot be ranked.
    pub(super) fn default_horizons_differ(&self) -> bool {
        let by_default =
            self.points.iter().filter(|point| point.has_spread && !point.names_horizon);
        let mut horizons = by_default.filter_map(|point| point.outbreak_horizon);
        horizons.next().is_some_and(|first| horizons.any(|horizon| horizon != first))
    }

    /// The option that this one is compared with, unless that is a duplicate.
    pub(super) fn baseline(&self, option: usize) -> Option<usize> {
        self.scenario.baseline(option).filter(|&baseline| !self.is_duplicate(baseline))
    }

    /// The option with the lowest cost or error, among those within their budget if there are any.
    /// `None` if the options cannot be ranked.
    pub fn best(&self) -> Option<usize> {
        self.best_of(self.distinct())
    }

    /// [`Self::best`] among some candidates. The first wins a tie.
    pub fn best_of(&self, candidates: impl Iterator<Item = usize>) -> Option<usize> {
        if !self.can_be_ranked {
            return None;
        }
        let basis = self.ranking_basis();
        let rank = |option: usize| self.points[option].rank(basis);
        candidates.reduce(|best, option| if rank(option) < rank(best) { option } else { best })
    }

    pub(super) fn ranking_basis(&self) -> Basis {
        self.statistic_basis(self.first().criterion.into())
    }

    pub(super) fn are_ranked_by_cost(&self) -> bool {
        self.first().criterion == Metric::Cost
    }

    /// An option's total cost if the options are ranked by that, and otherwise its own error.
    pub fn criterion_measure(&self, option: usize) -> Measure {
        match self.points[option].criterion {
            Metric::Cost => Measure::Total(Outcome::Cost),
            error => Measure::Metric(error),
        }
    }

    /// What the best option has the least of.
    pub fn criterion_name(&self) -> &'static str {
        if self.are_ranked_by_cost() { "cost" } else { "error" }
    }
}

/// Their values and differences.
impl Options<'_> {
    /// An exact value is never set beside a simulated one, whose noise the other options share.
    pub(super) fn statistic_basis(&self, statistic: Statistic) -> Basis {
        match statistic {
            Statistic::Metric(metric) if self.exact_metrics.contains(&metric) => Basis::Exact,
            _ => Basis::Simulated,
        }
    }

    /// A planner's totals are compared in simulation, where their differences have intervals.
    fn basis(&self, measure: Measure) -> Basis {
        if measure.is_total() && !self.wording.uses_symbols() && self.has_several() {
            Basis::Simulated
        } else {
            self.statistic_basis(measure.statistic())
        }
    }

    /// The factor that turns an option's metric into a measure.
    pub fn scale(&self, option: usize, measure: Measure) -> f64 {
        measure.scale(&self.points[option], self.wording)
    }

    /// `None` for totals over different numbers of people or times.
    pub(super) fn shared_scale(&self, ours: usize, theirs: usize, measure: Measure) -> Option<f64> {
        Some(self.scale(ours, measure)).filter(|&scale| scale == self.scale(theirs, measure))
    }

    pub(super) fn value(&self, option: usize, measure: Measure) -> Option<f64> {
        let point = &self.points[option];
        let value = self.basis(measure).value_of(point.estimate(measure.statistic()))?;
        Some(value * measure.scale(point, self.wording))
    }

    /// The value of an option's own objective.
    pub(super) fn error(&self, option: usize) -> Option<f64> {
        self.value(option, Measure::Metric(self.points[option].objective()))
    }

    /// Our value less theirs. `None` for totals over different numbers of people or times.
    pub(super) fn change(&self, ours: usize, theirs: usize, measure: Measure) -> Option<Change> {
        let scale = self.shared_scale(ours, theirs, measure)?;
        let ours = &self.points[ours];
        let theirs = &self.points[theirs];

        let mut change = Change::between(ours, theirs, measure.statistic(), self.basis(measure));
        // Theory may settle what the simulation left open.
        if measure.is_total() && matches!(change, Change::WithinChance | Change::NoInterval(_)) {
            change = Change::between(ours, theirs, measure.statistic(), Basis::Exact);
        }
        Some(change.times(scale))
    }

    /// Ours less theirs, in what options are ranked by: the cost, or else our objective.
    pub(super) fn ranking_change(&self, ours: usize, theirs: usize) -> Change {
        let criterion = self.points[ours].criterion.into();
        let basis = self.statistic_basis(criterion);
        Change::between(&self.points[ours], &self.points[theirs], criterion, basis)
    }
}

/// Their names.
impl Options<'_> {
    /// An option's value on an axis, in words.
    pub fn setting(&self, option: usize, axis: Axis) -> String {
        let point = &self.points[option];
        let Axis::Key(key) = axis else { return point.case.clone() };
        let swept = &self.scenario.sweep()[key];
        let value = &point.swept[key];
        let as_interval = || self.wording.rate_as_interval(swept, value);
        let interval = self.interval_axes.contains(&axis).then(as_interval).flatten();
        interval.unwrap_or_else(|| self.wording.setting(swept, value))
    }

    /// An option's settings on the axes that vary: "adaptive, delay 2 days".
    pub fn label(&self, option: usize) -> String {
        self.label_on(option, |_| true)
    }

    /// [`Self::label`] with one axis left out.
    pub fn label_without(&self, option: usize, left_out: Axis) -> String {
        self.label_on(option, |axis| axis != left_out)
    }

    /// [`Self::label`] with only some of the axes.
    pub fn label_on(&self, option: usize, is_wanted: impl Fn(Axis) -> bool) -> String {
        let axes = self.grid.varying_axes().filter(|&axis| is_wanted(axis));
        let settings: Vec<_> = axes.map(|axis| self.setting(option, axis)).collect();
        settings.join(", ")
    }

    /// The settings that a programme cannot choose.
    pub fn given(&self, option: usize) -> String {
        self.label_on(option, |axis| !self.grid.is_choice(axis))
    }

    /// The settings that it can.
    pub fn chosen(&self, option: usize) -> String {
        self.label_on(option, |axis| self.grid.is_choice(axis))
    }

    /// "at R0 2 and within the budget", if the `best` option is so only with such a proviso.
    pub(super) fn conditions_of_choice(&self, best: usize) -> Option<String> {
        let mut conditions = Vec::new();
        // What a programme cannot choose is a condition, and no part of the advice.
        let given = self.given(best);
        if !given.is_empty() && !self.chosen(best).is_empty() {
            conditions.push(format!("at {given}"));
        }
        let is_over_budget = |option: usize| self.points[option].is_over_budget();
        if !is_over_budget(best) && self.distinct().any(is_over_budget) {
            conditions.push("within the budget".into());
        }
        (!conditions.is_empty()).then(|| conditions.join(" and "))
    }

    /// [`Self::label`] in quotation marks, for a sentence.
    pub(super) fn quoted_label(&self, option: usize) -> String {
        format!("“{}”", self.label(option))
    }
}
