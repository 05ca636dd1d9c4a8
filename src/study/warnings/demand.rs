//! The tests that are known beforehand to be needed: those of routine rules, and of rules for each
//! arrival. What positive results will call for is left out, and so is the saving from isolation.

use crate::model::{AssayId, DueTimes, Rounds, Rule};
use crate::scenario::Point;

/// In places of a round per unit time, so that a pool counts once.
pub(super) fn known_demand(point: &Point) -> f64 {
    let truth = &point.truth;
    let places: Vec<_> = (0..truth.people.len()).collect();
    let need_the_same = |&one: &usize, &next: &usize| {
        truth.group_of(one) == truth.group_of(next)
            && truth.people[one].turnover_rate == truth.people[next].turnover_rate
    };

    let mut demand = 0.0;
    for alike in places.chunk_by(need_the_same) {
        let group = truth.group_of(alike[0]);
        let turnover_rate = truth.people[alike[0]].turnover_rate;
        for assay in AssayId::all(truth.assays.len()) {
            let applies = |rule: &&Rule| rule.assay() == Some(assay) && rule.covers(group);
            let rules: Vec<_> = point.policy.rules.iter().filter(applies).collect();
            let samples = routine_samples(&rules) + arrival_samples(&rules, turnover_rate);
            let samples = samples.min(open_rounds(&point.policy.rounds));
            demand += alike.len() as f64 * samples / truth.assay(assay).pool_size() as f64;
        }
    }
    demand
}

/// Per unit time. No one gives more than one sample for an assay in each.
fn open_rounds(rounds: &Rounds) -> f64 {
    rounds.pattern.iter().filter(|&&share| share > 0.0).count() as f64 / rounds.cycle()
}

/// The times of a routine rule.
#[derive(Clone, Copy)]
struct Rhythm {
    first: f64,
    every: f64,
}

impl Rhythm {
    fn includes(self, other: Self) -> bool {
        let is_multiple = |time: f64| {
            let steps = time / self.every;
            (steps - steps.round()).abs() < 1e-9
        };
        is_multiple(other.every) && is_multiple(other.first - self.first)
    }
}

/// Of one person per unit time. A rule whose times are all another's adds none.
fn routine_samples(rules: &[&Rule]) -> f64 {
    let mut rhythms: Vec<Rhythm> = Vec::new();
    for rule in rules.iter().filter(|rule| rule.trigger.is_none()) {
        if let Some(&DueTimes::Series { first, every, .. }) = due_times(rule) {
            let rhythm = Rhythm { first, every };
            if !rhythms.iter().any(|other| other.includes(rhythm)) {
                rhythms.retain(|&other| !rhythm.includes(other));
                rhythms.push(rhythm);
            }
        }
    }
    rhythms.iter().map(|rhythm| rhythm.every.recip()).sum()
}

/// Of one place per unit time. Rules that name the same time share a sample.
fn arrival_samples(rules: &[&Rule], turnover_rate: f64) -> f64 {
    let mut offsets: Vec<f64> = Vec::new();
    let mut in_series = 0.0;
    for rule in rules.iter().filter(|rule| rule.is_for_each_newcomer()) {
        match due_times(rule) {
            Some(DueTimes::At(own)) => offsets.extend(own),
            Some(series) => in_series += series.rate_after_arrivals(turnover_rate),
            None => {}
        }
    }
    offsets.sort_by(f64::total_cmp);
    offsets.dedup();
    DueTimes::At(offsets).rate_after_arrivals(turnover_rate) + in_series
}

fn due_times(rule: &Rule) -> Option<&DueTimes> {
    rule.sampling.as_ref().map(|sampling| &sampling.times)
}
