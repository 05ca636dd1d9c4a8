//! The last stage: a point's results, with simulation beside theory, and the checks on them.

use super::costs::CostBreakdown;
use super::doubt::{DrawResult, DrawTotals, DrawValue};
use super::estimate::{Estimate, LagQuantile};
use super::estimator::Estimator;
use super::groups::{GroupResult, group_results};
use super::notes::method_notes;
use super::outcome::{Outcome, OutcomeDistribution};
use super::planned::PlannedPoint;
use super::rates::TestRates;
use super::rules::{RuleResult, rule_results};
use super::simulated::SimulatedPoint;
use super::spending::Overspending;
use super::statistics::{EstimatedMean, student_t};
use super::totals::{ActivitySums, PointTotals, RetainedReplication};
use super::verdict::{Verdict, compare_with_theory};
use super::wards::{self, WardTesting, mean_schedules, ward_testing};
use super::warnings::{
    Warning, draw_warnings, plan_warnings, programme_warnings, simulation_warnings,
};
use crate::model::{Lag, Metric, OutbreakShare, Schedule, Statistic};
use crate::numeric::known;
use crate::optimizer;
use crate::programme::Programme;
use crate::scenario::Scenario;
use std::sync::Arc;

/// The results of one point of a scenario.
#[derive(Debug)]
pub struct PointResult {
    pub(crate) planned: PlannedPoint,
    simulated: Option<SimulatedPoint>,
    schedules: ReportedSchedules,
    /// See [`Estimator::critical_value`].
    critical_value: f64,
    pub(crate) overspending: Option<Overspending>,
    pub(crate) warnings: Vec<Warning>,
    method_notes: Vec<String>,
    pub(crate) verdict: Verdict,
    /// In order. Empty if no input is in doubt. To make a shared slice of them would copy them all.
    pub(crate) draws: Arc<Vec<DrawResult>>,
}

/// Where the rates that are reported for each person come from.
#[derive(Debug)]
enum ReportedSchedules {
    /// A plan of rates states them.
    Planned,
    /// A service was seen to test at these.
    Observed(Vec<Schedule>),
    /// A plan states them by ward, and these are each person's means over their stays.
    Averaged(Vec<Schedule>),
    /// A service that was not simulated has none. These are all 0.
    Unknown(Vec<Schedule>),
}

impl ReportedSchedules {
    fn new(planned: &PlannedPoint, totals: Option<&PointTotals>) -> Self {
        let horizon = planned.point.simulation.horizon;
        match (planned.programme(), totals) {
            (Programme::Rates(_), _) => match &planned.hospital {
                Some(hospital) => Self::Averaged(mean_schedules(hospital)),
                None => Self::Planned,
            },
            (Programme::Service(_), Some(totals)) => {
                let observed = |(person, sums): (usize, &ActivitySums)| {
                    sums.schedule(horizon, planned.presence(person))
                };
                Self::Observed(totals.activity.iter().enumerate().map(observed).collect())
            }
            (Programme::Service(_), None) => Self::Unknown(planned.schedules().copied().collect()),
        }
    }
}

impl PointResult {
    pub(super) fn new(
        scenario: &Scenario,
        planned: PlannedPoint,
        simulated: Option<SimulatedPoint>,
        mut draws: DrawTotals,
    ) -> Self {
        let totals = simulated.as_ref().map(|simulated| &simulated.totals);
        let critical_value = student_t::critical_value(totals.map_or(0, PointTotals::count));
        let estimator = Estimator { planned: &planned, totals, critical_value };

        let overspending = Overspending::of(estimator);
        let mut warnings = plan_warnings(estimator, overspending);
        warnings.extend(programme_warnings(estimator));
        if let Some(simulated) = &simulated {
            warnings.extend(simulation_warnings(&planned, simulated, scenario.point_count()));
        }
        warnings.extend(draw_warnings(&draws));

        let mut verdict = compare_with_theory(estimator, scenario.name());
        if let Some(check) = &draws.check {
            verdict.merge(&check.verdict(&planned, scenario.name()));
        }
        draws.results.sort_unstable_by_key(|result| result.draw);

        Self {
            schedules: ReportedSchedules::new(&planned, totals),
            method_notes: method_notes(&planned, simulated.as_ref()),
            verdict,
            planned,
            simulated,
            critical_value,
            overspending,
            warnings,
            draws: draws.results.into(),
        }
    }

    /// The point's number, from 1.
    pub fn number(&self) -> usize {
        self.planned.point.number
    }

    /// The name of the point's case, or an empty string.
    pub fn case(&self) -> &str {
        &self.planned.point.case
    }

    /// The value of each of [`Scenario::swept_keys`].
    pub fn swept(&self) -> &[String] {
        &self.planned.point.swept
    }

    /// The plan: how each person is tested. Under a list policy these are the simulated rates, and
    /// all 0 if nothing was simulated. With stays they are means over the time that each is there.
    pub fn schedules(&self) -> &[Schedule] {
        match &self.schedules {
            ReportedSchedules::Planned => &self.planned.solution.schedules,
            ReportedSchedules::Observed(schedules)
            | ReportedSchedules::Averaged(schedules)
            | ReportedSchedules::Unknown(schedules) => schedules,
        }
    }

