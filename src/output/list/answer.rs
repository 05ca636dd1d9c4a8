//! A list in a few sentences, with the names that must not be missed.

use super::rows::chance_text;
use super::tasks::{Task, Tasks};
use crate::output::reasons::{not_isolated_detail, not_isolated_reason};
use crate::text::counted;
use crate::today::{ExportEnds, Today, UnisolatedPositive};

/// A page cuts longer lines short, and no name may be lost.
const MAX_NAMES_PER_LINE: usize = 12;

pub(super) fn answer(today: &Today, tasks: &Tasks, names_point: bool) -> String {
    let mut title = today.clock.name(today.time);
    if names_point {
        title += &format!(" (point {})", today.point.number);
    }
    let mut lines = vec![format!("For {title}: {}", tasks_in_words(tasks))];
    lines.extend(late_samples_line(today));
    lines.extend(unisolated_positive_lines(today));
    lines.extend(early_release_sentence(today));
    lines.join("\n")
}

/// "test 7 people. Start isolation for…".
pub(super) fn tasks_in_words(tasks: &Tasks) -> String {
    let mut words = format!(
        "test {}. Start isolation for {}, and end it for {}. In all, {} should be isolated.",
        headcount(tasks.count(Task::Test)),
        headcount(tasks.count(Task::StartIsolation)),
        headcount(tasks.count(Task::EndIsolation)),
        headcount(tasks.isolated())
    );
    if tasks.count(Task::CheckRelease) > 0 {
        let people = counted(tasks.count(Task::CheckRelease), "more person", "more people");
        words += &format!("\nA rule would end isolation for {people}, but check first.");
    }
    if tasks.quarantined() + tasks.count(Task::EndQuarantine) > 0 {
        words += &format!(
            "\nStart quarantine for {}, and end it for {}. In all, {} should be in quarantine.",
            headcount(tasks.count(Task::StartQuarantine)),
            headcount(tasks.count(Task::EndQuarantine)),
            headcount(tasks.quarantined())
        );
    }
    words
}

/// An export that is out of date, or later than meant, changes the list.
pub(super) fn export_ends_line(today: &Today) -> Option<String> {
    let ExportEnds { stays, laboratory } = today.export_ends?;
    Some(format!(
        "The stays go up to {}, and the samples and results up to {}.",
        today.clock.name(stays),
        today.clock.name(laboratory)
    ))
}

/// Says how many samples are overdue or find no room, if any do.
fn late_samples_line(today: &Today) -> Option<String> {
    let overdue = today.samples.all().filter(|sample| sample.is_overdue()).count();
    let waiting = today.samples.waiting.len();

    let mut sentences = Vec::new();
    if overdue > 0 {
        sentences.push(format!("{} overdue.", counted(overdue, "sample is", "samples are")));
    }
    if waiting > 0 {
        let samples = counted(waiting, "sample that is due", "samples that are due");
        sentences.push(format!("This round has no room for {samples}."));
    }
    (!sentences.is_empty()).then(|| sentences.join(" "))
}

fn headcount(count: usize) -> String {
    if count == 0 { "no one".into() } else { counted(count, "person", "people") }
}

/// Lines that name everyone who is positive and is not to be isolated, grouped by the reason.
fn unisolated_positive_lines(today: &Today) -> Vec<String> {
    let mut positives: Vec<_> = today.unisolated_positives.iter().collect();
    positives.sort_by_key(|person| person.why);

    let mut lines = Vec::new();
    for same_reason in positives.chunk_by(|a, b| a.why == b.why) {
        let why = same_reason[0].why;
        for people in same_reason.chunks(MAX_NAMES_PER_LINE) {
            let names: Vec<_> =
                people.iter().map(|person| name_with_positive(today, person)).collect();
            lines.push(format!(
                "Positive but not isolated, so check: {}. Why: {}{}.",
                names.join(", "),
                not_isolated_reason(today, why).join(", "),
                not_isolated_detail(why)
            ));
        }
    }
    lines
}

/// "Ann (positive 2026-03-09, chance 12%)".
fn name_with_positive(today: &Today, person: &UnisolatedPositive) -> String {
    let date = today.clock.date(person.sampled);
    match person.chance_infected {
        Some(chance) => format!("{} (positive {date}, chance {})", person.id, chance_text(chance)),
        None => format!("{} (positive {date})", person.id),
    }
}

/// Names everyone who is to be released while a result of theirs is under way.
fn early_release_sentence(today: &Today) -> Option<String> {
    let early = today.people.iter().filter(|person| person.is_released() && person.is_awaited);
    let names: Vec<_> = early.map(|person| today.point.roster.id(person.person)).collect();
    let lines: Vec<_> = names.chunks(MAX_NAMES_PER_LINE).map(|names| names.join(", ")).collect();
    (!lines.is_empty()).then(|| {
        format!("To be released while a result is under way, so check: {}.", lines.join(",\n"))
    })
}
