//! The conditions that hold between a point's keys.

use super::assays::check_error_sum;
use super::document::PointSettings;
use super::fault::{Fault, Faults};
use super::graphs::{GraphKind, GraphSpec};
use super::keys::{Key, Section};

use super::value::Value;
use crate::input::Weight;
use crate::limits;
use crate::model::{BudgetCounts, Labelling, Objective, Tests, TimeUnit};
use crate::optimizer::PolicyKind;
use crate::text::{grouped, limit, show};

impl PointSettings<'_> {
    /// The faults under those conditions that do not depend on who the people are.
    pub fn check_keys(&self) -> Faults {
        let mut faults = Faults::default();
        faults.keep(self.check_objective());
        faults.keep(self.check_budget());
        faults.keep(self.check_budget_counts());
        faults.keep(self.check_policy_has_contacts());
        faults.keep(self.check_test_errors());
        faults.keep(self.check_pool());
        faults.keep(self.check_labelling());
        faults.keep(self.check_contact_rate());
        faults.keep(self.check_precision());
        faults.keep(self.check_max_replications());
        faults
    }

    /// Some policies suit only some objectives.
    fn check_objective(&self) -> Result<(), Fault> {
        let kind = self.policy();
        let objective = self.goal().objective;
        let follows_chance =
            kind == PolicyKind::Rota && self.labelling() == Some(Labelling::Chance);
        if follows_chance && objective == Objective::DeltaS {
            let message = "labels that follow the chance cannot aim at `delta_s`";
            let fix = "set objective = \"delta\" or \"delta_e\", or delete `labels`";
            return Err(self.clash(message, Key::Labels, Key::Objective).help(fix));
        }
        let suited = match kind {
            PolicyKind::Alternating if objective != Objective::Delta => "\"delta\"",
            PolicyKind::Adaptive if objective == Objective::DeltaS => "\"delta\" or \"delta_e\"",
            PolicyKind::Greedy if objective == Objective::Delta => "\"delta_e\" or \"delta_s\"",
            _ => return Ok(()),
        };
        let message =
            format!("the `{}` policy cannot plan for `{}`", kind.name(), objective.name());
        let fix = format!("set objective = {suited}, or kind = \"optimal\", which suits them all");
        Err(self.clash(message, Key::Policy, Key::Objective).help(fix))
    }

    fn check_budget(&self) -> Result<(), Fault> {
        let kind = self.policy();
        if self.has(Key::Budget)
            || matches!(kind, PolicyKind::None | PolicyKind::Fixed | PolicyKind::Rules)
        {
            return Ok(());
        }
        let note = format!(
            "the `{}` policy shares out a budget; `none`, `fixed` and `rules` need none",
            kind.name()
        );
        Err(self.missing(Key::Budget, "16").note(note))
    }

    fn check_budget_counts(&self) -> Result<(), Fault> {
        let kind = self.policy();
        if !kind.makes_lists() || self.goal().budget_counts == BudgetCounts::Tests {
            return Ok(());
        }
        let message =
            format!("the `{}` policy spends tests, but the budget counts rates", kind.name());
        let fix = "under [policy], set budget_counts = \"tests\", so that all policies get the \
                   same tests";
        Err(self.clash(message, Key::Policy, Key::BudgetCounts).help(fix))
    }

    fn check_policy_has_contacts(&self) -> Result<(), Fault> {
        if self.policy() == PolicyKind::ByContacts && !self.has_contacts() {
            return Err(Fault::new("the `by_contacts` policy needs contacts")
                .at(self.location(Key::Policy))
                .help("add a [contacts] section, or set kind = \"uniform\""));
        }
        Ok(())
    }

    pub fn check_test_errors(&self) -> Result<(), Fault> {
        let Tests { false_positive, false_negative, .. } = self.tests();
        check_error_sum(false_positive, false_negative).map_err(|fault| {
            fault.at(self.location(Key::FalseNegative)).at(self.location(Key::FalsePositive))
        })
    }

    /// A policy of rates has no rounds, in which to gather samples.
    fn check_pool(&self) -> Result<(), Fault> {
        let kind = self.policy();
        if self.pool_size() == 1 || kind.makes_lists() || kind == PolicyKind::None {
            return Ok(());
        }
        let message =
            format!("the `{}` policy tests people one at a time, so it has no pools", kind.name());
        let fix = "set kind = \"rota\", \"adaptive\" or \"rules\"; or to compare this policy with \
                   pools, give `tests.pool` in a [[case]]";
        Err(self.clash(message, Key::Pool, Key::Policy).help(fix))
    }

    fn check_labelling(&self) -> Result<(), Fault> {
        let kind = self.policy();
        if !kind.makes_lists() || self.labelling() != Some(Labelling::Chance) {
            return Ok(());
        }
        let names_rules = self.names(Key::Rules).is_some_and(|names| !names.is_empty());
        if names_rules || kind == PolicyKind::Rules {
            let message =
                "rules isolate and release by results, so labels cannot follow the chance";
            let cause = if names_rules { Key::Rules } else { Key::Policy };
            let fix = "delete `labels`, or give it only in a [[case]] that has no rules";
            return Err(self.clash(message, Key::Labels, cause).help(fix));
        }
        Ok(())
    }

    fn check_contact_rate(&self) -> Result<(), Fault> {
        if self.has_contacts() && !self.has(Key::ContactRate) {
            return Err(self.missing(Key::ContactRate, "0.02"));
        }
        Ok(())
    }

    fn check_precision(&self) -> Result<(), Fault> {
        if self.has(Key::Precision) && self.count_or_zero(Key::Replications) < 2 {
            let message = "`precision` needs an interval, which one replication cannot give";
            let fault = self.clash(message, Key::Replications, Key::Precision);
            return Err(fault.help("make `replications` 2 or more"));
        }
        Ok(())
    }

    /// The default of `max_replications` gives way to more replications. A typed value does not.
    fn check_max_replications(&self) -> Result<(), Fault> {
        let replications = self.count_or_zero(Key::Replications);
        let most = self.count_or_zero(Key::MaxReplications);
        if self.has(Key::Precision) && self.is_typed(Key::MaxReplications) && most < replications {
            let message = format!(
                "`max_replications` is {most}, below the {replications} replications to begin with"
            );
            let fault = self.clash(message, Key::MaxReplications, Key::Replications);
            return Err(fault.help("raise it, or lower `replications`"));
        }
        Ok(())
    }

    /// `time_unit` is the scenario's, or else that of its records.
    pub fn check_contact_times(&self, time_unit: Option<TimeUnit>) -> Result<(), Fault> {
        let Some(times) = self.contact_times().filter(|_| self.edge_path().is_some()) else {
            return Ok(());
        };
        let fault = |message: String| Fault::new(message).at(self.location(Key::ContactTime));

        if matches!(self.value(Key::Weight), Some(Value::Weight(Weight::Column(_) | Weight::Cells)))
        {
            let message =
                "a timed contact has no weight of its own: each row adds 1 while it lasts";
            let fix = "delete `weight`, or delete `time`";
            return Err(self.clash(message, Key::Weight, Key::ContactTime).help(fix));
        }

        let duration = match (times.unit, time_unit) {
            (Some(unit), Some(time_unit)) => unit.convert(times.duration, time_unit.into()),
            (None, _) => times.duration,
            (Some(_), None) => {
                let message = "`contacts.time` has a unit, which needs a `time_unit` to convert to";
                return Err(
                    fault(message.into()).help("at the top of the file, add time_unit = \"day\"")
                );
            }
        };
        if let Some(period) = times.repeat.filter(|&period| duration > period) {
            let message = format!(
                "a contact lasts {}, which is longer than the period of {}",
                show(duration),
                show(period)
            );
            let fix = "give the file's `unit`, such as \"second\", which is also that of \
                       `duration`; or shorten `duration`, or raise `repeat`";
            return Err(fault(message).help(fix));
        }
        Ok(())
    }

    /// The graph to generate.
    pub fn graph_spec(&self, people: usize) -> Result<GraphSpec, Fault> {
        let kind = self.choice(Key::Graph, GraphKind::ALL);
        let seed = self.count_or_zero(Key::Seed);
        let spec = match kind {
            GraphKind::Complete => GraphSpec::Households { size: people },
            GraphKind::Households => {
                let size = self.count(Key::HouseholdSize);
                let size = size.ok_or_else(|| self.graph_needs(Key::HouseholdSize))?;
                GraphSpec::Households { size: people.min(size as usize) }
            }
            GraphKind::Regular => GraphSpec::Regular { degree: self.regular_degree(people)?, seed },
            GraphKind::Random => GraphSpec::Random { degree: self.degree(people)?, seed },
        };

        let contacts = spec.contacts(people);
        if contacts > limits::CONTACTS as f64 {
            return Err(self.too_many_contacts(kind, people, contacts));
        }
        Ok(spec)
    }

    fn graph_needs(&self, key: Key) -> Fault {
        self.missing(key, "4").mark(self.location(Key::Graph), "this graph needs it")
    }

    fn degree(&self, people: usize) -> Result<f64, Fault> {
        let degree = self.number(Key::Degree).ok_or_else(|| self.graph_needs(Key::Degree))?;
        let others = people - 1;
        if degree > others as f64 {
            let problem = format!("each of {people} people has only {others} others to meet");
            let fix = format!("make it at most {others}");
            return Err(self.degree_fault(degree, &problem).help(fix));
        }
        Ok(degree)
    }

    fn regular_degree(&self, people: usize) -> Result<usize, Fault> {
        let degree = self.degree(people)?;
        if degree.fract() != 0.0 {
            let fault = self.degree_fault(degree, "a regular graph needs a whole number");
            return Err(fault.help("for a mean degree, set graph = \"random\""));
        }
        if people % 2 == 1 && degree % 2.0 == 1.0 {
            let problem = format!("with {people} people one contact would have no other end");
            let fault = self.degree_fault(degree, &problem);
            return Err(fault.help("make the degree or the number of people even"));
        }
        Ok(degree as usize)
    }

    fn degree_fault(&self, degree: f64, problem: &str) -> Fault {
        Fault::new(format!("`contacts.degree` is {}, but {problem}", show(degree)))
            .at(self.location(Key::Degree))
    }

    fn too_many_contacts(&self, kind: GraphKind, people: usize, contacts: f64) -> Fault {
        let message = format!(
            "the {} graph of {} people has {} contacts, but the limit is {}",
            kind.name(),
            grouped(people as u128),
            grouped(contacts as u128),
            limit(limits::CONTACTS as u64),
        );
        let cause = match kind {
            GraphKind::Complete => Key::Graph,
            GraphKind::Households => Key::HouseholdSize,
            GraphKind::Regular | GraphKind::Random => Key::Degree,
        };
        let fix = if kind == GraphKind::Complete {
            "in place of [contacts], write [mixing] with `everyone` = the rate × the number of \
             other people, which stores no pairs; or use a sparser graph"
                .into()
        } else {
            format!("lower `{}`, or the number of people", cause.leaf())
        };
        Fault::new(message)
            .at(self.location(cause).or_else(|| self.section_location(Section::Contacts)))
            .at(self.location(Key::Size))
            .help(fix)
    }
}
