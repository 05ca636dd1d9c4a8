//! The gradient of the pair filter's likelihood, a few unknowns in each pass through the records.

use super::bfgs::Evaluation;
use super::log_product::LogProduct;
use super::pair_filter::{self, Infections};
use super::parameters::{Parameters, Unknown};
use super::request::Request;
use super::timeline::Timeline;
use crate::monitor::Monitor;
use crate::numeric::{Dual, Real};
use crate::{Result, processor};
use fearless_simd::dispatch;
use rayon::prelude::*;

/// With the value, so many derivatives fill a SIMD register.
const UNKNOWNS_PER_PASS: usize = 3;

type Number = Dual<UNKNOWNS_PER_PASS>;

pub(super) struct Passes {
    pub timeline: Timeline,
    /// Never empty. The first goes through the whole timeline, and gives the values.
    passes: Vec<Pass>,
}

struct Pass {
    /// Their indices.
    unknowns: Vec<usize>,
    /// The part of the timeline on which they bear, if that is not all of it.
    part: Option<Timeline>,
}

pub(super) struct Totals<T> {
    pub log_likelihood: T,
    pub infections: Infections<T>,
}

impl Passes {
    pub fn new(request: &Request, timeline: Timeline, unknowns: &[Unknown]) -> Self {
        let mut order: Vec<_> = (0..unknowns.len()).collect();
        order.sort_by_key(|&k| unknowns[k].group);

        let mut passes = Vec::new();
        for chunk in order.chunks(UNKNOWNS_PER_PASS) {
            // Where no one mixes, a group's values bear only on those who are ever in it.
            let groups: Option<Vec<_>> = chunk.iter().map(|&k| unknowns[k].group).collect();
            let groups = groups.filter(|_| request.spread.is_none() && !passes.is_empty());
            let part = groups.map(|groups| timeline.of_people_in(&groups));
            passes.push(Pass { unknowns: chunk.to_vec(), part });
        }
        Self { timeline, passes }
    }

    /// Fails only if the work is cancelled.
    pub fn run(
        &self,
        request: &Request,
        by_group: &[Parameters],
        unknowns: &[Unknown],
        monitor: &dyn Monitor,
    ) -> Result<Totals<Evaluation>> {
        let simd_level = processor::level();
        let run_pass = |pass: &Pass| {
            monitor.check()?;
            let variables = pass.variables(by_group, unknowns);
            let timeline = pass.part.as_ref().unwrap_or(&self.timeline);
            Ok(dispatch!(simd_level, _simd => totals(request, timeline, &variables)))
        };
        let by_pass: Vec<_> = self.passes.par_iter().map(run_pass).collect::<Result<_>>()?;

        let gather = |total: fn(&Totals<Number>) -> Number| {
            let mut gradient = vec![0.0; unknowns.len()];
            for (pass, totals) in self.passes.iter().zip(&by_pass) {
                for (&k, slope) in pass.unknowns.iter().zip(total(totals).gradient) {
                    gradient[k] = slope;
                }
            }
            Evaluation { value: total(&by_pass[0]).value, gradient }
        };
        Ok(Totals {
            log_likelihood: gather(|totals| totals.log_likelihood),
            infections: Infections {
                from_outside: gather(|totals| totals.infections.from_outside),
                from_others: gather(|totals| totals.infections.from_others),
            },
        })
    }
}

impl Pass {
    /// Each group's parameters, with this pass's unknowns as the variables.
    fn variables(&self, by_group: &[Parameters], unknowns: &[Unknown]) -> Vec<Parameters<Number>> {
        let constants =
            |values: &Parameters| Parameters::from_fn(|each| Real::constant(values[each]));
        let mut variables: Vec<Parameters<Number>> = by_group.iter().map(constants).collect();
        for (index, &k) in self.unknowns.iter().enumerate() {
            for group in unknowns[k].groups(by_group.len()) {
                variables[group][unknowns[k].parameter].gradient[index] = 1.0;
            }
        }
        variables
    }
}

#[inline(always)]
fn totals(
    request: &Request,
    timeline: &Timeline,
    by_group: &[Parameters<Number>],
) -> Totals<Number> {
    let mut product = LogProduct::EMPTY;
    let infections =
        pair_filter::run(request, timeline, by_group, |chance| product.multiply(chance));
    Totals { log_likelihood: product.total(), infections }
}
