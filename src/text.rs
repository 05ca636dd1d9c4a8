//! Numbers and tables for people to read.

/// A value to `digits` significant digits, in plain notation where that is short.
pub(crate) fn significant(value: f64, digits: usize) -> String {
    let scientific = format!("{value:.*e}", digits - 1);
    match scientific.split_once('e').and_then(|(_, power)| power.parse::<isize>().ok()) {
        _ if value == 0.0 => "0".into(),
        Some(power @ -4..=5) => {
            format!("{value:.*}", (digits as isize - 1 - power).max(0) as usize)
        }
        _ => scientific,
    }
}

pub(crate) fn short(value: f64) -> String {
    significant(value, 2)
}

pub(crate) fn medium(value: f64) -> String {
    significant(value, 3)
}

pub(crate) fn long(value: f64) -> String {
    significant(value, 5)
}

pub(crate) fn percent(share: f64) -> String {
    if share.abs() < 1e-6 { "0%".into() } else { format!("{}%", short(100.0 * share)) }
}

pub(crate) fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// A row of a table: each column's heading, and its cell if it has one.
pub(crate) type Row = Vec<(String, Option<String>)>;

pub(crate) fn cell(heading: &str, text: impl Into<Option<String>>) -> (String, Option<String>) {
    (heading.to_owned(), text.into())
}

/// The columns of rows that are alike, each under its heading, less those that are empty throughout.
pub(crate) fn columns(rows: &[Row]) -> Vec<Vec<&str>> {
    let headings = rows.first().into_iter().flatten().enumerate();
    let filled = headings.filter(|&(column, _)| rows.iter().any(|row| row[column].1.is_some()));
    filled
        .map(|(column, (heading, _))| {
            let cells = rows.iter().map(|row| row[column].1.as_deref().unwrap_or("-"));
            [heading.as_str()].into_iter().chain(cells).collect()
        })
        .collect()
}

/// One line of a user's text, with nothing that could steer a terminal or break XML.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

/// [`printable`], and about `most` characters at most. The middle is cut, since values that are
/// listed together often differ only at one end.
pub(crate) fn clipped(text: &str, most: usize) -> String {
    let mut places = text.char_indices().map(|(place, _)| place);
    match (places.nth(most / 2), places.nth_back(most / 2)) {
        (Some(head), Some(tail)) => printable(&format!("{}…{}", &text[..head], &text[tail..])),
        _ => printable(text),
    }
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
