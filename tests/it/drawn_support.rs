//! Reads `draws.csv`, and works out from it what the other tables and the answer should say.

use crate::support::Sandbox;

/// Two screening rates, of which either may cost less. Every value has theory.
pub const TWO_RATES: &str = "
time_unit = 'day'
population = { size = 40, infection_rate = 0.008, recovery_rate = 0.1 }
tests = { false_negative = 0.25, false_positive = 0.02, cost = 7 }
costs = { isolation = 30, missed = 120 }
policy = { kind = 'fixed', retest_rate = 0.3 }
simulation = { horizon = 60, replications = 4, draws = 200 }
sweep.policy.screen_rate = [0.04, 0.25]

[uncertain]
tests.false_positive = [0.015, 0.025]
population.infection_rate = [0.002, 0.025]
";

pub const DAYS_IN_YEAR: f64 = 365.25;

/// For each point of `s.toml`, a metric's value in each draw: exact if all are, and otherwise
/// simulated. One that is missing is NaN.
pub fn drawn(sandbox: &Sandbox, metric: &str) -> Vec<Vec<f64>> {
    let mut rows = sandbox.table("results/s/draws.csv");
    rows.retain(|row| row.text("metric") == metric);
    let is_exact = rows.iter().all(|row| row.optional("theory").is_some());
    let column = if is_exact { "theory" } else { "simulated" };

    let points = rows.chunk_by(|a, b| a.text("point") == b.text("point"));
    points
        .map(|rows| rows.iter().map(|row| row.optional(column).unwrap_or(f64::NAN)).collect())
        .collect()
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// Type 7 of Hyndman and Fan.
pub fn quantile(values: &[f64], share: f64) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let position = share * (sorted.len() - 1) as f64;
    let below = sorted[position.floor() as usize];
    below + position.fract() * (sorted[position.ceil() as usize] - below)
}

pub fn minus(ours: &[f64], theirs: &[f64]) -> Vec<f64> {
    ours.iter().zip(theirs).map(|(ours, theirs)| ours - theirs).collect()
}

/// The least of some points' values in each draw.
pub fn least(points: &[Vec<f64>]) -> Vec<f64> {
    let of_draw =
        |draw: usize| points.iter().map(|point| point[draw]).fold(f64::INFINITY, f64::min);
    (0..points[0].len()).map(of_draw).collect()
}

/// The share of draws in which one of the points is the lowest, with ties shared.
pub fn chance_lowest(points: &[Vec<f64>], point: usize) -> f64 {
    let share = |(draw, least): (usize, f64)| {
        let is_lowest = |values: &&Vec<f64>| values[draw] - least <= 1e-12 * least.abs();
        let winners = points.iter().filter(is_lowest).count();
        if is_lowest(&&points[point]) { 1.0 / winners as f64 } else { 0.0 }
    };
    mean(&Vec::from_iter(least(points).into_iter().enumerate().map(share)))
}

/// The least mean, less the mean of each draw's least.
pub fn worth_of_everything(points: &[Vec<f64>]) -> f64 {
    points.iter().map(|point| mean(point)).fold(f64::INFINITY, f64::min) - mean(&least(points))
}

/// The numbers after the first `lead` in a text, to the end of that line.
#[track_caller]
pub fn numbers_after(text: &str, lead: &str) -> Vec<f64> {
    let (_, rest) = text.split_once(lead).unwrap_or_else(|| panic!("no {lead:?} in\n{text}"));
    let words = rest.lines().next().unwrap().split(' ');
    let number =
        |word: &str| word.trim_end_matches('.').replace(['(', ')', ',', '%'], "").parse().ok();
    words.filter_map(number).collect()
}

/// A sentence has two significant digits below 10, and at least three from there.
#[track_caller]
pub fn assert_shown(shown: f64, expected: f64, text: &str) {
    let share = if expected.abs() < 10.0 { 0.05 } else { 0.005 };
    let is_near = (shown - expected).abs() <= share * expected.abs() + 1e-12;
    assert!(is_near, "{shown} is not {expected} in\n{text}");
}

/// The text has "MEAN (LOW to HIGH)" of some values after `lead`, or the mean if they do not vary.
#[track_caller]
pub fn assert_range_after(text: &str, lead: &str, values: &[f64], scale: f64) {
    let shown = numbers_after(text, lead);
    let (_, rest) = text.split_once(lead).unwrap();
    let has_brackets = rest.split(' ').nth(1).is_some_and(|word| word.starts_with('('));
    let (low, high) = if has_brackets { (shown[1], shown[2]) } else { (shown[0], shown[0]) };
    assert_shown(shown[0], mean(values) * scale, text);
    assert_shown(low, quantile(values, 0.025) * scale, text);
    assert_shown(high, quantile(values, 0.975) * scale, text);
}

/// The share of draws that comes straight after `lead`, which is exact only for all and none.
#[track_caller]
pub fn assert_share_after(text: &str, lead: &str, share: f64) {
    let (_, rest) = text.split_once(lead).unwrap_or_else(|| panic!("no {lead:?} in\n{text}"));
    let is_true = if rest.starts_with("every draw") {
        share > 1.0 - 1e-9
    } else if rest.starts_with("no draw") {
        share == 0.0
    } else if rest.starts_with("over 99%") {
        0.99 < share && share < 1.0
    } else if rest.starts_with("under 1%") {
        0.0 < share && share < 0.01
    } else {
        (numbers_after(text, lead)[0] - 100.0 * share).abs() < 0.501
    };
    assert!(is_true, "{share} does not follow {lead:?} in\n{text}");
}
