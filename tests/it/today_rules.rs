//! `next` under written rules, on records whose lists were worked out beforehand.
//!
//! 2 March 2026 is a Monday.

use crate::support::Sandbox;
use crate::today_support::List;

const BASE: &str = "
records = { file = 'records.csv', columns.assay = 'test' }
population = { infection_rate = 0.002, recovery_rate = 0.05 }
assays.pcr = { false_negative = 0.02, delay = 2 }
";
const ALONE: &str = "policy.kind = 'rules'";

struct Ward(Sandbox);

impl Ward {
    /// Each line of `rows` has a person, a day of March, a word, and perhaps an assay and a ward.
    /// A `-` is a blank, and a sample with no assay has the usual one.
    fn new(keys: &[&str], rows: &str) -> Self {
        let sandbox = Sandbox::with(&format!("{BASE}{}", keys.join("\n")));
        let mut records = "id,date,result,test,ward\n".to_owned();
        for line in rows.lines().filter(|line| !line.trim().is_empty()) {
            let cells: Vec<_> = line.split_whitespace().collect();
            let cell =
                |index: usize, usual| cells.get(index).map_or(usual, |&it| it.trim_matches('-'));
            records += &format!(
                "{},2026-03-{},{},{},{}\n",
                cells[0],
                cells[1],
                cells[2],
                cell(3, "tests"),
                cell(4, "")
            );
        }
        sandbox.write("records.csv", records);
        Self(sandbox)
    }

    fn on(&self, day: &str) -> List {
        self.list(&format!("--on 2026-03-{day}"))
    }

    fn list(&self, arguments: &str) -> List {
        self.0.next(arguments)
    }
}

#[test]
fn a_sample_is_due_until_the_records_have_it_or_its_refusal() {
    let ward = Ward::new(
        &[ALONE, "rules.entry = { on = 'arrival', at = [0, 3] }"],
        "Old 02 negative
        Ann 03 admitted
        Ann 03 negative
        Bob 03 admitted
        Cy 03 admitted
        Cy 03 refused -
        Di 03 admitted
        Di 03 void
        Ed 03 admitted
        Ed 03 pending
        Flo 03 admitted
        Flo 03 negative pcr",
    );
    let list = ward.list("");
    assert_eq!(list.tested(), "Bob Di Flo");
    assert_eq!(
        list.reason("Bob"),
        "no result yet; test: rule entry, overdue since 2026-03-03, assay tests"
    );
    assert_eq!(list.row("Bob").text("assay"), "tests");
    assert_eq!(list.row("Ann").text("assay"), "");
    list.assert_says("3 samples are overdue.");

    // Those who are overdue come first, and no one waits twice for one rule.
    let list = ward.on("06");
    assert_eq!(list.tested(), "Bob Di Flo Ann Cy Ed");
    assert_eq!(list.reason("Ann"), "tested negative; test: rule entry, assay tests");
}

#[test]
fn a_sample_that_fell_due_at_the_weekend_is_not_overdue_on_monday() {
    let ward = Ward::new(
        &[
            "policy = { kind = 'rules', pattern = [1, 1, 1, 1, 1, 0, 0] }",
            "rules.entry.on = 'arrival'",
        ],
        "Old 02 negative\nAnn 07 admitted",
    );
    let monday = ward.list("");
    monday.assert_says("For Monday 2026-03-09: test 1 person.");
    assert!(!monday.reason("Ann").contains("overdue"));
    assert!(ward.on("08").reason("Ann").contains("waiting for room: rule entry"));
    assert!(ward.on("10").reason("Ann").contains("overdue since 2026-03-07"));
}

#[test]
fn two_assays_share_a_row_and_what_has_no_room_is_shown() {
    let ward = Ward::new(
        &[
            "policy = { kind = 'rules', budget = 3 }",
            "rules.entry = { on = 'arrival', test = 'pcr' }",
            "rules.weekly.every = 7",
        ],
        "Ann 02 negative\nBob 02 negative\nCy 02 negative\nBob 05 discharged\nBob 09 admitted",
    );
    let list = ward.on("09");
    assert_eq!(list.tested(), "Bob Ann");
    assert_eq!(list.row("Bob").text("assay"), "pcr; tests");
    assert!(
        list.reason("Bob").ends_with("test: rule entry, assay pcr; test: rule weekly, assay tests")
    );
    assert_eq!(list.reason("Cy"), "tested negative; waiting for room: rule weekly, assay tests");
    list.assert_says("This round has no room for 1 sample that is due.");
    assert!(list.section("Due, and waiting for room").contains("Cy"));
}

