//! What people are called, and which group each belongs to.

use std::borrow::Cow;

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Roster {
    /// `None`: people are 1 to n.
    pub ids: Option<Vec<Box<str>>>,
    pub groups: Option<Groups>,
}

/// Groups by role, such as wards or departments.
#[derive(Debug, PartialEq)]
pub(crate) struct Groups {
    /// In order of first appearance. None is without a member.
    pub names: Vec<String>,
    /// Each person's index into `names`.
    pub of_person: Vec<u32>,
}

impl Roster {
    pub fn group(&self, person: usize) -> Option<&str> {
        self.groups.as_ref().map(|groups| &*groups.names[groups.of_person[person] as usize])
    }

    pub fn id(&self, person: usize) -> Cow<'_, str> {
        match &self.ids {
            Some(ids) => Cow::Borrowed(&ids[person]),
            None => Cow::Owned((person + 1).to_string()),
        }
    }
}
