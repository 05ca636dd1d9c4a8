//! What the reader should know about how a point was run, short of a warning.

use super::planned::PlannedPoint;
use super::simulated::SimulatedPoint;
use crate::programme::{Programme, Protocol};
use crate::text::{counted, rounded};

/// All but the notes of the optimizer and of theory, which come with their results.
pub(super) fn method_notes(
    planned: &PlannedPoint,
    simulated: Option<&SimulatedPoint>,
) -> Vec<String> {
    let mut notes = Vec::new();
    if let Programme::Service(protocol) = planned.programme() {
        notes.extend(protocol.note.clone());
    }
    notes.extend(untold_truth(planned));
    notes.extend(rates_are_asked(planned));
    notes.extend(asked_in_vain(planned));
    if let Some(simulated) = simulated {
        notes.extend(lengthened_horizon(planned));
        notes.extend(light_censoring(planned, simulated));
        notes.extend(mixed_versions(simulated));
    }
    notes
}

/// The optimizer's bound and its notes are about the model that it was told.
fn untold_truth(planned: &PlannedPoint) -> Option<String> {
    let solution = &planned.solution;
    let has_bound = solution.lower_bound.is_some() && planned.is_long_run();
    let makes_claims = has_bound || !solution.notes.is_empty();
    (makes_claims && !planned.point.is_told_truth()).then(|| {
        "the policy is told no factor and no times of contact, so there is no lower bound or gap, \
         and any reason given for its plan holds only at the stated rates"
            .into()
    })
}

fn rates_are_asked(planned: &PlannedPoint) -> Option<String> {
    let mut people = planned.point.truth.people.iter().zip(planned.programme().plan()?);
    people.any(|(person, schedule)| person.uptake < 1.0 && schedule.is_tested()).then(|| {
        "the plan's rates are those at which samples are asked for, and `tests` counts only those \
         that are given"
            .into()
    })
}

/// Results show the rates that are asked for, so these people would pass for tested.
fn asked_in_vain(planned: &PlannedPoint) -> Option<String> {
    let truth = &planned.point.truth;
    let people = truth.people.iter().zip(planned.programme().plan()?);
    let refusers =
        people.filter(|(person, schedule)| person.uptake == 0.0 && schedule.is_tested()).count();
    let label = match (truth.illness.has_reports(), truth.isolation.length) {
        (false, _) => "they stay labelled healthy, even when infected",
        (true, Some(_)) => "only a report of symptoms isolates them",
        (true, None) => "only a report of symptoms isolates them, and no retest ever releases them",
    };
    (refusers > 0).then(|| {
        let who = counted(refusers, "person", "people");
        format!("the plan asks in vain for samples from {who} whose uptake is 0, so {label}")
    })
}

fn lengthened_horizon(planned: &PlannedPoint) -> Option<String> {
    let protocol = planned.programme().protocol()?;
    let measured = planned.point.simulation.horizon;
    (planned.point.names_horizon && measured > planned.stated_horizon).then(|| {
        format!(
            "the horizon is {} in place of {}, so that it holds {}; the totals in outcomes.csv \
             are for that time",
            rounded(measured),
            rounded(planned.stated_horizon),
            whole_units(protocol)
        )
    })
}

/// What a service's horizon must hold for its means to be the long run's.
pub(super) fn whole_units(protocol: &Protocol) -> &'static str {
    if protocol.rules.iter().any(|rule| rule.routine_period().is_some()) {
        "whole cycles of rounds and of routine rules"
    } else {
        "whole cycles of rounds and whole tests"
    }
}

fn light_censoring(planned: &PlannedPoint, simulated: &SimulatedPoint) -> Option<String> {
    let censoring = simulated.worst_censoring(planned)?;
    (!censoring.is_heavy()).then(|| {
        "the quantiles in lags.csv leave out the episodes that were unfinished at the horizon, so \
         they may be a little short, and the highest are empty"
            .into()
    })
}

fn mixed_versions(simulated: &SimulatedPoint) -> Option<String> {
    (!simulated.other_versions.is_empty()).then(|| {
        format!(
            "versions were mixed: this uses a plan and replications saved by epilag {}, and what \
             that did not measure is left empty",
            simulated.other_versions.join(" and ")
        )
    })
}
