//! The rows of a list's tables, which the terminal and the page share.

use super::explanations::explanation;
use super::tasks::{Line, Task, Tasks};
use crate::output::reasons::{Clauses, assay_name, last_result};
use crate::output::text_blocks::TextBlock;
use crate::text::{TextRow, cell, percent};
use crate::today::Today;

/// One group's part of a list.
pub(super) struct WardTasks<'a> {
    pub name: &'a str,
    pub has_alert: bool,
    pub tasks: Tasks<'a>,
}

/// Whether a row says which group its person is in.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum GroupColumn {
    Shown,
    Hidden,
}

pub(super) fn row(today: &Today, task: Task, line: Line, group: GroupColumn) -> TextRow {
    let Line { person, sample } = line;
    let date = |time: f64| today.clock.show_day(time);
    let mut row = vec![cell("person", today.point.roster.id(person.person).into_owned())];
    for (heading, text) in today.shown.iter().zip(&person.shown) {
        row.push(cell(heading, (!text.is_empty()).then(|| text.replace('\n', " "))));
    }

    let assay = sample.filter(|_| today.has_several_assays()).map(|sample| sample.assay);
    row.extend([
        cell("group", person.group.clone().filter(|_| group == GroupColumn::Shown)),
        cell("assay", assay.map(|assay| assay_name(today, assay).to_owned())),
        cell("pool", sample.and_then(|sample| sample.pool).map(|pool| pool.to_string())),
        cell("chance\ninfected", chance_text(person.chance_infected)),
        cell("last\nsample", person.last_sample.map(date)),
        cell("last\nresult", last_result(person).map(String::from)),
        cell("last\npositive", person.last_positive.map(date)),
        cell("reason", in_two_lines(explanation(today, task, line))),
    ]);
    row
}

/// A table with each group's numbers.
pub(super) fn overview(wards: &[WardTasks]) -> TextBlock {
    let count = |count: usize| (count > 0).then(|| count.to_string());
    let row = |WardTasks { name, has_alert, tasks }: &WardTasks| {
        vec![
            cell("group", name.to_string()),
            cell("alert", has_alert.then(|| "ALERT".to_owned())),
            cell("people", tasks.headcount().to_string()),
            cell("start\nisolation", count(tasks.count(Task::StartIsolation))),
            cell("end\nisolation", count(tasks.count(Task::EndIsolation))),
            cell("isolated\nin all", count(tasks.isolated())),
            cell("in\nquarantine", count(tasks.quarantined())),
            cell("to check", count(tasks.to_check())),
            cell("to test", count(tasks.count(Task::Test))),
        ]
    };
    TextBlock::Table(wards.iter().map(row).collect())
}

fn in_two_lines(mut clauses: Clauses) -> String {
    if clauses.len() > 1 {
        let rest = clauses.split_off(1);
        clauses.push(rest.join(", "));
    }
    clauses.join("\n")
}

/// A chance as a percentage that never reads as a certainty.
pub(super) fn chance_text(chance: f64) -> String {
    match chance {
        ..0.001 => "under 0.1%".into(),
        0.99.. => "over 99%".into(),
        _ => percent(chance),
    }
}
