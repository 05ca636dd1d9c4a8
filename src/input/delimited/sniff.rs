//! Guesses what separates the cells of a text file, by trying each separator on its first lines.

use crate::input::number;
use crate::input::row::{CellKind, Row, is_attributes};
use crate::input::sample::{NameCounter, has_header_width, usual_width, without_comments};
use crate::input::separator::Separator;
use crate::text::quoted;
use std::cmp::Reverse;

pub(super) struct SeparatorGuess {
    pub separator: Separator,
    /// Given if the file could be split another way.
    pub warning: Option<String>,
}

/// `split` gives the first rows as a separator would split them.
pub(super) fn guess_separator(
    split: impl Fn(Separator) -> Vec<Row>,
    known_names: NameCounter,
) -> SeparatorGuess {
    let trial = |separator| Trial::new(separator, split(separator), known_names);
    let trials = Trials {
        tabs: trial(Separator::TAB),
        signs: [Separator::SEMICOLON, Separator::BAR, Separator::COMMA].map(trial).into(),
        spaces: trial(Separator::Spaces),
    };

    let separator = if let Some(separator) = trials.best_by_header() {
        separator
    } else if split(Separator::Nothing).iter().any(|line| known_names(line) > 0) {
        // A whole line is one known name.
        Separator::Nothing
    } else {
        trials.best_by_rows()
    };

    let has_tabs = match separator {
        Separator::TAB => true,
        Separator::Spaces => trials.tabs.splits_most_rows(),
        _ => false,
    };
    if !has_tabs {
        SeparatorGuess { separator, warning: None }
    } else if trials.tabs_are_spacing(known_names) {
        SeparatorGuess { separator: Separator::Spaces, warning: split_phrase_warning(&trials.tabs) }
    } else {
        SeparatorGuess { separator: Separator::TAB, warning: None }
    }
}

/// The first rows, as one separator would split them.
struct Trial {
    separator: Separator,
    rows: Vec<Row>,
    /// The first row with the most known names, if any has some.
    header: Option<TrialHeader>,
}

#[derive(Clone, Copy)]
struct TrialHeader {
    line: u64,
    known_names: usize,
    is_all_known: bool,
}

impl Trial {
    fn new(separator: Separator, rows: Vec<Row>, known_names: NameCounter) -> Self {
        let table = without_comments(&rows);
        let may_be_header = |row: &&Row| {
            let is_sentence = separator == Separator::Spaces && !has_header_width(row, &table);
            !row.is_comment() && row.has_several_cells() && !is_sentence
        };
        let candidates = rows.iter().filter(may_be_header).map(|row| {
            let known_names = known_names(row);
            let is_all_known = known_names >= row.filled().count();
            TrialHeader { line: row.line, known_names, is_all_known }
        });
        let header = candidates
            .filter(|header| header.known_names > 0)
            .min_by_key(|header| Reverse(header.known_names));
        Self { separator, rows, header }
    }

    fn known_names(&self) -> usize {
        self.header.map_or(0, |header| header.known_names)
    }

    fn row_on(&self, line: u64) -> Option<&Row> {
        self.rows.iter().find(|row| row.line == line)
    }

    fn splits_line(&self, line: u64) -> bool {
        self.row_on(line).is_some_and(Row::has_several_cells)
    }

    fn splits_any_row(&self) -> bool {
        without_comments(&self.rows).iter().any(|row| row.has_several_cells())
    }

    /// Rows before the first that is split may be titles, and do not count.
    fn splits_most_rows(&self) -> bool {
        let rows = without_comments(&self.rows);
        let table = rows.iter().skip_while(|row| !row.has_several_cells());
        let split_rows = table.clone().filter(|row| row.has_several_cells()).count();
        2 * split_rows > table.count()
    }

    /// Whether a row lacks the usual number of cells, after the first that has it.
    fn is_ragged(&self) -> bool {
        let rows = without_comments(&self.rows);
        let width = usual_width(&rows);
        rows.iter().skip_while(|row| row.len() != width).any(|row| row.len() != width)
    }
}

/// A trial of each separator.
struct Trials {
    tabs: Trial,
    /// Semicolons, bars and commas.
    signs: Vec<Trial>,
    spaces: Trial,
}

impl Trials {
    /// Separators that are less likely to stand inside a cell come first, and win a tie.
    fn in_order(&self) -> impl Iterator<Item = &Trial> {
        [&self.tabs].into_iter().chain(&self.signs).chain([&self.spaces])
    }

    /// The separator that finds the most known names in a row, which is the best evidence.
    fn best_by_header(&self) -> Option<Separator> {
        let with_header = self.in_order().filter(|trial| trial.header.is_some());
        let best = with_header.min_by_key(|trial| Reverse(trial.known_names()))?;
        if best.separator != Separator::Spaces {
            return Some(best.separator);
        }

        // Spaces find two names in `Patient name`, which proves nothing beside another separator.
        let sign = self.signs.iter().find(|trial| trial.known_names() > self.tabs.known_names());
        Some(sign.unwrap_or(best).separator)
    }

