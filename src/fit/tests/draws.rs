//! Drawn values against quadrature of likelihoods that are written out here.

use super::exact_pen::{DELAY, ISOLATION, Moves, Pen, Truth, WARDS};
use super::quadrature::{Cells, Quadrature};
use super::read;
use crate::Result;
use crate::fit::bfgs::{Evaluation, SearchLimits, SmoothFunction};
use crate::fit::draws::FitDraws;
use crate::fit::sampler::{Start, sample};
use crate::fit::search::fit_within;
use crate::fit::{
    Fit, FitDrawing, MixingRate, Quantity, Request, Spread, Wanted, WantedQuantities, draw, fit,
};
use crate::input::Records;
use crate::monitor::Monitor;
use crate::numeric::Interval;
use crate::streams::Streams;
use statrs::statistics::Statistics;
use std::fmt::Write;
use std::sync::atomic::{AtomicUsize, Ordering};

/// How many people had each pair of results, one unit of time apart.
#[derive(Clone, Copy)]
struct Pairs {
    stay_negative: u32,
    turn_positive: u32,
    turn_negative: u32,
    stay_positive: u32,
}

/// Changes are so common that the two rates lie on a ridge.
const RIDGE: Pairs =
    Pairs { stay_negative: 42, turn_positive: 18, turn_negative: 18, stay_positive: 42 };
const NO_INFECTION: Pairs =
    Pairs { stay_negative: 30, turn_positive: 0, turn_negative: 6, stay_positive: 14 };

impl Pairs {
    /// The first result, the second, and how many had them.
    fn counts(self) -> [(bool, bool, u32); 4] {
        [
            (false, false, self.stay_negative),
            (false, true, self.turn_positive),
            (true, false, self.turn_negative),
            (true, true, self.stay_positive),
        ]
    }

    /// With perfect tests, of the second results. The first ones bear only on the first chance.
    fn log_likelihood(self, infection: f64, recovery: f64) -> f64 {
        let total = infection + recovery;
        let exposure = -(-total).exp_m1() / total;
        let term = |(first, second, count): (bool, bool, u32)| {
            let change = exposure * if first { recovery } else { infection };
            f64::from(count) * if first == second { 1.0 - change } else { change }.ln()
        };
        self.counts().into_iter().map(term).sum()
    }
}

fn records(by_group: &[Pairs]) -> Records {
    let mut table = "id,time,result,group\n".to_owned();
    for (group, pairs) in by_group.iter().enumerate() {
        for (first, second, count) in pairs.counts() {
            for person in 0..count {
                let id = format!("{group}-{first}-{second}-{person}");
                writeln!(table, "{id},0,{},g{group:02}", u8::from(first)).unwrap();
                writeln!(table, "{id},1,{},g{group:02}", u8::from(second)).unwrap();
            }
        }
    }
    read(&table)
}

/// Both rates for all the records' groups, with perfect tests.
fn request(records: &Records) -> Request<'_> {
    let groups = records.groups.as_ref().unwrap();
    let perfect = Wanted::Known(vec![0.0; groups.names.len()]);
    Request {
        records,
        groups: groups.names.clone(),
        group_of: groups.of_person.iter().map(|&group| group as usize).collect(),
        wanted: WantedQuantities {
            infection_rate: Wanted::Fitted,
            recovery_rate: Wanted::Fitted,
            false_positive: perfect.clone(),
            false_negative: perfect,
            arriving_infected: None,
        },
        other_assays: Vec::new(),
        spread: None,
    }
}

fn drawing(count: usize) -> FitDrawing {
    FitDrawing { count, streams: Streams::new(1), typed: Vec::new(), scaled: Vec::new() }
}

fn fit_and_draw(request: &Request, drawing: &FitDrawing) -> (Fit, FitDraws) {
    let fit = fit(request, &()).unwrap();
    assert_eq!(drawing.undrawable(&fit), None);
    let draws = draw(request, &fit, drawing, &()).unwrap();
    (fit, draws)
}

