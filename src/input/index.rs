//! Finds a person by their id.

use crate::limits;
use hashbrown::HashMap;

/// A large edge list spends its time here, waiting for memory. So a small number is a place in a
/// list, and a short id lies in the table itself, where no pointer has to be followed to it.
#[derive(Default)]
pub(crate) struct Index {
    numbered: Vec<u32>,
    short: HashMap<[u8; 12], u32>,
    long: HashMap<Box<str>, u32>,
}

const NOBODY: u32 = u32::MAX;

impl Index {
    /// Finds each of a population's ids. A row with a `count` of 1 answers to its own id too.
    pub fn of(ids: &[Box<str>]) -> Self {
        let mut index = Self::default();
        ids.iter().enumerate().for_each(|(person, id)| index.insert(id, person));
        if ids.iter().all(|id| id.contains('#')) {
            for (person, id) in ids.iter().enumerate() {
                if let Some(row) = id.strip_suffix("#1")
                    && index.get(&format!("{row}#2")).or(index.get(row)).is_none()
                {
                    index.insert(row, person);
                }
            }
        }
        index
    }

    pub fn get(&self, id: &str) -> Option<usize> {
        let person = match small_number(id) {
            Some(number) => self.numbered.get(number).filter(|&&person| person != NOBODY),
            None => packed(id).map_or_else(|| self.long.get(id), |key| self.short.get(&key)),
        };
        person.map(|&person| person as usize)
    }

    pub fn insert(&mut self, id: &str, person: usize) {
        if let Some(number) = small_number(id) {
            self.numbered.resize(self.numbered.len().max(number + 1), NOBODY);
            self.numbered[number] = person as u32;
        } else if let Some(key) = packed(id) {
            self.short.insert(key, person as u32);
        } else {
            self.long.insert(id.into(), person as u32);
        }
    }
}

/// A number from 1 up, written the one plain way: `07` and `+7` are other ids than `7`.
pub(super) fn small_number(id: &str) -> Option<usize> {
    id.parse().ok().filter(|&number| number <= limits::PEOPLE && !id.starts_with(['0', '+']))
}

/// The id's bytes, padded with a byte that is never in UTF-8.
fn packed(id: &str) -> Option<[u8; 12]> {
    let mut key = [0xff; 12];
    key.get_mut(..id.len())?.copy_from_slice(id.as_bytes());
    Some(key)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_of_every_length_stay_apart() {
        let mut index = Index::default();
        (1..20).for_each(|length| index.insert(&"7".repeat(length), length));
        assert!((1..20).all(|length| index.get(&"7".repeat(length)) == Some(length)));
        for other in ["0", "8", "07", "+7", "7\0", &"7".repeat(20)] {
            assert_eq!(index.get(other), None, "{other}");
        }
    }
}
