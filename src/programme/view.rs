//! The interface for a list policy of one's own.

use super::Record;
use super::adaptive::Judge;
use crate::Result;
use crate::model::{Label, Model, Person};
use crate::numeric::known;

/// A rule that picks whom to test in each round.
///
/// [`run_with_lists`](crate::run_with_lists) simulates it in the scenario's rounds. As under `rota`,
/// a person's label is their latest result.
///
/// ```
/// use epilag::optimizer::{ListPolicy, View};
/// use epilag::{Metric, Result, Scenario};
///
/// /// Tests those whose chance of infection is nearest to a half.
/// struct MostDoubtful;
///
/// impl ListPolicy for MostDoubtful {
///     fn name(&self) -> &str {
///         "most_doubtful"
///     }
///
///     fn list(&self, view: &View) -> Result<Vec<usize>> {
///         let certainty = |person: usize| (view.chance_infected(person) - 0.5).abs();
///         let mut people: Vec<_> = view.testable().collect();
///         people.sort_by(|&a, &b| certainty(a).total_cmp(&certainty(b)));
///         people.truncate(view.capacity());
///         Ok(people)
///     }
/// }
///
/// let text = "
///     population = { size = 20, infection_rate = 0.02, recovery_rate = 0.1 }
///     policy = { kind = 'rota', budget = 4, budget_counts = 'tests' }
///     simulation.horizon = 100
/// ";
/// let point = &epilag::run_with_lists(&Scenario::parse("ward", text)?, MostDoubtful)?[0];
/// assert_eq!(point.estimate(Metric::Tests).simulated, Some(4.0));
/// # Ok::<(), epilag::Error>(())
/// ```
pub trait ListPolicy: Send + Sync {
    /// What the `policy` column of `points.csv` calls it.
    fn name(&self) -> &str;

    /// Up to [`View::capacity`] different people from [`View::testable`]. Any other list ends the
    /// run, as an error does.
    ///
    /// Replications run side by side, so the list should depend on the view alone.
    fn list(&self, view: &View) -> Result<Vec<usize>>;
}

/// All that a health service knows at the start of a round. It has no way to the true states.
///
/// A person is an index into [`View::people`], and any other index panics. Histories are those of
/// whoever has the place now.
pub struct View<'a> {
    pub(super) model: &'a Model,
    pub(super) records: &'a [Record],
    pub(super) judge: &'a dyn Judge,
    pub(super) time: f64,
    pub(super) capacity: usize,
}

impl View<'_> {
    /// The time of this round, which is negative in the warm-up.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The most samples that this round may take.
    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// Everyone's rates, in the order of the results.
    pub fn people(&self) -> &[Person] {
        &self.model.people
    }

    /// Each contact of a person, with the rate at which infection passes between them.
    pub fn contacts(&self, person: usize) -> impl Iterator<Item = (usize, f64)> {
        self.model.contacts_of(person)
    }

    /// Everyone but those in an isolation of set length.
    pub fn testable(&self) -> impl Iterator<Item = usize> {
        (0..self.records.len()).filter(|&person| self.records[person].is_testable(self.model))
    }

    /// What the list says of a person now.
    pub fn label(&self, person: usize) -> Label {
        if self.records[person].labelled { Label::Infected } else { Label::Healthy }
    }

    /// The chance that a person is infected now, given all that has been observed.
    pub fn chance_infected(&self, person: usize) -> f64 {
        self.judge.chance_infected(person)
    }

    /// When a person was last sampled.
    pub fn last_sample(&self, person: usize) -> Option<f64> {
        known(self.records[person].last_sample)
    }

    /// Whether the latest result that has arrived was positive.
    pub fn last_result(&self, person: usize) -> Option<bool> {
        self.records[person].last_result
    }

    /// How many of a person's results are under way.
    pub fn pending(&self, person: usize) -> usize {
        self.records[person].pending as usize
    }

    /// When a person last reported symptoms.
    pub fn last_report(&self, person: usize) -> Option<f64> {
        known(self.records[person].last_report)
    }

    /// When a person came, unless they were there from the start.
    pub fn arrival(&self, person: usize) -> Option<f64> {
        known(self.records[person].arrival)
    }
}
