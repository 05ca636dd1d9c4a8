//! The inputs in order of their influence, and what it would be worth to know them.

use super::decision::Decision;
use super::share::whole_percent;
use super::variation::variations;
use crate::model::Metric;
use crate::output::summary::change::NEGLIGIBLE_SHARE;
use crate::output::summary::measure::Measure;
use crate::scenario::DrawnKey;
use crate::study::{Outcome, share_explained};

pub(crate) struct Influence<'a> {
    pub kind: InfluenceKind,
    /// The greatest first. There is at least one, and its value is above 0.
    pub inputs: Vec<InputInfluence<'a>>,
}

pub(crate) struct InputInfluence<'a> {
    pub key: &'a DrawnKey,
    pub value: f64,
}

pub(crate) enum InfluenceKind {
    /// What knowing each input would save on average.
    Worth { of_everything: f64, unit: WorthUnit },
    /// The share of a quantity's variance that each explains.
    Variance { of: String },
}

/// What the value of information is told in.
pub(crate) struct WorthUnit {
    measure: Measure,
    /// The factor from the ranked metric.
    scale: f64,
    period: String,
}

impl<'a> Influence<'a> {
    /// Their worth, or if no one input has any, their shares of the variance. `None` if those are
    /// all 0 too.
    pub fn new(decision: &Decision<'a>) -> Option<Self> {
        Self::by_worth(decision).or_else(|| Self::by_variance(decision))
    }

    fn by_worth(decision: &Decision<'a>) -> Option<Self> {
        let entrants = &decision.contest()?.entrants;
        let unit = WorthUnit::new(decision);
        let of_everything = worth_of_everything(decision)? * unit.scale;
        let criterion = decision.draws.criterion();
        let inputs = in_order(decision, entrants, |values| {
            if !criterion.is_worth_knowing(values, entrants) {
                return 0.0;
            }
            let worth = criterion.value_of_knowing(values, entrants);
            if is_negligible(decision, worth) { 0.0 } else { worth * unit.scale }
        })?;
        Some(Self { kind: InfluenceKind::Worth { of_everything, unit }, inputs })
    }

    fn by_variance(decision: &Decision<'a>) -> Option<Self> {
        let variation = variations(decision).into_iter().next()?;
        let compared = Vec::from_iter(decision.comparator.into_iter().chain([decision.focus]));
        let inputs =
            in_order(decision, &compared, |values| share_explained(values, &variation.values))?;
        Some(Self { kind: InfluenceKind::Variance { of: variation.words }, inputs })
    }
}

/// The inputs that any of some options draws. `None` unless one has a value above 0.
fn in_order<'a>(
    decision: &Decision<'a>,
    options: &[usize],
    value_of: impl Fn(&[f64]) -> f64,
) -> Option<Vec<InputInfluence<'a>>> {
    let scenario = decision.draws.options.scenario;
    let mut inputs = Vec::new();
    for (index, key) in scenario.drawn_keys().iter().enumerate() {
        if options.iter().any(|&option| scenario.drawn_values(option, index).is_some()) {
            inputs.push(InputInfluence { key, value: value_of(&key.values) });
        }
    }
    inputs.sort_by(|a, b| b.value.total_cmp(&a.value));
    (inputs.first()?.value > 0.0).then_some(inputs)
}

/// In the ranked metric. `None` if there is no choice, or it is the same in every draw.
pub(super) fn worth_of_everything(decision: &Decision) -> Option<f64> {
    let worth = decision.draws.criterion().value_of_knowing_all(&decision.contest()?.entrants);
    (!is_negligible(decision, worth)).then_some(worth)
}

fn is_negligible(decision: &Decision, worth: f64) -> bool {
    worth <= NEGLIGIBLE_SHARE * decision.draws.criterion().range(decision.focus).mean
}

impl WorthUnit {
    fn new(decision: &Decision) -> Self {
        let options = decision.draws.options;
        let point = &options.points[decision.focus];
        // A planner counts days, so an error is told as the missed days that would equal it.
        let weight_of_missed = match point.criterion {
            _ if options.wording.uses_symbols() => None,
            Metric::Delta => Some(point.goal.theta).filter(|&theta| theta > 0.0),
            Metric::DeltaE => Some(1.0),
            _ => None,
        };
        let measure = match weight_of_missed {
            Some(_) => Measure::Total(Outcome::MissedTime),
            None => options.criterion_measure(decision.focus),
        };
        let scale = options.scale(decision.focus, measure) / weight_of_missed.unwrap_or(1.0);
        Self { measure, scale, period: point.period(options.wording) }
    }

    /// "saving a year", for an axis.
    pub fn label(&self) -> String {
        match self.measure {
            Measure::Total(Outcome::Cost) => format!("saving {}", self.period),
            Measure::Total(_) => format!("worth in {} {}", self.measure.name(), self.period),
            _ => "fall in the error".into(),
        }
    }

    /// "save 12 a year".
    fn benefit(&self, worth: f64) -> String {
        let amount = self.measure.format(worth);
        match self.measure {
            Measure::Total(Outcome::Cost) => format!("save {amount} {}", self.period),
            Measure::Total(_) => {
                format!("be worth {amount} {} {}", self.measure.name(), self.period)
            }
            _ => format!("lower the error by {amount}"),
        }
    }
}

/// What to measure, or else what drives the range. `None` if there is nothing to say of either.
pub(super) fn sentences(decision: &Decision) -> Option<String> {
    let mut sentences = Vec::new();
    match Influence::new(decision) {
        Some(Influence { kind: InfluenceKind::Worth { of_everything, unit }, inputs }) => {
            sentences.push(format!(
                "The input most worth measuring is {}. Knowing it before choosing would {} on \
                 average, against {} for knowing everything.",
                named(inputs[0].key),
                unit.benefit(inputs[0].value),
                unit.measure.format(of_everything)
            ));
        }
        Some(Influence { kind: InfluenceKind::Variance { of }, inputs }) => {
            sentences.extend(nothing_to_measure(decision));
            sentences.push(format!(
                "The input that drives the range most is {}, which explains {} of the variance of \
                 {of}.",
                named(inputs[0].key),
                whole_percent(inputs[0].value)
            ));
        }
        None => {
            sentences.extend(nothing_to_measure(decision));
            let variation = variations(decision).into_iter().next();
            let unexplained =
                |words| format!("No one input is seen to drive the range of {words}.");
            sentences.extend(variation.map(|variation| unexplained(variation.words)));
        }
    }
    (!sentences.is_empty()).then(|| sentences.join(" "))
}

/// For when no one input is worth anything. `None` if there is no choice to change.
fn nothing_to_measure(decision: &Decision) -> Option<String> {
    decision.contest()?;
    let Some(worth) = worth_of_everything(decision) else {
        return Some("No measurement would change the choice in these draws.".into());
    };
    let unit = WorthUnit::new(decision);
    Some(format!(
        "No one input is seen to change the choice, though knowing everything would {} on \
         average.",
        unit.benefit(worth * unit.scale)
    ))
}

/// "the contact rate (contacts.rate)".
fn named(key: &DrawnKey) -> String {
    format!("the {} ({})", key.words, key.name)
}
