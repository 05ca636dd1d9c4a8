//! What the records cannot tell, why, and what would help.

use super::{Bound, Fitted, Request, Sample, Wanted};
use crate::input::{Clock, Entry};
use crate::monitor::Note;
use crate::text::{listed, short};
use crate::{Error, Result};

/// Fails where there is no maximum to look for.
pub(super) fn refuse_hopeless(request: &Request) -> Result<()> {
    let shown = &request.records.source.shown;
    let is_perfect = request.wanted[2..]
        .iter()
        .all(|error| matches!(error, Wanted::Known(values) if values[0] == 0.0));
    let conflicts = |pair: &&[Entry]| {
        let results = [pair[0], pair[1]].map(|entry| entry.finding.result());
        (pair[0].person, pair[0].time) == (pair[1].person, pair[1].time)
            && results == [Some(false), Some(true)]
    };
    match request.records.entries.windows(2).find(conflicts).filter(|_| is_perfect) {
        Some(pair) => Err(Error::input(format!(
            "{shown}, lines {} and {}: one person is negative and positive at the same time, \
             which is impossible with perfect tests; if the two are body sites, set \
             records.same_day = \"any_positive\", and if they are for different infections, \
             records.where. Otherwise set tests.false_negative = \"fit\", or type the test's errors",
            pair[0].line, pair[1].line
        ))),
        None => Ok(()),
    }
}

/// A search that ran out of steps, which is no fault of the records.
pub(super) fn unfinished(fitted: &[Fitted]) -> Option<Note> {
    if fitted.iter().any(|fitted| !fitted.is_converged) {
        return Some(Note::warning(
            "the fit did not converge: its search ran out of steps, so there is no estimate. Any \
             other result rests on the values where it stopped, so do not rely on it; fit fewer \
             values, by typing the test's errors or by fitting one rate for all groups",
        ));
    }
    let lost: Vec<_> =
        fitted.iter().filter(|fitted| fitted.has_lost_end()).map(Fitted::name).collect();
    (!lost.is_empty()).then(|| {
        Note::warning(format!(
            "an end of the interval of {} was not found: its search ran out of steps, so it is \
             left empty, though the records may well set one; fit fewer values, by typing the \
             test's errors or by fitting one rate for all groups",
            listed(lost.iter().map(String::as_str))
        ))
    })
}

pub(super) fn doubts(request: &Request, sample: &Sample, fitted: &[Fitted]) -> Vec<Note> {
    let [results, positives] = sample.totals();
    let hopeless = if sample.gaps.is_empty() {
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
    } else {
        (positives == results).then_some(
            "every result is positive, so the records give only an upper limit on the recovery \
             rate; check records.negative, or add the negative results",
        )
    };
    if let Some(doubt) = hopeless {
        return vec![Note::warning(doubt)];
    }
    let is_rate = |fitted: &Fitted| fitted.quantity.is_rate();
    let is_eventless = |fitted: &Fitted| {
        let group = request.groups.iter().position(|name| Some(name) == fitted.group.as_ref());
        group.is_some_and(|group| [0, sample.counts[group][0]].contains(&sample.counts[group][1]))
    };
    let (eventless, others): (Vec<_>, Vec<_>) =
        fitted.iter().partition(|fitted| is_eventless(fitted));
    let names = |chosen: &dyn Fn(&Fitted) -> bool| {
        let names: Vec<_> =
            others.iter().copied().filter(|fitted| chosen(fitted)).map(Fitted::name).collect();
        (!names.is_empty()).then(|| listed(names.iter().map(String::as_str)))
    };
    let mut doubts = Vec::new();
    if !eventless.is_empty() {
        let groups: indexmap::IndexSet<_> =
            eventless.iter().filter_map(|fitted| fitted.group.as_deref()).collect();
        doubts.push(format!(
            "no infection begins or ends in the group {}, so its rates have only limits; join it \
             to another group, or fit one rate for all",
            listed(groups)
        ));
    }
    if let Some(open) = names(&|fitted| is_rate(fitted) && fitted.ends[1].is_none()) {
        let unit = if let Clock::Dates(unit) = request.records.clock() {
            format!(" {}s", unit.name())
        } else {
            String::new()
        };
        doubts.push(format!(
            "the tests are too far apart, or too few, to put an upper limit on {open}: the \
             records fit as well if people change many times between tests. Half the gaps are \
             {}{unit} or more; retest some people much sooner",
            short(sample.gap(0.5))
        ));
    }
    let is_vague = |fitted: &Fitted| {
        let width = match fitted.ends {
            [_, None] => f64::INFINITY,
            [None, Some(Bound::At(high))] => high,
            [Some(Bound::At(low)), Some(Bound::At(high))] => high - low,
            [Some(Bound::NotFound), _] | [_, Some(Bound::NotFound)] => return false,
        };
        !is_rate(fitted) && width > 0.4
    };
    if let Some(vague) = names(&is_vague) {
        doubts.push(format!(
            "{vague} cannot be told from the rates: a wrong result looks like a short infection \
             or recovery. Type it from the test's maker, or take two samples at once from some \
             people"
        ));
    }
    if let Some(zeros) =
        names(&|fitted| fitted.is_converged && fitted.value == 0.0 && !is_vague(fitted))
    {
        doubts.push(format!(
            "the best value of {zeros} is 0, on the boundary, so the records give only an upper \
             limit; try that limit too, or add records"
        ));
    }
    doubts.into_iter().map(Note::warning).collect()
}