fn correlation(a: &[f64], b: &[f64]) -> f64 {
    a.covariance(b) / (a.std_dev() * b.std_dev())
}

/// Holds each value to the quadrature, and the correlation of the first two.
#[track_caller]
fn assert_joint(quadrature: &Quadrature, draws: &FitDraws) {
    assert_eq!(draws.warnings, []);
    for (k, drawn) in draws.drawn.iter().enumerate() {
        quadrature.assert_distribution(k, &drawn.values);
    }
    let expected = quadrature.correlation(0, 1);
    let found = correlation(&draws.drawn[0].values, &draws.drawn[1].values);
    let std_error = (2.0 / draws.drawn[0].values.len() as f64).sqrt();
    assert!((found - expected).abs() < 3.5 * std_error, "{found} is not {expected}");
}

#[test]
fn two_rates_are_drawn_as_their_likelihood_says_on_a_ridge_and_on_a_boundary() {
    for pairs in [RIDGE, NO_INFECTION] {
        let (fit, draws) = fit_and_draw(&request(&records(&[pairs])), &drawing(10_000));
        assert_eq!(fit.fitted[0].value == 0.0, pairs.turn_positive == 0);

        let axes = fit.fitted.iter().map(|fitted| Cells::of_rate(fitted, 1, 100)).collect();
        let quadrature = Quadrature::new(axes, |rates| pairs.log_likelihood(rates[0], rates[1]));
        assert_joint(&quadrature, &draws);
    }
}

#[test]
fn a_test_error_is_drawn_with_a_rate_and_the_first_chance() {
    let pairs = Pairs { stay_negative: 60, turn_positive: 1, turn_negative: 12, stay_positive: 17 };
    let records = records(&[pairs]);
    let mut request = request(&records);
    request.wanted.infection_rate = Wanted::Known(vec![0.0]);
    request.wanted.false_negative = Wanted::Fitted;
    let (fit, draws) = fit_and_draw(&request, &drawing(10_000));

    let recovery = Cells::of_rate(&fit.fitted[0], 1, 60);
    let axes = vec![recovery, Cells::of_chance(0.95, 60), Cells::of_chance(1.0, 40)];
    let quadrature = Quadrature::new(axes, |values| {
        let &[recovery, missed, first_chance] = values else { unreachable!() };
        let found_later = (-recovery).exp() * (1.0 - missed);
        let term = |(first, second, count): (bool, bool, u32)| {
            let if_infected = if first { 1.0 - missed } else { missed }
                * if second { found_later } else { 1.0 - found_later };
            let if_healthy = f64::from(!first && !second);
            f64::from(count) * (first_chance * if_infected + (1.0 - first_chance) * if_healthy).ln()
        };
        pairs.counts().into_iter().map(term).sum()
    });
    assert_eq!(draws.drawn.len(), 2);
    assert_joint(&quadrature, &draws);
}

#[test]
fn spread_is_drawn_against_infection_from_outside() {
    let truth = Truth {
        infection: [0.01; WARDS.len()],
        recovery: 0.08,
        arriving: 0.15,
        within_group: 0.12,
        everyone: 0.0,
        leak: 0.4,
        false_positive: 0.02,
        false_negative: 0.25,
    };
    let pen = Pen::simulate(&truth, 2, 240, Moves::default(), 1);
    let records = read(&pen.table());
    let known = |value| Wanted::Known(vec![value]);
    let request = Request {
        wanted: WantedQuantities {
            infection_rate: Wanted::Fitted,
            recovery_rate: known(truth.recovery),
            false_positive: known(truth.false_positive),
            false_negative: known(truth.false_negative),
            arriving_infected: Some(known(truth.arriving)),
        },
        spread: Some(Spread {
            within_group: Some(MixingRate::Fitted),
            everyone: None,
            leak: truth.leak,
            isolation_length: Pen::time_of(ISOLATION),
            delays: vec![Pen::time_of(DELAY)],
        }),
        ..request(&records)
    };
    let (fit, draws) = fit_and_draw(&request, &drawing(1_500));

    let axes = fit.fitted.iter().map(|fitted| Cells::of_rate(fitted, 1, 24)).collect();
    let quadrature = Quadrature::new(axes, |rates| {
        let infection = [rates[0]; WARDS.len()];
        pen.exact(&Truth { infection, within_group: rates[1], ..truth }).log_likelihood
    });
    assert_joint(&quadrature, &draws);
}

