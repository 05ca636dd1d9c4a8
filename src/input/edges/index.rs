//! Finds a person by their id.

use hashbrown::HashMap;

/// A large edge list spends its time here, waiting for memory. So a short id lies in the table
/// itself, where no pointer has to be followed to compare it.
#[derive(Default)]
pub(super) struct Index {
    short: HashMap<[u8; 12], u32>,
    long: HashMap<Box<str>, u32>,
}

impl Index {
    pub fn get(&self, id: &str) -> Option<usize> {
        let person = packed(id).map_or_else(|| self.long.get(id), |key| self.short.get(&key));
        person.map(|&person| person as usize)
    }

    pub fn insert(&mut self, id: &str, person: usize) {
        match packed(id) {
            Some(key) => self.short.insert(key, person as u32),
            None => self.long.insert(id.into(), person as u32),
        };
    }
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
        assert_eq!([index.get("7\0"), index.get(&"7".repeat(20))], [None, None]);
    }
}
