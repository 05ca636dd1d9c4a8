//! The skewness of a simulated mean, taken as a compound Poisson sum of episodes. It tells whether
//! a row has enough events behind it for Student's t to hold.

use super::chains::Chains;
use crate::model::{
    Averages, Contacts, Lag, Metric, Person, Prices, Scoring, Tests, TestsDone, TwoState,
};
use crate::study::planned::PlannedPoint;

/// Those of a simulated mean, up to a factor on its scale.
#[derive(Clone, Copy, Default)]
pub(super) struct CentralMoments {
    pub variance: f64,
    pub third: f64,
}

impl CentralMoments {
    pub fn skewness(&self) -> f64 {
        if self.variance > 0.0 { self.third / self.variance / self.variance.sqrt() } else { 0.0 }
    }
}

/// Roughly, from the events that theory expects of each person. It looks at no sample, as the rare
/// long episodes that matter most are those that a sample may lack.
pub(super) fn central_moments(
    planned: &PlannedPoint,
    chains: Option<Chains>,
    metric: Metric,
    replications: u32,
) -> CentralMoments {
    let model = &planned.nearest_two_state;
    let mut sum = CompoundPoisson::new(planned, chains, metric, replications);

    if metric == Metric::BothInfected
        && let Some(contacts) = &model.contacts
    {
        sum.add(both_infected(model, contacts, planned.theory.both_infected));
        return sum.moments;
    }

    let people = model.people.iter().zip(planned.schedules()).zip(&planned.prediction.people);
    for (place, ((person, schedule), exact)) in people.enumerate() {
        let done = planned.point.truth.nearest_tests_done(place, schedule);
        let episodes = PersonEpisodes { person, done, exact, tests: &model.tests };
        episodes.add_to(&mut sum, metric, &planned.scoring);
    }
    sum.moments
}

/// A stream of random episodes, each of which adds to a metric.
#[derive(Clone, Copy)]
struct EpisodeStream {
    /// What they add to the metric's mean.
    mean: f64,
    /// The mean number under way at any moment.
    under_way: f64,
    /// How many begin per unit time.
    frequency: f64,
}

impl EpisodeStream {
    /// Spells that fill this share of the time. Above a half, the gaps are what is rare.
    fn of_share(share: f64, frequency: f64) -> Self {
        let under_way = share.min(1.0 - share);
        Self { mean: under_way, under_way, frequency }
    }

    fn scaled(self, factor: f64) -> Self {
        Self { mean: self.mean * factor, ..self }
    }
}

/// The central moments of a mean over replications, added up over independent streams.
struct CompoundPoisson {
    replications: f64,
    horizon: f64,
    /// How many episodes count as one independent episode.
    clumping: f64,
    /// The raw moments of what one episode adds, in units of its mean.
    episode_second_moment: f64,
    episode_third_moment: f64,
    moments: CentralMoments,
}

impl CompoundPoisson {
    fn new(
        planned: &PlannedPoint,
        chains: Option<Chains>,
        metric: Metric,
        replications: u32,
    ) -> Self {
        // An episode adds its exponential length to a share of time, and half the square to an age.
        let is_age = matches!(metric, Metric::DeltaS | Metric::DeltaSMissed | Metric::DeltaSStale);
        Self {
            replications: f64::from(replications),
            horizon: planned.point.simulation.horizon,
            clumping: clumping(&planned.nearest_two_state, chains),
            episode_second_moment: if is_age { 6.0 } else { 2.0 },
            episode_third_moment: if is_age { 90.0 } else { 6.0 },
            moments: CentralMoments::default(),
        }
    }

    fn add(&mut self, stream: EpisodeStream) {
        if stream.mean > 0.0 && stream.under_way > 0.0 {
            let per_replication = stream.under_way + self.horizon * stream.frequency;
            let count = self.replications * per_replication / self.clumping;
            let size = stream.mean / count;
            self.moments.variance += self.episode_second_moment * count * size * size;
            self.moments.third += self.episode_third_moment * count * size * size * size;
        }
    }
}

/// Long-tailed spells and shared outbreaks act like fewer, larger episodes.
fn clumping(model: &TwoState, chains: Option<Chains>) -> f64 {
    // Beside an exponential spell, whose second moment is 2.
    let second_moment =
        model.spells.healthy.second_moment().max(model.spells.infected.second_moment());
    let tail = (second_moment / 2.0).max(1.0);
    let by_contacts = if model.spread().is_some() { 2.0 } else { 1.0 };
    let by_mixing = chains.map_or(1.0, |chains| chains.clumping());
    tail * tail * tail * by_mixing.max(by_contacts)
}

/// The times at which both people of a contact are infected, which fill this `share` of the time.
fn both_infected(model: &TwoState, contacts: &Contacts, share: f64) -> EpisodeStream {
    let slowest_recovery =
        model.people.iter().map(|person| person.recovery_rate).fold(f64::MAX, f64::min);
    // Only pairs with no one in common count as independent.
    let pairs = contacts.graph.pair_count().min(model.people.len() / 2) as f64;
    let under_way = pairs * share.min(1.0 - share);
    EpisodeStream { mean: under_way, under_way, frequency: pairs * share * 2.0 * slowest_recovery }
}

