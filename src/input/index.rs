//! Finds a person by their id.

use crate::limits;
use hashbrown::HashMap;

/// A map from ids to people.
///
/// Reading a large edge list is limited by cache misses in this map. So a small number indexes a
/// list, and a short id is stored in the hash table itself, with no pointer to follow.
#[derive(Default)]
pub(crate) struct Index {
    /// The person whose id is each [`small_number`], or [`NOBODY`].
    numbered: Vec<u32>,
    short: HashMap<ShortId, u32>,
    long: HashMap<Box<str>, u32>,
}

/// An id of up to 12 bytes, padded with a byte that is never in UTF-8.
type ShortId = [u8; 12];

const NOBODY: u32 = u32::MAX;

impl Index {
    /// An index of a population's ids.
    pub fn of(ids: &[Box<str>]) -> Self {
        let mut index = Self::default();
        for (person, id) in ids.iter().enumerate() {
            index.insert(id, person);
        }
        if ids.iter().all(|id| id.contains('#')) {
            index.insert_row_ids(ids);
        }
        index
    }

    /// A table with a `count` column numbers each row's people: `bed#1`, `bed#2`. The person of a
    /// row with a count of 1, such as `matron#1`, can also be found by the row's id, `matron`.
    fn insert_row_ids(&mut self, ids: &[Box<str>]) {
        for (person, id) in ids.iter().enumerate() {
            if let Some(row_id) = id.strip_suffix("#1")
                && self.get(&format!("{row_id}#2")).is_none()
                && self.get(row_id).is_none()
            {
                self.insert(row_id, person);
            }
        }
    }

    pub fn get(&self, id: &str) -> Option<usize> {
        let person = if let Some(number) = small_number(id) {
            self.numbered.get(number).filter(|&&person| person != NOBODY)
        } else if let Some(key) = short_id(id) {
            self.short.get(&key)
        } else {
            self.long.get(id)
        };
        person.map(|&person| person as usize)
    }

    pub fn insert(&mut self, id: &str, person: usize) {
        if let Some(number) = small_number(id) {
            self.numbered.resize(self.numbered.len().max(number + 1), NOBODY);
            self.numbered[number] = person as u32;
        } else if let Some(key) = short_id(id) {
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

/// `None` if the id is too long.
fn short_id(id: &str) -> Option<ShortId> {
    let mut key: ShortId = [0xff; _];
    key.get_mut(..id.len())?.copy_from_slice(id.as_bytes());
    Some(key)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_of_every_length_stay_apart() {
        let mut index = Index::default();
        for length in 1..20 {
            index.insert(&"7".repeat(length), length);
        }
        assert!((1..20).all(|length| index.get(&"7".repeat(length)) == Some(length)));
        for other in ["0", "8", "07", "+7", "7\0", &"7".repeat(20)] {
            assert_eq!(index.get(other), None, "{other}");
        }
    }
}
