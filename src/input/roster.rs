//! What people are called, and which group each belongs to.

use indexmap::IndexSet;
use std::borrow::Cow;

/// The ids and groups of a population, in the order of its people.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Roster {
    /// `None`: people are 1 to n.
    pub ids: Option<Vec<Box<str>>>,
    pub groups: Option<Groups>,
}

/// Groups by role, such as wards or departments.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Groups {
    /// In order of first appearance. Every group has a member, unless they are the wards of stays.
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
        let mut of_person = Vec::new();
        for name in groups {
            let (group, _) = names.insert_full(name);
            of_person.push(group as u32);
        }
        Self { names: names.into_iter().map(String::from).collect(), of_person }
    }

    /// The name of a person's group.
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
