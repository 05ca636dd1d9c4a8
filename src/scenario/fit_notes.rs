//! What a user should know of a point's fit: above all, what of the scenario it leaves out.

use super::document::PointSettings;
use super::fitting::{is_fitted, is_share_personal};
use super::keys::Key;
use super::validation::CheckedPoint;
use super::variation::factors_by_key;
use crate::fit::Setting;
use crate::model::Spell;
use crate::monitor::Note;
use crate::text::listed;

/// Empty if the point fits nothing.
pub(super) fn notes(point: &PointSettings, checked: &CheckedPoint) -> Vec<Note> {
    let Some(shared) = &checked.fit else { return Vec::new() };
    let setting = shared.fit.setting;
    let mut notes = shared.fit.warnings.clone();
    notes.extend(unknown_to_fit(point, checked));
    notes.extend(pools_in_fit(point));
    notes.extend(personal_shares(point, checked, setting));
    notes.extend(assumed_isolation(point, setting));
    notes
}

/// The fit explains every infection in the records by constant rates, however it came about.
fn unknown_to_fit(point: &PointSettings, checked: &CheckedPoint) -> Option<Note> {
    let mut keys = Vec::new();
    keys.extend(checked.has_susceptibility.then_some(Key::Susceptibility));
    keys.extend(factors_by_key(&checked.variation).map(|(key, _)| key));
    keys.extend((point.number_or_zero(Key::ContactRate) > 0.0).then_some(Key::ContactRate));
    if keys.is_empty() {
        return None;
    }
    let keys = listed(keys.iter().map(|key| key.name()));
    Some(Note::warning(if is_fitted(point, &checked.population, Key::InfectionRate) {
        format!(
            "the fit of infection_rate knows nothing of {keys}, so any effect of that in the \
             records is counted twice; type the rate from outside, unless the records are from a \
             time without it"
        )
    } else if is_fitted(point, &checked.population, Key::MixingWithinGroup) {
        format!(
            "the fit of mixing.within_group knows nothing of {keys}, so any effect of that in the \
             records is counted twice; type the rate, unless the records are from a time without it"
        )
    } else {
        format!(
            "the fit knows nothing of {keys}, and puts every infection down to the typed \
             rates, which biases its values; fit them with infection_rate = \"fit\" and \
             without that, and then type them"
        )
    }))
}

/// The records do not say who shared a pool, on which a pooled result depends.
fn pools_in_fit(point: &PointSettings) -> Option<Note> {
    point.has_pools().then(|| {
        Note::warning(
            "the fit takes each result to be of a sample that was tested alone; if the records' \
             samples were pooled, it overlooks what the pools missed, so type the rates and errors",
        )
    })
}

fn personal_shares(
    point: &PointSettings,
    checked: &CheckedPoint,
    setting: Setting,
) -> Option<Note> {
    (setting.has_stays && is_share_personal(point, &checked.population)).then(|| {
        Note::warning(
            "the fit cannot use an arriving_infected for each person, and fits one share in its \
             place; give one number, or one for each group",
        )
    })
}

/// Who could pass an infection on decides the rate of spread, and records seldom say.
fn assumed_isolation(point: &PointSettings, setting: Setting) -> Option<Note> {
    let isolation = point.isolation();
    if !setting.has_spread || isolation.leak == 1.0 {
        None
    } else if !point.is_typed(Key::Leak) {
        Some(Note::warning(
            "the fit takes people to infect no one once they are isolated, which is from a \
             positive result unless the records say; set isolation.leak to the share of contact \
             that they kept, or to 1 if no one was isolated",
        ))
    } else if isolation.spell != Spell::Fixed {
        Some(Note::warning(
            "the fit knows nothing of `isolation.spell`, and takes each isolation to have lasted \
             the mean length; add rows of `isolation started` and `isolation ended` if you can",
        ))
    } else {
        None
    }
}
