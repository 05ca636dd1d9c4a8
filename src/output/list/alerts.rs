//! An alert in words.

use crate::text::{counted, rounded};
use crate::today::{Alert, AlertResponse, Today};

/// Only whoever runs the programme can change the scenario's keys.
#[derive(Clone, Copy)]
pub(super) enum Reader {
    Programme,
    Ward,
}

/// What was seen, what it means, and how far the list allows for it: a line for each.
pub(super) fn alert_in_words(today: &Today, alert: &Alert, reader: Reader) -> String {
    let response = match (today.alerts.response, reader) {
        (AlertResponse::None, Reader::Programme) => {
            "The chances and the list do not allow for it; they would with policy.learn = true."
        }
        (AlertResponse::None, Reader::Ward) => {
            "The chances and the list do not allow for it, so the chances may be too low."
        }
        (AlertResponse::Chances, Reader::Programme) => {
            "The chances allow for it, but only policy.kind = \"adaptive\" moves tests there."
        }
        (AlertResponse::Chances, Reader::Ward) => {
            "The chances allow for it, but the alert adds no tests to this list."
        }
        (AlertResponse::ChancesAndTests, _) => "The chances and the list allow for it.",
    };
    // Symptoms, and who turned positive when, weigh too, though the counts leave them out.
    let unexplained = if alert.observed as f64 > alert.expected {
        "so many"
    } else if today.point.assumed.illness.has_reports() {
        "the reports of symptoms, or when the positives came"
    } else {
        "when the positives came"
    };
    format!(
        "ALERT{}: {}\nThis may be an outbreak, since the usual rates do not explain \
         {unexplained}.\n{response}",
        for_group(today, alert),
        evidence(today, alert)
    )
}

/// An alert can end on a day with new positives, since known carriers explain them.
pub(super) fn ending_in_words(today: &Today, alert: &Alert, ended: f64) -> String {
    format!(
        "The alert{} ended on {}, since recent results fit the usual rates, given the carriers now \
         known there. Those carriers can still infect others.",
        for_group(today, alert),
        today.clock.date(ended)
    )
}

/// For a point whose list is not printed.
pub(super) fn alert_elsewhere(today: &Today, alert: &Alert) -> String {
    let point = today.point.number;
    format!("ALERT{}, by point {point}: {}", for_group(today, alert), evidence(today, alert))
}

fn for_group(today: &Today, alert: &Alert) -> String {
    today.alerts.group(alert).map(|group| format!(" for {group}")).unwrap_or_default()
}

fn evidence(today: &Today, alert: &Alert) -> String {
    let expected = match alert.expected {
        ..0.1 => "under 0.1".into(),
        expected => rounded(expected),
    };
    format!(
        "{} since {}, against {expected} expected. It was raised on {}.",
        counted(alert.observed, "new positive", "new positives"),
        today.clock.date(alert.since),
        today.clock.date(alert.raised),
    )
}
