//! A point's stages as an illness, with the rules that hold between them.

use super::document::{Chosen, Setting};
use super::fault::{Fault, Place};
use super::keys::Key;
use super::point::StartKind;
use super::value::Value;
use crate::fit::Fit;
use crate::limits;
use crate::model::{FIRST_STAGE, HEALTHY, Illness, Spell, Stage};
use crate::text::{quoted, show, suggest};

/// Whether a stage of this name can join the `known` ones.
pub(super) fn check_new(name: &str, known: &[String], may_add: bool) -> Result<(), Fault> {
    let (problem, fix) = if !may_add {
        let fix = if known.is_empty() {
            "add it to the file first".into()
        } else {
            suggest(name, known.iter().map(String::as_str))
        };
        ("is no stage of this scenario".into(), fix)
    } else if name.eq_ignore_ascii_case("healthy")
        || name.trim().is_empty()
        || name.contains(char::is_control)
    {
        (
            "cannot name a stage".into(),
            "people are healthy when they are in no stage; choose another name".into(),
        )
    } else if known.len() == limits::STAGES {
        (
            format!("is over the limit of {} stages", limits::STAGES),
            "join stages that are alike".into(),
        )
    } else {
        return Ok(());
    };
    Err(Fault::new(format!("{} {problem}", quoted(name))).help(fix))
}

impl Chosen<'_> {
    /// The stages, or else the paper's two states.
    pub fn illness(&self) -> Result<Illness, Fault> {
        Ok(self.staged_illness()?.unwrap_or_else(|| self.spells().into()))
    }

    pub fn staged_illness(&self) -> Result<Option<Illness>, Fault> {
        let named = self.stages();
        let names: Vec<_> =
            ["healthy"].into_iter().chain(named.iter().map(|&(_, name, _)| name)).collect();
        let mut stages = vec![Stage::healthy(self.spells().healthy)];
        for &(index, _, place) in &named {
            stages.push(self.stage(index, stages.len(), &names, place)?);
        }
        let Some(&(.., first)) = named.first() else { return Ok(None) };
        if stages.iter().all(|stage| !stage.infected) {
            return Err(Fault::new("no stage is infected")
                .at(first)
                .help("delete `infected = false` from one"));
        }
        for (stage, &(_, name, place)) in (FIRST_STAGE..).zip(&named) {
            let fault = |problem: &str| {
                Fault::new(format!("the stage {} {problem}", quoted(name))).at(place)
            };
            if !reachable(&stages, FIRST_STAGE)[stage] && !self.names_as_next(name) {
                return Err(fault("is never reached")
                    .help("name it in another stage's `next`, or delete it"));
            }
            let mut onward =
                stages.iter().zip(reachable(&stages, stage)).filter(|&(_, reached)| reached);
            if !onward.any(|(stage, _)| stage.rate.is_none_or(|rate| rate == 0.0)) {
                return Err(fault("leads only round in a circle").help(
                    "let some `next` include \"healthy\", or give a stage mean = \"forever\"",
                ));
            }
        }
        Ok(Some(Illness { stages: stages.into() }))
    }

    /// A sweep may give a branch the chance 0, which leaves its stage out at that point only.
    fn names_as_next(&self, name: &str) -> bool {
        self.stages().iter().any(|&(stage, other, _)| match self.of_stage(stage, Key::NextStage) {
            Some(Setting { value: Value::Branches(next), .. }) => {
                other != name && next.given.iter().any(|branch| branch.0 == name && branch.2 == 0.0)
            }
            _ => false,
        })
    }

    /// The document's stage `index`, which is `own` among `names`.
    fn stage(
        &self,
        index: usize,
        own: usize,
        names: &[&str],
        place: Place,
    ) -> Result<Stage, Fault> {
        let (name, value) =
            (names[own], |key| self.of_stage(index, key).map(|setting| &setting.value));
        let number =
            |key| if let Some(&Value::Number(number)) = value(key) { Some(number) } else { None };
        if value(Key::StageMean).is_none() {
            let fault = Fault::new(format!("the stage {} has no `mean`", quoted(name))).at(place);
            return Err(fault.help("add a line such as `mean = 5`, or `mean = \"forever\"`"));
        }
        let rate = number(Key::StageMean).map_or(0.0, f64::recip);
        let next = match self.of_stage(index, Key::NextStage) {
            Some(setting) => next_stages(setting, names)?,
            None => vec![((own + 1) % names.len(), 1.0)],
        };
        let infected = !matches!(value(Key::StageInfected), Some(Value::Flag(false)));
        Ok(Stage {
            name: name.into(),
            rate: Some(rate),
            spell: value(Key::StageSpell).map_or(Spell::Exponential, Value::to_spell),
            infected,
            infectiousness: number(Key::Infectiousness).unwrap_or(f64::from(infected)),
            reporting_rate: number(Key::ReportingRate).unwrap_or(0.0),
            next: if rate > 0.0 {
                next.into_iter()
                    .map(|(stage, chance)| crate::model::Branch { stage, chance })
                    .collect()
            } else {
                Vec::new()
            },
        })
    }

    /// The chance of a wrong result in each stage.
    pub fn test_errors(&self, illness: &Illness, fit: Option<&Fit>) -> Result<Vec<f64>, Fault> {
        let mut errors = vec![0.0; illness.stages.len()];
        let names: Vec<_> = illness.stages.iter().map(|stage| stage.name.as_str()).collect();
        for (key, other, infected) in [
            (Key::FalsePositive, Key::FalseNegative, false),
            (Key::FalseNegative, Key::FalsePositive, true),
        ] {
            let by_stage = if let Some(Value::ByStage(by_stage)) = self.value(key) {
                Some(by_stage)
            } else {
                None
            };
            let default = by_stage
                .map_or(self.number(key), |by_stage| by_stage.default)
                .or_else(|| Some(fit?.find(key.quantity()?, None)?.value))
                .unwrap_or(0.0);
            let stages = errors.iter_mut().zip(&*illness.stages);
            stages
                .filter(|(_, stage)| stage.infected == infected)
                .for_each(|(error, _)| *error = default);
            for (name, place, chance) in by_stage.iter().flat_map(|by_stage| &by_stage.given) {
                let stage = find(name, Some(*place), &names)?;
                if illness.stages[stage].infected != infected {
                    let is = if infected { "is not" } else { "is" };
                    let fault = Fault::new(format!(
                        "the stage {} {is} infected, so it has no `{}`",
                        quoted(name),
                        key.leaf()
                    ));
                    return Err(fault.at(*place).help(format!("move it to `{}`", other.leaf())));
                }
                errors[stage] = *chance;
            }
        }
        Ok(errors)
    }

    /// Without turnover, everyone ends up in a stage that lasts for ever.
    pub fn refuse_dead_end(&self, illness: &Illness, all_leave: bool) -> Result<(), Fault> {
        let is_steady = self.choice(Key::Start, StartKind::ALL) == StartKind::Steady;
        let Some(lasting) = illness.lasting_stage().filter(|_| is_steady && !all_leave) else {
            return Ok(());
        };
        let stage = self.stages().into_iter().find(|&(_, name, _)| name == lasting.name);
        let place = stage.and_then(|(stage, ..)| self.of_stage(stage, Key::StageMean)?.place);
        let fault = Fault::new(format!(
            "in the long run everyone is in the stage {}, which lasts for ever",
            quoted(&lasting.name)
        ));
        Err(fault.at(place).help(
            "under [simulation], set start = \"healthy\" and `first_cases`; or give the stage a \
             mean",
        ))
    }
}

