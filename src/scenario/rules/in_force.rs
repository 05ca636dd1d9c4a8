//! Which rules are in force at a point.

use crate::model::Rule;
use crate::optimizer::PolicyKind;
use crate::scenario::document::PointSettings;
use crate::scenario::fault::Fault;
use crate::scenario::keys::{Key, Section};
use crate::scenario::named_table::NamedTable;
use crate::scenario::names::TypedName;
use crate::text::{quoted, suggest};

impl PointSettings<'_> {
    /// The most urgent comes first. A policy of rates has none.
    pub fn rules_in_force(&self) -> Result<Vec<NamedTable<'_>>, Fault> {
        let kind = self.policy();
        let all = self.tables(Section::Rules);
        let in_force = match self.names(Key::Rules) {
            _ if !kind.makes_lists() => Vec::new(),
            Some(names) => names.iter().map(|name| find(name, &all)).collect::<Result<_, _>>()?,
            None if kind != PolicyKind::Rules => Vec::new(),
            None if all.is_empty() => {
                let fix = "add one, such as [rules.weekly] with `every = 7` below it";
                let fault = Fault::new("the `rules` policy has no rules to follow");
                return Err(fault.at(self.location(Key::Policy)).help(fix));
            }
            None => all,
        };

        let most = Rule::MOST_IN_FORCE;
        if let Some(extra) = in_force.get(most) {
            let message = format!("{} rules are in force, but the limit is {most}", in_force.len());
            return Err(Fault::new(message)
                .at(self.location(Key::Rules).or(extra.opened_at))
                .help(
                    "name fewer in `policy.rules`; one rule can have several triggers and groups",
                ));
        }
        Ok(in_force)
    }
}

fn find<'a>(typed: &TypedName, all: &[NamedTable<'a>]) -> Result<NamedTable<'a>, Fault> {
    let TypedName { name, location } = typed;
    all.iter().copied().find(|rule| rule.name == name).ok_or_else(|| {
        let fix = if name.eq_ignore_ascii_case("none") {
            "for no rules, write []".into()
        } else if all.is_empty() {
            "add a [rules.NAME] section for it".into()
        } else {
            suggest(name, all.iter().map(|rule| rule.name))
        };
        Fault::new(format!("there is no rule {}", quoted(name))).at(*location).help(fix)
    })
}