    /// The first separator that splits most rows, or else the first that splits any.
    fn best_by_rows(&self) -> Separator {
        let spaced_rows = without_comments(&self.spaces.rows);
        if spaced_rows.last().is_some_and(|row| is_networkx(row)) {
            return Separator::Spaces;
        }

        let separates_most_rows = |trial: &&Trial| {
            let is_decimal_sign =
                trial.separator == Separator::COMMA && commas_are_decimal(&spaced_rows);
            trial.splits_most_rows() && !is_decimal_sign
        };
        self.in_order()
            .find(separates_most_rows)
            .or_else(|| self.in_order().find(|trial| trial.splits_any_row()))
            .map_or(Separator::Nothing, |trial| trial.separator)
    }

    /// Whether tabs are mixed with spaces, or doubled to line the columns up.
    fn tabs_are_spacing(&self, known_names: NameCounter) -> bool {
        let Self { tabs, spaces, .. } = self;

        // Spaces find a better header, on a line that tabs leave whole.
        let spaced_header = spaces.header.filter(|header| header.known_names > tabs.known_names());
        if spaced_header.is_some_and(|header| !tabs.splits_line(header.line)) {
            return true;
        }
        if spaces.is_ragged() {
            return false;
        }

        // Only spaces give even rows, and both find as many cells in the top row.
        let tabbed_rows = without_comments(&tabs.rows);
        let spaced_rows = without_comments(&spaces.rows);
        let top_cells = tabbed_rows.first().map(|row| row.filled().count());
        let top_words = spaced_rows.first().map(|row| row.len());
        if tabs.is_ragged() && top_cells == top_words {
            return true;
        }
        if tabs.header.is_some_and(|header| header.is_all_known) {
            return false;
        }

        // Both give even rows, so look for a cell between tabs that is really several. An id such
        // as `943 476 5919` is not: it gives the rows more words than their header has.
        let first_with_tabs = spaced_rows.iter().find(|row| tabs.splits_line(row.line));
        let header_fits = first_with_tabs.is_none_or(|row| has_header_width(row, &spaced_rows));
        let numbers_share_a_cell = tabbed_rows.iter().any(|row| has_numbers_in_one_cell(row));
        let names_share_a_cell = spaced_header
            .and_then(|header| tabs.row_on(header.line))
            .is_some_and(|header| has_names_in_one_cell(header, known_names));
        (header_fits && numbers_share_a_cell) || names_share_a_cell
    }
}

/// Whether a row that was split at spaces is like `1 2 {'a': 1, 'b': 2}`.
fn is_networkx(row: &Row) -> bool {
    row.len() == 3 && is_attributes(row.cell(2)) && !row.cell(1).ends_with([',', ';', '|'])
}

/// Whether the rows, split at spaces, have commas only inside numbers, as `1 2 0,5` has.
fn commas_are_decimal(spaced_rows: &[&Row]) -> bool {
    let has_no_separating_comma = |cell: &str| {
        !cell.contains(',') || (number::is_number(cell) && cell.trim_matches(',') == cell)
    };
    let width = usual_width(spaced_rows);
    let mut usual_rows = spaced_rows.iter().filter(|row| row.len() == width);
    width >= 3 && usual_rows.all(|row| row.filled().all(|(_, cell)| has_no_separating_comma(cell)))
}

/// `source target` is two names, where `Patient name` is one.
fn has_names_in_one_cell(header: &Row, known_names: NameCounter) -> bool {
    header.filled().any(|(_, cell)| {
        let mut words = Row::default();
        for word in cell.split_whitespace() {
            words.push(word, CellKind::Bare);
        }
        known_names(&words) >= 2
    })
}

/// Whether every word of the row is a number, and some cell holds more than one of them.
fn has_numbers_in_one_cell(row: &Row) -> bool {
    let mut words = row.filled().flat_map(|(_, cell)| cell.split_whitespace());
    row.filled().any(|(_, cell)| cell.contains(' ') && !number::is_number(cell))
        && words.all(number::is_number)
}

/// A warning that words between two tabs, which may be one name, were split at a space.
fn split_phrase_warning(tabs: &Trial) -> Option<String> {
    let mut rows = without_comments(&tabs.rows).into_iter().filter(|row| row.has_several_cells());
    rows.find_map(|row| {
        let (_, phrase) = row.filled().find(|(_, cell)| is_phrase(cell))?;
        Some(format!(
            "spaces were read as separators, as well as tabs, so {} on line {} is several cells; \
             if it is one, save the table with commas",
            quoted(phrase),
            row.line
        ))
    })
}

fn is_phrase(cell: &str) -> bool {
    let has_number = cell.split_whitespace().any(number::is_number);
    cell.contains(' ') && !has_number && !is_attributes(cell)
}
