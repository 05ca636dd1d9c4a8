//! Bad ranges, tables of draws, and draws. Each message has the line and the fix.

use crate::bad_scenarios::{assert_says, refusal, refusal_of, refused};
use crate::support::Sandbox;

/// Whatever a test adds begins on line 9, under `[uncertain]`.
const GOOD: &str = "\
time_unit = 'day'
population = { size = 2, infection_rate = 0.01, recovery_rate = 0.1, uptake = 0.8 }
tests = { false_negative = 0.2, false_positive = 0.1 }
contacts.rate = 0.02
mixing.everyone.r0 = 1.5
policy = { kind = 'uniform', budget = 1 }
simulation.horizon = 10
[uncertain]
";

const STAGED: &str = "\
population = { size = 9, infection_rate = 0.01, turnover_rate = 0.1 }
stages.early.mean = 2
stages.ill = { mean = 'forever', reporting_rate = 1 }
assays.pcr.delay = 1
policy.kind = 'none'
[uncertain]
";

/// The fault is on the last of the lines that are added to a good scenario.
#[track_caller]
fn adding(lines: &str, phrase: &str) {
    refused(&format!("{GOOD}{lines}\n"), 8 + lines.lines().count(), phrase);
}

#[track_caller]
fn with_stages(line: &str, phrase: &str) {
    refused(&format!("{STAGED}{line}\n"), 7, phrase);
}

#[track_caller]
fn setting(line: &str, arguments: &[&str], phrases: &[&str]) {
    assert_says(&refusal_of(&format!("{GOOD}{line}\n"), arguments), phrases);
}

/// `lines` are added to a scenario that names the `table`.
#[track_caller]
fn reading(scenario: &str, lines: &str, table: &str, phrases: &[&str]) {
    let text = format!("{scenario}file = 'd.csv'\n{lines}");
    assert_says(&refusal(&[("bad.toml", &text), ("d.csv", table)], &["bad.toml"]), phrases);
}

#[test]
fn a_range_needs_two_possible_ends() {
    adding("contacts.rate = [0.05, '1 per year']", "write ['1 per year', 0.05]");
    adding("contacts.rate = [0.05, 0.05]", "has equal ends");
    adding("contacts.rate = [0, 0.05]", "cannot reach 0, as it is lognormal");
    adding("isolation.leak = [0.5, 1]", "cannot reach 1, as it is logit-normal");
    adding("tests.false_negative = [10, 30]", "for 10% write 0.1");
    adding("contacts.rate = [-1, 1]", "cannot be negative");
    adding("contacts.rate = ['2 days', '3 days']", "is a rate, but this is a time");
    adding("contacts.rate = 0.02", "needs two ends");
    adding("contacts.rate = [0.01, 0.02, 0.05]", "needs two ends");
    adding("contacts.rate = [0,1, 0,5]", "write 0.1, or 0, 1");
    adding("tests.delay = [1,200, 2,100]", "write 1200, or 1.200, or 1, 200");
    adding("contacts.rate = { low = 1, high = 2 }", "write [LOW, HIGH]");
    adding("mixing.everyone = { r0 = [1, 2], factor = [1, 2] }", "needs one range");
    adding("contacts.rate = { factor = [0, 2] }", "`contacts.rate.factor` cannot reach 0");
    adding("contacts.rate = [1, 2]\n'contacts.rate.factor' = [1, 2]", "is given twice");
}

#[test]
fn an_unknown_key_gets_a_suggestion() {
    adding("contacts.rtae = [1, 2]", "did you mean `contacts.rate`?");
    adding("infection_rate = [1, 2]", "did you mean `population.infection_rate`?");
    adding("tests.sensitivity = [0.7, 0.9]", "give `tests.false_negative`");
    adding("tests.sensitivity = [0.7, 0.9]", "1 - sensitivity: false_negative = [0.1, 0.3]");
    adding("fiel = 'draws.csv'", "did you mean `file`?");
    adding("draws = 100", "under [simulation]");
    adding("'population.uptake.by_group.a' = [0.1, 0.2]", "population.uptake = { factor");
    adding("[uncertainty]", "did you mean `[uncertain]`?");
    with_stages("stages.erly.mean = [1, 2]", "did you mean `early`?");
    setting("", &["uncertain.contacts.rtae=[1,2]"], &["did you mean `contacts.rate`?"]);
    refused(&GOOD.replace("0.02", "[0.01, 0.05]"), 4, "give the range under [uncertain]");
}

