//! Who the people of a point are, and where each of their rates comes from.

use super::command::Command;
use super::document::Chosen;
use super::fault::Fault;
use super::files::{EdgeFile, Files, PeopleFile};
use super::forms::ByName;
use super::keys::{Key, Section};
use super::rates::Rates;
use super::value::{HeadCounts, Value};
use crate::fit::Fit;
use crate::input::{Groups, Records, Roster};
use crate::model::Person;
use crate::scenario::forms::RateForm;
use crate::text::{brief, either, suggest};
use std::collections::HashMap;
use std::iter::repeat_n;
use std::sync::Arc;

pub(super) struct Population {
    pub people: usize,
    pub table: Option<Arc<PeopleFile>>,
    /// Only without a table.
    pub heads: Option<Arc<HeadCounts>>,
    pub edges: Option<Arc<EdgeFile>>,
    pub records: Option<Arc<Records>>,
    /// Filled in once the people are known.
    pub fit: Option<Arc<Fit>>,
    /// Whether the people are only those whom the records name.
    pub is_from_records: bool,
    is_for_list: bool,
}

/// Equal for two points whose people have the same rates under one key.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct RatesId {
    key: Key,
    /// The rate's setting, the table and the head counts.
    sources: [Option<usize>; 3],
    /// What else can give it: the settings of the stages, and the address of the fit.
    stages: Vec<usize>,
    people: usize,
}

impl Population {
    /// `fixed` says whether the policy's own rates count, and `edge_path` is the edge list in use.
    pub fn gather(
        chosen: &Chosen,
        files: &mut Files,
        fixed: bool,
        edge_path: Option<&str>,
    ) -> Result<Self, Fault> {
        let mut table =
            chosen.text(Key::PeopleFile).map(|path| files.people(chosen, path)).transpose()?;
        let records = chosen
            .text(Key::RecordFile)
            .map(|path| files.records(chosen, path, edge_path.is_some()))
            .transpose()?;
        let mut source = Key::PeopleFile;
        if let Some((records, present)) = records
            .as_ref()
            .filter(|(records, _)| table.is_none() && !are_numbered(chosen, records))
        {
            let fault = || {
                Fault::new(format!("everyone in {} has left", records.source.shown))
                    .at(chosen.place(Key::RecordFile))
            };
            (table, source) = (
                Some(
                    present
                        .clone()
                        .ok_or_else(|| fault().help("list today's people in population.file"))?,
                ),
                Key::RecordFile,
            );
        }
        let heads = match (chosen.value(Key::Groups), &table) {
            (Some(Value::HeadCounts(heads)), None) => Some(heads.clone()),
            _ => None,
        };
        let list = |key| match chosen.value(key) {
            _ if table.as_ref().is_some_and(|table| table.column(key).is_some()) => None,
            Some(Value::Rates(form)) if let RateForm::List(rates) = &**form => {
                Some((key, rates.len()))
            }
            _ => None,
        };
        let mut claims = vec![
            table.as_ref().map(|table| (source, table.people)),
            chosen.count(Key::Size).map(|size| (Key::Size, size as usize)),
            heads.as_ref().map(|heads| (Key::Groups, heads.total)),
            list(Key::InfectionRate),
            list(Key::RecoveryRate),
            list(Key::TurnoverRate),
            list(Key::ArrivingInfected),
        ];
        let known = agreed(chosen, &claims)?;
        let edges =
            edge_path.map(|path| files.edges(chosen, path, table.as_deref(), known)).transpose()?;
        claims.push(edges.as_ref().map(|edges| (Key::EdgeFile, edges.graph.people())));
        if fixed {
            claims.extend([list(Key::ScreenRate), list(Key::RetestRate)]);
        }
        let people = agreed(chosen, &claims)?.ok_or_else(|| {
            let note =
                "a `file`, `groups` or a list of rates would also say how many people there are";
            chosen.missing(Key::Size, "10").note(note)
        })?;
        Ok(Self {
            people,
            table,
            heads,
            edges,
            records: records.map(|(records, _)| records),
            fit: None,
            is_from_records: source == Key::RecordFile,
            is_for_list: matches!(files.command, Command::Next(_)),
        })
    }

