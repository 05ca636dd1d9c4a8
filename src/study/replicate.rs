//! Runs a point's replications in parallel batches, and sums them as they finish.

use super::planned::Planned;
use super::runs::Run;
use super::saved::{Checkpoint, Episodes, Running};
use super::totals::{LagSummary, Totals};
use super::{Study, student};
use crate::Result;
use crate::engine::{EngineChoice, Setup, Simulator};
use crate::model::Lag;
use rayon::prelude::*;
use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// Fewer events than this are not worth a batch for another thread.
const LEAST_BATCH_EVENTS: f64 = 2e5;
/// Up to this share of unfinished episodes, the quantiles of the others stand for all.
const HARMLESS_CENSORING: f64 = 0.05;

/// What a point's replications measured.
#[derive(Debug)]
pub(super) struct Simulated {
    pub totals: Totals,
    pub lags: [LagSummary; 2],
    pub engine: &'static str,
    /// Says so if another release did any of the work.
    pub note: Option<String>,
}

impl Simulated {
    /// The share of a kind of episode that the horizon cut off, if that biases its quantiles.
    ///
    /// In the long run it does not: episodes that began before time 0 make up for those.
    pub fn censored_share(&self, planned: &Planned, lag: Lag) -> Option<f64> {
        let unfinished = self.totals.unfinished?.of(lag) as f64;
        let share = unfinished / (unfinished + self.lags[lag as usize].episodes as f64);
        let is_outbreak = !planned.is_long_run();
        (is_outbreak && share > HARMLESS_CENSORING).then_some(share)
    }

    /// The kind with the greater [`Self::censored_share`], among those that have any quantile.
    pub fn most_censored(&self, planned: &Planned) -> Option<(Lag, f64)> {
        let seen = Lag::ALL.iter().filter(|&&lag| self.lags[lag as usize].episodes > 0);
        let shares = seen.filter_map(|&lag| Some((lag, self.censored_share(planned, lag)?)));
        shares.max_by(|(_, a), (_, b)| a.total_cmp(b))
    }
}

