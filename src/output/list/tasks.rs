//! The people of a list, by what is to be done with them.

use crate::today::{Advice, AdvisedPerson, Restriction, Today, WantedSample};
use std::collections::{BTreeMap, BTreeSet};

/// From this chance of infection on, no one is left among those who need nothing.
const HIGH_CHANCE: f64 = 0.25;

/// In the order in which they are printed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Task {
    StartIsolation,
    EndIsolation,
    /// A rule ends their isolation, and their other results speak against that.
    CheckRelease,
    KeepIsolated,
    /// They are positive, and not to be isolated.
    Check,
    /// Their chance is high, and nothing is to be done about it today.
    CheckRisk,
    StartQuarantine,
    EndQuarantine,
    KeepQuarantined,
    Test,
    WaitForRoom,
    /// They are skipped, or have just refused.
    Excuse,
    Nothing,
}

impl Task {
    pub fn heading(self, today: &Today) -> &'static str {
        match self {
            Self::StartIsolation => "Start isolation",
            Self::EndIsolation => "End isolation",
            Self::CheckRelease => "The rule would end isolation, but check first",
            Self::KeepIsolated if today.is_isolation_recorded => "Keep in isolation",
            Self::KeepIsolated => "Keep in isolation, or start it if they are not",
            Self::Check => "Check: positive, and not isolated",
            Self::CheckRisk => "Check: a high chance, and neither isolated nor tested today",
            Self::StartQuarantine => "Start quarantine",
            Self::EndQuarantine => "End quarantine",
            Self::KeepQuarantined => "Keep in quarantine, or start it if they are not",
            Self::Test => "Test, the most urgent first",
            Self::WaitForRoom => "Due, and waiting for room",
            Self::Excuse => "Not asked for a sample today",
            Self::Nothing => "Everyone else",
        }
    }

    /// What follows from a person's label, if anything.
    fn of_label(person: &AdvisedPerson) -> Option<Self> {
        Some(match (person.earlier_restriction, person.advice.restriction()) {
            (Restriction::Isolation, Restriction::Isolation) => Self::KeepIsolated,
            (_, Restriction::Isolation) => Self::StartIsolation,
            (Restriction::Quarantine, Restriction::Quarantine) => Self::KeepQuarantined,
            (_, Restriction::Quarantine) => Self::StartQuarantine,
            (Restriction::Isolation, Restriction::None) if person.is_release_in_doubt() => {
                Self::CheckRelease
            }
            (Restriction::Isolation, Restriction::None) => Self::EndIsolation,
            (Restriction::Quarantine, Restriction::None) => Self::EndQuarantine,
            _ if matches!(person.advice, Advice::PositiveNotIsolated(_)) => Self::Check,
            (Restriction::None, Restriction::None) => return None,
        })
    }
}

/// One person under one task. They may be under several.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub person: &'a AdvisedPerson,
    /// For a task that is about a sample.
    pub sample: Option<&'a WantedSample>,
}

/// Samples are in order of urgency. Among one rule's, and under any other task, the likeliest to be
/// infected come first.
#[derive(Default)]
pub(super) struct Tasks<'a>(BTreeMap<Task, Vec<Line<'a>>>);

impl<'a> Tasks<'a> {
    pub fn of(today: &'a Today) -> Self {
        let mut tasks = Self::default();
        for (task, samples) in
            [(Task::Test, &today.samples.listed), (Task::WaitForRoom, &today.samples.waiting)]
        {
            let line = |sample: &'a WantedSample| Line {
                person: &today.people[sample.place],
                sample: Some(sample),
            };
            for alike in samples.chunk_by(|a, b| a.rule().is_some() && a.rule() == b.rule()) {
                let mut lines: Vec<_> = alike.iter().map(line).collect();
                lines.sort_by(|a, b| b.person.chance_infected.total_cmp(&a.person.chance_infected));
                tasks.0.entry(task).or_default().extend(lines);
            }
        }

        let mut likeliest_first: Vec<_> =
            today.people.iter().zip(today.samples.by_person(today.people.len())).collect();
        likeliest_first.sort_by(|(a, _), (b, _)| b.chance_infected.total_cmp(&a.chance_infected));
        for (person, samples) in likeliest_first {
            let line = Line { person, sample: None };
            let is_risk_unmet = person.chance_infected >= HIGH_CHANCE && samples.listed.is_empty();
            let own_task = Task::of_label(person).or(is_risk_unmet.then_some(Task::CheckRisk));
            if let Some(task) = own_task {
                tasks.add(task, line);
            }
            if samples.listed.is_empty() && person.excuse.is_some() {
                tasks.add(Task::Excuse, line);
            } else if samples.listed.is_empty() && samples.waiting.is_empty() && own_task.is_none()
            {
                tasks.add(Task::Nothing, line);
            }
        }
        tasks
    }

    pub fn add(&mut self, task: Task, line: Line<'a>) {
        self.0.entry(task).or_default().push(line);
    }

    /// Each task that has anyone, in order.
    pub fn iter(&self) -> impl Iterator<Item = (Task, &[Line<'a>])> {
        self.0.iter().map(|(&task, lines)| (task, &lines[..]))
    }

    pub fn lines(&self, task: Task) -> &[Line<'a>] {
        self.0.get(&task).map_or(&[], Vec::as_slice)
    }

    /// How many people are under this task.
    pub fn count(&self, task: Task) -> usize {
        different_people(self.lines(task).iter())
    }

    /// How many people there are.
    pub fn headcount(&self) -> usize {
        different_people(self.0.values().flatten())
    }

    pub fn isolated(&self) -> usize {
        self.count(Task::StartIsolation) + self.count(Task::KeepIsolated)
    }

    pub fn to_check(&self) -> usize {
        self.count(Task::CheckRelease) + self.count(Task::Check) + self.count(Task::CheckRisk)
    }

    pub fn quarantined(&self) -> usize {
        self.count(Task::StartQuarantine) + self.count(Task::KeepQuarantined)
    }
}

fn different_people<'a, 'b: 'a>(lines: impl Iterator<Item = &'a Line<'b>>) -> usize {
    lines.map(|line| line.person.person).collect::<BTreeSet<_>>().len()
}
