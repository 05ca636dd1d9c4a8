//! The reasons for today's advice in words, which its table and its page share.

use crate::model::{AssayId, RuleId};
use crate::programme::ReleaseProgress;
use crate::text::counted;
use crate::today::{
    Advice, AdvisedPerson, Ending, Excuse, Today, WantedSample, WhyIsolated, WhyNotIsolated,
    WhyTested,
};

/// A reason in its parts, the chief one first. A page gives the others a second line.
pub(super) type Clauses = Vec<String>;

/// "pending" while a result is under way, and otherwise the last result.
pub(super) fn last_result(person: &AdvisedPerson) -> Option<&'static str> {
    if person.is_awaited {
        return Some("pending");
    }
    person.last_result.map(|is_positive| if is_positive { "positive" } else { "negative" })
}

pub(super) fn assay_name(today: &Today, assay: AssayId) -> &str {
    &today.point.assumed.assay(assay).name
}

/// "rule weekly".
pub(super) fn rule_name(today: &Today, rule: RuleId) -> String {
    format!("rule {}", today.point.policy.rules[usize::from(rule)].name)
}

/// Why someone is to be isolated or quarantined, or is not, and what would release them.
pub(super) fn label_reason(today: &Today, person: &AdvisedPerson) -> Clauses {
    let mut clauses = match person.advice {
        Advice::Isolate(why) => vec![isolated_reason(today, why)],
        Advice::Quarantine { until, rule } => vec![
            format!("in quarantine until {}", today.clock.show(until)),
            format!("by {}", rule_name(today, rule)),
        ],
        Advice::PositiveNotIsolated(why) => not_isolated_reason(today, why),
        Advice::IsolationEnded(ending) => ending_reason(today, "isolation", ending),
        Advice::QuarantineEnded(ending) => ending_reason(today, "quarantine", ending),
        Advice::Negative => vec!["tested negative".into()],
        Advice::Untested if person.is_awaited => vec!["first result awaited".into()],
        Advice::Untested => vec!["no result yet".into()],
    };
    if let Some(arrival) = person.arrival_as_carrier {
        let came = if person.is_readmitted { "readmitted" } else { "admitted" };
        clauses.push(format!("known carrier, {came} on {}", today.clock.date(arrival)));
    }
    if person.is_released() && person.is_awaited {
        clauses.push("but a result is under way".into());
    }
    if person.is_released() && today.is_isolation_recorded && person.last_positive.is_none() {
        clauses.push("never positive, so check for any other reason to isolate".into());
    }
    for &ReleaseProgress { rule, negatives, needed } in &person.releases {
        let needed = counted(needed as usize, "negative", "negatives");
        clauses.push(format!("{negatives} of {needed} for {}", rule_name(today, rule)));
    }
    if person.is_isolated_without_end {
        clauses.push("nothing is set to end the isolation".into());
    }
    clauses
}

/// Why someone is not asked for a sample.
pub(super) fn excuse_reason(today: &Today, excuse: Excuse) -> String {
    match excuse {
        Excuse::Skipped => "skipped today".into(),
        Excuse::Refused { time } => format!("refused a sample on {}", today.clock.date(time)),
    }
}

fn isolated_reason(today: &Today, why: WhyIsolated) -> String {
    match why {
        WhyIsolated::Symptoms { since } => format!("symptoms on {}", today.clock.date(since)),
        WhyIsolated::SetLength { until } => {
            format!("isolation runs until {}", today.clock.show(until))
        }
        WhyIsolated::Positive => "tested positive".into(),
        WhyIsolated::EarlierPositive => "not yet cleared since the positive".into(),
        WhyIsolated::Risk => "high risk, though never positive".into(),
    }
}

fn ending_reason(today: &Today, what: &str, Ending { time, rule }: Ending) -> Clauses {
    let date = today.clock.date(time);
    match rule {
        Some(rule) => {
            vec![
                format!("released from {what} on {date}"),
                format!("by {}", rule_name(today, rule)),
            ]
        }
        None => vec![format!("{what} ended on {date}")],
    }
}

/// Why someone with a positive result is not to be isolated.
pub(super) fn not_isolated_reason(today: &Today, why: WhyNotIsolated) -> Clauses {
    let reason = match why {
        WhyNotIsolated::ReleasedEarly(rule) => {
            let released = format!("released by {}", rule_name(today, rule));
            return vec![released, "with too few negatives since the positive".into()];
        }
        WhyNotIsolated::ReleasedInDoubt(rule) => {
            let released = format!("released by {}", rule_name(today, rule));
            return vec![released, "though probably still infected".into()];
        }
        WhyNotIsolated::MayBeFalse => "the positive may be false",
        WhyNotIsolated::NegativeSameDay => "also negative on the same day",
        WhyNotIsolated::MayHaveRecovered => "may have recovered since",
        WhyNotIsolated::ServedIsolation => "isolation has run its length",
        WhyNotIsolated::NotInPopulation => "not among the scenario's people",
        WhyNotIsolated::HasNoStay => "no stay on record",
        WhyNotIsolated::HasLeft => "sampled after their discharge",
        WhyNotIsolated::MayBeTransferred => "discharged soon after a second admission",
    };
    vec![reason.into()]
}

/// What follows [`not_isolated_reason`] in the answer at the top of the list.
pub(super) fn not_isolated_detail(why: WhyNotIsolated) -> &'static str {
    match why {
        WhyNotIsolated::ReleasedEarly(_) => ", as a rule counts only its own samples",
        WhyNotIsolated::ReleasedInDoubt(_) => ", going by all their results",
        WhyNotIsolated::MayBeFalse => ", since infection was unlikely before it",
        WhyNotIsolated::NegativeSameDay => ", which the model counts as a test of its own",
        WhyNotIsolated::MayHaveRecovered | WhyNotIsolated::ServedIsolation => "",
        WhyNotIsolated::NotInPopulation | WhyNotIsolated::HasNoStay => ", so on no list",
        WhyNotIsolated::HasLeft => ", with no admission since, so on no list",
        WhyNotIsolated::MayBeTransferred => ", so on no list, though that may have been a transfer",
    }
}

pub(super) fn test_reason(today: &Today, sample: &WantedSample) -> Clauses {
    let reason = match sample.why {
        WhyTested::Rule { rule, due, is_overdue } => {
            let overdue = is_overdue.then(|| format!("overdue since {}", today.clock.date(due)));
            return [rule_name(today, rule)].into_iter().chain(overdue).collect();
        }
        WhyTested::Symptoms => "symptoms, and no test since",
        WhyTested::DoubtfulPositive => "to check the last positive",
        WhyTested::Isolated => "to see whether isolation can end",
        WhyTested::AtRisk => "to see whether they are infected",
        WhyTested::NeverTested => "has no result yet",
        WhyTested::MostTelling => "a new result would tell the most",
        WhyTested::Turn => "has waited longest",
    };
    vec![reason.into()]
}
