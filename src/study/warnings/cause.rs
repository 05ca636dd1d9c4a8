//! A warning, and what it is about.

/// Points whose warnings have the same cause share one line, whatever their numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Cause {
    WithdrawnBound,
    Overspending,
    Underspending,
    /// Under `none` or `fixed`, where a scenario's key can change it.
    IsolationOfUntested,
    IsolationForGood,
    LongWaits,
    EndlessIsolation,
    /// Some isolations end, but others never do.
    Unreleased,
    ShortOfTests,
    LackOfPrecision,
    ReplicationsLeftOut,
    NoSource,
    FewEpisodes,
    UnfinishedEpisodes,
    ShortWarmup,
    ShortWarmupInDraws,
    Drift,
    ClockRounding,
    PartialCycle,
    PartialRota,
    PartialPeriod,
}

#[derive(Clone, Debug)]
pub(crate) struct Warning {
    pub cause: Cause,
    /// What is wrong, and the fix.
    pub text: String,
}

impl Cause {
    pub(super) fn warning(self, text: String) -> Warning {
        Warning { cause: self, text }
    }
}
