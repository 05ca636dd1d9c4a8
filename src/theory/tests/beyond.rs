//! Independent people beyond the paper: periodic tests, other spells, delay and lags.

use super::*;
use crate::model::{Label, Spell, Timing};
use crate::theory::{self, Ages};

fn averages(person: &Person, schedule: &Schedule, spells: &Spells, tests: &Tests) -> Averages {
    theory::averages(person, schedule, spells, tests, Ages::Wanted)
}
use Metric::{DeltaS, Infected, Missed, Stale};
use libm::{erfc, exp, lgamma, log, pow};

fn periodic(tests: Tests) -> Tests {
    Tests { timing: Timing::Periodic, ..tests }
}

fn both(spell: Spell) -> Spells {
    Spells { healthy: spell, infected: spell }
}

fn runge_kutta<const N: usize>(
    mut y: [f64; N],
    time: f64,
    steps: u32,
    slope: impl Fn([f64; N]) -> [f64; N],
) -> [f64; N] {
    let h = time / f64::from(steps);
    let ahead = |y: [f64; N], k: [f64; N], h: f64| std::array::from_fn(|i| y[i] + h * k[i]);
    for _ in 0..steps {
        let k1 = slope(y);
        let k2 = slope(ahead(y, k1, h / 2.0));
        let k3 = slope(ahead(y, k2, h / 2.0));
        let k4 = slope(ahead(y, k3, h));
        y = std::array::from_fn(|i| y[i] + h / 6.0 * (k1[i] + 2.0 * (k2[i] + k3[i]) + k4[i]));
    }
    y
}

/// Follows the chances and the ages from test to test until they repeat.
fn periodic_by_steps([l, m, s, c]: [f64; 4], p: f64, q: f64) -> Averages {
    // The chances of a right and a wrong label, the age, and the integrals of all three.
    let gap = |[right, wrong, age]: [f64; 3], spoil: f64, mend: f64, rate: f64| {
        runge_kutta([right, wrong, age, 0.0, 0.0, 0.0], 1.0 / rate, 500, |[r, w, a, ..]| {
            [mend * w - spoil * r, spoil * r - mend * w, w - mend * a, r, w, a]
        })
    };
    let mut begin = [[1.0, 0.0, 0.0], [0.0; 3]];
    loop {
        let (free, held) = (gap(begin[0], l, m, s), gap(begin[1], m, l, c));
        let (well, ill) = (free[0] + held[1], free[1] + held[0]);
        let next =
            [[well * (1.0 - p), ill * q, free[2] * q], [ill * (1.0 - q), well * p, held[2] * p]];
        if next.as_flattened().iter().zip(begin.as_flattened()).all(|(a, b)| (a - b).abs() < 1e-13)
        {
            let time = free[3] + free[4] + held[3] + held[4];
            let shares = [free[3], free[4], held[4], held[3]];
            return Averages::from_shares(
                shares.into(),
                crate::model::PerLag { missed: free[5], stale: held[5] },
                1.0,
            ) * (1.0 / time);
        }
        begin = next;
    }
}

#[test]
fn periodic_tests_agree_with_stepping_from_test_to_test() {
    for (case, rates @ [l, m, s, c]) in random_rates(60, 1.4).enumerate() {
        let (p, q) = [(0.0, 0.0), (0.1, 0.3), (0.4, 0.0)][case % 3];
        let tests = periodic(noisy(p, q));
        let got = averages(&person(l, m), &Schedule::rates(s, c), &Spells::default(), &tests);
        assert_alike(&got, &periodic_by_steps(rates, p, q), 1e-8);
    }
}

#[test]
fn rates_far_apart_lose_no_digits() {
    let (person, incidence) = (person(1e-6, 3e-6), 0.75e-6);
    let (often, seldom) = (Schedule::rates(1e6, 2e6), Schedule::rates(1e-18, 1e-18));
    // Frequent tests end an episode after a uniform share of the gap, or an exponential time.
    let got = averages(&person, &often, &Spells::default(), &periodic(Tests::default()));
    assert_close(got.missed, incidence / 2e6, 1e-10);
    assert_close(got.stale_age, incidence / 6.0 / 4e12, 1e-10);
    let shapes = [Spell::Gamma { shape: 4.0 }, Spell::Weibull { shape: 2.0 }, Spell::Fixed];
    for spell in shapes.into_iter().chain([Spell::LogNormal { sigma: 1.0 }]) {
        let got = averages(&person, &often, &both(spell), &Tests::default());
        assert_close(got.missed, incidence / 1e6, 1e-9);
        assert_close(got.stale_age, incidence / 4e12, 1e-9);
        // Rare tests leave a label that has nothing to do with the truth.
        let got = averages(&person, &seldom, &both(spell), &Tests::default());
        assert_close(got.missed, 0.25 * 0.75, 1e-9);
        assert_close(got.missed_age, 0.25 * 0.75 * spell.second_moment() / 6e-6, 1e-9);
    }
}

