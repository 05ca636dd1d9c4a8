//! A scenario's keys, metrics and numbers in a planner's words, or in the paper's symbols.

use super::swept_tables;
use crate::model::{BudgetCounts, Metric, OutbreakShare, TimeUnit};
use crate::scenario::{Key, Phrase, Point, SweptKey, Unit};
use crate::text::{medium, rounded, show};

/// From this many up, a count of tests is rounded to a whole number.
const WHOLE_TESTS: f64 = 20.0;
/// A rate that has more characters than this was probably typed as an interval.
const MAX_RATE_CHARS: usize = 12;

/// "a", "a and b", "a, b and c".
pub(super) fn join_with_and(parts: &[String]) -> String {
    join_with("and", parts)
}

/// "a", "a or b", "a, b or c".
pub(super) fn join_with_or(parts: &[String]) -> String {
    join_with("or", parts)
}

fn join_with(conjunction: &str, parts: &[String]) -> String {
    match parts {
        [rest @ .., last] if !rest.is_empty() => {
            format!("{} {conjunction} {last}", rest.join(", "))
        }
        _ => parts.concat(),
    }
}

/// Starts a text with a capital. Greek letters are left alone, since Θ is not the symbol θ.
pub(super) fn capital(text: &str) -> String {
    let (first, rest) = text.split_at(text.chars().next().map_or(0, char::len_utf8));
    first.to_ascii_uppercase() + rest
}

/// A metric as the paper writes it, or else in words.
pub(super) fn symbol(metric: Metric) -> &'static str {
    match metric {
        Metric::Missed => "Δ1",
        Metric::Stale => "Δ2",
        Metric::Delta => "Δ",
        Metric::DeltaE => "Δ^e",
        Metric::DeltaS => "Δ^s",
        Metric::DeltaSMissed => "Δ^s1",
        Metric::DeltaSStale => "Δ^s2",
        Metric::Infected => "the share infected",
        Metric::Isolated => "the share labelled infected",
        Metric::BothInfected => "the share with both infected",
        Metric::Tests => "the rate of tests",
        Metric::Infections => "the rate of infections",
        Metric::Cost => "the cost",
    }
}

pub(super) fn share_name(share: OutbreakShare) -> &'static str {
    match share {
        OutbreakShare::AttackRate => "attack rate",
        OutbreakShare::InfectiousnessIsolated => "share of infectiousness isolated",
        OutbreakShare::PeakInfected => "peak share infected",
        OutbreakShare::PeakIsolated => "peak share isolated",
    }
}

/// What a key of mixing is called when its values are of the form `{ r0 = x }`.
pub(super) fn r0_name(swept: &SweptKey) -> &'static str {
    if swept.key == Key::MixingWithinGroup { "R0 within groups" } else { "R0 among everyone" }
}

/// A key as the paper writes it, or else in words.
pub(super) fn key_symbol(swept: &SweptKey) -> String {
    match swept.key.symbol() {
        Some(symbol) => symbol.into(),
        None => format!("the {}", swept.words()),
    }
}

/// The units in which a scenario's numbers are written.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Wording {
    /// The scenario's unit of time.
    pub unit: Option<TimeUnit>,
    /// The unit of time in which budgets are shown.
    budget_unit: Option<TimeUnit>,
    /// Whether the budget counts tests, and not rates.
    budget_counts_tests: bool,
}

impl Wording {
    pub fn of(point: &Point) -> Self {
        // Few people think of 21.43 tests a day, and many of 150 a week.
        let has_weekly_pattern = point.policy.rounds.pattern.len() == 7;
        let is_weekly = point.time_unit == Some(TimeUnit::Day)
            && point.goal.budget.is_some_and(|budget| budget.fract() != 0.0 || has_weekly_pattern);
        Self {
            unit: point.time_unit,
            budget_unit: if is_weekly { Some(TimeUnit::Week) } else { point.time_unit },
            budget_counts_tests: point.goal.budget_counts == BudgetCounts::Tests,
        }
    }

    /// The wording that suits the points of both.
    pub fn merge(self, other: Self) -> Self {
        let budget_counts_tests = self.budget_counts_tests && other.budget_counts_tests;
        if self.unit != other.unit {
            return Self { unit: None, budget_unit: None, budget_counts_tests };
        }
        // One weekly budget makes them all weekly.
        let is_weekly = other.budget_unit == Some(TimeUnit::Week);
        let budget_unit = if is_weekly { other.budget_unit } else { self.budget_unit };
        Self { unit: self.unit, budget_unit, budget_counts_tests }
    }

    /// Whether answers use the paper's symbols. With no unit of time, there are no days or years
    /// to count.
    pub fn uses_symbols(self) -> bool {
        self.unit.is_none()
    }
}

/// Times.
impl Wording {
    /// "days", or "time units".
    pub fn units(self) -> String {
        format!("{}s", self.unit.map_or("time unit", TimeUnit::name))
    }

    /// "3.5 days", or just "3.5".
    pub fn time(self, time: f64) -> String {
        TimeUnit::in_words(time, self.unit)
    }

    /// "every day", "every 3.5 days".
    pub fn every(self, interval: f64) -> String {
        let interval = self.time(interval);
        format!("every {}", interval.strip_prefix("1 ").unwrap_or(&interval))
    }

    /// "a day", or "per unit time".
    pub fn per(unit: Option<TimeUnit>) -> String {
        match unit {
            None => "per unit time".into(),
            Some(TimeUnit::Hour) => "an hour".into(),
            Some(unit) => format!("a {}", unit.name()),
        }
    }

