//! What a user should know of a point that has passed every check.

use super::document::PointSettings;
use super::fitting::is_fitted;
use super::horizon;
use super::keys::Key;
use super::mixing::MIXING_RATES;
use super::validation::CheckedPoint;
use super::variation::factors_by_key;
use crate::monitor::Note;
use crate::text::listed;

pub(super) fn notes(point: &PointSettings, checked: &CheckedPoint) -> Vec<Note> {
    let mut notes = Vec::new();
    if let Some(shared) = &checked.fit {
        notes.extend(shared.fit.warnings.iter().cloned());
    }
    notes.extend(unknown_to_fit(point, checked));
    notes.extend(pools_in_fit(point, checked));
    notes.extend(factor_on_nothing(point, checked));
    if point.command().simulates() {
        notes.extend(moves_left_out(checked));
        let is_typed = point.is_typed(Key::Horizon);
        let CheckedPoint { variation, size, .. } = checked;
        notes.extend(horizon::notes(
            variation,
            &size.simulation,
            is_typed,
            size.mixing_r0.is_some(),
        ));
    }
    notes
}

/// The fit explains every infection in the records by a constant rate, however it came about.
fn unknown_to_fit(point: &PointSettings, checked: &CheckedPoint) -> Option<Note> {
    checked.fit.as_ref()?;
    let mut keys = Vec::new();
    keys.extend(checked.has_susceptibility.then_some(Key::Susceptibility));
    keys.extend(factors_by_key(&checked.variation).map(|(key, _)| key));
    keys.extend(MIXING_RATES.into_iter().filter(|&key| point.mixes(key)));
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
    } else {
        format!(
            "the fit knows nothing of {keys}, and puts every infection down to the typed \
             infection_rate, which biases its values; fit them with infection_rate = \"fit\" and \
             without that, and then type them"
        )
    }))
}

/// The records do not say who shared a pool, on which a pooled result depends.
fn pools_in_fit(point: &PointSettings, checked: &CheckedPoint) -> Option<Note> {
    (checked.fit.is_some() && point.has_pools()).then(|| {
        Note::warning(
            "the fit takes each result to be of a sample that was tested alone; if the records' \
             samples were pooled, it overlooks what the pools missed, so type the rates and errors",
        )
    })
}

/// `fit` and `next` go by these rows, so a user may well expect a run to.
fn moves_left_out(checked: &CheckedPoint) -> Option<Note> {
    (checked.population.has_unstated_moves() && !checked.has_turnover).then(|| {
        Note::warning(
            "the records have admissions or discharges, but in this run no one arrives or leaves; \
             add an empty [stays] table to simulate those stays, or set population.turnover_rate \
             to one over the mean stay",
        )
    })
}

/// The factor's name could be taken to cover every way of being infected.
fn factor_on_nothing(point: &PointSettings, checked: &CheckedPoint) -> Option<Note> {
    let is_zero = point.number(Key::InfectionRate) == Some(0.0)
        && checked.population.column(Key::InfectionRate).is_none();
    (is_zero && point.has(Key::InfectionFactor)).then(|| {
        Note::warning(
            "population.infection_factor does nothing where infection_rate is 0; to scale spread, \
             set contacts.factor or mixing.factor",
        )
    })
}
