//! Takes a scenario's points through the stages, in parallel.

use super::doubt::DrawRunner;
use super::planned::PlannedPoint;
use super::planning;
use super::policy_source::PolicySource;
use super::replicate::{Replicated, Replicator};
use super::result::PointResult;
use super::saved::{Checkpoint, Journal, Shards};
use super::shard::Shard;
use super::windows::windows;
use super::work_line::{Portion, ShardPart, WorkLine};
use crate::Result;
use crate::engine::EngineChoice;
use crate::monitor::Monitor;
use crate::scenario::Scenario;
use rayon::prelude::*;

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
    /// Its work is in expected events, or in points and draws when nothing is simulated.
    pub monitor: &'a dyn Monitor,
}

impl<'a> Study<'a> {
    /// Simulates the scenario's own policy, and saves nothing.
    pub fn new(scenario: &'a Scenario) -> Self {
        Self {
            scenario,
            policy: PolicySource::Scenarios,
            simulate: true,
            engine: EngineChoice::Auto,
            journal: None,
            shards: None,
            monitor: &(),
        }
    }

    /// The results of all the points at once.
    pub(super) fn results(&self) -> Result<Vec<PointResult>> {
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
        let sizes = || self.scenario.sizes();
        let work = if self.simulate {
            sizes().map(|size| Portion::whole(&size).work(&size)).sum()
        } else {
            sizes().map(|size| 1.0 + f64::from(size.simulation.draws)).sum()
        };
        self.monitor.expect(work);

        let mut finished = Vec::new();
        for window in windows(sizes()) {
            let points = window.into_par_iter().with_max_len(1).map(|index| self.result(index));
            // Writing is partly serial, so it goes on beside the next window.
            let (written, results) = rayon::join(|| sink(finished), || points.collect::<Vec<_>>());
            written?;
            // Gathered first, so that the error is the first point's whichever thread met it.
            finished = results.into_iter().collect::<Result<_>>()?;
            // A point with a window to itself may be too large to hold beside another.
            if finished.len() == 1 {
                sink(std::mem::take(&mut finished))?;
            }
        }
        sink(finished)
    }

    /// Does one shard's share of the work, which stays in the journal.
    pub fn run_shard(&self, shard: Shard) -> Result<()> {
        let mut parts = WorkLine::new(self.scenario).parts(shard);
        if let Some(journal) = self.journal {
            parts.retain(|part| !journal.is_finished(part.point));
        }
        let work = |part: &ShardPart| part.portion.work(&self.scenario.size(part.point));
        self.monitor.expect(parts.iter().map(work).sum());

        for window in windows(parts.iter().map(|part| self.scenario.size(part.point))) {
            parts[window].par_iter().with_max_len(1).try_for_each(|part| {
                self.monitor.check()?;
                let saved = self.saved_work(part.point)?;
                let planned = self.plan(part.point, saved.as_ref())?;
                self.replicator(&planned).run(&part.portion, saved).map(drop)
            })?;
        }
        Ok(())
    }

    /// Takes one point, counted from 0, through every stage.
    fn result(&self, index: usize) -> Result<PointResult> {
        self.monitor.check()?;
        let saved = self.saved_work(index)?;
        let planned = self.plan(index, saved.as_ref())?;
        if self.simulate {
            let everything = Portion::whole(&self.scenario.size(index));
            let Replicated { simulated, draws } =
                self.replicator(&planned).run(&everything, saved)?;
            return Ok(PointResult::new(self.scenario, planned, Some(simulated), draws));
        }

        self.monitor.advance(1.0);
        let runner =
            DrawRunner { scenario: self.scenario, stated: &planned, monitor: self.monitor };
        let draws = runner.solve()?;
        Ok(PointResult::new(self.scenario, planned, None, draws))
    }

    /// What the shards, or an earlier attempt, saved of a point.
    fn saved_work(&self, index: usize) -> Result<Option<Checkpoint<'static>>> {
        match self.shards {
            Some(shards) => shards.find(index).map(Some),
            None => Ok(self.journal.and_then(|journal| journal.find(index))),
        }
    }

    fn plan(&self, index: usize, saved: Option<&Checkpoint>) -> Result<PlannedPoint> {
        let mut point = self.scenario.point(index);
        // A policy of one's own must not be reported under the swept names of those it replaces.
        if let Some(name) = self.policy.own_name()
            && let Some(key) = self.scenario.swept_policy()
        {
            point.swept[key] = name.to_owned();
        }

        let other_shard = self.journal.and_then(|journal| journal.work_of_other_version(index));
        let earlier_work: Vec<_> = saved.into_iter().chain(other_shard.as_ref()).collect();
        planning::plan(point, &self.policy, &earlier_work, self.monitor)
    }

    fn replicator<'p>(&'p self, planned: &'p PlannedPoint) -> Replicator<'p> {
        Replicator::new(self.scenario, planned, self.engine, self.journal, self.monitor)
    }
}
