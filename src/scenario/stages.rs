//! A point's stages as an illness, with the rules that hold between them.

use super::document::{PointSettings, Setting};
use super::fault::{Fault, Location};
use super::keys::Key;
use super::named_table::NamedTable;
use super::point::StartKind;
use super::value::Value;
use crate::model::{Branch, FIRST_STAGE, HEALTHY, Illness, Spell, Stage};
use crate::text::{quoted, show, suggest};

impl PointSettings<'_> {
    /// The stages, or else the paper's two states.
    pub fn illness(&self) -> Result<Illness, Fault> {
        Ok(self.staged_illness()?.unwrap_or_else(|| self.spells().into()))
    }

    /// `None` if the point names no stage.
    pub fn staged_illness(&self) -> Result<Option<Illness>, Fault> {
        let named = self.stages();
        let Some(first) = named.first() else { return Ok(None) };

        let mut names = vec!["healthy"];
        names.extend(named.iter().map(|stage| stage.name));
        let mut stages = vec![Stage::healthy(self.spells().healthy)];
        for (position, &stage) in (FIRST_STAGE..).zip(&named) {
            stages.push(read_stage(stage, position, &names)?);
        }

        if stages.iter().all(|stage| !stage.infected) {
            let fault = Fault::new("no stage is infected").at(first.opened_at);
            return Err(fault.help("delete `infected = false` from one"));
        }
        let is_reached = reachable(&stages, FIRST_STAGE);
        for (position, &stage) in (FIRST_STAGE..).zip(&named) {
            if !is_reached[position] && !self.has_branch_of_chance_zero(stage.name) {
                let fix = "name it in another stage's `next`, or delete it";
                return Err(stage.fault("is never reached", None).help(fix));
            }
            if !can_end(&stages, position) {
                let fix = "let some `next` include \"healthy\", or give a stage mean = \"forever\"";
                return Err(stage.fault("leads only round in a circle", None).help(fix));
            }
        }
        Ok(Some(Illness { stages: stages.into() }))
    }

    /// Whether another stage leads to `name` with the chance 0. A sweep may give a branch that
    /// chance, which leaves its stage out at that point only.
    fn has_branch_of_chance_zero(&self, name: &str) -> bool {
        let mut others = self.stages().into_iter().filter(|other| other.name != name);
        others.any(|other| match other.value(Key::NextStage) {
            Some(Value::Branches(next)) => {
                next.given.iter().any(|branch| branch.name == name && branch.number == 0.0)
            }
            _ => false,
        })
    }

    /// Refuses a steady start if a stage lasts for ever, as all who do not leave end up in it.
    pub fn refuse_dead_end(&self, illness: &Illness) -> Result<(), Fault> {
        let lasting = match illness.lasting_stage() {
            Some(lasting) if self.start() == StartKind::Steady => lasting,
            _ => return Ok(()),
        };
        let stage = self.stages().into_iter().find(|stage| stage.name == lasting.name);
        let location = stage.and_then(|stage| stage.location(Key::StageMean));
        let message = format!(
            "in the long run everyone is in the stage {}, which lasts for ever",
            quoted(&lasting.name)
        );
        let fix = "under [simulation], set start = \"healthy\" and `first_cases`; or give the \
                   stage a mean";
        Err(Fault::new(message).at(location).help(fix))
    }
}

/// Builds `stage`, which has this `position` among the `names` of the illness's stages.
fn read_stage(stage: NamedTable, position: usize, names: &[&str]) -> Result<Stage, Fault> {
    if stage.value(Key::StageMean).is_none() {
        let fix = "add a line such as `mean = 5`, or `mean = \"forever\"`";
        return Err(stage.fault("has no `mean`", None).help(fix));
    }
    // A mean that is not a number is "forever".
    let rate = stage.number(Key::StageMean).map_or(0.0, f64::recip);
    let next = match stage.setting(Key::NextStage) {
        Some(setting) => branches(setting, names)?,
        None => vec![Branch { stage: (position + 1) % names.len(), chance: 1.0 }],
    };
    let spell = stage.value(Key::StageSpell).and_then(Value::as_spell);
    let infected = !matches!(stage.value(Key::StageInfected), Some(Value::Flag(false)));
    let infectiousness = stage.number(Key::Infectiousness);

    Ok(Stage {
        name: stage.name.into(),
        rate: Some(rate),
        spell: spell.unwrap_or(Spell::Exponential),
        infected,
        infectiousness: infectiousness.unwrap_or(f64::from(infected)),
        reporting_rate: stage.number(Key::ReportingRate).unwrap_or(0.0),
        next: if rate > 0.0 { next } else { Vec::new() },
    })
}

/// The position of the stage `name` among `names`.
pub(super) fn find_stage(
    name: &str,
    location: Option<Location>,
    names: &[&str],
) -> Result<usize, Fault> {
    names.iter().position(|&known| known == name).ok_or_else(|| {
        Fault::new(format!("there is no stage {}", quoted(name)))
            .at(location)
            .help(suggest(name, names.iter().copied()))
    })
}

/// The branches that a stage's `next` gives a chance above 0.
fn branches(next: &Setting, names: &[&str]) -> Result<Vec<Branch>, Fault> {
    let Value::Branches(typed) = &next.value else {
        let stage = find_stage(&next.value.to_cell(), next.location, names)?;
        return Ok(vec![Branch { stage, chance: 1.0 }]);
    };

    let total: f64 = typed.given.iter().map(|given| given.number).sum();
    if (total - 1.0).abs() > 1e-6 {
        // Adding 0 turns the −0 of an empty sum into 0.
        let rounded = (total * 1e9).round() / 1e9 + 0.0;
        return Err(Fault::new(format!("the chances of `next` sum to {}, not 1", show(rounded)))
            .at(next.location)
            .help("make them sum to 1; `healthy = ...` can take the rest"));
    }

    let mut branches = Vec::new();
    for given in &typed.given {
        let stage = find_stage(&given.name, Some(given.location), names)?;
        let chance = given.number / total;
        if chance > 0.0 {
            branches.push(Branch { stage, chance });
        }
    }
    Ok(branches)
}

/// Whether an infection in the stage `first` can reach health, or a stage that lasts for ever.
fn can_end(stages: &[Stage], first: usize) -> bool {
    let is_final = |stage: &Stage| stage.rate.is_none_or(|rate| rate == 0.0);
    let is_reached = reachable(stages, first);
    stages.iter().zip(is_reached).any(|(stage, is_reached)| is_reached && is_final(stage))
}

/// For each stage, whether one infection can pass through it from `first` on.
fn reachable(stages: &[Stage], first: usize) -> Vec<bool> {
    let mut is_reached = vec![false; stages.len()];
    let mut waiting = vec![first];
    while let Some(stage) = waiting.pop() {
        if is_reached[stage] {
            continue;
        }
        is_reached[stage] = true;
        if stage != HEALTHY {
            waiting.extend(stages[stage].next.iter().map(|branch| branch.stage));
        }
    }
    is_reached
}
