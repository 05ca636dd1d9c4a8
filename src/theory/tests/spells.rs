//! Independent people with spells of other shapes, delayed results and extreme rates.

use super::support::{
    Moments, assert_alike, assert_close, assert_means, averages, both_spells, noisy, papers_people,
    periodic, person, random_rates, runge_kutta, with_rates,
};
use crate::model::Metric::{self, DeltaS, Infected, Missed, Stale};
use crate::model::{
    Averages, Label, PerLag, PerState, Person, Schedule, Spell, Spells, Tests, Timing, TwoState,
};
use crate::theory::{self, Ages};
use libm::{erfc, exp, expm1, lgamma, log, log1p, pow};

#[test]
fn rates_far_apart_lose_no_digits() {
    let person = person(1e-6, 3e-6);
    let incidence = 0.75e-6;
    let often = Schedule::rates(1e6, 2e6);
    let seldom = Schedule::rates(1e-18, 1e-18);

    // Frequent tests end an episode after a uniform share of the gap, or an exponential time.
    let got = averages(&person, &often, &Spells::default(), &periodic(Tests::default()));
    assert_close(got.missed, incidence / 2e6, 1e-10);
    assert_close(got.stale_age, incidence / 6.0 / 4e12, 1e-10);

    for spell in [
        Spell::Gamma { shape: 4.0 },
        Spell::Weibull { shape: 2.0 },
        Spell::Fixed,
        Spell::LogNormal { sigma: 1.0 },
    ] {
        let got = averages(&person, &often, &both_spells(spell), &Tests::default());
        assert_close(got.missed, incidence / 1e6, 1e-9);
        assert_close(got.stale_age, incidence / 4e12, 1e-9);

        // Rare tests leave a label that has nothing to do with the truth.
        let got = averages(&person, &seldom, &both_spells(spell), &Tests::default());
        assert_close(got.missed, 0.25 * 0.75, 1e-9);
        assert_close(got.missed_age, 0.25 * 0.75 * spell.second_moment() / 6e-6, 1e-9);
    }
}

#[test]
fn shape_one_is_the_exponential() {
    let gamma = Spell::Gamma { shape: 1.0 };
    let weibull = Spell::Weibull { shape: 1.0 };
    let mixed = Spells { healthy: Spell::Exponential, infected: weibull };
    let assays = [noisy(0.0, 0.0), noisy(0.1, 0.3), noisy(1e-7, 1e-3)];
    for ([l, m, s, c], tests) in random_rates(600, 12.0).zip(assays.iter().cycle()) {
        let under = |spells| averages(&person(l, m), &Schedule::rates(s, c), &spells, tests);
        for spells in [both_spells(gamma), both_spells(weibull), mixed] {
            assert_alike(&under(spells), &under(Spells::default()), 1e-9);
        }
    }
}

/// Gamma spells of shape 2 are a cycle of two healthy phases and then two infected ones.
const PHASES: usize = 4;
/// The [`Moments`] of each phase in turn.
type PhaseVector = [f64; PHASES * Moments::COUNT];

fn is_healthy(phase: usize) -> bool {
    phase < PHASES / 2
}

fn moments_of(vector: &PhaseVector, phase: usize) -> Moments {
    let (by_phase, _) = vector.as_chunks();
    Moments::from_vector(by_phase[phase])
}

/// The forward equations of the chain of phases.
fn phase_slope(
    now: &PhaseVector,
    person: &Person,
    schedule: &Schedule,
    tests: &Tests,
) -> PhaseVector {
    let s = schedule.screen_rate;
    let c = schedule.retest_rate;
    let p = tests.false_positive;
    let q = tests.false_negative;
    let leaving_rate = |phase: usize| 2.0 * person.leaving_rate(!is_healthy(phase));

    let mut slope = Vec::new();
    for phase in 0..PHASES {
        let own = moments_of(now, phase);
        let by_tests = if is_healthy(phase) {
            own.slope(s * p, c * (1.0 - p))
        } else {
            own.slope(c * q, s * (1.0 - q))
        };

        // A change of truth makes a right label wrong, and ends the episode of a wrong one.
        let previous = (phase + PHASES - 1) % PHASES;
        let before = moments_of(now, previous);
        let arriving = if is_healthy(previous) == is_healthy(phase) {
            before
        } else {
            Moments { right: before.wrong, wrong: before.right, age: 0.0 }
        };

        slope.extend((0..Moments::COUNT).map(|moment| {
            by_tests.to_vector()[moment] + leaving_rate(previous) * arriving.to_vector()[moment]
                - leaving_rate(phase) * own.to_vector()[moment]
        }));
    }
    slope.try_into().unwrap()
}