#[test]
fn shape_one_is_the_exponential() {
    for (case, [l, m, s, c]) in random_rates(600, 12.0).enumerate() {
        let tests = [noisy(0.0, 0.0), noisy(0.1, 0.3), noisy(1e-7, 1e-3)][case % 3];
        let under = |spells| averages(&person(l, m), &Schedule::rates(s, c), &spells, &tests);
        let (gamma, weibull) = (Spell::Gamma { shape: 1.0 }, Spell::Weibull { shape: 1.0 });
        let mixed = Spells { healthy: Spell::Exponential, infected: weibull };
        for spells in [both(gamma), both(weibull), mixed] {
            assert_alike(&under(spells), &under(Spells::default()), 1e-9);
        }
    }
}

#[test]
fn noisy_tests_of_gamma_spells_agree_with_a_chain_of_stages() {
    for (case, [l, m, s, c]) in random_rates(12, 1.0).enumerate() {
        let (p, q) = [(0.1, 0.3), (1e-4, 1e-4)][case % 2];
        // Stages 0 and 1 are healthy. For each: right label, wrong label, and its age.
        let slope = |y: [f64; 12]| {
            let flows = |stage: usize| {
                let before = (stage + 3) % 4;
                let (leave, enter) = (2.0 * [l, m][stage / 2], 2.0 * [l, m][before / 2]);
                let (spoil, mend) = [(s * p, c * (1.0 - p)), (c * q, s * (1.0 - q))][stage / 2];
                let ([r, w, a], [r0, w0, a0]) = (y.as_chunks().0[stage], y.as_chunks().0[before]);
                let arriving = if stage % 2 == 1 { [r0, w0, a0] } else { [w0, r0, 0.0] };
                let within = [mend * w - spoil * r, spoil * r - mend * w, w - mend * a];
                [0, 1, 2].map(|k| within[k] + enter * arriving[k] - leave * [r, w, a][k])
            };
            [0, 1, 2, 3].map(flows).as_flattened().try_into().unwrap()
        };
        let y = runge_kutta(std::array::from_fn(|k| f64::from(k == 0)), 300.0, 6000, slope);
        let spells = both(Spell::Gamma { shape: 2.0 });
        let got = averages(&person(l, m), &Schedule::rates(s, c), &spells, &noisy(p, q));
        assert_close(got.stale, y[1] + y[4], 1e-9);
        assert_close(got.stale_age, y[2] + y[5], 1e-9);
        assert_close(got.missed, y[7] + y[10], 1e-9);
        assert_close(got.missed_age, y[8] + y[11], 1e-9);
        assert_close(got.isolated, y[1] + y[4] + y[6] + y[9], 1e-9);
    }
}

/// ∫ e^(−xt)·P(L > t) dt and ∫ t·e^(−xt)·P(L > t) dt, for a spell L of mean 1.
fn transforms(spell: Spell, x: f64) -> [f64; 2] {
    let summed = |step: f64, survival: &dyn Fn(f64) -> f64| {
        let times = (0..(60.0 / step) as u32).map(|k| exp(f64::from(k) * step - 45.0));
        times.fold([0.0; 2], |[plain, timed], t| {
            let term = step * t * exp(-x * t) * survival(t);
            [plain + term, timed + t * term]
        })
    };
    let from_laplace = |gone: f64, slope: f64| [gone / x, (gone / x - slope) / x];
    match spell {
        Spell::Weibull { shape } => {
            let scale = exp(-lgamma(1.0 + 1.0 / shape));
            summed(0.2 / shape.max(4.0), &|t| exp(-pow(t / scale, shape)))
        }
        Spell::LogNormal { sigma } => summed(sigma.min(0.1) / 2.0, &|t| {
            erfc((log(t) / sigma + sigma / 2.0) / 2f64.sqrt()) / 2.0
        }),
        Spell::Gamma { shape } => {
            let log_end = -shape * libm::log1p(x / shape);
            from_laplace(-libm::expm1(log_end), exp(log_end) / (1.0 + x / shape))
        }
        _ => from_laplace(-libm::expm1(-x), exp(-x)),
    }
}

