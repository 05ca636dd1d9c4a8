//! People who mix, and who differ in susceptibility.

use super::support::{
    IMMUNE, all_pairs, assert_alike, assert_close, assert_means, crowd, factor, in_groups, linked,
    model, noisy, outbreak, person, plan, random_rates, with_immunity, with_susceptibility,
};
use crate::model::Metric::{BothInfected, Infected, Infections, Missed, Stale, Tests};
use crate::model::{
    Contacts, Factor, FirstCases, Graph, Isolation, Label, Mixing, Model, Outbreak, Person,
    Schedule, Spell, State, Timing, Variation,
};
use crate::theory::{self, Prediction, mean, predict, predict_illness, predict_outbreak};
use std::sync::Arc;

fn tested(model: &Model) -> Vec<Schedule> {
    plan(model, model.effective_schedule(Schedule::rates(0.2, 0.4)))
}

fn untested(model: &Model) -> Vec<Schedule> {
    plan(model, Schedule::untested(Label::Healthy))
}

fn leaky(model: Model, leak: f64) -> Model {
    Model { isolation: Isolation { leak, ..model.isolation }, ..model }
}

/// The complete graph that the mixing stands for, whose chain has a state for every person.
fn as_graph(model: &Model) -> Model {
    let people = model.people.len();
    let pairs = all_pairs(0..people as u32);
    let weight = |&[one, other]: &[u32; 2]| model.mixing_between(one as usize, other as usize);
    let weights: Vec<f64> = pairs.iter().map(weight).collect();
    let graph = Arc::new(Graph::new(people, &pairs, Some(&weights)));
    let Variation { infection, mixing, .. } = model.variation.clone();
    Model {
        contacts: Some(Contacts { rate: 1.0, graph }),
        mixing: Mixing::default(),
        variation: Variation { infection, contacts: mixing, ..Variation::default() },
        ..model.clone()
    }
}

#[track_caller]
fn assert_same(got: &Prediction, expected: &Prediction) {
    assert!(got.notes.is_empty(), "{:?}", got.notes);
    let averages = |prediction: &Prediction| {
        let bins = prediction.timeline.iter().map(|bin| bin.mean);
        Vec::from_iter(prediction.people.iter().copied().chain(bins))
    };
    for (got, expected) in averages(got).iter().zip(&averages(expected)) {
        assert_alike(got, expected, 1e-9);
        assert_close(got.infections, expected.infections, 1e-9);
    }
    assert!(!got.stages.is_empty() && got.stages.len() == expected.stages.len());
    for (&got, &expected) in got.stages.iter().flatten().zip(expected.stages.iter().flatten()) {
        assert_close(got, expected, 1e-9);
    }
}

/// Small crowds, with each setting that a chain of counts can hold.
fn small_crowds() -> [Model; 5] {
    let resident = person(0.02, 0.125);
    let patient = Person { turnover_rate: 0.1, arriving_infected: 0.2, ..resident };
    let timed = Isolation { length: Some(4.0), spell: Spell::Exponential, leak: 0.4 };
    let two_groups = in_groups(leaky(crowd(5, resident, 0.2), 0.25), &[1, 4]);
    let mixing = Mixing { everyone: 0.2, within_group: 0.3 };
    [
        crowd(5, resident, 0.5),
        leaky(crowd(4, patient, 0.5), 0.3),
        Model { isolation: timed, ..with_immunity(crowd(4, resident, 0.7), 0.05) },
        with_immunity(crowd(4, patient, 0.7), 0.0),
        with_susceptibility(Model { mixing, ..two_groups }, 1..5, 0.4),
    ]
}

#[test]
fn the_counts_have_the_long_run_of_the_complete_graph() {
    for model in small_crowds() {
        let plan = tested(&model);
        assert_same(&predict(&model, &plan), &predict(&as_graph(&model), &plan));
    }
}

#[test]
fn the_counts_follow_an_outbreak_as_the_complete_graph_does() {
    for mut model in small_crowds() {
        model.variation.infection = Some(factor(&[0.0, 3.0], &[4.0, 0.0], None));
        model.variation.mixing = Some(factor(&[0.0, 5.0], &[1.0, 0.2], Some(7.0)));
        let counts = &[1, 2][..model.illness.stages.len() - 1];
        let drawn = Outbreak { warmup: 2.5, ..outbreak(counts, 9.0) };
        let first_cases = FirstCases { named: Some([0].into()), ..FirstCases::newly_infected(1) };
        let named = Outbreak { first_cases, ..drawn.clone() };

        let plan = tested(&model);
        for outbreak in [drawn, named] {
            let follow = |model: &Model| predict_outbreak(model, Some(&plan), &outbreak, 3);
            assert_same(&follow(&model), &follow(&as_graph(&model)));
        }
    }
}

