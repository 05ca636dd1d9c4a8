//! What a fit found, in sentences and as a figure.

use super::report::chart::{Chart, DataPoint, Datum, Series, ValueRange};
use super::wording::{Wording, capital};
use crate::fit::{Calibration, CalibrationBin, Fit, Fitted, Quantity};
use crate::text::{percent, rounded};

/// The caveat of every command but `fit` that uses a fit.
pub(super) const DOUBT: &str = "some rates are fitted from the records. These results take them \
                                as known, and do not allow for the doubt in them; fit.csv has \
                                their intervals";

/// "An infection lasts 8.9 days on average (7.4 to 10.8)."
pub(super) fn sentence(fitted: &Fitted, wording: Wording) -> String {
    if !fitted.is_converged {
        let key = fitted.quantity.name();
        let in_group = fitted.group.as_ref().map_or(String::new(), |group| format!(" in {group}"));
        return format!("There is no estimate of {key}{in_group}: the fit did not converge.");
    }

    let amount = estimate_in_words(fitted, wording);
    let interval = interval_in_words(fitted);
    let statement = match fitted.quantity {
        Quantity::InfectionRate => format!("people stay free of infection for {amount}{interval}"),
        Quantity::RecoveryRate => format!("an infection lasts {amount}{interval}"),
        Quantity::FalsePositive => {
            format!("of tests of healthy people, {amount} are positive{interval}")
        }
        Quantity::FalseNegative => {
            format!("of tests of infected people, {amount} are negative{interval}")
        }
    };

    match &fitted.group {
        Some(group) => format!("In {group}, {statement}."),
        None => format!("{}.", capital(&statement)),
    }
}

/// "8.9 days on average", or "12%".
fn estimate_in_words(fitted: &Fitted, wording: Wording) -> String {
    let number = told_number(fitted.quantity, fitted.value);
    if !fitted.is_identified {
        let what = if fitted.quantity.is_rate() { "time" } else { "share" };
        format!("a {what} that the records cannot tell")
    } else if !fitted.quantity.is_rate() {
        number
    } else if fitted.value == 0.0 {
        format!("more {} than the records can show", wording.units())
    } else {
        format!("{number} {} on average", wording.units())
    }
}

/// " (7.4 to 10.8)", or nothing if the records tell neither the value nor any bound.
fn interval_in_words(fitted: &Fitted) -> String {
    let mut low = fitted.low.value();
    let mut high = fitted.high.value();
    if !fitted.is_identified && low.is_none() && high.is_none() {
        return String::new();
    }
    if fitted.has_lost_end() {
        return " (an end of its interval was not found)".into();
    }

    if fitted.quantity.is_rate() {
        // The highest rate is the shortest time.
        std::mem::swap(&mut low, &mut high);
    }
    let told = |value| told_number(fitted.quantity, value);
    match (low.map(told), high.map(told)) {
        (Some(low), Some(high)) => format!(" ({low} to {high})"),
        (Some(low), None) => format!(" (at least {low})"),
        (None, Some(high)) => format!(" (at most {high})"),
        (None, None) => " (or almost any other value)".into(),
    }
}

/// A rate is told as a mean time, and a chance as a percentage.
fn told_number(quantity: Quantity, value: f64) -> String {
    if quantity.is_rate() { rounded(value.recip()) } else { percent(value) }
}

/// The calibration plot: the share of results that were positive, beside what the fit expects.
pub(super) fn chart(fit: &Fit, wording: Wording) -> Chart {
    let Calibration { after_negative, after_positive } = &fit.calibration;
    Chart {
        name: "fit".into(),
        title: "Observed and expected results".into(),
        guide: Some("lines: expected by the fit; points: observed, with 95% intervals".into()),
        x_label: format!("time since the last result ({})", wording.units()),
        y_label: "share positive".into(),
        series: vec![
            series("after a negative result", after_negative),
            series("after a positive result", after_positive),
        ],
        ..Chart::default()
    }
}

fn series(label: &str, bins: &[CalibrationBin]) -> Series {
    let mut data = Vec::new();
    for &CalibrationBin { gap, expected, observed, low, high } in bins {
        let range = Some(ValueRange { low, high });
        let y = Datum { exact: Some(expected), simulated: Some(observed), range };
        data.push(DataPoint::new(gap, y));
    }
    Series { label: label.into(), data }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit::Bound;

    #[test]
    fn a_sentence_gives_no_number_that_was_not_found() {
        let lost_end = Fitted {
            quantity: Quantity::RecoveryRate,
            group: None,
            value: 0.125,
            is_converged: true,
            is_identified: true,
            low: Bound::At(0.1),
            high: Bound::NotFound,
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
        let fit =
            Fit { fitted: Vec::new(), warnings: Vec::new(), calibration: Calibration::default() };
        assert_eq!(chart(&fit, Wording::default()).svg(), None);
    }
}
