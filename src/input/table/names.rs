//! Reads a cell that names a person or a group.

use super::reader::Table;
use crate::input::number;
use crate::input::row::{CellKind, Row, simplified};
use crate::text::quoted;

/// The [`simplified`] labels of a row of totals.
const TOTAL_LABELS: [&str; 13] = [
    "total",
    "totals",
    "grandtotal",
    "subtotal",
    "sum",
    "average",
    "mean",
    "totaal",
    "totale",
    "summe",
    "gesamt",
    "toplam",
    "итого",
];

impl Table<'_> {
    /// The name in a cell. `what` is the word for it in messages, such as "id". `None` if the name
    /// is invalid, in which case a problem has been recorded.
    pub fn name<'r>(&mut self, row: &'r Row, column: usize, what: &str) -> Option<&'r str> {
        let name = row.cell(column);
        let is_bare_last_cell = || row.kind(column) == CellKind::Bare && column + 1 == row.len();
        let problem = if name.is_empty() {
            format!(
                "the {what} is missing; fill it in, or delete the row if it is a total or a remark"
            )
        } else if name == number::UNCALCULATED {
            format!("the {what} {}", number::why_not_a_number(name))
        } else if number::is_failed_formula(name) {
            format!(
                "{} is a failed formula, and no {what}; mend it, or delete the row",
                quoted(name)
            )
        } else if row.last_line > row.line && name.contains('\n') {
            format!("the {what} {} runs over a line end; check its quotes", quoted(name))
        } else if ends_in_comment(name) && is_bare_last_cell() {
            format!(
                "the {what} {} seems to end in a comment; move that to a line of its own, or put \
                 the whole {what} in double quotes",
                quoted(name)
            )
        } else {
            return Some(name);
        };
        self.problem(row.line, column, &problem);
        None
    }

    /// Whether the cell labels a row of totals, in which case a problem has been recorded.
    pub fn refuse_total(&mut self, row: &Row, column: usize) -> bool {
        const MAX_LABEL_BYTES: usize = 12;

        let label = row.cell(column).trim_end_matches(':');
        // Most ids are ruled out here, without the copy that `simplified` makes.
        let may_be_label =
            label.len() <= MAX_LABEL_BYTES && !label.ends_with(|c: char| c.is_ascii_digit());
        let is_total = may_be_label && TOTAL_LABELS.contains(&simplified(label).as_str());
        if is_total {
            let problem = "marks a row of totals; delete the row, or rename it if it is none";
            self.problem(row.line, column, &format!("{} {problem}", quoted(label)));
        }
        is_total
    }
}

/// `ann # new` and `2 #new` do, but `Room #12` does not.
fn ends_in_comment(name: &str) -> bool {
    let Some(sign) = name.bytes().position(|byte| byte == b'#') else { return false };
    let before = &name[..sign];
    let after = &name[sign + 1..];
    before.ends_with([' ', '\t'])
        && (after.starts_with(' ') || number::is_number(before.trim_end()))
}
