//! What a fit found: `fit.csv`, the same in words, and its check as a figure.

use super::cells::{Rows, columns};
use super::report::chart::{Chart, Datum, Series};
use super::report::page;
use super::sheet::{Block, Sheet};
use super::wording::Wording;
use crate::fit::{Band, Bound, Fit, Fitted, Quantity};
use crate::scenario::{Point, Scenario};
use crate::text::{cell, medium, percent, rounded};
use crate::{Error, Result};
use std::sync::Arc;

pub(super) const FILE: &str = "fit.csv";
pub(super) const COLUMNS: &str = "key group estimate low high";
/// For any other command that uses a fit.
pub(super) const DOUBT: &str = "some rates are fitted from the records. These results take them \
                                as known, and do not allow for the doubt in them; fit.csv has \
                                their intervals";
/// Different fits that are told in words.
const MOST_TOLD: usize = 6;

pub(super) fn rows(rows: &mut Rows, point: &Point) {
    for fitted in point.fit.iter().flat_map(|fit| &fit.fitted) {
        rows.row(|cells| {
            cells.name(fitted.quantity.name()).text(fitted.group.as_deref().unwrap_or_default());
            cells.number(fitted.estimate()).numbers(fitted.found_ends());
        });
    }
}

pub(super) fn table<'a>(
    scenario: &Scenario,
    points: impl IntoIterator<Item = &'a Point>,
) -> (String, Vec<u8>) {
    let mut bytes = Rows::header(scenario, &columns(COLUMNS));
    for point in points {
        let mut own = Rows::new(scenario, point);
        rows(&mut own, point);
        bytes.extend(own.take());
    }
    (FILE.into(), bytes)
}

pub(crate) fn fit_sheet(scenario: &Scenario) -> Result<Sheet> {
    let points: Vec<_> = (0..scenario.point_count()).map(|index| scenario.point(index)).collect();
    let mut fits: Vec<(&Point, &Arc<Fit>)> = Vec::new();
    for (point, fit) in points.iter().filter_map(|point| Some((point, point.fit.as_ref()?))) {
        if fits.len() < MOST_TOLD && fits.iter().all(|(_, known)| !Arc::ptr_eq(known, fit)) {
            fits.push((point, fit));
        }
    }
    let nothing = || {
        Error::input(format!(
            "{} has nothing to fit; name its [records], and set a value such as infection_rate = \
             \"fit\"",
            scenario.name()
        ))
    };
    let figure = fits
        .first()
        .map(|(point, fit)| chart(fit, Wording::of(point)).svg())
        .ok_or_else(nothing)?;
    let mut sheet = Sheet { files: vec![table(scenario, &points)], ..Sheet::default() };
    for &(point, fit) in &fits {
        sheet
            .blocks
            .extend((fits.len() > 1).then(|| Block::Heading(format!("Point {}", point.number))));
        sheet.blocks.push(Block::Answer(
            Vec::from_iter(fit.fitted.iter().map(|fitted| sentence(fitted, Wording::of(point))))
                .join("\n"),
        ));
        let row = |fitted: &Fitted| {
            let [low, high] = fitted.ends.map(|end| match end {
                Some(Bound::At(value)) => medium(value),
                Some(Bound::NotFound) => "not found".into(),
                None => "open".into(),
            });
            let lack = if fitted.is_converged { "unknown" } else { "not found" };
            vec![
                cell("key", fitted.quantity.name().to_owned()),
                cell("group", fitted.group.clone()),
                cell("estimate", fitted.estimate().map_or(lack.into(), medium)),
                cell("low", low),
                cell("high", high),
            ]
        };
        sheet.blocks.push(Block::Table(fit.fitted.iter().map(row).collect()));
    }
    let unit = points[0].time_unit.map_or("unit time", |unit| unit.name());
    sheet.blocks.push(Block::Text(format!(
        "Rates are per {unit}. Intervals are 95% profile-likelihood ones, with an open end where \
         the records set no bound."
    )));
    let figures = Vec::from_iter(figure.map(|svg| ("figures/fit.svg".to_owned(), svg)));
    let notes: Vec<_> = scenario.shareable_notes().cloned().collect();
    sheet
        .files
        .push(("fit.html".into(), page::sheet(scenario, &sheet.blocks, &notes, &figures).into()));
    sheet.files.extend(figures.into_iter().map(|(name, svg)| (name, svg.into())));
    Ok(sheet)
}