#[test]
fn a_pool_takes_one_place_with_or_without_rules() {
    let rows: String = "ABCDEFG".chars().map(|id| format!("{id} 02 negative\n")).collect();
    for (policy, rule) in [(ALONE, WEEKLY), ("policy.kind = 'rota'", "")] {
        let list =
            Ward::new(&[policy, rule, "policy.budget = 2", "tests.pool = 3"], &rows).on("09");
        assert_eq!(list.tested(), "A B C D E F");
        assert!(list.reason("C").ends_with("pool 1") && list.reason("D").ends_with("pool 2"));
        assert!(list.section("Test, the most urgent first").contains("pool"));
    }
    let list = Ward::new(&[ALONE, "tests.pool = 3", "rules.weekly.every = 7"], &rows).on("09");
    assert_eq!(list.reason("G"), "tested negative; test: rule weekly, assay tests");
}

const CONFIRM: &str =
    "rules.confirm = { on = 'positive', of = 'tests', test = 'pcr', release_after = 1 }";
const WEEKLY: &str = "rules.weekly.every = 7";
const ERRORS: &str = "tests = { false_negative = 0.3, false_positive = 0.02 }";

#[test]
fn only_the_confirming_assay_releases() {
    let ward = Ward::new(
        &[ALONE, ERRORS, CONFIRM, WEEKLY],
        "Ann 02 positive
        Ann 03 negative pcr
        Bob 02 positive
        Bob 03 positive pcr
        Cy 02 positive
        Cy 03 negative
        Di 06 negative",
    );
    let waiting = ward.on("04");
    assert_eq!(waiting.labelled(), "Ann Bob Cy");
    assert_eq!(waiting.reason("Ann"), "tested positive, 0 of 1 negative for rule confirm");

    let list = ward.on("05");
    assert_eq!(list.labelled(), "Bob Cy");
    assert_eq!(list.reason("Ann"), "released from isolation on 2026-03-05, by rule confirm");
    assert_eq!(list.reason("Bob"), "tested positive, nothing is set to end the isolation");
    assert!(list.reason("Cy").starts_with("not yet cleared since the positive, 0 of 1"));
    assert!(list.section("End isolation").contains("Ann"));
    assert!(!list.ran.out.contains("Positive but not isolated"));
}

#[test]
fn a_confirming_sample_may_be_taken_with_the_positive_but_not_before() {
    let keys = [ALONE, ERRORS, CONFIRM, WEEKLY];
    for rows in [
        "Ann 02 positive\nAnn 02 negative pcr",
        "Ann 02T09:00 positive\nAnn 02T09:00 negative pcr",
        "Ann 02T09:00 positive\nAnn 02T09:30 negative pcr",
    ] {
        let list = Ward::new(&keys, rows).list("");
        assert_eq!((&*list.labelled(), &*list.tested()), ("", ""), "{rows}");
        assert!(!list.ran.out.contains("Positive but not isolated"), "{rows}");
    }

    let list = Ward::new(&keys, "Ann 02T09:00 negative pcr\nAnn 02T09:30 positive").list("");
    assert_eq!((&*list.labelled(), &*list.tested()), ("Ann", "Ann"));

    let list = Ward::new(&keys, "Ann 02 positive\nAnn 03 negative pcr")
        .list("--set tests.delay=2 --on 2026-03-06");
    assert_eq!((&*list.labelled(), &*list.tested()), ("Ann", "Ann"));
    list.assert_says("1 sample is asked for again");
}

#[test]
fn someone_confirmed_on_the_day_is_not_released_by_a_later_negative() {
    let keys = [ALONE, ERRORS, CONFIRM, WEEKLY];
    let ward = Ward::new(&keys, "Ann 02 positive\nAnn 02 positive pcr\nAnn 03 negative pcr");
    let list = ward.list("");
    assert_eq!((&*list.labelled(), &*list.tested()), ("Ann", ""));
}

