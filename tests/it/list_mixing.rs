//! Lists, in a simulation and from records, where people mix or differ in susceptibility.

use crate::lists::{Custom, assert_adaptive_is_no_worse, calibration};
use crate::support::{Sandbox, run};
use epilag::Scenario;
use epilag::optimizer::View;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

/// Everyone's chance of infection in each round, if no one is ever tested.
fn untested_chances(keys: &str) -> Vec<Vec<f64>> {
    let rounds = Arc::new(Mutex::new(Vec::new()));
    let shared = rounds.clone();
    let policy = move |view: &View| {
        let chances = (0..view.people().len()).map(|who| view.chance_infected(who));
        shared.lock().unwrap().push(chances.collect());
        Vec::new()
    };
    let text = format!(
        "{keys}
        simulation.replications = 1
        policy.kind = 'rota'
        policy.budget = 100
        policy.budget_counts = 'tests'"
    );
    epilag::run_with_lists(&Scenario::parse("untested", &text).unwrap(), Custom(policy)).unwrap();
    rounds.lock().unwrap().clone()
}

/// The expected values are from Kermack and McKendrick's equations, by Euler's method. The policy
/// is not told the factor.
#[test]
fn a_crowds_chances_follow_the_equations_of_an_outbreak() {
    let rounds = untested_chances(
        "population.groups = { open = 200, shielded = 200 }
        population.infection_rate = 0
        population.susceptibility = { by_group = { open = 1.5, shielded = 0.5 } }
        stages.ill = { mean = 5, infectiousness = 2 }
        stages.immune = { mean = 'forever', infected = false }
        mixing = { everyone = 0.15, within_group = 0.1, factor = 3 }
        policy.interval = 0.02
        policy.learn = false
        simulation.start = 'healthy'
        simulation.first_cases = { ill = 8, immune = 120 }
        simulation.horizon = 25",
    );
    assert_eq!(rounds[0][0], 8.0 / 400.0);

    let susceptibilities = [1.5, 0.5];
    let mut healthy = [272.0 / 400.0; 2];
    let mut ill = [8.0 / 400.0; 2];
    let step = 0.001;
    for day in 1..25 {
        for _ in 0..1_000 {
            let mean_ill = (ill[0] + ill[1]) / 2.0;
            for group in 0..2 {
                let force = susceptibilities[group] * 2.0 * (0.15 * mean_ill + 0.1 * ill[group]);
                let infections = step * force * healthy[group];
                healthy[group] -= infections;
                ill[group] += infections - step * ill[group] / 5.0;
            }
        }
        for (who, expected) in [0, 399].into_iter().zip(ill) {
            let chance = rounds[50 * day][who];
            assert!((chance / expected - 1.0).abs() < 0.01, "day {day}: {chance} for {expected}");
        }
    }
}

/// In a crowd, the share infected settles where (λ + βx)(1 − x) = μx.
#[test]
fn a_crowds_chances_begin_at_its_endemic_level() {
    let rounds = untested_chances(
        "population = { size = 5_000, infection_rate = 0.001, recovery_rate = 0.1 }
        mixing.everyone = 0.2
        tests = { false_positive = 0.4999, false_negative = 0.4999 }
        isolation.leak = 1
        simulation.warmup = 0
        simulation.horizon = 100",
    );
    let endemic = (0.099 + f64::sqrt(0.099 * 0.099 + 4.0 * 0.2 * 0.001)) / (2.0 * 0.2);
    for round in [&rounds[0], &rounds[99]] {
        assert!((round[0] / endemic - 1.0).abs() < 0.01, "{} for {endemic}", round[0]);
    }
}

/// People are taken one pair at a time, so the manual promises only a factor.
#[test]
fn beliefs_with_mixing_are_nearly_calibrated() {
    const WARDS: &str = "population.groups = { a = 20, b = 20, c = 20, d = 20 }";
    const UNEQUAL: &str =
        "population.susceptibility = { by_group = { a = 0.3, b = 2 }, default = 1 }";
    let mut all_ratios = Vec::new();
    for keys in [
        format!("{WARDS}\nmixing.within_group = 0.15"),
        format!("{WARDS}\n{UNEQUAL}\nmixing.everyone = 0.15"),
        format!("{WARDS}\n{UNEQUAL}\ncontacts = {{ graph = 'random', degree = 4, rate = 0.04 }}"),
        format!(
            "{WARDS}\nmixing.within_group = 0.15\nisolation.leak = 0.4\npopulation.turnover_rate = 0.03"
        ),
        "population.size = 150\nmixing.everyone = 0.15".to_owned(),
    ] {
        let bands = calibration(&format!(
            "{keys}\npopulation.infection_rate = 0.002\npopulation.recovery_rate = 0.125"
        ));
        let ratios: Vec<_> = bands.iter().map(|[expected, real, _]| real / expected).collect();
        println!("{keys}: {ratios:.2?}");
        assert!(ratios.len() >= 3, "{keys}: {bands:?}");
        all_ratios.extend(ratios);
    }
    assert!(all_ratios.iter().all(|ratio| (0.9..=1.25).contains(ratio)), "{all_ratios:?}");
}