/// "An infection lasts 8.9 days on average (7.4 to 10.8)."
fn sentence(fitted: &Fitted, wording: Wording) -> String {
    let Fitted { quantity, group, value, is_known, .. } = fitted;
    if !fitted.is_converged {
        let whose = group.as_ref().map_or(String::new(), |group| format!(" in {group}"));
        return format!(
            "There is no estimate of {}{whose}: the fit did not converge.",
            quantity.name()
        );
    }
    let ends = fitted.found_ends();
    let is_rate = quantity.is_rate();
    let number = |value: f64| if is_rate { rounded(value.recip()) } else { percent(value) };
    let range = match if is_rate { [ends[1], ends[0]] } else { ends }.map(|end| end.map(number)) {
        _ if fitted.has_lost_end() => " (an end of its interval was not found)".into(),
        [Some(low), Some(high)] => format!(" ({low} to {high})"),
        [Some(low), None] => format!(" (at least {low})"),
        [None, Some(high)] => format!(" (at most {high})"),
        [None, None] => " (or almost any other value)".into(),
    };
    let amount = match (is_known, *value) {
        (false, _) => if is_rate {
            "a time that the records cannot tell"
        } else {
            "a share that the records cannot tell"
        }
        .into(),
        (_, 0.0) if is_rate => format!("more {} than the records can show", wording.units()),
        _ if is_rate => format!("{} {} on average", number(*value), wording.units()),
        _ => number(*value),
    };
    let range = if *is_known || ends.iter().any(Option::is_some) { range } else { String::new() };
    let told = match quantity {
        Quantity::InfectionRate => format!("people stay free of infection for {amount}{range}"),
        Quantity::RecoveryRate => format!("an infection lasts {amount}{range}"),
        Quantity::FalsePositive => {
            format!("of tests of healthy people, {amount} are positive{range}")
        }
        Quantity::FalseNegative => {
            format!("of tests of infected people, {amount} are negative{range}")
        }
    };
    super::wording::capital(&format!(
        "{}{told}.",
        group.as_ref().map_or(String::new(), |group| format!("in {group}, "))
    ))
}

pub(super) fn chart(fit: &Fit, wording: Wording) -> Chart {
    let datum = |&Band { gap, observed: [share, low, high], expected }: &Band| {
        (gap, Datum { exact: Some(expected), simulated: Some(share), range: Some([low, high]) })
    };
    let series = |(label, bands): (&str, &Vec<Band>)| Series {
        label: label.into(),
        data: bands.iter().map(datum).collect(),
    };
    Chart {
        name: "fit".into(),
        title: "Observed and expected results".into(),
        key: Some("lines: expected by the fit; points: observed, with 95% intervals".into()),
        x_label: format!("time since the last result ({})", wording.units()),
        y_label: "share positive".into(),
        series: ["after a negative result", "after a positive result"]
            .into_iter()
            .zip(&fit.bands)
            .map(series)
            .collect(),
        ..Chart::default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sentence_gives_no_number_that_was_not_found() {
        let lost_end = Fitted {
            quantity: Quantity::RecoveryRate,
            group: None,
            value: 0.125,
            is_converged: true,
            is_known: true,
            ends: [Some(Bound::At(0.1)), Some(Bound::NotFound)],
        };
        let told = sentence(&lost_end, Wording::default());
        assert!(told.contains("lasts 8") && told.ends_with("was not found)."), "{told}");
        let unfinished = Fitted { is_converged: false, ..lost_end };
        assert_eq!(
            sentence(&unfinished, Wording::default()),
            "There is no estimate of population.recovery_rate: the fit did not converge."
        );
    }

    #[test]
    fn a_fit_that_did_not_converge_has_no_figure() {
        let fit = Fit { fitted: Vec::new(), doubts: Vec::new(), bands: Default::default() };
        assert_eq!(chart(&fit, Wording::default()).svg(), None);
    }
}
