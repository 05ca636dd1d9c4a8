//! A scenario's keys, metrics and numbers in a planner's words, or in the paper's symbols.

use crate::model::{BudgetCounts, Metric, TimeUnit};
use crate::scenario::{Key, Phrase, Point, SweptKey, Unit};
use crate::text::{medium, rounded};

/// "a", "a and b", "a, b and c".
pub(super) fn and(parts: &[String]) -> String {
    match parts {
        [rest @ .., last] if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => parts.concat(),
    }
}

pub(super) fn capital(text: &str) -> String {
    let first = text.chars().next().map_or(0, char::len_utf8);
    // θ and Δ are different symbols in the other case.
    text[..first].to_ascii_uppercase() + &text[first..]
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
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Wording {
    pub unit: Option<TimeUnit>,
    /// The unit of time in which budgets are told.
    budget_unit: Option<TimeUnit>,
    counts_tests: bool,
}

impl Wording {
    pub fn of(point: &Point) -> Self {
        // Few people think of 21.43 tests a day, and many of 150 a week.
        let is_weekly = point.time_unit == Some(TimeUnit::Day)
            && point.goal.budget.is_some_and(|budget| {
                budget.fract() != 0.0 || point.policy.rounds.pattern.len() == 7
            });
        let budget_unit = if is_weekly { Some(TimeUnit::Week) } else { point.time_unit };
        Self {
            unit: point.time_unit,
            budget_unit,
            counts_tests: point.goal.budget_counts == BudgetCounts::Tests,
        }
    }

    /// What suits the points of both.
    pub fn join(self, other: Self) -> Self {
        let (is_same, is_weekly) =
            (self.unit == other.unit, other.budget_unit == Some(TimeUnit::Week));
        Self {
            unit: self.unit.filter(|_| is_same),
            budget_unit: if is_weekly { other.budget_unit } else { self.budget_unit }
                .filter(|_| is_same),
            counts_tests: self.counts_tests && other.counts_tests,
        }
    }

    /// "days", or "time units".
    pub fn units(self) -> String {
        format!("{}s", self.unit.map_or("time unit", TimeUnit::name))
    }

    /// "3.5 days".
    pub fn time(self, time: f64) -> String {
        let number = rounded(time);
        self.unit.map_or(number.clone(), |unit| {
            format!("{number} {}{}", unit.name(), if number == "1" { "" } else { "s" })
        })
    }

    /// "every day", "every 3.5 days".
    pub fn every(self, time: f64) -> String {
        let time = self.time(time);
        format!("every {}", time.strip_prefix("1 ").unwrap_or(&time))
    }

    /// "a day", or "per unit time".
    pub fn per(unit: Option<TimeUnit>) -> String {
        unit.map_or("per unit time".into(), |unit| {
            format!("{} {}", if unit == TimeUnit::Hour { "an" } else { "a" }, unit.name())
        })
    }

    /// What a key's values are multiplied by to be in the unit of [`Self::key`].
    pub fn scale(self, swept: &SweptKey) -> f64 {
        let units = self.budget_unit.zip(self.unit).filter(|_| self.is_tests(swept));
        units.map_or(1.0, |(told, typed)| told.per(typed))
    }

    /// A rate of tests as a number, in the unit of [`Self::tests`].
    pub fn count_of_tests(self, rate: f64) -> String {
        let told =
            rate * self.budget_unit.zip(self.unit).map_or(1.0, |(told, typed)| told.per(typed));
        rounded(if told >= 20.0 { told.round() } else { told })
    }

    /// What follows that number: "tests a week", or after 1 "test a week".
    pub fn unit_of_tests(self, count: &str) -> String {
        format!("{} {}", if count == "1" { "test" } else { "tests" }, Self::per(self.budget_unit))
    }

    /// "150 tests a week".
    pub fn tests(self, rate: f64) -> String {
        let count = self.count_of_tests(rate);
        format!("{count} {}", self.unit_of_tests(&count))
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

    /// With no unit of time there are no days or years to count, so answers use the paper's symbols.
    pub fn is_papers(self) -> bool {
        self.unit.is_none()
    }

    /// Whether the key is a budget that counts tests.
    pub fn is_tests(self, swept: &SweptKey) -> bool {
        swept.key.unit() == Unit::Budget && self.counts_tests
    }

    /// A key as the label of an axis.
    pub fn key(self, swept: &SweptKey) -> String {
        if self.is_tests(swept) {
            return self.unit_of_tests("");
        }
        let words = swept.words();
        match swept.key.unit() {
            Unit::Time if self.unit.is_some() => format!("{words} ({})", self.units()),
            Unit::PerTime if self.unit.is_some() => format!("{words} ({})", Self::per(self.unit)),
            _ => words,
        }
    }

    /// A key as the paper writes it, or else in words.
    pub fn key_symbol(swept: &SweptKey) -> String {
        match swept.key.symbol() {
            Some(symbol) => symbol.into(),
            None => format!("the {}", swept.words()),
        }
    }

    /// One value of a swept key: "150 tests a week", "optimal", "delay 2 days".
    pub fn setting(self, swept: &SweptKey, value: &str) -> String {
        match (swept.key.phrase(), value.parse::<f64>()) {
            (_, Ok(0.0)) if swept.key == Key::Budget => "no tests".into(),
            (_, Ok(rate)) if self.is_tests(swept) => self.tests(rate),
            (Phrase::ValueAlone, _) => value.into(),
            (Phrase::ValueBefore(noun), _) => format!("{value} {noun}"),
            (Phrase::WordsAndTime, Ok(time)) if self.unit.is_some() => {
                format!("{} {}", swept.words(), self.time(time))
            }
            _ => format!("{} {value}", swept.words()),
        }
    }

    /// A metric, or another quantity that a figure can draw, by its name in the tables.
    pub fn quantity(self, name: &str) -> String {
        let per = Self::per(self.unit);
        match Metric::ALL.iter().find(|metric| metric.name() == name) {
            Some(Metric::Missed) if self.is_papers() => "share missed Δ1".into(),
            Some(Metric::Stale) if self.is_papers() => "share stale Δ2".into(),
            Some(Metric::DeltaE) if self.is_papers() => "share labelled wrongly Δ^e".into(),
            Some(Metric::DeltaS) if self.is_papers() => "age of wrong labels Δ^s".into(),
            Some(Metric::Missed) => "share missed".into(),
            Some(Metric::Stale) => "share isolated needlessly".into(),
            Some(Metric::Delta) => "error Δ".into(),
            Some(Metric::DeltaE) => "share labelled wrongly".into(),
            Some(Metric::DeltaS) => format!("age of wrong labels ({})", self.units()),
            Some(Metric::DeltaSMissed) => format!("age of missed infections ({})", self.units()),
            Some(Metric::DeltaSStale) => format!("age of stale labels ({})", self.units()),
            Some(Metric::Infected | Metric::Isolated) => format!("share {name}"),
            Some(Metric::BothInfected) => "share of contacts both infected".into(),
            Some(Metric::Tests | Metric::Infections) => format!("{name} {per}"),
            None => match name {
                "screen_rate" => format!("screening tests {per}"),
                "retest_rate" => format!("retests {per}"),
                "screen_total" => "sum of screening rates".into(),
                "retest_total" => "sum of retest rates".into(),
                "value" => "exact error".into(),
                other => other.replace('_', " "),
            },
        }
    }
}
