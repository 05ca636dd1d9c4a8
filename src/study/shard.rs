//! One of the processes that share a scenario's work.

use std::fmt;
use std::str::FromStr;

/// Shard `index` of `count`, from 1. Shards sort by their count first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Shard {
    pub count: u32,
    pub index: u32,
}

impl Shard {
    pub const MOST: u32 = 1_000_000;

    pub fn new(index: u32, count: u32) -> Option<Self> {
        let is_valid = (1..=count).contains(&index) && count <= Self::MOST;
        is_valid.then_some(Self { index, count })
    }

    /// Reads an index and a count that have `separator` between them.
    pub(super) fn parse(text: &str, separator: &str) -> Option<Self> {
        let (index, count) = text.split_once(separator)?;
        Self::new(index.parse().ok()?, count.parse().ok()?)
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::parse(text, "/").ok_or_else(|| {
            format!("write I/N, such as 1/8, with I from 1 to N and N at most {}", Self::MOST)
        })
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}