#[test]
fn two_groups_and_forty_people_have_their_independently_computed_values() {
    let mixing = Mixing { everyone: 0.2, within_group: 0.3 };
    let home = in_groups(leaky(crowd(5, person(0.02, 0.125), 0.0), 0.25), &[2, 3]);
    let home = with_susceptibility(Model { mixing, ..home }, 0..2, 0.4);
    let got = predict(&home, &tested(&home));
    assert_means(&got, &[(Missed, 0.17722329601), (Stale, 0.0484106612191)]);
    assert_means(&got, &[(Infected, 0.325749633328), (Infections, 0.20359352083)]);

    let forty = crowd(40, person(0.005, 0.125), 0.3);
    let got = predict(&forty, &tested(&forty));
    assert_means(&got, &[(Missed, 0.136881148682), (Stale, 0.0411492217717)]);
    assert_means(&got, &[(Tests, 9.19189542873), (Infections, 1.22359427751)]);
    let [missed_median, ..] = got.lags.missed;
    assert_close(missed_median, libm::log(2.0) / (0.125 + 0.2 * 0.8), 1e-12);
}

#[test]
fn the_largest_crowd_that_hardly_mixes_is_independent() {
    let together = crowd(71, person(0.02, 0.125), 1e-13);
    let alone = Model { mixing: Mixing::default(), ..together.clone() };
    assert_same(&predict(&together, &tested(&together)), &predict(&alone, &tested(&alone)));
}

#[test]
fn an_untested_crowd_is_a_birth_and_death_chain() {
    for (people, outside, everyone) in [(500, 1e-3, 0.9), (200, 1e-10, 1.7), (60, 0.05, 30.0)] {
        let size = people as f64;
        let mut weight = 1.0;
        let mut total = 1.0;
        let mut total_infected = 0.0;
        for infected in (0..people).map(|infected| infected as f64) {
            let births = (size - infected) * (outside + everyone * infected / (size - 1.0));
            weight *= births / (infected + 1.0);
            total += weight;
            total_infected += weight * (infected + 1.0);
        }
        let model = crowd(people, person(outside, 1.0), everyone);
        assert_means(
            &predict(&model, &untested(&model)),
            &[(Infected, total_infected / total / size)],
        );
    }
}

/// In the long run there are as many recoveries as infections, and as many releases as isolations.
#[test]
fn the_counts_converge_for_rates_that_lie_far_apart() {
    for decades in [2.0, 6.0] {
        for [l, m, s, c, everyone] in random_rates(12, decades) {
            let model = crowd(24, person(l / 100.0, m), 3.0 * everyone);
            let got = predict(&model, &plan(&model, Schedule::rates(s, c))).people[0];
            assert_close(got.infections, m * got.infected, 1e-8);
            let shares = got.shares();
            let isolations = s * (0.02 * shares.healthy + 0.8 * shares.missed);
            assert_close(isolations, c * (0.98 * shares.stale + 0.2 * shares.found), 1e-7);
        }
    }
}

#[test]
fn groups_that_keep_to_themselves_are_separate_crowds() {
    let resident = person(0.02, 0.125);
    let sizes = [12, 1, 7, 12, 2];
    let mixing = Mixing { everyone: 0.0, within_group: 0.4 };
    let town = Model { mixing, ..in_groups(crowd(34, resident, 0.0), &sizes) };
    let got = predict(&town, &tested(&town));

    let mut first = 0;
    for size in sizes {
        let group = crowd(size, resident, 0.4);
        let expected = predict(&group, &tested(&group)).people[0];
        got.people[first..first + size].iter().for_each(|got| assert_alike(got, &expected, 1e-9));
        first += size;
    }
}