#[test]
fn noisy_tests_of_gamma_spells_agree_with_a_chain_of_stages() {
    let assays = [noisy(0.1, 0.3), noisy(1e-4, 1e-4)];
    for ([l, m, s, c], tests) in random_rates(12, 1.0).zip(assays.iter().cycle()) {
        let person = person(l, m);
        let schedule = Schedule::rates(s, c);

        let healthy_start = std::array::from_fn(|place| f64::from(place == 0));
        let slope = |now| phase_slope(&now, &person, &schedule, tests);
        let end = runge_kutta(healthy_start, 300.0, 6000, slope);
        let [early_healthy, late_healthy, early_infected, late_infected] =
            std::array::from_fn(|phase| moments_of(&end, phase));
        let stale = early_healthy.wrong + late_healthy.wrong;

        let got = averages(&person, &schedule, &both_spells(Spell::Gamma { shape: 2.0 }), tests);
        assert_close(got.stale, stale, 1e-9);
        assert_close(got.stale_age, early_healthy.age + late_healthy.age, 1e-9);
        assert_close(got.missed, early_infected.wrong + late_infected.wrong, 1e-9);
        assert_close(got.missed_age, early_infected.age + late_infected.age, 1e-9);
        assert_close(got.isolated, stale + early_infected.right + late_infected.right, 1e-9);
    }
}

/// A spell L of mean 1, until a test at the rate x cuts it short.
struct Episode {
    /// ∫ e^(−xt)·P(L > t) dt.
    mean_length: f64,
    /// ∫ t·e^(−xt)·P(L > t) dt.
    age_integral: f64,
}

impl Episode {
    fn new(spell: Spell, x: f64) -> Self {
        match spell {
            Spell::Weibull { shape } => {
                let scale = exp(-lgamma(1.0 + 1.0 / shape));
                Self::from_survival(x, 0.2 / shape.max(4.0), |t| exp(-pow(t / scale, shape)))
            }
            Spell::LogNormal { sigma } => Self::from_survival(x, sigma.min(0.1) / 2.0, |t| {
                erfc((log(t) / sigma + sigma / 2.0) / 2f64.sqrt()) / 2.0
            }),
            Spell::Gamma { shape } => {
                let log_transform = -shape * log1p(x / shape);
                Self::from_laplace(x, -expm1(log_transform), exp(log_transform) / (1.0 + x / shape))
            }
            Spell::Exponential => Self::new(Spell::Gamma { shape: 1.0 }, x),
            Spell::Fixed => Self::from_laplace(x, -expm1(-x), exp(-x)),
        }
    }

    /// By the trapezoid rule in log t.
    fn from_survival(x: f64, step: f64, survival: impl Fn(f64) -> f64) -> Self {
        let mut sums = Self { mean_length: 0.0, age_integral: 0.0 };
        for node in 0..(60.0 / step) as u32 {
            let t = exp(f64::from(node) * step - 45.0);
            let term = step * t * exp(-x * t) * survival(t);
            sums.mean_length += term;
            sums.age_integral += t * term;
        }
        sums
    }

    /// From 1 − E[e^(−xL)], and its derivative in x.
    fn from_laplace(x: f64, chance_of_test: f64, derivative: f64) -> Self {
        let mean_length = chance_of_test / x;
        Self { mean_length, age_integral: (mean_length - derivative) / x }
    }
}

#[test]
fn extreme_shapes_agree_with_integrals_of_the_survival_function() {
    let gammas = [0.05, 0.5, 30.0, 1e6].map(|shape| Spell::Gamma { shape });
    let weibulls = [0.2, 0.6, 1.5, 4.0, 1000.0].map(|shape| Spell::Weibull { shape });
    let lognormals = [0.01, 0.3, 1.0, 3.0].map(|sigma| Spell::LogNormal { sigma });
    let person = person(1.0, 1.0);
    let tests = Tests::default();
    for spell in [&gammas[..], &weibulls, &lognormals, &[Spell::Fixed]].concat() {
        for (s, c) in [(1e-3, 0.02), (0.7, 4.0), (30.0, 1e5)] {
            let missed = Episode::new(spell, s);
            let stale = Episode::new(spell, c);

            // The chances that a test comes within a spell, and that a spell begins with an
            // episode.
            let found = s * missed.mean_length;
            let cleared = c * stale.mean_length;
            let either = found + cleared - found * cleared;
            let begins_missed = cleared / either;
            let begins_stale = found / either;

            let schedule = Schedule::rates(s, c);
            let spells = both_spells(spell);
            let got = averages(&person, &schedule, &spells, &tests);
            assert_close(got.missed, begins_missed * missed.mean_length / 2.0, 1e-9);
            assert_close(got.missed_age, begins_missed * missed.age_integral / 2.0, 1e-9);
            assert_close(got.stale_age, begins_stale * stale.age_integral / 2.0, 1e-9);

            let without_ages = theory::averages(&person, &schedule, &spells, &tests, Ages::Skipped);
            assert_close(without_ages.stale, begins_stale * stale.mean_length / 2.0, 1e-9);
        }
    }
}

