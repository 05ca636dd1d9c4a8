//! A point's results: simulation beside theory.

use super::plan_warnings::plan_warnings;
use super::planned::Planned;
use super::replicate::Simulated;
use super::simulation_warnings::{horizon_note, simulation_warnings, unfinished_note};
use super::sums::{Mean, careful_sum};
use super::totals::{self, Totals};
use super::{ActivitySums, Outcome, Overspending, Run, Verdict, Warning, student};
use crate::engine::PopulationAverages;
use crate::model::{Averages, Lag, Metric, Schedule};
use crate::numeric::{known, quantiles};
use crate::scenario::Scenario;

/// One quantity, simulated and exact. A value that does not exist is `None`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The exact value of what is simulated, never an approximation: the long run, or after a
    /// healthy start the mean over the horizon.
    pub theory: Option<f64>,
    /// The mean over replications.
    pub simulated: Option<f64>,
    /// The standard error of that mean.
    pub std_error: Option<f64>,
    /// The lower end of the 95% Student interval.
    pub ci_low: Option<f64>,
    /// Its upper end.
    pub ci_high: Option<f64>,
    /// (simulated − theory) / std_error.
    pub z: Option<f64>,
}

impl Estimate {
    /// `half_width` is that of the interval, in standard errors.
    pub(super) fn new(theory: f64, Mean { value, error }: Mean, half_width: f64) -> Self {
        Self {
            theory: known(theory),
            simulated: known(value),
            std_error: known(error),
            ci_low: known(value - half_width * error),
            ci_high: known(value + half_width * error),
            z: known((value - theory) / error),
        }
    }

    /// The exact value if there is one, and otherwise the simulated one.
    pub(crate) fn best(&self) -> Option<f64> {
        self.theory.or(self.simulated)
    }
}

/// One quantile of the length of an episode of a wrong label.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LagQuantile {
    /// 0.5, 0.9 or 0.99.
    pub quantile: f64,
    /// The exact length.
    pub theory: Option<f64>,
    /// The length among the simulated episodes. After a healthy start it is `None` if too many
    /// were unfinished.
    pub simulated: Option<f64>,
    /// How many of those there were.
    pub episodes: Option<u64>,
    /// How many more the horizon cut off. They are not among those that give the length.
    pub unfinished: Option<u64>,
}

/// The results of one group by role.
pub(crate) struct Group<'a> {
    pub name: &'a str,
    pub people: usize,
    pub tested: usize,
    /// The members' mean screening rate and mean retest rate.
    pub rates: [f64; 2],
    /// For each of [`Metric::ALL`].
    pub estimates: Vec<Estimate>,
}

/// The results of one point of a scenario.
#[derive(Debug)]
pub struct PointResult {
    pub(crate) planned: Planned,
    simulated: Option<Simulated>,
    /// The rates at which a list policy was seen to test.
    observed: Option<Vec<Schedule>>,
    half_width: f64,
    pub(crate) overspending: Option<Overspending>,
    pub(crate) warnings: Vec<Warning>,
    /// On how the results were measured.
    simulation_notes: Vec<String>,
    pub(crate) verdict: Verdict,
}

