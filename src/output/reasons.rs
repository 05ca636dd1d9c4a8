//! The reasons for today's advice in words, which its table and its page share.

use crate::today::{Advice, Standing, Today, WhyDoubted, WhyIsolated, WhyTested};

/// "pending" while a result is under way, and otherwise the last result.
pub(super) fn last_result(person: &Standing) -> Option<&'static str> {
    if person.is_awaited {
        return Some("pending");
    }
    person.last_result.map(|is_positive| if is_positive { "positive" } else { "negative" })
}

/// Why someone is to be isolated, or is not.
pub(super) fn label_reason(today: &Today, person: &Standing) -> String {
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
        Advice::Doubt(why) => doubt_reason(why).into(),
        Advice::Negative => "tested negative".into(),
        Advice::Untested if person.is_awaited => "first result awaited".into(),
        Advice::Untested => "no result yet".into(),
    }
}

/// Why someone with a positive result is not to be isolated.
pub(super) fn doubt_reason(why: WhyDoubted) -> &'static str {
    match why {
        WhyDoubted::MayBeFalse => "the positive may be false",
        WhyDoubted::NegativeSameDay => "also negative on the same day",
        WhyDoubted::MayHaveRecovered => "may have recovered since",
        WhyDoubted::ServedIsolation => "isolation has run its length",
        WhyDoubted::NotInPopulation => "not among the scenario's people",
        WhyDoubted::HasLeft => "sampled after their discharge",
        WhyDoubted::MayBeTransferred => "discharged soon after a second admission",
    }
}

/// What follows [`doubt_reason`] in the answer at the top of the list.
pub(super) fn doubt_detail(why: WhyDoubted) -> &'static str {
    match why {
        WhyDoubted::MayBeFalse => ", since infection was unlikely before it",
        WhyDoubted::NegativeSameDay => ", which the model counts as a test of its own",
        WhyDoubted::MayHaveRecovered | WhyDoubted::ServedIsolation => "",
        WhyDoubted::NotInPopulation => ", so on no list",
        WhyDoubted::HasLeft => ", with no admission since, so on no list",
        WhyDoubted::MayBeTransferred => ", so on no list, though that may have been a transfer",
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
