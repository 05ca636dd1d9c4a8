//! A service's beliefs. The filter's number of phases is fixed at compile time, so these traits
//! hide it. `adaptive/beliefs.rs` implements both.

use crate::belief::{Evidence, Forecast, GroupLevel, LearningTerms, Reporting};
use crate::model::{AssumedModel, Place, Whereabouts};

/// How a service's beliefs begin.
#[derive(Clone, Copy)]
pub(super) struct Outset<'a> {
    pub model: &'a AssumedModel,
    /// By place.
    pub whereabouts: &'a [Whereabouts],
    pub time: f64,
    /// `None` if they learn no group's force of infection.
    pub learning: Option<LearningTerms>,
}

/// All that is worked out before the first round, and shared by every replication.
pub(super) trait SolvedModel: Send + Sync {
    /// The beliefs if nothing has been observed.
    fn prior_beliefs<'a>(&'a self, outset: Outset<'a>) -> Box<dyn Beliefs + 'a>;

    /// The share of their time that a person is infected in the long run.
    fn long_run_share(&self, model: &AssumedModel, place: Place) -> f64;

    /// The size above which people who mix count as a crowd. `None` if none do.
    fn crowd_threshold(&self) -> Option<usize>;
}

/// A [`FilterBank`](crate::belief::FilterBank), and the two decisions that `adaptive` draws from
/// it. The methods with no comment are the bank's own.
pub(super) trait Beliefs {
    fn chance_infected(&self, place: Place) -> f64;
    fn advance_to(&mut self, place: Place, now: f64);
    /// Brings the belief about everyone who is there up to `now`.
    fn advance_all_to(&mut self, now: f64);
    fn advance_round(&mut self, time: f64);
    fn add_pending_sample(&mut self, place: Place);
    fn apply_results(&mut self, results: &[Evidence]);
    fn apply_report(&mut self, place: Place);
    fn reset(&mut self, place: Place, now: f64, chance_infected: f64);
    fn set_circumstances(&mut self, place: Place, contact_share: f64, reporting: Reporting);
    fn levels(&self) -> &[GroupLevel];
    fn forecasts(&self) -> &[Forecast];

    /// These three note a move, at the time of the person's belief.
    fn arrive(&mut self, place: Place);
    fn leave(&mut self, place: Place, infection_rate: f64);
    fn change_group(&mut self, place: Place, group: usize);

    /// As [`Self::advance_all_to`], and works out the value of testing each of them: the fall in
    /// their expected future cost. Only for `adaptive`.
    fn advance_and_value_tests(&mut self, now: f64);

    /// As of the last call of that, by place.
    fn test_values(&self) -> &[f64];

    /// What to add to the value of a test, if the person's label will follow its result.
    /// `labelled` is `None` if a result is under way, which will set the label first. Only for
    /// `adaptive`, whose `following.rs` has the reasons.
    fn value_of_relabelling(&self, place: Place, labelled: Option<bool>) -> f64;

    /// Whether isolating a person is expected to cost less than leaving them free. Only for
    /// `adaptive`, whose `isolation.rs` has the comparison.
    fn favour_isolation(&self, place: Place, testing: Testing) -> bool;
}

/// Whether the service is learning about a person from tests, or could only from their symptoms.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Testing {
    /// They have a result under way, or were sampled in this round.
    UnderWay,
    Idle,
}

/// Beliefs, and the results that they have yet to take in. The filter is faster with many at once.
pub(super) struct BufferedBeliefs<'a> {
    beliefs: Box<dyn Beliefs + 'a>,
    buffered_results: Vec<Evidence>,
}

impl<'a> BufferedBeliefs<'a> {
    pub fn new(beliefs: Box<dyn Beliefs + 'a>) -> Self {
        Self { beliefs, buffered_results: Vec::new() }
    }

    #[inline]
    pub fn buffer(&mut self, result: Evidence) {
        self.buffered_results.push(result);
    }

    /// Applies the buffered results. This is the only way to change the beliefs, so that evidence
    /// always reaches them in order.
    #[inline]
    pub fn flush(&mut self) -> &mut (dyn Beliefs + 'a) {
        if !self.buffered_results.is_empty() {
            self.beliefs.apply_results(&self.buffered_results);
            self.buffered_results.clear();
        }
        &mut *self.beliefs
    }

    /// The beliefs, to read.
    ///
    /// # Panics
    /// If a result is still buffered, since a carrier could then be taken for clear.
    #[inline]
    pub fn flushed(&self) -> &(dyn Beliefs + 'a) {
        assert!(self.buffered_results.is_empty(), "beliefs were read before they had every result");
        &*self.beliefs
    }
}
