//! Who the people of a point are, from its keys and the files that they name.

use super::document::{PointSettings, SettingId};
use super::fault::{Fault, Location};
use super::file_contents::{EdgeFile, FileId, PeopleFile, RecordFile};
use super::files::Files;
use super::forms::{ByName, HeadCounts, RateForm};
use super::keys::Key;
use super::stays::{StayPopulation, StayPopulations};
use crate::input::{Groups, Records, Roster};
use crate::model::{Grouping, TimeUnit};
use crate::optimizer::PolicyKind;
use crate::text::{brief, counted, either, suggest};
use std::collections::HashMap;
use std::iter::repeat_n;
use std::sync::Arc;

/// The keys that make a `Person`.
pub(super) const PERSON_KEYS: &[Key] = &[
    Key::InfectionRate,
    Key::RecoveryRate,
    Key::TurnoverRate,
    Key::ArrivingInfected,
    Key::Susceptibility,
    Key::Uptake,
];

/// Equal for two points whose people are in the same groups.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct GroupsId {
    table: Option<FileId>,
    head_counts: Option<SettingId>,
}

pub(super) struct Population {
    pub people: usize,
    /// From `population.file`, or else from the records.
    pub table: Option<Arc<PeopleFile>>,
    /// Whether the people are only those whom the records or the stays name.
    pub is_from_records: bool,
    /// Only without a table.
    pub head_counts: Option<Arc<HeadCounts>>,
    pub edges: Option<Arc<EdgeFile>>,
    pub records: Option<Arc<RecordFile>>,
    /// With `[stays]`, which then give the table.
    pub stays: Option<Arc<StayPopulation>>,
    /// The scenario's, or else that of the records' dates.
    pub time_unit: Option<TimeUnit>,
}

impl Population {
    /// Reads the point's files, and checks that all its keys agree on the number of people.
    pub fn read(point: &PointSettings, files: &mut Files) -> Result<Self, Fault> {
        let mut table =
            point.text(Key::PeopleFile).map(|path| files.people(point, path)).transpose()?;
        let records =
            point.text(Key::RecordFile).map(|path| files.records(point, path)).transpose()?;

        let mut table_key = Key::PeopleFile;
        if table.is_none()
            && let Some(file) = &records
            && !are_numbered(point, &file.records)
        {
            table = Some(people_present(point, file)?);
            table_key = Key::RecordFile;
        }
        let head_counts = point.head_counts().filter(|_| table.is_none()).cloned();

        let mut claims = SizeClaims::default();
        claims.add(table_key, table.as_ref().map(|table| table.people));
        claims.add(Key::Size, point.count(Key::Size).map(|size| size as usize));
        claims.add(Key::Groups, head_counts.as_ref().map(|heads| heads.total));
        for &key in PERSON_KEYS {
            claims.add(key, list_length(point, table.as_deref(), key));
        }

        let time_unit = point.time_unit().or_else(|| records.as_ref()?.records.clock().unit());
        point.check_contact_times(time_unit)?;

        // An edge list is read against the people, if they are known by then.
        let known_size = claims.agreed(point)?;
        let edges = point
            .edge_path()
            .map(|path| files.edges(point, path, table.as_deref(), known_size, time_unit))
            .transpose()?;
        claims.add(Key::EdgeFile, edges.as_ref().map(|edges| edges.graph.people()));
        if point.policy() == PolicyKind::Fixed {
            for key in [Key::ScreenRate, Key::RetestRate] {
                claims.add(key, list_length(point, table.as_deref(), key));
            }
        }

        let Some(people) = claims.agreed(point)? else {
            let note =
                "a `file`, `groups` or a list of rates would also say how many people there are";
            return Err(point.missing(Key::Size, "10").note(note));
        };
        let is_from_records = table_key == Key::RecordFile;
        Ok(Self {
            people,
            table,
            is_from_records,
            head_counts,
            edges,
            records,
            stays: None,
            time_unit,
        })
    }

    /// [`Self::read`] for a point with `[stays]`, whose ids are the people.
    pub fn of_stays(
        point: &PointSettings,
        files: &mut Files,
        stay_populations: &mut StayPopulations,
    ) -> Result<Self, Fault> {
        let stays = stay_populations.of(point, files)?;
        point.check_contact_times(stays.file.admissions.clock.unit())?;

        let edges = point
            .edge_path()
            .map(|path| stay_populations.edges(point, path, &stays, files))
            .transpose()?;
        Ok(Self { edges, ..Self::of_table(&stays.people, &stays) })
    }

    /// With stays, a population that has one person in each ward, whose rates are that ward's.
    pub fn of_wards(&self) -> Option<Self> {
        self.stays.as_ref().map(|stays| Self::of_table(&stays.wards, stays))
    }

    fn of_table(table: &Arc<PeopleFile>, stays: &Arc<StayPopulation>) -> Self {
        Self {
            people: table.people,
            table: Some(table.clone()),
            is_from_records: true,
            head_counts: None,
            edges: None,
            records: stays.file.records.clone(),
            stays: Some(stays.clone()),
            time_unit: stays.file.admissions.clock.unit(),
        }
    }

    /// Whether the records have admissions or discharges that a run does not follow.
    pub fn has_unstated_moves(&self) -> bool {
        self.records.as_ref().is_some_and(|file| file.has_unstated_moves)
    }

    /// The table's column for a key, which overrides the key.
    pub fn column(&self, key: Key) -> Option<&[f64]> {
        self.table.as_ref()?.column(key)
    }

    /// The roster of the table, or else of the edge list.
    pub fn roster_from_file(&self) -> Option<&Arc<Roster>> {
        match &self.table {
            Some(table) => Some(&table.roster),
            None => self.edges.as_ref()?.roster.as_ref(),
        }
    }

