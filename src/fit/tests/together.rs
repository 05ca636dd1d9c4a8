//! The pair filter against the exact likelihood of a few people.

use super::exact_pen::{DELAY, ISOLATION, Moves, Pen, Truth, WARDS};
use super::read;
use crate::fit::likelihood::{Assessment, Likelihood};
use crate::fit::parameters::Parameters;
use crate::fit::{Fitted, MixingRate, Quantity, Request, Spread, Wanted, WantedQuantities, fit};
use crate::input::Records;

const TRUTH: Truth = Truth {
    infection: [0.01, 0.03],
    recovery: 0.08,
    arriving: 0.15,
    within_group: 0.12,
    everyone: 0.0,
    leak: 0.4,
    false_positive: 0.02,
    false_negative: 0.25,
};
const BUSY: Moves = Moves { leaving: 0.008, returning: 0.05, transfer: 0.004 };

/// Fits all that it can.
fn request<'a>(records: &'a Records, truth: &Truth) -> Request<'a> {
    let spread = Spread {
        within_group: (truth.within_group > 0.0).then_some(MixingRate::Fitted),
        everyone: (truth.everyone > 0.0).then_some(MixingRate::Typed(truth.everyone)),
        leak: truth.leak,
        isolation_length: Pen::time_of(ISOLATION),
        delays: vec![Pen::time_of(DELAY)],
    };
    Request {
        records,
        groups: WARDS.map(String::from).into(),
        group_of: vec![0; records.ids.len()],
        wanted: WantedQuantities {
            infection_rate: Wanted::FittedByGroup,
            recovery_rate: Wanted::Fitted,
            false_positive: Wanted::Fitted,
            false_negative: Wanted::Fitted,
            arriving_infected: Some(Wanted::Fitted),
        },
        other_assays: Vec::new(),
        spread: (truth.within_group + truth.everyone > 0.0).then_some(spread),
    }
}

fn parameters(truth: &Truth) -> Vec<Parameters> {
    let of_ward = |infection_rate| Parameters {
        infection_rate,
        recovery_rate: truth.recovery,
        false_positive: truth.false_positive,
        false_negative: truth.false_negative,
        arriving_infected: truth.arriving,
        within_group: truth.within_group,
        first_chance: f64::NAN,
    };
    truth.infection.map(of_ward).into()
}

fn assess(pen: &Pen, truth: &Truth) -> Assessment {
    let records = read(&pen.table());
    Likelihood::new(&request(&records, truth)).assess(&parameters(truth), &()).unwrap()
}

/// The log-likelihood is within `gap` of the exact one, and the infections within that `share`.
#[track_caller]
fn assert_near_exact(pen: &Pen, truth: &Truth, gap: f64, share: f64) {
    let Assessment { log_likelihood, infections } = assess(pen, truth);
    let infections = infections.unwrap();
    let exact = pen.exact(truth);
    for (found, exact, allowed) in [
        (log_likelihood.value, exact.log_likelihood, gap),
        (infections.from_outside.value, exact.from_outside, share * exact.from_outside),
        (infections.from_others.value, exact.from_others, share * exact.from_others),
    ] {
        assert!((found - exact).abs() <= allowed, "{found} is not {exact}");
    }
}

#[test]
fn with_stays_and_no_mixing_it_is_exact() {
    let truth = Truth { within_group: 0.0, ..TRUTH };
    assert_near_exact(&Pen::simulate(&truth, 3, 400, BUSY, 1), &truth, 1e-8, 1e-9);
}

#[test]
fn for_a_pen_of_two_it_is_exact_but_for_its_steps() {
    let among_everyone = Truth { within_group: 0.0, everyone: 0.12, ..TRUTH };
    for truth in [TRUTH, among_everyone] {
        assert_near_exact(&Pen::simulate(&truth, 2, 600, Moves::default(), 2), &truth, 0.02, 0.005);
    }
}

#[test]
fn for_three_who_come_and_go_it_is_near() {
    let both_kinds = Truth { everyone: 0.03, ..TRUTH };
    for truth in [TRUTH, both_kinds] {
        assert_near_exact(&Pen::simulate(&truth, 3, 600, BUSY, 3), &truth, 1.0, 0.05);
    }
}

#[test]
fn its_gradient_is_that_of_its_value() {
    let unmixed = Truth { within_group: 0.0, ..TRUTH };
    for truth in [Truth { everyone: 0.03, ..TRUTH }, unmixed] {
        let records = read(&Pen::simulate(&truth, 3, 120, BUSY, 4).table());
        let request = request(&records, &truth);
        let likelihood = Likelihood::new(&request);
        let parts = |by_group: &[Parameters]| {
            let Assessment { log_likelihood, infections } =
                likelihood.assess(by_group, &()).unwrap();
            let infections = infections.unwrap();
            [log_likelihood, infections.from_outside, infections.from_others]
        };

        let here = parts(&parameters(&truth));
        for (k, unknown) in likelihood.unknowns.iter().enumerate() {
            let mut nearby = parameters(&truth);
            for group in unknown.groups(WARDS.len()) {
                nearby[group][unknown.parameter] += 1e-8;
            }
            for (here, there) in here.iter().zip(parts(&nearby)) {
                let slope = (there.value - here.value) / 1e-8;
                let found = here.gradient[k];
                assert!((found - slope).abs() < 1e-3 + 1e-5 * slope.abs(), "{k}: {found}, {slope}");
            }
        }
    }
}

#[test]
fn the_rate_of_spread_in_a_pen_of_three_and_its_interval_are_near_the_exact_ones() {
    let pen = Pen::simulate(&TRUTH, 3, 1_500, Moves::default(), 5);
    let records = read(&pen.table());
    let known = |value| Wanted::Known(vec![value; WARDS.len()]);
    let wanted = WantedQuantities {
        infection_rate: Wanted::Known(TRUTH.infection.into()),
        recovery_rate: known(TRUTH.recovery),
        false_positive: known(TRUTH.false_positive),
        false_negative: known(TRUTH.false_negative),
        arriving_infected: Some(known(TRUTH.arriving)),
    };
    let fit = fit(&Request { wanted, ..request(&records, &TRUTH) }, &()).unwrap();
    let &Fitted { value, low, high, .. } = fit.find(Quantity::WithinGroup, None).unwrap();

    let exact = |within_group| pen.exact(&Truth { within_group, ..TRUTH }).log_likelihood;
    let at_estimate = exact(value);
    // So the exact maximum is within 5% of the estimate.
    assert!(at_estimate > exact(0.9 * value) && at_estimate > exact(1.1 * value), "{value}");
    for end in [low, high] {
        let deviate = (2.0 * (at_estimate - exact(end.value().unwrap()))).sqrt();
        assert!((deviate - 1.96).abs() < 0.25, "{deviate}");
    }
}
