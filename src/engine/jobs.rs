//! Runs every block of some replications in parallel.
//!
//! The blocks depend on the setup alone and are summed in order, so neither the threads nor the
//! size of a batch can change a result.

use super::lag_recorder::LagRecorder;
use super::lags::LagHistograms;
use super::layout::Layout;
use super::measurements::{Measurements, join_blocks};
use super::replication::Batch;
use super::setup::Setup;
use super::start::Starter;
use crate::Result;
use crate::model::TwoState;
use rayon::prelude::*;
use std::ops::Range;

/// Enough for a thread that finishes early to find more work.
const TASKS_PER_THREAD: usize = 8;

/// One block in one replication.
#[derive(Clone, Copy)]
pub(super) struct BlockJob<'j> {
    pub block: usize,
    pub starter: &'j Starter<'j>,
}

/// What a task gives back for its consecutive jobs.
struct TaskOutput {
    /// One for each job.
    measurements: Vec<Measurements>,
    lags: LagHistograms,
}

impl TaskOutput {
    fn followed_by(mut self, later: Self) -> Self {
        self.measurements.extend(later.measurements);
        self.lags.merge(later.lags);
        self
    }
}

/// Hands all the jobs to `work`, in up to `most_tasks` parallel parts. It must measure each of its
/// jobs, in order.
pub(super) fn run_batch(
    setup: Setup,
    layout: &Layout,
    replications: Range<u32>,
    no_lags: &LagHistograms,
    most_tasks: usize,
    work: impl Fn(&[BlockJob], &mut LagRecorder) -> Result<Vec<Measurements>> + Sync,
) -> Result<Batch> {
    let two_state = TwoState::try_from(setup.truth).ok();
    let starters: Vec<_> =
        replications.map(|index| Starter::new(setup, two_state.as_ref(), index)).collect();
    let jobs: Vec<_> = (0..layout.block_count())
        .flat_map(|block| starters.iter().map(move |starter| BlockJob { block, starter }))
        .collect();

    let run_task = |jobs: &[BlockJob]| -> Result<TaskOutput> {
        let mut recorder = LagRecorder::new(no_lags.clone(), setup.with_lags);
        let measurements = work(jobs, &mut recorder)?;
        Ok(TaskOutput { measurements, lags: recorder.finish() })
    };
    let jobs_per_task = jobs.len().div_ceil(task_count(most_tasks)).max(1);
    let output = jobs
        .par_chunks(jobs_per_task)
        .with_max_len(1)
        .map(run_task)
        .try_reduce_with(|earlier, later| Ok(earlier.followed_by(later)));
    let Some(TaskOutput { measurements, lags }) = output.transpose()? else {
        return Ok(Batch { replications: Vec::new(), lags: no_lags.clone() });
    };

    // The jobs go block by block, so one replication's are a fixed stride apart.
    let stride = starters.len();
    let replications = (0..stride)
        .map(|first| join_blocks(&setup, layout, measurements[first..].iter().step_by(stride)))
        .collect();
    Ok(Batch { replications, lags })
}

fn task_count(most_tasks: usize) -> usize {
    let threads = rayon::current_num_threads();
    if threads > 1 { most_tasks.clamp(1, TASKS_PER_THREAD * threads) } else { 1 }
}
