//! What is said of options that are simulated on stays, in a hospital's words.

use super::measure::Measure;
use super::options::Options;
use crate::model::OutbreakShare;
use crate::output::wording::Wording;
use crate::study::PointResult;
use crate::text::{counted, rounded};

/// Whether any option was simulated on stays.
pub(super) fn is_simulated(options: &Options) -> bool {
    options.points.iter().any(|point| point.has_stays && point.replications > 0)
}

/// The columns of the table of options on stays.
pub(super) fn measures(options: &Options) -> Vec<Measure> {
    let has_days = !options.wording.uses_symbols();
    let mut measures = Vec::from_iter(has_days.then_some(Measure::Acquisitions));
    measures.push(Measure::BedsInIsolation);
    measures.extend(OutbreakShare::ALL.iter().copied().map(Measure::Share));
    measures
}

pub(super) fn legend(options: &Options) -> String {
    let changes = if options.points.len() > 1 { ", and their changes" } else { "" };
    format!(
        "Means over simulations{changes}. An acquisition is an infection during a stay, found or \
         not, and the attack rate is the share of people who have one."
    )
}

/// "On average there are 2.4 acquisitions per 1,000 bed-days, and 11 beds in isolation." `None`
/// unless the option was simulated on stays, with a unit of time.
pub(super) fn description(options: &Options, option: usize) -> Option<String> {
    if !options.points[option].has_stays || options.wording.uses_symbols() {
        return None;
    }
    let amount = |measure: Measure| {
        Some(format!("{} {}", measure.format(options.value(option, measure)?), measure.name()))
    };
    let opening = if options.has_several() {
        format!("With {}, on average", options.quoted_label(option))
    } else {
        "On average".into()
    };
    let acquisitions = amount(Measure::Acquisitions)?;
    let beds = amount(Measure::BedsInIsolation)?;
    Some(format!("{opening} there are {acquisitions}, and {beds}."))
}

/// "from 2025-01-06 to 2026-01-06, 7,012 people spend 98,500 bed-days in 10 wards, …". `None`
/// without stays.
pub(super) fn describe_stays(result: &PointResult) -> Option<String> {
    let point = &result.planned.point;
    let hospital = result.planned.hospital.as_ref()?;
    let window = point.stay_window?;
    let wording = Wording::of(point);

    let people = counted(point.truth.people.len(), "person", "people");
    let in_use = hospital.occupancy.wards.iter().filter(|&&people| people > 0.0).count();
    let wards = counted(in_use, "ward", "wards");
    let present = hospital.occupancy.window.people;
    let bed_time = rounded(present * hospital.census.length * wording.days_per_unit());
    let unit = if wording.uses_symbols() { "units of time" } else { "bed-days" };
    Some(format!(
        "from {} to {}, the stays of {people} come to {bed_time} {unit} in {wards}, with {} there \
         on average",
        window.clock.date(window.start),
        window.clock.date(window.end),
        rounded(present)
    ))
}
