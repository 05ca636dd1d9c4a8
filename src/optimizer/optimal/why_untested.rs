//! Why the best plan tests no one, and what would change that.

use super::curve::Curve;
use super::setting::Setting;
use crate::model::{Label, Objective, Tests};
use crate::numeric::solve_rising;

/// `curves` has one curve for each kind of person.
pub(super) fn explain(setting: &Setting, budget: f64, curves: &[Curve]) -> String {
    format!("no one is tested, because {}", reason(setting, budget, curves))
}

fn reason(setting: &Setting, budget: f64, curves: &[Curve]) -> String {
    if budget == 0.0 {
        return "the budget is 0; raise policy.budget".into();
    }
    if curves.iter().all(|curve| curve.person.incidence() + curve.person.turnover_rate == 0.0) {
        return "no one ever changes state, so a fixed label is always right".into();
    }
    let theta = setting.goal.theta;
    if setting.has_two_rates() && (theta == 0.0 || theta == 1.0) {
        return format!(
            "with θ = {theta} only one kind of wrong label counts, and a fixed label never makes \
             it; set policy.theta between 0 and 1"
        );
    }
    let hopeful = hopefuls(setting, curves);
    let cheapest = hopeful.iter().filter_map(|curve| break_even(setting, curve)).reduce(f64::min);
    let advice = hopeful.first().map(|curve| theta_advice(setting, curve)).unwrap_or_default();
    match cheapest {
        Some(least) if least > budget => format!(
            "the budget is too small for any plan to beat a fixed label; that takes a \
             policy.budget above about {}{advice}",
            two_digits(least)
        ),
        Some(_) => "the budget is too small to lower the error by one part in 10^9; raise \
                    policy.budget"
            .into(),
        None => {
            let Tests { false_positive, false_negative, delay, .. } = setting.tests;
            let (fault, keys) = match (false_positive + false_negative > 0.0, delay > 0.0) {
                (true, true) => {
                    ("results are too noisy and too late", "the tests' errors or delay")
                }
                (true, false) => {
                    ("the tests are too noisy", "tests.false_positive or tests.false_negative")
                }
                (false, true) => ("results come too late", "tests.delay"),
                (false, false) => return format!("no rate of tests beats a fixed label{advice}"),
            };
            format!("{fault} to beat a fixed label at any budget; lower {keys}{advice}")
        }
    }
}

/// The few people whose two fixed labels are closest, and so the likeliest to gain from a test:
/// first by the ratio of the labels' errors, then by the rate that it takes to make it up.
fn hopefuls(setting: &Setting, curves: &[Curve]) -> Vec<Curve> {
    const EACH_WAY: usize = 16;
    let mut changing: Vec<_> = curves.iter().filter(|curve| curve.untested > 0.0).collect();
    let mut chosen = Vec::new();
    let by_rate = |curve: &Curve| (lopsidedness(setting, curve) - 1.0) * curve.person.incidence();
    let keys: [&dyn Fn(&Curve) -> f64; 2] = [&|curve| lopsidedness(setting, curve), &by_rate];
    for key in keys {
        changing.sort_by(|a, b| key(a).total_cmp(&key(b)));
        chosen.extend(changing.iter().take(EACH_WAY).map(|curve| **curve));
    }
    chosen
}

/// How many times as often the worse fixed label errs as the better, weighted by θ under Δ.
fn lopsidedness(setting: &Setting, curve: &Curve) -> f64 {
    let theta = if setting.has_two_rates() { setting.goal.theta } else { 0.5 };
    let odds = theta * curve.person.infection_rate / ((1.0 - theta) * curve.person.recovery_rate);
    odds.max(1.0 / odds)
}

/// The least spend at which tests beat this person's fixed label.
fn break_even(setting: &Setting, curve: &Curve) -> Option<f64> {
    let entry = curve.entry(setting)?;
    let gains = |spend: f64| curve.at_spend(setting, spend, &entry).is_tested();
    Some(
        solve_rising(1.0, entry.spend, |spend| if gains(spend) { 2.0 } else { 0.5 }).unwrap_or(0.0),
    )
}

/// The other way out, when one fixed label is far better than the other.
fn theta_advice(setting: &Setting, curve: &Curve) -> String {
    if lopsidedness(setting, curve) < 2.0 {
        return String::new();
    }
    let prevalence = curve.person.prevalence();
    // At this θ the two labels are as good as each other, so any test helps.
    let digits = 1.0 - libm::log10(prevalence.min(1.0 - prevalence)).floor();
    let balance = format!("{:.*}", digits.min(16.0) as usize, 1.0 - prevalence);
    let theta = setting.goal.theta;
    let (kind, side) = match curve.label {
        Label::Healthy => ("rare", "1"),
        Label::Infected => ("common", "0"),
    };
    match setting.goal.objective {
        Objective::Delta => format!(
            ". Also, θ = {theta} is too far from {side} for so {kind} an infection: tests pay \
             most near policy.theta = {balance}"
        ),
        _ => format!(
            ". For so {kind} an infection, try policy.objective = \"delta\" with policy.theta \
             near {balance}"
        ),
    }
}

/// Rounded up to two significant digits.
fn two_digits(number: f64) -> f64 {
    let unit = libm::pow(10.0, libm::log10(number).floor() - 1.0);
    let rounded = (number / unit - 1e-6).ceil() * unit;
    format!("{rounded:.1e}").parse().unwrap_or(rounded)
}