    pub fn column(&self, key: Key) -> Option<&[f64]> {
        self.table.as_ref()?.column(key)
    }

    pub fn rates_id(&self, chosen: &Chosen, key: Key) -> RatesId {
        let sources =
            [chosen.id(key), self.table.as_ref().map(|table| table.id), chosen.id(Key::Groups)];
        let mut stages: Vec<_> = chosen.stage_ids().filter(|_| key == Key::RecoveryRate).collect();
        stages.extend(self.fit.as_ref().map(|fit| Arc::as_ptr(fit) as usize));
        RatesId { key, sources, stages, people: self.people }
    }

    /// From the file's column, or else from the key.
    pub fn rates<'a>(&'a self, chosen: &Chosen<'a>, key: Key) -> Result<Rates<'a>, Fault> {
        if key == Key::RecoveryRate
            && let Some(illness) = chosen.staged_illness()?
        {
            if self.column(key).is_some() {
                let fault = Fault::new(
                    "the people have a `recovery_rate` column, but stages take its place",
                );
                return Err(fault
                    .at(chosen.place(Key::PeopleFile))
                    .help("take that column out, or delete the stages"));
            }
            let infected =
                illness.time_infected(&illness.stage_times(&Person::without_turnover(0.0, 0.0)));
            return Ok(Rates::alike(infected.recip(), self.people));
        }
        if let Some(column) = self.column(key) {
            return Ok(Rates::Each(column.into()));
        }
        match chosen.value(key) {
            Some(Value::Fit { .. }) => self.fitted(chosen, key),
            Some(&Value::Number(rate)) => Ok(Rates::alike(rate, self.people)),
            Some(Value::Rates(form)) => match &**form {
                RateForm::List(rates) => Ok(Rates::Each(rates.into())),
                &RateForm::Shares { total, ratio } => Ok(Rates::shares(total, ratio, self.people)),
                RateForm::ByGroup(rates) => {
                    self.of_groups(chosen, key, |names| group_rates(chosen, key, names, rates))
                }
            },
            _ if key == Key::RetestRate && chosen.id(Key::IsolationLength).is_some() => {
                Ok(Rates::alike(0.0, self.people))
            }
            _ => {
                let fault = chosen.missing(key, "0.1");
                Err(match &self.table {
                    Some(table) => {
                        fault.note(format!("{} has no `{}` column", table.shown, key.leaf()))
                    }
                    None if key.section() == Section::Policy => {
                        fault.note("the `fixed` policy needs it")
                    }
                    None => fault,
                })
            }
        }
    }

