//! What a user should know of a point that has passed every check.

use super::document::PointSettings;
use super::fit_notes;
use super::horizon;
use super::keys::Key;
use super::validation::CheckedPoint;
use crate::monitor::Note;

pub(super) fn notes(point: &PointSettings, checked: &CheckedPoint) -> Vec<Note> {
    let mut notes = fit_notes::notes(point, checked);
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
