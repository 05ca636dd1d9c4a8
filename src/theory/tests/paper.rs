//! Every closed form and balance equation of the paper.
//!
//! As there, `p10` is the share of time with the truth 1 (infected) and the label 0 (healthy).

use super::support::{
    assert_close, assert_means, linked, model, noisy, papers_people, person, random_rates,
    with_rates,
};
use crate::model::Metric::{self, BothInfected, Delta, DeltaS, Infected, Isolated};
use crate::model::{Label, PerState, Schedule, Tests};
use crate::theory::{Prediction, exact, poisson};

/// The relative error allowed to a closed form.
const TIGHT: f64 = 1e-12;

#[test]
fn perfect_tests_give_the_papers_differences_and_cycles() {
    for [l, m, s, c, odds] in random_rates(500, 12.0) {
        let got = exact(&person(l, m), &Schedule::rates(s, c), 0.0, 0.0).unwrap();
        let common = m * l / (m + l) / (m * c + l * s + c * s);
        let theta = odds / (1.0 + odds);
        assert_close(got.missed(), common * c, TIGHT);
        assert_close(got.stale(), common * s, TIGHT);
        assert_close(got.delta(theta), common * (theta * c + (1.0 - theta) * s), TIGHT);

        // The mean time under each label.
        let free = 1.0 / s + (s + m) / (s * l);
        let isolated = 1.0 / c + (c + l) / (c * m);
        let cycle = free + isolated;
        assert_close(got.missed(), 1.0 / s / cycle, TIGHT);
        assert_close(got.stale(), 1.0 / c / cycle, TIGHT);
        assert_close(got.isolated(), isolated / cycle, TIGHT);
        assert_close(got.tests(), (s * free + c * isolated) / cycle, TIGHT);
        assert_close(got.infected(), l / (l + m), TIGHT);
    }
}

#[test]
fn perfect_tests_meet_the_four_balance_equations() {
    for [l, m, s, c] in random_rates(500, 12.0) {
        let person = person(l, m);
        let PerState { healthy: p00, missed: p10, stale: p01, found: p11 } =
            poisson::shares(&person, &Schedule::rates(s, c).done_by(&person), &Tests::default());
        assert_close(p00 * l, p10 * m + p01 * c, TIGHT);
        assert_close(p10 * (m + s), p00 * l, TIGHT);
        assert_close(p01 * (c + l), p11 * m, TIGHT);
        assert_close(p11 * m, p10 * s + p01 * l, TIGHT);
        assert_close(p00 + p10 + p01 + p11, 1.0, TIGHT);
    }
}

#[test]
fn noisy_tests_give_the_papers_distribution_and_error() {
    // v is the rate of tests under either label.
    for [l, m, v, p_odds, q_odds] in random_rates(500, 12.0) {
        let p = 0.5 * p_odds / (1.0 + p_odds);
        let q = 0.5 * q_odds / (1.0 + q_odds);
        let person = person(l, m);
        let schedule = Schedule::rates(v, v);
        let PerState { healthy: p00, missed: p10, stale: p01, found: p11 } =
            poisson::shares(&person, &schedule.done_by(&person), &noisy(p, q));
        assert_close(p00 * (v * p + l), p01 * v * (1.0 - p) + p10 * m, TIGHT);
        assert_close(p10 * (v * (1.0 - q) + m), p00 * l + p11 * v * q, TIGHT);
        assert_close(p01 * (v * (1.0 - p) + l), p00 * v * p + p11 * m, TIGHT);
        assert_close(p11 * (v * q + m), p10 * v * (1.0 - q) + p01 * l, TIGHT);

        let denominator = (l + m) * (l + m + v);
        assert_close(p00, (m * l * q + (1.0 - p) * m * (v + m)) / denominator, TIGHT);
        assert_close(p01, (m * l * (1.0 - q) + p * m * (v + m)) / denominator, TIGHT);
        assert_close(p10, (m * l * (1.0 - p) + q * l * (v + l)) / denominator, TIGHT);
        assert_close(p11, (m * l * p + (1.0 - q) * l * (v + l)) / denominator, TIGHT);
        let numerator = p * m * m + q * l * l + (2.0 - p - q) * m * l + v * (p * m + q * l);
        assert_close(
            exact(&person, &schedule, p, q).unwrap().delta_e(),
            numerator / denominator,
            TIGHT,
        );
    }
}

#[test]
fn the_age_of_incorrect_information_is_the_papers() {
    // w is the rate of tests under either label.
    for [l, m, w] in random_rates(500, 12.0) {
        let got = exact(&person(l, m), &Schedule::rates(w, w), 0.0, 0.0).unwrap();
        let expected = m * l / (m + l) * (2.0 * w + m + l) / ((w + m + l) * (w + m) * (w + l));
        assert_close(got.delta_s(), expected, TIGHT);
    }
}

#[test]
fn untested_people_have_the_papers_values() {
    for [l, m] in random_rates(100, 12.0) {
        let under = |label| exact(&person(l, m), &Schedule::untested(label), 0.1, 0.2).unwrap();
        let free = under(Label::Healthy);
        let isolated = under(Label::Infected);
        assert_close(free.delta(0.3), 0.3 * l / (m + l), TIGHT);
        assert_close(isolated.delta(0.3), 0.7 * m / (m + l), TIGHT);
        assert_close(free.delta_e(), l / (m + l), TIGHT);
        assert_close(isolated.delta_e(), m / (m + l), TIGHT);
        assert_close(free.delta_s(), l / (m + l) / m, TIGHT);
        assert_close(isolated.delta_s(), m / (m + l) / l, TIGHT);
        assert_eq!(free.tests(), 0.0);
        assert_eq!(isolated.tests(), 0.0);
    }
}

