//! Turns the ids of an edge list into people's numbers.

use crate::input::index::{Index, small_number};
use crate::input::row::Row;
use crate::input::table::Table;
use crate::input::typos::{Accents, normalised};
use crate::input::{Roster, number};
use crate::text::{counted, listed, quoted};
use crate::{Result, limits};

/// The people whom an edge list may name.
pub(super) enum PersonIds<'a> {
    /// The population's ids are 1 to `people`.
    Numbered { people: usize },
    /// The population has these ids, from a file of people or of stays.
    Listed { ids: &'a [Box<str>], index: Index, are_of_stays: bool },
    /// There is no population beforehand, so each new id in the file adds a person.
    FromFile { ids: Vec<Box<str>>, index: Index },
}

impl<'a> PersonIds<'a> {
    /// `population` is the roster and the number of people, if those are known.
    pub fn new(population: Option<(&'a Roster, usize)>, has_stays: bool) -> Self {
        let Some((roster, people)) = population else {
            return Self::FromFile { ids: Vec::new(), index: Index::default() };
        };
        match &roster.ids {
            Some(ids) => Self::Listed { ids, index: Index::of(ids), are_of_stays: has_stays },
            None => Self::Numbered { people },
        }
    }

    pub fn people(&self) -> usize {
        match self {
            Self::Numbered { people } => *people,
            Self::Listed { ids, .. } => ids.len(),
            Self::FromFile { ids, .. } => ids.len(),
        }
    }

    fn get(&self, id: &str) -> Option<usize> {
        match self {
            Self::Numbered { people } => {
                small_number(id).filter(|number| number <= people).map(|number| number - 1)
            }
            Self::Listed { index, .. } | Self::FromFile { index, .. } => index.get(id),
        }
    }

    /// Whether someone has this id, or for `node1`, one such as `node7`.
    pub fn has_id_like(&self, name: &str) -> bool {
        let ids: &[Box<str>] = match self {
            Self::Numbered { .. } => &[],
            Self::Listed { ids, .. } => ids,
            Self::FromFile { ids, .. } => ids,
        };
        self.get(name).is_some() || ids.iter().any(|id| number::share_a_stem(name, id))
    }

    /// The person in a cell. `None` if there is none, in which case a problem has been recorded.
    pub fn read_person(
        &mut self,
        table: &mut Table,
        row: &Row,
        column: usize,
    ) -> Result<Option<u32>> {
        let Some(id) = table.name(row, column, "id") else { return Ok(None) };
        if let Some(person) = self.get(id) {
            return Ok(Some(person as u32));
        }
        if table.refuse_total(row, column) {
            return Ok(None);
        }

        let Self::FromFile { ids, index } = self else {
            let may_be_header = table.rows_read == 1 && table.header().is_none();
            table.problem(row.line, column, &self.unknown_id_problem(id, may_be_header));
            return Ok(None);
        };
        let person = ids.len();
        if person >= limits::PEOPLE {
            let limit = counted(limits::PEOPLE, "person", "people");
            table.problem(row.line, column, &format!("this id goes over the limit of {limit}"));
            table.check()?;
            return Ok(None);
        }
        index.insert(id, person);
        ids.push(id.into());
        Ok(Some(person as u32))
    }

    /// Says that an id is not in the population, with the likeliest fix.
    fn unknown_id_problem(&self, id: &str, may_be_header: bool) -> String {
        let population = match self {
            Self::Listed { ids, .. } => {
                format!("whose ids are {}", listed(ids.iter().map(|id| &**id)))
            }
            _ => format!("whose people are 1 to {}", self.people()),
        };

        let fix = if let Some(lookalike) = self.lookalike(id) {
            format!("ids are text, so write it as {}", quoted(&lookalike))
        } else if may_be_header && !number::is_number(id) {
            "if this row is a header, set contacts.header = true".into()
        } else if matches!(self, Self::Listed { are_of_stays: true, .. }) {
            "the people are those of the stays, so add their stay, or delete the row".into()
        } else if matches!(self, Self::Listed { .. }) {
            "add it to population.file, or delete the row".into()
        } else {
            let renumber = if id == "0" {
                "this file counts from 0, so either add 1 to every id, "
            } else {
                ""
            };
            format!(
                "{renumber}list the ids in a population.file, or drop population.size and give \
                 single rates, so that the people come from this file"
            )
        };
        format!("{} is not in the population, {population}; {fix}", quoted(id))
    }

    /// An id of the population that differs from `id` only in how it is written.
    fn lookalike(&self, id: &str) -> Option<String> {
        let Self::Listed { ids, .. } = self else {
            let number = normalised(id, Accents::Distinct);
            return self.get(&number).is_some().then_some(number);
        };

        let known_ids = || ids.iter().map(|id| &**id);
        let accents = Accents::to_compare(known_ids().chain([id]));
        let wanted = normalised(id, accents);
        known_ids().find(|known| normalised(known, accents) == wanted).map(String::from)
    }

    /// If the people come from the file, adds those of 1 to `people` whom no row named. The error
    /// is an id in the file that is not one of those numbers.
    pub fn add_unnamed_up_to(&mut self, people: usize) -> Result<(), String> {
        let Self::FromFile { ids, index } = self else { return Ok(()) };
        let is_out_of_range = |id: &str| small_number(id).is_none_or(|number| number > people);
        if let Some(id) = ids.iter().find(|id| is_out_of_range(id)) {
            return Err(id.to_string());
        }

        for id in (1..=people).map(|number| number.to_string()) {
            if index.get(&id).is_none() {
                index.insert(&id, ids.len());
                ids.push(id.into());
            }
        }
        Ok(())
    }

    /// The ids in order of first appearance. `None` if the people were known beforehand.
    pub fn into_ids_from_file(self) -> Option<Vec<Box<str>>> {
        match self {
            Self::FromFile { ids, .. } => Some(ids),
            Self::Numbered { .. } | Self::Listed { .. } => None,
        }
    }
}
