//! What people are called, and which group each belongs to.

use indexmap::IndexSet;
use std::borrow::Cow;

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Roster {
    /// `None`: people are 1 to n.
    pub ids: Option<Vec<Box<str>>>,
    pub groups: Option<Groups>,
}

/// Groups by role, such as wards or departments.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Groups {
    /// In order of first appearance. None is without a member.
    pub names: Vec<String>,
    /// Each person's index into `names`.
    pub of_person: Vec<u32>,
}

impl Groups {
    /// The name of the group of those who have none.
    pub const NONE: &str = "(no group)";

    /// From the name of each person's group.
    pub fn of<'a>(groups: impl IntoIterator<Item = &'a str>) -> Self {
        let mut names = IndexSet::new();
        let of_person = groups.into_iter().map(|name| names.insert_full(name).0 as u32).collect();
        Self { names: names.into_iter().map(String::from).collect(), of_person }
    }

    pub fn name(&self, person: usize) -> &str {
        &self.names[self.of_person[person] as usize]
    }
}

impl Roster {
    pub fn group(&self, person: usize) -> Option<&str> {
        self.groups.as_ref().map(|groups| groups.name(person))
    }

    pub fn id(&self, person: usize) -> Cow<'_, str> {
        match &self.ids {
            Some(ids) => Cow::Borrowed(&ids[person]),
            None => Cow::Owned((person + 1).to_string()),
        }
    }
}
