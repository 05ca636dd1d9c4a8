//! A point's settings as the model's types.

use super::document::PointSettings;
use super::keys::{Key, Section};
use super::point::{Output, SimulationSettings, StartKind};
use super::value::Value;
use crate::model::{
    BudgetCounts, Costs, Goal, Isolation, Label, Labelling, Objective, Rounds, Spell, Spells,
    Tests, TimeUnit, Timing,
};
use crate::optimizer::PolicyKind;

impl PointSettings<'_> {
    pub fn time_unit(&self) -> Option<TimeUnit> {
        self.optional_choice(Key::TimeUnit, TimeUnit::ALL)
    }

    pub fn policy(&self) -> PolicyKind {
        self.choice(Key::Policy, PolicyKind::ALL)
    }

    pub fn fixed_label(&self) -> Option<Label> {
        self.optional_choice(Key::FixedLabel, Label::ALL)
    }

    pub fn labelling(&self) -> Option<Labelling> {
        self.optional_choice(Key::Labels, Labelling::ALL)
    }

    /// `None` with no `[costs]`.
    pub fn costs(&self) -> Option<Costs> {
        self.section_location(Section::Costs).map(|_| Costs {
            isolation: self.number_or_zero(Key::IsolationCost),
            missed: self.number_or_zero(Key::MissedCost),
            infection: self.number_or_zero(Key::InfectionCost),
        })
    }

    pub fn start(&self) -> StartKind {
        self.choice(Key::Start, StartKind::ALL)
    }

    pub fn has_contacts(&self) -> bool {
        self.section_location(Section::Contacts).is_some()
    }

    /// Whether this key of `[mixing]` is fitted, or has a rate or an R0 above 0.
    pub fn mixes(&self, key: Key) -> bool {
        match self.value(key) {
            Some(&(Value::Number(number) | Value::R0(number))) => number > 0.0,
            other => matches!(other, Some(Value::Fit { .. })),
        }
    }

    fn spell(&self, key: Key) -> Option<Spell> {
        self.value(key)?.as_spell()
    }

    pub fn spells(&self) -> Spells {
        Spells {
            healthy: self.spell(Key::HealthySpell).unwrap_or(Spell::Exponential),
            infected: self.spell(Key::InfectedSpell).unwrap_or(Spell::Exponential),
        }
    }

    /// An error that is fitted, or given by stage, is 0 here.
    pub fn tests(&self) -> Tests {
        Tests {
            false_positive: self.number_or_zero(Key::FalsePositive),
            false_negative: self.number_or_zero(Key::FalseNegative),
            timing: self.choice(Key::Timing, Timing::ALL),
            delay: self.number_or_zero(Key::Delay),
        }
    }

    pub fn rounds(&self) -> Rounds {
        let pattern = match self.value(Key::Pattern) {
            Some(Value::Pattern(shares)) => shares.clone(),
            _ => vec![1.0],
        };
        Rounds { interval: self.number_or_zero(Key::Interval), origin: 0.0, pattern }
    }

    pub fn isolation(&self) -> Isolation {
        // A length that is not a number is "forever", which has no distribution.
        let length = self.value(Key::IsolationLength).map(Value::as_number);
        let spell = length.flatten().and(self.spell(Key::IsolationSpell));
        Isolation {
            length: length.map(|length| length.unwrap_or(f64::INFINITY)),
            spell: spell.unwrap_or(Spell::Fixed),
            leak: self.number_or_zero(Key::Leak),
        }
    }

    fn budget_counts(&self) -> BudgetCounts {
        let is_stated = self.has(Key::Budget) && self.is_typed(Key::BudgetCounts);
        if self.policy() == PolicyKind::Rules && !is_stated {
            return BudgetCounts::Tests;
        }
        self.choice(Key::BudgetCounts, BudgetCounts::ALL)
    }

    pub fn goal(&self) -> Goal {
        let retests = !self.has(Key::IsolationLength);
        Goal {
            objective: self.choice(Key::Objective, Objective::ALL),
            theta: self.number_or_zero(Key::Theta),
            budget: self.number(Key::Budget),
            budget_counts: self.budget_counts(),
            min_retest_rate: if retests { self.number_or_zero(Key::MinRetestRate) } else { 0.0 },
            retests,
        }
    }

    pub fn simulation(&self, default_horizon: f64) -> SimulationSettings {
        let replications = self.count_or_zero(Key::Replications) as u32;
        SimulationSettings {
            horizon: self.number(Key::Horizon).unwrap_or(default_horizon),
            replications,
            precision: self.number(Key::Precision),
            max_replications: replications.max(self.count_or_zero(Key::MaxReplications) as u32),
            seed: self.count_or_zero(Key::Seed),
            start: self.start(),
            first_cases: self.first_case_count(),
            warmup: if self.has_stays() { Some(0.0) } else { self.number(Key::Warmup) },
            // Each is counted as it is checked.
            draws: 0,
            draw_replications: self
                .count(Key::DrawReplications)
                .map_or(replications, |count| count as u32),
        }
    }

    pub fn output(&self) -> Output {
        let flag = |key| self.flag(key).unwrap_or_default();
        Output {
            people: flag(Key::WritePeople),
            report: flag(Key::WriteReport),
            events: flag(Key::WriteEvents),
            replications: flag(Key::WriteReplications),
            timeline: self.count_or_zero(Key::Timeline) as usize,
        }
    }
}