    pub fn groups_id(&self, point: &PointSettings) -> GroupsId {
        GroupsId {
            table: self.table.as_ref().map(|table| table.id),
            head_counts: point.id(Key::Groups),
        }
    }

    /// `None` if there are no groups.
    pub fn group_names(&self) -> Option<&[String]> {
        match &self.table {
            Some(table) => Some(&table.roster.groups.as_ref()?.names),
            None => Some(&self.head_counts.as_ref()?.names),
        }
    }

    /// Each person's group. It takes time in proportion to the people.
    pub fn grouping(&self) -> Option<Grouping> {
        let groups = match &self.table {
            Some(table) => table.roster.groups.clone()?,
            None => self.numbered_roster().groups?,
        };
        Some(Grouping::new(groups.of_person, groups.names.len()))
    }

    /// Says that `key` needs groups, for the reason that `needs` gives.
    pub fn no_groups(&self, point: &PointSettings, key: Key, needs: &str) -> Fault {
        let message = format!("`{}` {needs}, but there are no groups", key.name());
        Fault::new(message).at(point.location(key)).help(self.how_to_group())
    }

    /// The fix for having no groups.
    pub fn how_to_group(&self) -> String {
        match &self.table {
            Some(table) => format!("add a `group` column to {}", table.shown),
            None => {
                "under [population], add `groups = { nurse = 20, clerk = 80 }` or a `file`".into()
            }
        }
    }

    /// The roster when no file gives one.
    pub fn numbered_roster(&self) -> Roster {
        let groups = self.head_counts.as_ref().map(|heads| {
            let members =
                (0..).zip(&heads.counts).flat_map(|(group, &count)| repeat_n(group, count));
            Groups { names: heads.names.clone(), of_person: members.collect() }
        });
        Roster { ids: None, groups }
    }
}

/// Whether the scenario numbers its people, and the records name them by those numbers.
fn are_numbered(point: &PointSettings, records: &Records) -> bool {
    let in_groups = point.head_counts().map(|heads| heads.total as u64);
    let Some(people) = point.count(Key::Size).or(in_groups) else { return false };
    records.ids.iter().all(|id| {
        !id.starts_with(['0', '+']) && id.parse::<u64>().is_ok_and(|number| number <= people)
    })
}

fn people_present(point: &PointSettings, file: &RecordFile) -> Result<Arc<PeopleFile>, Fault> {
    file.present.clone().ok_or_else(|| {
        Fault::new(format!("everyone in {} has left", file.records.source.shown))
            .at(point.location(Key::RecordFile))
            .help("list today's people in population.file")
    })
}

/// The length of a key's list of rates, unless a column of the table overrides it.
fn list_length(point: &PointSettings, table: Option<&PeopleFile>, key: Key) -> Option<usize> {
    let is_overridden = table.is_some_and(|table| table.column(key).is_some());
    match point.rate_form(key) {
        Some(RateForm::List(rates)) if !is_overridden => Some(rates.len()),
        _ => None,
    }
}

/// The number of people that one key implies.
struct SizeClaim {
    key: Key,
    people: usize,
}

#[derive(Default)]
struct SizeClaims {
    claims: Vec<SizeClaim>,
}

impl SizeClaims {
    fn add(&mut self, key: Key, people: Option<usize>) {
        if let Some(people) = people {
            self.claims.push(SizeClaim { key, people });
        }
    }

    /// The number of people, if any key implies it. Fails if two keys differ.
    fn agreed(&self, point: &PointSettings) -> Result<Option<usize>, Fault> {
        let Some(first) = self.claims.first() else { return Ok(None) };
        let Some(second) = self.claims.iter().find(|claim| claim.people != first.people) else {
            return Ok(Some(first.people));
        };

        let first_count = counted(first.people, "person", "people");
        let second_count = counted(second.people, "person", "people");
        let message = format!(
            "`{}` is for {second_count}, but `{}` for {first_count}",
            second.key.name(),
            first.key.name(),
        );
        let fix = if first.key == Key::Size || second.key == Key::Size {
            "make them agree, or delete `size`"
        } else {
            "a list needs one rate for each person; one number serves everyone"
        };
        Err(Fault::new(message)
            .mark(point.location(second.key), second_count)
            .mark(point.location(first.key), first_count)
            .help(fix))
    }
}

/// The rate of each of `groups`, from the `by_group` form of `key`.
pub(super) fn group_rates(
    point: &PointSettings,
    key: Key,
    groups: &[String],
    by_group: &ByName,
) -> Result<Vec<f64>, Fault> {
    let index_of: HashMap<_, _> = groups.iter().zip(0..).collect();
    let mut rates = vec![by_group.default; groups.len()];
    for given in &by_group.given {
        let Some(&index) = index_of.get(&given.name) else {
            return Err(unknown_group(&given.name, given.location, groups));
        };
        rates[index] = Some(given.number);
    }

    if rates.contains(&None) {
        let noun = if matches!(key, Key::Susceptibility | Key::Uptake) { "value" } else { "rate" };
        let left_out = groups.iter().zip(&rates).filter(|(_, rate)| rate.is_none());
        let left_out = either(left_out.map(|(name, _)| name.as_str()));
        return Err(Fault::new(format!("`{}` has no {noun} for {left_out}", key.name()))
            .at(point.location(key))
            .help(format!("give every group a {noun}, or add `default = ...` after `by_group`")));
    }
    Ok(rates.into_iter().flatten().collect())
}

pub(super) fn unknown_group(name: &str, location: Location, groups: &[String]) -> Fault {
    Fault::new(format!("no one is in a group called `{}`", brief(name)))
        .at(location)
        .help(suggest(name, groups.iter().map(String::as_str)))
}