#[test]
fn each_of_many_groups_has_its_own_rate_and_their_total_is_not_raised() {
    const RECOVERY: f64 = 0.3;
    let of_group = |group: u32| Pairs { turn_positive: group % 5, ..NO_INFECTION };
    let by_group: Vec<_> = (0..20).map(of_group).collect();
    let records = records(&by_group);
    let mut request = request(&records);
    request.wanted.infection_rate = Wanted::FittedByGroup;
    request.wanted.recovery_rate = Wanted::Known(vec![RECOVERY; by_group.len()]);
    let (fit, draws) = fit_and_draw(&request, &drawing(2_000));
    assert_eq!(draws.warnings.len(), 1, "{:?}", draws.warnings);
    assert!(draws.warnings[0].text.contains("few events in 20 groups"), "{:?}", draws.warnings);

    for (group, pairs) in by_group.iter().enumerate() {
        let drawn = &draws.drawn[group];
        assert_eq!(drawn.group, Some(format!("g{group:02}")));
        let cells = Cells::of_rate(&fit.fitted[group], by_group.len(), 200);
        Quadrature::new(vec![cells], |rate| pairs.log_likelihood(rate[0], RECOVERY))
            .assert_distribution(0, &drawn.values);
    }

    // There are 40 events, and half of one more for each group would add a quarter.
    let fitted_total: f64 = fit.fitted.iter().map(|fitted| fitted.value).sum();
    let drawn_total: f64 = draws.drawn.iter().map(|drawn| drawn.values.iter().mean()).sum();
    assert!((drawn_total / fitted_total - 1.0).abs() < 0.1, "{drawn_total}, {fitted_total}");
}

#[test]
fn each_ward_has_its_own_share_who_arrive_infected() {
    const ADMISSIONS: u32 = 30;
    let carriers_by_ward = [0, 2, 20];
    let mut table = "id,time,result,ward\n".to_owned();
    for (ward, carriers) in carriers_by_ward.into_iter().enumerate() {
        for person in 0..ADMISSIONS {
            let result = u8::from(person < carriers).to_string();
            for (time, row) in [(0, "admitted"), (1, &result), (2, "discharged")] {
                writeln!(table, "{ward}-{person},{time},{row},w{ward}").unwrap();
            }
        }
    }
    let records = read(&table);
    let mut request = request(&records);
    request.wanted.infection_rate = Wanted::Known(vec![0.0; carriers_by_ward.len()]);
    request.wanted.recovery_rate = Wanted::Known(vec![0.0; carriers_by_ward.len()]);
    request.wanted.arriving_infected = Some(Wanted::FittedByGroup);
    let (fit, draws) = fit_and_draw(&request, &drawing(10_000));

    for (ward, carriers) in carriers_by_ward.into_iter().enumerate() {
        let binomial = |share: &[f64]| {
            let others = ADMISSIONS - carriers;
            f64::from(carriers) * share[0].ln() + f64::from(others) * (1.0 - share[0]).ln()
        };
        let cells = Cells::of_group_chance(&fit.fitted[ward], carriers_by_ward.len(), 200);
        Quadrature::new(vec![cells], binomial).assert_distribution(0, &draws.drawn[ward].values);
    }
}