#[test]
fn adaptive_is_no_worse_than_rota_with_mixing() {
    for keys in [
        "population.groups = { a = 12, b = 12, c = 12 }
        population.recovery_rate = 0.05
        population.turnover_rate = 0.1
        population.arriving_infected = 0.03
        mixing.within_group = 0.15
        isolation.leak = 0.3",
        "population.groups = { vaccinated = 80, other = 40 }
        population.susceptibility = { by_group = { vaccinated = 0.2, other = 1 } }
        population.recovery_rate = 0.1
        mixing.everyone = { r0 = 2 }",
        "population.size = 120
        stages.ill.mean = 8
        stages.immune = { mean = 200, infected = false }
        mixing = { everyone = { r0 = 2 }, factor = { from = [0, 5], value = [1, 0.3], repeat = 7 } }
        isolation.length = 6
        simulation.start = 'healthy'
        simulation.first_cases = { ill = 4, immune = 30 }",
    ] {
        let sandbox = Sandbox::with(&format!(
            "{keys}
            population.infection_rate = 0.002
            tests = {{ false_positive = 0.01, false_negative = 0.15, delay = 1 }}
            policy = {{ budget = 8, budget_counts = 'tests', theta = 0.8 }}
            simulation.horizon = 300
            sweep.policy.kind = ['rota', 'adaptive']"
        ));
        assert_adaptive_is_no_worse(&sandbox, "");
    }
}

/// The stated rates predict an outbreak of nearly everyone, and the factor prevents it.
#[test]
fn results_keep_a_crowds_chances_from_following_an_outbreak_that_never_came() {
    let sandbox = Sandbox::with(
        "population = { size = 1_000, infection_rate = 0 }
        stages.latent = { mean = 3, infectiousness = 0 }
        stages.ill.mean = 6
        stages.immune = { mean = 200, infected = false }
        mixing = { everyone = { r0 = 2.5 }, factor = 0.3 }
        tests = { false_positive = 0.01, false_negative = 0.15, delay = 1 }
        policy = { budget = 10, budget_counts = 'tests', theta = 0.8 }
        simulation = { start = 'healthy', first_cases = 3, horizon = 150 }
        sweep.policy.kind = ['rota', 'adaptive']",
    );
    assert_adaptive_is_no_worse(&sandbox, "");
}

#[test]
fn adaptive_stores_no_pairs_for_a_town() {
    // Everyone makes 5e9 pairs, and the groups make 5e6.
    let groups: Vec<_> = (0..1_000).map(|group| format!("g{group} = 100")).collect();
    let sandbox = Sandbox::with(&format!(
        "population = {{ groups = {{ {} }}, infection_rate = 0.002, recovery_rate = 0.1 }}
        mixing = {{ everyone = 0.05, within_group = 0.05 }}
        policy = {{ kind = 'adaptive', budget = 2_000, budget_counts = 'tests' }}
        simulation = {{ start = 'healthy', first_cases = 500, horizon = 3, replications = 2 }}
        output = {{ people = false, report = false }}",
        groups.join(", ")
    ));
    let notes = sandbox.ok_within_limits("run s.toml").err;
    assert!(notes.contains("any crowd of more than 99"), "{notes}");
    assert_eq!(sandbox.summary("tests")[0].number("simulated"), 2_000.0);
}

#[test]
fn a_list_has_a_bound_only_for_independent_people_at_the_stated_rates() {
    let bound = |keys: &str| {
        let text = format!(
            "population.size = 10
            population.recovery_rate = 0.1
            policy = {{ kind = 'rota', budget = 2, budget_counts = 'tests' }}
            simulation = {{ horizon = 20, replications = 2 }}
            {keys}"
        );
        run(&text)[0].lower_bound()
    };
    let halved = bound("population.infection_rate = 0.01").unwrap();
    let rate = "population.infection_rate = 0.02";
    assert_eq!(bound(&format!("{rate}\npopulation.susceptibility = 0.5")), Some(halved));
    for keys in [
        "mixing.everyone = 0.1",
        "population.infection_factor = 0.5",
        "population.infection_factor = { from = [0, 5], value = [1, 0], repeat = 7 }",
    ] {
        assert_eq!(bound(&format!("{rate}\n{keys}")), None, "{keys}");
    }
}

