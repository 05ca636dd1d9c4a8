//! Periodic tests of one person.

use super::support::{
    Moments, assert_alike, averages, noisy, periodic, person, random_rates, runge_kutta,
};
use crate::model::{Averages, PerLag, PerState, Person, Schedule, Spells, Tests};

/// What the time between two tests comes to.
struct Gap {
    end: Moments,
    integral: Moments,
}

fn integrate_gap(begin: Moments, to_wrong: f64, to_right: f64, length: f64) -> Gap {
    // The vector holds the moments, and then their integrals.
    let slope = |[right, wrong, age, ..]: [f64; 2 * Moments::COUNT]| {
        let change = Moments { right, wrong, age }.slope(to_wrong, to_right);
        [change.right, change.wrong, change.age, right, wrong, age]
    };
    let start = [begin.right, begin.wrong, begin.age, 0.0, 0.0, 0.0];
    let [right, wrong, age, integrals @ ..] = runge_kutta(start, length, 500, slope);
    Gap { end: Moments { right, wrong, age }, integral: Moments::from_vector(integrals) }
}

fn hardly_differ(one: Moments, other: Moments) -> bool {
    let mut pairs = one.to_vector().into_iter().zip(other.to_vector());
    pairs.all(|(one, other)| (one - other).abs() < 1e-13)
}

/// What follows a due test, given what follows it if it is `done` and if it is `refused`.
fn by_uptake(uptake: f64, done: Moments, refused: Moments) -> Moments {
    let [done, refused] = [done, refused].map(Moments::to_vector);
    Moments::from_vector(std::array::from_fn(|i| uptake * done[i] + (1.0 - uptake) * refused[i]))
}

/// Follows the chances and the ages from test to test until they repeat.
fn periodic_by_steps(person: &Person, schedule: &Schedule, tests: &Tests) -> Averages {
    let l = person.infection_rate;
    let m = person.recovery_rate;
    let p = tests.false_positive;
    let q = tests.false_negative;

    // Just after a test was due, under each label.
    let mut negative = Moments { right: 1.0, ..Moments::default() };
    let mut positive = Moments::default();
    loop {
        let free = integrate_gap(negative, l, m, 1.0 / schedule.screen_rate);
        let isolated = integrate_gap(positive, m, l, 1.0 / schedule.retest_rate);

        let healthy = free.end.right + isolated.end.wrong;
        let infected = free.end.wrong + isolated.end.right;
        let next_negative =
            Moments { right: healthy * (1.0 - p), wrong: infected * q, age: free.end.age * q };
        let next_positive =
            Moments { right: infected * (1.0 - q), wrong: healthy * p, age: isolated.end.age * p };

        let next_negative = by_uptake(person.uptake, next_negative, free.end);
        let next_positive = by_uptake(person.uptake, next_positive, isolated.end);

        if hardly_differ(negative, next_negative) && hardly_differ(positive, next_positive) {
            return per_unit_time(free.integral, isolated.integral, person.uptake);
        }
        negative = next_negative;
        positive = next_positive;
    }
}

/// The averages from the integrals under each label, over the time that one due test stands for.
fn per_unit_time(free: Moments, isolated: Moments, uptake: f64) -> Averages {
    let times = PerState {
        healthy: free.right,
        missed: free.wrong,
        stale: isolated.wrong,
        found: isolated.right,
    };
    let ages = PerLag { missed: free.age, stale: isolated.age };
    Averages::from_shares(times, ages, uptake) * (1.0 / times.total())
}

#[test]
fn periodic_tests_agree_with_stepping_from_test_to_test() {
    let assays = [noisy(0.0, 0.0), noisy(0.1, 0.3), noisy(0.4, 0.0)];
    for ([l, m, s, c], &assay) in random_rates(60, 1.4).zip(assays.iter().cycle()) {
        let person = person(l, m);
        let schedule = Schedule::rates(s, c);
        let tests = periodic(assay);
        let got = averages(&person, &schedule, &Spells::default(), &tests);
        assert_alike(&got, &periodic_by_steps(&person, &schedule, &tests), 1e-8);
    }
}

#[test]
fn so_they_do_when_some_are_refused() {
    let assays = [noisy(0.0, 0.0), noisy(0.1, 0.3)].into_iter().cycle();
    let uptakes = [0.15, 0.5, 0.9].into_iter().cycle();
    for (([l, m, s, c], assay), uptake) in random_rates(24, 1.4).zip(assays).zip(uptakes) {
        let person = Person { uptake, ..person(l, m) };
        let schedule = Schedule::rates(s, c);
        let tests = periodic(assay);
        let got = averages(&person, &schedule, &Spells::default(), &tests);
        assert_alike(&got, &periodic_by_steps(&person, &schedule, &tests), 1e-8);
    }
}
