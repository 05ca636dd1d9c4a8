//! The two columns of ids in an edge list, and their usual headings.

use crate::input::number;
use crate::input::row::{Row, simplified};

/// The columns of a contact's two people. Contacts are undirected, so either may be the source.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::input) struct PairColumns {
    pub source: usize,
    pub target: usize,
}

impl PairColumns {
    pub const FIRST_TWO: Self = Self { source: 0, target: 1 };

    pub fn both(self) -> impl Iterator<Item = usize> {
        [self.source, self.target].into_iter()
    }

    pub fn contains(self, column: usize) -> bool {
        column == self.source || column == self.target
    }

    /// Given one of the two columns, the other.
    pub fn other_than(self, column: usize) -> usize {
        if column == self.source { self.target } else { self.source }
    }
}

/// The usual headings of a source and a target, each with or without one of the [`NOUNS`].
const USUAL_STEMS: &[(&str, &str)] = &[
    ("source", "target"),
    ("source", "destination"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("ego", "alter"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("i", "j"),
    ("u", "v"),
    ("head", "tail"),
    ("infector", "infectee"),
    ("infector", "case"),
    ("infectedby", "case"),
];

/// These count only with a noun: `id1,id2` is a header, but `1,2` and `a,b` are pairs.
const STEMS_THAT_NEED_A_NOUN: &[(&str, &str)] = &[("1", "2"), ("a", "b")];

const NOUNS: [&str; 7] = ["node", "vertex", "person", "user", "participant", "individual", "id"];

/// A column's heading, simplified and without its nouns: `source` for `Source node`.
struct HeadingStem {
    column: usize,
    stem: String,
    had_noun: bool,
}

impl HeadingStem {
    fn new(column: usize, heading: &str) -> Self {
        let mut stem = simplified(heading);
        let full_length = stem.len();
        for noun in NOUNS {
            stem = stem.replace(noun, "");
        }
        Self { column, had_noun: stem.len() < full_length, stem }
    }
}

/// Each pair of columns that has usual headings in this row.
pub(in crate::input) fn usual_pairs(row: &Row) -> Vec<PairColumns> {
    let words = row.filled().filter(|(_, cell)| !number::is_number(cell));
    let mut headings: Vec<_> = words.map(|(column, cell)| HeadingStem::new(column, cell)).collect();

    let mut pairs = pairs_with_stems(&headings, USUAL_STEMS);
    headings.retain(|heading| heading.had_noun);
    pairs.extend(pairs_with_stems(&headings, STEMS_THAT_NEED_A_NOUN));
    pairs
}

fn pairs_with_stems(headings: &[HeadingStem], stems: &[(&str, &str)]) -> Vec<PairColumns> {
    let column_of = |stem: &str| {
        headings.iter().find(|heading| heading.stem == stem).map(|heading| heading.column)
    };
    let pairs = stems.iter().filter_map(|(source, target)| {
        Some(PairColumns { source: column_of(source)?, target: column_of(target)? })
    });
    pairs.collect()
}
