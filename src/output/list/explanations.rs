//! The reason in a row of the terminal or the page. Such a row is read alone, on a ward, so it says
//! more than that of the table.

use super::tasks::{Line, Task};
use crate::output::reasons::{Clauses, excuse_reason, label_reason, rule_name, test_reason};
use crate::programme::ReleaseProgress;
use crate::text::counted;
use crate::today::{Advice, AdvisedPerson, AlertResponse, Today, WantedSample, WhyTested};

pub(super) fn explanation(today: &Today, task: Task, Line { person, sample }: Line) -> Clauses {
    match (sample, person.excuse) {
        (Some(sample), _) => of_sample(today, person, sample),
        (None, Some(excuse)) if task == Task::Excuse => vec![excuse_reason(today, excuse)],
        (None, _) => of_label(today, task, person),
    }
}

fn of_sample(today: &Today, person: &AdvisedPerson, sample: &WantedSample) -> Clauses {
    let mut clauses = match sample.why {
        WhyTested::NeverTested if person.is_awaited => {
            vec!["another sample, though the first result is awaited".into()]
        }
        _ => test_reason(today, sample),
    };
    let seeks_cases =
        matches!(sample.why, WhyTested::MostTelling | WhyTested::NeverTested | WhyTested::AtRisk);
    if seeks_cases && today.alerts.response == AlertResponse::ChancesAndTests {
        clauses.splice(..0, alert_clause(today, person));
    }
    clauses
}

fn of_label(today: &Today, task: Task, person: &AdvisedPerson) -> Clauses {
    let mut clauses = label_reason(today, person);
    match (task, person.advice) {
        (Task::CheckRisk, _) => {
            clauses.push("but may well be infected".into());
            clauses.extend(alert_clause(today, person));
        }
        (Task::CheckRelease, Advice::IsolationEnded(_)) => {
            clauses.push("though probably infected".into());
        }
        (_, Advice::Isolate(_)) => {
            let releases = person.releases.iter();
            clauses.extend(releases.filter_map(|release| uncounted_clause(today, person, release)));
        }
        _ => {}
    }
    clauses
}

fn alert_clause(today: &Today, person: &AdvisedPerson) -> Option<String> {
    let group = person.group.as_deref();
    today.alerts.stands_for(group).then(|| match group {
        Some(group) => format!("{group} has an alert"),
        None => "there is an alert".into(),
    })
}

/// Says why a rule has counted fewer negatives than the ward has seen, if it has.
fn uncounted_clause(
    today: &Today,
    person: &AdvisedPerson,
    release: &ReleaseProgress,
) -> Option<String> {
    let others = person.negatives.saturating_sub(release.negatives as usize);
    (others > 0).then(|| {
        let negatives = counted(others, "other negative was", "other negatives were");
        format!(
            "{negatives} not among the samples that {} asked for",
            rule_name(today, release.rule)
        )
    })
}