#[test]
fn susceptibility_and_a_groups_factor_act_on_whoever_is_infected() {
    let people = model([person(1.0, 0.0), person(0.3, 0.7)]);
    let pair = Model::from(&linked(people, 2.0, &[[0, 1]], None));
    let mut pair = with_susceptibility(in_groups(pair, &[1, 1]), 1..2, 0.25);
    pair = with_susceptibility(pair, 0..1, 7.0);
    pair.mixing.everyone = 5.0;
    let only = |group: usize, value: f64| Factor {
        groups: Some([group == 0, group == 1].into()),
        ..factor(&[0.0], &[value], None)
    };
    pair.variation.contacts = Some(only(1, 3.0));
    pair.variation.mixing = Some(only(0, 11.0));

    // The first is a constant source.
    let schedule = Schedule::rates(1.3, 0.6);
    let flips = noisy(0.0, 0.0).flip_rates(&schedule.done_by(&person(0.3, 0.7)));
    let exposure = 0.25 * (3.0 * 2.0 + 5.0);
    let expected = person(0.25 * 0.3, 0.7).long_run_shares(flips, false, exposure);

    // A leak too small to matter leads to the chain of phases.
    for leak in [0.0, 1e-14] {
        let plan = [Schedule::untested(Label::Healthy), schedule];
        let got = predict(&leaky(pair.clone(), leak), &plan);
        for state in State::ALL {
            assert_close(got.people[1].shares()[state], expected[state], 1e-10);
        }
        assert_means(&got, &[(BothInfected, expected.missed + expected.found)]);
    }
}

#[test]
fn a_crowd_beyond_theory_has_no_values_and_says_why() {
    let model = crowd(72, person(0.02, 0.125), 0.3);
    let plan = tested(&model);
    let outbreak = outbreak(&[1], 10.0);
    let with_rates = [predict(&model, &plan), predict_outbreak(&model, Some(&plan), &outbreak, 2)];
    for got in &with_rates {
        assert!(matches!(&got.notes[..], [note] if note.contains("at most 71")));
    }
    let with_lists = [predict_illness(&model), predict_outbreak(&model, None, &outbreak, 2)];
    for got in with_rates.iter().chain(&with_lists) {
        let means = mean(&got.people);
        assert!(means.missed.is_nan() && means.infected.is_nan() && means.infections.is_nan());
        assert!(got.stages.is_empty() && got.timeline.is_empty() && !got.start_is_exact);
    }
}

#[test]
fn a_large_crowd_starts_at_its_endemic_equilibrium() {
    let infected_at_start = |model: &Model, plan: &[Schedule]| {
        let shares = predict(model, plan).start.shares[0];
        assert_eq!(shares, theory::start(model, plan).shares[0]);
        shares.missed + shares.found
    };
    let town = crowd(2000, person(1e-7, 0.5), 1.5);
    assert_close(infected_at_start(&town, &untested(&town)), 1.0 - 1.0 / 3.0, 0.01);

    // Half as susceptible, and a third of the time at a quarter of the rate.
    let mut wary = with_susceptibility(town.clone(), 0..2000, 0.5);
    wary.mixing.everyone = 4.0;
    wary.variation.mixing = Some(factor(&[0.0, 2.0], &[1.0, 0.25], Some(3.0)));
    assert_close(infected_at_start(&wary, &untested(&wary)), 1.0 - 1.0 / 3.0, 0.01);

    // Isolation that leaks wholly prevents nothing.
    let open = leaky(town.clone(), 1.0);
    assert_close(infected_at_start(&open, &tested(&open)), 1.0 - 1.0 / 3.0, 0.01);

    // Those who are not healthy are ill for 2 days in every 22.
    let waning = with_immunity(town, 0.05);
    assert_close(infected_at_start(&waning, &untested(&waning)), (2.0 / 3.0) * (2.0 / 22.0), 0.01);
}

#[test]
fn independent_people_spend_their_time_in_each_stage_by_its_mean() {
    let alone = with_immunity(crowd(3, person(0.1, 0.5), 0.0), 0.05);
    let fixed = Isolation { length: Some(4.0), ..Isolation::AS_IN_PAPER };
    let timed = Model { isolation: fixed, ..alone.clone() };
    let periodic = Model { timing: Timing::Periodic, ..alone.clone() };
    let by_rates = [&alone, &timed, &periodic].map(|model| predict(model, &tested(model)));
    for got in by_rates.iter().chain([&predict_illness(&alone)]) {
        assert_close(got.stages[0][0], 10.0 / 32.0, 1e-10);
        assert_close(got.stages[0][IMMUNE], 20.0 / 32.0, 1e-10);
    }
}