impl Study<'_> {
    /// Runs those of the `wanted` replications that were not saved, and more if `precision` asks.
    pub(super) fn replicate(
        &self,
        planned: &Planned,
        saved: Option<Checkpoint>,
        wanted: Range<u32>,
    ) -> Result<Simulated> {
        let (point, index) = (&planned.point, planned.point.number - 1);
        let choice = if point.output.events { EngineChoice::Queue } else { self.engine };
        let simulator = Simulator::new(Setup { monitor: self.monitor, ..planned.setup() }, choice);
        let work = self.scenario.size(index).events / f64::from(point.simulation.replications);
        let mut lags = simulator.no_lags.clone();
        let (mut totals, mut versions) = (None, BTreeSet::new());
        let note = saved.as_ref().and_then(|checkpoint| mixed_versions(&checkpoint.versions));
        if let Some(checkpoint) = saved {
            versions = checkpoint.versions;
            let counted = checkpoint.totals.count();
            self.monitor.expect(-work * f64::from(counted.min(wanted.end - wanted.start)));
            match checkpoint.episodes {
                Episodes::Summed(lags) => {
                    let totals = checkpoint.totals.into_owned();
                    return Ok(Simulated { totals, lags, engine: simulator.engine(), note });
                }
                Episodes::Buckets(buckets) => {
                    for (&lag, buckets) in Lag::ALL.iter().zip(buckets) {
                        buckets.into_iter().for_each(|(ticks, n)| lags.record_ticks(lag, ticks, n));
                    }
                }
            }
            totals = Some(checkpoint.totals.into_owned());
        }
        let totals = totals.unwrap_or_else(|| Totals::new(point));
        let running =
            Arc::new(Running::new(index, planned.solution.clone(), totals, lags, versions));
        self.journal.inspect(|journal| journal.watch(running.clone()));
        self.run_rounds(planned, &simulator, &running, wanted.clone(), work)?;

        self.monitor.check()?;

        let summed = LagSummary::of(&running.lock().lags);
        if let Some(journal) = self.journal {
            let whole = wanted == (0..point.simulation.replications);
            let episodes =
                if whole { Episodes::Summed(summed) } else { Episodes::of(&running.lock().lags) };
            journal.finish(&running, episodes);
        }
        let totals = std::mem::take(&mut running.lock().totals);
        Ok(Simulated { totals, lags: summed, engine: simulator.engine(), note })
    }

    /// Runs `wanted`, and doubles it until the precision is reached.
    fn run_rounds(
        &self,
        planned: &Planned,
        simulator: &Simulator,
        running: &Running,
        mut wanted: Range<u32>,
        work: f64,
    ) -> Result<()> {
        let most = planned.point.simulation.max_replications;
        let first_round = wanted.end;
        loop {
            // Saved work beyond this round shows that the round was found wanting.
            if running.lock().totals.end() <= wanted.end {
                let gaps = running.lock().totals.missing(wanted.clone());
                for gap in gaps {
                    if gap.end > first_round {
                        self.monitor.expect(work * gap.len() as f64);
                    }
                    self.run_batches(planned, simulator, running, gap, work)?;
                }
                if wanted.end >= most
                    || self.monitor.is_cancelled()
                    || !lacks_precision(planned, &running.lock().totals)
                {
                    return Ok(());
                }
            }
            wanted.end = most.min(2 * wanted.end);
        }
    }

    /// Each thread takes one batch after another, so memory does not grow with their number.
    fn run_batches(
        &self,
        planned: &Planned,
        simulator: &Simulator,
        running: &Running,
        range: Range<u32>,
        work: f64,
    ) -> Result<()> {
        let count = range.len() as u64;
        let worthwhile = (count as f64 * simulator.events / LEAST_BATCH_EVENTS).max(1.0) as u64;
        let workers = worthwhile.min(count).min(rayon::current_num_threads() as u64);
        let batches = count.div_ceil(simulator.batch_size().into()).next_multiple_of(workers);
        let batches = batches.min(count);
        let next = AtomicU64::new(0);
        let edge = |batch: u64| range.start + (count * batch / batches) as u32;
        (0..workers).into_par_iter().try_for_each(|_| {
            let taken = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            for replications in taken
                .take_while(|&b| b < batches && !self.monitor.is_cancelled())
                .map(|b| edge(b)..edge(b + 1))
            {
                let batch = simulator.run(replications.clone())?;
                self.monitor.advance(work * replications.len() as f64);
                let mut sums = running.lock();
                sums.totals.add(
                    &planned.point,
                    replications,
                    &batch.replications,
                    Run::kept(&planned.point, self.scenario.point_count()),
                );
                sums.lags.merge(batch.lags);
            }
            Ok(())
        })
    }
}

fn mixed_versions(versions: &BTreeSet<String>) -> Option<String> {
    let others: Vec<_> =
        versions.iter().map(String::as_str).filter(|&version| version != crate::VERSION).collect();
    (!others.is_empty()).then(|| {
        format!(
            "versions were mixed: this uses a plan and replications saved by epilag {}, and what \
             that did not measure is left empty",
            others.join(" and ")
        )
    })
}

/// Whether `precision` is set and the objective's interval is still too wide for it.
pub(super) fn lacks_precision(planned: &Planned, totals: &Totals) -> bool {
    let (goal, count) = (planned.point.goal, totals.count());
    planned.point.simulation.precision.is_some_and(|precision| {
        let mean = totals.whole.mean(goal.objective.metric(), count);
        // An interval of nothing around nothing only shows that no episode has been seen yet.
        let unseen = mean.value == 0.0 && goal.value(&planned.theory.mean) != 0.0;
        unseen || student::half_width(count) * mean.error > precision * mean.value
    })
}
