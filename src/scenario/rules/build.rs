//! Turns the keys of one rule into a [`Rule`], and finds the assays and groups that they name.

use super::consistency;
use crate::model::{Assay, AssayId, DueTimes, Occasion, Reach, Rule, Sampling, Threshold, Trigger};
use crate::scenario::assays::find_assay;
use crate::scenario::command::Command;
use crate::scenario::document::PointSettings;
use crate::scenario::fault::{Fault, Faults};
use crate::scenario::keys::Key;
use crate::scenario::named_table::{ANY_ASSAY, NO_TEST, NamedTable};
use crate::scenario::population::{Population, unknown_group};
use crate::scenario::value::Value;

/// All that a rule can refer to.
pub(in crate::scenario) struct RuleReader<'a> {
    pub point: &'a PointSettings<'a>,
    pub population: &'a Population,
    pub assays: &'a [Assay],
}

impl RuleReader<'_> {
    /// The rules in force. `faults` hears of each one that is wrong.
    pub fn read_all(&self, faults: &mut Faults) -> Vec<Rule> {
        let tables = faults.keep(self.point.rules_in_force()).unwrap_or_default();
        tables.into_iter().filter_map(|table| faults.keep(self.read(table))).collect()
    }

    fn read(&self, table: NamedTable) -> Result<Rule, Fault> {
        consistency::check(table, &self.point.rounds())?;
        let trigger = self.trigger(table)?;
        let reach = if trigger.is_some() { self.reach(table)? } else { Reach::Everyone };
        Ok(Rule {
            name: table.name.into(),
            trigger,
            reach,
            groups: self.groups(table)?,
            sampling: self.sampling(table)?,
            quarantine: table.quarantine(),
            release_after: table.count(Key::ReleaseAfter).map(|count| count as u32),
        })
    }

    fn trigger(&self, table: NamedTable) -> Result<Option<Trigger>, Fault> {
        if table.occasions().is_empty() {
            return Ok(None);
        }
        let of = table.trigger_assay().map(|name| self.assay(name, table, Key::TriggerAssay));
        let threshold = match table.number(Key::Within) {
            Some(within) if table.cases() > 1 => Some(Threshold { cases: table.cases(), within }),
            _ => None,
        };
        Ok(Some(Trigger { on: table.occasions().to_vec(), of: of.transpose()?, threshold }))
    }

    fn reach(&self, table: NamedTable) -> Result<Reach, Fault> {
        match table.reach() {
            Reach::Contacts if !self.point.has_contacts() => {
                let fix = "add a [contacts] section; or with [mixing], set who = \"group\" or \
                           \"everyone\"";
                Err(table.fault("reaches contacts, but there are none", Key::Who).help(fix))
            }
            Reach::Group if self.population.group_names().is_none() => {
                let fix = format!("set who = \"everyone\"; or {}", self.population.how_to_group());
                Err(table.fault("reaches a group, but there are no groups", Key::Who).help(fix))
            }
            reach => Ok(reach),
        }
    }

    fn groups(&self, table: NamedTable) -> Result<Option<Vec<usize>>, Fault> {
        let Some(Value::Names(typed)) = table.value(Key::RuleGroups) else { return Ok(None) };
        if typed.is_empty() {
            let fault = table.fault("is for no group", Key::RuleGroups);
            return Err(fault.help("name a group, or for everyone delete `groups`"));
        }
        let Some(known) = self.population.group_names() else {
            let fault = table.fault("is for some groups, but there are none", Key::RuleGroups);
            return Err(fault.help(self.population.how_to_group()));
        };

        // A list must not fail on the day that the last person moves out of a ward.
        let known = match (self.point.command(), &self.population.records) {
            (Command::Next(_), Some(file)) => {
                &file.records.groups_after(known).into_iter().map(String::from).collect::<Vec<_>>()
            }
            _ => known,
        };

        let mut groups = Vec::new();
        for group in typed {
            let index = known.iter().position(|name| *name == group.name);
            groups.push(index.ok_or_else(|| unknown_group(&group.name, group.location, known))?);
        }
        Ok(Some(groups))
    }

    fn sampling(&self, table: NamedTable) -> Result<Option<Sampling>, Fault> {
        let Some(name) = table.sampled_assay() else { return Ok(None) };
        Ok(Some(Sampling {
            assay: self.assay(name, table, Key::RuleTest)?,
            times: table.due_times(),
            exempt: table.number(Key::Exempt).unwrap_or(0.0),
        }))
    }

    /// The assay `name`, which is the value of `key`.
    fn assay(&self, name: &str, table: NamedTable, key: Key) -> Result<AssayId, Fault> {
        let names: Vec<_> = self.assays.iter().map(|assay| &*assay.name).collect();
        find_assay(name, &names).map_err(|fault| fault.at(table.location(key)))
    }
}

/// The keys of a rule, with their defaults.
impl<'a> NamedTable<'a> {
    /// Empty for a routine rule.
    pub fn occasions(self) -> &'a [Occasion] {
        match self.value(Key::On) {
            Some(Value::Occasions(occasions)) => occasions,
            _ => &[],
        }
    }

    /// The name of the assay whose positive results alone trigger it.
    pub fn trigger_assay(self) -> Option<&'a str> {
        self.text(Key::TriggerAssay).filter(|name| !name.eq_ignore_ascii_case(ANY_ASSAY))
    }

    /// The name of the assay that it takes samples for.
    pub fn sampled_assay(self) -> Option<&'a str> {
        let name = self.text(Key::RuleTest).unwrap_or(Assay::DEFAULT_NAME);
        (!name.eq_ignore_ascii_case(NO_TEST)).then_some(name)
    }

    pub fn cases(self) -> usize {
        self.count(Key::Cases).unwrap_or(1) as usize
    }

    pub fn reach(self) -> Reach {
        match self.value(Key::Who) {
            Some(&Value::Choice { index, .. }) => Reach::ALL[index],
            _ => Reach::Person,
        }
    }

    pub fn quarantine(self) -> Option<f64> {
        self.number(Key::Quarantine).filter(|&length| length > 0.0)
    }

    /// Those of `at`, in rising order.
    pub fn sample_times(self) -> Vec<f64> {
        match self.value(Key::At) {
            Some(Value::Times(times)) => times.clone(),
            _ => vec![self.number(Key::At).unwrap_or(0.0)],
        }
    }

    pub fn due_times(self) -> DueTimes {
        let times = self.sample_times();
        let Some(every) = self.number(Key::Every) else { return DueTimes::At(times) };
        let until = self.number(Key::For).unwrap_or(f64::INFINITY);
        DueTimes::Series { first: times[0], every, until }
    }
}
