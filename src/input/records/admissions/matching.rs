//! Matches the ids of the records with those of the stays.

use super::list::Admissions;
use crate::input::Index;
use crate::input::records::entry::{Entry, Finding};
use crate::input::records::histories::Records;
use crate::input::typos::{Accents, normalised};
use crate::monitor::Note;
use crate::text::{counted, quoted};
use crate::{Error, Result};
use hashbrown::HashMap;

/// The files are refused unless one id in this many of the shorter list is in the other.
const MATCH_ONE_IN: usize = 10;

pub(super) struct Matching {
    /// For each person of the records, their index among the stays' ids.
    pub places: Vec<Option<usize>>,
    /// The people of the records whose id is written another way in the stays.
    respelt: Vec<usize>,
}

impl Matching {
    /// `ids` are those of the stays, whose file is called `shown`.
    pub fn new(records: &Records, ids: &[Box<str>], shown: &str) -> Result<Self> {
        let index = Index::of(ids);
        let mut places: Vec<_> = records.ids.iter().map(|id| index.get(id)).collect();
        let exact = places.iter().flatten().count();

        let mut respelt = Vec::new();
        if exact < places.len() {
            let lookalikes = Lookalikes::of(ids);
            for (person, place) in places.iter_mut().enumerate().filter(|(_, it)| it.is_none()) {
                *place = lookalikes.only_one_like(&records.ids[person]);
                respelt.extend(place.map(|_| person));
            }
        }

        let matching = Self { places, respelt };
        let are_most_respelt = matching.respelt.len() > exact;
        if are_most_respelt || exact * MATCH_ONE_IN < ids.len().min(records.ids.len()) {
            return Err(Error::input(format!(
                "{} of the {} in {} {} in {shown}{}",
                if exact == 0 { "none".into() } else { format!("only {exact}") },
                counted(records.ids.len(), "id", "ids"),
                records.source.shown,
                if exact > 1 { "are" } else { "is" },
                matching.likely_cause(records, ids)
            )));
        }
        Ok(matching)
    }

    /// The first id that the two files write differently: in the records, and in the stays.
    fn example<'a>(&self, records: &'a Records, ids: &'a [Box<str>]) -> Option<(&'a str, &'a str)> {
        let &person = self.respelt.first()?;
        Some((&records.ids[person], &ids[self.places[person]?]))
    }

    /// Ends the message that hardly any id matches.
    fn likely_cause(&self, records: &Records, ids: &[Box<str>]) -> String {
        let Some((recorded, staying)) = self.example(records, ids) else {
            return format!(
                ", as the first has ids such as {} and the second such as {}; name the same kind \
                 of id in records.columns.id and stays.columns.id",
                quoted(&records.ids[0]),
                quoted(&ids[0])
            );
        };
        let (cause, fix) = if recorded.trim_start_matches('0') == staying.trim_start_matches('0') {
            ("leading zeros were dropped", "export again, and open the file only with ids as text")
        } else if recorded.to_lowercase() == staying.to_lowercase() {
            ("their letter case differs", "write them alike in both")
        } else {
            ("they are written differently", "write them alike in both")
        };
        format!(": {cause}, as in {} and {}; {fix}", quoted(recorded), quoted(staying))
    }

    /// Whether each of so many people of the stays has a positive result.
    pub fn carriers(&self, records: &Records, people: usize) -> Vec<bool> {
        let mut is_carrier = vec![false; people];
        for (history, place) in records.histories().zip(&self.places) {
            if let &Some(place) = place {
                is_carrier[place] |= has_positive(history);
            }
        }
        is_carrier
    }

    /// Counts the ids that one file has and the other lacks, but for carriers from before the
    /// stays begin.
    pub fn notes(&self, records: &Records, admissions: &Admissions) -> Vec<Note> {
        let mut has_record = vec![false; admissions.ids.len()];
        for &place in self.places.iter().flatten() {
            has_record[place] = true;
        }
        let untested = has_record.iter().filter(|&&has_record| !has_record).count();
        let start = admissions.complete_from();
        let is_earlier_carrier = |history: &[Entry]| {
            has_positive(history) && history.iter().all(|entry| entry.time < start)
        };
        let people = records.histories().zip(&self.places);
        let absent = people
            .filter(|(history, place)| place.is_none() && !is_earlier_carrier(history))
            .count();

        let name = &records.source.shown;
        let mut notes = Vec::new();
        if untested > 0 {
            let people = counted(untested, "person has", "people have");
            notes.push(Note::info(format!("{people} no row in {name}")));
        }
        if absent > 0 {
            let people = counted(absent, "person", "people");
            notes.push(Note::info(format!(
                "there is no stay for {people} in {name}, who will be on no list and in no fit"
            )));
        }
        notes
    }

    /// Warns of the ids that were matched in spite of their spelling, and quotes one.
    pub fn respelling(&self, records: &Records, ids: &[Box<str>]) -> Option<Note> {
        let (recorded, staying) = self.example(records, ids)?;
        Some(Note::warning(format!(
            "{} written another way in {}, as {} is for {}, and taken for the same person; write \
             them alike in both",
            counted(self.respelt.len(), "id is", "ids are"),
            records.source.shown,
            quoted(recorded),
            quoted(staying)
        )))
    }
}

pub(super) fn has_positive(history: &[Entry]) -> bool {
    history.iter().any(|entry| entry.finding == Finding::Positive)
}

/// The stays' ids by their [`normalised`] form. `None` stands for several.
struct Lookalikes(HashMap<String, Option<usize>>);

impl Lookalikes {
    fn of(ids: &[Box<str>]) -> Self {
        let mut by_form = HashMap::with_capacity(ids.len());
        for (place, id) in ids.iter().enumerate() {
            let form = normalised(id, Accents::Distinct);
            by_form.entry(form).and_modify(|known| *known = None).or_insert(Some(place));
        }
        Self(by_form)
    }

    fn only_one_like(&self, id: &str) -> Option<usize> {
        *self.0.get(&normalised(id, Accents::Distinct))?
    }
}
