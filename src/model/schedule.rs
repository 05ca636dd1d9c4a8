//! How often one person is tested under a plan of rates.

use super::person::checked_rate;
use super::{Label, PerState, Person, named};
use crate::Result;

/// How often one person is asked for a sample. They give each with the chance [`Person::uptake`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Schedule {
    pub(crate) screen_rate: f64,
    pub(crate) retest_rate: f64,
    /// `Some` only when `screen_rate` is 0. A finished plan has it for everyone whose label never
    /// changes.
    pub(crate) fixed_label: Option<Label>,
}

impl Schedule {
    /// No tests at any rate, and a label that is free to change.
    pub(crate) const UNSCHEDULED: Self =
        Self { screen_rate: 0.0, retest_rate: 0.0, fixed_label: None };

    /// Tests at `screen_rate` (s) while labelled healthy and `retest_rate` (c) while labelled
    /// infected. With both at 0, the person gets the fixed label that the objective prefers.
    pub fn new(screen_rate: f64, retest_rate: f64) -> Result<Self> {
        let screen_rate = checked_rate("screen_rate", screen_rate)?;
        let retest_rate = checked_rate("retest_rate", retest_rate)?;
        Ok(Self::rates(screen_rate, retest_rate))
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

    /// Whether the person is ever asked for a sample.
    pub(crate) fn is_tested(&self) -> bool {
        self.fixed_label.is_none() && self.screen_rate + self.retest_rate > 0.0
    }

    /// The rate at which samples are asked for under a label.
    pub(crate) fn asked_rate(&self, labelled_infected: bool) -> f64 {
        if labelled_infected { self.retest_rate } else { self.screen_rate }
    }

    /// Whether the label is "infected" at a healthy start.
    pub(crate) fn starts_labelled(&self) -> bool {
        self.fixed_label == Some(Label::Infected)
    }

    /// What is left once `person` has refused their share of the samples.
    #[inline]
    pub(crate) fn done_by(&self, person: &Person) -> TestsDone {
        TestsDone {
            screen_rate: self.screen_rate * person.uptake,
            retest_rate: self.retest_rate * person.uptake,
            fixed_label: self.fixed_label,
        }
    }
}

/// The rates of the tests that one person really has, from [`Schedule::done_by`].
///
/// Formulas, chains and engines take this type and not a [`Schedule`], so that uptake is neither
/// forgotten nor applied twice. Refusals thin Poisson tests to Poisson tests, so only periodic
/// timing needs to know more than these rates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TestsDone {
    pub screen_rate: f64,
    pub retest_rate: f64,
    /// The schedule's. Someone who refuses every sample has none, as a report may yet label them.
    pub fixed_label: Option<Label>,
}

impl TestsDone {
    /// The rate of tests under a label.
    #[inline]
    pub fn rate(&self, labelled_infected: bool) -> f64 {
        if labelled_infected { self.retest_rate } else { self.screen_rate }
    }

    /// The tests per unit time of someone who spends these shares of the time in each state.
    #[inline]
    pub fn tests_with(&self, shares: PerState) -> f64 {
        self.screen_rate * (shares.healthy + shares.missed)
            + self.retest_rate * (shares.stale + shares.found)
    }

    /// Whether the label is "infected" at a healthy start.
    pub fn starts_labelled(&self) -> bool {
        self.fixed_label == Some(Label::Infected)
    }
}

/// Whether a schedule's tests come at random times, or evenly spaced.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Timing {
    #[default]
    Poisson,
    Periodic,
}
named!(Timing { Poisson => "poisson", Periodic => "periodic" });
