//! People in contact.

use super::support::{
    all_pairs, assert_alike, assert_close, assert_means, linked, model, noisy, papers_people,
    person, random_rates, with_rates,
};
use crate::model::Metric::{self, BothInfected, DeltaS, Infected, Isolated, Missed, Stale};
use crate::model::{Label, Schedule, Spell, Spells, State, Tests, TwoState};
use crate::theory::cluster::{Cluster, Link};
use crate::theory::markov::Band;
use crate::theory::two_state::predict;

#[test]
fn a_household_and_a_path_have_their_independently_computed_values() {
    let household = with_rates(&linked(papers_people(6), 0.7, &all_pairs(0..6), None), 1.3, 0.6);
    let expected = [(Missed, 0.0995631530373), (Stale, 0.215720164914), (DeltaS, 0.188667749454)];
    assert_means(&household, &expected);
    assert_means(&household, &[(Isolated, 0.740501375015), (BothInfected, 0.391265622777)]);
    assert!(household.start_is_exact && household.notes.is_empty());

    let path = linked(papers_people(4), 1.5, &[[0, 1], [1, 2]], Some(&[2.0, 0.5]));
    let path = with_rates(&TwoState { tests: noisy(0.03, 0.25), ..path }, 1.3, 0.6);
    let expected = [(Missed, 0.182736850333), (Stale, 0.207613817028), (DeltaS, 0.193822510492)];
    assert_means(&path, &expected);
    assert_means(&path, &[(Infected, 0.611908869048), (BothInfected, 0.417934884426)]);
    assert_eq!(path.start.joint[0].members, [0, 1, 2]);
}

/// The rates of the whole chain, written out from the rules.
fn dense_rates(cluster: &Cluster, tests: &Tests) -> Band {
    let truth_bit = |member: usize| 1 << (2 * member);
    let label_bit = |member: usize| 2 << (2 * member);

    let states = 1 << (2 * cluster.people.len());
    let mut rates = Band::new(states, states);
    for from in 0..states {
        let state = |member: usize| State::ALL[(from >> (2 * member)) & 3];
        let members = cluster.people.iter().zip(&cluster.schedules);
        for (member, (person, schedule)) in members.enumerate() {
            rates.add_rate(
                from,
                from ^ truth_bit(member),
                person.leaving_rate(state(member).infected()),
            );
            rates.add_rate(
                from,
                from ^ label_bit(member),
                tests.flip_rate(&schedule.done_by(person), state(member)),
            );
        }
        for &Link { source, target, rate } in &cluster.links {
            if state(source) == State::Missed && state(target) == State::Healthy {
                rates.add_rate(from, from ^ truth_bit(target), rate);
            }
        }
    }
    rates
}

/// People who all meet, from four `rates` for each person and then one for each pair.
fn complete_cluster(rates: &[f64], size: usize) -> Cluster {
    let (own_rates, link_rates) = rates.split_at(4 * size);
    let (own_rates, _) = own_rates.as_chunks();

    let people = model(own_rates.iter().map(|&[l, m, _, _]| person(l, m)));
    let plan: Vec<_> = own_rates.iter().map(|&[_, _, s, c]| Schedule::rates(s, c)).collect();
    let model = linked(people, 1.0, &all_pairs(0..size as u32), Some(link_rates));
    Cluster::new(&Vec::from_iter(0..size as u32), &model.people, &plan, model.spread())
}

#[test]
fn iteration_agrees_with_elimination_on_every_state_however_stiff() {
    let assays = [noisy(0.0, 0.0), noisy(0.1, 0.3)];
    for decades in [1.0, 4.0, 9.0] {
        for (rates, tests) in random_rates::<22>(16, decades).zip(assays.iter().cycle()) {
            let cluster = complete_cluster(&rates, 4);
            let iterated = cluster.solve(tests, &mut 0).unwrap().joint;
            let eliminated = dense_rates(&cluster, tests).eliminate(&mut 0).unwrap();
            for (got, expected) in iterated.into_iter().zip(eliminated) {
                assert_close(got, expected, 1e-9);
            }
        }
    }
}

#[test]
fn eight_people_who_hardly_meet_are_independent() {
    let alone = TwoState { tests: noisy(0.02, 0.2), ..papers_people(8) };
    let together = with_rates(&linked(alone.clone(), 1e-12, &all_pairs(0..8), None), 1.3, 0.6);
    for (got, expected) in together.people.iter().zip(&with_rates(&alone, 1.3, 0.6).people) {
        assert_alike(got, expected, 1e-9);
    }
    assert_eq!(together.start.joint[0].cumulative.len(), 65_536);
}

#[test]
fn a_constant_source_is_a_steady_exposure() {
    for [l, m, s, c, contact] in random_rates(50, 6.0) {
        let pair = linked(model([person(1.0, 0.0), person(l, m)]), contact, &[[0, 1]], None);
        let tests = noisy(0.1, 0.3);
        let schedule = Schedule::rates(s, c);
        let plan = [Schedule::untested(Label::Healthy), schedule];
        let got = predict(&TwoState { tests, ..pair }, &plan);

        let flips = tests.flip_rates(&schedule.done_by(&person(l, m)));
        let expected = person(l, m).long_run_shares(flips, schedule.starts_labelled(), contact);
        for state in State::ALL {
            assert_close(got.start.shares[1][state], expected[state], 1e-11);
        }
        assert!(got.people[0].missed_age.is_infinite() && got.notes[0].contains("for ever"));
    }
}

