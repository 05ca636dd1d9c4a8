//! The `next` table: each person's place on today's list, label and chance of infection.

use super::table::{PointKey, Table, TableBuilder};
use crate::model::Label;
use crate::output::reasons::{label_reason, last_result, test_reason};
use crate::scenario::Scenario;
use crate::today::{AdvisedPerson, Today};

pub(crate) const NAME: &str = "next";

pub(crate) fn table(scenario: &Scenario, today: &Today) -> Table {
    let roster = &today.point.roster;
    let shown = |time: Option<f64>| time.map(|time| today.clock.show(time)).unwrap_or_default();

    TableBuilder::new(NAME, PointKey::of(scenario, &today.point), &today.people)
        .user_text("person", |row| roster.id(row.person))
        .user_text("group", |row| roster.group(row.person).unwrap_or_default())
        .count("test", |row| row.test.map(|test| test.rank as u64))
        .words("label", |row| label(row).name())
        .number("chance_infected", |row| row.chance_infected)
        .words("last_sample", |row| shown(row.last_sample))
        .words("last_result", |row| last_result(row).unwrap_or_default())
        .words("last_positive", |row| shown(row.last_positive))
        .words("reason", |row| reasons(today, row))
        .finish()
}

fn label(person: &AdvisedPerson) -> Label {
    if person.advice.isolates() { Label::Infected } else { Label::Healthy }
}

/// The reason for the label, and for the test if there is one.
fn reasons(today: &Today, person: &AdvisedPerson) -> String {
    let for_label = label_reason(today, person);
    match person.test {
        Some(test) => format!("{for_label}; test: {}", test_reason(test.why)),
        None => for_label,
    }
}