#[test]
fn a_key_that_is_no_fact_is_refused_with_its_reason() {
    for key in ["policy.budget", "isolation.length", "tests.pool"] {
        adding(&format!("{key} = [1, 2]"), "is a choice, and not a fact");
    }
    adding("policy.theta = [0.1, 0.2]", "move it to [sweep]");
    for key in ["population.size", "contacts.degree", "stays.gap"] {
        adding(&format!("{key} = [1, 2]"), "who the people are or who meets whom");
    }
    adding("simulation.horizon = [1, 2]", "how the scenario is run");
    with_stages("stages.early.next = [0.1, 0.2]", "`stages.early.next` cannot be uncertain");
}

#[test]
fn all_points_share_the_draws() {
    for key in ["uncertain.contacts.rate", "simulation.draws", "simulation.draw_replications"] {
        adding(&format!("[sweep]\n{key} = [1, 2]"), "cannot be swept, since all points share");
        adding(&format!("[[case]]\n{key} = 2"), "cannot be given in a case");
    }
    let range = "contacts.rate = [0.01, 0.05]";
    setting(range, &["sweep.contacts.rate=[1,2]"], &["bad.toml:9:", "both uncertain and swept"]);
    let cases = format!("{range}\n[[case]]\n[[case]]\ncontacts.rate = 0.03");
    setting(&cases, &[], &["bad.toml:9:", "would erase the difference", "{ factor = [0.5, 2] }"]);
}

#[test]
fn a_range_cannot_stand_for_several_values() {
    let range = "population.recovery_rate = [0.05, 0.2]";
    setting(range, &["population.recovery_rate=[1,2]"], &["by person", "= { factor = [0.5, 2] }"]);
    setting(
        range,
        &["population.file=staff.csv", "mixing.everyone=0"],
        &["a column of population.file"],
    );
    let steps = "contacts.factor={ from = [0, 1], value = [1, 2], repeat = 2 }";
    setting("contacts.factor = [0.5, 2]", &[steps], &["given in steps"]);
    let by_stage = "tests.false_negative={ by_stage = { infected = 0.1 } }";
    setting("tests.false_negative = [0.1, 0.2]", &[by_stage], &["given by stage"]);
    let by_id = ["simulation.start=healthy", "simulation.first_cases=[1]"];
    setting("simulation.first_cases = [1, 2]", &by_id, &["state it as a plain number"]);
    adding("mixing.everyone = [1, 2]", "name it `mixing.everyone.r0`");
    with_stages("stages.ill.mean = [1, 2]", "is \"forever\"");
    with_stages("stages.early.reporting_rate = [1, 2]", "a `reporting_rate` above 0");
}

#[test]
fn a_range_must_have_an_effect() {
    adding("costs.missed = [1, 2]", "no effect without [costs]");
    adding("tests.cost = [1, 2]", "no effect without [costs]");
    adding("mixing.within_group = [1, 2]", "without a value under [mixing]");
    adding("simulation.first_cases = [1, 2]", "without start = \"healthy\"");
    adding("tests.delay.factor = [0.5, 2]", "no effect on a value of 0");
    with_stages("contacts.rate = [1, 2]", "no effect without [contacts]");
    with_stages("population.recovery_rate = [1, 2]", "no effect beside stages");
    with_stages("assays.pcr.delay = [1, 2]", "no rule in force uses its assay");
    refused(GOOD, 8, "nothing is uncertain or fitted");
    adding("sheet = 'Draws'", "no effect without uncertain.file");
}

#[test]
fn an_invalid_draw_is_named_with_its_values() {
    let says = ["bad.toml:9:", "in draw ", "narrow the range"];
    for (line, phrase) in [
        ("tests.false_negative = [0.2, 0.95]", "must be below 1"),
        ("population.uptake.factor = [0.8, 1.3]", "but it must be from 0 to 1"),
        ("contacts.rate = [1e-12, 1]", "1e-12 to 1e12"),
    ] {
        setting(line, &[], &[&says[..], &[phrase]].concat());
    }
    let healthy = ["simulation.start=healthy"];
    setting("simulation.first_cases = [1, 5]", &healthy, &["first cases among 2", "in draw "]);

    let table = "# a remark\ntests.false_negative,contacts.rate\n0.1,1\n0.95,2\n";
    let values = ["in draw 2 (d.csv, line 4)", "tests.false_negative = 0.95", "contacts.rate = 2"];
    reading(GOOD, "", table, &[&values[..], &["correct that row"]].concat());
}

