//! Identifiability: what the records cannot tell, why, and what would help.

use super::overview::{Overview, ResultCounts};
use super::request::{Quantity, Request, Wanted};
use super::result::{Bound, Fitted};
use crate::input::{Clock, Entry, Finding};
use crate::model::AssayId;
use crate::monitor::Note;
use crate::text::{listed, short};
use crate::{Error, Result};
use indexmap::IndexSet;

/// A test error with a wider interval than this is as good as unknown.
const WIDEST_USEFUL_INTERVAL: f64 = 0.4;

/// Fails if the errors of `[tests]` are to be fitted, and no result has that assay.
pub(super) fn refuse_unused_assay(request: &Request) -> Result<()> {
    let mut results = request.records.entries.iter().filter(|entry| entry.finding.is_result());
    if results.any(|result| result.assay == Some(AssayId::DEFAULT)) {
        return Ok(());
    }
    for error in [Quantity::FalsePositive, Quantity::FalseNegative] {
        if request.is_fitted(error) {
            return Err(Error::input(format!(
                "{} cannot be fitted, since no result in {} has the assay of [tests]; type it, or \
                 list that assay's cells in records.assays.tests",
                error.name(),
                request.records.source.shown
            )));
        }
    }
    Ok(())
}

/// Fails if perfect tests would have had to give two different results at once.
pub(super) fn refuse_contradictions(request: &Request) -> Result<()> {
    let entries = &request.records.entries;
    for simultaneous in entries.chunk_by(|a, b| a.person == b.person && a.time == b.time) {
        let sure = |finding| {
            simultaneous.iter().rfind(|entry| entry.finding == finding && is_sure(request, entry))
        };
        let (Some(negative), Some(positive)) = (sure(Finding::Negative), sure(Finding::Positive))
        else {
            continue;
        };
        let is_of_default =
            [negative, positive].iter().all(|entry| entry.assay == Some(AssayId::DEFAULT));
        let fix = if is_of_default {
            "if the two are body sites, set records.same_day = \"any_positive\", and if they are \
             for different infections, records.where. Otherwise set tests.false_negative = \
             \"fit\", or type the test's errors"
        } else {
            "type a false_negative or false_positive above 0 for their assays"
        };
        return Err(Error::input(format!(
            "{}, lines {} and {}: one person is negative and positive at the same time, which is \
             impossible with perfect tests; {fix}",
            request.records.source.shown, negative.line, positive.line
        )));
    }
    Ok(())
}

/// Whether the errors that are typed leave no way for this result to be wrong.
fn is_sure(request: &Request, result: &Entry) -> bool {
    let is_zero = |error: &Wanted| matches!(error, Wanted::Known(values) if values[0] == 0.0);
    let is_positive = result.finding == Finding::Positive;
    match request.known_errors(result) {
        Some(known) if is_positive => known.false_positive == 0.0,
        Some(known) => known.false_negative == 0.0,
        None if is_positive => is_zero(&request.wanted.false_positive),
        None => is_zero(&request.wanted.false_negative),
    }
}

pub(super) fn warnings(request: &Request, overview: &Overview, fitted: &[Fitted]) -> Vec<Note> {
    let mut warnings = Vec::from_iter(unfinished_search(fitted));
    if let Some(warning) = uninformative_records(overview) {
        warnings.push(warning.to_owned());
    } else {
        let (of_unchanging_groups, others): (Vec<_>, Vec<_>) =
            fitted.iter().partition(|fitted| is_of_unchanging_group(fitted, request, overview));
        warnings.extend(unchanging_groups(&of_unchanging_groups));
        warnings.extend(unbounded_rates(&others, request, overview));
        warnings.extend(vague_errors(&others));
        warnings.extend(zeros(&others));
    }
    warnings.into_iter().map(Note::warning).collect()
}

/// A search that ran out of steps, which is no fault of the records.
fn unfinished_search(fitted: &[Fitted]) -> Option<String> {
    if fitted.iter().any(|fitted| !fitted.is_converged) {
        return Some(
            "the fit did not converge: its search ran out of steps, so there is no estimate. Any \
             other result rests on the values where it stopped, so do not rely on it; fit fewer \
             values, by typing the test's errors or by fitting one rate for all groups"
                .to_owned(),
        );
    }
    let names = names_where(fitted, Fitted::has_lost_end)?;
    Some(format!(
        "an end of the interval of {names} was not found: its search ran out of steps, so it is \
         left empty, though the records may well set one; fit fewer values, by typing the test's \
         errors or by fitting one rate for all groups"
    ))
}

