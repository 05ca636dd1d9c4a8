//! Why the best plan tests no one, and what would change that.

use super::curve::Curve;
use super::planning_model::PlanningModel;
use crate::model::{Label, Objective, Tests};
use crate::numeric::solve_rising;

/// How many kinds of people each ranking in [`likeliest_to_gain`] gives.
const PER_RANKING: usize = 16;

/// `curves` has one curve for each kind of person.
pub(super) fn explain(model: &PlanningModel, budget: f64, curves: &[Curve]) -> String {
    format!("no one is tested, because {}", reason(model, budget, curves))
}

fn reason(model: &PlanningModel, budget: f64, curves: &[Curve]) -> String {
    if budget == 0.0 {
        return "the budget is 0; raise policy.budget".into();
    }
    if curves.iter().all(|curve| curve.person.incidence() + curve.person.turnover_rate == 0.0) {
        return "no one ever changes state, so a fixed label is always right".into();
    }
    if curves.iter().all(|curve| curve.person.uptake == 0.0) {
        return "no one ever gives a sample; raise population.uptake".into();
    }
    if !curves.iter().any(|curve| model.can_track(&curve.person)) {
        return "an isolation never ends, so in the long run tests only isolate people for good; \
                give population.turnover_rate, or set simulation.start = \"healthy\""
            .into();
    }
    let theta = model.goal.theta;
    if model.has_two_rates() && (theta == 0.0 || theta == 1.0) {
        return format!(
            "with θ = {theta} only one kind of wrong label counts, and a fixed label never makes \
             it; set policy.theta between 0 and 1"
        );
    }

    let likeliest = likeliest_to_gain(model, curves);
    let least_useful_budget =
        likeliest.iter().filter_map(|curve| break_even(model, curve)).reduce(f64::min);
    let advice = likeliest.first().map(|curve| theta_advice(model, curve)).unwrap_or_default();
    match least_useful_budget {
        Some(least) if least > budget => format!(
            "the budget is too small for any plan to beat a fixed label; that takes a \
             policy.budget above about {}{advice}",
            round_up_to_two_digits(least)
        ),
        Some(_) => "the budget is too small to lower the error by one part in 10^9; raise \
                    policy.budget"
            .into(),
        None => format!("{}{advice}", why_no_budget_helps(&model.tests)),
    }
}

fn why_no_budget_helps(tests: &Tests) -> &'static str {
    let is_noisy = tests.false_positive + tests.false_negative > 0.0;
    let is_late = tests.delay > 0.0;
    if is_noisy && is_late {
        "results are too noisy and too late to beat a fixed label at any budget; lower the tests' \
         errors or delay"
    } else if is_noisy {
        "the tests are too noisy to beat a fixed label at any budget; lower tests.false_positive \
         or tests.false_negative"
    } else if is_late {
        "results come too late to beat a fixed label at any budget; lower tests.delay"
    } else {
        "no rate of tests beats a fixed label"
    }
}

/// The few people whose two fixed labels are closest, and so the likeliest to gain from a test:
/// first by the ratio of the labels' errors, then by the rate that it takes to make it up.
fn likeliest_to_gain<'a>(model: &PlanningModel, curves: &'a [Curve]) -> Vec<&'a Curve> {
    let ratio = |curve: &Curve| label_error_ratio(model, curve);
    let rate_needed = |curve: &Curve| {
        (ratio(curve) - 1.0) * curve.person.incidence() / model.goal.given_share(&curve.person)
    };
    let may_gain = |curve: &&Curve| curve.untested_error > 0.0 && model.can_track(&curve.person);
    let mut ranked: Vec<_> = curves.iter().filter(may_gain).collect();
    let mut chosen = Vec::new();

    ranked.sort_by(|a, b| ratio(a).total_cmp(&ratio(b)));
    chosen.extend(ranked.iter().take(PER_RANKING));

    ranked.sort_by(|a, b| rate_needed(a).total_cmp(&rate_needed(b)));
    chosen.extend(ranked.iter().take(PER_RANKING));
    chosen
}

/// How many times as often the worse fixed label errs as the better, weighted by θ under Δ.
fn label_error_ratio(model: &PlanningModel, curve: &Curve) -> f64 {
    let theta = if model.has_two_rates() { model.goal.theta } else { 0.5 };
    let odds = theta * curve.person.infection_rate / ((1.0 - theta) * curve.person.recovery_rate);
    odds.max(1.0 / odds)
}

/// The least spend at which tests beat this person's fixed label.
fn break_even(model: &PlanningModel, curve: &Curve) -> Option<f64> {
    let tangent = curve.tangent(model)?;
    // A function that steps across 1 where tests begin to gain.
    let step = |spend| if curve.at_spend(model, spend, &tangent).is_tested() { 2.0 } else { 0.5 };
    Some(solve_rising(1.0, tangent.spend, step).unwrap_or(0.0))
}

/// A sentence that suggests another θ, if one fixed label is far better than the other.
fn theta_advice(model: &PlanningModel, curve: &Curve) -> String {
    if label_error_ratio(model, curve) < 2.0 {
        return String::new();
    }

    // At θ = 1 − prevalence the two labels are as good as each other, so any test helps.
    let prevalence = curve.person.prevalence();
    let digits = 1.0 - libm::log10(prevalence.min(1.0 - prevalence)).floor();
    let balanced = format!("{:.*}", digits.min(16.0) as usize, 1.0 - prevalence);

    let is_rare = curve.label == Label::Healthy;
    let frequency = if is_rare { "rare" } else { "common" };
    if model.goal.objective == Objective::Delta {
        let theta = model.goal.theta;
        let side = if is_rare { "1" } else { "0" };
        format!(
            ". Also, θ = {theta} is too far from {side} for so {frequency} an infection: tests pay \
             most near policy.theta = {balanced}"
        )
    } else {
        format!(
            ". For so {frequency} an infection, try policy.objective = \"delta\" with policy.theta \
             near {balanced}"
        )
    }
}

fn round_up_to_two_digits(number: f64) -> f64 {
    let unit = libm::pow(10.0, libm::log10(number).floor() - 1.0);
    let rounded = (number / unit - 1e-6).ceil() * unit;
    // Going through text drops the rounding error of the product.
    format!("{rounded:.1e}").parse().unwrap_or(rounded)
}