    /// The plan's exact objective.
    pub fn value(&self) -> Option<f64> {
        self.planned.exact_objective()
    }

    /// No plan within the budget has a lower objective. The manual says where that is proven.
    /// It is about the long run, so a healthy start has none. Nor has a scenario with stays, a
    /// factor or timed contacts, which a policy is not told.
    pub fn lower_bound(&self) -> Option<f64> {
        self.planned.lower_bound()
    }

    /// The most that a better plan could take off the value, as a share of it. A list policy
    /// has no exact value, so its gap is from the simulated one, and may be below 0 by chance.
    pub fn gap(&self) -> Option<f64> {
        let objective = self.planned.point.goal.objective.metric();
        let value = self.value().or_else(|| self.estimate(objective).simulated)?;
        let bound = self.lower_bound()?;
        Some(if value == 0.0 { 0.0 } else { (value - bound) / value })
    }

    /// What the plan spends. A count of tests that theory cannot give is the simulated one. A pool
    /// counts once, whatever tests follow it.
    pub fn budget_used(&self) -> Option<f64> {
        self.estimator().budget_used()
    }

    /// How many replications were run: 0 after [`solve`](crate::solve).
    pub fn replications(&self) -> u32 {
        self.estimator().replications()
    }

    /// A metric of the whole population.
    pub fn estimate(&self, metric: Metric) -> Estimate {
        self.estimator().population(metric)
    }

    /// The same in each draw of the uncertain inputs, in order. All points share the draws, so
    /// their values can be compared one by one. Empty if the scenario has no draws.
    ///
    /// ```
    /// use epilag::{Metric, Scenario};
    ///
    /// let text = "
    ///     population = { size = 4, infection_rate = 1, recovery_rate = 1 }
    ///     uncertain.population.infection_rate = [0.5, 2]
    ///     policy.kind = 'none'
    /// ";
    /// let points = epilag::solve(&Scenario::parse("four", text)?)?;
    /// let draws = points[0].estimates_in_draws(Metric::Infected);
    /// let above_half = draws.iter().filter(|draw| draw.theory > Some(0.5));
    /// assert_eq!((above_half.count(), draws.len()), (100, 200));
    /// # Ok::<(), epilag::Error>(())
    /// ```
    pub fn estimates_in_draws(&self, metric: Metric) -> Vec<Estimate> {
        let replications = self.planned.point.simulation.draw_replications;
        let critical_value = student_t::critical_value(replications);
        let estimate = |draw: &DrawResult| {
            let DrawValue { theory, simulated: value, std_error, .. } = draw.value(metric);
            Estimate::new(theory, EstimatedMean { value, std_error }, critical_value)
        };
        self.draws.iter().map(estimate).collect()
    }

    /// A metric of one person, counted from 0. It is simulated only for the metrics of
    /// `people.csv`, and only if `output.people` is on.
    pub fn person(&self, person: usize, metric: Metric) -> Estimate {
        self.estimator().person(person, metric)
    }

    /// The median, 0.9 and 0.99 quantiles of one kind of episode.
    pub fn lags(&self, lag: Lag) -> Vec<LagQuantile> {
        let exact_lengths = self.planned.prediction.lags[lag];
        let simulated = self.simulated.as_ref();
        let summary = simulated.map(|simulated| simulated.lags[lag]);
        let unfinished = self.totals().and_then(|totals| totals.unfinished);

        // The finished episodes cannot give a quantile beyond their share of all.
        let censoring = simulated.and_then(|simulated| simulated.censoring(&self.planned, lag));
        let finished_share = 1.0 - censoring.map_or(0.0, |censoring| censoring.share);

        let row = |(index, quantile): (usize, f64)| LagQuantile {
            quantile,
            theory: known(exact_lengths[index]),
            simulated: summary
                .filter(|_| quantile < finished_share)
                .and_then(|summary| known(summary.lengths[index])),
            episodes: summary.map(|summary| summary.episodes),
            unfinished: unfinished.map(|unfinished| unfinished.of(lag)),
        };
        Lag::QUANTILES.into_iter().enumerate().map(row).collect()
    }

    /// What the reader should know: how the plan was made, and why theory is missing.
    pub fn notes(&self) -> impl Iterator<Item = &str> {
        self.plan_notes().chain(self.planned.prediction.notes.iter().map(String::as_str))
    }

    /// Reasons to doubt the plan or the simulated numbers, each with its fix.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.warnings.iter().map(|warning| warning.text.as_str())
    }
}

/// A metric, or the share in a stage, over one bin of the timeline.
pub(crate) struct BinEstimate {
    /// The time at the middle of the bin.
    pub time: f64,
    pub estimate: Estimate,
}

// What the tables, the summary and the pages read besides.
impl PointResult {
    /// Whether [`Self::schedules`] says anything.
    pub(crate) fn has_rates(&self) -> bool {
        !matches!(self.schedules, ReportedSchedules::Unknown(_))
    }