#[test]
fn draws_are_distinct_and_in_no_order_whatever_the_threads() {
    let records = records(&[RIDGE]);
    let with_threads = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| fit_and_draw(&request(&records), &drawing(1_001)).1.drawn)
    };
    let drawn = with_threads(1);
    assert_eq!(drawn, with_threads(3));

    let mut values = drawn[0].values.to_vec();
    assert_eq!(values.len(), 1_001);
    assert!(correlation(&values[1..], &values[..1_000]).abs() < 3.5 / 1_000_f64.sqrt());
    values.sort_by(f64::total_cmp);
    values.dedup();
    assert!(values.len() >= 950, "{}", values.len());
}

#[test]
fn a_typed_value_is_drawn_with_the_rest_and_dropped() {
    let records = records(&[RIDGE]);
    let (_, all) = fit_and_draw(&request(&records), &drawing(50));
    let typed = FitDrawing { typed: vec![Quantity::InfectionRate], ..drawing(50) };
    let (_, rest) = fit_and_draw(&request(&records), &typed);
    assert_eq!(rest.drawn, all.drawn[1..]);
}

#[test]
fn a_rate_with_no_upper_bound_is_held_if_it_is_typed_and_otherwise_cannot_be_drawn() {
    // In the second group everyone recovers, which is likelier the faster they do.
    let all_recover = Pairs { stay_positive: 0, ..NO_INFECTION };
    let records = records(&[RIDGE, all_recover]);
    let mut request = request(&records);
    request.wanted.recovery_rate = Wanted::FittedByGroup;
    let fit = fit(&request, &()).unwrap();
    let undrawable = drawing(50).undrawable(&fit).unwrap();
    assert_eq!(undrawable.name(), "population.recovery_rate of g01");

    let typed = FitDrawing { typed: vec![Quantity::RecoveryRate], ..drawing(5_000) };
    let (_, draws) = fit_and_draw(&request, &typed);
    assert_eq!(draws.drawn.len(), 1);
    let axes = vec![Cells::of_rate(&fit.fitted[0], 1, 100), Cells::of_rate(&fit.fitted[1], 2, 100)];
    let held = fit.fitted[2].value;
    let both_groups = |rates: &[f64]| {
        RIDGE.log_likelihood(rates[0], rates[1]) + all_recover.log_likelihood(rates[0], held)
    };
    Quadrature::new(axes, both_groups).assert_distribution(0, &draws.drawn[0].values);
}

#[test]
fn nothing_is_drawn_from_a_search_that_was_cut_short_unless_all_is_typed() {
    let records = records(&[RIDGE]);
    let request = request(&records);
    let lost_ends = SearchLimits { profile_points: 1, ..SearchLimits::USUAL };
    let unconverged = SearchLimits { steps: 1, restarts: 0, moves: 0, ..SearchLimits::USUAL };
    let typed = vec![Quantity::InfectionRate, Quantity::RecoveryRate];
    let all_typed = FitDrawing { typed, ..drawing(50) };
    for limits in [lost_ends, unconverged] {
        let fit = fit_within(&request, limits, &()).unwrap();
        assert_eq!(drawing(50).undrawable(&fit), Some(&fit.fitted[0]));
        assert_eq!(all_typed.undrawable(&fit), None);
        assert_eq!(draw(&request, &fit, &all_typed, &()).unwrap().drawn, []);
    }
}

#[test]
fn rates_that_are_barely_bounded_are_warned_of() {
    // The second result is only just related to the first.
    let pairs = Pairs { stay_negative: 29, stay_positive: 29, ..RIDGE };
    let (_, draws) = fit_and_draw(&request(&records(&[pairs])), &drawing(500));
    let warning = &draws.warnings[0].text;
    assert!(warning.contains("barely put an upper bound on `population.inf"), "{warning}");
}

