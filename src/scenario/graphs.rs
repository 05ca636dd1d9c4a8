//! Generated contact networks: households, Erdős–Rényi graphs and random regular graphs.

use crate::model::{Graph, named};
use crate::streams::{Purpose, Stream, Streams};
use rand::RngExt;
use rand::seq::SliceRandom;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum GraphKind {
    Complete,
    Regular,
    Random,
    Households,
}
named!(GraphKind {
    Complete => "complete",
    Regular => "regular",
    Random => "random",
    Households => "households",
});

/// All that decides a generated graph, but for the number of people.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum GraphSpec {
    /// Complete groups of people in order. A complete graph is one household.
    Households { size: usize },
    /// The degree is below the number of people, and one of the two is even.
    Regular { degree: usize, seed: u64 },
    /// Erdős–Rényi. The mean degree is at most the number of other people.
    Random { degree: f64, seed: u64 },
}

/// Two people in contact, as [`Graph::new`] takes them. The lower number comes first.
type Pair = [u32; 2];

impl GraphSpec {
    /// Exact, or the mean for a random graph.
    pub fn contacts(self, people: usize) -> f64 {
        let pairs_among = |size: usize| size as f64 * (size as f64 - 1.0) / 2.0;
        match self {
            Self::Households { size } => {
                (people / size) as f64 * pairs_among(size) + pairs_among(people % size)
            }
            Self::Regular { degree, .. } => people as f64 * degree as f64 / 2.0,
            Self::Random { degree, .. } => people as f64 * degree / 2.0,
        }
    }

    pub fn generate(self, people: usize) -> Graph {
        let stream = |seed| Streams::new(seed).get(Purpose::Graph, 0, 0);
        let count = people as u32;
        let pairs = match self {
            Self::Households { size } => return Graph::cliques(people, size),
            Self::Regular { degree, seed } => regular(count, degree as u32, &mut stream(seed)),
            Self::Random { degree, seed } => random(count, degree, &mut stream(seed)),
        };
        Graph::new(people, &pairs, None)
    }
}

/// In sorted order.
fn all_pairs(people: u32) -> impl Iterator<Item = Pair> {
    (0..people).flat_map(move |a| (a + 1..people).map(move |b| [a, b]))
}

/// Batagelj and Brandes's method: walks through all pairs in order, jumping over a geometric number
/// of absent ones at a time.
fn random(people: u32, degree: f64, stream: &mut Stream) -> Vec<Pair> {
    let mut pairs = Vec::new();
    if degree == 0.0 {
        return pairs;
    }
    let log_absent = libm::log1p(-degree / f64::from(people - 1));
    let mut low = 0u64;
    let mut high = 1u64;
    loop {
        let absent = libm::log1p(-stream.random::<f64>()) / log_absent;
        low = low.saturating_add(absent as u64);
        while low >= high && high < u64::from(people) {
            low -= high;
            high += 1;
        }
        if high == u64::from(people) {
            return pairs;
        }
        pairs.push([low as u32, high as u32]);
        low += 1;
    }
}

/// The configuration model, repaired by edge switches: pairs everyone's ends at random, and then
/// switches away self-pairs and repeats. In sorted order.
fn regular(people: u32, degree: u32, stream: &mut Stream) -> Vec<Pair> {
    if 2 * degree >= people {
        // In a dense graph a switch has nowhere to go, so draw the pairs that are absent.
        let mut absent = regular(people, people - 1 - degree, stream).into_iter().peekable();
        return all_pairs(people).filter(|pair| absent.next_if_eq(pair).is_none()).collect();
    }
    let mut pairs = vec![[0; 2]; people as usize * degree as usize / 2];
    for (end, person) in pairs.as_flattened_mut().iter_mut().zip((0..people).cycle()) {
        *end = person;
    }
    // A tiny graph can get stuck, and then starts again.
    loop {
        pairs.as_flattened_mut().shuffle(stream);
        for pair in &mut pairs {
            let [a, b] = *pair;
            *pair = ordered(a, b);
        }
        pairs.sort_unstable_by_key(sort_key);
        loop {
            let faulty = take_faulty(&mut pairs);
            if faulty.is_empty() {
                return pairs;
            }
            if !switch(&mut pairs, &faulty, stream) {
                break;
            }
        }
    }
}

fn ordered(a: u32, b: u32) -> Pair {
    [a.min(b), a.max(b)]
}

fn is_self_pair([a, b]: Pair) -> bool {
    a == b
}

/// One number that sorts as the pair does.
fn sort_key(&[a, b]: &Pair) -> u64 {
    u64::from(a) << 32 | u64::from(b)
}

/// Removes self-pairs and repeats from sorted pairs, and returns them.
fn take_faulty(pairs: &mut Vec<Pair>) -> Vec<Pair> {
    let mut last = None;
    pairs
        .extract_if(.., |&mut pair| last.replace(pair) == Some(pair) || is_self_pair(pair))
        .collect()
}

/// Puts each faulty a–b back by turning it and a random c–d into a–c and b–d, which keeps
/// every degree. Two switches may make the same pair, which the next round mends. Returns whether
/// any switch was found.
fn switch(pairs: &mut Vec<Pair>, faulty: &[Pair], stream: &mut Stream) -> bool {
    let mut is_taken = vec![false; pairs.len()];
    let mut added = Vec::new();
    for &pair in faulty {
        match find_switch(pair, pairs, &is_taken, stream) {
            Some(Switch { partner, first, second }) => {
                is_taken[partner] = true;
                added.extend([first, second]);
            }
            None => added.push(pair),
        }
    }

    let mut is_taken = is_taken.into_iter();
    pairs.retain(|_| is_taken.next() == Some(false));
    pairs.extend(&added);
    // The stable sort merges the long sorted run in linear time.
    pairs.sort_by_key(sort_key);
    added.len() > faulty.len()
}

/// Two pairs that take the place of a faulty one and of the pair with the index `partner`.
struct Switch {
    partner: usize,
    first: Pair,
    second: Pair,
}

/// Tries random partners for the faulty a–b among the sorted `pairs` that are not yet taken.
fn find_switch(
    [a, b]: Pair,
    pairs: &[Pair],
    is_taken: &[bool],
    stream: &mut Stream,
) -> Option<Switch> {
    const TRIES: usize = 50;
    let is_new = |pair: Pair| !is_self_pair(pair) && pairs.binary_search(&pair).is_err();

    for _ in 0..TRIES.min(4 * pairs.len()) {
        let end = stream.random_range(0..2 * pairs.len() as u32) as usize;
        let partner = end / 2;
        let side = end % 2;
        let first = ordered(a, pairs[partner][side]);
        let second = ordered(b, pairs[partner][1 - side]);
        if !is_taken[partner] && first != second && is_new(first) && is_new(second) {
            return Some(Switch { partner, first, second });
        }
    }
    None
}