    /// The sums of the screening rates and of the retest rates.
    pub(crate) fn rate_totals(&self) -> TestRates {
        if self.planned.hospital.is_some() {
            return wards::rate_totals(&self.wards());
        }
        self.known_schedules().map_or(TestRates::UNKNOWN, TestRates::total)
    }

    /// By ward, and empty without stays.
    pub(crate) fn wards(&self) -> Vec<WardTesting> {
        ward_testing(self.estimator())
    }

    pub(crate) fn people_tested(&self) -> usize {
        self.schedules().iter().filter(|schedule| schedule.is_tested()).count()
    }

    /// See [`PlannedPoint::isolated_unasked`].
    pub(crate) fn isolated_unasked(&self) -> usize {
        self.planned.isolated_unasked()
    }

    /// What a plan of rates spends, where theory can tell.
    pub(crate) fn exact_spend(&self) -> Option<f64> {
        self.planned.exact_spend()
    }

    /// What a service did to each person. Empty under a plan of rates.
    pub(crate) fn activity(&self) -> &[ActivitySums] {
        self.totals().map_or(&[], |totals| &totals.activity)
    }

    /// Whether the bound rests on a proof alone, and on no numerical search.
    pub(crate) fn has_proof(&self) -> bool {
        optimizer::has_proof(&self.planned.point.problem())
    }

    /// [`Self::notes`], but for those on theory.
    pub(crate) fn plan_notes(&self) -> impl Iterator<Item = &str> {
        self.planned.solution.notes.iter().chain(&self.method_notes).map(String::as_str)
    }

    /// The metrics that this point reports.
    pub(crate) fn metrics(&self) -> impl Iterator<Item = Metric> + use<> {
        self.planned.metrics()
    }

    /// The shares of an outbreak that this point reports.
    pub(crate) fn outbreak_shares(&self) -> impl Iterator<Item = OutbreakShare> + use<> {
        self.planned.outbreak_shares()
    }

    /// The metrics, and then the shares.
    pub(crate) fn statistics(&self) -> impl Iterator<Item = Statistic> + use<> {
        self.metrics().map(Statistic::Metric).chain(self.outbreak_shares().map(Statistic::Share))
    }

    /// The mean over the replications that have this share.
    pub(crate) fn share(&self, share: OutbreakShare) -> Estimate {
        self.estimator().share(share)
    }

    /// The results of each group by role.
    pub(crate) fn groups(&self) -> Vec<GroupResult<'_>> {
        group_results(self.estimator(), self.known_schedules())
    }

    pub(crate) fn cost_breakdown(&self) -> CostBreakdown {
        CostBreakdown::of(self.estimator())
    }

    /// The results of each rule in force, and of the policy's own list. Empty without rules.
    pub(crate) fn rules(&self) -> Vec<RuleResult<'_>> {
        rule_results(self.estimator())
    }

    pub(crate) fn bin(&self, bin: usize, metric: Metric) -> BinEstimate {
        BinEstimate { time: self.middle_of(bin), estimate: self.estimator().bin(bin, metric) }
    }

    /// The share of people in a stage. `bin` is one of the point's `stage_bins`.
    pub(crate) fn stage(&self, bin: usize, stage: usize) -> BinEstimate {
        BinEstimate { time: self.middle_of(bin), estimate: self.estimator().stage(bin, stage) }
    }

    fn middle_of(&self, bin: usize) -> f64 {
        let horizon = self.planned.point.simulation.horizon;
        let bins = self.planned.point.output.timeline;
        horizon * (2 * bin + 1) as f64 / (2 * bins) as f64
    }

    /// The replications that are retained one by one, in order.
    pub(crate) fn retained(&self) -> &[RetainedReplication] {
        self.totals().map_or(&[], |totals| &totals.retained)
    }

    pub(crate) fn outcome(&self, outcome: Outcome) -> OutcomeDistribution {
        OutcomeDistribution::of_total(outcome, self.estimator())
    }

    /// The totals, and then the shares.
    pub(crate) fn outcomes(&self) -> Vec<OutcomeDistribution> {
        let is_reported =
            |&&outcome: &&Outcome| outcome != Outcome::Cost || self.planned.has_cost();
        let totals = Outcome::ALL.iter().filter(is_reported).map(|&outcome| self.outcome(outcome));
        let of_share = |share| OutcomeDistribution::of_share(share, self.estimator());
        totals.chain(self.outbreak_shares().map(of_share)).collect()
    }

    /// The engine's name, if anything was simulated.
    pub(crate) fn engine(&self) -> Option<&'static str> {
        self.simulated.as_ref().map(|simulated| simulated.engine)
    }

    /// Whether the simulation aims at the long run.
    pub(crate) fn is_long_run(&self) -> bool {
        self.planned.is_long_run()
    }

    pub(super) fn estimator(&self) -> Estimator<'_> {
        Estimator {
            planned: &self.planned,
            totals: self.totals(),
            critical_value: self.critical_value,
        }
    }

    fn totals(&self) -> Option<&PointTotals> {
        self.simulated.as_ref().map(|simulated| &simulated.totals)
    }

    fn known_schedules(&self) -> Option<&[Schedule]> {
        self.has_rates().then(|| self.schedules())
    }
}
