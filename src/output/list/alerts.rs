//! An alert in words.

use crate::text::{counted, rounded};
use crate::today::{Alert, AlertResponse, Today};

/// What was seen, what it means, and how far the list allows for it: a line for each.
pub(super) fn alert_in_words(today: &Today, alert: &Alert) -> String {
    let response = match today.alerts.response {
        AlertResponse::None => {
            "The chances and the list do not allow for it; they would with policy.learn = true."
        }
        AlertResponse::Chances => {
            "The chances allow for it, but only policy.kind = \"adaptive\" moves tests there."
        }
        AlertResponse::ChancesAndTests => "The chances and the list allow for it.",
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
        "ALERT{}: {}\nThis may be an outbreak, since the scenario's rates do not explain \
         {unexplained}.\n{response}",
        for_group(today, alert),
        evidence(today, alert)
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