#[test]
fn extreme_shapes_agree_with_integrals_of_the_survival_function() {
    let gammas = [0.05, 0.5, 30.0, 1e6].map(|shape| Spell::Gamma { shape });
    let weibulls = [0.2, 0.6, 1.5, 4.0, 1000.0].map(|shape| Spell::Weibull { shape });
    let lognormals = [0.01, 0.3, 1.0, 3.0].map(|sigma| Spell::LogNormal { sigma });
    for spell in [&gammas[..], &weibulls, &lognormals, &[Spell::Fixed]].concat() {
        for (s, c) in [(1e-3, 0.02), (0.7, 4.0), (30.0, 1e5)] {
            let ([ill, ill_area], [well, well_area]) = (transforms(spell, s), transforms(spell, c));
            let (found, cleared) = (s * ill, c * well);
            let either = found + cleared - found * cleared;
            let plan = Schedule::rates(s, c);
            let got = averages(&person(1.0, 1.0), &plan, &both(spell), &Tests::default());
            assert_close(got.missed, cleared / either * ill / 2.0, 1e-9);
            assert_close(got.missed_age, cleared / either * ill_area / 2.0, 1e-9);
            assert_close(got.stale_age, found / either * well_area / 2.0, 1e-9);
            let quick = theory::averages(
                &person(1.0, 1.0),
                &plan,
                &both(spell),
                &Tests::default(),
                Ages::Skipped,
            );
            assert_close(quick.stale, found / either * well / 2.0, 1e-9);
        }
    }
}

#[test]
fn spells_and_delays_have_their_independently_computed_values() {
    let gamma = [0.5, 4.0].map(|shape| Spell::Gamma { shape });
    let weibull = [0.8, 2.5].map(|shape| Spell::Weibull { shape });
    let lognormal = [0.9, 0.4].map(|sigma| Spell::LogNormal { sigma });
    for ([healthy, infected], [missed, stale, age]) in [
        (gamma, [0.103825352285, 0.224954929951, 0.174524004821]),
        (weibull, [0.109179174226, 0.23655487749, 0.171514276413]),
        (lognormal, [0.115805414577, 0.250911731584, 0.161354068793]),
    ] {
        let model = TwoState { spells: Spells { healthy, infected }, ..papers_people(4) };
        let expected = [(Missed, missed), (Stale, stale), (DeltaS, age)];
        assert_means(&with_rates(&model, 1.3, 0.6), &expected);
    }
    for (timing, delay, missed, stale) in [
        (Timing::Poisson, 0.2, 0.301789064626, 0.142310918173),
        (Timing::Poisson, 2.0, 0.333518775285, 0.174040628832),
        (Timing::Periodic, 0.2, 0.292232201505, 0.132754055052),
        (Timing::Periodic, 2.0, 0.333410712423, 0.17393256597),
    ] {
        let model =
            TwoState { tests: Tests { timing, delay, ..noisy(0.05, 0.3) }, ..papers_people(4) };
        let one_rate = with_rates(&model, 1.3, 1.3);
        assert_means(&one_rate, &[(Missed, missed), (Stale, stale), (Metric::Tests, 5.2)]);
        assert!(one_rate.people[0].missed_age.is_nan() && !one_rate.start_is_exact);

        let two_rates = with_rates(&model, 1.3, 0.6);
        assert_means(&two_rates, &[(Infected, 0.598508989866)]);
        assert!(two_rates.people[0].missed.is_nan() && two_rates.people[0].tests.is_nan());
        assert!(matches!(&two_rates.notes[..], [note] if note.contains("equal")));
    }
}

