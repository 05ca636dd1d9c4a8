//! Finds what separates the cells of a text file.

use super::layout::{Names, body, fits, usual};
use super::number;
use super::row::{CellKind, Row, is_attributes};
use super::separator::Separator;
use crate::text::quoted;

pub(super) struct Sniffed {
    pub separator: Separator,
    /// A warning, if the file could be cut another way.
    pub doubt: Option<String>,
}

/// The first rows, as one separator would cut them.
struct Trial {
    separator: Separator,
    rows: Vec<Row>,
    /// The row with the most known names, if any has some.
    header: Option<Header>,
}

#[derive(Clone, Copy)]
struct Header {
    line: u64,
    known_names: usize,
    is_all_known: bool,
}

impl Trial {
    fn new(separator: Separator, rows: Vec<Row>, names: Names) -> Self {
        let data = body(&rows);
        let could_head = |row: &&Row| {
            let is_sentence = separator == Separator::Spaces && !fits(row, &data);
            !row.is_comment() && row.has_several() && !is_sentence
        };
        let headers = rows.iter().filter(could_head).map(|row| {
            let known_names = names(row);
            let is_all_known = known_names >= row.filled().count();
            Header { line: row.line, known_names, is_all_known }
        });
        let headers = headers.filter(|header| header.known_names > 0);
        let header = headers.rev().max_by_key(|header| header.known_names);
        Self { separator, rows, header }
    }

    fn known_names(&self) -> usize {
        self.header.map_or(0, |header| header.known_names)
    }

    fn splits_most(&self) -> bool {
        let table = body(&self.rows).into_iter().skip_while(|row| !row.has_several());
        2 * table.clone().filter(|row| row.has_several()).count() > table.count()
    }

    fn row(&self, line: u64) -> Option<&Row> {
        self.rows.iter().find(|row| row.line == line)
    }

    fn splits_line(&self, line: u64) -> bool {
        self.row(line).is_some_and(Row::has_several)
    }

    /// How many rows lack the usual number of cells, from the first that has it.
    fn misfits(&self) -> usize {
        let rows = body(&self.rows);
        let width = usual(&rows, Row::len);
        rows.iter().skip_while(|row| row.len() != width).filter(|row| row.len() != width).count()
    }
}

/// `split` gives the first rows as a separator would cut them.
pub(super) fn separator(split: impl Fn(Separator) -> Vec<Row>, names: Names) -> Sniffed {
    let trials = Separator::CANDIDATES.map(|sign| Trial::new(sign, split(sign), names));
    let [tabbed, .., spaced] = &trials;
    let has_lone_name = || split(Separator::Nothing).iter().any(|row| names(row) > 0);
    let separator = match by_header(&trials) {
        Some(separator) => separator,
        None if has_lone_name() => Separator::Nothing,
        None => by_rows(&trials),
    };
    let has_tabs = match separator {
        Separator::TAB => true,
        Separator::Spaces => tabbed.splits_most(),
        _ => false,
    };
    if !has_tabs {
        Sniffed { separator, doubt: None }
    } else if tabs_are_spacing(tabbed, spaced, names) {
        Sniffed { separator: Separator::Spaces, doubt: cut_words(tabbed) }
    } else {
        Sniffed { separator: Separator::TAB, doubt: None }
    }
}

/// A header with known names is the best witness.
fn by_header(trials: &[Trial; 5]) -> Option<Separator> {
    let [tabbed, signs @ .., _] = trials;
    let headed = trials.iter().filter(|trial| trial.header.is_some());
    let best = headed.rev().max_by_key(|trial| trial.known_names())?;
    if best.separator != Separator::Spaces {
        return Some(best.separator);
    }
    // Spaces find two names in `Patient name`, which proves nothing beside another separator.
    let rival = signs.iter().find(|trial| trial.known_names() > tabbed.known_names());
    Some(rival.unwrap_or(best).separator)
}

