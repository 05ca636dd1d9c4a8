//! What asks for a programme's samples: its rules, and its policy.

use crate::model::{Assay, Rule};
use crate::programme::{Chooser, Programme};
use crate::scenario::Point;

#[derive(Clone, Copy)]
pub(crate) struct SampleSource<'a> {
    /// `None` for the policy itself.
    pub rule: Option<&'a Rule>,
    /// `None` for a rule that only quarantines.
    pub assay: Option<&'a Assay>,
}

/// The rules in force, and then the policy unless it leaves everything to them.
pub(super) fn sample_sources<'a>(
    point: &'a Point,
    programme: Programme,
) -> impl Iterator<Item = SampleSource<'a>> + use<'a> {
    let protocol = programme.protocol();
    // A caller's own policy of rates takes the place of the rules too.
    let rules = if protocol.is_some() { &point.policy.rules[..] } else { &[] };
    let of_rule = |rule: &'a Rule| SampleSource {
        rule: Some(rule),
        assay: rule.assay().map(|assay| point.truth.assay(assay)),
    };

    let policy = SampleSource { rule: None, assay: Some(point.truth.default_assay()) };
    let is_idle = protocol.is_some_and(|protocol| matches!(protocol.chooser, Chooser::RulesAlone));
    rules.iter().map(of_rule).chain((!is_idle).then_some(policy))
}
