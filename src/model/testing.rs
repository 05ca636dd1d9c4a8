//! What a test is like, and how often one person gets it.

use super::named;
use super::person::{Label, State, checked_rate};
use crate::Result;
use std::sync::Arc;

/// How one person is tested.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Schedule {
    pub(crate) screen_rate: f64,
    pub(crate) retest_rate: f64,
    /// `Some` only when `screen_rate` is 0. A settled plan has it for everyone whose label never changes.
    pub(crate) fixed_label: Option<Label>,
}

impl Schedule {
    /// Tests at `screen_rate` (s) while labelled healthy and `retest_rate` (c) while labelled
    /// infected. With both at 0, the person gets the fixed label that the objective prefers.
    pub fn new(screen_rate: f64, retest_rate: f64) -> Result<Self> {
        let screen_rate = checked_rate("screen_rate", screen_rate)?;
        Ok(Self::rates(screen_rate, checked_rate("retest_rate", retest_rate)?))
    }

    /// [`Schedule::new`] for rates known to be finite and not negative.
    pub(crate) fn rates(screen_rate: f64, retest_rate: f64) -> Self {
        // Someone never screened never leaves the healthy label, so is never retested either.
        let fixed_label = (screen_rate == 0.0 && retest_rate > 0.0).then_some(Label::Healthy);
        Self { screen_rate, retest_rate, fixed_label }
    }

    /// No tests, and `label` for good.
    pub fn untested(label: Label) -> Self {
        Self { screen_rate: 0.0, retest_rate: 0.0, fixed_label: Some(label) }
    }

    /// s: the rate of tests while labelled healthy.
    pub fn screen_rate(&self) -> f64 {
        self.screen_rate
    }

    /// c: the rate of tests while labelled infected.
    pub fn retest_rate(&self) -> f64 {
        self.retest_rate
    }

    /// The label of a person who is never tested.
    pub fn fixed_label(&self) -> Option<Label> {
        self.fixed_label
    }

    /// Whether the person ever gets a test.
    pub(crate) fn is_tested(&self) -> bool {
        self.fixed_label.is_none() && self.screen_rate + self.retest_rate > 0.0
    }

    /// The rate of tests under a label.
    pub(crate) fn rate(&self, labelled_infected: bool) -> f64 {
        if labelled_infected { self.retest_rate } else { self.screen_rate }
    }

    /// Whether the label is "infected" at a healthy start.
    pub(crate) fn starts_labelled(&self) -> bool {
        self.fixed_label == Some(Label::Infected)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Timing {
    #[default]
    Poisson,
    Periodic,
}
named!(Timing { Poisson => "poisson", Periodic => "periodic" });

/// What a test is like, whoever gets it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Assay {
    /// The chance of a wrong result in each stage.
    pub errors: Arc<[f64]>,
    pub timing: Timing,
    /// Time from sample to result.
    pub delay: f64,
}

/// An [`Assay`] for two states. The default is the paper's: perfect, at random times, and instant.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Tests {
    /// p. With q it sums to less than 1.
    pub false_positive: f64,
    /// q.
    pub false_negative: f64,
    pub timing: Timing,
    /// Time from sample to result.
    pub delay: f64,
}

impl Tests {
    /// The chance that a test of someone in `state` contradicts their label.
    pub fn flip_chance(&self, state: State) -> f64 {
        match state {
            State::Healthy => self.false_positive,
            State::Missed => 1.0 - self.false_negative,
            State::Stale => 1.0 - self.false_positive,
            State::Found => self.false_negative,
        }
    }

    /// [`Tests::flip_rate`] in each [`State`].
    pub fn flip_rates(&self, schedule: &Schedule) -> [f64; 4] {
        State::ALL.map(|state| self.flip_rate(schedule, state))
    }

    /// Whether tests come at random times and their results at once.
    pub fn are_instant_poisson(&self) -> bool {
        self.timing == Timing::Poisson && self.delay == 0.0
    }

    /// The rate at which instant Poisson tests change the label of someone in `state`.
    pub fn flip_rate(&self, schedule: &Schedule, state: State) -> f64 {
        schedule.rate(state.labelled()) * self.flip_chance(state)
    }
}
