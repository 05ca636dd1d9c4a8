//! A bad scenario ends with status 2 and writes nothing. Its message has the file, line and fix.

use crate::support::{Sandbox, finish};

/// Whatever a test adds begins on line 7, under `[policy]`.
const GOOD: &str = "\
[population]
size = 10
infection_rate = 1
recovery_rate = 1
[policy]
budget = 4
";
const STAFF: &str = "id,group,recovery_rate\nann,nurse,1\nbob,clerk,0\n";

/// Runs the program among `files`, and gives the message with which it refuses.
pub fn refusal(files: &[(&str, &str)], arguments: &[&str]) -> String {
    let sandbox = Sandbox::new();
    for (name, text) in files {
        sandbox.write(name, text);
    }
    let ran = finish(sandbox.command("run").args(arguments));
    let message = ran.err;
    assert_eq!((ran.status, &*ran.out), (2, ""), "{message}");
    assert!(!sandbox.path("results").exists(), "{message}");
    assert!(message.lines().all(|line| line.chars().count() < 200), "{message}");
    message
}

#[track_caller]
pub fn assert_says(message: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(message.contains(phrase), "no {phrase:?} in\n{message}");
    }
}

pub fn refusal_of(text: &str, overrides: &[&str]) -> String {
    let overrides = overrides.iter().flat_map(|each| ["--set", each]);
    let arguments: Vec<_> = ["bad.toml"].into_iter().chain(overrides).collect();
    refusal(&[("bad.toml", text), ("staff.csv", STAFF)], &arguments)
}

#[track_caller]
pub fn refused(text: &str, line: usize, phrase: &str) {
    assert_says(&refusal_of(text, &[]), &[&format!("bad.toml:{line}:"), phrase]);
}

/// The fault is on the last of the lines that are added to a good scenario.
#[track_caller]
fn adding(lines: &str, phrase: &str) {
    refused(&format!("{GOOD}{lines}\n"), 6 + lines.lines().count(), phrase);
}

/// The fault is on the line that takes the place of the good scenario's line with this number.
#[track_caller]
fn changing(number: usize, line: &str, phrase: &str) {
    let mut lines: Vec<_> = GOOD.lines().collect();
    lines[number - 1] = line;
    refused(&lines.join("\n"), number, phrase);
}

#[test]
fn an_unknown_key_gets_a_suggestion() {
    changing(6, "bugdet = 4", "did you mean `budget`?");
    changing(6, "Budget = 4", "did you mean `budget`?");
    changing(5, "[polcy]", "did you mean `[policy]`?");
    changing(3, "lambda = 1", "did you mean `infection_rate`?");
    adding("horizon = 100", "It goes under [simulation]");
    adding("description = 'late'", "above the first [section]");
    adding("colour = 'red'", "[policy] takes `kind`, `rules`");
    adding("[[cases]]", "did you mean `[[case]]`?");
    adding("[sweep]\nbudget = [1, 2]", "did you mean `policy.budget`?");
    adding("[sweep]\n'population.infection_rate.total' = [1, 2]", "replaced whole");
    changing(3, "infection_rate = { totl = 6 }", "did you mean `total`?");
}

#[test]
fn sensitivity_and_specificity_are_converted() {
    adding("[tests]\nsensitivity = 0.8", "false_negative = 0.2\n");
    adding("[tests]\nspecificity = 98.4", "false_positive = 0.016\n");
    adding("[sweep]\ntests.sensitivity = [0.7, 1]", "false_negative = [0.3, 0]");
}

#[test]
fn everyday_ways_to_write_get_their_toml() {
    adding("kind = “uniform”", "kind = \"uniform\"");
    adding("kind = \"uniform”", "kind = \"uniform\"");
    adding("budget counts = 'tests'", "write budget_counts");
    adding("kind = uniform", "write \"uniform\"");
    adding("kind = \"uniform", "no closing quote");
    adding("theta = 0,5", "write 0.5");
    adding("theta = .5", "write 0.5");
    adding("theta = 5%", "write 0.05");
    adding("theta = 12,5 %", "write 0.125");
    adding("theta = '5%'", "write 0.05");
    adding("theta = '0.5'", "write 0.5, without quotes");
    adding("theta = 80", "for 80% write 0.8");
    adding("theta = 1/4", "write 0.25");
    adding("theta: 0.5", "write theta = 0.5");
    adding("theta =", "has no value");
    adding("theta =\u{a0}0.5", "looks like a space");
    adding("budget = 5", "give each key and each [section] once");
    adding("[output]\nevents = yes", "write true");
    changing(2, "size = 10,000", "write 10000 or");
    changing(3, "infection_rate = 1e−3", "looks like a hyphen");
    changing(3, "infection_rate = 0.1 # “per day”\t\u{1}", "not valid TOML");
    changing(3, "infection_rate = { total = 6,5 }", "write 6.5");
    changing(3, "infection_rate = { ratio = 0,9, total = 6 }", "write 0.9");
    changing(3, "infection_rate = [.5, .25]", "write 0.5");
    changing(3, "infection_rate = [0,05, 0,02]", "write 0.05");
    adding("[sweep]\npolicy.budget = [1,5, 2,5]", "write 1.5, or 1, 5");
}