fn find(name: &str, place: Option<Place>, names: &[&str]) -> Result<usize, Fault> {
    names.iter().position(|&known| known == name).ok_or_else(|| {
        Fault::new(format!("there is no stage {}", quoted(name)))
            .at(place)
            .help(suggest(name, names.iter().copied()))
    })
}

fn next_stages(setting: &Setting, names: &[&str]) -> Result<Vec<(usize, f64)>, Fault> {
    let branches = match &setting.value {
        Value::Branches(branches) => &branches.given,
        name => return Ok(vec![(find(&name.to_cell(), setting.place, names)?, 1.0)]),
    };
    let total: f64 = branches.iter().map(|&(.., chance)| chance).sum();
    if (total - 1.0).abs() > 1e-6 {
        let fault = Fault::new(format!(
            "the chances of `next` sum to {}, not 1",
            show((total * 1e9).round() / 1e9 + 0.0)
        ));
        return Err(fault
            .at(setting.place)
            .help("make them sum to 1; `healthy = ...` can take the rest"));
    }
    let found = branches
        .iter()
        .map(|(name, place, chance)| Ok((find(name, Some(*place), names)?, chance / total)));
    found.filter(|branch| !matches!(branch, Ok((_, 0.0)))).collect()
}

/// The stages that one infection can pass through from `first` on.
fn reachable(stages: &[Stage], first: usize) -> Vec<bool> {
    let (mut reached, mut waiting) = (vec![false; stages.len()], vec![first]);
    while let Some(stage) = waiting.pop() {
        if !std::mem::replace(&mut reached[stage], true) && stage != HEALTHY {
            waiting.extend(stages[stage].next.iter().map(|branch| branch.stage));
        }
    }
    reached
}