impl PointResult {
    pub(super) fn new(
        scenario: &Scenario,
        planned: Planned,
        mut simulated: Option<Simulated>,
    ) -> Self {
        simulated.iter_mut().for_each(|seen| {
            seen.totals.settle_runs(Run::kept(&planned.point, scenario.point_count()))
        });
        let totals = simulated.as_ref().map(|simulated| &simulated.totals);
        let half_width = student::half_width(totals.map_or(0, Totals::count));
        let horizon = planned.point.simulation.horizon;
        let observed = planned.programme().protocol().map(|_| match totals {
            Some(totals) => totals.practice.iter().map(|own| own.schedule(horizon)).collect(),
            None => vec![Schedule::UNSCHEDULED; planned.point.truth.people.len()],
        });
        let notes = simulated.iter().flat_map(|simulated| {
            [horizon_note(&planned), unfinished_note(&planned, simulated), simulated.note.clone()]
        });
        let simulation_notes = notes.flatten().collect();
        let mut result = Self {
            simulation_notes,
            planned,
            simulated,
            observed,
            half_width,
            overspending: None,
            warnings: Vec::new(),
            verdict: Verdict::default(),
        };
        result.overspending = Overspending::of(&result);
        result.warnings = plan_warnings(&result);
        if let Some(seen) = &result.simulated {
            result.warnings.extend(simulation_warnings(
                &result.planned,
                seen,
                scenario.point_count(),
            ));
        }
        Self { verdict: Verdict::of(&result, scenario.name()), ..result }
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
    /// all 0 if nothing was simulated.
    pub fn schedules(&self) -> &[Schedule] {
        self.observed.as_ref().unwrap_or(&self.planned.solution.schedules)
    }

    /// Whether [`Self::schedules`] says anything.
    pub(crate) fn has_rates(&self) -> bool {
        self.planned.programme().protocol().is_none() || self.simulated.is_some()
    }

    /// What a list policy did to each person. Empty for any other.
    pub(crate) fn practice(&self) -> &[ActivitySums] {
        self.totals().map_or(&[], |totals| &totals.practice)
    }

    /// The plan's exact objective.
    pub fn value(&self) -> Option<f64> {
        known(self.planned.point.goal.value(&self.planned.theory.mean))
    }

    /// No plan within the budget has a lower objective. The manual says where that is proven.
    /// It is about the long run, so a healthy start has none.
    pub fn lower_bound(&self) -> Option<f64> {
        let is_sound =
            |bound: &f64| bound.is_finite() && self.value().is_none_or(|value| *bound <= value);
        self.planned.solution.lower_bound.filter(is_sound).filter(|_| self.is_long_run())
    }

    /// Whether the bound rests on a proof alone, and on no numerical search.
    pub(crate) fn has_proof(&self) -> bool {
        crate::optimizer::has_proof(&self.planned.point.problem())
    }

    /// The most that a better plan could take off the value, as a share of it. A list policy
    /// has no exact value, so its gap is from the simulated one, and may be below 0 by chance.
    pub fn gap(&self) -> Option<f64> {
        let simulated = || self.estimate(self.planned.point.goal.objective.metric()).simulated;
        let (value, bound) = (self.value().or_else(simulated)?, self.lower_bound()?);
        Some(if value == 0.0 { 0.0 } else { (value - bound) / value })
    }

    /// What the plan spends. A count of tests that theory cannot give is the simulated one.
    pub fn budget_used(&self) -> Option<f64> {
        self.exact_spend().or_else(|| self.estimate(Metric::Tests).simulated)
    }

    pub(crate) fn exact_spend(&self) -> Option<f64> {
        if self.planned.programme().protocol().is_some() {
            return None;
        }
        let (goal, people) = (self.planned.point.goal, &self.planned.prediction.people);
        let spends = self.schedules().iter().zip(people).map(|(s, own)| goal.spend(s, own.tests));
        known(careful_sum(spends))
    }

    /// How many replications were run: 0 after [`solve`](crate::solve).
    pub fn replications(&self) -> u32 {
        self.totals().map_or(0, Totals::count)
    }

    /// A metric of the whole population.
    pub fn estimate(&self, metric: Metric) -> Estimate {
        let theory = totals::value(&self.planned.theory, metric, self.theta());
        self.beside(theory, self.totals().map(|totals| totals.whole.mean(metric, totals.count())))
    }

    /// A metric of one person, counted from 0. It is simulated only for the metrics of
    /// `people.csv`, and only if `output.people` is on.
    pub fn person(&self, person: usize, metric: Metric) -> Estimate {
        let theory = self.planned.prediction.people.get(person).unwrap_or(&Averages::UNKNOWN);
        let sums = self.totals().and_then(|totals| totals.people.get(person));
        let mean = sums.map(|sums| sums.mean(metric, self.theta(), self.replications()));
        self.beside(theory.metric(metric, self.theta()), mean)
    }

    /// The median, 0.9 and 0.99 quantiles of one kind of episode.
    pub fn lags(&self, lag: Lag) -> Vec<LagQuantile> {
        let simulated = self.simulated.as_ref();
        let summary = simulated.map(|simulated| simulated.lags[lag as usize]);
        let censored = simulated.and_then(|simulated| simulated.censored_share(&self.planned, lag));
        let finished = 1.0 - censored.unwrap_or(0.0);
        let row = |(i, quantile): (usize, f64)| LagQuantile {
            quantile,
            theory: known(self.planned.prediction.lags[lag][i]),
            simulated: summary
                .and_then(|summary| known(summary.lengths[i]))
                .filter(|_| quantile < finished),
            episodes: summary.map(|summary| summary.episodes),
            unfinished: self.totals().and_then(|totals| Some(totals.unfinished?.of(lag))),
        };
        Lag::QUANTILES.into_iter().enumerate().map(row).collect()
    }

    /// What the reader should know: how the plan was made, and why theory is missing.
    pub fn notes(&self) -> impl Iterator<Item = &str> {
        self.plan_notes().chain(self.planned.prediction.notes.iter().map(String::as_str))
    }

    /// [`Self::notes`], but for those on theory.
    pub(crate) fn plan_notes(&self) -> impl Iterator<Item = &str> {
        self.planned
            .solution
            .notes
            .iter()
            .chain(self.planned.programme().protocol().into_iter().flat_map(|lists| &lists.note))
            .chain(&self.simulation_notes)
            .map(String::as_str)
    }

    /// Reasons to doubt the plan or the simulated numbers, each with its fix.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.warnings.iter().map(|warning| warning.text.as_str())
    }

    /// The metrics that this point reports.
    pub(crate) fn metrics(&self) -> impl Iterator<Item = Metric> + use<> {
        let contacts = self.planned.point.truth.contacts.is_some();
        Metric::ALL
            .iter()
            .copied()
            .filter(move |&metric| contacts || metric != Metric::BothInfected)
    }

