//! The notes or warnings of many options, with one line for each cause.

use indexmap::IndexMap;
use std::hash::Hash;

/// The most causes that get a line.
const MAX_CAUSES: usize = 16;

pub(super) struct GroupedNotes<Cause> {
    by_cause: IndexMap<Cause, SharedNote>,
    /// How many notes had a cause for which there was no room.
    left_out: usize,
}

/// The notes of one cause. Options are known by their numbers, from 1.
struct SharedNote {
    /// The first option's text.
    text: String,
    /// Whether any other option's text differs, as in its numbers.
    text_varies: bool,
    first_option: usize,
    second_option: Option<usize>,
    count: usize,
}

// Deriving this would ask for a default `Cause`.
impl<Cause> Default for GroupedNotes<Cause> {
    fn default() -> Self {
        Self { by_cause: IndexMap::new(), left_out: 0 }
    }
}

impl<Cause: Hash + Eq> GroupedNotes<Cause> {
    pub fn add(&mut self, cause: Cause, text: &str, option_number: usize) {
        if let Some(note) = self.by_cause.get_mut(&cause) {
            note.text_varies |= note.text != text;
            note.second_option.get_or_insert(option_number);
            note.count += 1;
        } else if self.by_cause.len() < MAX_CAUSES {
            let note = SharedNote {
                text: text.to_owned(),
                text_varies: false,
                first_option: option_number,
                second_option: None,
                count: 1,
            };
            self.by_cause.insert(cause, note);
        } else {
            self.left_out += 1;
        }
    }

    /// `option_count` is the number of options in the scenario.
    pub fn lines(&self, option_count: usize) -> impl Iterator<Item = String> {
        let rest =
            (self.left_out > 0).then(|| format!("and {} more, for other options", self.left_out));
        self.by_cause.values().map(move |note| note.line(option_count)).chain(rest)
    }
}

impl GroupedNotes<String> {
    /// Adds a note that is grouped only with those that have the same text.
    pub fn add_text(&mut self, text: &str, option_number: usize) {
        self.add(text.to_owned(), text, option_number);
    }
}

impl SharedNote {
    fn line(&self, option_count: usize) -> String {
        let Self { text, first_option, .. } = self;
        let is_for_all = self.count == option_count;
        if is_for_all && !self.text_varies {
            return text.clone();
        }

        let whose = if is_for_all { "every option".into() } else { self.list_of_options() };
        if self.text_varies {
            format!("{whose}, with the numbers of option {first_option}: {text}")
        } else {
            format!("{whose}: {text}")
        }
    }

    /// "option 1", "options 1 and 4", "options 1, 4 and 3 more".
    fn list_of_options(&self) -> String {
        let first = self.first_option;
        match self.second_option {
            None => format!("option {first}"),
            Some(second) if self.count == 2 => format!("options {first} and {second}"),
            Some(second) => format!("options {first}, {second} and {} more", self.count - 2),
        }
    }
}