#[test]
fn someone_isolated_for_good_cuts_a_path() {
    let tested = Schedule::rates(1.3, 0.6);
    let plan = [tested, Schedule::untested(Label::Infected), tested];
    let path = predict(&linked(papers_people(3), 5.0, &[[0, 1], [1, 2]], None), &plan);
    for (got, expected) in path.people.iter().zip(&predict(&papers_people(3), &plan).people) {
        assert_alike(got, expected, 1e-12);
    }
}

#[test]
fn several_long_runs_are_weighted_by_their_chances() {
    // Neither is ever retested, and the second can catch it only from the first, who falls ill for
    // good. While the first is missed, the second is found in the end with chance f = 2/3·g if
    // healthy, and g = (4 + 1·4/7 + 3·f)/8 if missed too.
    let pair = linked(model([person(1.0, 0.0), person(0.0, 3.0)]), 2.0, &[[0, 1]], None);
    let got = predict(&pair, &[Schedule::rates(1.0, 0.0), Schedule::rates(4.0, 0.0)]);
    let found = (2.0 / 3.0) * (4.0 + 4.0 / 7.0) / 8.0 / (1.0 - (2.0 / 3.0) * (3.0 / 8.0));
    assert_close(got.people[1].stale, found, 1e-12);
    assert_close(got.people[1].tests, 4.0 * (1.0 - found), 1e-12);
    assert_close(got.people[0].isolated, 1.0, 1e-12);
}

#[test]
fn a_town_of_alike_households_is_one_household() {
    let pairs: Vec<_> = (0..5000).flat_map(|home| all_pairs(5 * home..5 * home + 5)).collect();
    let town =
        with_rates(&linked(model(vec![person(0.1, 1.0); 25_000]), 2.0, &pairs, None), 1.0, 2.0);
    let one = with_rates(&linked(model([person(0.1, 1.0); 5]), 2.0, &pairs[..10], None), 1.0, 2.0);
    assert_eq!(town.people[24_995..], one.people);
    assert_close(town.both_infected, one.both_infected, 1e-11);
    assert!(town.start_is_exact && town.start.joint.len() == 5000);
}

#[test]
fn too_many_different_households_are_left_empty() {
    let pairs: Vec<_> = (0..2000).flat_map(|home| all_pairs(6 * home..6 * home + 6)).collect();
    let people = random_rates(12_000, 0.5).map(|[l, m]| person(l, m));
    let town = with_rates(&linked(model(people), 0.5, &pairs, None), 1.0, 2.0);
    assert!(town.people[0].missed > 0.0 && town.people[11_999].missed.is_nan());
    assert!(town.both_infected.is_nan() && !town.start_is_exact);
    assert!(matches!(&town.notes[..], [note] if note.contains("too many")));
}

#[test]
fn a_large_cluster_keeps_what_is_exact_and_no_more() {
    let crowd = linked(model([person(0.1, 1.0); 10]), 0.5, &all_pairs(0..9), None);
    let mut plan = [Schedule::rates(2.0, 2.0); 10];
    plan[8] = Schedule::untested(Label::Infected);
    let got = predict(&crowd, &plan);
    assert!(got.people[0].missed.is_nan() && got.people[0].infected.is_nan());
    assert!(got.both_infected.is_nan() && !got.start_is_exact && got.start.joint.is_empty());
    assert_eq!(got.people[0].tests, 2.0);
    assert_close(got.people[8].stale, 1.0 / 1.1, 1e-12);
    assert_close(got.people[9].missed, 0.1 / 1.1 / 3.1, 1e-12);

    let [missed_median, ..] = got.lags.missed;
    let [stale_median, ..] = got.lags.stale;
    assert_close(missed_median, libm::log(2.0) / 3.0, 1e-12);
    assert!(stale_median.is_nan());
    assert!(matches!(&got.notes[..], [note] if note.contains("up to 8")));

    assert!(got.start.shares[0].missed > 2.0 * got.start.shares[9].missed);
    for shares in &got.start.shares {
        assert_close(shares.total(), 1.0, 1e-12);
    }
}

#[test]
fn a_cluster_that_nothing_seeds_stays_healthy() {
    let crowd = linked(model([person(0.0, 1.0); 20]), 50.0, &all_pairs(0..20), None);
    let got = with_rates(&crowd, 1.0, 2.0);
    assert_means(&got, &[(Infected, 0.0), (BothInfected, 0.0), (Metric::Tests, 20.0)]);
    let [missed_median, ..] = got.lags.missed;
    assert!(got.start_is_exact && missed_median.is_nan());
}

#[test]
fn other_spells_leave_even_a_pair_without_theory() {
    let spells = Spells { healthy: Spell::Exponential, infected: Spell::Fixed };
    let pair = TwoState { spells, ..linked(papers_people(2), 1.0, &[[0, 1]], None) };
    let got = with_rates(&pair, 1.0, 2.0);
    assert!(got.people[0].missed.is_nan() && got.start.joint.is_empty() && got.notes.len() == 1);
}