#[test]
fn a_windows_path_in_double_quotes_is_explained_even_if_it_parses() {
    changing(2, r#"file = "C:\Users\me\people.csv""#, r"'C:\Users\me\people.csv'");
    changing(2, r#"file = "data\new\table.csv""#, "\"data/new/table.csv\"");
}

#[test]
fn a_value_must_be_of_its_kind_and_in_its_range() {
    adding("kind = 'optimum'", "did you mean `optimal`?");
    adding("objective = 'age'", "use `delta`, `delta_e` or `delta_s`");
    adding("theta = [0.1, 0.2]", "move it to [sweep]");
    adding("screen_rate = true", "must be a number");
    adding("[simulation]\nhorizon = 0", "must be above 0");
    adding("[simulation]\nseed = -1", "at least 0");
    changing(2, "size = 2.5", "a whole number");
    changing(2, "size = 0", "at least 1");
    for number in ["inf", "-inf", "nan", "1e999"] {
        changing(3, &format!("infection_rate = {number}"), "finite");
    }
    changing(3, "infection_rate = 1e-999", "too small to tell from 0");
    changing(3, "infection_rate = -1", "is -1, but must be 0 or");
    changing(3, "infection_rate = []", "empty list");
    changing(3, "infection_rate = { ratio = 2 }", "needs either `total`");
    changing(3, "infection_rate = { total = 1, ratio = 0 }", "must be above 0");
    changing(2, "infected_spell = 'gamma'", "needs a `shape`");
    changing(2, "infected_spell = { distribution = 'gamma', shape = 0.01 }", "from 0.05");
    changing(2, "infected_spell = { distribution = 'lognormal', shape = 1 }", "sigma = ...");
    adding("[contacts]\ncolumns = [2, 2]", "two different columns");
    adding("[contacts]\nweight = 'hours'", "{ column = \"hours\" }");
}

#[test]
fn a_missing_key_gets_a_line_to_add() {
    refused(&GOOD.replace("budget = 4", ""), 5, "`budget = 16`");
    refused(&GOOD.replace("size = 10", ""), 1, "`size = 10`");
    refused(&GOOD.replace("recovery_rate = 1", ""), 1, "`recovery_rate = 0.1`");
    refused(
        &format!("{GOOD}kind = 'fixed'\nscreen_rate = 1"),
        5,
        "`policy.retest_rate` is missing",
    );
    refused(&format!("{GOOD}[contacts]\nrate = 1\ngraph = 'regular'"), 7, "`degree = 4`");
    adding("[contacts]", "`contacts.rate` is missing");
    assert_says(&refusal_of("", &[]), &["bad.toml", "`population.size` is missing"]);
}

#[test]
fn keys_must_agree_with_each_other() {
    adding("kind = 'greedy'", "set objective = \"delta_e\" or \"delta_s\"");
    adding("objective = 'delta_s'\nkind = 'alternating'", "set objective = \"delta\"");
    adding("kind = 'by_contacts'", "add a [contacts] section");
    adding("[tests]\nfalse_positive = 0.3\nfalse_negative = 0.7", "must be below 1");
    adding("[simulation]\nfirst_cases = 1", "set start = \"healthy\"");
    adding("[simulation]\nstart = 'healthy'\nfirst_cases = 11", "at most 10");
    adding("[simulation]\nprecision = 0.1\nreplications = 1", "2 or more");
    adding("[simulation]\nprecision = 0.1\nmax_replications = 8", "below the 32");
    changing(3, "infection_rate = [1, 2]", "is for 2 people, but `population.size` for 10");
    refused(&GOOD.replace("rate = 1", "rate = 0"), 3, "person 1 has an infection_rate and a");

    let contacts = |lines: &str, phrase| adding(&format!("[contacts]\nrate = 1\n{lines}"), phrase);
    contacts("degree = 3", "no effect without graph = \"regular\" or \"random\"");
    contacts("weight = 'rows'", "no effect without contacts.file");
    contacts("graph = 'regular'\ndegree = 10", "at most 9");
    contacts("graph = 'regular'\ndegree = 2.5", "a whole number");
    let odd = GOOD.replace("10", "9") + "[contacts]\nrate = 1\ngraph = 'regular'\ndegree = 3";
    refused(&odd, 10, "even");
    let both = format!("{GOOD}[contacts]\nrate = 1\nfile = 'pairs.txt'\ngraph = 'complete'");
    let message = refusal(&[("bad.toml", &both), ("pairs.txt", "1 2\n")], &["bad.toml"]);
    assert_says(&message, &["bad.toml:10:", "no effect beside contacts.file"]);
}

#[test]
fn files_and_groups_must_exist_and_be_covered() {
    changing(2, "file = 'staf.csv'", "did you mean `staff.csv`?");
    changing(3, "infection_rate = { by_group = { nurse = 1 } }", "there are no groups");
    let staff = |rate: &str| {
        format!("policy.budget = 1\n[population]\nfile = 'staff.csv'\ninfection_rate = {rate}")
    };
    refused(&staff("{ by_group = { Nurse = 1 }, default = 1 }"), 4, "did you mean `nurse`?");
    refused(&staff("{ by_group = { nurse = 1 } }"), 4, "no rate for `clerk`");
    refused(&staff("0"), 4, "person bob has");
    refused(&staff("1\nsize = 3"), 5, "delete `size`");
    refused(&staff("1\ngroups = { nurse = 2 }"), 5, "no effect beside population.file");
    refused(&staff("1\n[sweep]\npopulation.recovery_rate = [1, 2]"), 6, "has a column for");
    assert_says(&refusal_of(&staff("1"), &["population.recovery_rate=2"]), &["has a column for"]);
}

#[test]
fn a_sweep_or_case_is_faulted_at_the_value() {
    adding("[sweep]\npolicy.theta = [\n  0.5,\n  -1]", "from 0 to 1");
    adding("[sweep]\npolicy.kind = [\n  'none',\n  'greedy']", "at point 2: policy.kind = greedy");
    adding("[[case]]\n[[case]]\nname = 'b'\npolicy.kind = 'greedy'", "at point 2: case `b`");
    adding("[sweep]\npolicy.budget = 5", "write [5, ...]");
    adding("[sweep]\npolicy.budget = []", "no values");
    adding("[sweep]\npolicy.budget = { from = 1, to = 2 }", "needs `from`, `to` and `step`");
    adding("[sweep]\npolicy.budget = { from = 1, to = 2, step = 0 }", "make the step above 0");
    adding("[sweep]\npolicy.budget = { from = 2, to = 1, step = 1 }", "make the step below 0");
    adding("[sweep]\npolicy.theta = { from = 0, to = 2, step = 1 }", "is 2, but must be");
    adding("[sweep]\npolicy.kind = { from = 0, to = 2, step = 1 }", "not a number");
    adding("[sweep]\npolicy.budget = [1]\n'policy.budget' = [2]", "given twice");
    adding("[sweep]\ntests = [{ delay = 1 }]", "[[case]]");
    adding("[case]", "[[case]]");
    adding("[[case]]\nname = 'a'\n[[case]]\nname = 'a'", "two cases are named `a`");
}

#[test]
fn a_figure_must_name_what_exists() {
    let figure = |lines: &str, phrase| adding(&format!("[[figure]]\n{lines}"), phrase);
    adding("[[figure]]", "needs `x` and `y`");
    figure("y = 'delta'\nx = 'policy.budget'", "add `policy.budget` to [sweep]");
    figure("x = 'person'\ny = ['delta', 'mised']", "did you mean `missed`?");
    figure("x = 'person'\ny = 'gap'", "make `x` a swept key");
    figure("x = 'person'\ny = 'delta'\nname = '../up'", "letters, digits");
    figure(
        "x = 'person'\ny = 'delta'\n[[figure]]\nx = 'person'\ny = 'stale'\nname = 'Figure-1'",
        "two figures",
    );
    let swept = "[sweep]\npolicy.budget = [1]\n[[figure]]\nx = 'policy.budget'\ny = 'gap'\n";
    adding(&format!("{swept}share = true"), "needs x = \"person\"");
}

#[test]
fn a_bad_argument_is_shown() {
    for (argument, phrase) in [
        ("policy.budget", "KEY=VALUE"),
        ("policy.bugdet=5", "did you mean `policy.budget`?"),
        ("budget=5", "did you mean `policy.budget`?"),
        ("policy.budget=-5", "is -5"),
        ("policy.budget=0,5", "write 0.5"),
        ("policy.budget=[1,2]", "set `sweep.policy.budget`"),
        ("policy.kind=greedy", "cannot plan for `delta`"),
        ("sweep.policy.kind=[none,unifrom]", "did you mean `uniform`?"),
        ("population.infected_spell={distribution=fixed}", "write \"fixed\""),
        ("population.infection_rate.total=3", "replaced whole"),
    ] {
        let shown = ["bad.toml, with this argument\n", &format!("--set {argument}"), phrase];
        assert_says(&refusal_of(GOOD, &[argument]), &shown);
    }
}

#[test]
fn the_first_few_errors_come_together() {
    let values = refusal_of(&format!("{GOOD}theta = 2\nkind = 'x'\nstart = 0"), &[]);
    let syntax = refusal_of(&format!("{GOOD}theta = .5\nkind = none\nstarts = 1,000"), &[]);
    for message in [values, syntax] {
        assert_says(&message, &["bad.toml:7:", "bad.toml:8:", "bad.toml:9:"]);
    }
    let many: String = (0..100).map(|number| format!("key{number} = 1\n")).collect();
    let message = refusal_of(&many, &[]);
    assert_eq!(message.matches("error: ").count(), 5);
    assert_says(&message, &["first 5 errors"]);
}

#[test]
fn a_giant_line_is_cut_to_the_fault() {
    let rates = "0.5, ".repeat(50_000);
    let text = format!("[population]\ninfection_rate = [{rates}-7, {rates}]");
    assert_says(&refusal_of(&text, &[]), &["bad.toml:2:250019", "0.5, -7, 0.5"]);
    adding(&format!("{} = 1", "long".repeat(1000)), "unknown key");
}

#[test]
fn each_limit_is_named() {
    changing(2, "size = 10_000_001", "10^7");
    changing(2, "size = 1e300", "10^7");
    changing(2, "groups = { a = 6e6, b = 6e6 }", "10^7");
    changing(3, &format!("infection_rate = [{}]", "1,".repeat(10_000_001)), "10^7");
    changing(3, "infection_rate = 1e13", "1e-12 to 1e12");
    changing(6, "budget = 1e-13", "1e-12 to 1e12");
    refused(&(GOOD.replace("10", "14143") + "[contacts]\nrate = 1"), 7, "10^8");
    let dense = GOOD.replace("10", "1e7") + "[contacts]\nrate = 1\ngraph = 'random'\ndegree = 21";
    refused(&dense, 10, "10^8");
    adding("[sweep]\npolicy.budget = { from = 0, to = 1e5, step = 1 }", "10^5");
    adding("[sweep]\npolicy.budget = { from = 0, to = 1e12, step = 1e-300 }", "10^5");
    adding("[[case]]\n[[case]]\n[sweep]\npolicy.budget = { from = 0, to = 5e4, step = 1 }", "10^5");
    adding("[simulation]\nreplications = 1e10", "10^9");
    adding("[output]\ntimeline = 1e6", "10^5");
    let endless = ["population.size=1e7", "simulation.horizon=1e6"];
    assert_says(&refusal_of(GOOD, &endless), &["10^13", "--force"]);
    assert_says(&refusal_of(&"#\n".repeat((32 << 20) + 1), &[]), &["bad.toml", "64 MiB"]);
}

#[test]
fn paths_must_give_scenarios_with_distinct_safe_names() {
    assert_says(&refusal(&[("ward.toml", GOOD)], &["ward"]), &["did you mean ward.toml?"]);
    assert_says(&refusal(&[("empty/notes.txt", "")], &["empty"]), &["no scenario"]);
    assert_says(&refusal(&[("...toml", GOOD)], &["...toml"]), &["cannot name a folder"]);
    let twins = [("a/ward.toml", GOOD), ("b/Ward.toml", GOOD)];
    assert_says(&refusal(&twins, &["."]), &["ward.toml", "Ward.toml", "rename one"]);
}

#[test]
fn no_scenario_runs_until_all_are_checked() {
    let message = refusal(&[("a.toml", GOOD), ("z.toml", "size = 1")], &["."]);
    assert_says(&message, &["z.toml:1:"]);
}
