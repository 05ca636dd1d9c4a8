//! A list cut into a sheet for each ward.

use super::alerts::{Reader, alert_in_words, ending_in_words};
use super::answer::tasks_in_words;
use super::rows::{GroupColumn, WardTasks, row};
use super::tasks::{Task, Tasks};
use crate::input::natural_sort_key;
use crate::output::report::list_page::{Section, SectionKind, SheetHead, WardSheet};
use crate::today::{Alert, Today};
use indexmap::IndexMap;

/// Without stays, more groups than this are households or the like, and share one sheet.
const MAX_WARDS: usize = 100;
/// The most people under one heading.
const MAX_ROWS: usize = 5_000;

/// The groups that anyone is in, in order of name. None if they are to share a sheet.
pub(super) fn by_ward<'a>(today: &'a Today, tasks: &Tasks<'a>) -> Vec<WardTasks<'a>> {
    let mut by_name = IndexMap::<_, Tasks>::new();
    for (task, lines) in tasks.iter() {
        for &line in lines {
            let Some(name) = line.person.group.as_deref() else { return Vec::new() };
            by_name.entry(name).or_default().add(task, line);
        }
    }
    if by_name.len() > MAX_WARDS && today.point.assumed.wards.is_none() {
        return Vec::new();
    }

    by_name.sort_by_cached_key(|&name, _| (natural_sort_key(name), name));
    let ward = |(name, tasks)| {
        let has_alert = today.alerts.stands_for(Some(name));
        WardTasks { name, has_alert, tasks }
    };
    by_name.into_iter().map(ward).collect()
}

/// One for each of several `wards`, or else one with all the `tasks`.
pub(super) fn sheets(today: &Today, tasks: &Tasks, wards: &[WardTasks]) -> Vec<WardSheet> {
    if wards.len() <= 1 {
        return vec![WardSheet {
            head: None,
            sections: sections(today, tasks, GroupColumn::Shown),
        }];
    }
    let sheet = |WardTasks { name, tasks, .. }: &WardTasks| {
        let is_own = |alert: &Alert| today.alerts.group(alert) == Some(name);
        let alerts = today.alerts.current().filter(|alert| is_own(alert));
        let ended = today.lately_ended_alerts().find(|(alert, _)| is_own(alert));
        let head = SheetHead {
            ward: name.to_string(),
            alerts: alerts.map(|alert| alert_in_words(today, alert, Reader::Ward)).collect(),
            ended_alert: ended.map(|(alert, ended)| ending_in_words(today, alert, ended)),
            answer: format!("For {}: {}", today.clock.name(today.time), tasks_in_words(tasks)),
        };
        WardSheet { head: Some(head), sections: sections(today, tasks, GroupColumn::Hidden) }
    };
    wards.iter().map(sheet).collect()
}

fn sections(today: &Today, tasks: &Tasks, group: GroupColumn) -> Vec<Section> {
    let mut sections = Vec::new();
    for (task, lines) in tasks.iter() {
        sections.push(Section {
            heading: task.heading(today),
            kind: match task {
                Task::Nothing => SectionKind::Folded,
                Task::CheckRelease | Task::CheckRisk | Task::WaitForRoom | Task::Excuse => {
                    SectionKind::Plain
                }
                _ => SectionKind::Ticked,
            },
            rows: lines.iter().take(MAX_ROWS).map(|&line| row(today, task, line, group)).collect(),
            left_out: lines.len().saturating_sub(MAX_ROWS),
        });
    }
    sections
}
