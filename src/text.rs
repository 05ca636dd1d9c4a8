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

/// About three digits, with no exponent for a large number and no trailing zero.
pub(crate) fn rounded(value: f64) -> String {
    let size = value.abs();
    let sign = if value < 0.0 { "-" } else { "" };
    let digits = match size {
        99.5..1e15 => grouped(size.round() as u128),
        _ => significant(size, if size < 9.95 { 2 } else { 3 }),
    };
    let is_plain = digits.contains('.') && !digits.contains('e');
    format!(
        "{sign}{}",
        if is_plain { digits.trim_end_matches('0').trim_end_matches('.') } else { &digits }
    )
}

pub(crate) fn percent(share: f64) -> String {
    if share.abs() < 1e-6 { "0%".into() } else { format!("{}%", short(100.0 * share)) }
}

pub(crate) fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{} {}", grouped(count as u128), if count == 1 { one } else { many })
}

/// A row of a table: each column's heading, and its cell if it has one.
pub(crate) type TextRow = Vec<(String, Option<String>)>;

pub(crate) fn cell(heading: &str, text: impl Into<Option<String>>) -> (String, Option<String>) {
    (heading.to_owned(), text.into())
}

/// The columns of rows that are alike, each under its heading, less those that are empty throughout.
pub(crate) fn columns(rows: &[TextRow]) -> Vec<Vec<&str>> {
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

/// A user's text, short and printable enough for a message.
pub(crate) fn brief(text: &str) -> String {
    const MOST: usize = 60;
    let more = if text.chars().nth(MOST).is_some() { "..." } else { "" };
    printable(&String::from_iter(text.chars().take(MOST))) + more
}

pub(crate) fn quoted(text: &str) -> String {
    format!("`{}`", brief(text))
}

/// "`a`, `b`, `c`", or the first dozen names and how many more.
pub(crate) fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    joined(names, ",")
}

/// "`a`, `b` or `c`".
pub(crate) fn either<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    joined(names, " or")
}

fn joined<'a>(names: impl IntoIterator<Item = &'a str>, last_link: &str) -> String {
    let mut names = names.into_iter();
    let first: Vec<_> = names.by_ref().take(12).map(quoted).collect();
    match (&first[..], names.count()) {
        ([rest @ .., last], 0) if !rest.is_empty() => {
            format!("{}{last_link} {last}", rest.join(", "))
        }
        (_, 0) => first.concat(),
        (_, more) => format!("{} and {more} more", first.join(", ")),
    }
}

/// "10,000,000 (10^7)".
pub(crate) fn limit(most: u64) -> String {
    let power = most.max(1).ilog10();
    let grouped = grouped(most.into());
    if 10u64.pow(power) == most { format!("{grouped} (10^{power})") } else { grouped }
}

/// "1,234,567".
pub(crate) fn grouped(count: u128) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

/// The shortest text that reads back as `number`, with an exponent only where it helps.
pub(crate) fn show(number: f64) -> String {
    if number == 0.0 || (1e-5..1e15).contains(&number.abs()) {
        number.to_string()
    } else {
        format!("{number:e}")
    }
}

/// The candidate that `typed` is most likely a slip for.
pub(crate) fn closest<'a>(
    typed: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let typed = brief(typed).to_lowercase();
    let near = candidates.into_iter().filter_map(|candidate| {
        let known = brief(candidate).to_lowercase();
        let edits = strsim::damerau_levenshtein(&typed, &known);
        let shorter = typed.len().min(known.len());
        let part = shorter >= 4 && (known.contains(&typed) || typed.contains(&known));
        (3 * edits <= typed.len().max(known.len()) || part).then_some((edits, candidate))
    });
    near.min_by_key(|&(edits, _)| edits).map(|(_, candidate)| candidate)
}

/// "did you mean …?", or else the candidates.
pub(crate) fn suggest<'a>(
    typed: &str,
    candidates: impl IntoIterator<Item = &'a str> + Clone,
) -> String {
    match closest(typed, candidates.clone()) {
        Some(meant) => format!("did you mean `{}`?", brief(meant)),
        None => format!("use {}", either(candidates)),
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
