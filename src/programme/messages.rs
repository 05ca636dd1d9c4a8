//! All that passes between a service and its driver.

use crate::model::{AssayId, PersonId, RuleId};

/// Something that a health service learns. An infection is never one.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Observation {
    /// A stranger takes over a place. Nothing that is known of the last occupant applies to them.
    Newcomer {
        person: PersonId,
    },
    /// The service first hears of someone, and takes them to be infected with this chance.
    FirstSeen {
        person: PersonId,
        chance_infected: f64,
    },
    /// Someone comes, or comes back.
    Admission {
        person: PersonId,
    },
    /// Someone goes away, to where they are infected at this rate. What is known of them is kept.
    Discharge {
        person: PersonId,
        infection_rate: f64,
    },
    /// Someone has been in this group from the start, whatever the model says.
    FirstGroup {
        person: PersonId,
        group: usize,
    },
    /// Someone is in this group from now on.
    Transfer {
        person: PersonId,
        group: usize,
    },
    /// Someone really is isolated from now on, or is not, whatever their label.
    Isolation {
        person: PersonId,
        is_isolated: bool,
    },
    /// Someone reports symptoms.
    Report {
        person: PersonId,
    },
    /// A sample is taken. Unless its result is delayed, that must come before any time passes.
    Sample {
        person: PersonId,
        assay: AssayId,
        is_result_delayed: bool,
    },
    /// A sample for which no rule was waiting at its time. For all that the records tell, it may
    /// have been taken as late as now, so it meets what has fallen due since.
    SpareSample {
        person: PersonId,
        assay: AssayId,
        sampled: f64,
        /// Whether it is positive, if its result has come.
        result: Option<bool>,
    },
    /// Someone is asked for a sample, and gives none.
    Refusal {
        person: PersonId,
        assay: AssayId,
    },
    Result(TestResult),
    /// The time that the last [`Action`] on this person gave their label is over.
    Wake {
        person: PersonId,
    },
    /// A round's samples have been taken, and any instant results are in.
    RoundEnd,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct TestResult {
    /// Whose sample it was. They may have left since.
    pub person: PersonId,
    pub assay: AssayId,
    /// When the sample was taken.
    pub sampled: f64,
    pub positive: bool,
}

/// Something that the driver must do at once. It cancels any wait that an earlier one asked for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Action {
    /// Label someone infected, or turn their quarantine into an isolation.
    Isolate {
        person: PersonId,
        /// For an isolation of set length, its mean. The driver knows how long it really takes, and
        /// then sends [`Observation::Wake`].
        wake_after: Option<f64>,
    },
    /// Label someone infected until this time, and then send [`Observation::Wake`].
    Quarantine {
        person: PersonId,
        until: f64,
        rule: RuleId,
        /// False if it only makes a quarantine longer.
        is_new: bool,
    },
    /// Label someone healthy.
    Release {
        person: PersonId,
        /// The rule whose negative results release them, if any does.
        rule: Option<RuleId>,
    },
}

impl Action {
    #[inline]
    pub fn person(self) -> PersonId {
        match self {
            Self::Isolate { person, .. }
            | Self::Quarantine { person, .. }
            | Self::Release { person, .. } => person,
        }
    }

    /// Whether the person is labelled infected after it.
    #[inline]
    pub fn labels_infected(self) -> bool {
        !matches!(self, Self::Release { .. })
    }
}

/// A sample that the service wants in this round.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SampleRequest {
    pub person: PersonId,
    pub assay: AssayId,
    /// `None` if it is the policy's choice, and no rule's.
    pub due: Option<Due>,
}

impl SampleRequest {
    /// The most urgent rule that it serves.
    pub fn rule(&self) -> Option<RuleId> {
        self.due.map(|due| due.rule)
    }
}

/// By which rule a sample is due, and since when.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Due {
    pub rule: RuleId,
    pub time: f64,
    /// The first round with a share of the tests in which it was waiting.
    pub first_round: i64,
}
