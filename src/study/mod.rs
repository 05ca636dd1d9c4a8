//! From a scenario to its results: plan each point, predict it, and replicate it over rayon.

mod plan_warnings;
mod planned;
mod practice;
mod replicate;
mod result;
mod runs;
mod saved;
mod shard;
mod simulation_warnings;
mod spending;
mod student;
mod sums;
mod totals;
mod verdict;
mod warning;

use crate::Result;
use crate::engine::EngineChoice;
use crate::monitor::Monitor;
use crate::optimizer::{ListPolicy, Policy};
use crate::scenario::{Point, Scenario};
pub(crate) use planned::PolicySource;
use planned::{Horizon, Planned};
pub(crate) use practice::ActivitySums;
use rayon::prelude::*;
pub(crate) use result::Group;
pub use result::{Estimate, LagQuantile, PointResult};
pub(crate) use runs::{COURSE_BINS, Outcome, Run, difference};
use saved::Checkpoint;
pub(crate) use saved::{CheckpointStore, Journal, Shards};
pub(crate) use shard::Shard;
use shard::WorkLine;
pub(crate) use spending::Overspending;
use std::ops::Range;
use std::sync::Arc;
pub(crate) use verdict::Verdict;
pub(crate) use warning::{Cause, Warning};

/// Points run side by side, and their results are held, in windows of at most this many.
const WINDOW_POINTS: usize = 512;
/// And at most this many people, time bins and tens of contacts, unless one point has more.
const WINDOW_ROWS: usize = 1 << 19;

/// Plans and simulates every point of a scenario.
///
/// ```
/// use epilag::{Metric, Scenario};
///
/// let text = "
///     population = { size = 4, infection_rate = 1, recovery_rate = 1 }
///     policy = { kind = 'fixed', screen_rate = 2, retest_rate = 2 }
/// ";
/// let points = epilag::run(&Scenario::parse("four", text)?)?;
/// let missed = points[0].estimate(Metric::Missed);
/// assert_eq!(missed.theory, Some(0.125));
/// assert!(missed.z.unwrap().abs() < 4.0);
/// # Ok::<(), epilag::Error>(())
/// ```
pub fn run(scenario: &Scenario) -> Result<Vec<PointResult>> {
    Study::new(scenario).collect()
}

/// [`run`], with `policy` in place of the scenario's own.
pub fn run_with(scenario: &Scenario, policy: &dyn Policy) -> Result<Vec<PointResult>> {
    Study { policy: PolicySource::Rates(policy), ..Study::new(scenario) }.collect()
}

/// [`run`], with `policy` choosing the list of each of the scenario's rounds. The budget counts tests.
pub fn run_with_lists(
    scenario: &Scenario,
    policy: impl ListPolicy + 'static,
) -> Result<Vec<PointResult>> {
    Study { policy: PolicySource::Lists(Arc::new(policy)), ..Study::new(scenario) }.collect()
}

/// Plans every point and gives its exact values, with no simulation.
pub fn solve(scenario: &Scenario) -> Result<Vec<PointResult>> {
    Study { simulate: false, ..Study::new(scenario) }.collect()
}

/// One pass over a scenario's points.
pub(crate) struct Study<'a> {
    pub scenario: &'a Scenario,
    pub policy: PolicySource<'a>,
    pub simulate: bool,
    pub engine: EngineChoice,
    /// Where work is saved, and found again.
    pub journal: Option<&'a Journal>,
    /// Where all the work is found, in a merge.
    pub shards: Option<&'a Shards>,
    /// Its work is in expected events, or points when nothing is simulated.
    pub monitor: &'a dyn Monitor,
}

