//! A rule of a testing programme, as a service writes it down. `programme::rules` carries it out.

use super::{Assay, AssayId, named};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rule {
    pub name: String,
    /// `None` for a routine rule. That one reaches everyone, and its samples repeat without end.
    pub trigger: Option<Trigger>,
    pub reach: Reach,
    /// It tests and quarantines only people in these groups. `None` for all.
    pub groups: Option<Vec<usize>>,
    /// `None` if it only quarantines.
    pub sampling: Option<Sampling>,
    /// How long those whom it reaches are labelled infected. Above 0.
    pub quarantine: Option<f64>,
    /// So many negative results in a row end the quarantine if it has one, and otherwise the
    /// isolation that triggered it. At least 1.
    pub release_after: Option<u32>,
}

impl Rule {
    /// The most that can be in force at once.
    pub const MOST_IN_FORCE: usize = 64;

    pub fn is_on(&self, occasion: Occasion) -> bool {
        self.trigger.as_ref().is_some_and(|trigger| trigger.on.contains(&occasion))
    }

    pub fn is_on_positive_by(&self, assay: AssayId) -> bool {
        let wanted = self.trigger.as_ref().and_then(|trigger| trigger.of);
        self.is_on(Occasion::Positive) && wanted.is_none_or(|wanted| wanted == assay)
    }

    /// Whether it fires only at so many cases.
    pub fn has_threshold(&self) -> bool {
        self.trigger.as_ref().is_some_and(|trigger| trigger.threshold.is_some())
    }

    /// Whether every arrival makes it reach the newcomer, and no one else.
    pub fn is_for_each_newcomer(&self) -> bool {
        self.is_on(Occasion::Arrival) && self.reach == Reach::Person && !self.has_threshold()
    }

    pub fn covers(&self, group: usize) -> bool {
        self.groups.as_ref().is_none_or(|groups| groups.contains(&group))
    }

    /// Whether its negative results end an isolation. Only such a rule tests isolated people.
    pub fn ends_isolation(&self) -> bool {
        self.release_after.is_some() && self.quarantine.is_none()
    }

    /// `None` if it only quarantines.
    pub fn assay(&self) -> Option<AssayId> {
        self.sampling.as_ref().map(|sampling| sampling.assay)
    }

    /// The time between the samples of a routine rule. `None` for any other.
    pub fn routine_period(&self) -> Option<f64> {
        match self.sampling.as_ref()?.times {
            DueTimes::Series { every, .. } if self.trigger.is_none() => Some(every),
            _ => None,
        }
    }

    /// When the first sample falls due that can end an isolation. `None` if it ends none.
    pub fn earliest_releasing_sample(&self) -> Option<f64> {
        let earlier_samples = self.release_after.filter(|_| self.ends_isolation())? - 1;
        match self.sampling.as_ref()?.times {
            DueTimes::At(ref offsets) => offsets.get(earlier_samples as usize).copied(),
            DueTimes::Series { first, every, .. } => {
                Some(first + every * f64::from(earlier_samples))
            }
        }
    }

    /// How long it takes to end the isolation of someone whose results are all negative.
    pub fn time_to_release(&self, assays: &[Assay]) -> Option<f64> {
        Some(self.earliest_releasing_sample()? + assays[self.assay()?.index()].delay)
    }

    /// About how long the effects of one trigger last. Those on a person end with their stay.
    pub fn duration(&self, assays: &[Assay], mean_stay: f64) -> f64 {
        let sampling = self.sampling.as_ref();
        let lengths = [
            self.trigger.as_ref().and_then(|trigger| Some(trigger.threshold?.within)),
            sampling.and_then(|sampling| sampling.times.last()),
            sampling.map(|sampling| sampling.exempt.min(mean_stay)),
            self.routine_period(),
            self.quarantine.map(|length| length.min(mean_stay)),
            self.time_to_release(assays),
        ];
        lengths.into_iter().flatten().filter(|length| length.is_finite()).fold(0.0, f64::max)
    }
}

/// An index into the rules in force, which have the most urgent first.
pub(crate) type RuleId = u8;

/// What makes a rule fire.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Trigger {
    /// Never empty.
    pub on: Vec<Occasion>,
    /// Of positive results, only this assay's count. `None` for any.
    pub of: Option<AssayId>,
    /// `None` if one case is enough.
    pub threshold: Option<Threshold>,
}

/// Something that a service learns of a person, and that a rule can be `on`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Occasion {
    Arrival,
    Transfer,
    Positive,
    Symptoms,
}
named!(Occasion {
    Arrival => "arrival",
    Transfer => "transfer",
    Positive => "positive",
    Symptoms => "symptoms",
});

impl Occasion {
    /// Whether it isolates the person.
    pub fn isolates(self) -> bool {
        matches!(self, Self::Positive | Self::Symptoms)
    }
}

/// So many triggers in one group within this time, whose end is included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Threshold {
    /// At least 2.
    pub cases: usize,
    pub within: f64,
}

/// Whom a rule tests and quarantines, seen from the person who triggered it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    Person,
    Contacts,
    Group,
    Everyone,
}
named!(Reach {
    Person => "self",
    Contacts => "contacts",
    Group => "group",
    Everyone => "everyone",
});

/// The samples that a rule asks for.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Sampling {
    pub assay: AssayId,
    pub times: DueTimes,
    /// None falls due for someone whose last positive result came less than this long ago.
    pub exempt: f64,
}

/// When samples fall due, counted from the trigger. A routine rule counts from time 0, both ways.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum DueTimes {
    /// In rising order, and never empty.
    At(Vec<f64>),
    /// At `first` and then each `every`, up to and including `until`, which may be infinite.
    Series { first: f64, every: f64, until: f64 },
}

impl DueTimes {
    /// How many samples one trigger gives. Infinite for a series without end.
    pub fn count(&self) -> f64 {
        match *self {
            Self::At(ref offsets) => offsets.len() as f64,
            // A time that misses the end only by rounding is included.
            Self::Series { first, every, until } => ((until - first) / every + 1e-9).floor() + 1.0,
        }
    }

    pub fn first(&self) -> f64 {
        match *self {
            Self::At(ref offsets) => offsets[0],
            Self::Series { first, .. } => first,
        }
    }

    /// The last time that one trigger gives. `None` for a series without end.
    pub fn last(&self) -> Option<f64> {
        match *self {
            Self::At(ref offsets) => offsets.last().copied(),
            Self::Series { first, every, until } => {
                until.is_finite().then(|| first + (self.count() - 1.0) * every)
            }
        }
    }
}

/// What the labels of a list policy follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Labelling {
    /// The chance of infection.
    Chance,
    Results,
}
named!(Labelling { Chance => "chance", Results => "results" });
