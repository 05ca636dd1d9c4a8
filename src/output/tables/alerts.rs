//! The `alerts` table, with each group's state today, and `alert_history`, with every alert so far.

use super::table::{PointKey, Table, TableBuilder};
use crate::scenario::Scenario;
use crate::today::{Alert, Today};

pub(crate) const NAME: &str = "alerts";
pub(crate) const HISTORY_NAME: &str = "alert_history";

struct GroupRow<'a> {
    name: &'a str,
    alert: Option<&'a Alert>,
}

pub(crate) fn table(scenario: &Scenario, today: &Today) -> Table {
    let names = today.alerts.groups.iter().map(|name| name.as_deref().unwrap_or_default());
    let mut rows: Vec<_> = names.map(|name| GroupRow { name, alert: None }).collect();
    for alert in today.alerts.current() {
        rows[alert.group].alert = Some(alert);
    }

    TableBuilder::new(NAME, PointKey::of(scenario, &today.point), &rows)
        .user_text("group", |row| row.name)
        .words("alert", |row| row.alert.is_some().to_string())
        .words("since", |row| shown(today, row.alert.map(|alert| alert.since)))
        .count("observed", |row| row.alert.map(|alert| alert.observed as u64))
        .number("expected", |row| row.alert.map(|alert| alert.expected))
        .finish()
}

pub(crate) fn history(scenario: &Scenario, today: &Today) -> Table {
    TableBuilder::new(HISTORY_NAME, PointKey::of(scenario, &today.point), &today.alerts.history)
        .user_text("group", |alert| today.alerts.group(alert).unwrap_or_default())
        .words("raised", |alert| today.clock.show(alert.raised))
        .words("ended", |alert| shown(today, alert.ended))
        .words("since", |alert| today.clock.show(alert.since))
        .count("observed", |alert| alert.observed as u64)
        .number("expected", |alert| alert.expected)
        .finish()
}

fn shown(today: &Today, time: Option<f64>) -> String {
    time.map(|time| today.clock.show(time)).unwrap_or_default()
}
