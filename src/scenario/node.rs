//! A TOML value that knows where it was typed, and how to be read as a plain type.

use super::decimal::Decimal;
use super::fault::{Fault, Location};
use super::keys::bounds::{Bounds, CountBounds, Dimension};
use super::slips::NumberSlip;
use super::units::WithUnit;
use crate::input::ClockUnit;
use crate::text::{brief, either, limit, show, suggest};
use toml::Spanned;
use toml::de::DeValue;

/// Its methods take the `name` by which a fault calls the value.
#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    pub value: &'a DeValue<'a>,
    pub location: Location,
    /// The whole scenario or argument.
    text: &'a str,
    /// Where in `text` the parser began.
    offset: usize,
    /// The unit to which a time or a rate is converted: the scenario's one, if it has one.
    pub unit: Option<ClockUnit>,
}

/// A key of a table, with its value.
#[derive(Clone, Copy)]
pub(super) struct TableEntry<'a> {
    pub name: &'a str,
    pub location: Location,
    pub node: Node<'a>,
}

impl<'a> Node<'a> {
    /// `value` was parsed from `text[offset..]`, and `text` has the number `index`.
    pub fn new(value: &'a Spanned<DeValue>, text: &'a str, index: usize, offset: usize) -> Self {
        let location = Location::new(index, offset + value.span().start..offset + value.span().end);
        Self { value: value.get_ref(), location, text, offset, unit: None }
    }

    /// `value` was parsed from the whole of the scenario's `text`.
    pub fn root(value: &'a Spanned<DeValue>, text: &'a str) -> Self {
        Self::new(value, text, Location::SCENARIO, 0)
    }

    fn child(self, value: &'a Spanned<DeValue>) -> Self {
        Self { unit: self.unit, ..Self::new(value, self.text, self.location.text, self.offset) }
    }