const SWABS: &str = "
records.file = 'r.csv'
population.infection_rate = 0.002
population.recovery_rate = 0.05
population.arriving_infected = 0.03
tests = { false_positive = 0.002, false_negative = 0.1, delay = 1 }
isolation.leak = 0.3
policy.budget = 1
policy.theta = 0.8
";

struct List {
    /// By id.
    chances: BTreeMap<String, f64>,
    isolated: Vec<String>,
    notes: String,
}

/// What `next` makes of these records. The scenario may name the `other` table as `other.csv`.
fn list(keys: &str, records: &str, other: &str, day: u32) -> List {
    let sandbox = Sandbox::with(&format!("{SWABS}{keys}"));
    sandbox.write("r.csv", format!("id,day,result,ward\n{records}"));
    sandbox.write("other.csv", other);
    let notes = sandbox.ok(&format!("next s.toml --on {day}")).err;
    let rows = sandbox.table("results/s/next.csv");
    let chances = rows.iter().map(|row| (row.text("person").into(), row.number("chance_infected")));
    let isolated = rows.iter().filter(|row| row.text("label") == "infected");
    List {
        chances: chances.collect(),
        isolated: isolated.map(|row| row.text("person").into()).collect(),
        notes,
    }
}

#[track_caller]
fn assert_same_chances(ours: &List, theirs: &List) {
    assert!(ours.chances.keys().eq(theirs.chances.keys()));
    for (who, chance) in &ours.chances {
        let expected = theirs.chances[who];
        assert!((chance / expected - 1.0).abs() < 1e-5, "{who}: {chance} for {expected}");
    }
}

const WITHIN_WARDS: &str = "mixing.within_group = 0.1\n";
const BY_EDGES: &str = "contacts = { file = 'other.csv', rate = 0.05 }\n";
/// Everyone is admitted, so that the chances owe nothing to a long-run share.
const ADMISSIONS: &str = "ann,0,admitted,ICU\nbo,0,admitted,ICU\ncy,0,admitted,ICU
di,0,admitted,MED\ned,0,admitted,MED\nflo,0,admitted,MED\n";
const ICU_EDGES: &str = "source,target\nann,bo\nann,cy\nbo,cy\n";
const MED_EDGES: &str = "di,ed\ndi,flo\ned,flo\n";

#[test]
fn a_positive_raises_its_ward_as_the_complete_graph_does_and_no_other_ward() {
    let keys = "population.susceptibility = { by_group = { ICU = 2, MED = 0.5 } }\n";
    let mixing = format!("{keys}{WITHIN_WARDS}");
    let records = |result| format!("{ADMISSIONS}bo,4,neg,ICU\nann,9,{result},ICU\n");
    let positive = list(&mixing, &records("pos"), "", 10);
    let edges = format!("{ICU_EDGES}{MED_EDGES}");
    assert_same_chances(
        &positive,
        &list(&format!("{keys}{BY_EDGES}"), &records("pos"), &edges, 10),
    );

    let negative = list(&mixing, &records("neg"), "", 10);
    assert!(positive.chances["cy"] > 3.0 * negative.chances["cy"]);
    assert_eq!(positive.chances["di"], negative.chances["di"]);
}

#[test]
fn a_ward_counts_only_those_who_are_there() {
    // One bed of the three changes hands, and two more people come after the day of the list.
    let records = "ann,0,admitted,ICU\nbo,0,admitted,ICU\nx,0,admitted,ICU
        x,5,pos,ICU\nx,5.5,discharged,ICU\ncy,5.6,admitted,ICU
        y,12,admitted,ICU\nz,12,admitted,ICU\n";
    let mixed = list(WITHIN_WARDS, records, "", 8);
    let edges = format!("{ICU_EDGES}x,ann\nx,bo\n");
    assert_same_chances(&mixed, &list(BY_EDGES, records, &edges, 8));
    assert!(mixed.chances["ann"] > 0.15 && !mixed.notes.contains("who has left"));

    let keys = format!("{WITHIN_WARDS}population.file = 'other.csv'");
    let notes = list(&keys, records, "id,group\nann,ICU\nbo,ICU\ncy,MED\n", 8).notes;
    assert!(notes.contains("1 person who has left is not among the scenario's people"), "{notes}");
    assert!(notes.contains("different groups for 1 person"), "{notes}");
}

