//! What each rule uses and finds.

use super::estimator::Estimator;
use super::sources::{SampleSource, sample_sources};
use super::totals::RuleSums;
use crate::model::Assay;

/// One rule in force, or the policy's own list.
pub(crate) struct RuleResult<'a> {
    /// The rule's, or the policy's.
    pub name: &'a str,
    pub source: SampleSource<'a>,
    /// `None` if nothing was simulated.
    pub yields: Option<RuleYields>,
}

/// Means over replications. The counts are those of `RuleCounts`, but per unit time.
#[derive(Clone, Copy)]
pub(crate) struct RuleYields {
    pub samples: f64,
    pub refusals: f64,
    pub tests: f64,
    /// Those that it took in rounds. A refusal takes one too, or its share of one.
    pub places: f64,
    /// Of the tests.
    pub cost: f64,
    pub positives: f64,
    pub new_isolations: f64,
    pub quarantines: f64,
    pub releases: f64,
    /// `None` for the policy's own list, and for a rule none of whose samples fell due.
    pub waits: Option<Waits>,
}

/// From falling due to being asked for.
#[derive(Clone, Copy)]
pub(crate) struct Waits {
    /// The share of samples that found no room in the first round that was open to them.
    pub put_off: f64,
    /// NaN if none was ever asked for, as is the longest.
    pub mean: f64,
    pub longest: f64,
}

/// Empty unless some rule is in force.
pub(super) fn rule_results(estimator: Estimator<'_>) -> Vec<RuleResult<'_>> {
    let planned = estimator.planned;
    if !planned.has_rules() {
        return Vec::new();
    }
    let time = planned.point.simulation.horizon * f64::from(estimator.replications());
    let sums = estimator.totals.map_or(&[][..], |totals| &totals.service.rules);

    let mut results = Vec::new();
    for (index, source) in sample_sources(&planned.point, planned.programme()).enumerate() {
        results.push(RuleResult {
            name: source.rule.map_or(&planned.policy, |rule| &rule.name),
            source,
            yields: sums.get(index).map(|sums| RuleYields::new(source, sums, time)),
        });
    }
    results
}

impl RuleResult<'_> {
    /// As a rule's `test` has it.
    pub fn assay_name(&self) -> &str {
        self.source.assay.map_or("none", |assay| &assay.name)
    }
}

impl RuleYields {
    /// `time` is that of all the replications together.
    fn new(source: SampleSource, sums: &RuleSums, time: f64) -> Self {
        let rate = |count: u64| count as f64 / time;
        let tests = sums.tests.total() / time;
        let pool_size = source.assay.map_or(1, Assay::pool_size) as f64;
        Self {
            samples: rate(sums.samples),
            refusals: rate(sums.refusals),
            tests,
            places: tests - rate(sums.tests_after_pools) + rate(sums.refusals) / pool_size,
            cost: source.assay.map_or(0.0, |assay| assay.cost * tests),
            positives: rate(sums.positives),
            new_isolations: rate(sums.new_isolations),
            quarantines: rate(sums.quarantines),
            releases: rate(sums.releases),
            waits: source.rule.and_then(|_| Waits::new(sums)),
        }
    }
}

impl Waits {
    fn new(sums: &RuleSums) -> Option<Self> {
        let asked = sums.samples + sums.refusals;
        // Some that are put off are never asked for, as when the person leaves first.
        let due = sums.on_time + sums.put_off;
        (due > 0).then(|| Self {
            put_off: sums.put_off as f64 / due as f64,
            mean: sums.total_wait.total() / asked as f64,
            longest: if asked > 0 { sums.longest_wait } else { f64::NAN },
        })
    }
}
