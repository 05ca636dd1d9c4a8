//! What a belief predicts for the time that a label is for, if the person is left free.
//!
//! A departure ends that time. So does a report, after which either label would be "infected".

use super::hidden_markov::HiddenMarkovModel;
use super::per_phase::{FIRST_PHASE, PerPhase, dot};
use super::transition::TransitionRates;
use crate::model::Person;
use crate::theory::Phases;
use std::array::from_fn;

/// Means over the time that a label is for.
#[derive(Clone, Copy)]
pub(crate) struct Outlook {
    pub chance_infected: f64,
    pub infectiousness: f64,
}

impl Outlook {
    #[inline(always)]
    pub(super) fn with_two_states<const N: usize>(
        model: &HiddenMarkovModel<N>,
        belief: &PerPhase<N>,
        rates: &TransitionRates,
    ) -> Self {
        let chance_infected = rates.mean_over_label_time(belief)[FIRST_PHASE];
        let infectiousness = chance_infected * model.infectiousness[FIRST_PHASE];
        Self { chance_infected, infectiousness }
    }
}

/// For one kind of person with stages: integrals over the label's time, from each phase.
pub(crate) struct OutlookByPhase<const N: usize> {
    time: PerPhase<N>,
    time_infected: PerPhase<N>,
    infectiousness: PerPhase<N>,
}

impl<const N: usize> OutlookByPhase<N> {
    pub fn new(model: &HiddenMarkovModel<N>, phases: &Phases, person: &Person) -> Self {
        let ending_rate = |phase: usize| person.turnover_rate + model.reporting_rates[phase];
        let generator = phases.generator(person, ending_rate);
        let times = generator.exponential(model.transitions.label_time).integral;
        let integral = |values: &PerPhase<N>| {
            from_fn(|from| {
                if from >= phases.count() {
                    return 0.0;
                }
                times.row(from).iter().zip(values).map(|(time, value)| time * value).sum()
            })
        };
        Self {
            time: integral(&[1.0; N]),
            time_infected: integral(&model.infected),
            infectiousness: integral(&model.infectiousness),
        }
    }

    #[inline(always)]
    pub fn of(&self, belief: &PerPhase<N>) -> Outlook {
        let time = dot(belief, &self.time);
        Outlook {
            chance_infected: dot(belief, &self.time_infected) / time,
            infectiousness: dot(belief, &self.infectiousness) / time,
        }
    }
}