    /// The value as it was typed.
    pub fn typed(self) -> &'a str {
        self.text.get(self.location.start..self.location.end).unwrap_or_default()
    }

    /// `None` unless this is a list.
    pub fn items(self) -> Option<impl ExactSizeIterator<Item = Self> + Clone> {
        Some(self.value.as_array()?.iter().map(move |item| self.child(item)))
    }

    /// The items of a list, or else this value alone.
    pub fn items_or_self(self) -> Vec<Self> {
        self.items().map_or_else(|| vec![self], Iterator::collect)
    }

    /// The value of a table's key.
    pub fn get(self, name: &str) -> Option<Self> {
        self.value.get(name).map(|value| self.child(value))
    }

    /// The keys of a table. Any other value has none.
    pub fn entries(self) -> impl Iterator<Item = TableEntry<'a>> {
        self.value.as_table().into_iter().flatten().map(move |(key, value)| {
            let span = self.offset + key.span().start..self.offset + key.span().end;
            let location = Location::new(self.location.text, span);
            TableEntry { name: key.get_ref(), location, node: self.child(value) }
        })
    }

    /// The values of a table that may hold only these keys.
    pub fn fields<const N: usize>(
        self,
        name: &str,
        known: [&str; N],
    ) -> Result<[Option<Self>; N], Fault> {
        let mut fields = [None; N];
        for entry in self.entries() {
            let Some(index) = known.iter().position(|&key| key == entry.name) else {
                let fault = Fault::new(format!("`{name}` has no key `{}`", brief(entry.name)));
                return Err(fault.at(entry.location).help(suggest(entry.name, known)));
            };
            fields[index] = Some(entry.node);
        }
        Ok(fields)
    }

    /// A fault which says that `name` must be `wanted`, and what this is instead.
    pub fn is_not(self, name: &str, wanted: &str) -> Fault {
        let found = match self.value {
            DeValue::String(_) => "text",
            DeValue::Integer(_) | DeValue::Float(_) => "a number",
            DeValue::Boolean(_) => "true or false",
            DeValue::Datetime(_) => "a date or time",
            DeValue::Array(_) => "a list",
            DeValue::Table(_) => "a table",
        };
        Fault::new(format!("`{name}` must be {wanted}"))
            .mark(self.location, format!("this is {found}"))
    }

    pub fn text(self, name: &str) -> Result<&'a str, Fault> {
        self.value.as_str().ok_or_else(|| self.is_not(name, "text").help("put it in quotes"))
    }

    /// Also from "true" or "false" in quotes, in any letter case.
    pub fn flag(self, name: &str) -> Result<bool, Fault> {
        let flag = match self.value.as_str() {
            Some(word) => word.to_ascii_lowercase().parse().ok(),
            None => self.value.as_bool(),
        };
        flag.ok_or_else(|| self.is_not(name, "true or false").help("write `true` or `false`"))
    }

    /// Whether this is `word`, whatever its letter case and separators.
    pub fn is_word(self, word: &str) -> bool {
        self.value.as_str().is_some_and(|typed| plain(typed) == plain(word))
    }

    /// The index of this word among `words`, whatever its letter case and separators.
    pub fn choice(self, name: &str, words: &[&str]) -> Result<usize, Fault> {
        let Some(typed) = self.value.as_str() else {
            return Err(self.is_not(name, &either(words.iter().copied())));
        };
        words.iter().position(|word| self.is_word(word)).ok_or_else(|| {
            let fault = Fault::new(format!("`{name}` cannot be `{}`", brief(typed)));
            fault.at(self.location).help(suggest(typed, words.iter().copied()))
        })
    }

    /// Finite, and never −0.
    pub fn any_number(self, name: &str) -> Result<f64, Fault> {
        let number = match self.value {
            DeValue::Integer(whole) if whole.radix() == 10 => whole.as_str().parse().ok(),
            DeValue::Integer(_) => self.integer().map(|whole| whole as f64),
            DeValue::Float(float) => float.as_str().parse().ok(),
            DeValue::String(text) => {
                return Err(self.is_not(name, "a number").help(fix_for_quoted_number(text.trim())));
            }
            _ => return Err(self.is_not(name, "a number")),
        };
        let fault = |what, fix| Fault::new(format!("`{name}` {what}")).at(self.location).help(fix);
        match number {
            Some(0.0) if self.underflows() => {
                Err(fault("is too small to tell from 0", "write 0, or a larger number"))
            }
            // Adding 0 turns −0 into 0.
            Some(number) if number.is_finite() => Ok(number + 0.0),
            _ => Err(fault("must be a finite number", "write a number, such as 0.25 or 1e6")),
        }
    }

    /// For a number that was read as 0: whether it was typed with a digit other than 0.
    fn underflows(self) -> bool {
        let digits = self.typed().split(['e', 'E']).next().unwrap_or_default();
        digits.contains(|c| matches!(c, '1'..='9'))
    }

    fn integer(self) -> Option<i128> {
        let whole = self.value.as_integer()?;
        i128::from_str_radix(whole.as_str(), whole.radix()).ok()
    }

    /// A number within `bounds`. A rate or a time may be typed with its unit.
    pub fn number(self, name: &str, bounds: Bounds) -> Result<f64, Fault> {
        let text = self.value.as_str().filter(|_| bounds.dimension != Dimension::None);
        let number = match text.and_then(WithUnit::parse) {
            Some(typed) => typed
                .convert(name, bounds.dimension, self.unit)
                .map_err(|fault| fault.at(self.location))?,
            None if bounds.dimension == Dimension::Rate
                && text.is_some_and(is_word_for_interval) =>
            {
                let fix = "write, for example, \"every 7 days\", or a number such as 0.25";
                return Err(self.is_not(name, "a rate").help(fix));
            }
            None if text.is_some_and(is_word_for_interval)
                && bounds.dimension == Dimension::Time =>
            {
                let fix = "write, for example, \"7 days\", or a number such as 7";
                return Err(self.is_not(name, "a time").help(fix));
            }
            None => self.any_number(name)?,
        };
        check_number(number, name, bounds, self.location)
    }

    /// A whole number within `bounds`, also from a float such as `1e6`.
    pub fn count(self, name: &str, bounds: CountBounds) -> Result<u64, Fault> {
        check_count(self.decimal(name)?, name, bounds, self.location)
    }

    /// Exact for integers, such as seeds, that a float cannot hold.
    pub fn decimal(self, name: &str) -> Result<Decimal, Fault> {
        let number = self.any_number(name)?;
        Ok(self.integer().map_or_else(|| Decimal::of(number), Decimal::whole))
    }

    /// Refuses `[0,5, 1,5]`, which TOML would read as four numbers.
    ///
    /// The sign of decimal commas is a list in which some commas have a space after them, while
    /// others join two whole numbers without one.
    pub fn refuse_decimal_commas(self) -> Result<(), Fault> {
        let Some(items) = self.items() else { return Ok(()) };

        let mut first_joined = None;
        let mut joined_pairs = 0;
        let mut has_spaced_comma = false;
        let mut follows_joined = false;
        for (left, right) in items.clone().zip(items.skip(1)) {
            let between =
                self.text.get(left.location.end..right.location.start).unwrap_or_default();
            let is_joined = between == ",";
            if is_joined {
                // Neither `1,2,3` nor `1.5,2` can be one number, so these commas only separate.
                if follows_joined || !left.value.is_integer() || !right.value.is_integer() {
                    return Ok(());
                }
                first_joined = first_joined.or(Some((left, right)));
                joined_pairs += 1;
            }
            has_spaced_comma |= between == ", ";
            follows_joined = is_joined;
        }

        let Some((left, right)) = first_joined else { return Ok(()) };
        // One missing space, as in `[1,2, 3]`, is more likely haste.
        let is_suspect = has_spaced_comma && (joined_pairs > 1 || left.typed() == "0");
        if !is_suspect {
            return Ok(());
        }
        let location = Location { end: right.location.end, ..left.location };
        let left = brief(left.typed());
        let right = brief(right.typed());
        let fault = Fault::new(format!("`{left},{right}` could be one number or two"));
        let may_be_thousands = right.len() == 3 && left != "0";
        let whole = if may_be_thousands { format!("{left}{right}, or ") } else { String::new() };
        Err(fault.at(location).help(format!("write {whole}{left}.{right}, or {left}, {right}")))
    }
}

