//! The illness that beliefs are about. A filter needs a Markov chain with few phases, so it
//! replaces each stage's spell by a short chain of exponential ones.

use crate::model::{FIRST_STAGE, HEALTHY, Illness, Model, Spell, Stage};
use crate::theory::{self, Phases};

/// The most phases in all, unless the illness has more stages than this.
const MOST_PHASES: usize = 16;
const MOST_PHASES_PER_STAGE: usize = 4;
/// With few phases, someone would seem to stay ill well after a fixed spell has surely ended.
const MOST_PHASES_PER_FIXED_STAGE: usize = 15;

/// An exponential healthy spell, and as many phases to each other stage as there is room for.
pub(crate) fn simplified_illness(model: &Model) -> Illness {
    if !can_share_phases(model) {
        return with_phases_per_stage(model, 1);
    }

    let mut infected_stages = model.illness.stages.iter().filter(|stage| stage.infected);
    let has_fixed_spell = infected_stages.any(|stage| stage.spell == Spell::Fixed);
    let most = if has_fixed_spell { MOST_PHASES_PER_FIXED_STAGE } else { MOST_PHASES_PER_STAGE };
    for phases_per_stage in (2..=most).rev() {
        let illness = with_phases_per_stage(model, phases_per_stage);
        if Phases::new(&illness).is_ok_and(|phases| phases.count() <= MOST_PHASES) {
            return illness;
        }
    }
    with_phases_per_stage(model, 1)
}

/// Everyone shares the rates between phases, so people with recovery rates of their own get only
/// two states. So do people who infect each other, for whom two states rank the tests better.
fn can_share_phases(model: &Model) -> bool {
    let has_stages = model.illness.stages[FIRST_STAGE].rate.is_some();
    let rate = model.people[0].recovery_rate;
    let recover_alike = rate > 0.0 && model.all_rates().all(|person| person.recovery_rate == rate);
    has_stages || (recover_alike && !model.has_spread())
}

fn with_phases_per_stage(model: &Model, most: usize) -> Illness {
    let mut stages = theory::nearest_chain(model, most).illness.stages.to_vec();
    stages[HEALTHY] = Stage::healthy(Spell::Exponential);
    Illness { stages: stages.into() }
}

/// Tells the user how the model behind the beliefs differs from `model`, if it does. Any pool of
/// more people than the `crowd_threshold` is a crowd.
pub(crate) fn describe_simplifications(
    model: &Model,
    crowd_threshold: Option<usize>,
) -> Option<String> {
    let simplified = simplified_illness(model);
    let mut stages = model.illness.stages.iter().zip(&*simplified.stages);
    let is_reshaped =
        stages.any(|(stated, simpler)| stated.spell != simpler.spell && stated.rate != Some(0.0));

    let mut causes = Vec::new();
    if is_reshaped {
        causes.push("spells of a simpler shape");
    }
    if model.network().is_some() {
        causes.push("contacts taken one pair at a time");
    }
    let of_crowds = crowd_threshold.map(|people| {
        format!(
            "the mean of any crowd of more than {people}, where a result says nothing of who else \
             is already infected"
        )
    });
    if model.has_mixing() {
        causes.push(of_crowds.as_deref().unwrap_or("those who mix taken one pair at a time"));
    }
    if causes.is_empty() {
        return None;
    }
    Some(format!("each person's chance of infection is an estimate, from {}", causes.join(" and ")))
}