#[test]
fn a_positive_sample_is_not_its_own_confirmation() {
    let repeat = "rules.repeat = { on = 'positive', release_after = 1 }";
    let list = Ward::new(&[ALONE, ERRORS, repeat, WEEKLY], "Ann 02 positive").list("");
    assert_eq!((&*list.labelled(), &*list.tested()), ("Ann", "Ann"));
}

#[test]
fn a_sample_with_only_a_date_meets_what_falls_due_later_that_day() {
    let ward = Ward::new(
        &[ALONE, ERRORS, CLEARANCE, WEEKLY],
        "Ann 02 positive pcr\nAnn 04 negative\nAnn 06 negative\nBob 02 positive pcr\nBob 03 negative",
    );
    let list = ward.list("--set assays.pcr.delay=0.25");
    assert!(list.reason("Ann").ends_with("2 of 3 negatives for rule clearance"));
    assert!(list.reason("Bob").contains("0 of 3 negatives"));
    assert_eq!(list.tested(), "Bob");
}

#[test]
fn a_release_of_someone_who_is_probably_infected_is_named() {
    let ward = Ward::new(
        &[ALONE, ERRORS, CONFIRM, WEEKLY],
        "Ann 02 positive pcr\nAnn 05 positive\nAnn 06 negative pcr",
    );
    let list = ward.list("--set population.recovery_rate=0.001");
    assert_eq!(list.labelled(), "");
    list.assert_says("released by rule confirm, though probably still infected");
}

const CLEARANCE: &str =
    "rules.clearance = { on = 'positive', at = 2, every = 2, release_after = 3 }";

#[test]
fn release_takes_negatives_in_a_row_and_goes_on_after_a_readmission() {
    let ward = Ward::new(
        &[ALONE, ERRORS, CLEARANCE, WEEKLY],
        "Ann 02 positive
        Ann 04 negative
        Ann 06 positive
        Ann 08 negative
        Ann 08 negative
        Ann 10 refused
        Ann 12 negative
        Ann 13 discharged
        Ann 19 admitted
        Ann 20 negative
        Bob 02 negative",
    );
    for (day, progress) in [("05", 1), ("07", 0), ("09", 1), ("11", 1), ("19", 2)] {
        let list = ward.on(day);
        let words = format!("{progress} of 3 negatives for rule clearance");
        assert!(list.reason("Ann").ends_with(&words), "{day}: {}", list.reason("Ann"));
    }
    assert_eq!(ward.on("21").labelled(), "");
}

#[test]
fn a_release_in_spite_of_a_positive_is_named() {
    let ward = Ward::new(
        &[ALONE, ERRORS, CLEARANCE, WEEKLY],
        "Ann 02 positive
        Ann 04 negative
        Ann 06 negative
        Ann 07 positive
        Ann 08 negative",
    );
    let list = ward.list("");
    assert_eq!(list.labelled(), "");
    list.assert_says("Positive but not isolated, so check: Ann (positive 2026-03-07");
    list.assert_says("released by rule clearance, with too few negatives since the positive");
}

#[test]
fn an_isolation_of_set_length_outlasts_a_negative_and_exempts_afterwards() {
    let ward = Ward::new(
        &[ALONE, ERRORS, "isolation.length = 5", "rules.weekly = { every = 7, exempt = 10 }"],
        "Ann 02 positive\nBob 02 negative\nBob 03 symptoms\nBob 04 negative",
    );
    let list = ward.on("06");
    assert_eq!(list.reason("Bob"), "isolation runs until 2026-03-08");
    list.assert_says("symptoms isolate someone as a positive result does");

    let list = ward.on("09");
    assert_eq!(list.reason("Ann"), "isolation has run its length");
    assert_eq!(list.reason("Bob"), "isolation ended on 2026-03-08; test: rule weekly, assay tests");
    assert_eq!(ward.on("16").tested(), "Bob Ann");
}

