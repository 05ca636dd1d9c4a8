//! The likelihood of people who stand alone, and searches that are cut short.

use crate::fit::bfgs::SearchLimits;
use crate::fit::parameters::Parameters;
use crate::fit::search::fit_within;
use crate::fit::series::Series;
use crate::fit::series_filter::{VARIABLES, log_likelihood};
use crate::fit::{Bound, Fit, Fitted, Quantity, Request, Wanted, WantedQuantities};
use crate::input::Records;
use crate::monitor::{Monitor, Severity};
use std::sync::atomic::{AtomicUsize, Ordering};

fn records(rows: &str) -> Records {
    super::read(&format!("id,time,result\n{rows}"))
}

/// Both rates, with perfect tests.
fn request(records: &Records) -> Request<'_> {
    let wanted = WantedQuantities {
        infection_rate: Wanted::Fitted,
        recovery_rate: Wanted::Fitted,
        false_positive: Wanted::Known(vec![0.0]),
        false_negative: Wanted::Known(vec![0.0]),
        arriving_infected: None,
    };
    let group_of = vec![0; records.ids.len()];
    Request {
        records,
        groups: vec![String::new()],
        group_of,
        wanted,
        other_assays: Vec::new(),
        spread: None,
    }
}

/// 400 people with tests a week apart. Of 300 negatives 30 turn, and of 100 positives 40.
fn pairs() -> Records {
    let rows = (0..400).map(|person: usize| {
        let first = u8::from(person >= 300);
        let second = u8::from(!(30..340).contains(&person));
        format!("p{person},0,{first}\np{person},7,{second}\n")
    });
    records(&rows.collect::<String>())
}

fn fit_pairs(limits: SearchLimits) -> Fit {
    fit_within(&request(&pairs()), limits, &()).unwrap()
}

/// The two chances of turning, 0.1 and 0.4, sum to 1 − e^(−7(λ + μ)).
fn true_rate(fitted: &Fitted) -> f64 {
    let share = if fitted.quantity == Quantity::InfectionRate { 0.2 } else { 0.8 };
    share * std::f64::consts::LN_2 / 7.0
}

fn is_near(found: f64, expected: f64) -> bool {
    (found / expected - 1.0).abs() < 1e-3
}

fn only_warning(fit: &Fit) -> &str {
    assert_eq!(fit.warnings.len(), 1, "{:?}", fit.warnings);
    assert_eq!(fit.warnings[0].severity, Severity::Warning);
    &fit.warnings[0].text
}

/// One person's times and results.
const HISTORY: &[(f64, bool)] = &[(0.0, false), (2.0, true), (7.0, true), (8.0, false)];

/// The likelihood of [`HISTORY`], as a sum over every path of true states.
fn sum_over_paths(values: &Parameters) -> f64 {
    let total_rate = values.infection_rate + values.recovery_rate;
    let mut sum = 0.0;
    for path in 0..1 << HISTORY.len() {
        let is_infected = |index: usize| path >> index & 1 == 1;
        let mut chance = 1.0;
        for (index, &(time, positive)) in HISTORY.iter().enumerate() {
            let mut chance_infected = values.first_chance;
            if let Some(before) = index.checked_sub(1) {
                let gap = time - HISTORY[before].0;
                let exposure =
                    if total_rate > 0.0 { -(-total_rate * gap).exp_m1() / total_rate } else { gap };
                chance_infected = if is_infected(before) {
                    1.0 - values.recovery_rate * exposure
                } else {
                    values.infection_rate * exposure
                };
            }
            chance *= match (is_infected(index), positive) {
                (true, true) => chance_infected * (1.0 - values.false_negative),
                (true, false) => chance_infected * values.false_negative,
                (false, true) => (1.0 - chance_infected) * values.false_positive,
                (false, false) => (1.0 - chance_infected) * (1.0 - values.false_positive),
            };
        }
        sum += chance;
    }
    sum
}

