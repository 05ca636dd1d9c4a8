//! The reasons for today's advice in words, which its table and its page share.

use crate::today::{Advice, AdvisedPerson, Today, WhyIsolated, WhyNotIsolated, WhyTested};

/// "pending" while a result is under way, and otherwise the last result.
pub(super) fn last_result(person: &AdvisedPerson) -> Option<&'static str> {
    if person.is_awaited {
        return Some("pending");
    }
    person.last_result.map(|is_positive| if is_positive { "positive" } else { "negative" })
}

/// Why someone is to be isolated, or is not.
pub(super) fn label_reason(today: &Today, person: &AdvisedPerson) -> String {
    let date = |time: f64| today.clock.date(time);
    match person.advice {
        Advice::Isolate(WhyIsolated::Symptoms { since }) => format!("symptoms on {}", date(since)),
        Advice::Isolate(WhyIsolated::SetLength { until }) => {
            format!("isolation runs until {}", today.clock.show(until))
        }
        Advice::Isolate(WhyIsolated::Positive) => "tested positive".into(),
        Advice::Isolate(WhyIsolated::EarlierPositive) => {
            "not yet cleared since the positive".into()
        }
        Advice::Isolate(WhyIsolated::Risk) => "high risk, though never positive".into(),
        Advice::PositiveNotIsolated(why) => not_isolated_reason(why).into(),
        Advice::Negative => "tested negative".into(),
        Advice::Untested if person.is_awaited => "first result awaited".into(),
        Advice::Untested => "no result yet".into(),
    }
}

/// Why someone with a positive result is not to be isolated.
pub(super) fn not_isolated_reason(why: WhyNotIsolated) -> &'static str {
    match why {
        WhyNotIsolated::MayBeFalse => "the positive may be false",
        WhyNotIsolated::NegativeSameDay => "also negative on the same day",
        WhyNotIsolated::MayHaveRecovered => "may have recovered since",
        WhyNotIsolated::ServedIsolation => "isolation has run its length",
        WhyNotIsolated::NotInPopulation => "not among the scenario's people",
        WhyNotIsolated::HasLeft => "sampled after their discharge",
        WhyNotIsolated::MayBeTransferred => "discharged soon after a second admission",
    }
}

/// What follows [`not_isolated_reason`] in the answer at the top of the list.
pub(super) fn not_isolated_detail(why: WhyNotIsolated) -> &'static str {
    match why {
        WhyNotIsolated::MayBeFalse => ", since infection was unlikely before it",
        WhyNotIsolated::NegativeSameDay => ", which the model counts as a test of its own",
        WhyNotIsolated::MayHaveRecovered | WhyNotIsolated::ServedIsolation => "",
        WhyNotIsolated::NotInPopulation => ", so on no list",
        WhyNotIsolated::HasLeft => ", with no admission since, so on no list",
        WhyNotIsolated::MayBeTransferred => ", so on no list, though that may have been a transfer",
    }
}

pub(super) fn test_reason(why: WhyTested) -> &'static str {
    match why {
        WhyTested::Symptoms => "symptoms, and no test since",
        WhyTested::DoubtfulPositive => "to check the last positive",
        WhyTested::Isolated => "to see whether isolation can end",
        WhyTested::NeverTested => "has no result yet",
        WhyTested::MostTelling => "a new result would tell the most",
        WhyTested::Turn => "has waited longest",
    }
}