/// Such as "weekly" or "every other day".
fn is_word_for_interval(text: &str) -> bool {
    text.ends_with("ly") || text.starts_with("every")
}

fn fix_for_quoted_number(text: &str) -> String {
    if let Ok(number) = text.parse::<f64>()
        && number.is_finite()
    {
        return format!("write {}, without quotes", show(number));
    }
    match NumberSlip::find(text) {
        Some(slip) => slip.fix,
        None => "write a number, such as 0.25 or 1e-3".into(),
    }
}

/// A word in lower case, without separators.
fn plain(word: &str) -> String {
    word.to_ascii_lowercase().replace([' ', '-', '_'], "")
}

/// The number, if it is within `bounds`.
pub(super) fn check_number(
    number: f64,
    name: &str,
    bounds: Bounds,
    location: Location,
) -> Result<f64, Fault> {
    if bounds.allow(number) {
        return Ok(number);
    }
    let shown = show(number);
    let fault =
        Fault::new(format!("`{name}` is {shown}, but must be {}", bounds.wanted)).at(location);
    let looks_like_per_cent = bounds.is_share() && number > 1.0 && number < 100.0;
    Err(if looks_like_per_cent {
        let share = Decimal::of(number).percent();
        fault.help(format!("it is a share, so for {shown}% write {share}"))
    } else if number < 0.0 {
        fault.help("it cannot be negative")
    } else if bounds.or_zero {
        fault.help("choose a time unit that brings the rates nearer to 1")
    } else {
        fault
    })
}

/// The number, if it is whole and within the bounds.
pub(super) fn check_count(
    number: Decimal,
    name: &str,
    CountBounds { least, most }: CountBounds,
    location: Location,
) -> Result<u64, Fault> {
    let problem = match number.to_integer() {
        Some(count) if (least.into()..=most.into()).contains(&count) => return Ok(count as u64),
        _ if number.to_f64() < least as f64 => format!("must be at least {least}"),
        _ if number.to_f64() >= most as f64 => format!("the limit is {}", limit(most)),
        _ => "must be a whole number".into(),
    };
    Err(Fault::new(format!("`{name}` is {number}, but {problem}")).at(location))
}
