//! The hidden Markov model of one person: what each phase is like, what it shows, and how it moves.
//!
//! Arrivals are observed, so turnover is no part of the chain. Reports of symptoms are observed
//! too, so while someone could report and does not, that is evidence.

use super::forward::ResultChances;
use super::per_phase::{FIRST_PHASE, PerPhase};
use super::pooled;
use super::transition::TransitionModel;
use crate::model::{AssayId, HEALTHY, Model, Person};
use crate::theory::Phases;
use std::array::from_fn;

/// Stands for the mean time in a phase that never ends.
const LONGEST_TIME: f64 = 1e30;

/// The model of an illness of up to `N` phases.
pub(crate) struct HiddenMarkovModel<const N: usize> {
    /// 1 for each phase that counts as infected, and otherwise 0.
    pub infected: PerPhase<N>,
    pub infectiousness: PerPhase<N>,
    /// The rate at which symptoms are reported.
    pub reporting_rates: PerPhase<N>,
    pub transitions: TransitionModel<N>,
    /// By [`AssayId`].
    results: Vec<ResultChances<N>>,
    /// The mean time that one infection spends in each phase.
    mean_times: PerPhase<N>,
}

impl<const N: usize> HiddenMarkovModel<N> {
    /// `phases` are those of the [simplified illness](super::simplified_illness), and `interval` is
    /// the time between rounds. The usual `prevalence` matters only to pools.
    pub fn new(model: &Model, phases: &Phases, interval: f64, prevalence: f64) -> Self {
        let reporting_rates = padded(phases, |phase| phases.stage(phase).reporting_rate);

        let likelihood = |assay, positive| {
            padded(phases, |phase| {
                pooled::result_chance(model, assay, phases.stages[phase], positive, prevalence)
            })
        };
        let results = AssayId::all(model.assays.len()).map(|assay| ResultChances {
            negative: likelihood(assay, false),
            positive: likelihood(assay, true),
        });

        let never_infected = Person { infection_rate: 0.0, ..model.people[0] };
        let stage_times = model.illness.stage_times(&never_infected);
        let mean_times = padded(phases, |phase| {
            let stage = phases.stages[phase];
            let phases_in_stage = phases.stages.iter().filter(|&&other| other == stage).count();
            stage_times[stage].min(LONGEST_TIME) / phases_in_stage as f64
        });

        Self {
            infected: padded(phases, |phase| f64::from(phases.stage(phase).infected)),
            infectiousness: padded(phases, |phase| phases.stage(phase).infectiousness),
            transitions: TransitionModel::new(model, phases, &reporting_rates, interval),
            reporting_rates,
            results: results.collect(),
            mean_times,
        }
    }

    #[inline(always)]
    pub fn results(&self, assay: AssayId) -> &ResultChances<N> {
        &self.results[assay.index()]
    }

    /// The long-run share of each phase, for a person under this force of infection.
    pub fn long_run(&self, person: &Person, force: f64) -> PerPhase<N> {
        let mut mean_times = self.mean_times;
        if self.transitions.has_closed_form() {
            // Each person has a recovery rate of their own.
            let ending_rate = person.recovery_rate + person.turnover_rate;
            mean_times = [0.0; N];
            mean_times[FIRST_PHASE] = ending_rate.recip().min(LONGEST_TIME);
        }

        let duration: f64 = mean_times.iter().sum();
        let infected_arrivals = person.turnover_rate * person.arriving_infected;
        let incidence = (force + infected_arrivals) / (1.0 + force * duration);
        let mut shares = mean_times.map(|time| incidence * time);
        shares[HEALTHY] =
            ((1.0 - infected_arrivals * duration) / (1.0 + force * duration)).max(0.0);
        shares
    }
}

/// A value for each of the illness's phases, and then zeros.
fn padded<const N: usize>(phases: &Phases, value: impl Fn(usize) -> f64) -> PerPhase<N> {
    from_fn(|phase| if phase < phases.count() { value(phase) } else { 0.0 })
}
