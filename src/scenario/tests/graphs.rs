//! Generated networks.

use crate::model::Graph;
use crate::scenario::graphs::GraphSpec;
use std::collections::{BTreeMap, BTreeSet};

/// Every pair, having checked that none is a self-pair or a repeat.
fn pairs(graph: &Graph) -> BTreeSet<(usize, usize)> {
    let ends =
        (0..graph.people()).flat_map(|a| graph.neighbours(a).iter().map(move |&b| (a, b as usize)));
    let pairs: BTreeSet<_> = ends.filter(|(a, b)| a < b).collect();
    assert_eq!(pairs.len(), graph.pair_count());
    pairs
}

#[test]
fn households_are_complete_groups_in_order_and_the_last_may_be_smaller() {
    let spec = GraphSpec::Households { size: 3 };
    let expected = [(0, 1), (0, 2), (1, 2), (3, 4), (3, 5), (4, 5), (6, 7)];
    assert_eq!(pairs(&spec.generate(8)), expected.into());
    assert_eq!(spec.contacts(8), 7.0);
}

#[test]
fn a_regular_graph_is_simple_and_exact_for_every_possible_degree() {
    let sizes = (1..=24).flat_map(|people| (0..people).map(move |degree| (people, degree)));
    for (people, degree) in sizes.chain([(5000, 10), (301, 150), (300, 150), (300, 290)]) {
        if people * degree % 2 == 1 {
            continue;
        }
        for seed in 0..3 {
            let graph = GraphSpec::Regular { degree, seed }.generate(people);
            assert_eq!(pairs(&graph).len(), people * degree / 2);
            assert!((0..people).all(|person| graph.neighbours(person).len() == degree));
        }
    }
}

#[test]
fn every_pair_is_as_likely_as_any_other() {
    const DRAWS: u64 = 4000;
    let specs: &[fn(u64) -> GraphSpec] = &[
        |seed| GraphSpec::Regular { degree: 3, seed },
        |seed| GraphSpec::Random { degree: 3.0, seed },
    ];
    for spec in specs {
        let mut counts = BTreeMap::new();
        for pair in (0..DRAWS).flat_map(|seed| pairs(&spec(seed).generate(10))) {
            *counts.entry(pair).or_insert(0.0) += 1.0;
        }
        assert_eq!(counts.len(), 45);
        // Each pair is present with the chance 1/3.
        let mean = DRAWS as f64 / 3.0;
        let error = (DRAWS as f64 * 2.0 / 9.0).sqrt();
        assert!(
            counts.values().all(|count: &f64| (count - mean).abs() < 4.0 * error),
            "{counts:?}"
        );
    }
}

#[test]
fn a_large_random_graph_has_poisson_degrees() {
    let people = 50_000;
    let mean = 4.0;
    let graph = GraphSpec::Random { degree: mean, seed: 1 }.generate(people);
    let contacts = people as f64 * mean / 2.0;
    assert!((pairs(&graph).len() as f64 - contacts).abs() < 4.0 * contacts.sqrt());
    let alone = (0..people).filter(|&person| graph.neighbours(person).is_empty()).count();
    let expected = people as f64 * libm::exp(-mean);
    assert!((alone as f64 - expected).abs() < 4.0 * expected.sqrt());
}

#[test]
fn a_random_graph_reaches_both_extremes() {
    let contacts =
        |degree, people| pairs(&GraphSpec::Random { degree, seed: 1 }.generate(people)).len();
    assert_eq!(contacts(0.0, 1), 0);
    assert_eq!(contacts(5e-324, 9), 0);
    assert_eq!(contacts(1e-300, 9), 0);
    assert_eq!(contacts(8.0, 9), 36);
}

#[test]
fn the_seed_decides_the_graph() {
    let graph = |seed| GraphSpec::Regular { degree: 4, seed }.generate(50);
    assert_eq!(graph(1), graph(1));
    assert_ne!(graph(1), graph(2));
}
