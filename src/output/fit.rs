//! What a fit found, in sentences and as a figure.

use super::report::chart::{Chart, DataPoint, Datum, Series, ValueRange};
use super::wording::{Wording, capital};
use crate::fit::{
    Acquisitions, Bound, Calibration, CalibrationBin, Derived, Fit, Fitted, Quantity, Setting,
};
use crate::text::{percent, rounded};

/// The caveat of a list that rests on a fit.
pub(super) const DOUBT: &str = "some rates are fitted from the records. These results take them \
                                as known, and do not allow for the doubt in them; fit.csv has \
                                their intervals";

/// What a fit found, with a sentence for each value. Acquisitions come first.
pub(super) fn sentences(fit: &Fit, wording: Wording) -> Vec<String> {
    let mut sentences = Vec::new();
    if let Some(acquisitions) = &fit.acquisitions {
        sentences.extend(acquisition_sentences(acquisitions, fit.setting, wording));
    }
    sentences.extend(fit.fitted.iter().map(|fitted| sentence(fitted, fit.setting, wording)));
    sentences
}

fn acquisition_sentences(
    acquisitions: &Acquisitions,
    setting: Setting,
    wording: Wording,
) -> Vec<String> {
    let days = match (wording.unit, setting.has_stays) {
        (None, _) => "time units present",
        (Some(_), true) => "bed-days",
        (Some(_), false) => "person-days",
    };
    let told = |Derived { estimate, low, high }, told: fn(f64) -> String| {
        (told(estimate), range_in_words(low, high, told))
    };

    let (rate, interval) = told(acquisitions.per_thousand_days, rounded);
    let mut sentences = vec![format!(
        "There were {rate} acquisitions per 1,000 {days}{interval}, found or not, over all {} \
         {days}, those of carriers included.",
        rounded(acquisitions.days_present)
    )];
    if let Some(share) = acquisitions.share_from_others {
        let (share, interval) = told(share, percent);
        let others = if setting.has_stays { "other patients" } else { "other people there" };
        sentences.push(format!("Of those, {share} came from {others}{interval}."));
    }
    sentences
}

/// "An infection lasts 8.9 days on average (7.4 to 10.8)."
fn sentence(fitted: &Fitted, setting: Setting, wording: Wording) -> String {
    if !fitted.is_converged {
        let key = fitted.quantity.name();
        let in_group = fitted.group.as_ref().map_or(String::new(), |group| format!(" in {group}"));
        return format!("There is no estimate of {key}{in_group}: the fit did not converge.");
    }

    let form = Form::of(fitted.quantity, setting);
    let amount = estimate_in_words(fitted, form, wording);
    let interval = interval_in_words(fitted, form);
    let statement = match fitted.quantity {
        Quantity::InfectionRate if setting.has_spread => format!(
            "apart from spread, there are {amount} infections per 1,000 {} at risk{interval}",
            wording.units()
        ),
        Quantity::InfectionRate if setting.has_stays => {
            format!("while there, people stay free of infection for {amount}{interval}")
        }
        Quantity::InfectionRate => format!("people stay free of infection for {amount}{interval}"),
        Quantity::ArrivingInfected => {
            format!("of those who arrive, {amount} are infected{interval}")
        }
        Quantity::WithinGroup => format!(
            "among others who are all at risk, a carrier who is not isolated infects one in \
             {amount}{interval}"
        ),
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

/// How a value is told.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    /// One over a rate.
    MeanTime,
    /// A rate that is only one of two ways to be infected, so that its mean time would mislead.
    PerThousand,
    Percentage,
}

impl Form {
    fn of(quantity: Quantity, setting: Setting) -> Self {
        match quantity {
            Quantity::InfectionRate if setting.has_spread => Self::PerThousand,
            _ if quantity.is_rate() => Self::MeanTime,
            _ => Self::Percentage,
        }
    }

    fn number(self, value: f64) -> String {
        match self {
            Self::MeanTime => rounded(value.recip()),
            Self::PerThousand => rounded(1_000.0 * value),
            Self::Percentage => percent(value),
        }
    }
}

/// "8.9 days on average", or "12%".
fn estimate_in_words(fitted: &Fitted, form: Form, wording: Wording) -> String {
    let number = form.number(fitted.value);
    match form {
        Form::MeanTime if !fitted.is_identified => "a time that the records cannot tell".into(),
        Form::PerThousand if !fitted.is_identified => "an unknown number of".into(),
        Form::Percentage if !fitted.is_identified => "a share that the records cannot tell".into(),
        Form::MeanTime if fitted.value == 0.0 => {
            format!("more {} than the records can show", wording.units())
        }
        Form::MeanTime => format!("{number} {} on average", wording.units()),
        Form::PerThousand | Form::Percentage => number,
    }
}

/// " (7.4 to 10.8)", or nothing if the records tell neither the value nor any bound.
fn interval_in_words(fitted: &Fitted, form: Form) -> String {
    let Fitted { mut low, mut high, .. } = *fitted;
    if !fitted.is_identified && low.value().is_none() && high.value().is_none() {
        return String::new();
    }
    if form == Form::MeanTime {
        // The highest rate is the shortest time.
        std::mem::swap(&mut low, &mut high);
    }
    range_in_words(low, high, |value| form.number(value))
}

fn range_in_words(low: Bound, high: Bound, told: impl Fn(f64) -> String) -> String {
    match (low, high) {
        (Bound::NotFound, _) | (_, Bound::NotFound) => {
            " (an end of its interval was not found)".into()
        }
        (Bound::At(low), Bound::At(high)) => format!(" ({} to {})", told(low), told(high)),
        (Bound::At(low), Bound::Open) => format!(" (at least {})", told(low)),
        (Bound::Open, Bound::At(high)) => format!(" (at most {})", told(high)),
        (Bound::Open, Bound::Open) => " (or almost any other value)".into(),
    }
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
        let told = sentence(&lost_end, Setting::default(), Wording::default());
        assert!(told.contains("lasts 8") && told.ends_with("was not found)."), "{told}");

        let unfinished = Fitted { is_converged: false, ..lost_end };
        assert_eq!(
            sentence(&unfinished, Setting::default(), Wording::default()),
            "There is no estimate of population.recovery_rate: the fit did not converge."
        );
    }

    #[test]
    fn a_fit_that_did_not_converge_has_no_figure() {
        let fit = Fit {
            setting: Setting::default(),
            acquisitions: None,
            fitted: Vec::new(),
            warnings: Vec::new(),
            calibration: Calibration::default(),
            maximum: Vec::new(),
        };
        assert_eq!(chart(&fit, Wording::default()).svg(), None);
    }
}
