//! Notes on draws that are valid, but may not be what was meant.

use super::inputs::{Input, Inputs};
use super::stated::{KeyAtPoint, Stated};
use super::target::Form;
use crate::monitor::Note;
use crate::scenario::fitting::is_fitted;
use crate::scenario::keys::Key;
use crate::scenario::mixing::{MIXING_RATES, infectious_time};
use crate::text::{brief, short, trimmed};

/// A range is lopsided if more than this share of its distribution is to one side of its stated
/// value.
const LOPSIDED_SHARE: f64 = 0.9;

/// What there is to say of one input, from the points that have drawn it so far.
#[derive(Default)]
pub(super) struct Remarks {
    has_left_out_value: bool,
    has_effect: bool,
    /// What completes "it has no effect …".
    why_idle: Option<&'static str>,
}

impl Remarks {
    pub fn at_point(&mut self, input: &Input, stated: Stated, here: KeyAtPoint) -> Vec<Note> {
        let mut notes = Vec::from_iter(known_to_fit(here));
        notes.extend(not_in_pools(here));
        if !self.has_left_out_value {
            let warning = left_out(input, stated, here);
            self.has_left_out_value = warning.is_some();
            notes.extend(warning.or_else(|| lopsided(input, stated)));
        }
        notes
    }

    /// A scenario may state these keys in vain, and so it may draw them.
    pub fn record_effect(&mut self, here: KeyAtPoint, inputs: &Inputs) {
        let KeyAtPoint { target, point, checked } = here;
        let may_spread = point.has_contacts() || MIXING_RATES.iter().any(|&rate| point.has(rate));
        let draws_turnover = inputs.typed.iter().any(|it| it.target.key == Key::TurnoverRate);
        let may_arrive = checked.has_turnover || draws_turnover || point.has_stays();
        match target.key {
            Key::Leak | Key::Infectiousness if !may_spread => {
                self.why_idle = Some("without [contacts] or [mixing]");
            }
            Key::ArrivingInfected if !may_arrive => {
                self.why_idle = Some("without turnover or [stays]");
            }
            _ => self.has_effect = true,
        }
    }

    /// For when all points are done.
    pub fn no_effect(&self, input: &Input) -> Option<Note> {
        let condition = self.why_idle.filter(|_| !self.has_effect)?;
        Some(Note::warning(format!(
            "{} has no effect {condition}, so it adds nothing to the answer's doubt; delete it, or \
             add what it needs",
            input.describe()
        )))
    }
}

/// A warning if the draws are all to one side of the value on which the plans rest.
fn left_out(input: &Input, stated: Stated, here: KeyAtPoint) -> Option<Note> {
    let value = match (input.target.form, stated) {
        (Form::Factor, _) => 1.0,
        (Form::R0, Stated::Number(rate) | Stated::Fitted(rate)) if rate > 0.0 => {
            rate * infectious_time(&here.checked.sources(here.point), &here.checked.illness).ok()?
        }
        (_, Stated::Number(value) | Stated::Fitted(value) | Stated::R0(value)) => value,
        _ => return None,
    };
    if input.span.contains(&value) {
        return None;
    }
    let kind = if matches!(stated, Stated::Fitted(_)) { "fitted" } else { "stated" };
    let left_out = match input.target.form {
        Form::Factor => format!("1, and so the {kind} value"),
        _ => format!("the {kind} value of {}", trimmed(value)),
    };
    Some(Note::warning(format!(
        "{}, {} to {}, leaves out {left_out}, on which the plans and the usual tables rest; change \
         one of them, unless that is meant",
        input.describe(),
        trimmed(*input.span.start()),
        trimmed(*input.span.end()),
    )))
}

/// A note if the point's fit took the key's stated value as known.
fn known_to_fit(KeyAtPoint { target, point, checked }: KeyAtPoint) -> Option<Note> {
    let setting = checked.fit.as_ref()?.fit.setting;
    let is_in_likelihood = match target.key {
        Key::InfectionRate | Key::RecoveryRate | Key::FalsePositive | Key::FalseNegative => true,
        Key::AssayFalsePositive | Key::AssayFalseNegative => true,
        Key::ArrivingInfected => setting.has_stays,
        Key::MixingEveryone | Key::MixingWithinGroup => setting.has_spread,
        Key::Leak | Key::Delay | Key::AssayDelay => setting.has_spread,
        _ => false,
    };
    (is_in_likelihood && !is_fitted(point, &checked.population, target.key)).then(|| {
        Note::info(format!(
            "the fit takes {} as known, and is not made again in each draw, so the fitted values \
             do not move with it",
            brief(&target.key_name())
        ))
    })
}

/// A note if a range holds the stated value only in a tail, as when one end is typed as nearly 0.
fn lopsided(input: &Input, stated: Stated) -> Option<Note> {
    let value = match (input.target.form, stated) {
        (Form::Factor, _) => 1.0,
        (Form::Value, Stated::Number(value)) | (Form::R0, Stated::R0(value)) => value,
        _ => return None,
    };
    let distribution = input.distribution?;
    let side = if value > distribution.quantile(LOPSIDED_SHARE) {
        "below"
    } else if value < distribution.quantile(1.0 - LOPSIDED_SHARE) {
        "above"
    } else {
        return None;
    };
    Some(Note::info(format!(
        "{} has a median of {}, and over nine in ten of its draws are {side} {}, on which the \
         plans and the usual tables rest; move an end, unless that is meant",
        input.describe(),
        short(distribution.quantile(0.5)),
        trimmed(value)
    )))
}

/// The warning for a factor on values that differ between the points.
pub(super) fn shared_factor(input: &Input) -> Note {
    let key = input.target.key;
    let is_of_test =
        matches!(key, Key::FalseNegative | Key::FalsePositive | Key::Delay | Key::TestCost);
    let fix = if is_of_test {
        "; to doubt each test on its own, make it an assay with a range, and name it in a rule"
    } else {
        ""
    };
    Note::warning(format!(
        "one factor moves every point's {}, so their ratio is taken as known, and a choice \
         between those points may look surer than it is{fix}",
        brief(&input.target.key_name())
    ))
}

/// A note if the key is a chance of a wrong result, and its test's pools have their own.
fn not_in_pools(here: KeyAtPoint) -> Option<Note> {
    let own_chance = match here.target.key {
        Key::FalseNegative | Key::AssayFalseNegative => &here.pool()?.false_negative,
        Key::FalsePositive | Key::AssayFalsePositive => &here.pool()?.false_positive,
        _ => return None,
    };
    own_chance.is_some().then(|| {
        Note::info(format!(
            "{} is drawn only for samples that are tested alone, as the pools have their own \
             chance, which is taken as known",
            brief(&here.target.key_name())
        ))
    })
}