/// The episodes of one person of the nearest two-state model.
struct PersonEpisodes<'a> {
    person: &'a Person,
    done: TestsDone,
    exact: &'a Averages,
    tests: &'a Tests,
}

impl PersonEpisodes<'_> {
    /// Adds the streams that a metric rests on.
    fn add_to(&self, sum: &mut CompoundPoisson, metric: Metric, scoring: &Scoring) {
        let theta = scoring.theta;
        match metric {
            Metric::Missed => sum.add(self.wrong_labels(Lag::Missed)),
            Metric::Stale => sum.add(self.wrong_labels(Lag::Stale)),
            Metric::Delta => {
                sum.add(self.wrong_labels(Lag::Missed).scaled(theta));
                sum.add(self.wrong_labels(Lag::Stale).scaled(1.0 - theta));
            }
            Metric::DeltaE => {
                sum.add(self.wrong_labels(Lag::Missed));
                sum.add(self.wrong_labels(Lag::Stale));
            }
            Metric::DeltaS => {
                sum.add(self.ages(Lag::Missed));
                sum.add(self.ages(Lag::Stale));
            }
            Metric::DeltaSMissed => sum.add(self.ages(Lag::Missed)),
            Metric::DeltaSStale => sum.add(self.ages(Lag::Stale)),
            Metric::Infected | Metric::BothInfected | Metric::Infections => {
                sum.add(self.illnesses())
            }
            Metric::Isolated => self.add_labels(sum, 1.0),
            Metric::Tests => self.add_labels(sum, self.extra_tests_if_labelled().abs()),
            Metric::Cost => self.add_costs(sum, &scoring.prices),
        }
    }

    /// Adds the streams of something that is greater by `weight` under one label than the other.
    fn add_labels(&self, sum: &mut CompoundPoisson, weight: f64) {
        sum.add(self.isolations().scaled(weight));
        sum.add(self.illnesses_tracked_by_label().scaled(weight));
    }

    fn add_costs(&self, sum: &mut CompoundPoisson, prices: &Prices) {
        let Prices { test, outcomes } = prices;
        let extra_tests = test.unwrap_or(0.0) * self.extra_tests_if_labelled();
        self.add_labels(sum, (outcomes.isolation + extra_tests).abs());
        sum.add(self.wrong_labels(Lag::Missed).scaled(outcomes.missed));
        let infections = outcomes.infection * self.exact.infections;
        sum.add(EpisodeStream { mean: infections, ..self.illnesses() });
    }

    /// Tests vary only as far as their rate changes with the label.
    fn extra_tests_if_labelled(&self) -> f64 {
        self.done.retest_rate - self.done.screen_rate
    }

    fn illnesses(&self) -> EpisodeStream {
        let infected = self.exact.infected;
        EpisodeStream::of_share(infected, infected * self.person.recovery_rate)
    }

    fn wrong_labels(&self, lag: Lag) -> EpisodeStream {
        let Averages { missed, stale, infected, .. } = *self.exact;
        let (share, share_in_true_state) = match lag {
            Lag::Missed => (missed, infected),
            Lag::Stale => (stale, 1.0 - infected),
        };

        let state = lag.state();
        let time_to_correct = self.tests.flip_rate(&self.done, state).recip() + self.tests.delay;
        let ending_rate = self.person.leaving_rate(state.infected()) + time_to_correct.recip();
        let mut frequency = share * ending_rate;
        // Noisy tests cut a rare spell into many episodes, which come and go together.
        if share_in_true_state < 0.5 {
            frequency = frequency.min(self.illnesses().frequency);
        }
        EpisodeStream::of_share(share, frequency)
    }

    /// The episodes of a wrong label, as they add to the age of incorrect information.
    fn ages(&self, lag: Lag) -> EpisodeStream {
        let mean = match lag {
            Lag::Missed => self.exact.missed_age,
            Lag::Stale => self.exact.stale_age,
        };
        EpisodeStream { mean, ..self.wrong_labels(lag) }
    }

    fn isolations(&self) -> EpisodeStream {
        let Averages { missed, isolated, .. } = *self.exact;
        let healthy = 1.0 - isolated - missed;
        let positives_per_screen =
            self.tests.false_positive * healthy + (1.0 - self.tests.false_negative) * missed;
        EpisodeStream::of_share(isolated, self.done.screen_rate * positives_per_screen)
    }

    /// A label moves with the illness only as far as tests tie the two together, which is the slope
    /// of its regression on being infected.
    fn illnesses_tracked_by_label(&self) -> EpisodeStream {
        let Averages { missed, infected, isolated, .. } = *self.exact;
        let covariance = infected - missed - infected * isolated;
        let slope = if self.done.fixed_label.is_some() {
            0.0
        } else if covariance.is_nan() {
            1.0
        } else {
            (covariance.abs() / (infected * (1.0 - infected))).min(1.0)
        };
        self.illnesses().scaled(slope)
    }
}
