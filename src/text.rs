//! Numbers and tables for people to read.

/// A value to `digits` significant digits, in plain notation where that is short.
pub(crate) fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 {
        return "0".into();
    }

    // Rounding can raise the exponent, as from 0.9996 to 1.00, so it is read from the text.
    let scientific = format!("{value:.*e}", digits - 1);
    let exponent = scientific.split_once('e').and_then(|(_, text)| text.parse::<isize>().ok());
    match exponent {
        Some(exponent @ -4..=5) => {
            let decimals = (digits as isize - 1 - exponent).max(0) as usize;
            format!("{value:.decimals$}")
        }
        _ => scientific,
    }
}

/// Two significant digits.
pub(crate) fn short(value: f64) -> String {
    significant(value, 2)
}

/// Three significant digits.
pub(crate) fn medium(value: f64) -> String {
    significant(value, 3)
}

/// For a number such as an R0, which is infinite if someone is infectious for ever.
pub(crate) fn medium_or_infinite(value: f64) -> String {
    if value.is_finite() { medium(value) } else { "infinite".into() }
}

/// Five significant digits.
pub(crate) fn long(value: f64) -> String {
    significant(value, 5)
}

/// About three digits, with no exponent for a large number and no trailing zero.
pub(crate) fn rounded(value: f64) -> String {
    let magnitude = value.abs();
    let digits = match magnitude {
        ..9.95 => short(magnitude),
        99.5..1e15 => grouped(magnitude.round() as u128),
        _ => medium(magnitude),
    };
    let sign = if value < 0.0 { "-" } else { "" };
    format!("{sign}{}", without_trailing_zeros(&digits))
}

/// Up to six significant digits, with no trailing zero.
pub(crate) fn trimmed(value: f64) -> String {
    without_trailing_zeros(&significant(value, 6)).into()
}

/// "1.5" for "1.50", and "2" for "2.0". Whole numbers and those with an exponent are unchanged.
fn without_trailing_zeros(number: &str) -> &str {
    if number.contains('.') && !number.contains('e') {
        number.trim_end_matches('0').trim_end_matches('.')
    } else {
        number
    }
}

/// A share as a percentage to two significant digits. One below a millionth is "0%".
pub(crate) fn percent(share: f64) -> String {
    if share.abs() < 1e-6 { "0%".into() } else { format!("{}%", short(100.0 * share)) }
}

/// "1 person", or "1,200 people".
pub(crate) fn counted(count: usize, singular: &str, plural: &str) -> String {
    let noun = if count == 1 { singular } else { plural };
    format!("{} {noun}", grouped(count as u128))
}

/// A row of a table: each column's heading, and its cell if it has one.
pub(crate) type TextRow = Vec<(String, Option<String>)>;

/// One item of a [`TextRow`].
pub(crate) fn cell(heading: &str, text: impl Into<Option<String>>) -> (String, Option<String>) {
    (heading.to_owned(), text.into())
}

/// Turns rows with the same headings into columns, each starting with its heading. A missing cell
/// is shown as "-", and a column with no cells at all is left out.
pub(crate) fn columns(rows: &[TextRow]) -> Vec<Vec<&str>> {
    let Some(first_row) = rows.first() else { return Vec::new() };

    let mut columns = Vec::new();
    for (index, (heading, _)) in first_row.iter().enumerate() {
        let cells = rows.iter().map(|row| {
            let (_, text) = &row[index];
            text.as_deref()
        });
        if cells.clone().any(|text| text.is_some()) {
            let mut column = vec![heading.as_str()];
            column.extend(cells.map(|text| text.unwrap_or("-")));
            columns.push(column);
        }
    }
    columns
}

/// One line of a user's text, with nothing that could steer a terminal or break XML.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

/// [`printable`], and cut to about `max_chars` characters. The middle is cut, since values that are
/// listed together often differ only at one end.
pub(crate) fn clipped(text: &str, max_chars: usize) -> String {
    let mut offsets = text.char_indices().map(|(offset, _)| offset);
    let head_end = offsets.nth(max_chars / 2);
    let tail_start = offsets.nth_back(max_chars / 2);
    match (head_end, tail_start) {
        (Some(end), Some(start)) => printable(&format!("{}…{}", &text[..end], &text[start..])),
        _ => printable(text),
    }
}

/// A user's text, short and printable enough for a message.
pub(crate) fn brief(text: &str) -> String {
    const MAX_CHARS: usize = 60;

    let start: String = text.chars().take(MAX_CHARS).collect();
    let ellipsis = if start.len() < text.len() { "..." } else { "" };
    printable(&start) + ellipsis
}

/// [`brief`], in backticks.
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

/// The names in backticks, with `last_separator` before the last and commas between the others.
fn joined<'a>(names: impl IntoIterator<Item = &'a str>, last_separator: &str) -> String {
    const MAX_NAMES: usize = 12;

    let mut names = names.into_iter();
    let shown: Vec<_> = names.by_ref().take(MAX_NAMES).map(quoted).collect();
    let omitted = names.count();
    if omitted > 0 {
        return format!("{} and {omitted} more", shown.join(", "));
    }

    match shown.split_last() {
        Some((last, others)) if !others.is_empty() => {
            format!("{}{last_separator} {last}", others.join(", "))
        }
        _ => shown.concat(),
    }
}

/// A limit for a message, with its exponent if it is a power of ten: "10,000,000 (10^7)".
pub(crate) fn limit(maximum: u64) -> String {
    let exponent = maximum.max(1).ilog10();
    let digits = grouped(maximum.into());
    if 10u64.pow(exponent) == maximum { format!("{digits} (10^{exponent})") } else { digits }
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

/// The candidate that `typed` is most likely a typo for, by Damerau–Levenshtein distance.
///
/// A candidate counts if at most a third of the letters differ, or if one word contains the other.
pub(crate) fn closest<'a>(
    typed: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    const MIN_CONTAINED_LENGTH: usize = 4;

    let typed = brief(typed).to_lowercase();
    let near = candidates.into_iter().filter_map(|candidate| {
        let known = brief(candidate).to_lowercase();
        let edits = strsim::damerau_levenshtein(&typed, &known);
        let has_few_edits = 3 * edits <= typed.len().max(known.len());
        let is_contained = typed.len().min(known.len()) >= MIN_CONTAINED_LENGTH
            && (known.contains(&typed) || typed.contains(&known));
        (has_few_edits || is_contained).then_some((edits, candidate))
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