    /// The results of each group by role.
    pub(crate) fn groups(&self) -> Vec<Group<'_>> {
        let point = &self.planned.point;
        let Some(roles) = &point.roster.groups else { return Vec::new() };
        let means = totals::group_means(point, &self.planned.prediction.people);
        let group = |(index, mean): (usize, Averages)| {
            let theory = PopulationAverages { mean, both_infected: f64::NAN };
            let estimate = |&metric: &Metric| {
                let mean =
                    self.totals().map(|totals| totals.groups[index].mean(metric, totals.count()));
                self.beside(totals::value(&theory, metric, self.theta()), mean)
            };
            let estimates = Metric::ALL.iter().map(estimate).collect();
            Group {
                name: &roles.names[index],
                people: 0,
                tested: 0,
                rates: [if self.has_rates() { 0.0 } else { f64::NAN }; 2],
                estimates,
            }
        };
        let mut groups: Vec<_> = means.into_iter().enumerate().map(group).collect();
        for (&index, schedule) in roles.of_person.iter().zip(self.schedules()) {
            let group = &mut groups[index as usize];
            group.people += 1;
            group.tested += usize::from(schedule.is_tested());
            // A running mean, which is exact when all are alike.
            for (mean, rate) in
                group.rates.iter_mut().zip([schedule.screen_rate, schedule.retest_rate])
            {
                *mean += (rate - *mean) / group.people as f64;
            }
        }
        groups
    }

    /// The middle of a bin of the timeline, and a metric over that bin.
    pub(crate) fn bin(&self, bin: usize, metric: Metric) -> (f64, Estimate) {
        let point = &self.planned.point;
        let middle =
            point.simulation.horizon * (2 * bin + 1) as f64 / (2 * point.output.timeline) as f64;
        let mean = self.totals().map(|totals| totals.timeline[bin].mean(metric, totals.count()));
        let theory = match self.planned.prediction.timeline.get(bin) {
            Some(bin) => PopulationAverages { mean: bin.mean, both_infected: bin.both_infected },
            None if self.is_long_run() => self.planned.theory,
            None => PopulationAverages { mean: Averages::UNKNOWN, both_infected: f64::NAN },
        };
        (middle, self.beside(totals::value(&theory, metric, self.theta()), mean))
    }

    /// The replications that are kept one by one, in order.
    pub(crate) fn runs(&self) -> &[Run] {
        self.totals().map_or(&[], |totals| &totals.runs)
    }

    /// An outcome's mean over replications, and its [`Outcome::QUANTILES`].
    pub(crate) fn outcome(&self, outcome: Outcome) -> (Option<f64>, [f64; 5]) {
        let (point, metric) = (&self.planned.point, outcome.metric());
        let scale = outcome.scale(point.truth.people.len(), point.simulation.horizon);
        // A count was stored as a rate, and must come back whole.
        let whole = |total: f64| {
            if (total - total.round()).abs() < 1e-12 * total { total.round() } else { total }
        };
        let totals = self.runs().iter().map(|run| whole(run.value(metric, 0.5) * scale));
        (
            self.estimate(metric).simulated.map(|mean| mean * scale),
            quantiles(totals.collect(), Outcome::QUANTILES),
        )
    }

    pub(crate) fn people_tested(&self) -> usize {
        self.schedules().iter().filter(|schedule| schedule.is_tested()).count()
    }

    /// How many people `none` or `fixed` labels infected for good because that has the lower error.
    pub(crate) fn isolated_unasked(&self) -> usize {
        let planned = &self.planned;
        if !planned.has_typed_rates() || planned.point.policy.fixed_label.is_some() {
            return 0;
        }
        self.schedules().iter().filter(|schedule| schedule.starts_labelled()).count()
    }

    /// The sums of the screening rates and of the retest rates.
    pub(crate) fn rate_totals(&self) -> [f64; 2] {
        if self.has_rates() {
            [false, true]
                .map(|labelled| careful_sum(self.schedules().iter().map(|s| s.rate(labelled))))
        } else {
            [f64::NAN; 2]
        }
    }

    /// The engine's name, if anything was simulated.
    pub(crate) fn engine(&self) -> Option<&'static str> {
        self.simulated.as_ref().map(|simulated| simulated.engine)
    }

    /// Whether the simulation aims at the long run.
    pub(crate) fn is_long_run(&self) -> bool {
        self.planned.is_long_run()
    }

    fn theta(&self) -> f64 {
        self.planned.point.goal.theta
    }

    fn totals(&self) -> Option<&Totals> {
        self.simulated.as_ref().map(|simulated| &simulated.totals)
    }

    fn beside(&self, theory: f64, mean: Option<Mean>) -> Estimate {
        Estimate::new(theory, mean.unwrap_or(Mean::NONE), self.half_width)
    }
}