    /// "a year", or "per unit time". It is the period of [`Self::year_length`].
    pub fn per_year(self) -> String {
        Self::per(self.unit.and(Some(TimeUnit::Year)))
    }

    /// A year in the scenario's unit of time, or 1 if there is none.
    pub fn year_length(self) -> f64 {
        self.unit.map_or(1.0, |unit| TimeUnit::Year.per(unit))
    }

    /// The scenario's unit of time in days, or 1 if there is none.
    pub fn days_per_unit(self) -> f64 {
        self.unit.map_or(1.0, |unit| unit.per(TimeUnit::Day))
    }
}

/// Budgets. A rate comes in the scenario's unit of time, and is shown in the budget's.
impl Wording {
    /// "150 tests a week".
    pub fn tests(self, rate: f64) -> String {
        let count = self.count_of_tests(rate);
        format!("{count} {}", self.unit_of_tests(&count))
    }

    /// The number in [`Self::tests`].
    pub fn count_of_tests(self, rate: f64) -> String {
        let count = rate * self.budget_scale();
        rounded(if count >= WHOLE_TESTS { count.round() } else { count })
    }

    /// What follows that number: "tests a week", or after "1" "test a week".
    pub fn unit_of_tests(self, count: &str) -> String {
        let noun = if count == "1" { "test" } else { "tests" };
        format!("{noun} {}", Self::per(self.budget_unit))
    }

    /// "148 of 150 tests a week", or "16.0 of 16.0 in rates".
    pub fn spending(self, spent: f64, budget: f64, counts: BudgetCounts) -> String {
        match counts {
            BudgetCounts::Tests => {
                format!("{} of {}", self.count_of_tests(spent), self.tests(budget))
            }
            BudgetCounts::Rates => format!("{} of {} in rates", medium(spent), medium(budget)),
        }
    }

    /// The factor that turns a rate in the scenario's unit of time into one in the budget's.
    fn budget_scale(self) -> f64 {
        match (self.budget_unit, self.unit) {
            (Some(budget_unit), Some(unit)) => budget_unit.per(unit),
            _ => 1.0,
        }
    }
}

/// Swept keys.
impl Wording {
    /// Whether the key is a budget that counts tests.
    pub fn is_test_budget(self, swept: &SweptKey) -> bool {
        swept.key.unit() == Unit::Budget && self.budget_counts_tests
    }

    /// A key as the label of an axis: "delay (days)".
    pub fn axis_label(self, swept: &SweptKey) -> String {
        if self.is_test_budget(swept) {
            return format!("tests {}", Self::per(self.budget_unit));
        }
        let words = swept.words();
        match swept.unit() {
            Unit::Time if self.unit.is_some() => format!("{words} ({})", self.units()),
            Unit::PerTime if self.unit.is_some() => format!("{words} ({})", Self::per(self.unit)),
            _ => words,
        }
    }

    /// The factor that puts a key's values in the unit of [`Self::axis_label`].
    pub fn axis_scale(self, swept: &SweptKey) -> f64 {
        if self.is_test_budget(swept) { self.budget_scale() } else { 1.0 }
    }

    /// One value of a swept key: "150 tests a week", "optimal", "delay 2 days".
    pub fn setting(self, swept: &SweptKey, value: &str) -> String {
        if let Some(r0) = swept_tables::r0(value) {
            return format!("{} {}", r0_name(swept), show(r0));
        }
        if let Some(description) = swept_tables::describe(swept.key, value) {
            return format!("{} {description}", swept.words_before_value());
        }

        match (swept.key.phrase(), value.parse::<f64>()) {
            (_, Ok(0.0)) if swept.key == Key::Budget => "no tests".into(),
            _ if swept.key == Key::Rules && value == "[]" => "no rules".into(),
            (_, Ok(1.0)) if swept.key == Key::Pool => "no pools".into(),

            (_, Ok(rate)) if self.is_test_budget(swept) => self.tests(rate),
            (Phrase::ValueAlone, _) => value.into(),
            (Phrase::ValueBefore(noun), _) => format!("{value} {noun}"),
            (Phrase::WordsAndTime, Ok(time)) if self.unit.is_some() => {
                format!("{} {}", swept.words_before_value(), self.time(time))
            }
            _ => swept.words_with(value),
        }
    }

    /// Whether all of a key's values read better as intervals, as they were probably typed.
    pub fn are_intervals<'v>(
        self,
        swept: &SweptKey,
        mut values: impl Iterator<Item = &'v str> + Clone,
    ) -> bool {
        values.clone().any(|value| value.len() > MAX_RATE_CHARS)
            && values.all(|value| self.rate_as_interval(swept, value).is_some())
    }

    /// "screening every 3 days". `None` unless the value is a rate that this gives exactly.
    pub fn rate_as_interval(self, swept: &SweptKey, value: &str) -> Option<String> {
        if self.unit.is_none() || swept.key.unit() != Unit::PerTime {
            return None;
        }
        let rate: f64 = value.parse().ok()?;
        if rate == 0.0 {
            let is_screening = swept.key == Key::ScreenRate;
            return Some(if is_screening {
                "no screening".into()
            } else {
                self.setting(swept, value)
            });
        }
        let interval = rate.recip();
        let shown: f64 = rounded(interval).parse().ok()?;
        let is_exact = (shown / interval - 1.0).abs() < 1e-12;

        let subject = match swept.key {
            Key::ScreenRate => "screening".into(),
            Key::RetestRate => "retests".into(),
            _ => format!("{} once", swept.words()),
        };
        is_exact.then(|| format!("{subject} {}", self.every(interval)))
    }
}
