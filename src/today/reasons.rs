//! Why each person is isolated or not, and why they are to be tested.

use super::confinement::{Confinement, Ending};
use super::history::{History, Sample};
use crate::input::Clock;
use crate::model::{HEALTHY, Place, RuleId};
use crate::programme::{Chooser, Protocol, Standing};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Advice {
    Isolate(WhyIsolated),
    Quarantine {
        until: f64,
        rule: RuleId,
    },
    /// No negative has cleared the last positive, and yet they are not to be isolated.
    PositiveNotIsolated(WhyNotIsolated),
    /// Under rules, and until a later sample has a result.
    IsolationEnded(Ending),
    /// Likewise.
    QuarantineEnded(Ending),
    /// They are not to be isolated, and the latest result is negative.
    Negative,
    /// Likewise, with no result.
    Untested,
}

/// What a list asks of someone, whatever its reason. The stricter is the greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Restriction {
    None,
    Quarantine,
    Isolation,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum WhyIsolated {
    Symptoms {
        since: f64,
    },
    SetLength {
        until: f64,
    },
    Positive,
    /// A negative has come since, and does not outweigh it.
    EarlierPositive,
    /// The rates, or the results of those whom they meet or mix with, make an infection likely
    /// enough.
    Risk,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum WhyNotIsolated {
    /// This rule has had its negatives, but a positive that it did not ask for came among them.
    ReleasedEarly(RuleId),
    /// This rule has had its negatives, but they are still more likely infected than not.
    ReleasedInDoubt(RuleId),
    MayBeFalse,
    NegativeSameDay,
    MayHaveRecovered,
    ServedIsolation,
    NotInPopulation,
    HasNoStay,
    /// The sample was taken after their last discharge.
    HasLeft,
    MayBeTransferred,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum WhyTested {
    Rule {
        /// The most urgent that the sample serves.
        rule: RuleId,
        due: f64,
        /// Whether an earlier round could have taken it.
        is_overdue: bool,
    },
    Symptoms,
    DoubtfulPositive,
    Isolated,
    /// They are isolated for their risk alone.
    AtRisk,
    NeverTested,
    /// Under `adaptive`.
    MostTelling,
    /// Under `rota`.
    Turn,
}

/// All that decides one person's advice.
pub(super) struct PersonFacts<'a> {
    pub protocol: &'a Protocol,
    pub place: Place,
    pub history: &'a History,
    pub clock: Clock,
    pub now: f64,
    pub chance_infected: f64,
    /// As the policy or the rules have it.
    pub standing: Standing,
    pub has_open_symptoms: bool,
    pub confinement: Confinement,
}

impl PersonFacts<'_> {
    pub fn advice(&self) -> Advice {
        if let Standing::Quarantined { until, rule } = self.standing {
            return Advice::Quarantine { until, rule };
        }
        if self.standing == Standing::Isolated || self.has_open_symptoms {
            return Advice::Isolate(self.why_isolated());
        }
        if let Some(why) = self.why_not_isolated() {
            return Advice::PositiveNotIsolated(why);
        }
        let has_result = self.history.last_result().is_some();
        self.recent_ending().unwrap_or(if has_result { Advice::Negative } else { Advice::Untested })
    }

    /// What the rules last ended, unless there is a later result to tell of.
    fn recent_ending(&self) -> Option<Advice> {
        let Confinement { isolation_ended, quarantine_ended, .. } = self.confinement;
        let time = |ending: Option<Ending>| ending.map(|ending| ending.time);
        let (ending, advice) = if time(quarantine_ended) > time(isolation_ended) {
            quarantine_ended.map(|ending| (ending, Advice::QuarantineEnded(ending)))?
        } else {
            isolation_ended.map(|ending| (ending, Advice::IsolationEnded(ending)))?
        };
        let is_news = !self.history.has_result_since(ending.time.next_up());
        (self.protocol.follows_rules && is_news).then_some(advice)
    }

    fn why_isolated(&self) -> WhyIsolated {
        let onset = self.history.symptoms.last().copied();
        let positive = self.history.last_positive().map(|sample| sample.recorded);
        let are_symptoms_newest = onset > positive;

        if let Some(since) = onset
            && (self.standing == Standing::Free || (self.has_open_symptoms && are_symptoms_newest))
        {
            WhyIsolated::Symptoms { since }
        } else if let Some(until) = self.confinement.until {
            WhyIsolated::SetLength { until }
        } else if self.history.uncleared_positive(self.clock).is_some() {
            WhyIsolated::Positive
        } else if let Some(since) = onset.filter(|_| are_symptoms_newest) {
            WhyIsolated::Symptoms { since }
        } else if positive.is_some() {
            WhyIsolated::EarlierPositive
        } else {
            WhyIsolated::Risk
        }
    }

    /// `None` if they have no positive, or it has been cleared.
    fn why_not_isolated(&self) -> Option<WhyNotIsolated> {
        if let Some(Ending { time, rule: Some(rule) }) = self.confinement.isolation_ended {
            if !self.is_cleared_by(rule, time) {
                return Some(WhyNotIsolated::ReleasedEarly(rule));
            }
            let is_in_doubt = self.chance_infected > 0.5 && self.history.last_positive().is_some();
            return is_in_doubt.then_some(WhyNotIsolated::ReleasedInDoubt(rule));
        }
        Some(self.why_disregarded(self.history.uncleared_positive(self.clock)?))
    }

    /// Whether as many negatives as a rule asks for have followed the last positive. Until it
    /// `released` them, only those of its own assay count.
    fn is_cleared_by(&self, rule: RuleId, released: f64) -> bool {
        let Some(positive) = self.history.last_positive() else { return true };
        let rule = &self.protocol.rules[usize::from(rule)];
        let clears = |sample: &&Sample| {
            let confirms_it = sample.taken == positive.taken && sample.assay != positive.assay;
            sample.result == Some(false)
                && (sample.taken > positive.taken || confirms_it)
                && (Some(sample.assay) == rule.assay() || sample.taken > released)
        };
        let mut times: Vec<_> =
            self.history.samples.iter().filter(clears).map(|sample| sample.taken).collect();
        times.dedup();
        times.len() >= rule.release_after.unwrap_or(1) as usize
    }

    fn why_disregarded(&self, &Sample { taken, assay, .. }: &Sample) -> WhyNotIsolated {
        let model = &self.protocol.model;
        let is_same_day = |time: f64| self.clock.day(time) == self.clock.day(taken);
        let has_ended = self.confinement.isolation_ended.is_some_and(|ended| ended.time >= taken);
        if has_ended && model.isolation.length.is_some() {
            return WhyNotIsolated::ServedIsolation;
        }
        if self.history.last_negative().is_some_and(|negative| is_same_day(negative.taken)) {
            return WhyNotIsolated::NegativeSameDay;
        }
        // Going back from today's chance gives, roughly, the chance that the result was true.
        let age = (self.now - taken).max(0.0);
        let still_infected = libm::exp(-model.people[self.place].recovery_rate * age);
        let was_true = (self.chance_infected / still_infected).min(1.0);
        let has_recovered = was_true * (1.0 - still_infected);
        let has_false_positives = model.assay(assay).errors[HEALTHY] > 0.0;
        if has_recovered > 1.0 - was_true || !has_false_positives {
            WhyNotIsolated::MayHaveRecovered
        } else {
            WhyNotIsolated::MayBeFalse
        }
    }
}

impl Advice {
    pub fn restriction(self) -> Restriction {
        match self {
            Self::Isolate(_) => Restriction::Isolation,
            Self::Quarantine { .. } => Restriction::Quarantine,
            _ => Restriction::None,
        }
    }

    pub fn labels_infected(self) -> bool {
        self.restriction() != Restriction::None
    }

    /// Why the policy, and not their symptoms, put such a person on the list.
    pub(super) fn why_tested(self, chooser: &Chooser) -> WhyTested {
        match self {
            Self::Untested => WhyTested::NeverTested,
            _ if matches!(chooser, Chooser::Rota) => WhyTested::Turn,
            Self::Isolate(WhyIsolated::Risk) => WhyTested::AtRisk,
            Self::Isolate(_) => WhyTested::Isolated,
            Self::PositiveNotIsolated(_) => WhyTested::DoubtfulPositive,
            Self::Negative
            | Self::Quarantine { .. }
            | Self::IsolationEnded(_)
            | Self::QuarantineEnded(_) => WhyTested::MostTelling,
        }
    }
}
