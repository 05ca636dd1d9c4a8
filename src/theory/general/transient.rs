//! Exact means over a stretch of time after a healthy start: the transient analysis of each
//! cluster's chain.

use super::cluster_kinds::{ClusterKinds, Example, TOO_MANY_KINDS, Totals};
use super::course::Follower;
use super::nearest::illness_only;
use super::phased::Phased;
use super::pieces::Pieces;
use crate::model::{Averages, Label, Model, Outbreak, PopulationAverages, Schedule};
use crate::theory::prediction::Prediction;
use crate::theory::work::FULL_WORK;
use hashbrown::HashSet;
use rayon::prelude::*;

/// Kinds are followed in batches, so that about this many of their bins are held at once.
const BINS_AT_ONCE: usize = 1 << 18;

/// `plan` is `None` under a list policy. The timeline has `bins` equal parts of the horizon.
pub(crate) fn predict_outbreak(
    model: &Model,
    plan: Option<&[Schedule]>,
    outbreak: &Outbreak,
    bins: usize,
) -> Prediction {
    let Some(plan) = plan else { return predict_illness(model, outbreak, bins) };
    solve(model, plan, outbreak, bins).unwrap_or_else(|lack| {
        let mut prediction = predict_illness(model, outbreak, bins);
        prediction.add_note(&format!(
            "there are no exact errors, since from a healthy start theory needs {lack}"
        ));
        prediction
    })
}

/// What tests cannot change. Without spread, the illness runs as if no one were tested.
fn predict_illness(model: &Model, outbreak: &Outbreak, bins: usize) -> Prediction {
    if !model.has_spread() {
        let simpler = illness_only(model, model.illness.clone());
        let no_tests = vec![Schedule::untested(Label::Healthy); model.people.len()];
        if let Ok(mut prediction) = solve(&simpler, &no_tests, outbreak, bins) {
            prediction.forget_labels();
            return prediction;
        }
    }
    Prediction::unknown(model.people.len())
}

fn solve(
    model: &Model,
    plan: &[Schedule],
    outbreak: &Outbreak,
    bins: usize,
) -> Result<Prediction, &'static str> {
    let phased = Phased::try_from(model)?;
    if plan.iter().any(|schedule| phased.node_count(schedule).is_none()) {
        return Err("an isolation of exponential or gamma length");
    }

    let named = outbreak.first_cases.named.as_deref().unwrap_or_default();
    let named: HashSet<u32> = named.iter().copied().collect();
    let kinds = ClusterKinds::new(&phased, plan, |person| named.contains(&person));
    let counts = kinds.counts()?;

    let work_per_kind = FULL_WORK as usize / kinds.examples.len();
    let least_work = |example: &Example| 1_000 * example.size + 100 * bins;
    if kinds.examples.iter().any(|example| least_work(example) > work_per_kind) {
        return Err(TOO_MANY_KINDS);
    }

    let pieces = Pieces::new(&phased, plan);
    let follower = Follower { phased: &phased, pieces, outbreak, bins, work: work_per_kind };
    let mut by_kind = Vec::new();
    let mut sums = vec![Averages::default(); bins];
    let mut totals = vec![Totals::default(); bins];
    let batch_size = BINS_AT_ONCE / (bins + 1) + 1;
    for (examples, counts) in kinds.examples.chunks(batch_size).zip(counts.chunks(batch_size)) {
        let courses: Vec<_> = examples.par_iter().map(|example| follower.follow(example)).collect();
        for ((example, course), &count) in examples.iter().zip(courses).zip(counts) {
            let course = course?;
            for (bin, averages) in course.timeline.iter().enumerate() {
                let cohorts = averages.people.iter().zip(&example.sizes);
                let members: Averages = cohorts.map(|(&one, &size)| one * size as f64).sum();
                sums[bin] += members * count;
                totals[bin].add(averages, count);
            }
            by_kind.push(Ok(course.whole));
        }
    }

    // Without spread the clusters are single people, and say nothing of pairs.
    let contacts = model.contacts.as_ref().filter(|_| model.has_spread());
    let pair_count = contacts.map_or(f64::NAN, |contacts| contacts.graph.pair_count() as f64);
    let mut prediction = Prediction::unknown(plan.len());
    for (sums, totals) in sums.iter().zip(totals) {
        prediction.timeline.push(PopulationAverages::new(
            sums.as_reported(plan.len() as f64),
            totals.both_infected / pair_count,
        ));
        prediction.stages.push(totals.stage_shares(plan.len()));
    }
    let whole = kinds.distribute(&by_kind, &mut prediction.people)?;
    prediction.both_infected = whole.both_infected / pair_count;
    Ok(prediction)
}
