//! The interface for a list policy of one's own.

use super::beliefs::Beliefs;

use super::record::Record;
use crate::model::{AssumedModel, Label, Person, Place, PlaceSet};
use crate::numeric::known;
use crate::{Error, Result};

/// A rule that picks whom to test in each round.
///
/// [`run_with_lists`](crate::run_with_lists) simulates it in the scenario's rounds. As under
/// `rota`, a person's label is their latest result, unless the scenario has rules in force or sets
/// `policy.labels`. Rules come first in each round, and the policy fills what they leave.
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
    pub(super) model: &'a AssumedModel,
    pub(super) records: &'a [Record],
    pub(super) present: &'a PlaceSet,
    /// Those whom the rules have listed, in order.
    pub(super) listed: &'a [Place],
    pub(super) beliefs: &'a dyn Beliefs,
    pub(super) time: f64,
    pub(super) too_recent_from: f64,
    pub(super) capacity: usize,
}

impl View<'_> {
    /// The time of this round, which is negative in the warm-up.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The most people that the policy may list in this round. With pools, several share one test.
    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// Everyone's rates, in the order of the results. They include no factor in time.
    pub fn people(&self) -> &[Person] {
        &self.model.people
    }

    /// Each contact of a person in `[contacts]`, with the stated rate at which infection passes
    /// between them, before the susceptibility of whoever would be infected. For timed contacts it
    /// is the mean rate.
    ///
    /// Those whom a person meets only by `[mixing]` are not listed, though
    /// [`View::chance_infected`] allows for them.
    pub fn contacts(&self, person: usize) -> impl Iterator<Item = (usize, f64)> {
        self.model.contacts_of(person)
    }

    /// Everyone who is there, but for those in an isolation of set length. With rules in force,
    /// those who are neither isolated nor listed by a rule. It also leaves out anyone within
    /// `policy.min_gap`.
    pub fn testable(&self) -> impl Iterator<Item = usize> {
        self.present.iter().filter(|&person| self.is_testable(person))
    }

    fn is_testable(&self, person: usize) -> bool {
        self.records[person].is_testable(self.too_recent_from)
            && self.listed.binary_search(&person).is_err()
    }

    /// What the list says of a person now.
    pub fn label(&self, person: usize) -> Label {
        if self.records[person].labelled { Label::Infected } else { Label::Healthy }
    }

    /// The chance that a person is infected now, given all that has been observed.
    pub fn chance_infected(&self, person: usize) -> f64 {
        self.beliefs.chance_infected(person)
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

    /// The policy's list for this round, or what is wrong with it.
    pub(super) fn checked_list(&self, policy: &dyn ListPolicy) -> Result<Vec<Place>> {
        let list = policy.list(self)?;
        let mut sorted_list = list.clone();
        sorted_list.sort_unstable();
        match self.fault_in(&sorted_list) {
            None => Ok(list),
            Some(fault) => {
                Err(Error::input(format!("policy \"{}\" listed {fault}", policy.name())))
            }
        }
    }

    fn fault_in(&self, sorted_list: &[Place]) -> Option<String> {
        let Self { records, capacity, .. } = *self;
        let count = sorted_list.len();
        if count > capacity {
            return Some(format!(
                "{count} people for a round of {capacity} tests; keep to the capacity"
            ));
        }
        if let Some(person) = sorted_list.last().filter(|&&person| person >= records.len()) {
            return Some(format!("person {person}, but the people are 0 to {}", records.len() - 1));
        }
        if let Some([person, _]) = sorted_list.array_windows().find(|[a, b]| a == b) {
            return Some(format!("person {person} twice in one round; list each person once"));
        }
        let &person = sorted_list.iter().find(|&&person| !self.is_testable(person))?;
        let why = if records[person].is_absent {
            "who is away"
        } else if records[person].is_held {
            "who is in an isolation that the policy's tests cannot end"
        } else if self.listed.binary_search(&person).is_ok() {
            "whom a rule has listed already"
        } else {
            "who was sampled within policy.min_gap"
        };
        Some(format!("person {person}, {why}; list only those who can be tested"))
    }
}
