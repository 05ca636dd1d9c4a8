//! A draw whose values a scenario could not state, and what to say of it.

use super::drawn::{DrawSource, DrawnKey};
use super::inputs::Inputs;
use super::overlay::{Base, Effect, KeyUse, PointDraws};
use super::target::{Form, bounds_of};
use crate::error::Problems;
use crate::scenario::fault::{Fault, Faults};
use crate::scenario::keys::Key;
use crate::scenario::keys::bounds::{FACTOR, SHARE};
use crate::text::{brief, trimmed};

/// How many of a draw's values a message lists.
const MOST_LISTED: usize = 12;

/// Refuses a typed value that is out of its key's bounds in this `draw`. `keys` are the scenario's.
pub(in crate::scenario) fn check_bounds(
    point: &PointDraws,
    keys: &[DrawnKey],
    draw: usize,
) -> Result<(), Fault> {
    // A fit keeps to its own bounds, but a factor may take its values above them.
    let may_be_out = |used: &&KeyUse| match used.base {
        Base::Fixed(_) => used.source != DrawSource::Fit,
        Base::Factors(_) => used.result(draw) > 1.0,
    };
    for used in point.uses.iter().filter(may_be_out) {
        let bounds = match used.effect {
            Effect::SetsR0 => FACTOR,
            Effect::ScalesStages => SHARE,
            _ => bounds_of(used.key, Form::Value),
        };
        let result = used.result(draw);
        let wanted = if !bounds.allow(result) {
            bounds.wanted
        } else if used.key == Key::ReportingRate && result == 0.0 {
            "above 0, as the plan counts on reports"
        } else {
            continue;
        };
        let DrawnKey { name, source, .. } = &keys[used.index];
        let is_scaled = *source == DrawSource::Factor || matches!(used.base, Base::Factors(_));
        let verb = if is_scaled { "comes to" } else { "is" };
        let message =
            format!("`{}` {verb} {}, but it must be {wanted}", brief(name), trimmed(result));
        return Err(Fault::new(message).at(used.location));
    }
    Ok(())
}

/// Says which `draw` the `faults` are of, and gives them the fix that suits where it came from.
pub(in crate::scenario) fn in_draw(
    faults: Faults,
    point: &PointDraws,
    keys: &[DrawnKey],
    inputs: &Inputs,
    draw: usize,
) -> Faults {
    let explain = |mut fault: Fault| {
        let is_marked = |used: &&KeyUse| used.location.is_some_and(|place| fault.is_at(place));
        let mut culprits: Vec<_> = point.uses.iter().filter(is_marked).collect();
        if culprits.is_empty() {
            culprits.extend(point.uses.iter().take(MOST_LISTED));
            culprits.dedup_by_key(|used| used.location);
            for used in &culprits {
                fault = fault.mark(used.location, "drawn here");
            }
        }
        fault.note(describe(point, keys, inputs, draw)).help(fix(&culprits))
    };
    Problems(faults.0.into_iter().map(explain).collect())
}

/// "in draw 3 (draws.csv, line 4), which has", and a line for each value.
fn describe(point: &PointDraws, keys: &[DrawnKey], inputs: &Inputs, draw: usize) -> String {
    let assignment = |used: &KeyUse| {
        let DrawnKey { name, source, .. } = &keys[used.index];
        let relation = if *source == DrawSource::Factor { "times" } else { "=" };
        format!("{} {relation} {}", brief(name), trimmed(used.values[draw]))
    };
    let mut values: Vec<_> = point.uses.iter().take(MOST_LISTED).map(assignment).collect();
    if point.uses.len() > MOST_LISTED {
        values.push(format!("and {} more", point.uses.len() - MOST_LISTED));
    }
    let place = inputs.place_in_file(draw).map_or(String::new(), |place| format!(" ({place})"));
    format!("in draw {}{place}, which has\n{}", draw + 1, values.join("\n"))
}

fn fix(culprits: &[&KeyUse]) -> &'static str {
    let any_from = |source| culprits.iter().any(|used| used.source == source);
    match (any_from(DrawSource::Range), any_from(DrawSource::File)) {
        (true, true) => "narrow the range, or correct or delete that row",
        (true, false) => {
            "narrow the range, as one draw in 20 falls outside it; or give the draws themselves in \
             `uncertain.file`"
        }
        (false, true) => "correct that row, or delete it",
        (false, false) => "under [uncertain], give the fitted value a range that rules this out",
    }
}
