//! How exact values move along a swept key, or from the first case to the last.

use super::{Options, Scored};
use crate::model::Metric;
use crate::output::wording::{Wording, and, capital, symbol};
use crate::text::{medium, rounded};

/// Fewer values than this are a comparison, and no trend.
const FEWEST_VALUES: usize = 3;

#[derive(Clone, Copy, PartialEq)]
enum Quantity {
    Metric(Metric),
    ScreenTotal,
    RetestTotal,
    PeopleTested,
}

impl Quantity {
    /// By its name in a figure's `y`.
    fn named(name: &str) -> Option<Self> {
        match name {
            "screen_total" => Some(Self::ScreenTotal),
            "retest_total" => Some(Self::RetestTotal),
            "people_tested" => Some(Self::PeopleTested),
            _ => Metric::ALL.iter().copied().find(|metric| metric.name() == name).map(Self::Metric),
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Metric(metric) => symbol(metric),
            Self::ScreenTotal => "Σs",
            Self::RetestTotal => "Σc",
            Self::PeopleTested => "the number tested",
        }
    }

    fn exact_value(self, point: &Scored) -> Option<f64> {
        match self {
            Self::Metric(metric) => point.estimate(metric).theory,
            Self::ScreenTotal => Some(point.plan.as_ref()?.screen_total),
            Self::RetestTotal => Some(point.plan.as_ref()?.retest_total),
            Self::PeopleTested => Some(point.plan.as_ref()?.people_tested as f64),
        }
    }

    /// "Δ falls from 0.151 to 0.105".
    fn movement(self, points: &[&Scored]) -> Option<String> {
        let values: Vec<_> =
            points.iter().map(|point| self.exact_value(point)).collect::<Option<_>>()?;
        let number = if self == Self::PeopleTested { rounded } else { medium };
        let first = *values.first()?;
        let last = *values.last()?;
        let lowest = values.iter().copied().fold(first, f64::min);
        let highest = values.iter().copied().fold(first, f64::max);
        let name = self.name();
        if number(lowest) == number(highest) {
            return Some(format!("{name} stays at {}", number(first)));
        }
        let ends = [number(first), number(last)];
        let turns: Vec<_> =
            [lowest, highest].map(number).into_iter().filter(|turn| !ends.contains(turn)).collect();
        let [from, to] = ends;
        Some(if turns.is_empty() {
            format!("{name} {} from {from} to {to}", if last > first { "rises" } else { "falls" })
        } else {
            format!("{name} goes from {from} to {to}, by way of {}", and(&turns))
        })
    }
}

/// A sentence for each figure along the axis, and one for the far end of a second axis.
pub(super) fn findings(options: &Options) -> Option<Vec<String>> {
    let axis = trend_axis(options)?;
    let line = line_through(options, 0, axis);
    let first = *line.first()?;
    let last = *line.last()?;
    let along = match options.key(axis) {
        Some(key) => {
            let end = |option| number(options, option, axis).map(|value| value.to_string());
            format!("as {} rises from {} to {}", Wording::key_symbol(key), end(first)?, end(last)?)
        }
        None => format!("from “{}” to “{}”", options.setting(first, 0), options.setting(last, 0)),
    };
    let movements = |line: &[usize], quantities: &[Quantity]| {
        let points: Vec<_> = line.iter().map(|&option| &options.points[option]).collect();
        let each = quantities.iter().map(|quantity| quantity.movement(&points));
        Some(each.collect::<Option<Vec<_>>>()?.join(", and "))
    };
    let with = |option: usize| match options.label(option, |other| other != axis) {
        shared if shared.is_empty() => shared,
        shared => format!("with “{shared}”, "),
    };

    let sets = quantities(options, axis);
    let (main, further) = sets.split_first()?;
    let mut sentences = vec![format!("{}{along}, {}", with(first), movements(&line, main)?)];
    sentences.extend(further.iter().filter_map(|quantities| movements(&line, quantities)));
    let is_other = |&other: &usize| other != axis && Some(other) != options.policy_axis();
    if let Some(other) = options.varying_axes().into_iter().find(is_other) {
        let far_end = options.moved(0, other, options.scenario.axes()[other] - 1);
        let moved = movements(&line_through(options, far_end, axis), main);
        sentences.extend(moved.map(|moved| format!("{}{moved}", with(far_end))));
    }
    Some(sentences.iter().map(|sentence| capital(sentence) + ".").collect())
}

/// That of the first figure, or else the numeric key with the most values, or else the cases.
fn trend_axis(options: &Options) -> Option<usize> {
    let sizes = options.scenario.axes();
    let is_numeric = |&axis: &usize| {
        let along = (0..sizes[axis]).map(|place| options.moved(0, axis, place));
        along.into_iter().all(|option| number(options, option, axis).is_some())
    };
    let numeric = (1..sizes.len()).filter(|&axis| sizes[axis] >= FEWEST_VALUES).filter(is_numeric);
    let figures = options.scenario.figures();
    let drawn = figures.iter().find_map(|figure| {
        numeric.clone().find(|&axis| options.key(axis).is_some_and(|key| key.name == figure.x))
    });
    let longest = || numeric.clone().max_by_key(|&axis| sizes[axis]);
    drawn.or_else(longest).or((sizes[0] >= FEWEST_VALUES).then_some(0))
}

fn number(options: &Options, option: usize, axis: usize) -> Option<f64> {
    options.points[option].swept[axis.checked_sub(1)?].parse().ok()
}

/// The options that differ from this one only on the axis, in the order of their values.
fn line_through(options: &Options, option: usize, axis: usize) -> Vec<usize> {
    let places = 0..options.scenario.axes()[axis];
    let mut line: Vec<_> = places.map(|place| options.moved(option, axis, place)).collect();
    let value = |option| number(options, option, axis).unwrap_or(0.0);
    line.sort_by(|&a, &b| value(a).total_cmp(&value(b)));
    line
}

/// What each figure along the axis draws, or else what the plans aim at.
fn quantities(options: &Options, axis: usize) -> Vec<Vec<Quantity>> {
    let first = &options.points[0];
    let shares_theta = options.points.iter().all(|point| point.goal.theta == first.goal.theta);
    // Δ at two values of θ is two different errors.
    let is_comparable =
        |&quantity: &Quantity| shares_theta || quantity != Quantity::Metric(Metric::Delta);
    let figures = options.scenario.figures().iter();
    let drawn = figures
        .filter(|figure| options.key(axis).is_some_and(|key| key.name == figure.x))
        .map(|figure| {
            figure.y.iter().filter_map(|name| Quantity::named(name)).filter(is_comparable).collect()
        });
    let mut sets: Vec<Vec<_>> = drawn.filter(|set: &Vec<_>| !set.is_empty()).collect();
    if sets.is_empty() {
        let objective = Quantity::Metric(first.objective());
        sets.push(match axis {
            _ if !is_comparable(&objective) => {
                vec![Quantity::Metric(Metric::Missed), Quantity::Metric(Metric::Stale)]
            }
            0 if first.plan.is_some() => vec![objective, Quantity::PeopleTested],
            _ => vec![objective],
        });
    }
    sets
}