#[test]
fn impossible_error_rates_are_refused() {
    for (p, q) in [(-0.1, 0.0), (0.0, -0.1), (0.5, 0.5), (f64::NAN, 0.0), (0.0, f64::INFINITY)] {
        let error = exact(&person(1.0, 1.0), &Schedule::rates(1.0, 1.0), p, q).unwrap_err();
        assert!(error.to_string().contains("their sum less than 1"));
    }
}

/// Each state's chance, from the joint start of the first cluster. Rare states lose digits.
fn joint_chances(prediction: &Prediction) -> Vec<f64> {
    let cumulative = &prediction.start.joint[0].cumulative;
    let before = std::iter::once(&0.0).chain(cumulative.iter());
    cumulative.iter().zip(before).map(|(after, before)| after - before).collect()
}

#[test]
fn the_pair_meets_all_sixteen_balance_equations() {
    // x is the rate of cross-infection.
    for [l, m, s, c, x] in random_rates(200, 1.5) {
        let pair = linked(model([person(l, m); 2]), x, &[[0, 1]], None);
        let prediction = with_rates(&pair, s, c);
        let chances = joint_chances(&prediction);
        // The paper's subscript x1 y1 x2 y2 is our index read backwards.
        let pi = |name: u8| chances[usize::from(name.reverse_bits() >> 4)];
        // The flow out of a state equals the flows into it, each a rate from another state.
        let balance = |state, leaving: f64, arrivals: &[(f64, u8)]| {
            let inflow = arrivals.iter().map(|&(rate, from)| rate * pi(from)).sum();
            assert_close(leaving * pi(state), inflow, 1e-9);
        };
        balance(0b0000, 2. * l, &[(m, 0b1000), (c, 0b0100), (m, 0b0010), (c, 0b0001)]);
        balance(0b0001, 2. * l + c, &[(m, 0b0011), (c, 0b0101), (m, 0b1001)]);
        balance(0b0010, l + x + m + s, &[(c, 0b0110), (m, 0b1010), (l, 0b0000)]);
        balance(0b0011, l + m, &[(c, 0b0111), (m, 0b1011), (s, 0b0010), (l, 0b0001)]);
        balance(0b0100, 2. * l + c, &[(c, 0b0101), (m, 0b0110), (m, 0b1100)]);
        balance(0b0101, 2. * l + 2. * c, &[(m, 0b0111), (m, 0b1101)]);
        balance(0b0110, l + m + s + c, &[(l, 0b0100), (m, 0b1110)]);
        balance(0b0111, l + m + c, &[(s, 0b0110), (l, 0b0101), (m, 0b1111)]);
        balance(0b1000, l + x + m + s, &[(l, 0b0000), (c, 0b1001), (m, 0b1010)]);
        balance(0b1001, l + m + s + c, &[(m, 0b1011), (l, 0b0001)]);
        balance(0b1010, 2. * m + 2. * s, &[(l + x, 0b1000), (l + x, 0b0010)]);
        balance(0b1011, 2. * m + s, &[(s, 0b1010), (l, 0b1001), (l, 0b0011)]);
        balance(0b1100, l + m, &[(s, 0b1000), (l, 0b0100), (c, 0b1101), (m, 0b1110)]);
        balance(0b1101, l + m + c, &[(s, 0b1001), (l, 0b0101), (m, 0b1111)]);
        balance(0b1110, 2. * m + s, &[(l, 0b1100), (s, 0b1010), (l, 0b0110)]);
        balance(0b1111, 2. * m, &[(s, 0b1110), (l, 0b1101), (s, 0b1011), (l, 0b0111)]);
        assert_close(chances.iter().sum(), 1.0, TIGHT);

        let sum = |names: &[u8]| names.iter().map(|&name| pi(name)).sum();
        let [first, second] = prediction.people[..] else { panic!("two people") };
        assert_close(first.missed, sum(&[0b1000, 0b1001, 0b1010, 0b1011]), 1e-9);
        assert_close(first.stale, sum(&[0b0100, 0b0101, 0b0110, 0b0111]), 1e-9);
        assert_close(second.missed, sum(&[0b0010, 0b0110, 0b1010, 0b1110]), 1e-9);
        assert_close(second.stale, sum(&[0b0001, 0b0101, 0b1001, 0b1101]), 1e-9);
    }
}

#[test]
fn the_experiments_have_their_independently_computed_values() {
    let uniform = with_rates(&papers_people(10), 0.8, 0.8);
    assert_means(
        &uniform,
        &[(Delta, 0.123787004877), (DeltaS, 0.194026785099), (Metric::Tests, 8.0)],
    );
    assert_means(&uniform, &[(Infected, 0.590870758646), (Isolated, 0.590870758646)]);
    assert!(uniform.notes.is_empty() && uniform.start_is_exact);

    for (contact_rate, test_rate, delta, age, infected, both) in [
        (0.0, 5.0, 0.133333333333, 0.0311111111111, 0.333333333333, 0.111111111111),
        (10.0, 5.0, 0.156071564522, 0.0364166983885, 0.390178911306, 0.186905215074),
        (10.0, 15.0, 0.0831891302955, 0.00891312110308, 0.37435108633, 0.165801448439),
        (200.0, 5.0, 0.186159628565, 0.0434372466652, 0.465399071413, 0.287198761884),
        (200.0, 15.0, 0.101347140323, 0.0108586221775, 0.456062131454, 0.274749508605),
    ] {
        let pair = linked(model([person(2.5, 5.0); 2]), contact_rate, &[[0, 1]], None);
        let expected = [(Delta, delta), (DeltaS, age), (Infected, infected), (BothInfected, both)];
        assert_means(&with_rates(&pair, test_rate, test_rate), &expected);
    }
}