fn uninformative_records(overview: &Overview) -> Option<&'static str> {
    let ResultCounts { results, positives } = overview.total;
    if overview.gaps.is_empty() {
        Some(
            "no one has results at two different times, so the records show only the share \
             infected, and no rate; add later results of the same people",
        )
    } else if positives == 0 {
        Some(
            "there is no positive result, so the records give only an upper limit on the \
             infection rate, and nothing on recovery or false negatives; type those from other \
             studies, or add records",
        )
    } else if positives == results {
        Some(
            "every result is positive, so the records give only an upper limit on the recovery \
             rate; check records.negative, or add the negative results",
        )
    } else {
        None
    }
}

/// Whether the value belongs to one group, whose results are all the same.
fn is_of_unchanging_group(fitted: &Fitted, request: &Request, overview: &Overview) -> bool {
    let group = request.groups.iter().position(|name| Some(name) == fitted.group.as_ref());
    group.is_some_and(|group| !overview.by_group[group].is_mixed())
}

fn unchanging_groups(fitted: &[&Fitted]) -> Option<String> {
    let groups: IndexSet<_> = fitted.iter().filter_map(|fitted| fitted.group.as_deref()).collect();
    if groups.is_empty() {
        return None;
    }
    Some(format!(
        "no infection begins or ends in the group {}, so its rates have only limits; join it to \
         another group, or fit one rate for all",
        listed(groups)
    ))
}

fn unbounded_rates(fitted: &[&Fitted], request: &Request, overview: &Overview) -> Option<String> {
    let is_unbounded = |fitted: &Fitted| fitted.quantity.is_rate() && fitted.high == Bound::Open;
    let names = names_where(fitted.iter().copied(), is_unbounded)?;
    let unit = match request.records.clock() {
        Clock::Dates(unit) => format!(" {}s", unit.name()),
        _ => String::new(),
    };
    Some(format!(
        "the tests are too far apart, or too few, to put an upper limit on {names}: the records \
         fit as well if people change many times between tests. Half the gaps are {}{unit} or \
         more; retest some people much sooner",
        short(overview.median_gap())
    ))
}

fn vague_errors(fitted: &[&Fitted]) -> Option<String> {
    let names = names_where(fitted.iter().copied(), is_vague_error)?;
    Some(format!(
        "{names} cannot be told from the rates: a wrong result looks like a short infection or \
         recovery. Type it from the test's maker, or take two samples at once from some people"
    ))
}

fn is_vague_error(fitted: &Fitted) -> bool {
    let width = match (fitted.low, fitted.high) {
        (_, Bound::Open) => f64::INFINITY,
        (Bound::Open, Bound::At(high)) => high,
        (Bound::At(low), Bound::At(high)) => high - low,
        (Bound::NotFound, _) | (_, Bound::NotFound) => return false,
    };
    fitted.quantity.is_test_error() && width > WIDEST_USEFUL_INTERVAL
}

fn zeros(fitted: &[&Fitted]) -> Option<String> {
    let is_zero =
        |fitted: &Fitted| fitted.is_converged && fitted.value == 0.0 && !is_vague_error(fitted);
    let names = names_where(fitted.iter().copied(), is_zero)?;
    Some(format!(
        "the best value of {names} is 0, on the boundary, so the records give only an upper \
         limit; try that limit too, or add records"
    ))
}

/// The names of the values that meet a condition, as a list in words. `None` if none does.
fn names_where<'a>(
    fitted: impl IntoIterator<Item = &'a Fitted>,
    condition: impl Fn(&Fitted) -> bool,
) -> Option<String> {
    let chosen = fitted.into_iter().filter(|fitted| condition(fitted));
    let names: Vec<_> = chosen.map(Fitted::name).collect();
    (!names.is_empty()).then(|| listed(names.iter().map(String::as_str)))
}
