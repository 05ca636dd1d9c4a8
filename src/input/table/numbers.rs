//! A table's numbers, which share one decimal sign.

use super::Table;
use crate::input::number::{self, Decimal, Reading};
use crate::input::row::{CellKind, Row};
use crate::input::separator::Separator;
use crate::text::quoted;

/// What is known so far of a table's decimal sign.
pub(super) struct Decimals {
    pub sign: Option<Sign>,
    doubt: Option<Doubt>,
    /// Whether the sign came to light after a number that it bears on.
    pub must_reread: bool,
    may_be_cut: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Sign {
    pub decimal: Decimal,
    /// The line of the first number to show it. `None` if a key gave it.
    pub shown_on: Option<u64>,
}

/// The first number such as `1,234`.
struct Doubt {
    line: u64,
    column: usize,
    text: String,
    point: f64,
    comma: f64,
    /// Whether it was left unread, for want of a sign to assume.
    is_open: bool,
}

impl Decimals {
    pub fn new(sign: Option<Sign>) -> Self {
        Self { sign, doubt: None, must_reread: false, may_be_cut: true }
    }
}

impl Table<'_> {
    /// Says that rows are all numbers, so that `0,1` is two of them.
    pub fn expect_numbers(&mut self) {
        self.decimals.may_be_cut = false;
    }

    /// A number, 0 or more. After a `None` the table either fails or is read again.
    pub fn number(&mut self, row: &Row, column: usize, is_count: bool) -> Option<f64> {
        let text = row.cell(column);
        let value = match number::read(text) {
            _ if text.is_empty() => Err("is empty; give a number, or delete the row".into()),
            None => Err(number::flaw(text)),
            Some(Reading::Only(_, value) | Reading::Either { point: value, .. })
                if row.kind(column) == CellKind::Number =>
            {
                Ok(value)
            }
            Some(Reading::Same(_)) if self.is_cut(row, column) => Err(format!(
                "and the {} after it look like one number, cut at its decimal comma; use decimal \
                 points, or if they are two, set {}.decimal = \".\"",
                quoted(row.cell(column + 1)),
                self.section
            )),
            Some(Reading::Same(value)) => Ok(value),
            Some(Reading::Only(decimal, value)) => self.settle(decimal, row.line).map(|()| value),
            Some(Reading::Either { point, comma }) => {
                Ok(self.choose(row, column, point, comma, is_count)?)
            }
        };
        let problem = match value {
            Ok(value) if value >= 0.0 => return Some(value),
            Ok(_) => "is negative; it must be 0 or more".into(),
            Err(problem) => problem,
        };
        let subject = match text {
            "" | number::UNCALCULATED => "the cell".into(),
            _ => quoted(text),
        };
        self.problem(row.line, column, &format!("{subject} {problem}"));
        None
    }

    /// Whether a decimal comma pushed the row wider, or spilled into a column with no name.
    fn is_cut(&self, row: &Row, column: usize) -> bool {
        let may_have_spilled = match self.header() {
            Some(header) => header.cell(column + 1).is_empty(),
            None => row.cell(column) == "0",
        };
        let is_told =
            matches!(self.decimals.sign, Some(Sign { decimal: Decimal::Point, shown_on: None }));
        self.separator == Some(Separator::COMMA)
            && (row.len() > self.width() || may_have_spilled)
            && self.decimals.may_be_cut
            && !is_told
            && row.may_be_cut_at(column)
            && !row.filled().any(|(column, cell)| cell.contains('.') && row.is_number(column))
    }

    /// Takes a number's word for the decimal sign, unless it contradicts an earlier one.
    fn settle(&mut self, decimal: Decimal, line: u64) -> Result<(), String> {
        let known = match self.decimals.sign {
            Some(known) if known.decimal == decimal => return Ok(()),
            Some(known) => known,
            None => {
                let doubt = self.decimals.doubt.take();
                self.decimals.must_reread =
                    doubt.is_some_and(|doubt| doubt.is_open || decimal == Decimal::Comma);
                self.decimals.sign = Some(Sign { decimal, shown_on: Some(line) });
                return Ok(());
            }
        };
        let reason = self.reason(known);
        Err(format!("needs a decimal {}, but {reason}; use one of them throughout", decimal.name()))
    }

    /// One of a number's two values, or `None` until a later number shows which.
    fn choose(
        &mut self,
        row: &Row,
        column: usize,
        point: f64,
        comma: f64,
        is_count: bool,
    ) -> Option<f64> {
        let text = row.cell(column);
        // A point is a decimal point, except in a count or where decimal commas are at home.
        let may_assume =
            text.contains('.') && !is_count && self.separator != Some(Separator::SEMICOLON);
        let value = match self.decimals.sign.map(|sign| sign.decimal) {
            Some(Decimal::Point) => Some(point),
            Some(Decimal::Comma) => Some(comma),
            None => may_assume.then_some(point),
        };
        let is_open = value.is_none();
        let is_thousands = value == Some(point.max(comma));
        let is_news = self.decimals.doubt.as_ref().is_none_or(|doubt| is_open && !doubt.is_open);
        if is_news && (self.decimals.sign.is_none() || is_thousands) {
            let (line, text) = (row.line, text.into());
            self.decimals.doubt = Some(Doubt { line, column, text, point, comma, is_open });
        }
        value
    }

    /// Makes a problem of a number that the whole table left open.
    pub(super) fn refuse_doubt(&mut self) {
        let was_read_whole = !self.report.is_full();
        let Some(doubt) = self.decimals.doubt.take_if(|doubt| doubt.is_open && was_read_whole)
        else {
            return;
        };
        let problem = format!(
            "{} could be {} or {}, and no other number shows which; set {}.decimal = \".\" for \
             the first, or \",\" for the second",
            quoted(&doubt.text),
            doubt.point,
            doubt.comma,
            self.section
        );
        self.problem(doubt.line, doubt.column, &problem);
    }

    /// Says how a number with two values was read, unless a key decided it.
    pub(super) fn note_doubt(&mut self) {
        let Some(Doubt { line, text, point, comma, .. }) = &self.decimals.doubt else { return };
        let reading = match self.decimals.sign {
            Some(Sign { shown_on: None, .. }) => return,
            Some(sign) => format!("{}, as {}", point.max(*comma), self.reason(sign)),
            None => {
                format!("{point}; if it means {comma}, set {}.decimal = \",\"", self.section)
            }
        };
        self.report.warn(format!(
            "{} on {} was read as {reading}",
            quoted(text),
            self.report.line(*line)
        ));
    }

    fn reason(&self, sign: Sign) -> String {
        match sign.shown_on {
            Some(line) => {
                format!("{} has a decimal {}", self.report.line(line), sign.decimal.name())
            }
            None => format!("{}.decimal is \"{}\"", self.section, sign.decimal.signs().0),
        }
    }
}