#[test]
fn an_outbreak_is_counted_by_ward_and_outlasts_those_who_began_it() {
    let rule = "rules.outbreak = { on = 'positive', cases = 2, within = 4, who = 'group', every = \
                3, for = 7 }";
    let ward = Ward::new(
        &[ALONE, ERRORS, "isolation.length = 20", WEEKLY, rule, "policy.rules = ['outbreak']"],
        "Ann 02 positive tests East
        Ann 03 discharged - East
        Bob 04 positive tests West
        Cy 06 positive tests East
        Cy 06 died - East
        Di 02 negative tests East
        Di 07 negative tests East
        Ed 02 negative tests West
        Ed 08 admitted - East
        Di 09 negative tests East
        Ed 09 negative tests East
        Di 12 negative tests East
        Ed 12 negative tests East",
    );
    for (day, tested) in [("05", ""), ("07", "Di"), ("09", "Di Ed"), ("12", ""), ("15", "")] {
        assert_eq!(ward.on(day).tested(), tested, "{day}");
    }
    assert_eq!(ward.on("07").row("Ed").text("group"), "West");
}

#[test]
fn a_move_between_wards_is_a_transfer_and_a_return_is_an_arrival() {
    let ward = Ward::new(
        &[
            ALONE,
            "rules.moved = { on = 'transfer', groups = ['ICU'] }",
            "rules.entry = { on = 'arrival', test = 'pcr' }",
        ],
        "Ann 02 admitted - Ward
        Ann 02 negative pcr Ward
        Ann 05 negative tests Ward
        Ann 05T14:00 admitted - ICU
        Bob 02 negative tests Ward
        Bob 03 discharged - Ward
        Bob 05 admitted - ICU
        Cy 02 negative tests Ward
        Cy 05T10:00 discharged - Ward
        Cy 05T11:00 admitted - ICU
        Di 02 negative tests ICU
        Di 05 negative tests Ward",
    );
    let list = ward.list("");
    assert_eq!(list.tested(), "Cy Ann Bob");
    assert!(list.reason("Ann").contains("rule moved") && list.reason("Cy").contains("rule moved"));
    assert_eq!(list.row("Bob").text("assay"), "pcr");
}

#[test]
fn a_rule_may_name_a_ward_that_everyone_has_left() {
    let ward = Ward::new(
        &[ALONE, "rules.daily = { every = 1, groups = ['ICU'] }"],
        "Ann 02 admitted - ICU
        Ann 04 negative tests ICU
        Ann 04 admitted - Ward
        Bob 06 negative tests Ward",
    );
    assert_eq!(ward.on("03").tested(), "Ann");
    assert_eq!(ward.on("05").tested(), "");
    let page = ward.0.read("results/s/next.html");
    assert!(page.contains("“daily”: Test everyone in “ICU”"), "{page}");
}

#[test]
fn contacts_are_quarantined_until_their_time_or_their_negatives() {
    let rule = "rules.trace = { on = ['positive', 'symptoms'], who = 'contacts', quarantine = 7, \
                at = [1, 3], release_after = 2 }";
    let ward = Ward::new(
        &[
            ALONE,
            ERRORS,
            "isolation.length = 10",
            "contacts = { file = 'pairs.csv', rate = 0.01 }",
            rule,
        ],
        "Bob 02 negative\nCy 02 negative\nDi 02 negative\nEd 02 negative
        Ann 03T12:00 symptoms
        Bob 05 negative\nCy 05 negative\nDi 05 positive
        Bob 07 negative\nCy 07 refused\nEd 12 negative",
    );
    ward.0.write("pairs.csv", "from,to\nAnn,Bob\nAnn,Cy\nAnn,Di\n");

    let list = ward.on("04");
    assert_eq!(list.labelled(), "Ann Bob Cy Di");
    assert_eq!(
        list.reason("Bob"),
        "in quarantine until 2026-03-10 12:00, by rule trace, 0 of 2 negatives for rule trace"
    );
    list.assert_says("In all, 1 person should be isolated.");
    list.assert_says("Start quarantine for 3 people, and end it for no one.");

    assert!(ward.on("06").section("Start isolation").contains("Di"));
    let list = ward.on("08");
    assert_eq!(list.reason("Bob"), "released from quarantine on 2026-03-07, by rule trace");
    assert_eq!(list.reason("Cy"), "in quarantine until 2026-03-10 12:00, by rule trace");
    assert!(list.section("End quarantine").contains("Bob"));
    assert_eq!(ward.on("11").reason("Cy"), "quarantine ended on 2026-03-10");
}

