//! One independent person whose isolation has a fixed length, by a censored Markov chain.
//!
//! With the isolations cut out of time, the phases of someone labelled healthy are a Markov chain:
//! being labelled is a jump to the phase in which the isolation ends.

use super::person_chain::HEALTHY_START;
use super::phased::Phased;
use super::product::ClusterAverages;
use crate::model::{Averages, PerLag, PerState, Person, Schedule, State};
use crate::numeric::MatrixExponential;
use crate::theory::markov::{self, NO_SLOW_PARTS, SparseRates, Transition};

/// The long run under isolations of `length`, with NaN for the ages. `None` if the solver does not
/// converge.
pub(super) fn averages(
    phased: &Phased,
    length: f64,
    person: &Person,
    schedule: &Schedule,
) -> Option<ClusterAverages> {
    let phases = &phased.phases;
    let done = &schedule.done_by(person);
    let labelling_rates: Vec<f64> =
        (0..phases.count()).map(|phase| phased.labelling_rate(phase, done)).collect();

    // An isolation ends early if the person departs.
    let MatrixExponential { at_end: release_chances, integral: isolation_times } =
        phases.generator(person, |_| person.turnover_rate).exponential(length);
    let departure_chance = -libm::expm1(-person.turnover_rate * length);

    let mut rates = SparseRates::new();
    for (from, &labelling_rate) in labelling_rates.iter().enumerate() {
        let arrival_rate = person.turnover_rate + labelling_rate * departure_chance;
        let arrivals = phases.newcomer(person).map(|(to, chance)| (to, chance * arrival_rate));
        let releases =
            release_chances.row(from).iter().map(|chance| labelling_rate * chance).enumerate();
        let jumps = phases.onward(from, person).chain(arrivals).chain(releases);
        let changes = jumps.filter(|&(to, rate)| to != from && rate > 0.0);
        rates.push_state(changes.map(|(to, rate)| Transition { to: to as u32, rate }));
    }

    // The time in each phase, per unit of time labelled healthy.
    let free_times = markov::long_run(&rates, HEALTHY_START, NO_SLOW_PARTS, &mut 0)?;
    let isolations_begun: Vec<f64> =
        free_times.iter().zip(&labelling_rates).map(|(time, rate)| time * rate).collect();
    let isolated_times = isolation_times.left_product(&isolations_begun);

    let mut times = PerState::default();
    let mut stage_times = vec![0.0; phased.model.illness.stages.len()];
    let mut infections = 0.0;
    for (phase, (free, isolated)) in free_times.iter().zip(isolated_times).enumerate() {
        let is_infected = phases.stage(phase).infected;
        times[if is_infected { State::Missed } else { State::Healthy }] += free;
        times[if is_infected { State::Found } else { State::Stale }] += isolated;
        stage_times[phases.stages[phase]] += free + isolated;
        infections += (free + isolated) * phases.outside_rate(phase, person);
    }
    let tests = done.screen_rate * (times.healthy + times.missed);
    let unknown_ages = PerLag::from_fn(|_| f64::NAN);
    let sums = Averages { infections, ..Averages::from_shares(times, unknown_ages, tests) };
    Some(ClusterAverages {
        people: vec![sums * times.total().recip()],
        both_infected: 0.0,
        stages: stage_times.iter().map(|time| time / times.total()).collect(),
    })
}