fn by_rows(trials: &[Trial; 5]) -> Separator {
    let [.., spaced] = trials;
    let spaced = body(&spaced.rows);
    if spaced.last().is_some_and(|row| is_networkx(row)) {
        return Separator::Spaces;
    }
    let mostly = trials.iter().find(|trial| {
        let inside_cells = trial.separator == Separator::COMMA && commas_are_decimal(&spaced);
        trial.splits_most() && !inside_cells
    });
    let ever = || trials.iter().find(|trial| body(&trial.rows).iter().any(|row| row.has_several()));
    mostly.or_else(ever).map_or(Separator::Nothing, |trial| trial.separator)
}

/// `1 2 {'a': 1, 'b': 2}`
fn is_networkx(spaced: &Row) -> bool {
    spaced.len() == 3 && is_attributes(spaced.cell(2)) && !spaced.cell(1).ends_with([',', ';', '|'])
}

/// `1 2 0,5` has a comma, but not between cells.
fn commas_are_decimal(spaced: &[&Row]) -> bool {
    let width = usual(spaced, Row::len);
    let is_whole = |cell: &str| {
        !cell.contains(',') || (number::is_number(cell) && cell.trim_matches(',') == cell)
    };
    let mut rows = spaced.iter().filter(|row| row.len() == width);
    width >= 3 && rows.all(|row| row.filled().all(|(_, cell)| is_whole(cell)))
}

/// Whether tabs are mixed with spaces, or doubled to line the columns up.
fn tabs_are_spacing(tabbed: &Trial, spaced: &Trial, names: Names) -> bool {
    let spaced_header = spaced.header.filter(|header| header.known_names > tabbed.known_names());
    if spaced_header.is_some_and(|header| !tabbed.splits_line(header.line)) {
        return true;
    }
    if spaced.misfits() > 0 {
        return false;
    }
    let tabbed_rows = body(&tabbed.rows);
    let spaced_rows = body(&spaced.rows);
    let top_cells = tabbed_rows.first().map(|row| row.filled().count());
    let top_words = spaced_rows.first().map(|row| row.len());
    if tabbed.misfits() > 0 && top_cells == top_words {
        return true;
    }
    if tabbed.header.is_some_and(|header| header.is_all_known) {
        return false;
    }
    // An id such as `943 476 5919` gives the rows more words than their header has.
    let mut headers = spaced_rows.iter().filter(|row| tabbed.splits_line(row.line)).take(1);
    let header_fits = headers.all(|row| fits(row, &spaced_rows));
    let numbers_share_a_cell = tabbed_rows.iter().any(|row| has_numbers_in_one_cell(row));
    let header = spaced_header.and_then(|header| tabbed.row(header.line));
    let names_share_a_cell = header.is_some_and(|row| has_names_in_one_cell(row, names));
    header_fits && numbers_share_a_cell || names_share_a_cell
}

/// `source target` is two names, where `Patient name` is one.
fn has_names_in_one_cell(header: &Row, names: Names) -> bool {
    header.filled().any(|(_, cell)| {
        let mut words = Row::default();
        cell.split_whitespace().for_each(|word| words.push(word, CellKind::Bare));
        names(&words) >= 2
    })
}

fn has_numbers_in_one_cell(row: &Row) -> bool {
    let mut words = row.filled().flat_map(|(_, cell)| cell.split_whitespace());
    row.filled().any(|(_, cell)| cell.contains(' ') && !number::is_number(cell))
        && words.all(number::is_number)
}

/// A warning that words between two tabs, which may be one name, were cut at a space.
fn cut_words(tabbed: &Trial) -> Option<String> {
    let is_phrase = |cell: &str| {
        let has_number = cell.split_whitespace().any(number::is_number);
        cell.contains(' ') && !has_number && !is_attributes(cell)
    };
    let mut rows = body(&tabbed.rows).into_iter().filter(|row| row.has_several());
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
