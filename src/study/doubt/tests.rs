use super::regression::Smoother;
use super::{Doubt, DrawResult, DrawValue, share_explained};
use crate::model::Metric;
use crate::numeric::normal_quantile;
use crate::streams::{Purpose, Streams};
use rand::RngExt;
use rand::seq::SliceRandom;
use std::f64::consts::PI;

const UNKNOWN: f64 = f64::NAN;

/// Stratified standard normal values, in an order that `name` settles.
fn normals(count: usize, name: u32) -> Vec<f64> {
    let mut stream = Streams::new(1).get(Purpose::TypedDraws, 0, name);
    let in_part = |part| normal_quantile((part as f64 + stream.random::<f64>()) / count as f64);
    let mut values: Vec<_> = (0..count).map(in_part).collect();
    values.shuffle(&mut stream);
    values
}

fn point(values: impl IntoIterator<Item = DrawValue>) -> Vec<DrawResult> {
    let result = |(value, draw)| DrawResult {
        draw,
        metrics: [value; Metric::ALL.len()],
        cost_before_infections: value,
    };
    values.into_iter().zip(0..).map(result).collect()
}

fn exact_point(values: impl IntoIterator<Item = f64>) -> Vec<DrawResult> {
    point(values.into_iter().map(|theory| DrawValue { theory, ..DrawValue::UNKNOWN }))
}

/// The second option costs 3x + 4y more than the first, so knowing a normal term with a standard
/// deviation of s saves s / √(2π).
#[test]
fn the_value_of_information_is_that_of_the_normal_loss_function() {
    let [x, y, idle, shared] = [0, 1, 2, 3].map(|name| normals(20_000, name));
    let first = exact_point(shared.iter().map(|shared| 100.0 * shared));
    let second = exact_point((0..x.len()).map(|i| 100.0 * shared[i] + 3.0 * x[i] + 4.0 * y[i]));
    let points = [&first[..], &second];
    let doubt = Doubt::new(&points, Metric::Cost);

    // The standard error of each is below 0.015.
    let is_near = |value: f64, deviation: f64| (value - deviation / (2.0 * PI).sqrt()).abs() < 0.04;
    let skewed: Vec<_> = x.iter().map(|x| libm::exp(3.0 * x)).collect();
    assert!(is_near(doubt.value_of_knowing_all(&[0, 1]), 5.0));
    assert!(is_near(doubt.value_of_knowing(&skewed, &[0, 1]), 3.0));
    assert!(is_near(doubt.value_of_knowing(&y, &[0, 1]), 4.0));
    assert!(is_near(doubt.value_of_knowing(&idle, &[0, 1]), 0.0));
    assert!(is_near(doubt.value_of_knowing(&shared, &[0, 1]), 0.0));
    assert_eq!(doubt.value_of_knowing_all(&[1]), 0.0);
    assert!((share_explained(&x, &doubt.differences(1, 0)) - 9.0 / 25.0).abs() < 0.015);
}

/// The second option is better only where |x| < 1, and a straight line would see nothing.
#[test]
fn a_curved_influence_is_found() {
    let [x, y] = [0, 1].map(|name| normals(5_000, name));
    let first = exact_point(x.iter().map(|_| 0.0));
    let second = exact_point(x.iter().zip(&y).map(|(x, y)| x * x - 1.0 + 0.5 * y));
    let points = [&first[..], &second];

    let expected = 2.0 * libm::exp(-0.5) / (2.0 * PI).sqrt();
    let found = Doubt::new(&points, Metric::Cost).value_of_knowing(&x, &[0, 1]);
    assert!((found - expected).abs() < 0.02, "{found} against {expected}");
}

#[test]
fn noise_is_seldom_taken_for_influence() {
    // influence.csv uses the curve whether or not it is beyond chance.
    let curve = |set| Smoother::new(&normals(200, set)).smooth(&normals(200, 200 + set));
    let shares = (0..200).map(|set| curve(set).share_explained);
    assert!(shares.sum::<f64>() / 200.0 < 0.005);
}

