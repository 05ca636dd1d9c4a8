//! The notes or warnings of many points, with one line for each cause.

use indexmap::IndexMap;
use std::hash::Hash;

/// The most causes that are told.
const MOST_CAUSES: usize = 16;

pub(super) struct Remarks<Cause> {
    kept: IndexMap<Cause, Remark>,
    left_out: usize,
}

struct Remark {
    /// The first option's.
    text: String,
    /// Whether any other's differs, as in its numbers.
    varies: bool,
    /// The options' numbers, from 1.
    first: usize,
    second: Option<usize>,
    count: usize,
}

impl<Cause> Default for Remarks<Cause> {
    fn default() -> Self {
        Self { kept: IndexMap::new(), left_out: 0 }
    }
}

impl<Cause: Hash + Eq> Remarks<Cause> {
    pub fn add(&mut self, cause: Cause, text: &str, option: usize) {
        if let Some(remark) = self.kept.get_mut(&cause) {
            remark.varies |= remark.text != text;
            remark.second.get_or_insert(option);
            remark.count += 1;
        } else if self.kept.len() < MOST_CAUSES {
            let text = text.to_owned();
            let remark = Remark { text, varies: false, first: option, second: None, count: 1 };
            self.kept.insert(cause, remark);
        } else {
            self.left_out += 1;
        }
    }

    /// `options` is the number that the scenario has.
    pub fn lines(&self, options: usize) -> impl Iterator<Item = String> {
        let rest =
            (self.left_out > 0).then(|| format!("and {} more, for other options", self.left_out));
        self.kept.values().map(move |remark| remark.line(options)).chain(rest)
    }
}

impl Remark {
    fn line(&self, options: usize) -> String {
        let Self { text, varies, first, second, count } = self;
        let whose = match second {
            _ if *count == options && !varies => return text.clone(),
            _ if *count == options => "every option".into(),
            None => format!("option {first}"),
            Some(second) if *count == 2 => format!("options {first} and {second}"),
            Some(second) => format!("options {first}, {second} and {} more", count - 2),
        };
        if *varies {
            format!("{whose}, with the numbers of option {first}: {text}")
        } else {
            format!("{whose}: {text}")
        }
    }
}
