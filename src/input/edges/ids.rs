//! Turns the ids of an edge list into people's numbers.

use crate::input::index::{Index, small_number};
use crate::input::row::Row;
use crate::input::table::Table;
use crate::input::typos::{has_loose_accent, look};
use crate::input::{Roster, number};
use crate::text::{counted, listed, quoted};
use crate::{Result, limits};

pub(super) enum Ids<'a> {
    /// The population is 1 to n.
    Numbered(usize),
    /// The population has ids.
    Listed(&'a [Box<str>], Index),
    /// The edge list makes the population.
    Open(Vec<Box<str>>, Index),
}

impl<'a> Ids<'a> {
    pub fn new(known: Option<(&'a Roster, usize)>) -> Self {
        match known {
            None => Self::Open(Vec::new(), Index::default()),
            Some((Roster { ids: None, .. }, people)) => Self::Numbered(people),
            Some((Roster { ids: Some(ids), .. }, _)) => Self::Listed(ids, Index::of(ids)),
        }
    }

    pub fn people(&self) -> usize {
        match self {
            Self::Numbered(people) => *people,
            Self::Listed(ids, _) => ids.len(),
            Self::Open(ids, _) => ids.len(),
        }
    }

    fn get(&self, id: &str) -> Option<usize> {
        match self {
            Self::Numbered(people) => small_number(id).filter(|n| n <= people).map(|n| n - 1),
            Self::Listed(_, index) | Self::Open(_, index) => index.get(id),
        }
    }

    /// Whether someone has this id, or for `node1`, one such as `node7`.
    pub fn has_like(&self, name: &str) -> bool {
        let ids = match self {
            Self::Numbered(_) => &[][..],
            Self::Listed(ids, _) => ids,
            Self::Open(ids, _) => ids,
        };
        self.get(name).is_some() || ids.iter().any(|id| number::share_a_stem(name, id))
    }

    /// The person in a cell. `None` comes with a problem.
    pub fn person(&mut self, table: &mut Table, row: &Row, column: usize) -> Result<Option<u32>> {
        let Some(id) = table.name(row, column, "id") else { return Ok(None) };
        if let Some(person) = self.get(id) {
            return Ok(Some(person as u32));
        }
        if table.refuse_total(row, column) {
            return Ok(None);
        }
        match self {
            Self::Open(ids, index) if ids.len() < limits::PEOPLE => {
                index.insert(id, ids.len());
                ids.push(id.into());
                return Ok(Some(ids.len() as u32 - 1));
            }
            Self::Open(..) => {
                let limit = counted(limits::PEOPLE, "person", "people");
                table.problem(row.line, column, &format!("this id goes over the limit of {limit}"));
                table.check()?;
            }
            _ => {
                let may_be_header = table.count == 1 && table.header().is_none();
                table.problem(row.line, column, &self.stranger(id, may_be_header));
            }
        }
        Ok(None)
    }

    /// Why an id may be missing from the population.
    fn stranger(&self, id: &str, may_be_header: bool) -> String {
        let (whose, alike) = match self {
            Self::Listed(ids, _) => {
                let ids = ids.iter().map(|id| &**id);
                let blur = ids.clone().chain([id]).any(has_loose_accent);
                let wanted = look(id, blur);
                let alike = ids.clone().find(|other| look(other, blur) == wanted);
                (format!("whose ids are {}", listed(ids)), alike.map(String::from))
            }
            _ => {
                let alike = Some(look(id, false)).filter(|plain| self.get(plain).is_some());
                (format!("whose people are 1 to {}", self.people()), alike)
            }
        };
        let fix = match (alike, self) {
            (Some(alike), _) => format!("ids are text, so write it as {}", quoted(&alike)),
            _ if may_be_header && !number::is_number(id) => {
                "if this row is a header, set contacts.header = true".into()
            }
            (_, Self::Listed(..)) => "add it to population.file, or delete the row".into(),
            _ => format!(
                "{}list the ids in a population.file, or drop population.size and give single \
                 rates, so that the people come from this file",
                if id == "0" {
                    "this file counts from 0, so either add 1 to every id, "
                } else {
                    ""
                }
            ),
        };
        format!("{} is not in the population, {whose}; {fix}", quoted(id))
    }

    /// Adds those of the people 1 to `people` whom no row named. Gives an id that is none of them.
    pub fn complete(&mut self, people: usize) -> Result<(), String> {
        let Self::Open(ids, index) = self else { return Ok(()) };
        if let Some(id) = ids.iter().find(|id| small_number(id).is_none_or(|n| n > people)) {
            return Err(quoted(id));
        }
        for id in (1..=people).map(|number| number.to_string()) {
            if index.get(&id).is_none() {
                index.insert(&id, ids.len());
                ids.push(id.into());
            }
        }
        Ok(())
    }

    pub fn into_found(self) -> Option<Vec<Box<str>>> {
        match self {
            Self::Open(ids, _) => Some(ids),
            Self::Numbered(_) | Self::Listed(..) => None,
        }
    }
}