#[test]
fn someone_who_moves_mixes_in_each_ward_while_they_are_in_it() {
    // Two people swap wards on day 10, and one of them is positive on arrival.
    let moves = "ann,10,admitted,MED\nann,10,discharged,ICU\nann,10,pos,MED\ndi,10,neg,ICU\n";
    let records = format!("{ADMISSIONS}bo,4,neg,ICU\n{moves}");
    let edges = format!("{ICU_EDGES}{MED_EDGES}");
    assert_same_chances(&list(WITHIN_WARDS, &records, "", 9), &list(BY_EDGES, &records, &edges, 9));

    let soon = list(WITHIN_WARDS, &records, "", 11);
    assert!(soon.chances["cy"] > 2.0 * soon.chances["ed"], "{:?}", soon.chances);
    assert!(soon.notes.contains("mixing follows 2 people"), "{}", soon.notes);

    // Here everyone is known to be healthy but the one who moves, and isolation does nothing.
    let sandbox = Sandbox::with(
        "records.file = 'r.csv'
        population = { infection_rate = 1e-5, recovery_rate = 1e-5, arriving_infected = 1e-5 }
        mixing.within_group = 0.1
        isolation.leak = 1
        policy.budget = 1",
    );
    sandbox.write(
        "r.csv",
        "id,day,result,ward\nann,0,admitted,ICU\nann,0,pos,ICU\nbo,0,neg,ICU\ncy,0,neg,MED
        ann,3,admitted,XRAY\nann,5,admitted,MED\nann,12,admitted,REHAB\n",
    );
    sandbox.ok("next s.toml --on 20");
    let rows = sandbox.table("results/s/next.csv");
    for (row, days) in rows[1..].iter().zip([3.0, 7.0]) {
        let expected = 1.0 - f64::exp(-0.1 * days);
        assert!((row.number("chance_infected") - expected).abs() < 0.002, "{row:?}");
    }
}

#[test]
fn a_list_warns_when_its_wards_need_too_many_pairs() {
    let notes = |wards: usize| {
        let row = |who: usize| format!("p{who},0,neg,W{}\n", who / 100);
        list(WITHIN_WARDS, &String::from_iter((0..100 * wards).map(row)), "", 1).notes
    };
    assert!(notes(300).contains("too many pairs"));
    assert!(!notes(3).contains("too many pairs"));
}

#[test]
fn a_positive_counts_in_full_though_the_scenario_rules_it_out() {
    let records = "ann,0,neg,ICU\nbo,0,neg,ICU\ncy,0,neg,MED\nann,20,pos,ICU\n";
    let immune = "population.susceptibility = { by_group = { ICU = 0, MED = 1 } }\n";
    for spread in ["", "mixing.everyone = 0.05"] {
        let list = list(&format!("{immune}{spread}"), records, "", 21);
        assert!(list.isolated.contains(&"ann".into()), "{:?}", list.chances);
        assert_eq!(list.chances["bo"], 0.0);
        assert!(list.notes.contains("though their susceptibility is 0"), "{}", list.notes);
    }
}

#[test]
fn a_list_says_that_it_ignores_factors() {
    let records = format!("{ADMISSIONS}ann,9,pos,ICU\n");
    let factors = "mixing.factor = { from = [0, 5], value = [1, 3], repeat = 7 }
        population.infection_factor = 2";
    // A factor makes the list learn.
    let with_factors = list(&format!("{WITHIN_WARDS}{factors}"), &records, "", 10);
    let without = list(&format!("{WITHIN_WARDS}policy.learn = true"), &records, "", 10);
    assert_eq!(with_factors.chances, without.chances);
    for key in ["mixing.factor", "population.infection_factor"] {
        assert!(with_factors.notes.contains(&format!("warning: s: this list ignores {key}")));
    }
    assert!(!without.notes.contains("ignores"), "{}", without.notes);
}

#[test]
fn any_fit_warns_of_what_its_model_lacks() {
    let sandbox = Sandbox::with(SWABS);
    sandbox.write("r.csv", "id,day,result\nann,0,neg\nann,7,pos\nann,14,pos\nann,21,neg\n");
    sandbox.write("people.csv", "id,susceptibility\nann,0.5\n");
    for fitted in ["population.infection_rate", "population.recovery_rate"] {
        let notes = |setting| sandbox.ok(&format!("fit s.toml --set {fitted}=fit {setting}")).err;
        for (setting, key) in [
            ("--set population.file=people.csv", "population.susceptibility"),
            ("--set population.infection_factor=2", "population.infection_factor"),
        ] {
            assert!(notes(setting).contains(&format!("knows nothing of `{key}`")), "{setting}");
        }
        assert!(!notes("--set mixing.everyone=0.1").contains("knows nothing"));
    }
}
