//! Numbers and tables for people to read.

use super::console::printable;

/// Wider cells are cut short.
const WIDEST: usize = 32;

/// A value to `digits` significant digits, in plain notation where that is short.
fn significant(value: f64, digits: usize) -> String {
    let scientific = format!("{value:.*e}", digits - 1);
    match scientific.split_once('e').and_then(|(_, power)| power.parse::<isize>().ok()) {
        _ if value == 0.0 => "0".into(),
        Some(power @ -4..=5) => {
            format!("{value:.*}", (digits as isize - 1 - power).max(0) as usize)
        }
        _ => scientific,
    }
}

pub(super) fn short(value: f64) -> String {
    significant(value, 2)
}

pub(super) fn medium(value: f64) -> String {
    significant(value, 3)
}

pub(super) fn long(value: f64) -> String {
    significant(value, 5)
}

pub(super) fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// A row of a table: each column's heading, and its cell if it has one.
pub(super) type Row = Vec<(String, Option<String>)>;

pub(super) fn cell(heading: &str, text: impl Into<Option<String>>) -> (String, Option<String>) {
    (heading.to_owned(), text.into())
}

/// Aligns rows that have the same columns, leaving out the columns that are empty throughout.
pub(super) fn table(rows: &[Row]) -> String {
    let fit = |text: &str| match text.char_indices().nth(WIDEST) {
        Some((end, _)) => printable(&text[..end]) + "…",
        None => printable(text),
    };
    let mut lines = vec![String::new(); rows.len() + 1];
    for (column, (heading, _)) in rows.first().into_iter().flatten().enumerate() {
        if rows.iter().any(|row| row[column].1.is_some()) {
            let cells = rows.iter().map(|row| row[column].1.as_deref().unwrap_or("-"));
            let cells: Vec<_> = [heading.as_str()].into_iter().chain(cells).map(fit).collect();
            let width = cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0);
            lines
                .iter_mut()
                .zip(cells)
                .for_each(|(line, cell)| *line += &format!("  {cell:width$}"));
        }
    }
    lines.iter().map(|line| format!("{}\n", line.trim_end())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_their_significant_digits() {
        let shown = [0.0, 0.000_123_456, 0.999_6, 3.2, 12_345.6, 1.234e-7, 5e9].map(medium);
        assert_eq!(shown, ["0", "0.000123", "1.00", "3.20", "12346", "1.23e-7", "5.00e9"]);
    }
}
