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
    assert!(list.reason("Ed").contains("never positive, so check for any other reason to isolate"));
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

#[test]
fn many_such_releases_are_named_in_one_sentence() {
    let rows = (1..=13).map(|id| format!("P{id} 1 positive; P{id} 5 negative; P{id} 6 pending"));
    let list = ward("tests.delay = 1", &rows.collect::<Vec<_>>().join(";")).next("");
    assert_eq!(list.ran.out.matches("To be released while").count(), 1);
    list.assert_says("P11, P12,\nP13.");
}

#[test]
fn a_sample_that_is_under_way_is_not_taken_for_none() {
    let list = ward("tests.delay = 3", "Ann 1 negative; Bob 2 pending").next("--on 4");
    let tests = list.section("Test, the most urgent first");
    assert!(tests.contains("though the first result is awaited"), "{tests}");
    assert!(!tests.contains("has no result yet"), "{tests}");
}

const CLEARANCE: &str = "
tests = { false_negative = 0.2, false_positive = 0.002 }
rules.clearance = { on = 'positive', at = 2, every = 2, release_after = 3 }";

#[test]
fn a_release_in_spite_of_a_positive_cannot_be_ticked_off() {
    let cleared = |id| {
        format!("{id} 0 positive; {id} 1 isolation started; {id} 2 neg; {id} 4 neg; {id} 6 neg")
    };
    let sandbox =
        ward(CLEARANCE, &format!("{}; {}; Ann 5 positive", cleared("Ann"), cleared("Bob")));
    let list = sandbox.next("--set policy.kind=rules");
    assert_eq!(list.labelled(), "");
    assert_eq!(list.named_under("End isolation"), "Bob");
    let heading = "The rule would end isolation, but check first";
    assert_eq!(list.named_under(heading), "Ann");
    assert!(list.section(heading).contains("too few negatives since the positive"));
    list.assert_says("end it for 1 person.");
    list.assert_says("A rule would end isolation for 1 more person, but check first.");
    let page = sandbox.read("results/s/next.html");
    assert!(page.contains(heading));
    assert_eq!(page.matches("type=\"checkbox\"").count(), 1);
}

#[test]
fn negatives_that_a_rule_did_not_count_are_explained() {
    let list = |rows| ward(CLEARANCE, rows).next("--set policy.kind=rules");
    list("Ann 0 positive; Ann 1 negative; Ann 2 negative; Ann 4 negative").assert_says(
        "2 of 3 negatives for rule clearance, 1 other negative was not among the samples that",
    );
    assert!(!list("Ann 0 positive; Ann 2 negative; Ann 4 negative").ran.out.contains("other neg"));
}

/// After 30 days, a negative has become a chance of 28%, and after 20 days one of 22%.
#[test]
fn a_high_chance_is_printed_and_comes_first_among_the_samples_of_a_rule() {
    let sandbox = ward("rules.routine.every = 7", "Ann 35 neg; Bob 7 neg; Cy 17 neg");
    let keys =
        "--set population.infection_rate=0.013 --set policy.kind=rules --set policy.budget=9";
    let list = sandbox.next(&format!("{keys} --on 37 --skip Bob,Cy"));
    let heading = "Check: a high chance, and neither isolated nor tested today";
    assert_eq!(list.named_under(heading), "Bob");
    let page = sandbox.read("results/s/next.html");
    assert!(page.find(heading).unwrap() < page.find("<details").unwrap());

    sandbox.write("records.csv", "id,day,result\nAnn,41,neg\nBob,35,neg\nCy,38,neg\n");
    let list = sandbox.next(&format!("{keys} --on 42"));
    assert_eq!(list.named_under("Test, the most urgent first"), "Bob Cy Ann");
    assert_eq!(list.tested(), "Ann Bob Cy");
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