#[test]
fn the_likelihood_and_its_gradient_are_those_of_a_sum_over_paths() {
    let rows = HISTORY.iter().map(|&(time, positive)| format!("a,{time},{}\n", u8::from(positive)));
    let records = records(&rows.collect::<String>());
    let series = Series::all(&request(&records));

    for (infection_rate, recovery_rate) in [(0.05, 0.3), (0.0, 0.3), (0.0, 0.0)] {
        let values = Parameters {
            infection_rate,
            recovery_rate,
            false_positive: 0.04,
            false_negative: 0.2,
            first_chance: 0.3,
            ..Parameters::default()
        };
        let found = log_likelihood(&series, &[values]);
        let expected = sum_over_paths(&values).ln();
        assert!((found.value - expected).abs() < 1e-12, "{values:?}");

        for parameter in VARIABLES {
            let mut nearby = values;
            nearby[parameter] += 1e-8;
            let slope = (sum_over_paths(&nearby).ln() - expected) / 1e-8;
            let found = found.gradients[0][parameter];
            assert!((found - slope).abs() < 1e-4, "{parameter:?} at {values:?}: {found}, {slope}");
        }
    }
}

#[test]
fn a_fit_stops_soon_after_it_is_cancelled() {
    struct CancelsOnTenthCheck(AtomicUsize);
    impl Monitor for CancelsOnTenthCheck {
        fn is_cancelled(&self) -> bool {
            self.0.fetch_add(1, Ordering::Relaxed) >= 9
        }
    }

    let monitor = CancelsOnTenthCheck(AtomicUsize::new(0));
    let error = crate::fit::fit(&request(&pairs()), &monitor).unwrap_err();
    assert!(error.to_string().contains("cancelled"), "{error}");
    // Each of the four starts may look once more.
    assert!(monitor.0.into_inner() <= 13);
}

#[test]
fn a_fit_that_does_not_converge_has_no_result() {
    let one_step = SearchLimits { steps: 1, restarts: 0, ..SearchLimits::USUAL };
    let out_of_steps = SearchLimits { profile_points: 0, ..one_step };
    let out_of_moves = SearchLimits { moves: 0, ..one_step };
    for limits in [out_of_steps, out_of_moves] {
        let fit = fit_pairs(limits);
        for fitted in &fit.fitted {
            assert_eq!(fitted.estimate(), None);
            assert_eq!(fitted.low.value(), None);
            assert_eq!(fitted.high.value(), None);
        }
        assert!(fit.calibration.after_negative.is_empty());
        assert!(fit.calibration.after_positive.is_empty());
        assert!(only_warning(&fit).contains("did not converge"));
    }
}

#[test]
fn restarts_finish_a_search() {
    let fit = fit_pairs(SearchLimits { steps: 2, restarts: 50, ..SearchLimits::USUAL });
    assert!(fit.warnings.is_empty(), "{:?}", fit.warnings);
    for fitted in &fit.fitted {
        assert!(is_near(fitted.estimate().unwrap(), true_rate(fitted)), "{fitted:?}");
    }
}

#[test]
fn an_end_that_is_not_found_is_not_blamed_on_the_records() {
    let fit = fit_pairs(SearchLimits { profile_points: 1, ..SearchLimits::USUAL });
    for fitted in &fit.fitted {
        assert!(is_near(fitted.estimate().unwrap(), true_rate(fitted)), "{fitted:?}");
        assert_eq!(fitted.low, Bound::NotFound);
        assert_eq!(fitted.high, Bound::NotFound);
    }
    assert!(only_warning(&fit).contains("was not found"));
}

#[test]
fn whatever_the_limits_a_number_is_right_or_left_out_with_a_warning() {
    let usual = fit_pairs(SearchLimits::USUAL);
    for steps in 0..12 {
        for profile_points in 0..8 {
            let fit = fit_pairs(SearchLimits {
                steps,
                profile_points,
                restarts: 0,
                moves: 2,
                ..SearchLimits::USUAL
            });
            let check = |found: Option<f64>, expected: f64| match found {
                Some(found) => assert!(is_near(found, expected), "{fit:?}"),
                None => assert!(only_warning(&fit).contains("ran out of steps")),
            };
            for (fitted, finished) in fit.fitted.iter().zip(&usual.fitted) {
                check(fitted.estimate(), true_rate(fitted));
                check(fitted.low.value(), finished.low.value().unwrap());
                check(fitted.high.value(), finished.high.value().unwrap());
            }
        }
    }
}
