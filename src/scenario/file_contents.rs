//! What a scenario keeps of each file that it has read.

use super::keys::Key;
use super::rates::cohorts;
use crate::input::{Admissions, Records, Roster};
use crate::model::{Graph, Timetable};
use std::ops::Range;
use std::sync::Arc;

/// Differs between any two tables that were read.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct FileId(pub usize);

pub(super) struct PeopleFile {
    pub id: FileId,
    pub shown: String,
    pub people: usize,
    pub roster: Arc<Roster>,
    pub columns: RateColumns,
}

/// The columns that stand in for the keys of the same names.
#[derive(Default)]
pub(super) struct RateColumns {
    pub infection_rate: Option<Vec<f64>>,
    pub recovery_rate: Option<Vec<f64>>,
    pub screen_rate: Option<Vec<f64>>,
    pub retest_rate: Option<Vec<f64>>,
    pub susceptibility: Option<Vec<f64>>,
    pub uptake: Option<Vec<f64>>,
}

impl PeopleFile {
    /// People who have ids, and no rates of their own.
    pub fn of_roster(id: FileId, shown: &str, roster: Roster) -> Self {
        let people = roster.ids.as_ref().map_or(0, Vec::len);
        Self {
            id,
            shown: shown.into(),
            people,
            roster: Arc::new(roster),
            columns: RateColumns::default(),
        }
    }
    pub fn column(&self, key: Key) -> Option<&[f64]> {
        match key {
            Key::InfectionRate => self.columns.infection_rate.as_deref(),
            Key::RecoveryRate => self.columns.recovery_rate.as_deref(),
            Key::ScreenRate => self.columns.screen_rate.as_deref(),
            Key::RetestRate => self.columns.retest_rate.as_deref(),
            Key::Susceptibility => self.columns.susceptibility.as_deref(),
            Key::Uptake => self.columns.uptake.as_deref(),
            _ => None,
        }
    }
}

pub(super) struct RecordFile {
    pub id: FileId,
    pub records: Arc<Records>,
    /// Those of its people who have not left, if there are any. Beside an edge list it is all of
    /// them, as the list may name any. So it is for `next` with mixing or rules, as any may have
    /// infected those who are there, or triggered a rule.
    pub present: Option<Arc<PeopleFile>>,
    /// Whether it has admissions or discharges that no `[stays]` table asks for.
    pub has_unstated_moves: bool,
}

/// What a `[stays]` table gives.
pub(super) struct StayFile {
    pub id: FileId,
    pub admissions: Admissions,
    /// They have the stays in their histories, and name no people of their own.
    pub records: Option<Arc<RecordFile>>,
}

pub(super) struct EdgeFile {
    pub id: FileId,
    pub graph: Arc<Graph>,
    /// Its encounters are in order of their starts.
    pub timetable: Option<Arc<Timetable>>,
    /// If the times are dates, the day whose midnight is time 0.
    pub first_day: Option<String>,
    /// The people, if the population left them to this file.
    pub roster: Option<Arc<Roster>>,
    /// For each of the [`cohorts`].
    pub means: Vec<MeanContacts>,
    /// The largest sum of one person's weights.
    pub strongest: f64,
}

impl EdgeFile {
    pub fn new(id: FileId, graph: Graph, timetable: Option<Arc<Timetable>>) -> Self {
        Self {
            id,
            timetable,
            first_day: None,
            roster: None,
            means: cohorts(graph.people()).map(|cohort| MeanContacts::of(&graph, cohort)).collect(),
            strongest: (0..graph.people()).map(|person| graph.strength(person)).fold(0.0, f64::max),
            graph: Arc::new(graph),
        }
    }

    /// The contacts among these people, who are in rising order and are numbered anew.
    pub fn among(&self, people: &[usize], id: FileId) -> Self {
        let timetable = self.timetable.as_ref().map(|all| Arc::new(all.among(people)));
        let restricted = Self::new(id, self.graph.subgraph(people), timetable);
        Self { first_day: self.first_day.clone(), ..restricted }
    }
}

/// The contacts of the average person in a cohort.
#[derive(Clone, Copy)]
pub(super) struct MeanContacts {
    /// The sum of their weights.
    pub strength: f64,
    /// Their number.
    pub degree: f64,
}

impl MeanContacts {
    fn of(graph: &Graph, cohort: Range<usize>) -> Self {
        let strength: f64 = cohort.clone().map(|person| graph.strength(person)).sum();
        let ends = graph.slots(cohort.end - 1).end - graph.slots(cohort.start).start;
        let people = cohort.len() as f64;
        Self { strength: strength / people, degree: ends as f64 / people }
    }
}
