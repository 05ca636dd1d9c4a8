//! Searches that run out of steps.

use super::*;
use crate::input::{RecordOptions, read_records};

/// 400 people with perfect tests a week apart. Of 300 negatives 30 turn, and of 100 positives 40.
fn fit_pairs(patience: Patience) -> Fit {
    let person = |who: usize| {
        let first = u8::from(who >= 300);
        let second = u8::from(!(30..340).contains(&who));
        format!("p{who},0,{first}\np{who},7,{second}\n")
    };
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("records.csv");
    std::fs::write(&path, "id,time,result\n".to_owned() + &String::from_iter((0..400).map(person)))
        .unwrap();
    let records = read_records(&path, "records.csv", &RecordOptions::default()).unwrap();
    let perfect = Wanted::Known(vec![0.0]);
    let request = Request {
        records: &records,
        groups: vec![String::new()],
        group_of: vec![0; 400],
        wanted: [Wanted::Fitted, Wanted::Fitted, perfect.clone(), perfect],
    };
    fit_with(&request, patience).unwrap()
}

/// The two chances of turning, 0.1 and 0.4, sum to 1 − e^(−7(λ + μ)).
fn true_rates() -> [f64; 2] {
    [0.2, 0.8].map(|share| share * std::f64::consts::LN_2 / 7.0)
}

fn is_near(found: f64, expected: f64) -> bool {
    (found / expected - 1.0).abs() < 1e-3
}

fn only_doubt(fit: &Fit) -> &str {
    assert_eq!(fit.doubts.len(), 1, "{:?}", fit.doubts);
    assert_eq!(fit.doubts[0].severity, crate::monitor::Severity::Warning);
    &fit.doubts[0].text
}

#[test]
fn a_fit_that_does_not_converge_has_no_result() {
    let out_of_steps = Patience { steps: 1, restarts: 0, profile_points: 0, ..Patience::USUAL };
    let out_of_moves = Patience { steps: 1, restarts: 0, moves: 0, ..Patience::USUAL };
    for patience in [out_of_steps, out_of_moves] {
        let fit = fit_pairs(patience);
        for fitted in &fit.fitted {
            assert_eq!(fitted.estimate(), None);
            assert_eq!(fitted.found_ends(), [None, None]);
        }
        assert!(fit.bands.iter().all(Vec::is_empty));
        assert!(only_doubt(&fit).contains("did not converge"));
    }
}

#[test]
fn restarts_finish_a_climb() {
    let fit = fit_pairs(Patience { steps: 2, restarts: 50, ..Patience::USUAL });
    assert!(fit.doubts.is_empty(), "{:?}", fit.doubts);
    for (fitted, rate) in fit.fitted.iter().zip(true_rates()) {
        assert!(is_near(fitted.estimate().unwrap(), rate), "{fitted:?}");
    }
}

#[test]
fn an_end_that_is_not_found_is_not_blamed_on_the_records() {
    let fit = fit_pairs(Patience { profile_points: 1, ..Patience::USUAL });
    for (fitted, rate) in fit.fitted.iter().zip(true_rates()) {
        assert!(is_near(fitted.estimate().unwrap(), rate), "{fitted:?}");
        assert_eq!(fitted.ends, [Some(Bound::NotFound); 2]);
    }
    assert!(only_doubt(&fit).contains("was not found"));
}

#[test]
fn whatever_the_limits_a_number_is_right_or_left_out_with_a_warning() {
    let usual = fit_pairs(Patience::USUAL);
    for steps in 0..12 {
        for profile_points in 0..8 {
            let fit = fit_pairs(Patience { steps, profile_points, restarts: 0, moves: 2 });
            for ((fitted, patient), rate) in fit.fitted.iter().zip(&usual.fitted).zip(true_rates())
            {
                let found = [fitted.estimate()].into_iter().chain(fitted.found_ends());
                let expected = [Some(rate)].into_iter().chain(patient.found_ends());
                for (found, expected) in found.zip(expected) {
                    match found {
                        Some(found) => assert!(is_near(found, expected.unwrap()), "{fitted:?}"),
                        None => assert!(only_doubt(&fit).contains("ran out of steps")),
                    }
                }
            }
        }
    }
}
