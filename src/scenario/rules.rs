//! A point's settings as the model's types, with the rules that hold between keys.

use super::document::Chosen;
use super::fault::{Fault, Faults};
use super::forms::RateForm;
use super::graphs::{GraphKind, Shape};
use super::keys::Key;
use super::point::{Output, Simulation, StartKind};
use super::unused_keys::unused;
use super::value::Value;
use crate::input::{Index, Roster};
use crate::limits;
use crate::model::{
    BudgetCounts, Goal, Isolation, Label, Objective, Rounds, Spell, Spells, Tests, TimeUnit, Timing,
};
use crate::optimizer::PolicyKind;
use crate::text::{grouped, limit, quoted, show, suggest};
use indexmap::IndexSet;
use std::sync::Arc;

impl Chosen<'_> {
    /// For a key with a default.
    fn given(&self, key: Key) -> f64 {
        self.number(key).unwrap_or_default()
    }

    /// For a key with a default.
    pub fn whole(&self, key: Key) -> u64 {
        self.count(key).unwrap_or_default()
    }

    pub fn policy(&self) -> PolicyKind {
        self.choice(Key::Policy, PolicyKind::ALL)
    }

    pub fn fixed_label(&self) -> Option<Label> {
        self.id(Key::FixedLabel).map(|_| self.choice(Key::FixedLabel, Label::ALL))
    }

    pub fn has_contacts(&self) -> bool {
        self.section("contacts").is_some()
    }

    pub fn spells(&self) -> Spells {
        let spell = |key| self.value(key).map_or(Spell::Exponential, Value::to_spell);
        Spells { healthy: spell(Key::HealthySpell), infected: spell(Key::InfectedSpell) }
    }

    /// With chances by stage, the errors here are 0.
    pub fn tests(&self) -> Tests {
        Tests {
            false_positive: self.given(Key::FalsePositive),
            false_negative: self.given(Key::FalseNegative),
            timing: self.choice(Key::Timing, Timing::ALL),
            delay: self.given(Key::Delay),
        }
    }

    pub fn rounds(&self) -> Rounds {
        let pattern = match self.value(Key::Pattern) {
            Some(Value::Rates(form)) if let RateForm::List(shares) = &**form => shares.clone(),
            _ => vec![1.0],
        };
        Rounds { interval: self.given(Key::Interval), pattern }
    }

    pub fn isolation(&self) -> Isolation {
        let spell = self.value(Key::IsolationSpell).map_or(Spell::Fixed, Value::to_spell);
        Isolation { length: self.number(Key::IsolationLength), spell, leak: self.given(Key::Leak) }
    }

    pub fn goal(&self) -> Goal {
        let retests = self.id(Key::IsolationLength).is_none();
        Goal {
            objective: self.choice(Key::Objective, Objective::ALL),
            theta: self.given(Key::Theta),
            budget: self.number(Key::Budget),
            budget_counts: self.choice(Key::BudgetCounts, BudgetCounts::ALL),
            min_retest_rate: if retests { self.given(Key::MinRetestRate) } else { 0.0 },
            retests,
        }
    }

    pub fn simulation(&self, default_horizon: f64) -> Simulation {
        let replications = self.whole(Key::Replications) as u32;
        let first_cases =
            Some(self.first_cases()).filter(|_| unused(self, Key::FirstCases).is_none());
        Simulation {
            horizon: self.number(Key::Horizon).unwrap_or(default_horizon),
            replications,
            precision: self.number(Key::Precision),
            max_replications: replications.max(self.whole(Key::MaxReplications) as u32),
            seed: self.whole(Key::Seed),
            start: self.choice(Key::Start, StartKind::ALL),
            first_cases: first_cases.unwrap_or(0) as usize,
            warmup: self.number(Key::Warmup),
        }
    }

    pub fn output(&self) -> Output {
        let flag = |key| self.flag(key).unwrap_or_default();
        Output {
            people: flag(Key::WritePeople),
            report: flag(Key::WriteReport),
            events: flag(Key::WriteEvents),
            replications: flag(Key::WriteReplications),
            timeline: self.whole(Key::Timeline) as usize,
        }
    }

    /// A fault of `key`, given what `other` is.
    fn clash(&self, message: String, key: Key, other: Key) -> Fault {
        Fault::new(message).at(self.place(key)).at(self.place(other))
    }

    /// The rules that do not depend on who the people are.
    pub fn check_keys(&self, faults: &mut Faults) {
        self.check_policy(faults);
        let Tests { false_positive: p, false_negative: q, .. } = self.tests();
        if p + q >= 1.0 {
            let message = format!(
                "false_positive + false_negative is {} + {}, but must be below 1",
                show(p),
                show(q)
            );
            let fix = "these are error rates: 1 - specificity and 1 - sensitivity";
            faults.push(self.clash(message, Key::FalseNegative, Key::FalsePositive).help(fix));
        }
        if self.has_contacts() && self.id(Key::ContactRate).is_none() {
            faults.push(self.missing(Key::ContactRate, "0.02"));
        }
        let (replications, most) =
            (self.whole(Key::Replications), self.whole(Key::MaxReplications));
        if self.id(Key::Precision).is_some() && replications < 2 {
            let message = "`precision` needs an interval, which one replication cannot give".into();
            let fault = self.clash(message, Key::Replications, Key::Precision);
            faults.push(fault.help("make `replications` 2 or more"));
        }
        let is_capped =
            self.id(Key::Precision).is_some() && self.place(Key::MaxReplications).is_some();
        if is_capped && most < replications {
            let message = format!(
                "`max_replications` is {most}, below the {replications} replications to begin with"
            );
            let fault = self.clash(message, Key::MaxReplications, Key::Replications);
            faults.push(fault.help("raise it, or lower `replications`"));
        }
    }

    fn check_policy(&self, faults: &mut Faults) {
        let (kind, goal) = (self.policy(), self.goal());
        let wanted = match (kind, goal.objective == Objective::Delta) {
            (PolicyKind::Alternating, false) => Some("\"delta\""),
            (PolicyKind::Adaptive, _) if goal.objective == Objective::DeltaS => {
                Some("\"delta\" or \"delta_e\"")
            }
            (PolicyKind::Greedy, true) => Some("\"delta_e\" or \"delta_s\""),
            _ => None,
        };
        if let Some(wanted) = wanted {
            let message =
                format!("the `{}` policy cannot plan for `{}`", kind.name(), goal.objective.name());
            let fix =
                format!("set objective = {wanted}, or kind = \"optimal\", which suits them all");
            faults.push(self.clash(message, Key::Policy, Key::Objective).help(fix));
        }
        if goal.budget.is_none() && !matches!(kind, PolicyKind::None | PolicyKind::Fixed) {
            let note = format!(
                "the `{}` policy shares out a budget; `none` and `fixed` need none",
                kind.name()
            );
            faults.push(self.missing(Key::Budget, "16").note(note));
        }
        if kind.makes_lists() && goal.budget_counts != BudgetCounts::Tests {
            let message =
                format!("the `{}` policy spends tests, but the budget counts rates", kind.name());
            let fix = "under [policy], set budget_counts = \"tests\", so that all policies get \
                       the same tests";
            faults.push(self.clash(message, Key::Policy, Key::BudgetCounts).help(fix));
        }
        if kind == PolicyKind::ByContacts && !self.has_contacts() {
            let fault =
                Fault::new("the `by_contacts` policy needs contacts").at(self.place(Key::Policy));
            faults.push(fault.help("add a [contacts] section, or set kind = \"uniform\""));
        }
    }

    fn first_cases(&self) -> u64 {
        self.words(Key::FirstCases).map_or(self.whole(Key::FirstCases), |ids| ids.len() as u64)
    }

    /// The index of each first case that is named.
    pub fn named_cases(
        &self,
        roster: Option<&Roster>,
        people: usize,
    ) -> Result<Option<Arc<[u32]>>, Fault> {
        let Some(ids) =
            self.words(Key::FirstCases).filter(|_| unused(self, Key::FirstCases).is_none())
        else {
            return Ok(None);
        };
        let index = roster.and_then(|roster| roster.ids.as_deref()).map(Index::of);
        let mut found = IndexSet::new();
        for id in ids {
            let fault = |problem: &str, fix: String| {
                Fault::new(format!("the first case {} {problem}", quoted(id)))
                    .at(self.place(Key::FirstCases))
                    .help(fix)
            };
            let numbered =
                || id.parse::<usize>().ok()?.checked_sub(1).filter(|&person| person < people);
            let Some(person) = index.as_ref().map_or_else(numbered, |index| index.get(id)) else {
                let known = roster.and_then(|roster| roster.ids.as_deref());
                let fix = known.map_or(format!("the people are 1 to {people}"), |known| {
                    suggest(id, known.iter().map(|id| &**id))
                });
                return Err(fault("is not one of the people", fix));
            };
            if !found.insert(person as u32) {
                return Err(fault("is named twice", "name each once".into()));
            }
        }
        Ok(Some(found.into_iter().collect()))
    }

    pub fn time_unit(&self) -> Option<TimeUnit> {
        self.id(Key::TimeUnit).map(|_| self.choice(Key::TimeUnit, TimeUnit::ALL))
    }

    pub fn check_first_cases(&self, people: usize) -> Result<(), Fault> {
        let cases = self.first_cases();
        if cases <= people as u64 || unused(self, Key::FirstCases).is_some() {
            return Ok(());
        }
        let message = format!("there are {cases} first cases among {people} people");
        Err(self
            .clash(message, Key::FirstCases, Key::Size)
            .help(format!("make it at most {people}")))
    }

    /// The graph to generate.
    pub fn shape(&self, people: usize) -> Result<Shape, Fault> {
        let kind = self.choice(Key::Graph, GraphKind::ALL);
        let missing =
            |key| self.missing(key, "4").mark(self.place(Key::Graph), "this graph needs it");
        let (shape, cause) = match kind {
            GraphKind::Complete => (Shape::Households { size: people }, Key::Graph),
            GraphKind::Households => {
                let size =
                    self.count(Key::HouseholdSize).ok_or_else(|| missing(Key::HouseholdSize))?;
                (Shape::Households { size: people.min(size as usize) }, Key::HouseholdSize)
            }
            GraphKind::Regular | GraphKind::Random => {
                let degree = self.number(Key::Degree).ok_or_else(|| missing(Key::Degree))?;
                (self.random_shape(kind, degree, people)?, Key::Degree)
            }
        };
        let contacts = shape.contacts(people);
        if contacts <= limits::CONTACTS as f64 {
            return Ok(shape);
        }
        let message = format!(
            "the {} graph of {} people has {} contacts, but the limit is {}",
            kind.name(),
            grouped(people as u128),
            grouped(contacts as u128),
            limit(limits::CONTACTS as u64),
        );
        let fix = match kind {
            GraphKind::Complete => {
                "use a sparser one, such as graph = \"regular\" with degree = 10".into()
            }
            _ => format!("lower `{}`, or the number of people", cause.leaf()),
        };
        let fault = Fault::new(message).at(self.place(cause).or_else(|| self.section("contacts")));
        Err(fault.at(self.place(Key::Size)).help(fix))
    }

    fn random_shape(&self, kind: GraphKind, degree: f64, people: usize) -> Result<Shape, Fault> {
        let (seed, others) = (self.whole(Key::Seed), people - 1);
        let (problem, fix) = if degree > others as f64 {
            (
                format!("each of {people} people has only {others} others to meet"),
                format!("make it at most {others}"),
            )
        } else if kind == GraphKind::Random {
            return Ok(Shape::Random { degree, seed });
        } else if degree.fract() != 0.0 {
            (
                "a regular graph needs a whole number".into(),
                "for a mean degree, set graph = \"random\"".into(),
            )
        } else if people % 2 == 1 && degree % 2.0 == 1.0 {
            (
                format!("with {people} people one contact would have no other end"),
                "make the degree or the number of people even".into(),
            )
        } else {
            return Ok(Shape::Regular { degree: degree as usize, seed });
        };
        let fault = Fault::new(format!("`contacts.degree` is {}, but {problem}", show(degree)));
        Err(fault.at(self.place(Key::Degree)).help(fix))
    }
}
