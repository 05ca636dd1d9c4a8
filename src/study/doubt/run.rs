//! Takes a point's one plan through the world of each draw.

use super::result::{DrawResult, DrawValue};
use super::totals::{DrawTotals, FinishedDraw};
use crate::Result;
use crate::engine::{EngineChoice, Setup, Simulator};
use crate::model::{Metric, PopulationAverages, Statistic};
use crate::monitor::Monitor;
use crate::scenario::Scenario;
use crate::streams::Streams;
use crate::study::estimator::Estimator;
use crate::study::planned::PlannedPoint;
use crate::study::statistics::{EstimatedMean, Moments, student_t};
use crate::study::totals::PointTotals;
use crate::study::verdict::CheckedDraw;
use rayon::prelude::*;
use std::sync::{Mutex, PoisonError};

/// Runs the draws of one point.
pub(crate) struct DrawRunner<'a> {
    pub scenario: &'a Scenario,
    /// The point at its stated values, whose plan every draw follows.
    pub stated: &'a PlannedPoint,
    pub monitor: &'a dyn Monitor,
}

impl DrawRunner<'_> {
    /// Every draw's exact values, with no simulation. Each is one unit of the monitor's work.
    pub fn solve(&self) -> Result<DrawTotals> {
        let totals = Mutex::new(DrawTotals::default());
        (0..self.scenario.draw_count()).into_par_iter().try_for_each(|draw| {
            self.monitor.check()?;
            let result = DrawSums::default().result(&self.in_draw(draw), draw);
            let finished = FinishedDraw { result, check: None, has_short_warmup: false };
            totals.lock().unwrap_or_else(PoisonError::into_inner).add(finished);
            self.monitor.advance(1.0);
            Ok(())
        })?;
        Ok(totals.into_inner().unwrap_or_else(PoisonError::into_inner))
    }

    /// Simulates some `draws` in parallel, and hands each to `keep` as it finishes.
    pub fn simulate(
        &self,
        draws: &[u32],
        engine: EngineChoice,
        keep: impl Fn(FinishedDraw) + Sync,
    ) -> Result<()> {
        let critical_value =
            student_t::critical_value(self.stated.point.simulation.draw_replications);
        draws.par_iter().with_max_len(1).try_for_each(|&draw| {
            self.monitor.check()?;
            let planned = self.in_draw(draw);
            let sums = self.replicate(&planned, draw, engine)?;
            let totals = Some(&sums.totals);
            let estimator = Estimator { planned: &planned, totals, critical_value };
            keep(FinishedDraw {
                result: sums.result(&planned, draw),
                check: Some(CheckedDraw::new(estimator, self.scenario.name(), draw)),
                has_short_warmup: planned.warmup.is_short(),
            });
            Ok(())
        })
    }

    fn in_draw(&self, draw: u32) -> PlannedPoint {
        let world = self.scenario.drawn_world(&self.stated.point, draw);
        self.stated.in_world(world)
    }

    fn replicate(
        &self,
        planned: &PlannedPoint,
        draw: u32,
        engine: EngineChoice,
    ) -> Result<DrawSums> {
        let simulation = &planned.point.simulation;
        let setup = Setup {
            streams: Streams::new(simulation.seed).for_draw(draw),
            per_person: false,
            with_lags: false,
            monitor: self.monitor,
            ..planned.setup()
        };
        let simulator = Simulator::new(setup, engine);
        let count = simulation.draw_replications;
        let batch_size = simulator.batch_size();
        let all_draws = f64::from(count) * f64::from(simulation.draws);
        let work = self.scenario.size(planned.point.number - 1).draw_events / all_draws;

        let mut sums = DrawSums::default();
        for first in (0..count).step_by(batch_size as usize) {
            let numbers = first..count.min(first + batch_size);
            let batch = simulator.run(numbers.clone())?;
            for (number, replication) in numbers.clone().zip(&batch.replications) {
                sums.add(planned, number, &replication.whole);
            }
            self.monitor.advance(work * numbers.len() as f64);
            sums.totals.done.insert(numbers);
        }
        Ok(sums)
    }
}

/// The sums over one draw's replications.
#[derive(Default)]
struct DrawSums {
    /// Only those of the whole population.
    totals: PointTotals,
    cost_before_infections: Moments,
    /// Of the even replications and of the odd ones.
    halves: [Half; 2],
}

/// Plain sums, as one thread adds them in order.
#[derive(Default)]
struct Half {
    count: f64,
    metrics: [f64; Metric::ALL.len()],
    cost_before_infections: f64,
}

impl DrawSums {
    fn add(&mut self, planned: &PlannedPoint, number: u32, averages: &PopulationAverages) {
        let scoring = &planned.scoring;
        let cost_before_infections = scoring.cost_parts(averages).before_infections();
        self.totals.population.add(averages, scoring);
        self.cost_before_infections.add(cost_before_infections);

        let half = &mut self.halves[number as usize % 2];
        half.count += 1.0;
        half.cost_before_infections += cost_before_infections;
        for (sum, &metric) in half.metrics.iter_mut().zip(Metric::ALL) {
            *sum += scoring.metric(averages, metric);
        }
    }

    fn result(&self, planned: &PlannedPoint, draw: u32) -> DrawResult {
        let count = self.totals.count();
        let value = |statistic: Statistic, mean: EstimatedMean, noise| DrawValue {
            theory: planned.exact(statistic),
            simulated: mean.value,
            std_error: mean.std_error,
            noise,
        };
        let of_metric = |index: usize| {
            let metric = Metric::ALL[index];
            let mean = self.totals.population.mean(metric, count);
            value(metric.into(), mean, self.noise(|half| half.metrics[index]))
        };
        DrawResult {
            draw,
            metrics: std::array::from_fn(of_metric),
            cost_before_infections: value(
                Statistic::CostBeforeInfections,
                self.cost_before_infections.mean(count),
                self.noise(|half| half.cost_before_infections),
            ),
        }
    }

    /// See [`DrawValue::noise`].
    fn noise(&self, sum_of: impl Fn(&Half) -> f64) -> f64 {
        let [even, odd] = &self.halves;
        let difference = sum_of(even) / even.count - sum_of(odd) / odd.count;
        difference * (even.count * odd.count).sqrt() / (even.count + odd.count)
    }
}