#[test]
fn drawing_stops_soon_after_it_is_cancelled() {
    struct CancelsOnHundredthCheck(AtomicUsize);
    impl Monitor for CancelsOnHundredthCheck {
        fn is_cancelled(&self) -> bool {
            self.0.fetch_add(1, Ordering::Relaxed) >= 99
        }
    }

    let records = records(&[RIDGE]);
    let request = request(&records);
    let monitor = CancelsOnHundredthCheck(AtomicUsize::new(0));
    let error = draw(&request, &fit(&request, &()).unwrap(), &drawing(200), &monitor).unwrap_err();
    assert!(error.to_string().contains("cancelled"), "{error}");
    // Each of the four chains may look once more.
    assert!(monitor.0.into_inner() <= 103);
}

#[test]
fn chains_that_cannot_get_round_a_thin_ring_say_so() {
    struct Ring([Interval; 2]);
    impl SmoothFunction for Ring {
        fn evaluate(&self, point: &[f64]) -> Result<Evaluation> {
            const PRECISION: f64 = 1e8;
            let miss = point[0] * point[0] + point[1] * point[1] - 1.0;
            let gradient = point.iter().map(|x| -2.0 * PRECISION * miss * x).collect();
            Ok(Evaluation { value: -PRECISION * miss * miss / 2.0, gradient })
        }

        fn bounds(&self) -> &[Interval] {
            &self.0
        }
    }

    let ring = Ring([Interval { low: -2.0, high: 2.0 }; 2]);
    let start = Start { point: vec![0.6, 0.8], deviations: vec![0.001; 2] };
    let shortfall = sample(&ring, &start, 200, Streams::new(1)).unwrap().shortfall.unwrap();
    assert!(shortfall.effective_share < 0.2);
}

/// The draws of some records, from streams that no other fit here has.
fn later_draws(request: &Request) -> FitDraws {
    fit_and_draw(request, &FitDrawing { streams: Streams::new(2), ..drawing(2_000) }).1
}

fn sorted(values: &[f64]) -> Vec<f64> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted
}

#[test]
fn a_later_fit_keeps_its_values_and_correlations_in_the_order_of_the_first() {
    let records = records(&[RIDGE]);
    let mut one_rate = request(&records);
    one_rate.wanted.infection_rate = Wanted::Known(vec![0.45]);
    let (_, first) = fit_and_draw(&one_rate, &drawing(2_000));
    let leading = &first.drawn[0];

    let mut later = later_draws(&request(&records));
    let unpaired = later.drawn.clone();
    later.pair_with(&[leading]);
    assert_eq!(later.warnings, []);
    for (paired, unpaired) in later.drawn.iter().zip(&unpaired) {
        assert_eq!(sorted(&paired.values), sorted(&unpaired.values));
    }

    let mut by_leading: Vec<_> = leading.values.iter().zip(&*later.drawn[1].values).collect();
    by_leading.sort_by(|a, b| a.0.total_cmp(b.0));
    assert!(by_leading.is_sorted_by_key(|(_, recovery)| recovery));
    let own = correlation(&unpaired[0].values, &unpaired[1].values);
    assert!(own > 0.4);
    assert!((correlation(&later.drawn[0].values, &later.drawn[1].values) - own).abs() < 1e-9);
}

#[test]
fn pairing_warns_only_if_it_changes_a_correlation() {
    let (_, first) = fit_and_draw(&request(&records(&[RIDGE])), &drawing(2_000));
    let earlier: Vec<_> = first.drawn.iter().collect();
    for (pairs, warnings) in [(Pairs { stay_negative: 46, ..RIDGE }, 0), (NO_INFECTION, 1)] {
        let mut later = later_draws(&request(&records(&[pairs])));
        later.pair_with(&earlier);
        assert_eq!(later.warnings.len(), warnings, "{:?}", later.warnings);
        assert!(later.warnings.iter().all(|note| note.text.contains("a correlation of")));
    }
}
