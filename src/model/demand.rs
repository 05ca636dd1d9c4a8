//! The tests that are known beforehand to be needed: those of routine rules, and of rules for each
//! arrival. What positive results will call for is left out, and so is the saving from isolation.

use super::{AssayId, DueTimes, Model, Place, Rounds, Rule};

/// Per unit time.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Demand {
    pub samples: f64,
    /// In rounds, where a full pool takes one.
    pub places: f64,
}

impl Demand {
    pub fn of(rules: &[Rule], model: &Model, rounds: &Rounds) -> Self {
        let mut demand = Self::default();
        if rules.is_empty() {
            return demand;
        }
        let usual_day = model.usual_day();
        let model = usual_day.as_ref().unwrap_or(model);
        let places: Vec<_> = (0..model.people.len()).collect();
        let need_the_same = |&one: &Place, &next: &Place| {
            model.group_of(one) == model.group_of(next)
                && model.people[one].turnover_rate == model.people[next].turnover_rate
        };

        for alike in places.chunk_by(need_the_same) {
            let group = model.group_of(alike[0]);
            let turnover_rate = model.people[alike[0]].turnover_rate;
            for assay in AssayId::all(model.assays.len()) {
                let applies = |rule: &&Rule| rule.assay() == Some(assay) && rule.covers(group);
                let rules: Vec<_> = rules.iter().filter(applies).collect();
                let each = routine_samples(&rules) + arrival_samples(&rules, turnover_rate);
                let samples = alike.len() as f64 * each.min(open_rounds(rounds));
                demand.samples += samples;
                demand.places += samples / model.assay(assay).pool_size() as f64;
            }
        }
        demand
    }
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
            Some(series) => in_series += rate_after_arrivals(series, turnover_rate),
            None => {}
        }
    }
    offsets.sort_by(f64::total_cmp);
    offsets.dedup();
    rate_after_arrivals(&DueTimes::At(offsets), turnover_rate) + in_series
}

fn due_times(rule: &Rule) -> Option<&DueTimes> {
    rule.sampling.as_ref().map(|sampling| &sampling.times)
}

/// The samples per unit time in one place whose occupant changes at this rate, if each arrival
/// sets these times and each departure cancels the rest.
fn rate_after_arrivals(times: &DueTimes, turnover_rate: f64) -> f64 {
    if turnover_rate == 0.0 {
        return 0.0;
    }
    let chance_to_stay = |time: f64| libm::exp(-turnover_rate * time);
    let chance_to_leave = |time: f64| -libm::expm1(-turnover_rate * time);
    let samples = match *times {
        DueTimes::At(ref offsets) => offsets.iter().map(|&offset| chance_to_stay(offset)).sum(),
        // A geometric series.
        DueTimes::Series { first, every, until: _ } => {
            chance_to_stay(first) * chance_to_leave(times.count() * every) / chance_to_leave(every)
        }
    };
    turnover_rate * samples
}