#[test]
fn spells_have_their_independently_computed_values() {
    let gamma = |shape| Spell::Gamma { shape };
    let weibull = |shape| Spell::Weibull { shape };
    let lognormal = |sigma| Spell::LogNormal { sigma };
    for (healthy, infected, missed, stale, age) in [
        (gamma(0.5), gamma(4.0), 0.103825352285, 0.224954929951, 0.174524004821),
        (weibull(0.8), weibull(2.5), 0.109179174226, 0.23655487749, 0.171514276413),
        (lognormal(0.9), lognormal(0.4), 0.115805414577, 0.250911731584, 0.161354068793),
    ] {
        let model = TwoState { spells: Spells { healthy, infected }, ..papers_people(4) };
        let expected = [(Missed, missed), (Stale, stale), (DeltaS, age)];
        assert_means(&with_rates(&model, 1.3, 0.6), &expected);
    }
}

#[test]
fn delays_have_their_independently_computed_values() {
    for (timing, delay, missed, stale) in [
        (Timing::Poisson, 0.2, 0.301789064626, 0.142310918173),
        (Timing::Poisson, 2.0, 0.333518775285, 0.174040628832),
        (Timing::Periodic, 0.2, 0.292232201505, 0.132754055052),
        (Timing::Periodic, 2.0, 0.333410712423, 0.17393256597),
    ] {
        let tests = Tests { timing, delay, ..noisy(0.05, 0.3) };
        let model = TwoState { tests, ..papers_people(4) };

        let one_rate = with_rates(&model, 1.3, 1.3);
        assert_means(&one_rate, &[(Missed, missed), (Stale, stale), (Metric::Tests, 5.2)]);
        assert!(one_rate.people[0].missed_age.is_nan() && !one_rate.start_is_exact);

        let two_rates = with_rates(&model, 1.3, 0.6);
        assert_means(&two_rates, &[(Infected, 0.598508989866)]);
        assert!(two_rates.people[0].missed.is_nan() && two_rates.people[0].tests.is_nan());
        assert!(matches!(&two_rates.notes[..], [note] if note.contains("equal")));
    }
}

/// The averages of someone who is never labelled infected.
fn always_free(infected: f64, missed_age: f64, tests: f64) -> Averages {
    let shares = PerState { healthy: 1.0 - infected, missed: infected, ..PerState::default() };
    Averages::from_shares(shares, PerLag { missed: missed_age, stale: 0.0 }, tests)
}

/// The averages of someone who ends up labelled infected for good.
fn always_isolated(infected: f64, stale_age: f64, tests: f64) -> Averages {
    let shares = PerState { stale: 1.0 - infected, found: infected, ..PerState::default() };
    Averages::from_shares(shares, PerLag { missed: 0.0, stale: stale_age }, tests)
}

#[test]
fn zero_rates_give_the_long_run_of_a_healthy_start_in_every_model() {
    const FOR_EVER: f64 = f64::INFINITY;
    let usual = person(1.0, 3.0);
    let never_infected = person(0.0, 3.0);
    let never_recovers = person(1.0, 0.0);

    let free = Schedule::untested(Label::Healthy);
    let isolated = Schedule::untested(Label::Infected);
    let only_retested = Schedule::rates(0.0, 2.0);
    let only_screened = Schedule::rates(2.0, 0.0);
    let tested = Schedule::rates(2.0, 5.0);

    let late = Tests { delay: 3.0, ..Tests::default() };
    for (spell, mean_square) in [(Spell::Exponential, 2.0), (Spell::Gamma { shape: 4.0 }, 1.25)] {
        let missed_age = 0.25 * mean_square / 6.0;
        let stale_age = 0.75 * mean_square / 2.0;
        let cases = [
            (usual, free, always_free(0.25, missed_age, 0.0)),
            (usual, only_retested, always_free(0.25, missed_age, 0.0)),
            (usual, isolated, always_isolated(0.25, stale_age, 0.0)),
            (usual, only_screened, always_isolated(0.25, stale_age, 0.0)),
            (never_infected, free, always_free(0.0, 0.0, 0.0)),
            (never_infected, isolated, always_isolated(0.0, FOR_EVER, 0.0)),
            (never_infected, only_screened, always_free(0.0, 0.0, 2.0)),
            (never_infected, tested, always_free(0.0, 0.0, 2.0)),
            (never_recovers, free, always_free(1.0, FOR_EVER, 0.0)),
            (never_recovers, tested, always_isolated(1.0, 0.0, 5.0)),
        ];
        for tests in [Tests::default(), periodic(Tests::default()), late, periodic(late)] {
            for (person, schedule, expected) in &cases {
                let got = averages(person, schedule, &both_spells(spell), &tests);
                assert_alike(&got, expected, 1e-12);
            }
        }
    }
}
