//! The `next` table: each person's place on today's list, label and chance of infection.

use super::table::{PointKey, Table, TableBuilder};
use crate::model::Label;
use crate::output::reasons::{assay_name, excuse_reason, label_reason, last_result, test_reason};
use crate::scenario::Scenario;
use crate::today::{AdvisedPerson, PersonSamples, Today, WantedSample};
use indexmap::IndexSet;

pub(crate) const NAME: &str = "next";

struct Row<'a> {
    advised: &'a AdvisedPerson,
    samples: PersonSamples,
}

/// A piece for each list. Each has the shown columns of them all.
pub(crate) fn tables(scenario: &Scenario, lists: &[Today]) -> Vec<Table> {
    let headings = lists.iter().flat_map(|today| &today.shown).collect();
    lists.iter().map(|today| table(scenario, today, &headings)).collect()
}

fn table(scenario: &Scenario, today: &Today, shown_headings: &IndexSet<&String>) -> Table {
    let roster = &today.point.roster;
    let shown = |time: Option<f64>| time.map(|time| today.clock.show(time)).unwrap_or_default();
    let people = today.people.iter().zip(today.samples.by_person(today.people.len()));
    let rows: Vec<_> = people.map(|(advised, samples)| Row { advised, samples }).collect();

    let mut table = TableBuilder::new(NAME, PointKey::of(scenario, &today.point), &rows)
        .user_text("person", |row| roster.id(row.advised.person))
        .user_text("group", |row| row.advised.group.as_deref().unwrap_or_default())
        .count("test", |row| row.samples.rank.map(|rank| rank as u64))
        .words("label", |row| label(row.advised).name())
        .number("chance_infected", |row| row.advised.chance_infected)
        .words("last_sample", |row| shown(row.advised.last_sample))
        .words("last_result", |row| last_result(row.advised).unwrap_or_default())
        .words("last_positive", |row| shown(row.advised.last_positive))
        .user_text("reason", |row| reasons(today, row))
        .user_text("assay", |row| assays(today, row));
    for &heading in shown_headings {
        let index = today.shown.iter().position(|own| own == heading);
        let name = table.unused_name(heading, " (shown)");
        table = table.user_text(name, |row| index.map_or("", |index| &row.advised.shown[index]));
    }
    table.finish()
}

fn label(person: &AdvisedPerson) -> Label {
    if person.advice.labels_infected() { Label::Infected } else { Label::Healthy }
}

/// Those of the samples on the list, in the order of their reasons.
fn assays(today: &Today, row: &Row) -> String {
    let names = row.samples.listed.iter().map(|sample| assay_name(today, sample.assay));
    names.collect::<Vec<_>>().join("; ")
}

/// The reason for the label, and for each sample.
fn reasons(today: &Today, Row { advised, samples }: &Row) -> String {
    let mut parts = vec![label_reason(today, advised).join(", ")];
    for sample in &samples.listed {
        parts.push(format!("test: {}", sample_reason(today, sample)));
    }
    for sample in &samples.waiting {
        parts.push(format!("waiting for room: {}", sample_reason(today, sample)));
    }
    parts.extend(advised.excuse.map(|excuse| excuse_reason(today, excuse)));
    parts.join("; ")
}

/// "rule weekly, overdue since 2026-03-09, assay pcr, pool 2".
fn sample_reason(today: &Today, sample: &WantedSample) -> String {
    let mut clauses = test_reason(today, sample);
    if today.has_several_assays() {
        clauses.push(format!("assay {}", assay_name(today, sample.assay)));
    }
    clauses.extend(sample.pool.map(|pool| format!("pool {pool}")));
    clauses.join(", ")
}