/// The options differ only by noise, and a third follows the input but is never chosen.
#[test]
fn a_curve_through_noise_is_not_worth_knowing() {
    let count_worth = |effect: f64| {
        let is_worth = |&set: &u32| {
            let [input, noise] = [set, 1_000 + set].map(|name| normals(200, name));
            let first = exact_point([0.0; 200]);
            let second = exact_point(input.iter().zip(noise).map(|(x, noise)| effect * x + noise));
            let third = exact_point(input.iter().map(|x| 50.0 + x));
            Doubt::new(&[&first[..], &second, &third], Metric::Cost)
                .is_worth_knowing(&input, &[0, 1, 2])
        };
        (0..1_000).filter(is_worth).count()
    };
    // Each of eight curves passes once in a thousand at most.
    assert!(count_worth(0.0) <= 8);
    // This is seven standard errors, against a threshold of 3.3.
    assert!(count_worth(0.5) >= 995);
}

#[test]
fn an_input_with_few_values_gives_the_mean_at_each() {
    let input = [1.0, 2.0, 7.0].repeat(8);
    let results = Vec::from_iter((0..24).map(|i| [5.0, -3.0, 4.0][i % 3] + (i % 2) as f64));
    let expected = Smoother::new(&input).smooth(&results).expected;
    for (found, mean) in expected.iter().zip([5.5, -2.5, 4.5].repeat(8)) {
        assert!((found - mean).abs() < 1e-9);
    }
    assert_eq!(Smoother::new(&[3.0; 24]).smooth(&results).expected, [2.5; 24]);
    assert_eq!(Smoother::new(&[3.0]).smooth(&[8.0]).expected, [8.0]);
}

#[test]
fn ties_are_shared_and_a_point_that_lacks_a_value_takes_no_part() {
    let simulated = |values: [f64; 4]| {
        point(values.map(|simulated| DrawValue { simulated, theory: 0.0, ..DrawValue::UNKNOWN }))
    };
    let first = simulated([1.0, 0.3, 5.0, 2.0]);
    let second = simulated([2.0, 0.1 + 0.2, 4.0, 3.0]);
    let lacking = point([DrawValue::UNKNOWN; 4]);
    let points = [&first[..], &second, &lacking];
    let doubt = Doubt::new(&points, Metric::Delta);

    assert!(!doubt.is_exact);
    let chances = doubt.chances_lowest(&[0, 1, 2]);
    assert_eq!(chances[..2], [0.625, 0.375]);
    assert!(chances[2].is_nan() && doubt.range(2).median.is_nan());
    assert_eq!((doubt.best(&[1, 0]), doubt.best(&[0, 2])), (Some(0), None));
    assert_eq!(doubt.value_of_knowing_all(&[0, 1]), 0.25);
}

/// A true spread of 4 with a noise of 3 has a width of 5, of which a fifth is noise.
#[test]
fn noise_that_two_points_share_is_no_part_of_their_difference() {
    let [truth, error, other_half] = [0, 1, 2].map(|name| normals(20_000, name));
    let noisy = |scale: f64| {
        point((0..truth.len()).map(|i| DrawValue {
            theory: UNKNOWN,
            simulated: scale * truth[i] + 3.0 * error[i],
            std_error: 3.0,
            noise: 3.0 * other_half[i],
        }))
    };
    let (first, second) = (noisy(4.0), noisy(1.0));
    let points = [&first[..], &second];
    let doubt = Doubt::new(&points, Metric::Delta);

    assert!((doubt.range(0).noise_share - 0.2).abs() < 0.01);
    assert_eq!(doubt.range_of_difference(0, 1).noise_share, 0.0);
}

#[test]
fn a_draws_noise_varies_as_its_error_does() {
    for replications in [2, 5] {
        let text = format!(
            "population = {{ size = 3, infection_rate = 1, recovery_rate = 1 }}
             uncertain.population.infection_rate = [0.5, 2]
             policy = {{ kind = 'uniform', budget = 6 }}
             simulation = {{ horizon = 20, draws = 3000, draw_replications = {replications} }}"
        );
        let result = crate::run(&crate::Scenario::parse("noise", &text).unwrap()).unwrap();
        let values = result[0].draws.iter().map(|draw| draw.value(Metric::Missed));
        let errors: f64 = values.clone().map(|it| (it.simulated - it.theory).powi(2)).sum();
        let noises: f64 = values.map(|it| it.noise.powi(2)).sum();
        // The ratio's standard error is about √(4 / 3000).
        assert!((noises / errors - 1.0).abs() < 0.12, "{noises} against {errors}");
    }
}
