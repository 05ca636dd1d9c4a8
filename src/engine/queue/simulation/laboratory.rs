//! Tests a round's samples, singly or in two-stage (Dorfman) pools.

use super::Simulation;
use crate::engine::draw;
use crate::engine::queue::observer::{Observer, TestsUsed};
use crate::model::{Assay, AssayId};
use crate::programme::SampleRequest;
use crate::streams::Stream;

/// What comes of one sample.
pub(super) struct Finding {
    pub request: SampleRequest,
    pub positive: bool,
    /// The time until the result comes back.
    pub delay: f64,
    pub tests: TestsUsed,
}

impl<O: Observer> Simulation<'_, O> {
    /// Each assay's samples are pooled in their order, so its last pool may be smaller.
    pub(super) fn test_samples(
        &mut self,
        mut samples: Vec<SampleRequest>,
        stream: &mut Stream,
    ) -> Vec<Finding> {
        let mut findings = Vec::with_capacity(samples.len());
        samples.sort_by_key(|sample| sample.assay);
        for of_assay in samples.chunk_by(|a, b| a.assay == b.assay) {
            let id = of_assay[0].assay;
            let assay @ &Assay { delay, .. } = self.setup.truth.assay(id);
            for pool in of_assay.chunks(assay.pool_size()) {
                let is_single = pool.len() == 1;
                let is_retested = !is_single && self.is_pool_positive(id, pool, stream);
                let tests = TestsUsed { share: (pool.len() as f64).recip(), is_retested };
                let delay = if is_retested { 2.0 * delay } else { delay };
                for &request in pool {
                    let chance = self.chance_positive(request.person.place(), id);
                    let positive = (is_single || is_retested)
                        && self.draw_for_sample(request.person.place(), stream) < chance;
                    findings.push(Finding { request, positive, delay, tests });
                }
            }
        }
        findings
    }

    fn is_pool_positive(
        &mut self,
        id: AssayId,
        pool: &[SampleRequest],
        stream: &mut Stream,
    ) -> bool {
        let stages = pool.iter().map(|sample| self.statuses[sample.person.place()].stage());
        let chances = stages.map(|stage| self.setup.truth.chance_in_pool(id, stage));
        let chance = chances.fold(0.0, f64::max);
        self.draw_for_sample(pool[0].person.place(), stream) < chance
    }

    /// A uniform draw from everyone's `shared` stream. With stays it is from the person's own, so
    /// that their results do not depend on who else is tested.
    #[inline]
    pub(super) fn draw_for_sample(&mut self, who: usize, shared: &mut Stream) -> f64 {
        draw::uniform(self.sample_streams.get_mut(who).unwrap_or(shared))
    }
}
