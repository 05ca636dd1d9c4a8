//! The people and wards of a point that has `[stays]`.

use super::document::PointSettings;
use super::fault::Fault;
use super::file_contents::{EdgeFile, FileId, PeopleFile, StayFile};
use super::files::Files;
use super::keys::{Key, Section};
use super::point::StayWindow;
use crate::input::{Admissions, Groups, Roster, WindowCensus};
use crate::model::{Census, Rounds, Stay, Traffic};
use std::collections::HashMap;
use std::sync::Arc;

/// What the stays give a point.
pub(super) struct StayPopulation {
    pub file: Arc<StayFile>,
    /// All of the file's people, each in the ward of their first stay.
    everyone: Arc<PeopleFile>,
    /// The same, but for a run only those who are there in the window.
    pub people: Arc<PeopleFile>,
    /// For a run, the index of each of those among everyone.
    chosen: Option<Vec<usize>>,
    /// One person for each ward, so that a ward's rates are found as a person's are.
    pub wards: Arc<PeopleFile>,
    /// By ward.
    pub traffic: Vec<Traffic>,
    /// Only for a run.
    pub census: Option<Arc<Census>>,
    /// A run's time counts from the window's start. That of a list is the file's own.
    pub origin_of_rounds: f64,
}

impl StayPopulation {
    fn new(point: &PointSettings, file: Arc<StayFile>, files: &mut Files) -> Result<Self, Fault> {
        let admissions = &file.admissions;
        let origin_in_window = admissions.origin_of_rounds - admissions.window.start;
        let WindowCensus { people, census } =
            admissions.census(&Rounds { origin: origin_in_window, ..point.rounds() });
        let ward_count = admissions.wards.len().max(1);
        let traffic = census.traffic(ward_count);

        let is_run = point.command().simulates();
        if is_run && (admissions.window.is_empty() || people.is_empty()) {
            return Err(empty_window(point, admissions));
        }
        let mut table = |ids, wards| {
            let roster = roster(admissions, ids, wards);
            Arc::new(PeopleFile::of_roster(files.next_id(), &admissions.source.shown, roster))
        };
        let everyone = table(admissions.ids.clone(), admissions.first_wards().collect());
        let in_window = is_run.then(|| {
            let stays_by_place = Stay::by_person(&census.stays);
            let ids = people.iter().map(|&person| admissions.ids[person].clone()).collect();
            table(ids, stays_by_place.map(|stays| stays[0].group).collect())
        });
        Ok(Self {
            people: in_window.unwrap_or_else(|| everyone.clone()),
            everyone,
            chosen: is_run.then_some(people),
            wards: table(vec!["".into(); ward_count], (0..ward_count).collect()),
            traffic,
            census: is_run.then(|| Arc::new(census)),
            origin_of_rounds: if is_run { origin_in_window } else { admissions.origin_of_rounds },
            file,
        })
    }

    pub fn window(&self) -> StayWindow {
        let Admissions { clock, window, .. } = &self.file.admissions;
        StayWindow { clock: *clock, start: window.start, end: window.end }
    }

    /// For a run on stays with dates, the moment that is time 0.
    pub fn first_day(&self) -> Option<String> {
        let StayWindow { clock, start, .. } = self.window();
        (self.census.is_some() && clock.has_dates()).then(|| clock.name(start))
    }
}

/// Its groups are all of the wards, whether or not anyone is first in them.
fn roster(admissions: &Admissions, ids: Vec<Box<str>>, wards: Vec<usize>) -> Roster {
    let groups = (!admissions.wards.is_empty()).then(|| Groups {
        names: admissions.wards.clone(),
        of_person: wards.into_iter().map(|ward| ward as u32).collect(),
    });
    Roster { ids: Some(ids), groups }
}

fn empty_window(point: &PointSettings, admissions: &Admissions) -> Fault {
    let Admissions { clock, window, .. } = admissions;
    let message = format!(
        "there is no time to simulate, as no one is there from {} to {}",
        clock.show(window.start),
        clock.show(window.end)
    );
    let fault = Fault::new(message).help(
        "under [stays], give the time for which the file is complete as `window = [from, to]`",
    );
    match point.location(Key::StayWindow) {
        Some(location) => fault.at(location),
        None => fault
            .at(point.section_location(Section::Stays))
            .note("the window is from the first departure to the last time in the file"),
    }
}

/// Makes each [`StayPopulation`] once for all the points that have it.
#[derive(Default)]
pub(super) struct StayPopulations {
    /// By the stays, and the bits of the time between rounds.
    made: HashMap<(FileId, u64), Arc<StayPopulation>>,
    /// By the whole edge list, and the people of a window.
    edges: HashMap<(FileId, FileId), Arc<EdgeFile>>,
}

impl StayPopulations {
    pub fn of(
        &mut self,
        point: &PointSettings,
        files: &mut Files,
    ) -> Result<Arc<StayPopulation>, Fault> {
        let file = files.stays(point)?;
        let id = (file.id, point.rounds().interval.to_bits());
        if let Some(stays) = self.made.get(&id) {
            return Ok(stays.clone());
        }
        let stays = Arc::new(StayPopulation::new(point, file, files)?);
        self.made.insert(id, stays.clone());
        Ok(stays)
    }

    /// The edge list whose path is `typed`. It may name people whom the window lacks.
    pub fn edges(
        &mut self,
        point: &PointSettings,
        typed: &str,
        stays: &StayPopulation,
        files: &mut Files,
    ) -> Result<Arc<EdgeFile>, Fault> {
        let StayPopulation { everyone, people, chosen, file, .. } = stays;
        let time_unit = file.admissions.clock.unit();
        let all = files.edges(point, typed, Some(everyone), Some(everyone.people), time_unit)?;
        let Some(chosen) = chosen else { return Ok(all) };
        let restricted = self.edges.entry((all.id, people.id));
        Ok(restricted.or_insert_with(|| Arc::new(all.among(chosen, files.next_id()))).clone())
    }
}