#[test]
fn a_list_between_rounds_has_what_is_still_due() {
    let ward = Ward::new(
        &[ALONE, WEEKLY, "rules.entry = { on = 'arrival', quarantine = 2 }"],
        "Ann 02 negative\nBob 02 negative\nAnn 09T08:00 negative\nCy 09T10:30 admitted",
    );
    for list in [ward.on("09"), ward.on("09T16:00")] {
        assert_eq!(list.tested(), "Bob Cy");
        assert!(!list.ran.out.contains("overdue"));
        assert!(list.reason("Cy").starts_with("in quarantine until 2026-03-11 10:30"));
    }
    ward.on("09").assert_says("For Monday 2026-03-09 10:30:");
    assert_eq!(ward.on("09T07:00").tested(), "Ann Bob");
}

#[test]
fn a_refusal_is_a_turn_for_the_rota() {
    let rows = "Ann 02 negative\nBob 03 negative\nCy 04 negative\nAnn 05 refused -\nDi 06 admitted";
    let policy = "policy = { kind = 'rota', budget = 2 }";
    assert_eq!(Ward::new(&[policy], rows).list("").tested(), "Di Bob");

    let policy = "policy = { kind = 'rota', budget = 3, rules = ['entry'] }";
    let list =
        Ward::new(&[policy, "rules.entry = { on = 'arrival', test = 'pcr' }"], rows).list("");
    assert_eq!(list.tested(), "Di Bob Cy");
    assert_eq!(list.reason("Bob"), "tested negative; test: has waited longest, assay tests");
}

#[test]
fn the_policy_asks_no_one_twice_in_a_round() {
    let keys =
        ["policy = { kind = 'rota', budget = 3, rules = ['entry'] }", "rules.entry.on = 'arrival'"];
    let ward = Ward::new(&keys, "Ann 02 negative\nBob 05 admitted\nBob 05 negative\nCy 05 refused");
    assert_eq!(ward.on("05").tested(), "Ann");
}

#[test]
fn labels_follow_what_the_scenario_says() {
    // One positive in about six is true.
    let rows = "Ann 02 negative\nAnn 03 positive\nBob 02 positive\nBob 03 negative";
    let errors = "tests = { false_negative = 0.05, false_positive = 0.03 }";
    for (keys, labelled) in [
        ("policy = { kind = 'adaptive', budget = 1 }", ""),
        ("policy = { kind = 'adaptive', budget = 1, labels = 'results' }", "Ann"),
        ("policy = { kind = 'rota', budget = 1 }", "Ann"),
        ("policy = { kind = 'rota', budget = 1, labels = 'chance' }", ""),
        ("policy = { kind = 'rota', budget = 1 }\nisolation.length = 'forever'", "Ann Bob"),
    ] {
        let list = Ward::new(&[errors, keys], rows).list("");
        assert_eq!(list.labelled(), labelled, "{keys}");
        assert_eq!(list.ran.out.contains("so check: Ann"), labelled.is_empty(), "{keys}");
        assert_eq!(list.reason("Bob").contains("nothing is set to end"), keys.contains("forever"));
    }
}

#[test]
fn rules_that_the_records_cannot_serve_get_a_warning() {
    let keys = [
        ALONE,
        "rules.entry.on = ['arrival', 'transfer']",
        "rules.weekly = { every = 7, test = 'pcr' }",
    ];
    let list = Ward::new(&keys, "Ann 02 negative").on("04");
    list.assert_says("no arrival triggers `entry`");
    list.assert_says("no transfer triggers `entry`");
    list.assert_says("samples for the assay `pcr` are overdue, and no row");
}

#[test]
fn the_names_of_rules_and_assays_stay_text() {
    let keys = [ALONE, "assays.'=<b>' = {}", "rules.'<i>,\"' = { every = 1, test = '=<b>' }"];
    let ward = Ward::new(&keys, "Ann 02 negative =<b>");
    let list = ward.list("");
    assert!(list.reason("Ann").contains("rule <i>,\""));
    assert_eq!(list.row("Ann").text("assay"), "'=<b>");
    let page = ward.0.read("results/s/next.html");
    assert!(page.contains("&lt;i&gt;") && !page.contains("<i>") && !page.contains("=<b>"));
}