impl<'a> Study<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let (engine, monitor) = (EngineChoice::Auto, &());
        Self {
            scenario,
            policy: PolicySource::Scenarios,
            simulate: true,
            engine,
            journal: None,
            shards: None,
            monitor,
        }
    }

    fn collect(&self) -> Result<Vec<PointResult>> {
        let mut all = Vec::new();
        self.each_window(|results| {
            all.extend(results);
            Ok(())
        })?;
        Ok(all)
    }

    /// Hands the results to `sink` in order, some points at a time, so that memory stays bounded.
    pub fn each_window(
        &self,
        mut sink: impl FnMut(Vec<PointResult>) -> Result<()> + Send,
    ) -> Result<()> {
        let points = 0..self.scenario.point_count();
        let work = |index| if self.simulate { self.scenario.size(index).events } else { 1.0 };
        self.monitor.expect(points.clone().map(work).sum());
        let mut held = Vec::new();
        for window in self.windows(points) {
            let each = window.into_par_iter().with_max_len(1).map(|index| self.point(index));
            // Writing is partly serial, so it goes on beside the next window.
            let (sunk, results) = rayon::join(|| sink(held), || each.collect::<Vec<_>>());
            sunk?;
            // Gathered first, so that the error is the first point's whichever thread met it.
            held = results.into_iter().collect::<Result<_>>()?;
            // A point with a window to itself may be too large to hold beside another.
            if held.len() == 1 {
                sink(std::mem::take(&mut held))?;
            }
        }
        sink(held)
    }

    /// Does one shard's share of the work, which stays in the journal.
    pub fn run_shard(&self, shard: Shard) -> Result<()> {
        let mut shares = WorkLine::new(self.scenario).shares(shard);
        shares
            .retain(|share| !self.journal.is_some_and(|journal| journal.is_finished(share.point)));
        self.monitor.expect(shares.iter().map(|share| share.work).sum());
        for window in self.windows(shares.iter().map(|share| share.point)) {
            shares[window].par_iter().with_max_len(1).try_for_each(|share| {
                let (planned, saved) = self.plan(share.point)?;
                self.replicate(&planned, saved, share.replications.clone()).map(drop)
            })?;
        }
        Ok(())
    }

    fn point(&self, index: usize) -> Result<PointResult> {
        let (planned, saved) = self.plan(index)?;
        let all = 0..planned.point.simulation.replications;
        let simulated = self.simulate.then(|| self.replicate(&planned, saved, all)).transpose()?;
        self.monitor.advance(f64::from(!self.simulate));
        Ok(PointResult::new(self.scenario, planned, simulated))
    }

    /// A point's plan, and the replications of it that were saved.
    fn plan(&self, index: usize) -> Result<(Planned, Option<Checkpoint<'static>>)> {
        self.monitor.check()?;
        let mut point = self.scenario.point(index);
        self.rename_replaced_policy(&mut point);
        let saved = match self.shards {
            Some(shards) => Some(shards.find(index)?),
            None => self.journal.and_then(|journal| journal.find(index)),
        };
        let elsewhere = self.journal.and_then(|journal| journal.work_of_other_version(index));
        let earlier = || saved.iter().chain(&elsewhere);
        let solution = match earlier().next() {
            Some(checkpoint) => checkpoint.solution.clone().into_owned(),
            None => self.policy.solve(&point, self.monitor)?,
        };
        let horizon = if earlier().any(Checkpoint::has_stated_horizon) {
            Horizon::AsStated
        } else {
            Horizon::WholeCycles
        };
        Ok((Planned::new(point, &self.policy, Arc::new(solution), horizon), saved))
    }

    /// A policy of one's own must not be reported under the swept names of those that it replaces.
    fn rename_replaced_policy(&self, point: &mut Point) {
        if let (Some(name), Some(key)) = (self.policy.own_name(), self.scenario.swept_policy()) {
            point.swept[key] = name.to_owned();
        }
    }

    /// Cuts a list of points into windows, given as positions in the list.
    fn windows(&self, points: impl Iterator<Item = usize>) -> Vec<Range<usize>> {
        let (mut windows, mut rows) = (Vec::<Range<usize>>::new(), 0);
        for (position, size) in points.map(|index| self.scenario.size(index)).enumerate() {
            let own = size.people
                + size.contacts / 10
                + 4 * size.output.timeline
                + size.simulation.replications.min(100_000) as usize / 2;
            rows += own;
            match windows.last_mut() {
                Some(last) if rows <= WINDOW_ROWS && last.len() < WINDOW_POINTS => last.end += 1,
                _ => {
                    windows.push(position..position + 1);
                    rows = own;
                }
            }
        }
        windows
    }
}
