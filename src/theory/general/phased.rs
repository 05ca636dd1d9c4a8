//! The special case that theory solves as a Markov chain on phase × label.
//!
//! The conversion takes every part of the model apart, with no `..`, so that a new setting does not
//! compile until someone decides whether the chains can hold it. [`Phases::new`] does the stages.

use super::phases::{Phases, phase_count};
use crate::model::{
    Assay, AssayId, Contacts, Factor, Isolation, Mixing, Model, Person, Schedule, Spell, TestsDone,
    Timetable, Timing, Variation,
};

/// The most phases of an isolation.
const MOST_ISOLATION_PHASES: usize = 100;

/// A model whose illness and tests have no memory beyond their phases.
pub(super) struct Phased<'a> {
    pub model: &'a Model,
    pub phases: Phases,
    pub release: Release,
}

/// How a label of infected ends.
#[derive(Clone, Copy)]
pub(super) enum Release {
    OnNegativeResult,
    /// After so many exponential phases, which together have this mean length.
    AfterPhases {
        count: usize,
        mean_length: f64,
    },
    /// Only a newcomer ends it.
    Never,
    /// No chain holds this, but it has a method of its own for independent people.
    AfterFixedTime {
        length: f64,
    },
}

impl<'a> TryFrom<&'a Model> for Phased<'a> {
    /// What theory needs and the model lacks.
    type Error = &'static str;

    fn try_from(model: &'a Model) -> Result<Self, Self::Error> {
        let Model {
            people,
            groups: _,
            wards,
            illness,
            contacts,
            mixing,
            variation,
            assays,
            timing,
            isolation,
        } = model;

        if wards.is_some() {
            return Err("people who are always there");
        }
        // Rates between pairs keep the chain Markov, and so do rates that step at known times.
        // `Pieces` applies them all, by group.
        let (None | Some(Contacts { rate: _, graph: _ })) = contacts;
        let Mixing { everyone: _, within_group: _ } = mixing;
        let Variation { infection: _, contacts: _, mixing: _, timetable: _, stays: _ } = variation;
        // Refusals leave Poisson tests at a lower rate: see `TestsDone`.
        let (None
        | Some(Person {
            infection_rate: _,
            recovery_rate: _,
            turnover_rate: _,
            arriving_infected: _,
            susceptibility: _,
            uptake: _,
        })) = people.first();

        // Any errors will do, since they are constant within a stage.
        // Only a service pools samples or uses the other assays.
        let Assay { name: _, errors: _, delay, cost: _, pooling: _ } =
            assays[AssayId::DEFAULT.index()];
        let tests_have_memory = match timing {
            Timing::Poisson => delay > 0.0,
            Timing::Periodic => true,
        };
        if tests_have_memory {
            return Err("tests at random times, with results at once");
        }

        let release = Release::of(isolation)?;
        Ok(Self { model, phases: Phases::new(illness)?, release })
    }
}

impl Release {
    fn of(isolation: &Isolation) -> Result<Self, &'static str> {
        // A leak only scales the rates of contacts.
        let Isolation { length, spell, leak: _ } = *isolation;
        let Some(length) = length else { return Ok(Self::OnNegativeResult) };
        if isolation.lasts_for_ever() {
            return Ok(Self::Never);
        }
        if spell == Spell::Fixed {
            return Ok(Self::AfterFixedTime { length });
        }
        match phase_count(spell) {
            Some(count) if count <= MOST_ISOLATION_PHASES => {
                Ok(Self::AfterPhases { count, mean_length: length })
            }
            _ => Err("an isolation that is fixed, exponential, or gamma of whole shape up to 100"),
        }
    }
}

impl Phased<'_> {
    /// The times of the contacts, if any infection can pass along them.
    pub fn timetable(&self) -> Option<&Timetable> {
        self.model.network().and(self.model.variation.timetable.as_deref())
    }

    /// Whether any rate that is above 0 differs from one time to another.
    pub fn changes_in_time(&self) -> bool {
        let Variation { infection, contacts, mixing, timetable: _, stays: _ } =
            &self.model.variation;
        let steps = |factor: &Option<Factor>| {
            factor.as_ref().is_some_and(|factor| factor.steps.constant().is_none())
        };
        steps(infection)
            || (steps(contacts) && self.model.network().is_some())
            || (steps(mixing) && self.model.has_mixing())
            || self.timetable().is_some()
    }

    /// The number of phases of the label: one for healthy, and those of an isolation. `None` if the
    /// person can be isolated for a fixed time, and so has no chain.
    pub fn label_phases(&self, schedule: &Schedule) -> Option<usize> {
        if schedule.fixed_label.is_some() {
            return Some(1);
        }
        match self.release {
            Release::OnNegativeResult | Release::Never => Some(2),
            Release::AfterPhases { count, .. } => Some(1 + count),
            Release::AfterFixedTime { .. } => None,
        }
    }

    /// The number of states of one person's chain, if they have one.
    pub fn node_count(&self, schedule: &Schedule) -> Option<usize> {
        Some(self.label_phases(schedule)? * self.phases.count())
    }

    /// The rate at which a result or a report labels someone infected who is labelled healthy.
    pub fn labelling_rate(&self, phase: usize, done: &TestsDone) -> f64 {
        let positives = done.screen_rate * self.positive_chance(phase);
        positives + self.phases.stage(phase).reporting_rate
    }

    /// The rate at which someone labelled infected leaves their label's current phase.
    pub fn release_rate(&self, phase: usize, done: &TestsDone) -> f64 {
        match self.release {
            Release::OnNegativeResult => done.retest_rate * self.negative_chance(phase),
            Release::AfterPhases { count, mean_length } => count as f64 / mean_length,
            Release::Never | Release::AfterFixedTime { .. } => 0.0,
        }
    }

    fn positive_chance(&self, phase: usize) -> f64 {
        const POSITIVE: bool = true;
        self.model.result_chance(AssayId::DEFAULT, self.phases.stages[phase], POSITIVE)
    }

    fn negative_chance(&self, phase: usize) -> f64 {
        const NEGATIVE: bool = false;
        self.model.result_chance(AssayId::DEFAULT, self.phases.stages[phase], NEGATIVE)
    }
}