    fn fitted(&self, chosen: &Chosen, key: Key) -> Result<Rates<'_>, Fault> {
        let value = |group: Option<&str>| {
            let fitted = self.fit.as_ref()?.find(key.quantity()?, group)?;
            Some(fitted.in_place_of_zero().filter(|_| self.is_for_list).unwrap_or(fitted.value))
        };
        if let Some(rate) = value(None) {
            return Ok(Rates::alike(rate, self.people));
        }
        self.of_groups(chosen, key, |names| {
            let rates = names.iter().map(|name| {
                value(Some(name)).ok_or_else(|| {
                    let fault = Fault::new(format!(
                        "no one in the group `{}` has a record to fit",
                        brief(name)
                    ));
                    fault
                        .at(chosen.place(key))
                        .help("join it to another group, or fit one rate for all")
                })
            });
            rates.collect()
        })
    }

    fn of_groups(
        &self,
        chosen: &Chosen,
        key: Key,
        rates: impl Fn(&[String]) -> Result<Vec<f64>, Fault>,
    ) -> Result<Rates<'_>, Fault> {
        if let Some(groups) = self.table.as_ref().and_then(|table| table.roster.groups.as_ref()) {
            let rates = rates(&groups.names)?;
            return Ok(Rates::Each(
                groups.of_person.iter().map(|&group| rates[group as usize]).collect(),
            ));
        }
        if let Some(heads) = &self.heads {
            let runs = heads.counts.iter().scan(0, |end, count| {
                *end += count;
                Some(*end - count..*end)
            });
            return Ok(Rates::Runs(runs.zip(rates(&heads.names)?).collect()));
        }
        let fault =
            Fault::new(format!("`{}` is given by group, but there are no groups", key.name()));
        Err(fault.at(chosen.place(key)).help(match &self.table {
            Some(table) => format!("add a `group` column to {}", table.shown),
            None => {
                "under [population], add `groups = { nurse = 20, clerk = 80 }` or a `file`".into()
            }
        }))
    }

    /// The roster that a file gives.
    pub fn read_roster(&self) -> Option<&Arc<Roster>> {
        let listed = || self.edges.as_ref()?.roster.as_ref();
        self.table.as_ref().map(|table| &table.roster).or_else(listed)
    }

    /// The roster when no file gives one.
    pub fn numbered_roster(&self) -> Roster {
        let groups = self.heads.as_ref().map(|heads| {
            let members =
                (0..).zip(&heads.counts).flat_map(|(group, &count)| repeat_n(group, count));
            Groups { names: heads.names.clone(), of_person: members.collect() }
        });
        Roster { ids: None, groups }
    }
}

/// Whether the scenario numbers its people, and the records name them by those numbers.
fn are_numbered(chosen: &Chosen, records: &Records) -> bool {
    let heads = if let Some(Value::HeadCounts(heads)) = chosen.value(Key::Groups) {
        Some(heads.total as u64)
    } else {
        None
    };
    let is_number = |id: &str, people| {
        !id.starts_with(['0', '+']) && id.parse::<u64>().is_ok_and(|number| number <= people)
    };
    chosen
        .count(Key::Size)
        .or(heads)
        .is_some_and(|people| records.ids.iter().all(|id| is_number(id, people)))
}

/// The number of people, if any key tells it and none tells another.
fn agreed(chosen: &Chosen, claims: &[Option<(Key, usize)>]) -> Result<Option<usize>, Fault> {
    let mut claims = claims.iter().flatten();
    let Some(&(first, people)) = claims.next() else { return Ok(None) };
    let Some(&(second, other)) = claims.find(|&&(_, other)| other != people) else {
        return Ok(Some(people));
    };
    let count = |people| crate::text::counted(people, "person", "people");
    let message = format!(
        "`{}` is for {}, but `{}` for {}",
        second.name(),
        count(other),
        first.name(),
        count(people)
    );
    let fix = if first == Key::Size || second == Key::Size {
        "make them agree, or delete `size`"
    } else {
        "a list needs one rate for each person; one number serves everyone"
    };
    let fault = Fault::new(message).mark(chosen.place(second), count(other));
    Err(fault.mark(chosen.place(first), count(people)).help(fix))
}

/// The rate of each of `names`.
pub(super) fn group_rates(
    chosen: &Chosen,
    key: Key,
    names: &[String],
    ByName { given, default }: &ByName,
) -> Result<Vec<f64>, Fault> {
    let index: HashMap<_, _> = names.iter().zip(0..).collect();
    let mut rates = vec![*default; names.len()];
    for (group, place, rate) in given {
        let Some(&index) = index.get(group) else {
            let fault = Fault::new(format!("no one is in a group called `{}`", brief(group)));
            return Err(fault.at(*place).help(suggest(group, names.iter().map(String::as_str))));
        };
        rates[index] = Some(*rate);
    }
    rates.iter().copied().collect::<Option<_>>().ok_or_else(|| {
        let left_out = names.iter().zip(&rates).filter(|(_, rate)| rate.is_none());
        let left_out = either(left_out.map(|(name, _)| name.as_str()));
        let fault = Fault::new(format!("`{}` has no rate for {left_out}", key.name()));
        fault
            .at(chosen.place(key))
            .help("give every group a rate, or add `default = ...` after `by_group`")
    })
}