#[test]
fn a_zero_in_a_later_row_is_checked_as_a_stated_one_is() {
    let without_r0 = GOOD.replace("mixing.everyone.r0 = 1.5", "");
    for rows in ["population.recovery_rate\n1,0\n0,0", "population.recovery_rate.factor\n1,0\n0,0"]
    {
        let table = format!("population.infection_rate,{rows}\n");
        reading(&without_r0, "", &table, &["line 3", "an infection_rate and a recovery_rate of 0"]);
    }
    let table = "population.recovery_rate,population.susceptibility\n0,1\n0,0\n";
    reading(&without_r0, "", table, &["line 3", "0 as both susceptibility and recovery_rate"]);
    reading(GOOD, "", "population.recovery_rate\n1\n0\n", &["line 3", "infectious for ever"]);
    reading(STAGED, "", "population.turnover_rate\n1\n0\n", &["line 3", "lasts for ever"]);
    reading(STAGED, "", "stages.ill.reporting_rate\n1\n0\n", &["line 3", "must be above 0"]);
}

#[test]
fn a_bad_table_is_refused() {
    for (table, phrase) in [
        ("contact.rate,tests.delay\n1,2\n", "did you mean `contacts.rate`?"),
        ("tests.delay,false_negative\n1,0.1\n", "did you mean `tests.false_negative`?"),
        ("tests.delay,population.uptake.by_group.a\n1,0.1\n", "as `population.uptake.factor`"),
        ("tests.delay,sensitivity\n1,0.9\n", "`tests.false_negative`, which is 1 - sensitivity"),
        ("tests.delay,tests.colour\n1,0.1\n", "no key that can be drawn"),
        ("tests.delay,policy.budget\n1,2\n", "is a choice, and not a fact"),
        ("tests.delay,stages.ill.mean\n1,2\n", "`ill` is no stage of this scenario"),
        ("alpha,beta\n1,2\n", "no column is headed by a key"),
        ("1,2\n3,4\n", "no column is headed by a key"),
        ("tests.delay\n", "no rows"),
        ("tests.delay,contacts.rate\n1,2\n3,NA\n", "line 3, column 2 (`contacts.rate`)"),
        ("tests.delay,contacts.rate\n1,2\n3,-1\n", "is negative"),
        ("contacts.rate,contacts.rate.factor\n1,2\n", "is drawn twice"),
    ] {
        reading(GOOD, "", table, &[phrase]);
    }
    let table = "tests.delay\n1\n2\n";
    reading(GOOD, "tests.delay = [1, 2]", table, &["by the range of `tests.delay` and the column"]);
    setting("file = 'absent.csv'", &[], &["bad.toml:9:", "there is no file"]);
    let three = GOOD.replace("simulation.horizon = 10", "simulation.draws = 3");
    reading(&three, "", table, &["bad.toml:7:", "has only 2 rows"]);
}

#[test]
fn draws_count_towards_the_limits() {
    let range = "tests.delay = [1, 2]";
    setting(range, &["simulation.draws=1000001"], &["the limit is 1,000,000"]);
    let sweep = "sweep.policy.budget={ from = 1, to = 11, step = 1 }";
    setting(range, &["simulation.draws=1e6", sweep], &["10,000,000", "at most 909090"]);
    let endless = ["simulation.draw_replications=1e9", "simulation.horizon=1e4"];
    setting(range, &endless, &["10^13", "simulation.draws or simulation.draw_replications"]);
}

#[test]
fn check_says_what_is_drawn() {
    let ranges = "contacts.rate = [0.01, 0.05]\npopulation.infection_rate.factor = [0.5, 2]";
    let printed = Sandbox::with(&format!("{GOOD}{ranges}")).ok("check s.toml").out;
    let draws = "s: 200 draws with 32 replications each, of `contacts.rate` by range; ";
    assert_says(&printed, &[draws, "`population.infection_rate` by a factor"]);
}

#[test]
fn run_toml_draws_the_same_values_again() {
    let sandbox = Sandbox::with(&format!("{GOOD}file = 'd.csv'\ntests.delay = ['5 hours', 2]"));
    sandbox.write("d.csv", "contacts.rate\n0.01\n0.03\n");
    sandbox.ok("run s.toml --set uncertain.mixing.everyone.r0=[1,2]");
    let settings = sandbox.read("results/s/run.toml");
    assert!(settings.split("[run").skip(1).any(|part| part.contains("d.csv")), "{settings}");

    sandbox.write("s.toml", settings);
    sandbox.ok("run s.toml --out again");
    assert_eq!(sandbox.read("again/s/draws.csv"), sandbox.read("results/s/draws.csv"));
}