#[test]
fn zero_rates_give_the_long_run_of_a_healthy_start_in_every_model() {
    const FOR_EVER: f64 = f64::INFINITY;
    let (free, isolated) =
        (Schedule::untested(Label::Healthy), Schedule::untested(Label::Infected));
    let late = Tests { delay: 3.0, ..Tests::default() };
    for (spell, square) in [(Spell::Exponential, 2.0), (Spell::Gamma { shape: 4.0 }, 1.25)] {
        let (missed_age, stale_age) = (0.25 * square / 6.0, 0.75 * square / 2.0);
        let cases = [
            ((1.0, 3.0), free, [0.75, 0.25, 0.0, 0.0], [missed_age, 0.0], 0.0),
            ((1.0, 3.0), Schedule::rates(0.0, 2.0), [0.75, 0.25, 0.0, 0.0], [missed_age, 0.0], 0.0),
            ((1.0, 3.0), isolated, [0.0, 0.0, 0.75, 0.25], [0.0, stale_age], 0.0),
            ((1.0, 3.0), Schedule::rates(2.0, 0.0), [0.0, 0.0, 0.75, 0.25], [0.0, stale_age], 0.0),
            ((0.0, 3.0), free, [1.0, 0.0, 0.0, 0.0], [0.0; 2], 0.0),
            ((0.0, 3.0), isolated, [0.0, 0.0, 1.0, 0.0], [0.0, FOR_EVER], 0.0),
            ((0.0, 3.0), Schedule::rates(2.0, 0.0), [1.0, 0.0, 0.0, 0.0], [0.0; 2], 2.0),
            ((0.0, 3.0), Schedule::rates(2.0, 5.0), [1.0, 0.0, 0.0, 0.0], [0.0; 2], 2.0),
            ((1.0, 0.0), free, [0.0, 1.0, 0.0, 0.0], [FOR_EVER, 0.0], 0.0),
            ((1.0, 0.0), Schedule::rates(2.0, 5.0), [0.0, 0.0, 0.0, 1.0], [0.0; 2], 5.0),
        ];
        for tests in [Tests::default(), periodic(Tests::default()), late, periodic(late)] {
            for ((l, m), schedule, shares, ages, done) in cases {
                let got = averages(&person(l, m), &schedule, &both(spell), &tests);
                assert_alike(
                    &got,
                    &Averages::from_shares(
                        shares.into(),
                        crate::model::PerLag { missed: ages[0], stale: ages[1] },
                        done,
                    ),
                    1e-12,
                );
            }
        }
    }
}

#[test]
fn lags_are_quantiles_of_the_mixture_weighted_by_frequency() {
    for (size, decades) in [(1, 1.0), (10, 9.0), (20_000, 3.0)] {
        let rates: Vec<[f64; 4]> = random_rates(size, decades).collect();
        let plan: Vec<_> = rates.iter().map(|&[.., s, c]| Schedule::rates(s, c)).collect();
        let prediction = predict(&model(rates.iter().map(|&[l, m, ..]| person(l, m))), &plan);
        for (lag, lengths) in
            [prediction.lags.missed, prediction.lags.stale].into_iter().enumerate()
        {
            let outlasting = |length: f64| -> f64 {
                let each = rates.iter().map(|&[l, m, s, c]| {
                    let (share, ending) = [(c, m + s), (s, l + c)][lag];
                    let share = share * m * l / (m + l) / (m * c + l * s + c * s);
                    share * ending * exp(-ending * length)
                });
                each.sum()
            };
            for (length, rest) in lengths.into_iter().zip([0.5, 0.1, 0.01]) {
                assert_close(outlasting(length) / outlasting(0.0), rest, 1e-10);
            }
        }
    }
}

#[test]
fn lags_are_empty_without_episodes_or_without_theory() {
    let one = model([person(1.0, 2.0)]);
    let clockwork = TwoState { tests: periodic(Tests::default()), ..one.clone() };
    let untested = predict(&clockwork, &[Schedule::untested(Label::Healthy)]);
    assert_close(untested.lags.missed[0], log(2.0) / 2.0, 1e-12);
    assert!(untested.lags.stale[0].is_nan() && untested.notes.is_empty());

    let tested = with_rates(&clockwork, 1.0, 1.0);
    assert!(
        tested.lags.missed.iter().chain(&tested.lags.stale).all(|lag| lag.is_nan())
            && tested.notes.len() == 1
    );

    let spells = Spells { healthy: Spell::Fixed, infected: Spell::Exponential };
    let half = with_rates(&TwoState { spells, ..one }, 1.0, 1.0);
    assert_close(half.lags.missed[1], log(10.0) / 3.0, 1e-12);
    assert!(half.lags.stale[1].is_nan());
}
