//! What records of stays or of spread lack for a fit, and what would help.

use super::parameters::Parameters;
use super::request::{Quantity, Request, Wanted};
use super::result::{Acquisitions, Fit};
use super::timeline::{Counts, Timeline};
use crate::monitor::Note;
use crate::text::{counted, grouped, percent, short};
use crate::{Error, Result};

/// With fewer conversions than this, a rate of infection rests on too little.
const FEWEST_CONVERSIONS: usize = 10;
/// The least share of admissions with a sample that shows who arrives infected.
const LEAST_SAMPLED: f64 = 0.1;
/// A share with a wider interval than this is as good as unknown.
const WIDEST_USEFUL_SHARE: f64 = 0.6;
/// The changes of state in one step, above which the steps bias a fit by several percent.
const COARSEST_STEP: f64 = 0.25;

/// Fails if the window lacks what is to be fitted.
pub(super) fn refuse_empty_window(request: &Request, counts: &Counts) -> Result<()> {
    let shown = &request.records.source.shown;
    if counts.results == 0 {
        return Err(Error::input(format!(
            "no result in {shown} is of someone with a stay, and from within the window, so there \
             is nothing to fit; check stays.window, and that the two files cover the same time"
        )));
    }
    let is_share_fitted = request.is_fitted(Quantity::ArrivingInfected);
    if is_share_fitted && counts.admissions == 0 {
        return Err(Error::input(format!(
            "{} cannot be fitted, since no one is admitted in the time that {shown} covers; add \
             the admissions, or type it",
            Quantity::ArrivingInfected.name()
        )));
    }
    Ok(())
}

/// `by_group` has the fitted values.
pub(super) fn warnings(
    request: &Request,
    timeline: &Timeline,
    fit: &Fit,
    by_group: &[Parameters],
) -> Vec<Note> {
    let counts = &timeline.counts;
    let warnings = [
        unsampled_admissions(request, counts),
        few_conversions(request, counts),
        fit.acquisitions.as_ref().and_then(unknown_source),
        coarse_steps(timeline, fit, by_group),
        never_isolated(request, counts),
    ];
    warnings.into_iter().flatten().map(Note::warning).collect()
}

fn unsampled_admissions(request: &Request, counts: &Counts) -> Option<String> {
    let is_typed = matches!(request.wanted.arriving_infected, Some(Wanted::Known(_)));
    let is_rare = (counts.admissions_sampled as f64) < LEAST_SAMPLED * counts.admissions as f64;
    (is_rare && !is_typed).then(|| {
        format!(
            "{} of {} had a sample within two days, so the records can hardly tell those who \
             arrived infected from those who were infected there; swab on admission, or type \
             population.arriving_infected",
            grouped(counts.admissions_sampled as u128),
            counted(counts.admissions, "admission", "admissions")
        )
    })
}

fn few_conversions(request: &Request, counts: &Counts) -> Option<String> {
    let is_needed =
        request.is_fitted(Quantity::InfectionRate) || request.is_fitted(Quantity::WithinGroup);
    (is_needed && counts.conversions < FEWEST_CONVERSIONS).then(|| {
        format!(
            "a negative result is followed by a positive one in the same stay {}, which is too \
             few to tell much of how people are infected; go by the intervals, or add records",
            match counts.conversions {
                0 => "no times".to_owned(),
                count => format!("only {}", counted(count, "time", "times")),
            }
        )
    })
}

fn unknown_source(acquisitions: &Acquisitions) -> Option<String> {
    let share = acquisitions.share_from_others?;
    let low = share.low.value()?;
    let high = share.high.value()?;
    (high - low > WIDEST_USEFUL_SHARE).then(|| {
        format!(
            "the records cannot tell spread from other sources of infection: anything from {} to \
             {} of infections may have come from others. Add records, above all of times and \
             groups with many carriers, or type population.infection_rate",
            percent(low),
            percent(high)
        )
    })
}

fn coarse_steps(timeline: &Timeline, fit: &Fit, by_group: &[Parameters]) -> Option<String> {
    let step = timeline.step?;
    let spread = fit.find(Quantity::WithinGroup, None).map_or(0.0, |fitted| fitted.value);
    let total_rate = |group: &Parameters| group.infection_rate + group.recovery_rate + spread;
    let slowest = by_group.iter().map(total_rate).fold(f64::INFINITY, f64::min);
    (slowest * step > COARSEST_STEP).then(|| {
        format!(
            "infections come and go much faster than people are tested, and the fit follows their \
             spread in steps of {}, so its values are rough; retest some people much sooner",
            short(step)
        )
    })
}

fn never_isolated(request: &Request, counts: &Counts) -> Option<String> {
    let matters = request.spread.as_ref().is_some_and(|spread| spread.leak < 1.0);
    (matters && counts.never_isolated > 0).then(|| {
        format!(
            "the records say who was isolated, so the fit takes {} with a positive result and no \
             such row to have mixed freely; add a row of `isolation started` for any who did not",
            counted(counts.never_isolated, "person", "people")
        )
    })
}
