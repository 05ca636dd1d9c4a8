//! Finds what separates the cells of a text file.

use super::layout::{Names, body, fits, usual};
use super::number;
use super::row::{Row, is_attributes};
use super::separator::Separator;

/// `split` gives the first rows as a separator would cut them.
pub(super) fn separator(split: impl Fn(Separator) -> Vec<Row>, names: Names) -> Separator {
    let trials = Separator::CANDIDATES.map(|separator| (separator, split(separator)));
    let spaced = body(&trials[4].1);

    // A header with known names is the best witness.
    let mut best = (0, Separator::Nothing);
    for (separator, rows) in &trials {
        let headers = rows.iter().filter(|row| !row.is_comment() && row.has_several());
        let headers = headers.filter(|row| *separator != Separator::Spaces || fits(row, &spaced));
        let known = headers.map(names).max().unwrap_or(0);
        if known > best.0 {
            best = (known, *separator);
        }
    }
    let lone_name = || split(Separator::Nothing).iter().any(|row| names(row) > 0);
    let separator = if best.0 > 0 || lone_name() {
        best.1
    } else if spaced.last().is_some_and(|row| is_networkx(row)) {
        Separator::Spaces
    } else {
        let mostly = trials.iter().find(|(separator, rows)| {
            let inside_cells = *separator == Separator::COMMA && commas_are_decimal(&spaced);
            splits_most(&body(rows)) && !inside_cells
        });
        let ever =
            || trials.iter().find(|(_, rows)| body(rows).iter().any(|row| row.has_several()));
        mostly.or_else(ever).map_or(Separator::Nothing, |trial| trial.0)
    };
    if separator == Separator::TAB && tabs_are_spacing(&body(&trials[0].1), &spaced) {
        return Separator::Spaces;
    }
    separator
}

fn splits_most(rows: &[&Row]) -> bool {
    let table = rows.iter().skip_while(|row| !row.has_several());
    2 * table.clone().filter(|row| row.has_several()).count() > table.count()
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
fn tabs_are_spacing(tabbed: &[&Row], spaced: &[&Row]) -> bool {
    let misfits = |rows: &[&Row]| {
        let width = usual(rows, Row::len);
        rows.iter().skip_while(|row| row.len() != width).filter(|row| row.len() != width).count()
    };
    let numbers_share_a_cell = tabbed.iter().any(|row| {
        let mut words = row.filled().flat_map(|(_, cell)| cell.split_whitespace());
        row.filled().any(|(_, cell)| cell.contains(' ') && !number::is_number(cell))
            && words.all(number::is_number)
    });
    let same_header =
        tabbed.first().map(|row| row.filled().count()) == spaced.first().map(|row| row.len());
    misfits(spaced) == 0 && (numbers_share_a_cell || (misfits(tabbed) > 0 && same_header))
}
