//! `next` beside what a ward really does: whom it isolates, who refuses, and whom it skips.

use crate::support::Sandbox;

const BASE: &str = "
records.file = 'records.csv'
population = { infection_rate = 0.002, recovery_rate = 0.01, arriving_infected = 0.05 }
policy.kind = 'rota'
policy.budget = 2
";

/// Each of `rows` has an id, a day and a word, and they are parted by `;` or a line's end.
fn ward(keys: &str, rows: &str) -> Sandbox {
    let sandbox = Sandbox::with(&format!("{BASE}{keys}"));
    let rows = rows.split([';', '\n']).map(|row| row.trim().replacen(' ', ",", 2) + "\n");
    sandbox.write("records.csv", "id,day,result\n".to_owned() + &rows.collect::<String>());
    sandbox
}

#[test]
fn changes_are_told_against_who_really_is_isolated() {
    let rows = "Ann 1 positive; Ann 2 isolation started
        Bob 1 positive
        Cy 1 positive; Cy 2 isolation started; Cy 4 negative
        Di 1 positive; Di 2 isolation started; Di 5 isolation ended
        Ed 1 negative; Ed 3 isolation started
        Fay 0 admitted; Fay 1 positive; Fay 2 isolation started; Fay 3 discharged; Fay 6 admitted
        Gus 1 positive; Gus 5.9 isolation started; Gus 6 admitted
        Hal 1 positive; Hal 2 isolation started; Hal 6 admitted
        Ivy 9 negative";
    let list = ward("", rows).next("");
    let sorted = |heading| {
        let mut ids: Vec<_> = list.named_under(heading).split(' ').map(String::from).collect();
        ids.sort();
        ids.join(" ")
    };
    assert_eq!(sorted("Start isolation"), "Bob Di Fay Hal");
    assert_eq!(sorted("Keep in isolation"), "Ann Gus");
    assert_eq!(sorted("End isolation"), "Cy Ed");
    assert!(list.reason("Ed").contains("never positive, so check why they are isolated"));
    assert!(!list.reason("Cy").contains("never positive"));
}

#[test]
fn a_carrier_who_was_not_really_isolated_puts_the_ward_at_risk() {
    let chance = |more_rows: &str| {
        let rows =
            format!("Ann 0 positive; Bob 0 negative; Cy 0 negative; Cy 9 pending{more_rows}");
        ward("mixing.everyone = 0.1\nisolation.leak = 0", &rows).next("--on 10").chance("Bob")
    };
    let from_outside = (1.0 - (-0.12_f64).exp()) / 6.0;
    let as_asked = chance("");
    assert!((from_outside..1.5 * from_outside).contains(&as_asked), "{as_asked}");
    assert!((chance("; Ann 0 isolation started") - as_asked).abs() < 1e-9);

    // At 0.05 a day for each pair, Ann infects Bob within five days with a chance of 22%.
    let for_five_days = chance("; Ann 0 isolation started; Ann 5 isolation ended");
    assert!((0.2..0.26).contains(&for_five_days), "{for_five_days}");
    // Once anyone's isolation is recorded, someone with no such row has none.
    let with_no_row = chance("; Cy 5 isolation started");
    assert!((0.2..0.26).contains(&with_no_row), "{with_no_row}");
}

#[test]
fn a_release_is_flagged_while_another_result_is_under_way() {
    let rows = "Ann 1 positive; Ann 5 negative; Ann 6 pending; Bob 1 positive; Bob 5 negative";
    let list = ward("tests.delay = 1", rows).next("");
    assert_eq!(list.named_under("End isolation").len(), "Ann Bob".len());
    list.assert_says("To be released while a result is under way, so check: Ann.");
    assert!(list.reason("Ann").contains("but a result is under way"));
}

const REFUSAL: &str = "Ann 10 refused; Bob 10 negative; Cy 10 negative";

#[test]
fn the_policy_spares_someone_for_three_days_after_they_refuse() {
    let sandbox = ward("", REFUSAL);
    for kind in ["adaptive", "rota"] {
        let on = |day| sandbox.next(&format!("--on {day} --set policy.kind={kind}"));
        let list = on(12);
        assert_eq!(list.tested(), "Bob Cy", "{kind}");
        assert_eq!(list.named_under("Not asked for a sample today"), "Ann");
        assert!(list.reason("Ann").ends_with("refused a sample on time 10"));
        assert!(on(13).tested().starts_with("Ann"), "{kind}");
    }
}

#[test]
fn a_refusal_stops_no_rule_and_no_test_of_new_symptoms() {
    let with_rule = ward("rules.daily.every = 1\npolicy.rules = ['daily']", REFUSAL);
    assert!(with_rule.next("").reason("Ann").contains("test: rule daily"));

    let list = ward("", &format!("{REFUSAL}; Ann 10.5 symptoms")).next("");
    assert!(list.tested().starts_with("Ann"));
    let list = ward("", &format!("{REFUSAL}; Ann 9 symptoms")).next("");
    assert_eq!((list.tested().as_str(), list.labelled().as_str()), ("Bob Cy", "Ann"));
}

#[test]
fn skipping_gives_a_place_to_another_and_hides_no_isolation() {
    let rows = "Ann 1 positive; Bob 2 negative; Cy 3 negative; Di 4 negative; Di 4 symptoms
        Ed 1 negative; Ed 2 discharged";
    let sandbox = ward("", rows);
    assert_eq!(sandbox.next("").tested(), "Di Ann");
    for skip in ["--skip Ann,Di", "--skip Di --skip Ann"] {
        let list = sandbox.next(skip);
        assert_eq!((list.tested().as_str(), list.labelled().as_str()), ("Bob Cy", "Ann Di"));
        assert_eq!(list.named_under("Start isolation"), "Di");
        assert_eq!(list.named_under("Not asked for a sample today"), "Ann Di");
    }
    sandbox.next("--skip Ed").assert_says("skipping `Ed` changes nothing");

    let before = sandbox.files("results");
    let ran = sandbox.epilag("next s.toml --skip Bob,ann");
    assert_eq!(ran.status, 2);
    assert!(ran.err.contains("`ann` cannot be skipped, since no one has that id"), "{}", ran.err);
    assert_eq!(sandbox.files("results"), before);
}

#[test]
fn a_skipped_persons_place_under_a_rule_goes_to_whoever_waits() {
    let sandbox = ward("rules.daily.every = 1", "Ann 1 negative; Bob 1 negative; Cy 1 negative");
    assert_eq!(sandbox.next("--set policy.kind=rules").tested(), "Ann Bob");
    assert_eq!(sandbox.next("--set policy.kind=rules --skip Ann").tested(), "Bob Cy");
}
