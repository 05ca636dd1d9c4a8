//! Isolations that nothing ends.

use super::cause::{Cause, Warning};
use crate::model::{AssayId, Occasion, Rule};
use crate::scenario::{Point, StartKind};
use crate::text::quoted;
use std::collections::BTreeSet;

const FIX: &str = "give isolation.length a time, or put a rule in force that has `on`, `every` and \
                   `release_after`, and no `for`";

/// All that begins and ends a point's isolations.
struct Isolations<'a> {
    point: &'a Point,
    /// Those in force.
    rules: &'a [Rule],
    /// Whether the policy takes samples of its own.
    policy_tests: bool,
}

/// People who never leave, and whom the rules treat alike.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Residents {
    group: usize,
    may_refuse: bool,
}

/// What isolates someone.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Finding {
    Positive(AssayId),
    Symptoms,
}

impl Finding {
    fn triggers(self, rule: &Rule) -> bool {
        match self {
            Self::Symptoms => rule.is_on(Occasion::Symptoms),
            Self::Positive(assay) => rule.is_on_positive_by(assay),
        }
    }
}

/// Why an isolation may last for good.
enum Gap<'a> {
    NoRule,
    /// This rule may release them, but it may also stop testing them first, or never begin.
    Lapses(&'a Rule),
}

/// `has_own_list` is whether the policy adds to the rules' samples, if it has a budget for that.
pub(super) fn endless_isolation(point: &Point, has_own_list: bool) -> Option<Warning> {
    let rules = &*point.policy.rules;
    let length = point.truth.isolation.length;
    let is_for_ever = point.truth.isolation.lasts_for_ever();
    let needs_release_rule = is_for_ever || (length.is_none() && point.policy.follows_rules());
    let is_meant = is_for_ever && point.simulation.start == StartKind::Healthy;
    if !needs_release_rule || is_meant {
        return None;
    }

    if point.truth.wards.is_some() {
        return (!is_for_ever).then(|| isolation_across_stays(rules)).flatten();
    }

    let policy_tests = has_own_list && point.goal.budget != Some(0.0);
    let isolations = Isolations { point, rules, policy_tests };
    for residents in isolations.residents() {
        for finding in isolations.findings(residents.group) {
            if let Some(gap) = isolations.gap(residents, finding) {
                return Some(isolations.warning(residents, finding, &gap));
            }
        }
    }
    None
}

/// Leaving ends no isolation, but it does end the time that is spent in it.
fn isolation_across_stays(rules: &[Rule]) -> Option<Warning> {
    (!rules.iter().any(Rule::ends_isolation)).then(|| {
        Cause::EndlessIsolation.warning(format!(
            "nothing ever ends an isolation, so whoever is isolated once is isolated in all their \
             later stays; {FIX}. If that is meant, set isolation.length = \"forever\""
        ))
    })
}

impl<'a> Isolations<'a> {
    fn residents(&self) -> BTreeSet<Residents> {
        let truth = &self.point.truth;
        let mut residents = BTreeSet::new();
        for (place, person) in truth.people.iter().enumerate() {
            let can_be_isolated = person.uptake > 0.0 || truth.illness.has_reports();
            if person.turnover_rate == 0.0 && can_be_isolated {
                residents.insert(Residents {
                    group: truth.group_of(place),
                    may_refuse: person.uptake < 1.0,
                });
            }
        }
        residents
    }

    /// All that can isolate someone in this group who never arrives.
    fn findings(&self, group: usize) -> BTreeSet<Finding> {
        let screens = |rule: &&Rule| {
            rule.covers(group) && !rule.ends_isolation() && !rule.is_for_each_newcomer()
        };
        let mut assays: Vec<_> =
            self.rules.iter().filter(screens).filter_map(Rule::assay).collect();
        assays.extend(self.policy_tests.then_some(AssayId::DEFAULT));

        let mut findings: BTreeSet<_> = assays.into_iter().map(Finding::Positive).collect();
        findings.extend(self.point.truth.illness.has_reports().then_some(Finding::Symptoms));
        findings
    }

    /// `None` if an isolation that begins with this finding is sure to end. That takes a rule that
    /// tests until it releases. Another can hand over to it, by a positive result of its own.
    fn gap(&self, residents: Residents, finding: Finding) -> Option<Gap<'a>> {
        let mut gap = Gap::NoRule;
        let mut seen = BTreeSet::from([finding]);
        let mut to_follow = vec![finding];
        while let Some(finding) = to_follow.pop() {
            let applies = |rule: &&Rule| {
                rule.ends_isolation() && rule.covers(residents.group) && finding.triggers(rule)
            };
            for rule in self.rules.iter().filter(applies) {
                let Some(sampling) = &rule.sampling else { continue };
                let always_fires = !rule.has_threshold();
                if always_fires && sampling.times.last().is_none() {
                    return None;
                }
                gap = Gap::Lapses(rule);

                let releases_or_finds = always_fires
                    && !residents.may_refuse
                    && sampling.exempt == 0.0
                    && sampling.times.count() >= f64::from(rule.release_after.unwrap_or(1));
                let next = Finding::Positive(sampling.assay);
                if releases_or_finds && seen.insert(next) {
                    to_follow.push(next);
                }
            }
        }
        Some(gap)
    }

    fn warning(&self, residents: Residents, finding: Finding, gap: &Gap) -> Warning {
        let Point { truth, roster, .. } = self.point;
        let anyone_leaves = truth.people.iter().any(|person| person.turnover_rate > 0.0);
        if !anyone_leaves && !self.rules.iter().any(Rule::ends_isolation) {
            return Cause::EndlessIsolation.warning(format!(
                "nothing ever ends an isolation, so ever more people are isolated; {FIX}. If that \
                 is meant, set isolation.length = \"forever\" and simulation.start = \"healthy\""
            ));
        }

        let whom = match &roster.groups {
            Some(groups) => format!("someone in {}", quoted(&groups.names[residents.group])),
            None => "someone".into(),
        };
        let stays = if anyone_leaves { " who never leaves and" } else { " who" };
        let cause = match finding {
            Finding::Symptoms => "reports symptoms".into(),
            Finding::Positive(_) if truth.assays.len() == 1 => "tests positive".into(),
            Finding::Positive(assay) => {
                format!("tests positive by {}", quoted(&truth.assay(assay).name))
            }
        };
        let reason = match gap {
            Gap::NoRule => format!("no rule releases {whom}{stays} {cause}"),
            Gap::Lapses(rule) => format!(
                "{} may not release {whom}{stays} {cause}, and then nothing does",
                quoted(&rule.name)
            ),
        };
        Cause::Unreleased.warning(format!("some isolations never end: {reason}; {FIX}"))
    }
}
