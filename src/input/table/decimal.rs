//! Infers the one decimal sign that a table's numbers share.
//!
//! `0,5` shows the sign, but `1,234` is ambiguous. If an ambiguous number comes first and turns out
//! to have been misread or left unread, the table is read again.

use crate::input::diagnostics::Diagnostics;
use crate::input::number::Decimal;
use crate::input::row::Row;
use crate::text::quoted;

#[derive(Clone, Copy)]
pub(super) struct KnownSign {
    pub decimal: Decimal,
    pub origin: SignOrigin,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum SignOrigin {
    /// The scenario's `decimal` key gave it.
    Key,
    /// A number on this line was the first to show it.
    Line(u64),
}

impl KnownSign {
    /// How the sign is known, for a message.
    pub fn reason(self, section: &str, report: &Diagnostics) -> String {
        match self.origin {
            SignOrigin::Key => format!("{section}.decimal is \"{}\"", self.decimal.sign()),
            SignOrigin::Line(line) => {
                format!("{} has a decimal {}", report.line(line), self.decimal.name())
            }
        }
    }
}

/// The value of a number such as `1,234` with each decimal sign.
#[derive(Clone, Copy)]
pub(super) struct TwoValues {
    pub point: f64,
    pub comma: f64,
}

impl TwoValues {
    /// The value if the sign in the number separates thousands.
    fn as_thousands(self) -> f64 {
        self.point.max(self.comma)
    }
}

/// A cell with [`TwoValues`].
pub(super) struct AmbiguousNumber {
    pub line: u64,
    pub column: usize,
    text: String,
    values: TwoValues,
    /// Whether it was left unread, as no sign was known and none could be assumed.
    is_unread: bool,
}

impl AmbiguousNumber {
    /// What to say if no other number shows the sign.
    pub fn problem(&self, section: &str) -> String {
        let TwoValues { point, comma } = self.values;
        format!(
            "{} could be {point} or {comma}, and no other number shows which; set \
             {section}.decimal = \".\" for the first, or \",\" for the second",
            quoted(&self.text)
        )
    }
}

/// What is known so far of a table's decimal sign.
pub(super) struct DecimalInference {
    pub sign: Option<KnownSign>,
    /// Whether the sign was found after a number whose value it changes.
    pub must_reread: bool,
    /// The ambiguous number to report: the first that was left unread, or else the first that was
    /// read by assumption or as thousands.
    ambiguous: Option<AmbiguousNumber>,
}

impl DecimalInference {
    pub fn new(sign: Option<KnownSign>) -> Self {
        Self { sign, must_reread: false, ambiguous: None }
    }

    /// Whether the scenario says that the sign is a point.
    pub fn is_point_by_key(&self) -> bool {
        matches!(self.sign, Some(KnownSign { decimal: Decimal::Point, origin: SignOrigin::Key }))
    }

    /// Records that a number on `line` has this sign. The error is a known sign that differs.
    pub fn observe(&mut self, decimal: Decimal, line: u64) -> Result<(), KnownSign> {
        if let Some(known) = self.sign {
            return if known.decimal == decimal { Ok(()) } else { Err(known) };
        }

        self.sign = Some(KnownSign { decimal, origin: SignOrigin::Line(line) });
        // An earlier number was either left unread, or assumed to have a decimal point.
        let earlier = self.ambiguous.take();
        self.must_reread =
            earlier.is_some_and(|earlier| earlier.is_unread || decimal == Decimal::Comma);
        Ok(())
    }

    /// The value of an ambiguous cell by the known sign, or else the `assumed` value, if any.
    pub fn choose(
        &mut self,
        row: &Row,
        column: usize,
        values: TwoValues,
        assumed: Option<f64>,
    ) -> Option<f64> {
        let value = match self.sign.map(|sign| sign.decimal) {
            Some(Decimal::Point) => Some(values.point),
            Some(Decimal::Comma) => Some(values.comma),
            None => assumed,
        };

        let is_unread = value.is_none();
        let needs_report = self.sign.is_none() || value == Some(values.as_thousands());
        let takes_precedence =
            self.ambiguous.as_ref().is_none_or(|earlier| is_unread && !earlier.is_unread);
        if needs_report && takes_precedence {
            let text = row.cell(column).into();
            self.ambiguous =
                Some(AmbiguousNumber { line: row.line, column, text, values, is_unread });
        }
        value
    }

    /// The first number that was left unread, if no later one showed the sign.
    pub fn take_unread(&mut self) -> Option<AmbiguousNumber> {
        self.ambiguous.take_if(|number| number.is_unread)
    }

    /// Says how an ambiguous number was read, unless the scenario decided it.
    pub fn warning(&self, section: &str, report: &Diagnostics) -> Option<String> {
        let AmbiguousNumber { line, text, values, .. } = self.ambiguous.as_ref()?;
        let reading = match self.sign {
            Some(sign) if sign.origin == SignOrigin::Key => return None,
            Some(sign) => format!("{}, as {}", values.as_thousands(), sign.reason(section, report)),
            None => {
                let TwoValues { point, comma } = values;
                format!("{point}; if it means {comma}, set {section}.decimal = \",\"")
            }
        };
        Some(format!("{} on {} was read as {reading}", quoted(text), report.line(*line)))
    }
}
